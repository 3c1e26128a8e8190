"""What the fits say of many places, and where they failed."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from malariafit.analyse.course import MOST_BITES
from malariafit.analyse.history import PlaceRecord
from malariafit.arrays import Array
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, bullets, paragraph, warning
from malariafit.report.fit.cautions import SIMPLE_MODELS
from malariafit.report.place.comparison import estimates_figure
from malariafit.report.place.findings import change

CHART_ROWS, MOST_NAMED = 30, 10
CHILDREN = "microscopy_6_59_months_last"


def not_fitted_section(reasons: Sequence[str]) -> Section:
    """The reasons as a list. With none, the section is empty and is not shown."""
    return Section("Places that could not be fitted", [bullets(list(reasons))] if reasons else [])


def prevalences(places: Mapping[str, PlaceRecord]) -> tuple[dict[str, Array], str]:
    """The band of each place whose fit has converged and does not overreach, and whom it is of."""
    sound = {name: p.estimates for name, p in places.items() if p.converged and not p.overreaches}
    aged = any(CHILDREN in estimates for estimates in sound.values())
    key, whose = (CHILDREN, "in children") if aged else ("prevalence_last", "by a simple model")
    return {name: estimates[key] for name, estimates in sound.items()}, whose


def estimates_section(
    places: Mapping[str, PlaceRecord], assets: Assets
) -> tuple[list[Block], Section]:
    """Warnings for the first screen, and the headline fits' last year."""
    title = "What the model estimates"
    if not (fitted := {name: place for name, place in places.items() if place.estimates}):
        return [], Section(title, [])
    sound = [name for name, place in fitted.items() if place.converged]
    text = (
        f"Of {len(places)} places, {len(sound)} have a converged fit. These figures rest on an "
        "assumed share of cases being reported. Each place's page says what would help most there, "
        "and how sure we are."
    )
    blocks, lead = [paragraph(text)], []
    aged = CHILDREN in next(iter(fitted.values())).estimates
    r0, prevalence = ("r0_cycle_last", CHILDREN) if aged else ("r0_last", "prevalence_last")
    lead += [] if aged else [warning(SIMPLE_MODELS)]
    if beyond := [name for name in sound if places[name].overreaches]:
        shown = words.listing(beyond, MOST_NAMED)
        text = (
            f"In {shown} the fit needs over {MOST_BITES} infectious bites a year to follow "
            "the cases. Prevalence then runs high, so the map and the table of every place omit it."
        )
        lead.append(warning(text))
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
    blocks.append(assets.table("overview", table, caption))
    names = sorted(fitted, key=lambda name: -fitted[name].estimates[prevalence][0])
    for first in range(0, len(names), CHART_ROWS):
        part = names[first : first + CHART_ROWS]
        bands = (np.array([fitted[n].estimates[key] for n in part]) for key in (r0, prevalence))
        draw = partial(
            estimates_figure,
            part,
            next(bands),
            next(bands),
            [n in sound and not fitted[n].cautions for n in part],
            aged,
        )
        text = "Places from the highest prevalence down. Overlapping intervals give no clear order."
        text += " Grey places have not converged, or have a caution on their page."
        alt = "Intervals for R0 and prevalence in each place."
        blocks.append(assets.extra_figure(f"overview_{first // CHART_ROWS + 1}", draw, text, alt))
    return lead, Section(title, blocks)


def failures(failed: list[str], unfitted: int) -> list[Block]:
    """`failed` are the places with a fit that has not converged."""
    blocks = []
    if failed:
        shown = words.listing(failed, MOST_NAMED)
        blocks.append(warning(f"At least one fit has not converged in {shown}. Do not rely on it."))
    if unfitted:
        blocks.append(
            warning(f"Places that could not be fitted: {unfitted}. They are listed below.")
        )
    return blocks
