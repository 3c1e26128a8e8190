"""The periods that a place's rows leave out."""

from collections.abc import Iterator
from datetime import timedelta

from malariafit.read.cells.periods import Period, months
from malariafit.read.tables.parts import Row

DAY = timedelta(1)


def _following(period: Period) -> Period:
    start = period.end + DAY
    if period.start.day == start.day == 1:
        return months(start.year, start.month, round(period.days / 30.44))
    return Period(start, start + timedelta(period.days - 1))


def between(earlier: Period, later: Period) -> Iterator[tuple[Period, bool]]:
    """The periods in a gap, and whether each has its full length. The last need not."""
    while earlier.end + DAY < later.start:
        hole = _following(earlier)
        earlier = Period(hole.start, min(hole.end, later.start - DAY))
        yield earlier, earlier == hole


def zero_filled(rows: list[Row]) -> list[Row]:
    """Sorted rows, with one of 0 for each full period that is absent between them."""
    filled = rows[:1]
    for row in rows[1:]:
        for period, is_full in between(filled[-1].period, row.period):
            if is_full:
                filled.append(Row(row.location, period, 0.0, line=row.line, cells=[]))
        filled.append(row)
    return filled
