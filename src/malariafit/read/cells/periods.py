"""The spellings of one period: 2014, 201401, 2024W8, janv. 2014, T1 2014, a date or a range."""

import re
from calendar import monthrange
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from malariafit.read.cells.period_words import tokens
from malariafit.read.cells.words import fold

# Days from Monday to the first day of each of DHIS2's other weeks.
_WEEK_STARTS = {"wedw": 2, "thuw": 3, "satw": 5, "sunw": 6}
_CLOCK = re.compile(
    r"[t ] ?(?P<hour>\d\d?):(?P<minute>\d\d)(?::[\d.]+)? ?(?:[ap]m)? ?"
    r"(?P<zone>z|utc|[+-]\d\d:?\d*)?$"
)
_BETWEEN = re.compile(r" (?:-|to|au|a) |\.\.|--|[-/_]")
# A household survey, as the DHS Program's STATcompiler names it.
_SURVEY = re.compile(r"(?P<first>\d{4})(?:-(?:\d\d)?(?P<last>\d\d))? (?:dhs|mis|ais|mics|eds|eip)")
# The Ethiopian calendar has the Coptic one's months, and counts its years from this much earlier.
_COPTIC_LAG = 276


class Period(NamedTuple):
    """`end` is inclusive."""

    start: date
    end: date

    @property
    def days(self) -> int:
        """Its length, with both ends counted."""
        return (self.end - self.start).days + 1


class DatedHeading(NamedTuple):
    """A heading such as `Population 2010`, in its two parts."""

    period: str
    measure: str  # the rest, which may be empty


def months(year: int, month: int, count: int = 1) -> Period:
    """The `count` whole months that start with this one."""
    last_year, months_before = divmod(12 * year + month - 1 + count - 1, 12)
    last_month = months_before + 1
    _, last_day = monthrange(last_year, last_month)
    return Period(date(year, month, 1), date(last_year, last_month, last_day))


def months_from(year: int, first: int, count: int) -> Period:
    """As `months`, but `first` can lie outside 1 to 12: 0 is the December before `year`."""
    year, months_before = divmod(12 * year + first - 1, 12)
    return months(year, months_before + 1, count)


def ethiopian(year: int, month: int, count: int = 1) -> Period:
    """The `count` Ethiopian months that start with this one. The 13th has five or six days."""
    years_later, months_before = divmod(month - 1 + count, 13)
    start = _ethiopian_first_day(year, month)
    next_start = _ethiopian_first_day(year + years_later, months_before + 1)
    return Period(start, next_start - timedelta(1))


def _ethiopian_first_day(year: int, month: int) -> date:
    from convertdate import coptic

    return date(*coptic.to_gregorian(year - _COPTIC_LAG, month, 1))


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


def _compact(text: str) -> Period | None:
    """DHIS2's identifiers that are not just a year, a unit and a number, and a survey's name."""
    if financial := re.fullmatch(r"(\d{4})(april|nov)([sq])([1-4])", text):
        year_text, month_name, unit, number = financial.groups()
        length = 6 if unit == "s" else 3
        if length * int(number) > 12:
            return None
        # A year that starts in November is named for the one in which it ends.
        first = 4 if month_name == "april" else -1
        return months_from(int(year_text), first + length * (int(number) - 1), length)
    if survey := _SURVEY.fullmatch(text):
        year = int(survey["first"])
        further_years = (int(survey["last"] or year) - year) % 100
        return months(year, 1, 12 * (1 + further_years))
    identifier = re.fullmatch(r"((?:19|20)\d\d)(\d\d|[a-z]{3,5})(\d\d?|b)?", text)
    if not identifier:
        return None
    year_text, middle, last = identifier.groups()
    year = int(year_text)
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
    """A period that is not a range. Raises ValueError if the calendar does not have it."""
    if compact := _compact(text):
        return compact
    shape, numbers = tokens(text)
    if re.fullmatch("Y[QWMHS]n|[QWMHS]nY|n[QWMHS]Y|Yn[QWMHS]", shape):
        year = max(numbers)
        number = min(numbers)
        unit = shape.strip("Yn")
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
            first_year = year - 1 if last < first else year
            return ethiopian(first_year, first, (last - first) % 13 + 1)
        case "NNY", [first, last, year]:
            first_year = year - 1 if last < first else year
            return months(first_year, first, (last - first) % 12 + 1)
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
        if day and _is_local_midnight(clock):
            return Period(day.start + timedelta(1), day.end + timedelta(1))
        return day
    return _valid(text, day_first) or _span(text, day_first)


def _is_local_midnight(clock: re.Match[str]) -> bool:
    """Local midnight, exported in UTC, falls on the evening before."""
    in_utc = clock["zone"] in ("z", "utc", "+00:00")
    return in_utc and int(clock["hour"]) > 17 and clock["minute"] != "59"


def _span(text: str, day_first: bool) -> Period | None:
    """From one period to another."""
    # DHIS2 names a week by its number and then its dates.
    text = re.sub(r"^(?:week|semaine|w) ?\d+ (?=\d{4}-)", "", text)
    for mark in _BETWEEN.finditer(text):
        first = _valid(text[: mark.start()], day_first)
        last = _valid(text[mark.end() :], day_first)
        # 2014/2015 is a season or a financial year, whose first month is not given.
        if first and last and first <= last and not (first.days > 360 and mark[0] == "/"):
            return Period(first.start, last.end)
    return None


def is_period(cell: str) -> bool:
    """Whether a cell names a period, in either order of day and month."""
    return parse(cell) is not None or parse(cell, day_first=False) is not None


def split_heading(heading: str) -> DatedHeading | None:
    """The longest period that ends a heading, or else that starts it, and the rest."""
    if is_period(heading):
        return DatedHeading(heading, "")
    if prefixed := re.fullmatch(r"([A-Za-z]+)((?:19|20)\d\d)", heading):
        prefix, year = prefixed.groups()
        return DatedHeading(year, "" if len(prefix) == 1 else prefix)
    cuts = list(re.finditer(r"[ _|.(]+", heading))
    options = [(heading[cut.end() :].rstrip(")"), heading[: cut.start()]) for cut in cuts]
    options += [(heading[: cut.start()], heading[cut.end() :]) for cut in reversed(cuts)]
    for period, measure in options:
        if re.search(r"\d{4}", period) and is_period(period):
            return DatedHeading(period, measure)
    return None
