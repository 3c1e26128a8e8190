"""The first screen's answer on which way malaria is going."""

from collections.abc import Mapping, Sequence

from malariafit.analyse.assessment import Assessment
from malariafit.analyse.loo import gaps
from malariafit.arrays import Array
from malariafit.fit.quantities import PERIODS_FOR_A_TREND, RECENT_YEARS
from malariafit.report import words


def change(band: Array) -> str:
    """A yearly change, with a direction only if its interval has one."""
    median, lower, upper = band
    if lower > 0:
        return f"rose by {words.interval(band, words.percent)} a year"
    if upper < 0:
        return f"fell by {words.interval([-median, -upper, -lower], words.percent)} a year"
    return f"showed no clear change ({100 * lower:+.1f}% to {100 * upper:+.1f}% a year)"


def direction(explanations: Sequence[Assessment]) -> str:
    """From the fits of one model, each with its own explanation of the trend."""
    by_trend = {fit.trend: fit for fit in explanations if fit.trend != "none"}
    fit = next(iter(by_trend.values()), None)
    if fit is None:
        return "No trend was fitted."
    if "reported_change" not in fit.bands:
        return (
            "The series is too short to tell a trend from a good or bad year. That takes two whole "
            f"years, and {PERIODS_FOR_A_TREND} counts."
        )
    years = min(RECENT_YEARS, len(fit.course.year_days) - 1)
    span = f"{years} years" if years > 1 else "year"
    subject = "reported cases per person"
    if "completeness" in fit.setup.fitted:
        subject += ", allowing for reports that were not received,"
    text = f"Over the last {span}, {subject} {change(fit.bands['reported_change'])}."
    if "scatter_correlation" in fit.parameters:
        text += " That is the underlying trend, apart from passing spells of high or low counts."
    true_change = change(fit.bands["incidence_change"])
    if "positivity" in fit.setup.fitted:
        return f"{text} Going by the share of tests that were positive, true cases {true_change}."
    if "tests" in fit.setup.fitted and fit.trend == "transmission":
        text += f" Allowing for the tests done, true cases {true_change}."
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
    behind = gaps({trend: fit.loo for trend, fit in by_trend.items()})
    if worse := [gap for gap in behind.values() if gap.large]:
        better = next(trend for trend, gap in behind.items() if not gap.large)
        doubt = "" if worse[0].reliable else ", though that comparison is not reliable"
        return f"{text} The cases are better predicted if {words.TRENDS[better]}{doubt}."
    return f"{text} The case counts cannot choose between the two."
