"""Which columns hold the period, and the period of each row."""

import re
from collections import defaultdict
from dataclasses import replace
from operator import itemgetter
from typing import Any

from malariafit.read.cells import words as w
from malariafit.read.cells.calendars import split_year
from malariafit.read.cells.dates import is_serial, read_periods
from malariafit.read.cells.numbers import is_missing, is_number
from malariafit.read.cells.periods import Period, is_ethiopian, is_part_of_year, is_period, parse
from malariafit.read.reading import Reading
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.layout import filled_down, is_total, with_unit


def period_columns(frame: Frame, reading: Reading) -> list[int]:
    """The column of periods; or start and end; or a year, the part of it, and perhaps the day."""

    def first(keys: tuple[str, ...]) -> list[int]:
        return [frame.keys.index(key) for key in keys if key in frame.keys][:1]

    def dated(n: int) -> bool:
        cells = [cell for cell in frame.cells(n)[:200] if cell]
        named = frame.keys[n] in w.TIME
        return 2 * sum(is_period(c) or named and is_serial(c) for c in cells) > len(cells)

    year, part = first(w.YEAR), first(w.WEEK + w.MONTH + w.QUARTER)
    part = part or [n for n in first(w.PERIOD) if is_part_of_year(frame.rows[0][1][n])]
    timed = (n for n, key in enumerate(frame.keys) if key in w.TIME)
    first_cells = list(zip(*(row for _, row in frame.rows[:12]), strict=False))
    part = [n for n in timed if any(map(is_ethiopian, first_cells[n]))][:1] or part
    if part and dated(part[0]):
        split = part
    elif year and part:
        split = year + part + (first(w.DAY) if frame.keys[part[0]] in w.MONTH else [])
    else:
        split = year
    # DHIS2 numbers Ethiopian months as it does Gregorian ones, and only their names tell.
    ethiopian = (any(is_ethiopian(c) and is_period(c) for c in cells) for cells in first_cells)
    if named := [n for n, found in enumerate(ethiopian) if found]:
        return named[:1]
    if (name := reading.source.period) and not frame.measures:
        names = [name] if frame.matching(name) else re.split(r"\s*[,+]\s*", name)
        named = [frame.column(name, reading) for name in names]
        if len(named) == 1 and named[0] in split:
            return split
        return sorted(named, key=lambda n: not dated(n))
    if named := [n for n in first(w.PERIOD) if n not in split[1:]]:
        return named
    if first(w.START) and first(w.END):
        return first(w.START) + first(w.END)
    options = [columns for columns in (split, first(w.DATE + w.START + w.END)) if columns]
    if options:
        return max(options, key=lambda ns: len({tuple(r[n] for n in ns) for _, r in frame.rows}))
    found = [n for n, name in enumerate(frame.names) if dated(n) and not w.names_measure(name)]
    if len(found) == 1:
        return found
    cause = "several columns could be the period" if found else "there is no period column"
    mend = f"Name it with `period` (--period). The columns are {w.listed(frame.names, 12)}."
    raise reading.error(cause, mend, frame.header_line)


def with_periods(
    frame: Frame, columns: list[int], place: int | None, reading: Reading, widen: bool = True
) -> tuple[Frame, list[Period]]:
    """The rows that are about a period, and the period of each. Unless dates are to `widen` into
    periods, each row is one event."""
    if len(columns) > 1:
        frame = filled_down(frame, columns[0], reading)
    keys, pick = [frame.keys[n] for n in columns], itemgetter(*columns)
    picked = [pick(row) for _, row in frame.rows]
    cells = {own: [own] if len(columns) == 1 else list(own) for own in dict.fromkeys(picked)}
    split = len(columns) > 1 and all(split_year(w.fold(c[0])) for c in cells.values() if all(c))
    texts = {own: _joined(each, keys, split) for own, each in cells.items()}
    if odd := {own for own, text in texts.items() if not is_period(text)}:
        events = not widen or bool(reading.source.repeats)
        left_out: dict[str, list[int]] = defaultdict(list)
        rows = []
        for (line, row), own in zip(frame.rows, picked, strict=True):
            if own in odd and (why := _not_data(row, cells[own], place, events)):
                left_out[why].append(line)
            else:
                rows.append((line, row))
        for why, lines in left_out.items():
            reading.note(f"{why} left out: {len(set(lines)):,}, from line {lines[0]}.")
        frame, picked = replace(frame, rows=rows), [pick(row) for _, row in rows]
    if not frame.rows:
        raise reading.error("no row has a period", "Add the data.", frame.header_line)
    first: dict[Any, int] = {}
    for (line, _), own in zip(frame.rows, picked, strict=True):
        if own not in first:
            first[own] = line
    lines_of = {texts[own]: 0 for own in first} | {
        texts[own]: first[own] for own in reversed(first)
    }
    periods = read_periods(lines_of, " and ".join(frame.names[n] for n in columns), reading, widen)
    found = {own: periods[texts[own]] for own in first}
    return frame, [found[own] for own in picked]


def _not_data(row: list[str], cells: list[str], place: int | None, events: bool) -> str:
    """What a row is that has no period, or nothing if it should have one."""
    # A row of totals may have added up the years as well.
    summed = place is not None and w.key(row[place]) in w.TOTAL
    if summed or any(map(is_total, cells)) or not all(cells) and any(map(is_total, row)):
        return "Rows of totals"
    if not any(cells) and sum(map(bool, row)) == 1 and not any(map(is_number, row)):
        return "Rows with only text"
    return "Undated rows" if events and any(map(is_missing, cells)) else ""


def _joined(cells: list[str], keys: list[str], split: bool) -> str:
    if len(cells) == 1:
        return cells[0]
    if not all(cells):
        return ""
    if is_period(cells[1]):
        return " to ".join(re.sub(r"[T ]\d\d?:\d\d.*", "", cell) for cell in cells)
    year = str(period.start.year) if not split and (period := parse(cells[0])) else cells[0]
    if len(cells) > 2:
        return "-".join([year, *cells[1:]])
    return f"{year} {with_unit(cells[1], keys[1])}"
