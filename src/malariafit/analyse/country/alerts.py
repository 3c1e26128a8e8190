"""The latest counts against what was forecast for them, and how often that would raise an alarm."""

from dataclasses import dataclass, replace
from math import nan
from typing import NamedTuple

import numpy as np

from malariafit.analyse.forecast.statistical import statistical_paths
from malariafit.fit.number import Number
from malariafit.read.place import Place, Series
from malariafit.read.places.outliers import LEAST_COUNT
from malariafit.read.places.screening import screen

EPIDEMIC, CHECK_DATA = "epidemic", "check_data"
# A count is unusual beyond this quantile of its forecast, or below its mirror image.
LEVEL = 0.98
# It must also be so many times the median, and so many cases more.
LEAST_FACTOR, LEAST_EXCESS = 1.5, 5
LEAST_HISTORY = 4  # counts to forecast from
PATHS = 2000
MOST_REPLAYS = 24
# WHO's threshold wants five earlier years. It is still given with three.
WHO_YEARS, LEAST_WHO_YEARS = 5, 3


@dataclass(frozen=True)
class Alert:
    """The verdict on one period, which is the last unless an earlier one has more to say."""

    kind: str  # `EPIDEMIC`, `CHECK_DATA` or nothing
    reason: str  # a `Discount`'s, or else `high`, `low`, `missing` or nothing
    row: int
    count: Number
    expected: Number = nan  # the forecast's median
    limit: Number = nan  # the count above which an epidemic is likely
    who_threshold: Number = nan


@dataclass(frozen=True)
class AlertRecord:
    """Today's alert, and what the same rule would have said of past periods."""

    alert: Alert
    replayed: int = 0
    raised: int = 0  # alerts of an epidemic among them
    who_replayed: int = 0
    who_raised: int = 0


class _AlertLimits(NamedTuple):
    """What one forecast makes of a period. A count beyond either limit is unusual."""

    upper: float
    median: float
    lower: float


def who_threshold(cases: Series, row: int) -> float:
    """The mean plus two standard deviations of the same period in the five years before."""
    earlier = cases.value[row :: -cases.per_year][1 : WHO_YEARS + 1]
    earlier = earlier[np.isfinite(earlier)]
    return earlier.mean() + 2 * earlier.std(ddof=1) if len(earlier) >= LEAST_WHO_YEARS else nan


def _recent_periods(cases: Series) -> int:
    """The periods in two months, and at least one."""
    return max(1, round(cases.per_year / 6))


def _limits(past: Series, target: Series, rng: np.random.Generator) -> _AlertLimits:
    (paths,) = statistical_paths(past, target, PATHS, rng)
    low, median, high = np.quantile(paths, [1 - LEVEL, 0.5, LEVEL])
    return _AlertLimits(
        upper=max(high, LEAST_FACTOR * median, median + LEAST_EXCESS),
        median=median,
        lower=min(low, median / 2),
    )


def _against_forecast(cases: Series, row: int, count: float, rng: np.random.Generator) -> Alert:
    """Two forecasts are made: from the period before, and from two months before. The second has
    not yet taken an epidemic's first weeks to be the new normal. The lower limit holds."""
    forecasts = []
    for lag in sorted({1, _recent_periods(cases)}):
        past = cases.select(slice(max(row + 1 - lag, 0)))
        if np.isfinite(past.value).sum() >= LEAST_HISTORY:
            forecasts.append(_limits(past, cases.select([row]), rng))
    alert = Alert(kind="", reason="", row=row, count=count)
    if not forecasts:
        return alert
    strictest = min(forecasts, key=lambda limits: (limits.upper, limits.median))
    alert = replace(
        alert,
        expected=strictest.median,
        limit=strictest.upper,
        who_threshold=who_threshold(cases, row),
    )
    if count > alert.limit:
        return replace(alert, kind=EPIDEMIC, reason="high")
    if count < min(limits.lower for limits in forecasts) and alert.expected >= LEAST_COUNT:
        return replace(alert, kind=CHECK_DATA, reason="low")
    return alert


def _doubts(place: Place, rows: range) -> dict[int, str]:
    """Why screening doubts the cases at any of `rows`. What the user dropped has been checked."""
    reasons = {
        discount.start: discount.reason
        for discount in place.discounts
        if discount.series == "cases" and discount.reason != "dropped"
    }
    starts = {row: str(place.cases.start[row]) for row in rows}
    return {row: reasons[start] for row, start in starts.items() if start in reasons}


def judge(place: Place, rng: np.random.Generator) -> Alert:
    """Of a screened place. A count that screening doubts is one to check, however high it is, so a
    slip is never called an epidemic. A late last report does not hide an epidemic just before
    it."""
    cases = place.cases
    reported = place.reported.cases.value
    recent = range(len(cases))[-_recent_periods(cases) :]
    believed = [row for row in recent if np.isfinite(cases.value[row])]
    if believed:
        alert = _against_forecast(cases, believed[-1], cases.value[believed[-1]], rng)
    else:
        alert = Alert(kind="", reason="", row=recent[-1], count=reported[-1])
    doubts = _doubts(place, recent)
    if alert.kind == EPIDEMIC or not doubts:
        return alert
    # A high count is the more urgent, and then the latest.
    row = max(doubts, key=lambda row: (doubts[row] == "high", row))
    alert = _against_forecast(cases, row, reported[row], rng)
    return replace(alert, kind=CHECK_DATA, reason=doubts[row])


def watch(place: Place, replays: int, rng: np.random.Generator) -> AlertRecord:
    """The rule is replayed on up to `replays` past periods, with the data cut off at each."""
    cases = place.cases
    alert = judge(place, rng)
    rows = np.flatnonzero(np.isfinite(cases.value[:-1]))[max(LEAST_HISTORY, cases.per_year) :]
    rows = rows[::-1][: min(replays, MOST_REPLAYS)]
    past_alerts = [judge(screen(place.until(cases.end[row])), rng) for row in rows]
    thresholds = np.array([who_threshold(cases, row) for row in rows])
    return AlertRecord(
        alert=alert,
        replayed=len(past_alerts),
        raised=sum(past.kind == EPIDEMIC for past in past_alerts),
        who_replayed=int(np.isfinite(thresholds).sum()),
        who_raised=int(np.sum(cases.value[rows] > thresholds)),
    )
