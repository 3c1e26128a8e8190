"""The overview's account of prevalence: regions, strata, and how far the map can be trusted."""

from collections import Counter
from collections.abc import Sequence
from math import isfinite

import numpy as np
import pandas as pd

from malariafit.analyse.pooling.regional import (
    PREVALENCE_STRATA,
    AreaFigures,
    PlaceFigures,
    have_strata,
    most_in_doubt,
)
from malariafit.analyse.pooling.results import MICROSCOPY, RDT, Pooling
from malariafit.read.places.surveyed_areas import WHOLE_COUNTRY
from malariafit.report import surveys, words
from malariafit.report.amounts import whole_percent
from malariafit.report.assets import Assets
from malariafit.report.blocks import Answer, Block, Section, paragraph

QUESTION = "How common is infection?"
MOST_NAMED = 3
SURE = 0.8  # a chance
# A slope under this is too slight to call a ranking.
LEAST_SLOPE = 0.3
_REGION_COLUMNS = {
    RDT: ("Children, by rapid test", words.percent),
    MICROSCOPY: ("Children, by microscopy", words.percent),
    "prevalence": ("All ages", words.percent),
    "incidence": ("True cases per 1,000", lambda rate: words.rounded(1000 * rate)),
}


def prevalence_answers(
    places: Sequence[PlaceFigures], areas: Sequence[AreaFigures], pooling: Pooling, unsound: int
) -> list[Answer]:
    """For the first screen. So many places are `unsound`: they have no fit to rely on."""
    if not areas or not have_strata(places):
        return []
    *regions, country = areas
    clauses = []
    if len(regions) > 1:
        lowest, *_, highest = sorted(regions, key=lambda area: area.bands[RDT][0])
        clauses.append(f"it runs from {_middle(lowest)} to {_middle(highest)}")
    if unsound:
        clauses.append(f"this is without {words.counted(unsound, 'place')} with no sound fit")
    if pooling.checks:
        clauses.append(f"it draws on {words.counted(len(pooling.checks), 'survey result')}")
    else:
        clauses.append("no household survey is pooled, and cases alone may not rank the places")
    median, lower, upper = map(words.percent, country.bands[RDT])
    answer = Answer(
        QUESTION,
        figure=median,
        interval=f"{lower} to {upper}",
        unit="of children of 6 to 59 months would have a positive rapid test",
        sentence=words.sentence(clauses),
        section="prevalence",
    )
    return [answer]


def _surveys(pooling: Pooling) -> str:
    if not pooling.checks:
        return (
            "No household survey is pooled. One by region, under `data.surveys` with `pooling` "
            "left on, informs every place and refits none."
        )
    return " ".join(filter(None, [surveys.agreement(pooling.checks), _ranking(pooling)]))


def _middle(area: AreaFigures) -> str:
    return f"{words.percent(area.bands[RDT][0])} in {area.name}"


def _strata(places: Sequence[PlaceFigures]) -> str:
    counts = Counter(place.stratum for place in places)
    named = [f"{name} in {counts[name]}" for name in reversed(PREVALENCE_STRATA) if counts[name]]
    sure = sum(place.certainty >= SURE for place in places)
    return (
        f"By microscopy, prevalence is {words.listing(named)} of the places. We can be "
        f"{SURE:.0%} sure of that class in {sure or 'none'} of the {len(places)}."
    )


def _compares_areas(pooling: Pooling) -> bool:
    """Surveys of one area say nothing of how places differ."""
    return len({check.places for check in pooling.checks}) > 1


def _ranking(pooling: Pooling) -> str:
    if pooling.slope is None:
        return ""
    if not _compares_areas(pooling):
        return "Surveys of one area set the level, and cannot test the order of the places."
    _, lower, upper = pooling.slope
    if lower > LEAST_SLOPE:
        return "They bear out the order in which the cases put the places."
    if upper < 2 * LEAST_SLOPE:
        return "The cases say little of the places' order, so the map follows the surveys."
    return "They leave open how well the cases rank the places, and the intervals allow for that."


def _next_survey(regions: Sequence[AreaFigures]) -> str:
    if len(regions) < 2:
        return ""
    best = sorted(regions, key=lambda area: -area.gain)[: min(MOST_NAMED, len(regions) - 1)]
    return f"A new survey would help most in {words.listing([area.name for area in best])}."


def prevalence_section(
    places: Sequence[PlaceFigures],
    areas: Sequence[AreaFigures],
    pooling: Pooling,
    maps: Sequence[Block],
    assets: Assets,
) -> Section:
    """Empty before the full run."""
    blocks = []
    if areas:
        blocks.append(_regions_table(areas, assets))
    if areas and have_strata(places):
        opening = paragraph(f"{_strata(places)} {_surveys(pooling)}")
        blocks = [opening, *maps, *blocks]
        blocks += [_where_to_survey(places, areas), _strata_table(places, assets)]
    return Section("Prevalence by region and stratum", blocks, key="prevalence")


def _regions_table(areas: Sequence[AreaFigures], assets: Assets) -> Block:
    rows = []
    for area in areas:
        row = {"Region": "All" if area.name == WHOLE_COUNTRY else area.name, "Places": area.places}
        for quantity, (title, show) in _REGION_COLUMNS.items():
            if quantity in area.bands:
                row[title] = words.interval(area.bands[quantity], show)
        if isfinite(area.narrowing):
            row["A new survey would narrow its places by"] = whole_percent(area.narrowing)
        rows.append(row)
    caption = (
        "The last year, with 95% intervals, over the places whose fit can be relied on. Each is "
        "weighted by its people. The figures are in regions.csv."
    )
    return assets.table("region_prevalence", pd.DataFrame(rows), caption)


def _where_to_survey(places: Sequence[PlaceFigures], areas: Sequence[AreaFigures]) -> Block:
    *regions, country = areas
    sentences = [
        "One more national survey would narrow the places' intervals by "
        f"{whole_percent(country.narrowing)}.",
        _next_survey(regions),
    ]
    in_doubt = [place.name for place in most_in_doubt(places) if place.certainty < SURE]
    if in_doubt and len(places) > MOST_NAMED:
        sentences.append(
            "Only a place's own survey can tell it from those around it. The most people "
            f"whose stratum is in doubt live in {words.listing(in_doubt[:MOST_NAMED])}."
        )
    return paragraph(" ".join(filter(None, sentences)))


def _strata_table(places: Sequence[PlaceFigures], assets: Assets) -> Block:
    table = pd.DataFrame(
        {
            "Place": place.name,
            "By rapid test": words.interval(place.band(RDT), words.percent),
            "By microscopy": words.interval(place.band(MICROSCOPY), words.percent),
            "Stratum": place.stratum,
            **{name.capitalize(): whole_percent(p) for name, p in place.stratum_chances.items()},
        }
        for place in sorted(places, key=lambda place: -place.band(MICROSCOPY)[0])
    )
    thresholds = [f"{name} from {least:.0%}" for name, least in PREVALENCE_STRATA.items() if least]
    caption = (
        "Children of 6 to 59 months, and the chance of each stratum. The strata are WHO's, here "
        f"applied to microscopy in these children: {words.listing(thresholds)}."
    )
    return assets.table("prevalence_strata", table, caption)


def what_was_learnt(pooling: Pooling) -> list[Block]:
    """How far the surveys say that cases can be trusted."""
    if pooling.slope is None or pooling.region_error is None or pooling.place_error is None:
        return []
    if not _compares_areas(pooling):
        text = "The surveys are of one area, so how far the places differ is assumed, not learnt."
        return [paragraph(text)]
    slope = words.interval(pooling.slope, "{:z.1f}".format)
    region, place = (
        words.interval(np.exp(spread), "{:.1f}".format)
        for spread in (pooling.region_error, pooling.place_error)
    )
    text = (
        f"Where cases alone put two regions one unit apart in log odds, the truth is {slope} "
        "apart: 1 would mean that cases can be taken at their word, and 0 that they say nothing. "
        f"Beyond that, a region's odds typically differ by a factor of {region}, and a place's "
        f"from its region's by {place}. Only surveys of single places can measure the last "
        "figure. Without them it is assumed."
    )
    return [paragraph(text)]
