"""A place's rows as a series with no holes, and other counts brought onto its periods."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise

import numpy as np

from malariafit.read.cells.periods import Period, months
from malariafit.read.place import Series
from malariafit.read.tables.parts import Row

_DAY = timedelta(1)


class Unusable(Exception):
    """One place cannot be fitted, for the reason given. The others go on."""


def series(periods: Sequence[Period], values: Sequence[float]) -> Series:
    """Periods and their values, as arrays."""
    start, end = (np.array([p[side] for p in periods], dtype="datetime64[D]") for side in (0, 1))
    return Series(start, end, np.array(values, dtype=float))


def observed(rows: Sequence[Row]) -> list[Row]:
    """The rows that have a value."""
    return [row for row in rows if not math.isnan(row.value)]


def check_no_overlap(rows: Sequence[Row], what: str) -> None:
    """Raise Unusable if any of these sorted rows starts before the last has ended."""
    for earlier, later in pairwise(rows):
        if later.period.start <= earlier.period.end:
            raise Unusable(f"Its {what} periods on lines {earlier.line} and {later.line} overlap")


def _following(period: Period) -> Period:
    start = period.end + _DAY
    if period.start.day == start.day == 1:
        return months(start.year, start.month, round(period.days / 30.44))
    return Period(start, start + timedelta(period.days - 1))


def unbroken(rows: Sequence[Row], absent: float) -> tuple[list[Period], list[float]]:
    """Periods from the first row to the last, with the value `absent` where there is no row."""
    check_no_overlap(rows, "case")
    shortest, longest = (f(rows, key=lambda row: row.period.days) for f in (min, max))
    # Loose enough for a calendar of four- and five-week months.
    if longest.period.days > 1.3 * shortest.period.days:
        raise Unusable(
            f"Its periods differ in length: {shortest.period.days} days on line {shortest.line} "
            f"and {longest.period.days} on line {longest.line}"
        )
    periods, values = [rows[0].period], [rows[0].value]
    for row in rows[1:]:
        while periods[-1].end + _DAY < row.period.start:
            hole = _following(periods[-1])
            last = row.period.start - _DAY
            # A gap that is no whole number of periods ends in an odd one, which is never a zero.
            periods.append(Period(hole.start, min(hole.end, last)))
            values.append(absent if hole.end <= last else math.nan)
        periods.append(row.period)
        values.append(row.value)
    return periods, values


def summed_into(rows: Sequence[Row], periods: Sequence[Period], absent: float) -> list[float]:
    """The total of `rows` in each period: NaN unless they cover it exactly."""
    starts = [row.period.start for row in rows]
    totals = []
    for period in periods:
        inside = rows[bisect_left(starts, period.start) : bisect_right(starts, period.end)]
        whole = inside and inside[-1].period.end == period.end
        if whole and sum(row.period.days for row in inside) == period.days:
            totals.append(math.fsum(row.value for row in inside))
        else:
            before = bisect_left(starts, period.start)
            within = 0 < before < len(rows) and rows[before - 1].period.end < period.start
            totals.append(absent if within and not inside else math.nan)
    return totals
