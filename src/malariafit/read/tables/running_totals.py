"""Counts that add up from the start of a year or a series: refused, or made each period's own."""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise

from malariafit.read.cells import roles
from malariafit.read.cells.periods import Period
from malariafit.read.tables.gaps import DAY
from malariafit.read.tables.parts import Row
from malariafit.read.tables.rows import Places
from malariafit.read.tables.table import Table

_MEND = (
    "Set `counts: cumulative` (--counts cumulative) to take differences, or `counts: new` if each "
    "is its period's own."
)
# A season can rise for half a year, but not for all of one.
_SURE_DAYS = 330
_SURE_PERIODS = 10
_DOUBTFUL_PERIODS = 6


def per_period(table: Table) -> Table:
    """With each period's own counts. Raises InputError if they seem not to be."""
    reading = table.reading
    if reading.source.counts == "new" or table.kind != "count" or not table.value_columns:
        return table
    restart = _restart_month(table.places)
    if reading.source.counts == "cumulative":
        reading.note("The counts are running totals, so their differences are taken.")
        by_age = {band: _differences(of, restart, table) for band, of in table.by_age.items()}
        return replace(table, places=_differences(table.places, restart, table), by_age=by_age)
    line = table.frame.header_line
    if roles.is_cumulative(table.measure):
        raise reading.error(f"'{table.measure}' is a running total", _MEND, line)
    run = _longest_climb(table.places, restart)
    cause = f"'{table.measure}' never falls within a year, as a running total does not"
    if len(run) >= _SURE_PERIODS and (run[-1].period.end - run[0].period.start).days >= _SURE_DAYS:
        raise reading.error(cause, _MEND, line)
    if len(run) >= _DOUBTFUL_PERIODS:
        reading.note(f"Warning: {cause}. If it is one, set `counts: cumulative`.")
    return table


def _month(period: Period) -> int:
    return (period.start + (period.end - period.start) / 2).month


def _restart_month(places: Places) -> int | None:
    """That in which the counts most often fall by over half."""
    months = Counter(
        _month(later.period)
        for rows in places.values()
        for earlier, later in pairwise(rows)
        if 2 * later.value < earlier.value
    )
    return months.most_common(1)[0][0] if months else None


def _runs(rows: list[Row], restart: int | None) -> list[list[Row]]:
    """The rows from each start of the count to the next."""
    runs = [rows[:1]]
    for earlier, later in pairwise(rows):
        if restart and _year_from(restart, later.period) != _year_from(restart, earlier.period):
            runs.append([])
        runs[-1].append(later)
    return runs


def _year_from(month: int, period: Period) -> int:
    middle = period.start + (period.end - period.start) / 2
    return middle.year if middle.month >= month else middle.year - 1


def _longest_climb(places: Places, restart: int | None) -> list[Row]:
    """The longest run, if none falls and they grow about as sums do. Otherwise nothing."""
    runs = []
    for rows in places.values():
        known = [row for row in rows if not math.isnan(row.value)]
        for run in _runs(known, restart) if known else ():
            if any(later.value < earlier.value for earlier, later in pairwise(run)):
                return []
            runs.append(run)
    longest = max(runs, key=len, default=[])
    if not longest or longest[0].period.days > 100:
        return []
    long_runs = [run for run in runs if 2 * len(run) > len(longest)]
    grown = sum(run[-1].value for run in long_runs)
    # n equal counts add up to n times the first, and the first may be of the high season.
    expected = sum(run[0].value * max(3, len(run) / 3) for run in long_runs)
    rises = sum(
        later.value > earlier.value for run in long_runs for earlier, later in pairwise(run)
    )
    return longest if grown > expected and 2 * rises > len(longest) else []


def _differences(places: Places, restart: int | None, table: Table) -> Places:
    """A count is missing where the total before it is not known."""
    result: Places = {}
    for name, rows in places.items():
        result[name] = []
        for run in _runs(rows, restart):
            first = run[0]
            before = Period(first.period.start - first.period.days * DAY, first.period.start - DAY)
            starts_year = _year_from(restart or 1, before) != _year_from(restart or 1, first.period)
            result[name].append(_with_count(first, first.value if starts_year else math.nan))
            for earlier, later in pairwise(run):
                if later.value < earlier.value:
                    cause = f"the running total of '{name}' falls, from {earlier.value:.12g}"
                    raise table.reading.error(cause, "Correct it, or leave it empty.", later.line)
                follows = earlier.period.end + DAY == later.period.start
                count = later.value - earlier.value if follows else math.nan
                result[name].append(_with_count(later, count))
    return result


def _with_count(row: Row, count: float) -> Row:
    return replace(row, value=count, facilities=None)
