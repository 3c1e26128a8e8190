"""The questions on the overview's first screen that the counts answer, each with one figure."""

from dataclasses import replace

import pandas as pd

from malariafit.analyse.country.overview import Overview
from malariafit.analyse.forecast.scores import BAND
from malariafit.report import words
from malariafit.report.amounts import signed, whole_percent
from malariafit.report.blocks import Answer
from malariafit.report.country import total_words

NOT_KNOWN = "Not known"
NAMED_RISES = 3


def how_much(overview: Overview) -> Answer:
    """The total, and the highest rates."""
    tally = overview.country.tally
    places = words.counted(tally.places, "place")
    clauses = [total_words.highest_rates(overview)]
    if completed := total_words.completed_cases(tally):
        clauses.insert(0, f"it is {completed}")
    return Answer(
        "How much malaria is reported?",
        figure=f"{tally.cases:,.0f}",
        unit=f"cases in {words.last_year(overview.periods)}, in {places}",
        sentence=words.sentence(clauses),
        section="total",
    )


def which_way(overview: Overview) -> Answer:
    """The total's change on the year before, and the places that stand out."""
    tally = overview.country.tally
    answer = Answer(
        "Which way is it going?", NOT_KNOWN, total_words.NO_EARLIER_YEAR, section="total"
    )
    if not tally.adjusted.is_known:
        return answer
    clauses = [_rises_and_falls(overview)]
    cases = "cases" if tally.adjusted == tally.crude else "cases at full completeness"
    change = tally.adjusted.change
    if not tally.adjusted.before:
        figure = f"{tally.crude.now:,.0f}"
        unit = "cases, after a year with none"
    elif bounds := total_words.bounds_of_change(overview):
        figure = " to ".join(map(signed, bounds))
        unit = f"change in {cases} on the year before"
        clauses.insert(0, "the range allows for new places that may be splits of others")
    elif total_words.is_much_the_same(tally):
        figure = "No clear change"
        unit = f"in {cases} on the year before"
    else:
        figure = f"{whole_percent(change)} {'more' if change > 0 else 'fewer'}"
        unit = f"{cases} than the year before"
        if total_words.may_be_chance(tally):
            clauses.insert(0, total_words.CHANCE)
    return replace(answer, figure=figure, unit=unit, sentence=words.sentence(clauses))


def _rises_and_falls(overview: Overview) -> str:
    rose = total_words.changed(overview.entries, direction=1)
    fell = total_words.changed(overview.entries, direction=-1)
    falls = f"fell in {words.counted(len(fell), 'place')}"
    if not rose:
        return (
            f"no place had a clear rise, and cases {falls}" if fell else "no place clearly changed"
        )
    rises = f"cases rose in {total_words.most_changed(rose, NAMED_RISES)}"
    return f"{rises}, and {falls}" if fell else rises


def what_next(overview: Overview, backtests: pd.DataFrame) -> Answer:
    """The forecast of the next year's total."""
    question = "What comes next?"
    total = overview.forecast
    if not total:
        return Answer(question, NOT_KNOWN, total_words.NO_FORECAST)
    median, lower, upper = (words.rounded(n, digits=3) for n in total.expected.year_total[BAND])
    unit = f"reported cases in {total_words.year_ahead(total)}"
    return Answer(
        question,
        figure=median,
        interval=f"{lower} to {upper}",
        unit=unit + total_words.forecast_terms(overview, total),
        sentence=total_words.past_skill(backtests),
        section="total_forecast",
    )
