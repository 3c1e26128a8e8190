"""Numbers as people write them: 5 747 585, 1.234,5, `NA`, or 120 [90-160]."""

import re
from dataclasses import dataclass
from functools import lru_cache

from malariafit.read.cells.words import fold

BLANKS = frozenset(("", "-", "--"))
_MISSING = BLANKS | {
    *("na", "n/a", "#n/a", "n.a.", "<na>", "nan", "null", "none", "nd", "n/d", "n.d.", "nr"),
    *(".", "..", "...", "no data", "missing", "not available", "not reported", "\\n"),
}
_RANGE = re.compile(
    r"(.+?) ?[\[(] ?(?:(?:95 ?% ?)?(?:ci|ic) ?:? ?)?(\d.*?) ?(?:-|to|a|;|, ) ?(\d.*?) ?[\])]"
)
# Any run of signs that are not a unit or a part of a number, or else a raised or bracketed letter.
_SIGN = r"""(?:[^\w\s.,()\[\]"%‰°$€£<>=/]|[¹²³⁰⁴-⁹ᵃ-ᶿ])"""
_FOOTNOTE = re.compile(rf"(?<=[\d%])\s?(?:{_SIGN}(?:{_SIGN}|,)*|\^\w|\[\w\]|\([a-z*]\))$")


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


def _bare_number(text: str, decimal: str) -> float | None:
    text = text.strip(" %")
    if not _SPELLINGS[decimal].fullmatch(text):
        return None
    digits = re.sub("[, ']" if decimal == "point" else "[. ']", "", text)
    return float(digits.replace(",", "."))


@lru_cache(maxsize=2**16)
def parse_number(cell: str, decimal: str) -> Number | None:
    """The number in a cell whose `decimal` mark is `point` or `comma`, if it holds one."""
    # ="123" and '123 are how exports keep a spreadsheet from reformatting a cell.
    unquoted = re.sub(r"""^(?:="(.*)"|'(.*))$""", r"\1\2", cell)
    text = fold(_FOOTNOTE.sub("", unquoted))
    ranged = _RANGE.fullmatch(text) if len(text) < 100 else None
    if not ranged:
        value = _bare_number(text, decimal)
        return None if value is None else Number(value)
    value, lower, upper = (_bare_number(part, decimal) for part in ranged.groups())
    if value is None or lower is None or upper is None:
        return None
    return Number(value, lower, upper)


def has_footnote(cell: str) -> bool:
    """Whether a mark follows the number in a cell."""
    return bool(_FOOTNOTE.search(cell))


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark. 15+ is an age, unless among numbers."""
    if cell.endswith(("+", "-")):
        return False
    return parse_number(cell, "point") is not None or parse_number(cell, "comma") is not None
