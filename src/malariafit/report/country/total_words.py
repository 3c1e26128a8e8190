"""The total, its change and its forecast, in words."""

from collections import Counter
from collections.abc import Sequence
from math import isfinite

import pandas as pd

from malariafit.analyse.country.entry import Entry
from malariafit.analyse.country.overview import Overview
from malariafit.analyse.country.settings import NO_CASES
from malariafit.analyse.country.standing import LEAST_CHANGE
from malariafit.analyse.country.totals import Tally, TotalForecast
from malariafit.analyse.forecast.scores import BAND
from malariafit.analyse.forecast.settings import LEAST_COUNTS
from malariafit.fit.design import with_future
from malariafit.report import words
from malariafit.report.amounts import higher_or_lower, is_nothing, signed, whole_percent
from malariafit.report.country.levels import rate_name

# How many places are named for the highest rates, the largest rises and the largest falls.
NAMED_RATES, NAMED_RISES, NAMED_FALLS = 3, 5, 1
NAMED_ABSENT = 3
NO_EARLIER_YEAR = "There is no earlier year to compare with."
NO_FORECAST = f"The counts are too few for a forecast, which needs {LEAST_COUNTS} periods."
CHANCE = "so few cases can differ that much by chance"


def last_year(overview: Overview) -> str:
    """The cases, the rates and the strata."""
    tally = overview.country.tally
    text = f"In {words.last_year(overview.periods)}, {words.counted(tally.places, 'place')} "
    text += f"reported {tally.cases:,.0f} cases"
    if completed := completed_cases(tally):
        text += f", or {completed}"
    sentences = [f"{text}."]
    if tally.left_out:
        sentences.append(f"The counts that are left out hold another {tally.left_out:,.0f}.")
    sentences += [words.sentence([highest_rates(overview)]), *_strata(overview)]
    return " ".join(sentences)


def completed_cases(tally: Tally) -> str:
    """Nothing if that is the total as it stands."""
    about = words.rounded(tally.completed_cases, digits=3)
    if tally.completed_cases <= 1.001 * tally.cases or about == words.rounded(tally.cases, 3):
        return ""
    return f"about {about} with estimates for the counts that are left out or missing"


def highest_rates(overview: Overview) -> str:
    """A clause. A place with no cases is never among the highest."""
    rated = [entry for entry in overview.entries if isfinite(entry.rate)]
    if not rated:
        return "no place has the population and the year of counts that a rate needs"
    with_cases = sorted((entry for entry in rated if entry.rate), key=lambda entry: -entry.rate)
    if not with_cases:
        return "no place with a rate had a case"
    named = []
    for entry in with_cases[:NAMED_RATES]:
        mark = ", partial" if entry.standing.is_partial else ""
        named.append(f"{entry.place.name} ({words.rounded(entry.rate)}{mark})")
    rates = rate_name(overview.settings.strata.level)
    rates = rates[0].lower() + rates[1:]
    if len(overview.entries) == 1:
        return f"there were {words.rounded(rated[0].rate)} {rates}"
    if len(rated) == 1:
        return f"{rates} are known only in {named[0]}"
    return f"{rates} were highest in {words.listing(named)}"


def _strata(overview: Overview) -> list[str]:
    strata = overview.settings.strata
    places_in = Counter(entry.stratum for entry in overview.entries)
    sentences = []
    if counts := [f"{name} in {places_in[name]}" for name in strata.least if places_in[name]]:
        whose = "WHO's" if strata.are_whos else "the config's"
        sentences.append(f"By {whose} strata, transmission is {words.listing(counts)}.")
    if places_in[NO_CASES]:
        sentences.append(f"No case was reported in {words.counted(places_in[NO_CASES], 'place')}.")
    return sentences


def change(overview: Overview) -> str:
    """On the year before: the total's, and the places' that stand out."""
    tally = overview.country.tally
    if not tally.adjusted.is_known:
        return NO_EARLIER_YEAR
    text = _total_change(overview)
    subject = "They" if tally.adjusted.before else "Cases"
    if rose := changed(overview.entries, direction=1):
        text += f" {subject} rose in {most_changed(rose, NAMED_RISES)}."
    if fell := changed(overview.entries, direction=-1):
        text += f" {subject} fell in {most_changed(fell, NAMED_FALLS)}."
    if tally.not_compared:
        absent = words.listing(tally.not_compared, NAMED_ABSENT)
        text += f" The comparison is without {absent}, for want of like periods to compare."
    return text


def _total_change(overview: Overview) -> str:
    tally = overview.country.tally
    if not tally.adjusted.before:
        return "No case was reported in the year before."
    subject = "Reported cases"
    if tally.adjusted != tally.crude:
        subject = "Allowing for the reports that did not come in, cases"
    before = "the same periods of the year before"
    new = overview.newcomers
    bounds = bounds_of_change(overview)
    if new and bounds:
        least, most = map(_amount, bounds)
        return (
            f"{subject} were between {least} and {most}, against {before}. They were "
            f"{_amount(new.if_split_off.change)} if {words.listing(new.names, NAMED_ABSENT)}, "
            "which began to report only lately, took over other places' cases."
        )
    if is_much_the_same(tally):
        return f"{subject} were much the same as in {before}."
    text = f"{subject} were {higher_or_lower(tally.adjusted.change)} than in {before}"
    return f"{text}, though {CHANCE}." if may_be_chance(tally) else f"{text}."


def _amount(change: float) -> str:
    return "about level" if is_nothing(change) else higher_or_lower(change)


def bounds_of_change(overview: Overview) -> list[float]:
    """The total's change is between these whether or not the new places were split from others.
    There are none if that makes no difference."""
    if not overview.newcomers:
        return []
    changes = overview.newcomers.if_split_off.change, overview.country.tally.adjusted.change
    return sorted(changes) if len(set(map(signed, changes))) > 1 else []


def is_much_the_same(tally: Tally) -> bool:
    """Scaling up by completeness is too rough to give a small change a direction."""
    is_scaled = tally.adjusted != tally.crude
    change = tally.adjusted.change
    return is_nothing(change) or (is_scaled and abs(change) <= LEAST_CHANGE)


def may_be_chance(tally: Tally) -> bool:
    """Whether the change is large, and yet within the counts' own scatter."""
    return abs(tally.adjusted.change) > LEAST_CHANGE and not tally.adjusted.direction


def changed(entries: Sequence[Entry], direction: int) -> list[Entry]:
    """Those whose cases clearly rose, for 1, or fell, for -1."""
    return [entry for entry in entries if entry.standing.adjusted.direction == direction]


def most_changed(entries: Sequence[Entry], most_named: int) -> str:
    """Such as: 12 places, most of all in Abim (+19%)."""
    by_size = sorted(entries, key=lambda entry: -abs(entry.standing.adjusted.difference))
    named = []
    for entry in by_size[:most_named]:
        change = entry.standing.adjusted.change
        amount = signed(change) if isfinite(change) else "from none"
        if any(each.likeliest_donor == entry.place.name for each in entry.newcomers):
            amount += ", perhaps by a split"
        named.append(f"{entry.place.name} ({amount})")
    if len(entries) > len(named):
        return f"{words.counted(len(entries), 'place')}, most of all in {words.listing(named)}"
    return words.listing(named)


def forecast(overview: Overview) -> str:
    """Of the next year's total."""
    total = overview.forecast
    if not total:
        return NO_FORECAST
    median, lower, upper = (words.rounded(n, digits=3) for n in total.expected.year_total[BAND])
    return (
        f"About {median} reported cases are forecast for {year_ahead(total)} "
        f"(95% interval {lower} to {upper}){forecast_terms(overview, total)}."
    )


def year_ahead(total: TotalForecast) -> str:
    """Such as 2025, or the year to June 2025."""
    return words.last_year(with_future(total.cases, total.cases.per_year))


def forecast_terms(overview: Overview, total: TotalForecast) -> str:
    """What the forecast takes for granted and what it covers, each after a comma."""
    text = ", if every report comes in" if overview.has_completeness else ""
    if total.tally.places < overview.country.tally.places:
        text += f", in the {words.counted(total.tally.places, 'place')} with a forecast, which "
        text += f"reported {total.tally.cases:,.0f} in {words.last_year(total.cases)}"
    return text


def past_skill(backtests: pd.DataFrame) -> str:
    """A sentence, from the rows of backtest.csv."""
    pooled = backtests[backtests["horizon"] == "all"]
    ensemble = pooled[pooled["forecaster"] == "ensemble"]
    baseline = pooled[pooled["forecaster"] == "baseline"]
    if not baseline["wis"].sum():
        return "This has not been tested on past data."
    gain = 1 - ensemble["wis"].sum() / baseline["wis"].sum()
    error = f"{whole_percent(gain)} {'less' if gain > 0 else 'more'} error than"
    if is_nothing(gain):
        error = "about the same error as"
    return (
        f"On past data the places' forecasts had {error} repeating the year before, and their 95% "
        f"intervals held {whole_percent(ensemble['coverage_95'].mean())} of counts."
    )
