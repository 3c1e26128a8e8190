"""A table's header and rows, found among titles, rules and empty rows."""

import re
from collections import Counter
from itertools import chain

from malariafit.errors import InputError
from malariafit.read.cells import words as w
from malariafit.read.cells.dates import is_serial
from malariafit.read.cells.numbers import is_missing, is_number
from malariafit.read.cells.periods import is_part_of_year, is_period, split_heading
from malariafit.read.reading import MAX_CELLS, Line, Reading, Typed
from malariafit.read.tables.frame import Frame, Heading

_TITLE_ROWS = 100
_ANNOTATION = re.compile(r"[-=_]+|#[a-zA-Z ].*|[(\[]\D*[)\]]|%|counts?|number|people|mm", re.I)
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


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
    return [line for line in lines if line[1]]


def _filled(row: list[str]) -> list[str]:
    return [cell for cell in row if cell]


def _periods_down(row: list[str], below: list[list[str]]) -> int | None:
    """The column of periods, if `row` is a header above one."""
    wide_enough = bool(below) and 2 * sum(len(r) <= len(row) for r in below) >= len(below)
    for n, heading in enumerate(row):
        named = w.heading_key(heading) in w.TIME
        if not named and (not wide_enough or any(map(_is_data, row))):
            continue
        cells = [r[n] for r in below if len(r) > n and r[n]]
        dated = sum(is_period(cell) or (named and is_serial(cell)) for cell in cells)
        # `Year,2014` above a table is a title, and `Month,2014,2015` has its periods across.
        if dated and 2 * dated >= len(cells) and sum(map(is_period, row)) == 0:
            if named or not _periods_across(below[0], below[1:]):
                return n
            if len(set(_filled(row))) == len(row) == len(below[0]) and not w.names_place(
                below[0][0]
            ):
                return n
    return None


def _is_data(cell: str) -> bool:
    return is_number(cell) or is_period(cell)


def _periods_across(row: list[str], below: list[list[str]]) -> bool:
    dated = [n for n, cell in enumerate(row) if cell and split_heading(cell)]
    others = [cell for n, cell in enumerate(row) if n not in dated]
    if not dated or not below or any(map(is_number, others)) or dated == [0] or len(row) < 2:
        return False
    if sum(map(is_part_of_year, below[0])) > 1:
        return True
    if len(dated) == 1 and not any(map(w.names_place, others)):
        return False
    # A merged heading over two or three columns leaves blanks after it.
    reach = len(row) + (dated[-1] - dated[-2] - 1 if len(dated) > 1 else 0)
    numbers = any(is_number(r[n]) for r in below for n in dated if n < len(r))
    return numbers and 2 * sum(len(r) <= reach for r in below) >= len(below)


def _find_header(lines: list[Line]) -> tuple[int, int | None] | None:
    """The header's row, and the column of periods (None if they run across)."""
    for n, (_, row) in enumerate(lines[:_TITLE_ROWS]):
        if len(row) < 2:
            continue
        below = [
            cells for _, cells in lines[n + 1 : n + 40] if len(cells) > 1 or _is_data(cells[0])
        ]
        column = _periods_down(row, below)
        named = column is not None and w.heading_key(row[column]) in w.TIME
        if not named and _periods_across(row, below):
            return n, None
        if column is not None:
            # A title with two cells can stand just above the real header.
            real = below[0]
            if named or not any(w.heading_key(cell) in w.TIME for cell in real):
                return n, column
    return None


def _likely_header(lines: list[Line], reading: Reading) -> int:
    """With no periods in sight, the first full row: later steps then say what is wrong."""
    width = Counter(len(row) for _, row in lines).most_common(1)[0][0]
    top = next(n for n, (_, row) in enumerate(lines) if len(row) >= width)
    if any(map(is_number, lines[top][1])):
        mend = "Start the table with a row of headings, such as location,period,cases."
        raise reading.error("no header row was found above rows of numbers", mend, lines[top][0])
    return top


def _annotates(row: list[str]) -> bool:
    """Whether `row` is a rule, a row of units, or the #tags of a humanitarian data set."""
    return not row[-1].isdecimal() and all(not c or _ANNOTATION.fullmatch(c) for c in row)


def _continues_header(row: list[str], above: list[str], column: int | None) -> bool:
    if any(map(is_number, row)) or len(row) < 2 or all(map(is_missing, row[1:])):
        return False
    if column is None:
        dated = [cell for cell, top in zip(row, above, strict=False) if top and split_heading(top)]
        if not row[0] and len(row) > len(above) and any(map(w.names_measure, row)):
            return True
        return all(is_part_of_year(cell) or w.names_measure(cell) for cell in dated) and bool(dated)
    cell = row[column] if column < len(row) else ""
    return not cell or w.heading_key(cell) in w.TIME


def _headings(levels: list[list[str]], width: int) -> list[Heading]:
    padded = [row + [""] * (width - len(row)) for row in levels]
    for row in padded[:-1]:
        for n in range(1, width):
            # A merged heading is saved in its first cell only.
            if not row[n] and padded[-1][n] and w.heading_key(row[n - 1]) not in w.TIME:
                row[n] = row[n - 1]
    # A second row that holds only units, such as (number), names nothing.
    return [
        tuple(dict.fromkeys(c for n, c in enumerate(column) if c and not (n and c[0] in "([")))
        for column in zip(*padded, strict=True)
    ]


def holds_table(lines: list[Line]) -> bool:
    """Whether a header can be found among these lines."""
    return _find_header(_tidy(lines)) is not None


def find_frame(raw: list[Line], separator: str, reading: Reading) -> Frame:
    """The table among a file's lines. Raises InputError if there is none."""
    lines = _tidy(raw)
    if not lines:
        raise reading.error("the file is empty", "It needs a header row and rows of data.", 1)
    found = _find_header(lines)
    top, column = found or (_likely_header(lines, reading), 0)
    header_line, header = lines[top]
    first, last = top, top + 1
    if top and lines[top - 1][0] == header_line - 1 and _filled(lines[top - 1][1][1:]):
        repeats = len(set(_filled(header))) < len(_filled(header))
        upper = lines[top - 1][1]
        if repeats or (column is None and not upper[0] and w.names_measure(" ".join(upper))):
            first -= 1
    while found and last < min(len(lines), top + 3):
        if not _continues_header(lines[last][1], header, column):
            break
        last += 1
    if first:
        reading.note(f"Skipped the title above line {lines[first][0]}.")
    levels = [row for _, row in lines[first:last]]
    # A repeated header comes from files that were joined.
    rows = [line for line in lines[last:] if line[1] not in levels and not _annotates(line[1])]
    if not rows:
        raise reading.error("there are no rows below the header", "Add the data.", header_line)
    width = max(map(len, levels))
    reading.limit(width * len(rows), MAX_CELLS, "cells")
    for line, row in rows:
        if len(row) != width:
            if any(map(is_number, row[width:])):
                raise _too_long(line, len(row), width, separator, reading)
            row[:] = (row + [""] * (width - len(row)))[:width]
    title = " ".join(cell for _, row in lines[:first] for cell in row if cell)
    return Frame(_headings(levels, width), rows, header_line, separator, column is None, [], title)


def _too_long(line: int, cells: int, width: int, separator: str, reading: Reading) -> InputError:
    mend = "Put quotation marks round a name or number that holds the separator."
    mend = mend if separator else "Give every column a heading."
    return reading.error(f"the row has {cells} cells and the header has {width}", mend, line)
