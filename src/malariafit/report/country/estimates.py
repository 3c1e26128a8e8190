"""What the fits say of many places, and where they failed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from malariafit.analyse.course import MOST_BITES
from malariafit.analyse.history import PlaceRecord
from malariafit.arrays import Array
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, bullets, paragraph, warning
from malariafit.report.fit.cautions import model_in
from malariafit.report.fit.quoted_r0 import PER_CYCLE, PER_GENERATION, QuotedR0
from malariafit.report.place.comparison import estimates_figure
from malariafit.report.place.direction import change
from malariafit.report.survey_check import simple_model_warning

CHART_ROWS = 30
MOST_NAMED = 10


@dataclass(frozen=True)
class _ShownEstimates:
    """Which of a record's estimates stand for R0 and prevalence, and the words for them."""

    r0: str
    quoted: QuotedR0
    prevalence: str
    share_of: str
    map_subject: str


_IN_CHILDREN = _ShownEstimates(
    r0="r0_cycle_last",
    quoted=PER_CYCLE,
    prevalence="microscopy_6_59_months_last",
    share_of="children of 6 to 59 months infected",
    map_subject="in children, by microscopy",
)
_IN_EVERYONE = _ShownEstimates(
    r0="r0_last",
    quoted=PER_GENERATION,
    prevalence="prevalence_last",
    share_of="people infectious",
    map_subject="by a simple model",
)


def _shown(*records: PlaceRecord) -> _ShownEstimates:
    """Prevalence in children if it was estimated, as that is what surveys measure."""
    if any(_IN_CHILDREN.prevalence in record.estimates for record in records):
        return _IN_CHILDREN
    return _IN_EVERYONE


def not_fitted_section(reasons: Sequence[str]) -> Section:
    """The reasons as a list. With none, the section is empty and is not shown."""
    blocks = [bullets(list(reasons))] if reasons else []
    return Section("Places that could not be fitted", blocks, key="not_fitted")


def prevalences(places: Mapping[str, PlaceRecord]) -> tuple[dict[str, Array], str]:
    """The band of each place whose fit has converged and does not overreach, and whom it is of."""
    sound = {name: fit for name, fit in places.items() if fit.is_sound}
    shown = _shown(*sound.values())
    return {name: fit.estimates[shown.prevalence] for name, fit in sound.items()}, shown.map_subject


def estimates_section(
    places: Mapping[str, PlaceRecord], assets: Assets
) -> tuple[list[Block], Section]:
    """Warnings for the first screen, and the headline fits' last year."""
    title = "What the model estimates"
    fitted = {name: place for name, place in places.items() if place.estimates}
    if not fitted:
        return [], Section(title, [], key="estimates")
    converged = sum(place.converged for place in fitted.values())
    text = (
        f"Places with a converged fit: {converged} of {len(places)}. R0 and the true cases rest on "
        "a share of cases reported that is largely assumed. Each place's page says what would help "
        "most there, and how sure we are."
    )
    first = next(iter(fitted.values()))
    shown = _shown(first)
    caption = (
        f"The last year under {first.fit}, with 95% intervals. Prevalence is the share of "
        f"{shown.share_of}. {shown.quoted.name} measures how fast malaria would spread among "
        "people with no immunity; above 1, it persists."
    )
    table = pd.DataFrame(_row(name, place, shown) for name, place in fitted.items())
    blocks = [
        paragraph(text),
        assets.table("overview", table, caption),
        *_charts(fitted, shown, assets),
    ]
    return _warnings(fitted, shown), Section(title, blocks, key="estimates")


def _warnings(fitted: Mapping[str, PlaceRecord], shown: _ShownEstimates) -> list[Block]:
    texts = []
    if shown is _IN_EVERYONE:
        texts.append(simple_model_warning(model_in(next(iter(fitted.values())).fit)))
    overreaching = [name for name, place in fitted.items() if place.converged and place.overreaches]
    if overreaching:
        names = words.listing(overreaching, MOST_NAMED)
        texts.append(
            f"In {names} the fit needs over {MOST_BITES} infectious bites a year to follow "
            "the cases. Prevalence then runs high, so the map and the table of every place omit it."
        )
    cautioned = sum(place.cautions > 0 for place in fitted.values())
    if cautioned:
        texts.append(
            f"Places whose fit comes with a caution: {cautioned}. Read their pages before use."
        )
    return [warning(text) for text in texts]


def _row(name: str, place: PlaceRecord, shown: _ShownEstimates) -> dict[str, str | int]:
    reported_change = place.estimates.get("reported_change")
    return {
        "Place": name,
        "Converged": place.converged,
        "Cautions": place.cautions,
        "R0": words.interval(place.estimates[shown.r0], shown.quoted.show),
        "Prevalence": words.interval(place.estimates[shown.prevalence], words.percent),
        "True cases per 1,000": words.interval(1000 * place.estimates["incidence_last"]),
        "Reported cases lately": "–" if reported_change is None else change(reported_change),
    }


def _charts(
    fitted: Mapping[str, PlaceRecord], shown: _ShownEstimates, assets: Assets
) -> list[Block]:
    caption = (
        "Places from the highest prevalence down. Overlapping intervals give no clear order. "
        "Grey places have not converged, or have a caution on their page."
    )
    alt = "Intervals for R0 and prevalence in each place."
    medians = {name: place.estimates[shown.prevalence][0] for name, place in fitted.items()}
    ranked = sorted(fitted, key=lambda name: -medians[name])
    charts = []
    for number, first in enumerate(range(0, len(ranked), CHART_ROWS), start=1):
        names = ranked[first : first + CHART_ROWS]
        places = [fitted[name] for name in names]
        draw = partial(
            estimates_figure,
            labels=names,
            r0=np.array([place.estimates[shown.r0] for place in places]),
            prevalence=np.array([place.estimates[shown.prevalence] for place in places]),
            sound=[place.converged and not place.cautions for place in places],
            quoted=shown.quoted,
            children=shown is _IN_CHILDREN,
        )
        charts.append(assets.extra_figure(f"overview_{number}", draw, caption, alt))
    return charts


def failures(failed: list[str], unfitted: int) -> list[Block]:
    """`failed` are the places with a fit that has not converged."""
    blocks = []
    if failed:
        names = words.listing(failed, MOST_NAMED)
        blocks.append(warning(f"At least one fit has not converged in {names}. Do not rely on it."))
    if unfitted:
        blocks.append(
            warning(f"Places that could not be fitted: {unfitted}. They are listed below.")
        )
    return blocks
