"""The opening of a report on many places."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from malariafit.analyse.history import PlaceRecord
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, bullets, links, paragraph, warning
from malariafit.report.fit.cautions import SIMPLE_MODELS
from malariafit.report.place.comparison import estimates_figure
from malariafit.report.place.findings import change

CHART_ROWS = 30
CHILDREN = "microscopy_6_59_months_last"


def not_fitted_section(reasons: Sequence[str]) -> Section:
    """The reasons as a list. With none, the section is empty and is not shown."""
    return Section("Places that could not be fitted", [bullets(list(reasons))] if reasons else [])


def overview(
    places: dict[str, PlaceRecord], slugs: dict[str, str], assets: Assets
) -> tuple[list[Block], list[Section]]:
    """The first screen, and the sections. `slugs` gives each name's folder."""
    fitted = {name: place for name, place in places.items() if place.estimates}
    sound = {name: place.estimates for name, place in fitted.items() if place.converged}
    pages = Section(
        "A page for each place", [links([(n, f"{slugs[n]}/report.html") for n in places])]
    )
    if not fitted:
        return [], [pages]
    lead = [paragraph(f"Of {len(places)} places, {len(sound)} have a converged fit.")]
    if sound:
        order = sorted(sound, key=lambda name: sound[name]["incidence_last"][0])
        low, high = (words.rounded(1000 * sound[order[n]]["incidence_last"][0]) for n in (0, -1))
        changes = [
            place["reported_change"] for place in sound.values() if "reported_change" in place
        ]
        rising, falling = sum(band[1] > 0 for band in changes), sum(band[2] < 0 for band in changes)
        trends = (
            f" Reported cases per person were lately rising in {rising} and falling in {falling}."
        )
        lead += [
            paragraph(
                f"In each one's last year, estimated true cases per 1,000 people run from {low} in "
                f"{order[0]} to {high} in {order[-1]}.{trends * bool(changes)}"
            ),
            paragraph(
                "These figures rest on an assumed share of cases being reported, so a difference "
                "between places, or over time, may be one of reporting. Each place's page says "
                "what would help most there, and how sure we are."
            ),
        ]
    aged = CHILDREN in next(iter(fitted.values())).estimates
    r0, prevalence = ("r0_cycle_last", CHILDREN) if aged else ("r0_last", "prevalence_last")
    lead += [] if aged else [warning(SIMPLE_MODELS)]
    if doubtful := sum(place.cautions > 0 for place in fitted.values()):
        text = f"Places whose fit comes with a caution: {doubtful}. Read their pages before use."
        lead.append(warning(text))
    table = pd.DataFrame(
        {
            "Place": name,
            "Converged": place.converged,
            "Cautions": place.cautions,
            "R0": words.interval(place.estimates[r0], words.cycle_r0 if aged else words.r0),
            "Prevalence": words.interval(place.estimates[prevalence], words.percent),
            "True cases per 1,000": words.interval(1000 * place.estimates["incidence_last"]),
            "Reported cases lately": change(band)
            if (band := place.estimates.get("reported_change")) is not None
            else "–",
        }
        for name, place in fitted.items()
    )
    caption = (
        f"The last year under {next(iter(fitted.values())).fit}, with 95% intervals. Prevalence is "
        f"the share of {'children of 6 to 59 months infected' if aged else 'people infectious'}. "
        f"R0{', per cycle,' * aged} measures how fast malaria would spread among people "
        "with no immunity; above 1, it persists."
    )
    blocks = [assets.table("overview", table, caption)]
    names = sorted(fitted, key=lambda name: -fitted[name].estimates[prevalence][0])
    for first in range(0, len(names), CHART_ROWS):
        part = names[first : first + CHART_ROWS]
        bands = (np.array([fitted[n].estimates[key] for n in part]) for key in (r0, prevalence))
        figure = estimates_figure(
            part,
            next(bands),
            next(bands),
            [n in sound and not fitted[n].cautions for n in part],
            aged,
        )
        text = "Places from the highest prevalence down. Overlapping intervals give no clear order."
        text += " Grey places have not converged, or have a caution on their page."
        alt = "Intervals for R0 and prevalence in each place."
        blocks.append(assets.figure(f"overview_{first // CHART_ROWS + 1}", figure, text, alt))
    return lead, [Section("Overview", blocks), pages]


def alerts(failed: list[str], unfitted: int) -> list[Block]:
    """`failed` are the places with a fit that has not converged."""
    blocks = []
    if failed:
        shown = words.listing(failed[:10] + [f"{len(failed) - 10} more"] * (len(failed) > 10))
        blocks.append(warning(f"At least one fit has not converged in {shown}. Do not rely on it."))
    if unfitted:
        blocks.append(
            warning(f"Places that could not be fitted: {unfitted}. They are listed below.")
        )
    return blocks
