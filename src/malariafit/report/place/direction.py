"""Which way malaria is going."""

from collections.abc import Mapping, Sequence

from malariafit.analyse.assessment import Assessment
from malariafit.analyse.loo import gaps
from malariafit.arrays import Array
from malariafit.fit.quantities import PERIODS_FOR_A_TREND, RECENT_YEARS
from malariafit.report import words
from malariafit.report.blocks import Answer

QUESTION = "Which way is it going?"
_TOO_SHORT = "The series is too short to tell a trend from a good or bad year."


def change(band: Array) -> str:
    """A yearly change, with a direction only if its interval has one."""
    median, lower, upper = band
    if lower > 0:
        return f"rose by {words.interval(band, words.percent)} a year"
    if upper < 0:
        return f"fell by {words.interval([-median, -upper, -lower], words.percent)} a year"
    return f"showed no clear change ({100 * lower:+.1f}% to {100 * upper:+.1f}% a year)"


def _with_a_trend(explanations: Sequence[Assessment]) -> dict[str, Assessment]:
    return {fit.trend: fit for fit in explanations if fit.trend != "none"}


def _span(fit: Assessment) -> str:
    years = min(RECENT_YEARS, len(fit.course.year_days) - 1)
    return f"the last {years} years" if years > 1 else "the last year"


def _signed(change: float) -> str:
    return f"{'-' if change < 0 else '+'}{words.percent(abs(change))}"


def answer(explanations: Sequence[Assessment]) -> Answer:
    """The yearly change, as a figure only if its interval has a direction."""
    by_trend = _with_a_trend(explanations)
    fit = next(iter(by_trend.values()), None)
    if fit is None:
        return Answer(QUESTION, "Not known", direction(explanations))
    if "reported_change" not in fit.bands:
        return Answer(QUESTION, "Not known", _TOO_SHORT, section="level")
    median, lower, upper = fit.bands["reported_change"]
    unit = f"a year in reported cases per person, over {_span(fit)}"
    if "completeness" in fit.setup.fitted:
        unit += ", allowing for missing reports"
    return Answer(
        QUESTION,
        figure="Unclear" if lower <= 0 <= upper else _signed(median),
        interval=f"{_signed(lower)} to {_signed(upper)}",
        unit=unit,
        sentence=_meaning(fit, by_trend),
        section="level",
    )


def _meaning(fit: Assessment, by_trend: Mapping[str, Assessment]) -> str:
    """One sentence on whether malaria itself follows the reports."""
    if "positivity" in fit.setup.fitted:
        return _by_positivity(fit)
    if len(by_trend) > 1 and (better := _better_explanation(by_trend)):
        return better
    if len(by_trend) > 1:
        return "The counts cannot tell a change in malaria from one in how much is reported."
    return "A change in reports can be one in malaria, or only in how much is reported."


def _by_positivity(fit: Assessment) -> str:
    true_change = change(fit.bands["incidence_change"])
    return f"Going by the share of tests that were positive, true cases {true_change}."


def direction(explanations: Sequence[Assessment]) -> str:
    """In full, from the fits of one model, each with its own explanation of the trend."""
    by_trend = _with_a_trend(explanations)
    fit = next(iter(by_trend.values()), None)
    if fit is None:
        return "No trend was fitted."
    if "reported_change" not in fit.bands:
        return f"{_TOO_SHORT} That takes two whole years, and {PERIODS_FOR_A_TREND} counts."
    subject = "reported cases per person"
    if "completeness" in fit.setup.fitted:
        subject += ", allowing for reports that were not received,"
    text = f"Over {_span(fit)}, {subject} {change(fit.bands['reported_change'])}."
    if "scatter_correlation" in fit.parameters:
        text += " That is the underlying trend, apart from passing spells of high or low counts."
    if "positivity" in fit.setup.fitted:
        return f"{text} {_by_positivity(fit)}"
    if "tests" in fit.setup.fitted and fit.trend == "transmission":
        text += f" Allowing for the tests done, true cases {change(fit.bands['incidence_change'])}."
    if len(by_trend) > 1:
        return f"{text} {_either_way(by_trend)}"
    other = "reporting" if fit.trend == "transmission" else "transmission"
    return (
        f"{text} This assumes that {words.TRENDS[fit.trend]}. It may be that {words.TRENDS[other]} "
        "instead: this run has no usable fit of that."
    )


def _either_way(by_trend: Mapping[str, Assessment]) -> str:
    first = by_trend["reporting"].median("reporting_first")
    last = by_trend["reporting"].median("reporting_last")
    text = (
        "Either malaria itself followed the reports, or it stayed level while the share reported "
        f"went from about {words.percent(first)} to {words.percent(last)} over the whole series."
    )
    verdict = _better_explanation(by_trend) or "The case counts cannot choose between the two."
    return f"{text} {verdict}"


def _better_explanation(by_trend: Mapping[str, Assessment]) -> str:
    """A sentence, if one explanation of the trend predicts the counts better."""
    behind = gaps({trend: fit.loo for trend, fit in by_trend.items()})
    worse = [gap for gap in behind.values() if gap.large]
    if not worse:
        return ""
    better = next(trend for trend, gap in behind.items() if not gap.large)
    doubt = "" if worse[0].reliable else ", though that comparison is not reliable"
    return f"The cases are better predicted if {words.TRENDS[better]}{doubt}."
