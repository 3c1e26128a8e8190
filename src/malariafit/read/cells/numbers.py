"""Numbers as people write them: 5 747 585, 1.234,5, `NA`, or 120 [90-160]."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from malariafit.read.cells.words import fold
from malariafit.read.reading import Reading, Typed

BLANKS = frozenset(("", "-", "--"))
_MISSING = BLANKS | {
    *("na", "n/a", "#n/a", "n.a.", "<na>", "nan", "null", "none", "nd", "n/d", "n.d.", "nr"),
    *(".", "..", "...", "no data", "missing", "not available", "not reported", "\\n"),
}
_RANGE = re.compile(r"(.+?) ?[\[(] ?(\d.*?) ?(?:-|to|a|;|, ) ?(\d.*?) ?[\])]")
_FOOTNOTE = re.compile(r"(?<=\d)\s?(?:[*†‡%¹²³⁰⁴-⁹]+|\[\w\]|\([a-z]\))$")
_LARGEST = 1e15

Cell = tuple[int, str, str]
"""A line, the text on it, and the heading of its column."""


def _spelling(decimal: str, group: str) -> re.Pattern[str]:
    # The second form is the Indian one: 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:{decimal}\d*)?|{decimal}\d+)(?:e[+-]?\d+)?")


_SPELLINGS = {"point": _spelling(r"\.", ","), "comma": _spelling(",", r"\.")}


@dataclass(frozen=True, slots=True)
class Number:
    """A cell's value (NaN if missing), and the range in brackets after it if there is one."""

    value: float
    lower: float | None = None
    upper: float | None = None


def is_missing(cell: str) -> bool:
    """Whether a cell is one of the ways to write that there is no value."""
    return fold(cell) in _MISSING


def _plain(text: str, decimal: str) -> float | None:
    if not _SPELLINGS[decimal].fullmatch(text := text.strip(" %")):
        return None
    digits = re.sub("[, ']" if decimal == "point" else "[. ']", "", text)
    return float(digits.replace(",", "."))


@lru_cache(maxsize=2**16)
def _parse(cell: str, decimal: str) -> Number | None:
    # ="123" and '123 are how exports keep a spreadsheet from reformatting a cell.
    text = fold(_FOOTNOTE.sub("", re.sub(r"""^(?:="(.*)"|'(.*))$""", r"\1\2", cell)))
    ranged = _RANGE.fullmatch(text) if len(text) < 100 else None
    parts = [_plain(part, decimal) for part in (ranged.groups() if ranged else [text])]
    numbers = [part for part in parts if part is not None]
    return Number(*numbers) if len(numbers) == len(parts) else None


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return _parse(cell, "point") is not None or _parse(cell, "comma") is not None


def _decimal_mark(cells: Sequence[Cell], separator: str, counts: bool, reading: Reading) -> str:
    """The decimal mark that the cells show, or else that their file and their kind imply."""
    shown: dict[str, tuple[int, str]] = {}
    doubtful = None
    for line, cell, _ in cells:
        if isinstance(cell, Typed) or not ("," in cell or "." in cell):
            continue
        point, comma = _parse(cell, "point"), _parse(cell, "comma")
        if point and comma:
            doubtful = doubtful or (line, cell)
        elif point or comma:
            shown.setdefault("point" if point else "comma", (line, cell))
    mend = "Set `decimal: point` or `decimal: comma`."
    if len(shown) == 2:
        (first, one), (line, other) = sorted(shown.values())
        cause = f"'{other}' and '{one}' (line {first}) have different decimal marks"
        raise reading.error(cause, "Write all the numbers one way.", line)
    if shown or not doubtful:
        return next(iter(shown), "point")
    line, cell = doubtful
    usual = "comma" if separator == ";" else "point"
    whole = "point" if "," in cell else "comma"
    if usual != whole if counts else (usual, whole) != ("point", "comma"):
        raise reading.error(f"the mark in '{cell}' may be for thousands or decimals", mend, line)
    meaning = "thousands" if counts else "decimals"
    reading.note(f"The mark in '{cell}' is read as for {meaning}. If it is not, set `decimal`.")
    return usual


def read_numbers(
    cells: Sequence[Cell], separator: str, counts: bool, reading: Reading
) -> list[Number]:
    """The numbers in `cells`. `counts` cannot be negative."""
    decimal = reading.source.decimal or _decimal_mark(cells, separator, counts, reading)
    zero, missing = Number(0.0), Number(math.nan)
    numbers, blanks, marks = [], 0, 0
    for line, cell, heading in cells:
        if is_missing(cell):
            blank = fold(cell) in BLANKS
            blanks, marks = blanks + blank, marks + (not blank)
            numbers.append(zero if blank and reading.source.blank == "zero" else missing)
            continue
        number = _parse(cell, "point" if isinstance(cell, Typed) else decimal)
        if number is None or abs(number.value) > _LARGEST:
            cause = f"'{cell[:60]}' in column '{heading}' is not a number"
            raise reading.error(cause, _mend(cell, decimal), line)
        if counts and number.value < 0:
            cause = f"'{cell}' in column '{heading}' is negative, which a count cannot be"
            raise reading.error(cause, "Correct it, or leave the cell empty if unknown.", line)
        numbers.append(number)
    headings = {heading for _, _, heading in cells}
    of = f" of '{headings.pop()}'" if len(headings) == 1 else ""
    if blanks and reading.source.blank == "zero":
        reading.note(f"Blank cells{of} read as zero: {blanks:,}.")
    elif blanks and reading.source.blank is None:
        reading.note(f"Blank cells{of} read as missing: {blanks:,}. `blank: zero` reads them as 0.")
    if marks:
        reading.note(f"Cells{of} marked NA or the like, read as missing: {marks:,}.")
    if any(number.lower is not None for number in numbers):
        reading.note("Where a range in brackets follows a number, the value is the number.")
    return numbers


def _mend(cell: str, decimal: str) -> str:
    if cell.startswith("="):
        return "The formula has no saved result: open the file in a spreadsheet and save it."
    if is_number(cell) and not _parse(cell, decimal):
        return f"It does not fit `decimal: {decimal}`."
    return "Write a number, or leave the cell empty if it is unknown."
