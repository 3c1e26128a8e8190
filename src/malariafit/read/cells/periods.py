"""The spellings of one period: 2014, 201401, 2024W8, janv. 2014, T1 2014, a date or a range."""

import re
from calendar import monthrange
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from malariafit.read.cells.month_names import ETHIOPIAN, MONTHS
from malariafit.read.cells.words import fold

_ORDINALS = {
    name: str(n)
    for n, names in enumerate(
        ("first premier", "second deuxieme", "third troisieme", "fourth quatrieme"), 1
    )
    for name in names.split()
}
_UNITS = {
    word: unit
    for unit, names in {
        "Q": "q t qtr quarter trim trimestre",
        "W": "w wk week epiweek ew sem se semaine semana",
        "M": "m month mois",
        "H": "h semester semestre",
        "S": "s",
    }.items()
    for word in names.split()
}
_FILLERS = frozenset(("of", "de", "du", "year", "annee", "epi", "st", "nd", "rd", "th", "er", "e"))
_FILLERS |= {"eme", "ere", "yr"}
# Days from Monday to the first day of each of DHIS2's other weeks.
_WEEK_STARTS = {"wedw": 2, "thuw": 3, "satw": 5, "sunw": 6}
_CLOCK = re.compile(r"[t ] ?(\d\d?):(\d\d)(?::[\d.]+)? ?([ap]m)? ?(z|utc|[+-]\d\d:?\d*)?$")
_BETWEEN = re.compile(r" (?:-|to|au|a) |\.\.|--|[-/_]")
# A household survey, as the DHS Program's STATcompiler names it.
_SURVEY = re.compile(r"(\d{4})(?:-(\d\d)?(\d\d))? (?:dhs|mis|ais|mics|eds|eip)")
# The Ethiopian calendar has the Coptic one's months, and counts its years from this much earlier.
_COPTIC_LAG = 276
_YEARS = range(1900, 2101)


class Period(NamedTuple):
    """`end` is inclusive."""

    start: date
    end: date

    @property
    def days(self) -> int:
        """Its length, with both ends counted."""
        return (self.end - self.start).days + 1


def months(year: int, month: int, count: int = 1) -> Period:
    """The `count` whole months that start with this one."""
    last_year, last = divmod(12 * year + month - 1 + count - 1, 12)
    end = date(last_year, last + 1, monthrange(last_year, last + 1)[1])
    return Period(date(year, month, 1), end)


def ethiopian(year: int, month: int, count: int = 1) -> Period:
    """The `count` Ethiopian months that start with this one. The 13th has five or six days."""
    from convertdate import coptic

    later, after = divmod(month - 1 + count, 13)
    start, end = (
        date(*coptic.to_gregorian(own - _COPTIC_LAG, number, 1))
        for own, number in ((year, month), (year + later, after + 1))
    )
    return Period(start, end - timedelta(1))


def _week(year: int, number: int, first_day: int = 0) -> Period:
    """Week 1 is the one that holds 4 January, as in ISO 8601."""
    fourth = date(year, 1, 4)
    start = fourth + timedelta(7 * (number - 1) - (fourth.weekday() - first_day) % 7)
    if (start + timedelta(3)).year != year:
        raise ValueError("no such week")
    return Period(start, start + timedelta(6))


def _day(year: int, month: int, day: int) -> Period:
    return Period(date(year, month, day), date(year, month, day))


def _short_year(year: int) -> int:
    return year + (2000 if year < 70 else 1900)


def _tokens(text: str) -> tuple[str, list[int]]:
    """The shape of `text`, a letter for each word or number, and the numbers in it.

    Y is a year, n a small number, N a month's name, E an Ethiopian one's, and Q, W, M, H and S are
    units.
    """
    shape = ""
    numbers: list[int] = []
    for token in re.findall(r"\d+|[^\W\d_]+|[^-/.,_' ]", text):
        token = _ORDINALS.get(token, token)
        if token in MONTHS:
            shape, numbers = shape + "N", [*numbers, MONTHS[token]]
        elif token in ETHIOPIAN:
            shape, numbers = shape + "E", [*numbers, ETHIOPIAN[token]]
        elif token.isdecimal() and (len(token) <= 2 or int(token) in _YEARS):
            shape, numbers = shape + ("n" if len(token) <= 2 else "Y"), [*numbers, int(token)]
        elif token not in _FILLERS:
            shape += _UNITS.get(token, "?")
    return shape, numbers


def _compact(text: str) -> Period | None:
    """DHIS2's identifiers that are not just a year, a unit and a number."""
    if found := re.fullmatch(r"(\d{4})(april|nov)([sq])([1-4])", text):
        # A year that starts in November is named for the one in which it ends.
        length, first = 6 if found[3] == "s" else 3, 4 if found[2] == "april" else -1
        year, month = divmod(12 * int(found[1]) + first - 1 + length * (int(found[4]) - 1), 12)
        return months(year, month + 1, length) if length * int(found[4]) <= 12 else None
    if found := _SURVEY.fullmatch(text):
        return months(
            int(found[1]), 1, 12 * (1 + (int(found[3] or found[1]) - int(found[1])) % 100)
        )
    if not (found := re.fullmatch(r"((?:19|20)\d\d)(\d\d|[a-z]{3,5})(\d\d?|b)?", text)):
        return None
    year, middle, last = int(found[1]), found[2], found[3]
    if middle.isdecimal():
        if last == "b":
            return months(year, 2 * int(middle) - 1, 2)
        if last is None:
            return months(year, int(middle))
        return _day(year, int(middle), int(last)) if len(last) == 2 else None
    if middle in _WEEK_STARTS and last:
        return _week(year, int(last), _WEEK_STARTS[middle])
    if middle == "biw" and last:
        # The second week of a 27th is the next year's first.
        start = _week(year, 2 * int(last) - 1).start
        return Period(start, start + timedelta(6 if last == "27" else 13))
    return None


def _single(text: str, day_first: bool) -> Period | None:
    if compact := _compact(text):
        return compact
    shape, numbers = _tokens(text)
    if re.fullmatch("Y[QWMHS]n|[QWMHS]nY|n[QWMHS]Y|Yn[QWMHS]", shape):
        year, number, unit = max(numbers), min(numbers), shape.strip("Yn")
        if unit == "W" or (unit == "S" and number > 2):
            return _week(year, number)
        length = {"Q": 3, "M": 1, "H": 6, "S": 6}[unit]
        return months(year, length * (number - 1) + 1, length)
    match shape, numbers:
        case "Y", [year] if not text.startswith("-"):
            return months(year, 1, 12)
        case ("YN", [year, month]) | ("NY" | "nY", [month, year]):
            return None if re.fullmatch(r"\d+[., ]\d+", text) else months(year, month)
        case "Yn", [year, month] if not re.fullmatch(r"\d+[.,]\d", text):
            # A spreadsheet turns 2014.10 into 2014.1, so that spelling cannot be trusted.
            return months(year, month)
        case "Nn", [month, year] if re.search(r"\d\d$", text):
            return months(_short_year(year), month)
        case "nN", [year, month] if re.match(r"\d\d-", text):
            return months(_short_year(year), month)
        case ("Ynn" | "YNn", [year, month, day]) | ("nNY", [day, month, year]):
            return _day(year, month, day)
        case "NnY", [month, day, year]:
            return _day(year, month, day)
        case "nNn", [day, month, year]:
            return _day(_short_year(year), month, day)
        case "nnY" | "nnn", [one, two, year] if re.fullmatch(r"\d+([-/.])\d+\1\d\d+", text):
            day, month = (one, two) if day_first else (two, one)
            return _day(year if year > 99 else _short_year(year), month, day)
        case ("YE", [year, month]) | ("EY", [month, year]):
            return ethiopian(year, month)
        case "EEY", [first, last, year]:
            return ethiopian(year - (last < first), first, (last - first) % 13 + 1)
        case "NNY", [first, last, year]:
            return months(year - (last < first), first, (last - first) % 12 + 1)
    return None


def _valid(text: str, day_first: bool) -> Period | None:
    try:
        return _single(text.strip(), day_first)
    except ValueError:
        return None


@lru_cache(maxsize=2**16)
def parse(cell: str, day_first: bool = True) -> Period | None:
    """The period that `cell` names. A date alone is one day long: its column says what it means."""
    if len(cell) > 70 or not re.search(r"\d\d", cell):
        return None
    text = re.sub(r"""^(?:="|'|du |from )|(?:"|\.0+|,0|\*+| ?\[yr\d+\])$""", "", fold(cell))
    if clock := _CLOCK.search(text):
        day = _valid(text[: clock.start()], day_first)
        # Local midnight, exported in UTC, falls on the evening before.
        if day and clock[4] in ("z", "utc", "+00:00") and int(clock[1]) > 17 and clock[2] != "59":
            return Period(day.start + timedelta(1), day.end + timedelta(1))
        return day
    if period := _valid(text, day_first):
        return period
    # DHIS2 names a week by its number and then its dates.
    text = re.sub(r"^(?:week|semaine|w) ?\d+ (?=\d{4}-)", "", text)
    for mark in _BETWEEN.finditer(text):
        first, last = _valid(text[: mark.start()], day_first), _valid(text[mark.end() :], day_first)
        # 2014/2015 is a season or a financial year, whose first month is not given.
        if first and last and first <= last and not (first.days > 360 and mark[0] == "/"):
            return Period(first.start, last.end)
    return None


def is_period(cell: str) -> bool:
    """Whether a cell names a period, in either order of day and month."""
    return parse(cell) is not None or parse(cell, False) is not None


def is_part_of_year(cell: str) -> bool:
    """Whether `cell` is a month, quarter or week with no year: Jan, Q1, Week 8."""
    return len(cell) < 20 and bool(re.fullmatch("[NE]|[QWMS]n|n[QW]", _tokens(fold(cell))[0]))


def numbered(cell: str) -> tuple[str, int, int] | None:
    """The unit, year and number of a week (W), month (M), Ethiopian month (E) or quarter (Q) that
    is given so, whether or not that year has it."""
    shape, numbers = _tokens(fold(cell))
    if re.fullmatch("Y[QWM]n|[QWM]nY|n[QWM]Y|Yn[QWM]|[NE]Y|Y[NE]", shape):
        return shape.strip("Yn").replace("N", "M"), max(numbers), min(numbers)
    return None


def is_ethiopian(cell: str) -> bool:
    """Whether `cell` names an Ethiopian month, with or without its year."""
    return len(cell) < 40 and bool(re.fullmatch("EE?Y?|YE", _tokens(fold(cell))[0]))


def split_heading(heading: str) -> tuple[str, str] | None:
    """The period in a heading such as `Population 2010`, and the rest of the heading."""
    if is_period(heading):
        return heading, ""
    if prefixed := re.fullmatch(r"([A-Za-z]+)((?:19|20)\d\d)", heading):
        return prefixed[2], "" if len(prefixed[1]) == 1 else prefixed[1]
    cuts = list(re.finditer(r"[ _|.(]+", heading))
    options = [(heading[cut.end() :].rstrip(")"), heading[: cut.start()]) for cut in cuts]
    options += [(heading[: cut.start()], heading[cut.end() :]) for cut in reversed(cuts)]
    return next((o for o in options if re.search(r"\d{4}", o[0]) and is_period(o[0])), None)
