"""The questions on the overview's first screen, and their answers."""

from collections import Counter
from collections.abc import Sequence
from math import isfinite

import numpy as np
import pandas as pd

from malariafit.analyse.country.overview import Entry, Overview, PlacesTotal
from malariafit.analyse.country.standing import NO_CASES, STRATA
from malariafit.analyse.forecast.scores import BAND
from malariafit.analyse.forecast.settings import LEAST_COUNTS
from malariafit.fit.design import with_future
from malariafit.report import words
from malariafit.report.blocks import Block, answers
from malariafit.report.country import alerts

# How many places are named for the highest rates, the largest rises and the largest falls.
NAMED_RATES, NAMED_RISES, NAMED_FALLS = 3, 5, 1


def overview_answers(overview: Overview, backtests: pd.DataFrame) -> Block:
    """A question that has no answer is left out."""
    pairs = [
        ("How much malaria is reported?", _how_much(overview)),
        ("Which places need attention?", alerts.attention(overview.entries)),
        ("Where is it rising?", _which_way(overview)),
        ("What comes next?", _what_next(overview.total, backtests)),
    ]
    return answers([(question, answer) for question, answer in pairs if answer])


def _how_much(overview: Overview) -> str:
    members = overview.total.members
    cases = np.nansum([entry.standing.cases for entry in members])
    completed = np.nansum([entry.standing.completed_cases for entry in members])
    text = f"In {words.last_year(overview.total.cases)}, {words.counted(len(members), 'place')} "
    text += f"reported {cases:,.0f} cases"
    if completed > 1.001 * cases:
        text += f", or about {words.rounded(completed, digits=3)} with estimates for the counts "
        text += "that are doubtful or missing"
    rated = [entry for entry in overview.entries if isfinite(entry.standing.cases_per_1000)]
    if not rated:
        return text + "."
    rated.sort(key=lambda entry: -entry.standing.cases_per_1000)
    highest = [
        f"{entry.place.name} ({words.rounded(entry.standing.cases_per_1000)})"
        for entry in rated[:NAMED_RATES]
    ]
    text += f". Cases per 1,000 people were highest in {words.listing(highest)}."
    places_in = Counter(entry.standing.stratum for entry in rated)
    strata = [f"{stratum} in {places_in[stratum]}" for stratum in STRATA if places_in[stratum]]
    if strata:
        text += f" By WHO's strata, transmission is {words.listing(strata)}."
    if places_in[NO_CASES]:
        text += f" No case was reported in {places_in[NO_CASES]}."
    return text


def _which_way(overview: Overview) -> str:
    standings = [entry.standing for entry in overview.total.members]
    paired = [standing for standing in standings if isfinite(standing.paired_now)]
    if not paired:
        return "There is no earlier year to compare with."
    before = sum(standing.paired_before for standing in paired)
    if before:
        change = sum(standing.paired_now for standing in paired) / before - 1
        text = f"Reported cases were {abs(change):.0%} {'higher' if change > 0 else 'lower'} than "
        text += "in the same periods of the year before."
    else:
        text = "No case was reported in the year before."
    rose = [entry for entry in overview.entries if entry.standing.direction > 0]
    if rose:
        text += f" They rose in {_most_changed(rose, NAMED_RISES)}."
    fell = [entry for entry in overview.entries if entry.standing.direction < 0]
    if fell:
        text += f" They fell in {_most_changed(fell, NAMED_FALLS)}."
    return text


def _most_changed(entries: Sequence[Entry], most_named: int) -> str:
    """Such as: 12 places, most of all in Abim (+19%)."""
    named = []
    for entry in sorted(entries, key=lambda entry: -abs(entry.standing.difference))[:most_named]:
        change = entry.standing.change
        amount = f"{change:+.0%}" if isfinite(change) else "from none"
        named.append(f"{entry.place.name} ({amount})")
    if len(entries) > len(named):
        return f"{words.counted(len(entries), 'place')}, most of all in {words.listing(named)}"
    return words.listing(named)


def _what_next(total: PlacesTotal, backtests: pd.DataFrame) -> str:
    if not total.expected:
        return f"The counts are too few for a forecast, which needs {LEAST_COUNTS} periods."
    year = words.last_year(with_future(total.cases, total.cases.per_year))
    median, lower, upper = (words.rounded(n, digits=3) for n in total.expected.year_total[BAND])
    text = (
        f"About {median} reported cases are forecast for {year} (95% interval {lower} to {upper})."
    )
    pooled = backtests[backtests["horizon"] == "all"]
    ensemble = pooled[pooled["forecaster"] == "ensemble"]
    baseline = pooled[pooled["forecaster"] == "baseline"]
    if not baseline["wis"].sum():
        return text + " This has not been tested on past data."
    gain = 1 - ensemble["wis"].sum() / baseline["wis"].sum()
    return (
        f"{text} On past data the places' forecasts had {abs(gain):.0%} "
        f"{'less' if gain > 0 else 'more'} error than repeating the year before, and their 95% "
        f"intervals held {ensemble['coverage_95'].mean():.0%} of counts."
    )
