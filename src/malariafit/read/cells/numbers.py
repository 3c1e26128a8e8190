"""Numbers as people write them: 5 747 585, 1.234,5, `NA`, or 120 [90-160]."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from malariafit.read.cells.words import fold
from malariafit.read.reading import Line, Reading, Typed

BLANKS = frozenset(("", "-", "--"))
_MISSING = BLANKS | {
    *("na", "n/a", "#n/a", "n.a.", "<na>", "nan", "null", "none", "nd", "n/d", "n.d.", "nr"),
    *(".", "..", "...", "no data", "missing", "not available", "not reported", "\\n"),
}
_RANGE = re.compile(r"(.+?) ?[\[(] ?(\d.*?) ?(?:-|to|a|;|, ) ?(\d.*?) ?[\])]")
_FOOTNOTE = re.compile(
    r"(?<=\d)\s?(?:[*†‡§¶#%¹²³⁰⁴-⁹ᵃ-ᶿ][*†‡§¶¹²³⁰⁴-⁹ᵃ-ᶿ,]*|\^\w|\[\w\]|\([a-z*]\))$"
)
_LARGEST = 1e15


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


def _decimal_mark(
    cells: Iterable[tuple[int, str]], separator: str, counts: bool, reading: Reading
) -> str:
    """The decimal mark that the cells show, or else that their file and their kind imply. Only a
    survey's range is used, so any other can show the mark and cannot put it in doubt."""
    shown: dict[str, tuple[int, str]] = {}
    doubtful = None
    for line, cell in cells:
        if isinstance(cell, Typed) or not ("," in cell or "." in cell):
            continue
        point, comma = _parse(cell, "point"), _parse(cell, "comma")
        if point and comma:
            if point.value != comma.value or reading.role == "survey":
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


@dataclass(frozen=True)
class Figures:
    """One column's values, with NaN where one is missing. The other fields are by position."""

    values: list[float]
    blanks: set[int] = field(default_factory=set)  # empty, and not marked as unknown
    ranges: dict[int, Number] = field(default_factory=dict)


def read_numbers(
    rows: Sequence[Line],
    headings: Mapping[int, str],
    separator: str,
    counts: bool,
    reading: Reading,
    scaled: bool = False,
) -> dict[int, Figures]:
    """The numbers in each of the columns in `headings`. `counts` cannot be negative, and are
    likely to be whole unless they are `scaled`."""
    found = {
        n: Figures(
            [float(c) if (c := r[n]).isdecimal() and len(c) < 16 else math.nan for _, r in rows]
        )
        for n in headings
    }
    others = [(n, at) for n, own in found.items() for at, v in enumerate(own.values) if v != v]
    cells = ((rows[at][0], rows[at][1][n]) for n, at in others)
    decimal, marks = (
        reading.source.decimal or _decimal_mark(cells, separator, counts and not scaled, reading),
        0,
    )
    for n, at in others:
        line, cell, own = rows[at][0], rows[at][1][n], found[n]
        if is_missing(cell):
            if fold(cell) in BLANKS:
                own.blanks.add(at)
                own.values[at] = 0.0 if reading.source.blank == "zero" else math.nan
            marks += at not in own.blanks
            continue
        number = _parse(cell, "point" if isinstance(cell, Typed) else decimal)
        if number is None or abs(number.value) > _LARGEST:
            cause = f"'{cell[:60]}' in column '{headings[n]}' is not a number"
            raise reading.error(cause, _mend(cell, decimal), line)
        if counts and number.value < 0:
            cause = f"'{cell}' in column '{headings[n]}' is negative, which a count cannot be"
            raise reading.error(cause, "Correct it, or leave the cell empty if unknown.", line)
        own.values[at] = number.value
        if number.lower is not None:
            own.ranges[at] = number
    of = f" of '{next(iter(headings.values()))}'" if len(headings) == 1 else ""
    if (
        blanks := sum(len(own.blanks) for own in found.values())
    ) and reading.source.blank == "zero":
        reading.note(f"Blank cells{of} read as zero: {blanks:,}.")
    elif blanks and reading.source.blank is None:
        reading.note(f"Blank cells{of} read as missing: {blanks:,}. `blank: zero` reads them as 0.")
    if marks:
        reading.note(f"Cells{of} marked NA or the like, read as missing: {marks:,}.")
    if any(own.ranges for own in found.values()):
        reading.note("Where a range in brackets follows a number, the value is the number.")
    return found


def _mend(cell: str, decimal: str) -> str:
    if cell.startswith("="):
        return "The formula has no saved result: open the file in a spreadsheet and save it."
    if is_number(cell) and not _parse(cell, decimal):
        return f"It does not fit `decimal: {decimal}`."
    return "Write a number, or leave the cell empty if it is unknown."
