"""The words and numbers of a period's name, and what they tell before it is given dates."""

import re
from typing import NamedTuple

from malariafit.read.cells import words as w
from malariafit.read.cells.month_names import ETHIOPIAN, MONTHS

_ORDINAL_NAMES = ("first premier", "second deuxieme", "third troisieme", "fourth quatrieme")
_ORDINALS = {name: str(n) for n, names in enumerate(_ORDINAL_NAMES, 1) for name in names.split()}
_UNIT_NAMES = {
    "Q": "q t qtr quarter trim trimestre",
    "W": "w wk week epiweek ew sem se semaine semana",
    "M": "m month mois",
    "H": "h semester semestre",
    "S": "s",
}
_UNITS = {name: unit for unit, names in _UNIT_NAMES.items() for name in names.split()}
_FILLERS = frozenset(("of", "de", "du", "year", "annee", "yr", "epi"))
_FILLERS |= {"st", "nd", "rd", "th", "er", "e", "eme", "ere"}
_YEARS = range(1900, 2101)
# The unit of a column's bare numbers, by the key of its heading.
HEADING_UNITS = (
    dict.fromkeys(w.WEEK, "W") | dict.fromkeys(w.MONTH, "M") | dict.fromkeys(w.QUARTER, "Q")
)


class PeriodTokens(NamedTuple):
    """`shape` has a letter for each word or number: `week 8 of 2014` is WnY, with 8 and 2014.

    Y is a year, n a small number, N a month's name, E an Ethiopian one's, and ? an unknown word.
    The units are Q, W, M and H, for a quarter, week, month and half-year, and S for either a
    half-year or a French week.
    """

    shape: str
    numbers: list[int]


class NumberedPeriod(NamedTuple):
    unit: str  # Y, Q, M, W, or E for an Ethiopian month
    year: int
    number: int


def tokens(text: str) -> PeriodTokens:
    """Those of folded `text`."""
    shape = ""
    numbers = []
    for token in re.findall(r"\d+|[^\W\d_]+|[^-/.,_' ]", text):
        token = _ORDINALS.get(token, token)
        if token in MONTHS:
            shape += "N"
            numbers.append(MONTHS[token])
        elif token in ETHIOPIAN:
            shape += "E"
            numbers.append(ETHIOPIAN[token])
        elif token.isdecimal() and (len(token) <= 2 or int(token) in _YEARS):
            shape += "n" if len(token) <= 2 else "Y"
            numbers.append(int(token))
        elif token not in _FILLERS:
            shape += _UNITS.get(token, "?")
    return PeriodTokens(shape, numbers)


def is_part_of_year(cell: str) -> bool:
    """Whether `cell` is a month, quarter or week with no year: Jan, Q1, Week 8."""
    return len(cell) < 20 and bool(re.fullmatch("[NE]|[QWMS]n|n[QW]", tokens(w.fold(cell)).shape))


def is_ethiopian(cell: str) -> bool:
    """Whether `cell` names an Ethiopian month, with or without its year."""
    return len(cell) < 40 and bool(re.fullmatch("EE?Y?|YE", tokens(w.fold(cell)).shape))


def numbered(cell: str) -> NumberedPeriod | None:
    """A week, month or quarter that is given by its year and its number or name, whether or not
    that year has it."""
    shape, numbers = tokens(w.fold(cell))
    if not re.fullmatch("Y[QWM]n|[QWM]nY|n[QWM]Y|Yn[QWM]|[NE]Y|Y[NE]", shape):
        return None
    unit = shape.strip("Yn").replace("N", "M")
    return NumberedPeriod(unit, year=max(numbers), number=min(numbers))


def with_unit(cell: str, heading_key: str) -> str:
    """A bare number with the letter of its heading's unit before it, such as M3."""
    number = re.fullmatch(r"(\d\d?)(?:[.,]0+)?", cell)
    return f"{HEADING_UNITS.get(heading_key, 'M')}{number[1]}" if number else cell
