"""What only a whole column of periods can tell: day or month first, and what a date stands for."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from itertools import pairwise
from statistics import median_low

from malariafit.read.cells import calendars
from malariafit.read.cells.period_words import numbered
from malariafit.read.cells.periods import Period, months, parse
from malariafit.read.cells.roles import spaced
from malariafit.read.cells.words import fold, words
from malariafit.read.reading import Reading

_EXCEL_EPOCH = date(1899, 12, 30)
_CALENDARS = (
    calendars.ethiopian_periods,
    calendars.dhis2_financial,
    calendars.fiscal,
    calendars.sunday_weeks,
    calendars.decimal_years,
)
_ENDING = re.compile(r"(\w*(week|wk|period|date))?(end(ing|ed|date|dt|day)?|lastday)|fin|we|hasta")
_WEEK_WORD = re.compile(r"\w*(week|wk|semaine|semana|woche)\w*|sem|se|ew|kw|wiki|minggu")
_COMPACT_WEEK = r"((?:19|20)\d\d)[-/ _]?([0-4]\d|5[0-3])(?:\.0)?"
_MONTHS_IN = {"years": 12, "half-years": 6, "quarters": 3, "months": 1}
_SPELLINGS = "Write periods like 2014, 2014Q1, 2014-01, 2014W08 or 2014-01-01/2014-01-31."


def is_serial(cell: str) -> bool:
    """Whether `cell` could be a spreadsheet's day number, from 1982 to 2064."""
    return bool(re.fullmatch(r"[345]\d{4}(\.0+)?", cell))


def from_serial(cell: str) -> str:
    """A spreadsheet's day number as an ISO date."""
    return str(_EXCEL_EPOCH + timedelta(float(cell)))


def is_compact_week(cell: str) -> bool:
    """Whether `cell` could be a year and a week with no letter between them, as 202013 is."""
    return bool(re.fullmatch(_COMPACT_WEEK, cell))


def read_periods(
    first_lines: dict[str, int], heading: str, reading: Reading, *, widen: bool
) -> dict[str, Period]:
    """The period of each cell of a column. `first_lines` has the first line on which each stands.
    Dates stand for the periods that their spacing suggests, if told to `widen`."""
    spelled = dict(zip(first_lines, _respelled(first_lines, heading, reading), strict=True))
    day_first = _day_first(spelled, first_lines, reading)
    periods = {}
    for cell, text in spelled.items():
        period = parse(text, day_first=day_first)
        if period is None:
            cause = f"{_why_no_period(cell, text)} (column '{heading}')"
            raise reading.error(cause, _SPELLINGS, first_lines[cell])
        periods[cell] = period
    _note_conventions(periods, spelled, reading)
    if not widen:
        return periods
    days = {period.start for period in periods.values() if period.days == 1}
    widened = _widened(days, heading, reading)
    return {
        cell: widened[period.start] if period.days == 1 else period
        for cell, period in periods.items()
    }


def _why_no_period(cell: str, respelled: str) -> str:
    cause = f"'{cell[:60]}' is not a period" if cell else "the period is blank"
    if re.fullmatch(r"\d{4} ?[/-] ?(\d\d){1,2}", cell):
        return f"{cause}; if it is a split year, it does not say when that starts"
    week = numbered(respelled)
    if week and week.unit == "W":
        return f"{cause}: {week.year} has no week {week.number}"
    return cause


def _note_conventions(
    periods: dict[str, Period], spelled: dict[str, str], reading: Reading
) -> None:
    if short := next((cell for cell in periods if not re.search(r"\d{4}", cell)), None):
        reading.note(f"Two-digit years: '{short}' is read as in {periods[short].start.year}.")
    weeks = (fold(spelled[cell]) for cell, period in periods.items() if period.days == 7)
    # A week that gives its dates, or its first day as 2024SunW1 does, leaves nothing to assume.
    if any(not re.search(r"\d\d\D\d\d?\D\d|[a-z]w\d", week) for week in weeks):
        reading.note("Numbered weeks are ISO weeks, Monday to Sunday. If not, set `week_starts`.")
    if any(re.fullmatch(r"\d{4}biw27", text) for text in spelled.values()):
        reading.note("A 27th bi-week is cut short where the next year starts, and is not fitted.")


def _respelled(first_lines: dict[str, int], heading: str, reading: Reading) -> list[str]:
    """Each cell, written out where its meaning depends on the others."""
    texts = list(map(fold, first_lines))
    if weeks := _as_weeks(texts, heading):
        texts = weeks
    elif all(map(is_serial, first_lines)):
        reading.note(f"The numbers in '{heading}' are read as a spreadsheet's dates.")
        return list(map(from_serial, first_lines))
    column = calendars.Column(texts, heading, line=min(first_lines.values()), reading=reading)
    for respell in _CALENDARS:
        if respelled := respell(column):
            return respelled
    return texts


def _as_weeks(texts: list[str], heading: str) -> list[str] | None:
    """With a W, if they are weeks that could be taken for months or half-years."""

    def groups_of_all(pattern: str) -> list[tuple[str, ...]]:
        matches = [re.fullmatch(pattern, text) for text in texts]
        return [match.groups(default="") for match in matches if match] if all(matches) else []

    headed_as_weeks = any(map(_WEEK_WORD.fullmatch, words(spaced(heading))))
    weeks = groups_of_all(_COMPACT_WEEK)
    # Under any heading, 202012 is no month if 202013 and 202014 follow it.
    past_months = {number for _, number in weeks if int(number) > 13}
    is_compact = all(text.isdecimal() for text in texts)
    if weeks and (headed_as_weeks or (is_compact and len(past_months) > 1)):
        return [f"{year}w{number}" for year, number in weeks]
    # DHIS2's 2014S1 is half a year; the French S1 is a week.
    with_s = groups_of_all(r"(.*?)(?<![a-z])s ?(\d\d?)(\D.*)?")
    if any(int(number) > 2 or len(number) > 1 for _, number, _ in with_s):
        return [f"{before} w{number} {after}" for before, number, after in with_s]
    return None


def _day_first(spelled: dict[str, str], first_lines: dict[str, int], reading: Reading) -> bool:
    """By the settings, else the order in which more dates exist, else the more regular one."""
    if reading.source.date_order:
        return reading.source.date_order == "day_first"
    if_day = {cell: parse(text, day_first=True) for cell, text in spelled.items()}
    if_month = {cell: parse(text, day_first=False) for cell, text in spelled.items()}
    differing = [cell for cell in spelled if if_day[cell] != if_month[cell]]
    if not differing:
        return True
    example = differing[0]
    day_failures = sum(if_day[cell] is None for cell in differing)
    month_failures = sum(if_month[cell] is None for cell in differing)
    day_starts = _starts(if_day.values())
    month_starts = _starts(if_month.values())
    if day_failures or month_failures:
        day_first = day_failures <= month_failures
    elif _evenly_spaced(day_starts) != _evenly_spaced(month_starts):
        day_first = _evenly_spaced(day_starts)
    elif _monthly(day_starts) != _monthly(month_starts):
        day_first = _monthly(day_starts)
    else:
        cause = f"'{example}' may have the day or the month first"
        mend = "Set `date_order: day_first` or `date_order: month_first`."
        raise reading.error(cause, mend, first_lines[example])
    reading.note(
        f"Dates like '{example}' have the {'day' if day_first else 'month'} first, as the rest of "
        "the column shows. If not, set `date_order`."
    )
    return day_first


def _starts(periods: Iterable[Period | None]) -> list[date]:
    return sorted({period.start for period in periods if period})


def _days_apart(days: list[date]) -> list[int]:
    return [(later - earlier).days for earlier, later in pairwise(days)]


def _evenly_spaced(starts: list[date]) -> bool:
    steps = _days_apart(starts)
    return bool(steps) and max(steps) <= 4 * min(steps)


def _monthly(starts: list[date]) -> bool:
    return len(starts) > 2 and len({day.day for day in starts}) == 1


def _widened(days: set[date], heading: str, reading: Reading) -> dict[date, Period]:
    """The period that each date stands for, judged by how far apart the dates are."""
    steps = _days_apart(sorted(days))
    if steps and median_low(steps) <= 21 and all(step % 7 == 0 for step in steps):
        length = 14 if all(step % 14 == 0 for step in steps) else 7
        ending = any(map(_ENDING.fullmatch, words(fold(heading).replace("w/e", "we"))))
        meaning = f"the {length} days that {'end' if ending else 'start'} on them"
        reach = timedelta(length - 1)
        periods = {
            day: Period(day - reach, day) if ending else Period(day, day + reach) for day in days
        }
    elif steps and median_low(steps) >= 28:
        month_numbers = sorted(12 * day.year + day.month - 1 for day in days)
        gaps = [later - earlier for earlier, later in pairwise(month_numbers)]
        name = next(name for name, n in _MONTHS_IN.items() if all(gap % n == 0 for gap in gaps))
        length = _MONTHS_IN[name]
        meaning = f"the calendar {name} that hold them"
        periods = {
            day: months(day.year, day.month - (day.month - 1) % length, length) for day in days
        }
    else:
        meaning = "single days"
        periods = {day: Period(day, day) for day in days}
    if days:
        reading.note(
            f"The dates in '{heading}' stand for {meaning}. For other periods, write ranges."
        )
    return periods
