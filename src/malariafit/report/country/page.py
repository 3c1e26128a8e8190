"""The overview's first screen, and its sections."""

from collections.abc import Mapping, Sequence

import pandas as pd

from malariafit.analyse.country.overview import Overview
from malariafit.arrays import Array
from malariafit.read.campaign import Campaign
from malariafit.read.places.boundaries import Atlas
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, bullets, heading, paragraph
from malariafit.report.country import alerts
from malariafit.report.country.answers import overview_answers
from malariafit.report.country.overview_maps import close_ups_section, first_maps
from malariafit.report.country.places import places_block
from malariafit.report.country.strata import regions_section, strata_section
from malariafit.report.country.total import total_section


def overview_page(
    overview: Overview,
    backtests: pd.DataFrame,
    atlas: Atlas | None,
    prevalence: Mapping[str, Array] | None,
    whose: str,
    campaigns: Mapping[str, Sequence[Campaign]],
    assets: Assets,
    more_answers: Sequence[tuple[str, str]] = (),
) -> tuple[list[Block], list[Section]]:
    """`prevalence` has a band for each sound fit, and is None before the full analysis."""
    lead = [overview_answers(overview, backtests, more_answers)]
    if atlas:
        lead.append(first_maps(atlas, overview, prevalence or {}, whose))
    caution = (
        "A difference in reported cases, between places or between years, may be one of testing "
        "or reporting, and a place with a large hospital counts its neighbours' patients."
    )
    if prevalence is None:
        caution += " The full run adds prevalence, and a page for each place."
    lead.append(paragraph(caution))
    table = [places_block(overview, prevalence or {}, campaigns, linked=prevalence is not None)]
    if atlas and atlas.notes:
        mend = "To join a place to an outline with another name, list both under `data.same_place`."
        table += [heading("Notes on the boundaries"), bullets(atlas.notes), paragraph(mend)]
    sections = [
        Section("Every place", table, key="every_place"),
        close_ups_section(atlas, overview),
        strata_section(overview, atlas, assets),
        regions_section(overview, assets),
        total_section(overview, assets),
        alerts.section(overview.entries, assets),
    ]
    return lead, sections
