"""A table's header and rows, found among titles, rules and empty rows."""

import re
from collections import Counter
from itertools import chain, islice
from typing import NamedTuple

from malariafit.read.cells import words as w
from malariafit.read.cells.dates import is_serial
from malariafit.read.cells.numbers import is_missing, is_number
from malariafit.read.cells.period_words import is_part_of_year
from malariafit.read.cells.periods import is_period, split_heading
from malariafit.read.reading import MAX_CELLS, Line, Reading, Typed
from malariafit.read.tables import hxl
from malariafit.read.tables.frame import Frame, Heading

_TITLE_ROWS = 100
_ANNOTATION = re.compile(r"[-=_]+|#[a-zA-Z ].*|[(\[]\D*[)\]]|%|counts?|number|people|mm", re.I)
_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]"
)


class HeaderRow(NamedTuple):
    """The main row of a header, which may have further levels above or below it."""

    position: int  # among the rows that hold something
    period_column: int | None  # None if the periods run across


def _clean(cell: str) -> str:
    if isinstance(cell, Typed) or cell.isalnum():
        return cell
    cell = " ".join(_INVISIBLE.sub("", cell).split())
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _tidy(lines: list[Line]) -> list[Line]:
    """The rows that hold something, trimmed in place, without their trailing blanks."""
    cleaned = {cell: _clean(cell) for cell in set(chain.from_iterable(row for _, row in lines))}
    changes = {cell: new for cell, new in cleaned.items() if new != cell}
    for _, row in lines:
        if changes:
            row[:] = [changes.get(cell, cell) for cell in row]
        while row and not row[-1]:
            row.pop()
    return [(line, row) for line, row in lines if row]


def _filled(row: list[str]) -> list[str]:
    return [cell for cell in row if cell]


def _is_data(cell: str) -> bool:
    return is_number(cell) or is_period(cell)


def _most_fit(rows: list[list[str]], width: int) -> bool:
    """Whether at least half of the rows are no wider than this."""
    return 2 * sum(len(row) <= width for row in rows) >= len(rows)


def _period_column(row: list[str], below: list[list[str]]) -> int | None:
    """The column of periods, if `row` is a header above one."""
    # `Year,2014` above a table is a title, and `Month,2014,2015` has its periods across.
    if not below or any(map(is_period, row)):
        return None
    could_be_header = _most_fit(below, len(row)) and not any(map(is_number, row))
    next_row = below[0]
    for n, heading in enumerate(row):
        headed_as_time = w.heading_key(heading) in w.TIME
        if not headed_as_time and not could_be_header:
            continue
        cells = [lower[n] for lower in below if len(lower) > n and lower[n]]
        dated = sum(is_period(cell) or (headed_as_time and is_serial(cell)) for cell in cells)
        if not dated or 2 * dated < len(cells):
            continue
        if headed_as_time or not _has_periods_across(next_row, below[1:]):
            return n
        # The next row could be the header instead, unless this one names each of its cells.
        names_every_cell = len(set(_filled(row))) == len(row) == len(next_row)
        if names_every_cell and not w.names_place(next_row[0]):
            return n
    return None


def _has_periods_across(row: list[str], below: list[list[str]]) -> bool:
    """Whether `row` is a header whose headings are periods."""
    dated = [n for n, cell in enumerate(row) if cell and split_heading(cell)]
    others = [cell for n, cell in enumerate(row) if n not in dated]
    if not dated or not below or any(map(is_number, others)) or dated == [0] or len(row) < 2:
        return False
    if sum(map(is_part_of_year, below[0])) > 1:
        return True
    names_measure = w.names_measure(row[dated[0]]) and len(row) == len(below[0])
    if len(dated) == 1 and not names_measure and not any(map(w.names_place, others)):
        return False
    width = len(row)
    if len(dated) > 1:
        # A merged heading over two or three columns leaves blanks after it.
        width += dated[-1] - dated[-2] - 1
    above_numbers = any(is_number(lower[n]) for lower in below for n in dated if n < len(lower))
    return above_numbers and _most_fit(below, width)


def _find_header(lines: list[Line]) -> HeaderRow | None:
    """The first row that has periods below it or in it."""
    for n, (_, row) in enumerate(lines[:_TITLE_ROWS]):
        if len(row) < 2:
            continue
        below = [
            cells for _, cells in lines[n + 1 : n + 40] if len(cells) > 1 or _is_data(cells[0])
        ]
        column = _period_column(row, below)
        if column is not None and w.heading_key(row[column]) in w.TIME:
            return HeaderRow(n, column)
        if _has_periods_across(row, below):
            return HeaderRow(n, period_column=None)
        # A title with two cells can stand just above the real header.
        if column is not None and not any(w.heading_key(cell) in w.TIME for cell in below[0]):
            return HeaderRow(n, column)
    return None


def _likely_header(lines: list[Line], reading: Reading) -> HeaderRow:
    """With no periods in sight, the first full row: later steps then say what is wrong."""
    [(commonest_width, _)] = Counter(len(row) for _, row in lines).most_common(1)
    position = next(n for n, (_, row) in enumerate(lines) if len(row) >= commonest_width)
    line, row = lines[position]
    if any(map(is_number, row)):
        mend = "Start the table with a row of headings, such as location,period,cases."
        raise reading.error("no header row was found above rows of numbers", mend, line)
    return HeaderRow(position, period_column=0)


def _annotates(row: list[str]) -> bool:
    """Whether `row` is a rule, a row of units, or the #tags of a humanitarian data set."""
    return not row[-1].isdecimal() and all(not c or _ANNOTATION.fullmatch(c) for c in row)


def _header_start(lines: list[Line], header: HeaderRow) -> int:
    """The position of the header's top level, which can be the line just above its main row."""
    if header.position == 0:
        return 0
    line, row = lines[header.position]
    line_above, above = lines[header.position - 1]
    if line_above != line - 1 or not _filled(above[1:]):
        return header.position
    repeats_headings = len(set(_filled(row))) < len(_filled(row))
    measures_above = (
        header.period_column is None and not above[0] and w.names_measure(" ".join(above))
    )
    return header.position - 1 if repeats_headings or measures_above else header.position


def _header_end(lines: list[Line], header: HeaderRow) -> int:
    """The position after the header's last level, which is at most two below its main row."""
    _, main_row = lines[header.position]
    end = header.position + 1
    for _, row in lines[end : end + 2]:
        if not _continues_header(row, main_row, header.period_column):
            break
        end += 1
    return end


def _continues_header(row: list[str], above: list[str], period_column: int | None) -> bool:
    if any(map(is_number, row)) or len(row) < 2 or all(map(is_missing, row[1:])):
        return False
    if period_column is not None:
        cell = row[period_column] if period_column < len(row) else ""
        return not cell or w.heading_key(cell) in w.TIME
    if not row[0] and len(row) > len(above) and any(map(w.names_measure, row)):
        return True
    dated = [cell for cell, top in zip(row, above, strict=False) if top and split_heading(top)]
    return bool(dated) and all(is_part_of_year(cell) or w.names_measure(cell) for cell in dated)


def _headings(levels: list[list[str]], width: int) -> list[Heading]:
    padded = [row + [""] * (width - len(row)) for row in levels]
    for row in padded[:-1]:
        for n in range(1, width):
            # A merged heading is saved in its first cell only.
            if not row[n] and padded[-1][n] and w.heading_key(row[n - 1]) not in w.TIME:
                row[n] = row[n - 1]
    headings = []
    for top, *lower in zip(*padded, strict=True):
        # A second row that holds only units, such as (number), names nothing.
        names = [top, *(cell for cell in lower if not cell.startswith(("(", "[")))]
        headings.append(tuple(dict.fromkeys(_filled(names))))
    return headings


def holds_table(lines: list[Line]) -> bool:
    """Whether a header can be found among these lines."""
    top = islice(((line, row) for line, row in lines if any(row)), 2 * _TITLE_ROWS)
    return _find_header(_tidy(list(top))) is not None


def find_frame(raw: list[Line], reading: Reading, separator: str = "") -> Frame:
    """The table among a file's lines. Raises InputError if there is none."""
    lines, tags = hxl.without_tags(_tidy(raw))
    if not lines:
        raise reading.error("the file is empty", "It needs a header row and rows of data.", 1)
    if header := _find_header(lines):
        end = _header_end(lines, header)
    else:
        header = _likely_header(lines, reading)
        end = header.position + 1
    start = _header_start(lines, header)
    header_line, _ = lines[header.position]
    if start:
        start_line, _ = lines[start]
        reading.note(f"Skipped the title above line {start_line}.")
    levels = [row for _, row in lines[start:end]]
    # A repeated header comes from files that were joined.
    rows = [(line, row) for line, row in lines[end:] if row not in levels and not _annotates(row)]
    if not rows:
        raise reading.error("there are no rows below the header", "Add the data.", header_line)
    width = max(map(len, levels))
    reading.limit(width * len(rows), MAX_CELLS, "cells")
    _fit_to_width(rows, width, separator, reading)
    return Frame(
        headings=hxl.tagged(_headings(levels, width), tags),
        rows=rows,
        header_line=header_line,
        separator=separator,
        across=header.period_column is None,
        title=" ".join(cell for _, row in lines[:start] for cell in _filled(row)),
    )


def _fit_to_width(rows: list[Line], width: int, separator: str, reading: Reading) -> None:
    """Pad or cut each row in place. Text beyond the header can go, but a number cannot."""
    for line, row in rows:
        if len(row) == width:
            continue
        if any(map(is_number, row[width:])):
            if separator:
                mend = "Put quotation marks round a name or number that holds the separator."
            else:
                mend = "Give every column a heading."
            raise reading.error(
                f"the row has {len(row)} cells and the header has {width}", mend, line
            )
        row[:] = (row + [""] * (width - len(row)))[:width]
