"""Whole columns of numbers: their decimal mark, their blanks and their faults."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from malariafit.read.cells.numbers import (
    BLANKS,
    Number,
    has_footnote,
    is_missing,
    is_number,
    parse_number,
)
from malariafit.read.cells.words import fold, listed
from malariafit.read.reading import Line, Reading, Typed

_LARGEST = 1e15


@dataclass(frozen=True)
class Figures:
    """One column's values, with NaN where one is missing. The other fields are by position."""

    values: list[float]
    blanks: set[int] = field(default_factory=set)  # empty, and not marked as unknown
    ranges: dict[int, Number] = field(default_factory=dict)


def read_figures(
    rows: Sequence[Line],
    headings: Mapping[int, str],
    separator: str,
    reading: Reading,
    *,
    counts: bool,
    scaled: bool = False,
) -> dict[int, Figures]:
    """The numbers in each of the columns in `headings`. `counts` cannot be negative, and are
    likely to be integers unless they are `scaled`."""
    # Most cells are bare digits, which are read at once. Only the rest are parsed.
    columns = {n: Figures(_bare_digits(rows, n)) for n in headings}
    unread = [
        (n, position, rows[position])
        for n, figures in columns.items()
        for position, value in enumerate(figures.values)
        if math.isnan(value)
    ]
    unread_cells = ((line, row[n]) for n, _, (line, row) in unread)
    decimal = reading.source.decimal or _decimal_mark(
        unread_cells, separator, reading, integers=counts and not scaled
    )
    marked_unknown = 0
    footnoted = []
    for n, position, (line, row) in unread:
        cell = row[n]
        figures = columns[n]
        if is_missing(cell):
            if fold(cell) in BLANKS:
                figures.blanks.add(position)
                figures.values[position] = 0.0 if reading.source.blank == "zero" else math.nan
            else:
                marked_unknown += 1
            continue
        number = parse_number(cell, "point" if isinstance(cell, Typed) else decimal)
        if number is None or abs(number.value) > _LARGEST:
            cause = f"'{cell[:60]}' in column '{headings[n]}' is not a number"
            raise reading.error(cause, _mend(cell, decimal), line)
        if counts and number.value < 0:
            cause = f"'{cell}' in column '{headings[n]}' is negative, which a count cannot be"
            raise reading.error(cause, "Correct it, or leave the cell empty if unknown.", line)
        figures.values[position] = number.value
        if number.lower is not None:
            figures.ranges[position] = number
        if not cell[-1].isdecimal() and has_footnote(cell):
            footnoted.append(cell)
    if footnoted:
        reading.note(f"Footnote marks are dropped from the numbers {listed(footnoted, 3)}.")
    _note_assumptions(columns, headings, marked_unknown, reading)
    return columns


def _bare_digits(rows: Sequence[Line], column: int) -> list[float]:
    """The value of each cell that has only digits, and NaN for any other."""
    cells = [row[column] for _, row in rows]
    return [float(cell) if cell.isdecimal() and len(cell) < 16 else math.nan for cell in cells]


def _decimal_mark(
    cells: Iterable[tuple[int, str]], separator: str, reading: Reading, *, integers: bool
) -> str:
    """The decimal mark that the cells show, or else that their file and their kind imply. Only a
    survey's range is used, so any other can show the mark and cannot put it in doubt."""
    first_showing: dict[str, tuple[int, str]] = {}
    first_doubtful = None
    for line, cell in cells:
        if isinstance(cell, Typed) or not ("," in cell or "." in cell):
            continue
        with_point = parse_number(cell, "point")
        with_comma = parse_number(cell, "comma")
        if with_point and with_comma:
            if with_point.value != with_comma.value or reading.role == "survey":
                first_doubtful = first_doubtful or (line, cell)
        elif with_point or with_comma:
            first_showing.setdefault("point" if with_point else "comma", (line, cell))
    if len(first_showing) == 2:
        (earlier_line, earlier), (line, cell) = sorted(first_showing.values())
        cause = f"'{cell}' and '{earlier}' (line {earlier_line}) have different decimal marks"
        raise reading.error(cause, "Write all the numbers one way.", line)
    if first_showing:
        return next(iter(first_showing))
    if not first_doubtful:
        return "point"
    line, cell = first_doubtful
    return _implied_mark(cell, line, separator, reading, integers=integers)


def _implied_mark(cell: str, line: int, separator: str, reading: Reading, *, integers: bool) -> str:
    """For a cell such as 1.234: the mark that goes with the file's separator, if that gives the
    kind of number that is expected."""
    decimal = "comma" if separator == ";" else "point"
    if integers:
        gives_integer = "point" if "," in cell else "comma"
        settled = decimal == gives_integer
    else:
        settled = decimal == "point" and "," not in cell
    if not settled:
        mend = "Set `decimal: point` or `decimal: comma`."
        raise reading.error(f"the mark in '{cell}' may be for thousands or decimals", mend, line)
    meaning = "thousands" if integers else "decimals"
    reading.note(f"The mark in '{cell}' is read as for {meaning}. If it is not, set `decimal`.")
    return decimal


def _note_assumptions(
    columns: Mapping[int, Figures],
    headings: Mapping[int, str],
    marked_unknown: int,
    reading: Reading,
) -> None:
    of = f" of '{next(iter(headings.values()))}'" if len(headings) == 1 else ""
    blanks = sum(len(figures.blanks) for figures in columns.values())
    if blanks and reading.source.blank == "zero":
        reading.note(f"Blank cells{of} read as zero: {blanks:,}.")
    elif blanks and reading.source.blank is None:
        reading.note(f"Blank cells{of} read as missing: {blanks:,}. `blank: zero` reads them as 0.")
    if marked_unknown:
        reading.note(f"Cells{of} marked NA or the like, read as missing: {marked_unknown:,}.")
    if any(figures.ranges for figures in columns.values()):
        reading.note("Where a range in brackets follows a number, the value is the number.")


def _mend(cell: str, decimal: str) -> str:
    if cell.startswith("="):
        return "The formula has no saved result: open the file in a spreadsheet and save it."
    if is_number(cell) and not parse_number(cell, decimal):
        return f"It does not fit `decimal: {decimal}`."
    return "Write a number, or leave the cell empty if it is unknown."
