"""Which columns hold the period, and the period of each row."""

import re
from dataclasses import replace

from malariafit.read.cells import words as w
from malariafit.read.cells.dates import is_serial, read_periods
from malariafit.read.cells.numbers import is_number
from malariafit.read.cells.periods import Period, is_part_of_year, is_period, parse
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
    if part and dated(part[0]):
        split = part
    elif year and part:
        split = year + part + (first(w.DAY) if frame.keys[part[0]] in w.MONTH else [])
    else:
        split = year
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
    frame: Frame, columns: list[int], place: int | None, reading: Reading
) -> tuple[Frame, list[Period]]:
    """The rows that are about a period, and the period of each."""
    if len(columns) > 1:
        frame = filled_down(frame, columns[0], reading)
    texts, rows, totals = [], [], []
    for line, row in frame.rows:
        cells = [row[n] for n in columns]
        text = _joined(cells, [frame.keys[n] for n in columns])
        # A row of totals may have added up the years as well.
        summed = place is not None and w.key(row[place]) in w.TOTAL and not is_period(text)
        if summed or any(map(is_total, cells)) or not all(cells) and any(map(is_total, row)):
            totals.append(line)
        elif not any(cells) and sum(map(bool, row)) == 1 and not any(map(is_number, row)):
            reading.note(f"Skipped line {line}, which holds only text.")
        else:
            texts.append(text)
            rows.append((line, row))
    if not rows:
        raise reading.error("no row has a period", "Add the data.", frame.header_line)
    if totals:
        reading.note(f"Rows of totals left out: {len(set(totals))}, from line {totals[0]}.")
    lines: dict[str, int] = {}
    for (line, _), text in zip(rows, texts, strict=True):
        lines.setdefault(text, line)
    periods = read_periods(lines, " and ".join(frame.names[n] for n in columns), reading)
    return replace(frame, rows=rows), [periods[text] for text in texts]


def _joined(cells: list[str], keys: list[str]) -> str:
    if len(cells) == 1:
        return cells[0]
    if not all(cells):
        return ""
    if is_period(cells[1]):
        return " to ".join(re.sub(r"[T ]\d\d?:\d\d.*", "", cell) for cell in cells)
    year = str(period.start.year) if (period := parse(cells[0])) else cells[0]
    if len(cells) > 2:
        return "-".join([year, *cells[1:]])
    return f"{year} {with_unit(cells[1], keys[1])}"
