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
    return Series(
        start=np.array([period.start for period in periods], dtype="datetime64[D]"),
        end=np.array([period.end for period in periods], dtype="datetime64[D]"),
        value=np.array(values, dtype=float),
    )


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
                year_end = ethiopian(last.year - ETHIOPIAN_LAG, month=13).end
                row = replace(row, period=Period(row.period.start, max(last, year_end)))
            joined.append(row)
        elif before and before.period.end == row.period.end:
            joined[-1] = replace(before, value=before.value + row.value)
    return joined


def unbroken(rows: Sequence[Row]) -> tuple[list[Period], list[float]]:
    """Periods from the first row to the last, with NaN where there is no row."""
    check_no_overlap(rows, "case")
    shortest = min(rows, key=lambda row: row.period.days)
    longest = max(rows, key=lambda row: row.period.days)
    # Loose enough for a calendar of four- and five-week months.
    if longest.period.days > 1.3 * shortest.period.days:
        raise Unusable(
            f"Its periods differ in length: {shortest.period.days} days on line {shortest.line} "
            f"and {longest.period.days} on line {longest.line}"
        )
    periods = [rows[0].period]
    values = [rows[0].value]
    for row in rows[1:]:
        for hole, _ in between(periods[-1], row.period):
            periods.append(hole)
            values.append(math.nan)
        periods.append(row.period)
        values.append(row.value)
    return periods, values


def summed_into(rows: Sequence[Row], periods: Sequence[Period], absent: float) -> list[float]:
    """The total of `rows` in each period: NaN unless they cover it exactly, and `absent` if it lies
    in a gap between two of them."""
    starts = [row.period.start for row in rows]
    totals = []
    for period in periods:
        first = bisect_left(starts, period.start)
        inside = rows[first : bisect_right(starts, period.end)]
        if inside:
            days = sum(row.period.days for row in inside)
            exact = inside[-1].period.end == period.end and days == period.days
            totals.append(math.fsum(row.value for row in inside) if exact else math.nan)
        else:
            in_gap = 0 < first < len(rows) and rows[first - 1].period.end < period.start
            totals.append(absent if in_gap else math.nan)
    return totals
