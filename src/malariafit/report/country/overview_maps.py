"""What the overview's maps show, and in which colours."""

from bisect import bisect_right
from calendar import month_name
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import isfinite

import numpy as np

from malariafit.analyse.country.alerts import EPIDEMIC
from malariafit.analyse.country.overview import Overview
from malariafit.analyse.country.settings import Level, StrataSettings
from malariafit.analyse.country.standing import LEAST_CHANGE
from malariafit.analyse.pooling.regional import PlaceFigures, have_strata
from malariafit.analyse.pooling.results import MICROSCOPY
from malariafit.arrays import Array
from malariafit.read.places.boundaries import Atlas
from malariafit.report import words
from malariafit.report.amounts import signed, whole_percent
from malariafit.report.blocks import Block, Section
from malariafit.report.country.levels import rate_name
from malariafit.report.country.maps import Fill, Map, Marks, close_ups, map_block, names_every_place

CLOSE_UPS = "Every place on the map"
# How many of a map's extremes are named on it, where there is no room for all.
NOTABLE = 6
# From ColorBrewer, and legible under the common kinds of colour blindness.
_WARM = ("#ffffb2", "#fecc5c", "#fd8d3c", "#f03b20", "#bd0026")
_DIVERGING = ("#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b")


@dataclass(frozen=True)
class Scale:
    edges: Sequence[float]
    labels: Sequence[str]  # one more than the edges
    colours: Sequence[str]
    show: Callable[[float], str]


def _rate_scale(strata: StrataSettings) -> Scale:
    """The lowest stratum is drawn in two shades, to show the places that are near elimination."""
    lowest, low, moderate, high = strata.low / 10, strata.low, strata.moderate, strata.high
    return Scale(
        edges=(lowest, low, moderate, high),
        labels=(
            f"under {lowest:g}: very low",
            f"{lowest:g} to {low:g}: very low",
            f"{low:g} to {moderate:g}: low",
            f"{moderate:g} to {high:g}: moderate",
            f"{high:g} or more: high",
        ),
        colours=_WARM,
        show=lambda rate: f"{words.rounded(rate)} per 1,000",
    )


CHANGES = Scale(
    edges=(-0.3, -LEAST_CHANGE, LEAST_CHANGE, 0.3),
    labels=(
        "fell by over 30%",
        "fell by 10 to 30%",
        "within 10%",
        "rose by 10 to 30%",
        "rose by over 30%",
    ),
    colours=_DIVERGING,
    show=signed,
)
PREVALENCES = Scale(
    edges=(0.01, 0.1, 0.2, 0.35),
    labels=("under 1%", "1 to 10%", "10 to 20%", "20 to 35%", "35% or more"),
    colours=_WARM,
    show=words.percent,
)
CERTAINTIES = Scale(
    edges=(0.5, 0.65, 0.8, 0.95),
    labels=("under 50%", "50 to 65%", "65 to 80%", "80 to 95%", "95% or more"),
    colours=("#f2f0f7", "#cbc9e2", "#9e9ac8", "#756bb1", "#54278f"),
    show=whole_percent,
)
SEASON_STARTS = Scale(
    edges=(1, 4, 7, 10),  # 0 stands for no season
    labels=(
        "no season",
        "January to March",
        "April to June",
        "July to September",
        "October to December",
    ),
    colours=("#f7f7f7", "#e69f00", "#009e73", "#0072b2", "#cc79a7"),
    show=lambda month: f"from {month_name[int(month)]}" if month else "no season",
)
ELIGIBILITY = Scale(
    edges=(1,),
    labels=("not eligible", "eligible"),
    colours=("#f7f7f7", "#0072b2"),
    show=lambda eligible: "eligible" if eligible else "not eligible",
)


def _map(title: str, scale: Scale, values: Mapping[str, float], notable: Sequence[str] = ()) -> Map:
    fills = {
        name: Fill(scale.colours[bisect_right(scale.edges, value)], scale.show(value))
        for name, value in values.items()
        if isfinite(value)
    }
    return Map(title, fills, list(zip(scale.colours, scale.labels, strict=True)), notable)


def _greatest(values: Mapping[str, float]) -> list[str]:
    above_zero = [name for name in values if values[name] > 0]
    return sorted(above_zero, key=lambda name: -values[name])[:NOTABLE]


def _rate_map(overview: Overview, level: Level) -> Map:
    rates = {entry.place.name: entry.standing.incidence.at(level) for entry in overview.entries}
    return _map(rate_name(level), _rate_scale(overview.settings.strata), rates, _greatest(rates))


def _change_map(overview: Overview) -> Map:
    compared = {entry.place.name: entry.standing.adjusted for entry in overview.entries}
    changes = {name: each.change for name, each in compared.items()}
    rises = {name: each.difference for name, each in compared.items() if each.direction > 0}
    falls = {name: -each.difference for name, each in compared.items() if each.direction < 0}
    notable = [*_greatest(rises), *_greatest(falls)[:1]]
    return _map("Change on the year before", CHANGES, changes, notable)


def _rows(overview: Overview) -> dict[str, str]:
    return {entry.place.name: f"place-{entry.place.slug}" for entry in overview.entries}


def _with_epidemics(overview: Overview) -> Marks:
    epidemics = [entry.place.name for entry in overview.entries if entry.alert_kind == EPIDEMIC]
    return Marks(_rows(overview), outlined=epidemics)


def first_maps(
    atlas: Atlas, overview: Overview, prevalence: Mapping[str, Array], whose: str
) -> Block:
    """For the first screen. `prevalence` has bands by name, and none before any fit. `whose` says
    what it is of."""
    drawn = [_rate_map(overview, overview.settings.strata.level), _change_map(overview)]
    marks = _with_epidemics(overview)
    caption = f"Maps of {words.last_year(overview.periods)}."
    if any(shape.place in marks.outlined for shape in atlas.shapes):
        caption += " A black outline marks an alert of an epidemic."
    if overview.has_completeness:
        caption += " The change allows for reports that did not come in."
    if prevalence:
        medians = {name: median for name, (median, _, _) in prevalence.items()}
        drawn.append(_map(f"Prevalence {whose}", PREVALENCES, medians, _greatest(medians)))
        typical = words.interval(np.median(list(prevalence.values()), axis=0), words.percent)
        caption += " The map of prevalence shows middle estimates. With its 95% interval, a "
        caption += f"typical one is {typical}."
    if not names_every_place(atlas):
        caption += f" The names that do not fit are under “{CLOSE_UPS}”."
    return map_block(atlas, drawn, caption, marks)


def close_ups_section(atlas: Atlas | None, overview: Overview) -> Section:
    """Empty if the whole map has room for every name."""
    if atlas is None or names_every_place(atlas):
        return Section(CLOSE_UPS, [], key="close_ups")
    rates = _rate_map(overview, overview.settings.strata.level)
    regions = {entry.place.name: entry.region for entry in overview.entries}
    caption = f"{rates.title} in {words.last_year(overview.periods)}, from close up."
    block = close_ups(atlas, rates, regions, caption, _with_epidemics(overview))
    return Section(CLOSE_UPS, [block], key="close_ups")


def bound_maps(atlas: Atlas, overview: Overview, figures: Sequence[PlaceFigures]) -> list[Block]:
    """The two ends of each place's interval for prevalence in children, and how sure its stratum
    is."""
    if not have_strata(figures):
        return []
    drawn = [
        _map(title, PREVALENCES, {place.name: place.band(MICROSCOPY)[end] for place in figures})
        for title, end in (("Prevalence is at least", 1), ("and at most", 2))
    ]
    chances = {place.name: place.certainty for place in figures}
    drawn.append(_map("Chance that its stratum is right", CERTAINTIES, chances))
    caption = (
        "The ends of each place's 95% interval, by microscopy in children. Its stratum is that of "
        "its middle estimate, and the strata part at 1%, 10% and 35%."
    )
    return [map_block(atlas, drawn, caption, Marks(_rows(overview)), first=False)]


def strata_maps(atlas: Atlas, overview: Overview, levels: Sequence[Level]) -> list[Block]:
    """Of incidence at these `levels`, if there are several, and of seasons, if there are any."""
    entries = overview.entries
    drawn = []
    if len(levels) > 1:
        drawn += [_rate_map(overview, level) for level in levels]
    starts = {entry.place.name: entry.season.start or 0 for entry in entries if entry.season}
    if any(starts.values()):
        eligible = {e.place.name: e.smc_eligible for e in entries if e.smc_eligible is not None}
        drawn.append(_map("Start of the season", SEASON_STARTS, starts))
        drawn.append(_map("Seasonal chemoprevention", ELIGIBILITY, eligible))
    if not drawn:
        return []
    caption = "The table below has the figures."
    return [map_block(atlas, drawn, caption, Marks(_rows(overview)), first=False)]
