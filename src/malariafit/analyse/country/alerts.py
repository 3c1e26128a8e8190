"""The latest counts against what was forecast for them, and how often that would raise an alarm."""

from dataclasses import dataclass
from math import nan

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
LEAST_HISTORY, PATHS, MOST_REPLAYS = 4, 2000, 24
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
class Watch:
    """Today's alert, and what the same rule would have said of past periods."""

    alert: Alert
    replayed: int = 0
    raised: int = 0  # alerts of an epidemic among them
    who_replayed: int = 0
    who_raised: int = 0


def who_threshold(cases: Series, row: int) -> float:
    """The mean plus two standard deviations of the same period in the five years before."""
    earlier = cases.value[row :: -cases.per_year][1 : WHO_YEARS + 1]
    earlier = earlier[np.isfinite(earlier)]
    return earlier.mean() + 2 * earlier.std(ddof=1) if len(earlier) >= LEAST_WHO_YEARS else nan


def _recent(cases: Series) -> int:
    """The periods in two months, and at least one."""
    return max(1, round(cases.per_year / 6))


def _against_forecast(cases: Series, row: int, count: float, rng: np.random.Generator) -> Alert:
    """Two forecasts are made: from the period before, and from two months before. The second has
    not yet taken an epidemic's first weeks to be the new normal. The lower limit holds."""
    bands = []
    for lag in sorted({1, _recent(cases)}):
        past = cases.select(slice(max(row + 1 - lag, 0)))
        if np.isfinite(past.value).sum() >= LEAST_HISTORY:
            (paths,) = statistical_paths(past, cases.select([row]), PATHS, rng)
            low, median, high = np.quantile(paths, [1 - LEVEL, 0.5, LEVEL])
            bands.append((max(high, LEAST_FACTOR * median, median + LEAST_EXCESS), median, low))
    if not bands:
        return Alert("", "", row, count)
    (limit, median, _), lowest = min(bands), min(min(low, mid / 2) for _, mid, low in bands)
    figures = row, count, median, limit, who_threshold(cases, row)
    if count > limit:
        return Alert(EPIDEMIC, "high", *figures)
    if count < lowest and median >= LEAST_COUNT:
        return Alert(CHECK_DATA, "low", *figures)
    return Alert("", "", *figures)


def judge(place: Place, rng: np.random.Generator) -> Alert:
    """Of a screened place. A count that screening doubts is one to check, however high it is, so a
    slip is never called an epidemic. A late last report does not hide an epidemic just before
    it."""
    cases, reported = place.cases, place.reported.cases.value
    recent = range(len(cases) - 1, max(len(cases) - _recent(cases), 0) - 1, -1)
    alert = Alert("", "", recent[0], reported[-1])
    if believed := [row for row in recent if np.isfinite(cases.value[row])]:
        alert = _against_forecast(cases, believed[0], cases.value[believed[0]], rng)
    reasons = {d.start: d.reason for d in place.discounts if d.series == "cases"}
    doubts = [(reasons.get(str(cases.start[row])), row) for row in recent]
    # What the user dropped has been checked. A high count is the more urgent.
    listed = [(why != "high", -row, why) for why, row in doubts if why and why != "dropped"]
    if alert.kind == EPIDEMIC or not listed:
        return alert
    _, back, why = min(listed)
    seen = _against_forecast(cases, -back, reported[-back], rng)
    return Alert(CHECK_DATA, why, -back, seen.count, seen.expected, seen.limit, seen.who_threshold)


def watch(place: Place, replays: int, rng: np.random.Generator) -> Watch:
    """The rule is replayed on up to `replays` past periods, with the data cut off at each."""
    cases, alert = place.cases, judge(place, rng)
    rows = np.flatnonzero(np.isfinite(cases.value[:-1]))[max(LEAST_HISTORY, cases.per_year) :]
    rows = rows[::-1][: min(replays, MOST_REPLAYS)]
    past = [judge(screen(place.until(cases.end[row])), rng) for row in rows]
    thresholds = np.array([who_threshold(cases, row) for row in rows])
    return Watch(
        alert,
        len(past),
        sum(each.kind == EPIDEMIC for each in past),
        int(np.isfinite(thresholds).sum()),
        int(np.sum(cases.value[rows] > thresholds)),
    )
