"""A place's rows as a series with no holes, and other counts brought onto its periods."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from malariafit.read.cells.periods import Period, ethiopian
from malariafit.read.place import Series
from malariafit.read.tables.gaps import between
from malariafit.read.tables.parts import Row

ETHIOPIAN_LAG = 8  # years, just before its new year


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


def without_stubs(rows: Sequence[Row]) -> list[Row]:
    """The few days that end an Ethiopian year join its last month, whether or not they have a row.
    The half of a 27th bi-week is left out, since its count may be of one week or of two."""
    lengths = [row.period.days for row in rows]
    if set(lengths) == {7, 14} and 10 * lengths.count(7) < len(rows):
        return [row for row in rows if row.period.days == 14]
    if 30 not in lengths or not set(lengths) <= {5, 6, 30}:
        return list(rows)
    joined: list[Row] = []
    for row in rows:
        before = joined[-1] if joined else None
        if row.period.days == 30:
            last = row.period.end
            if last.month == 9 and last.day in (4, 5, 6):  # The year ends on 10 or 11 September.
                year = last.year - ETHIOPIAN_LAG
                row = replace(
                    row, period=Period(row.period.start, max(last, ethiopian(year, 13).end))
                )
            joined.append(row)
        elif before and before.period.end == row.period.end:
            joined[-1] = replace(before, value=before.value + row.value)
    return joined


def unbroken(rows: Sequence[Row]) -> tuple[list[Period], list[float]]:
    """Periods from the first row to the last, with NaN where there is no row."""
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
        for hole, _ in between(periods[-1], row.period):
            periods.append(hole)
            values.append(math.nan)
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
