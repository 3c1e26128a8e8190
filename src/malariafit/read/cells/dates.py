"""What only a whole column of periods can tell: day or month first, and what a date stands for."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from itertools import pairwise
from statistics import median_low

from malariafit.read.cells import calendars
from malariafit.read.cells.periods import Period, months, numbered, parse
from malariafit.read.cells.words import fold, words
from malariafit.read.reading import Reading

_EXCEL_EPOCH = date(1899, 12, 30)
_CALENDARS = (
    *(calendars.ethiopian_periods, calendars.dhis2_financial, calendars.fiscal),
    *(calendars.sunday_weeks, calendars.decimal_years),
)
_ENDING = re.compile(r"(\w*(week|wk|period|date))?(end(ing|ed|date|dt|day)?|lastday)|fin|we|hasta")
_SPELLINGS = "Write periods like 2014, 2014Q1, 2014-01, 2014W08 or 2014-01-01/2014-01-31."


def is_serial(cell: str) -> bool:
    """Whether `cell` could be a spreadsheet's day number, from 1982 to 2064."""
    return bool(re.fullmatch(r"[345]\d{4}(\.0+)?", cell))


def read_periods(
    cells: dict[str, int], heading: str, reading: Reading, widen: bool = True
) -> dict[str, Period]:
    """The period of each cell of a column. `cells` gives the first line on which each stands. Dates
    stand for the periods that their spacing suggests, if told to `widen`."""
    spelled = _respelled(cells, heading, reading)
    day_first = _day_first(spelled, cells, reading)
    periods = {}
    for cell, text in spelled.items():
        if (period := parse(text, day_first)) is None:
            cause = f"'{cell[:60]}' is not a period" if cell else "the period is blank"
            if re.fullmatch(r"\d{4} ?[/-] ?(\d\d){1,2}", cell):
                cause += "; if it is a split year, it does not say when that starts"
            elif (part := numbered(text)) and part[0] == "W":
                cause += f": {part[1]} has no week {part[2]}"
            raise reading.error(f"{cause} (column '{heading}')", _SPELLINGS, cells[cell])
        periods[cell] = period
    if short := next((cell for cell in cells if not re.search(r"\d{4}", cell)), None):
        reading.note(f"Two-digit years: '{short}' is read as in {periods[short].start.year}.")
    if any(
        p.days == 7 and not re.search(r"\d\d\D\d\d?\D\d|[a-z]w\d", fold(spelled[c]))
        for c, p in periods.items()
    ):
        reading.note("Numbered weeks are ISO weeks, Monday to Sunday. If not, set `week_starts`.")
    if any(re.fullmatch(r"\d{4}biw27", text) for text in spelled.values()):
        reading.note("A 27th bi-week is cut short where the next year starts, and is not fitted.")
    if not widen:
        return periods
    widened = _widened({p.start for p in periods.values() if p.days == 1}, heading, reading)
    return {cell: widened[p.start] if p.days == 1 else p for cell, p in periods.items()}


def _respelled(cells: dict[str, int], heading: str, reading: Reading) -> dict[str, str]:
    """Each cell, written out where its meaning depends on the others."""

    def every(pattern: str) -> list[re.Match[str]]:
        found = [re.fullmatch(pattern, fold(cell)) for cell in cells]
        return [match for match in found if match] if all(found) else []

    def written(texts: Iterable[str]) -> dict[str, str]:
        return dict(zip(cells, texts, strict=True))

    texts = list(map(fold, cells))
    # DHIS2's 2014S1 is half a year; the French S1 is a week.
    halves = every(r"(.*?)(?<![a-z])s ?(\d\d?)(\D.*)?")
    if any(word.endswith(("week", "semaine")) for word in words(heading)) and (
        weeks := every(r"(\d{4})[-/ ]?(\d\d)")
    ):
        texts = [f"{m[1]}w{m[2]}" for m in weeks]
    elif any(int(m[2]) > 2 or len(m[2]) > 1 for m in halves):
        texts = [f"{m[1]} w{m[2]} {m[3] or ''}" for m in halves]
    elif all(map(is_serial, cells)):
        reading.note(f"The numbers in '{heading}' are read as a spreadsheet's dates.")
        return written(str(_EXCEL_EPOCH + timedelta(float(cell))) for cell in cells)
    column = calendars.Column(texts, heading, min(cells.values()), reading)
    return written(next(filter(None, (respell(column) for respell in _CALENDARS)), texts))


def _day_first(spelled: dict[str, str], lines: dict[str, int], reading: Reading) -> bool:
    if reading.source.date_order:
        return reading.source.date_order == "day_first"
    both = {cell: (parse(text, True), parse(text, False)) for cell, text in spelled.items()}
    differing = {cell: pair for cell, pair in both.items() if pair[0] != pair[1]}
    if not differing:
        return True
    example = next(iter(differing))
    failures = [sum(pair[order] is None for pair in differing.values()) for order in (0, 1)]
    if not any(failures):
        orders = [sorted({p.start for pair in both.values() if (p := pair[n])}) for n in (0, 1)]
        failures = [_uneven(starts) for starts in orders]
        if sorted(failures) != [0, 1]:
            failures = [int(not _monthly(starts)) for starts in orders]
        if sorted(failures) != [0, 1]:
            mend = "Set `date_order: day_first` or `date_order: month_first`."
            cause = f"'{example}' may have the day or the month first"
            raise reading.error(cause, mend, lines[example])
    day_first = failures[0] <= failures[1]
    reading.note(
        f"Dates like '{example}' have the {'day' if day_first else 'month'} first, as the rest of "
        "the column shows. If not, set `date_order`."
    )
    return day_first


def _monthly(starts: list[date]) -> bool:
    return len(starts) > 2 and len({day.day for day in starts}) == 1


def _uneven(starts: list[date]) -> int:
    steps = [(later - earlier).days for earlier, later in pairwise(starts)]
    return int(not steps or max(steps) > 4 * min(steps))


def _widened(days: set[date], heading: str, reading: Reading) -> dict[date, Period]:
    """The period that each date stands for, judged by how far apart the dates are."""
    steps = [(later - earlier).days for earlier, later in pairwise(sorted(days))]
    name, periods = "single days", {day: Period(day, day) for day in days}
    ending = any(map(_ENDING.fullmatch, words(re.sub("w/e", "we", fold(heading)))))
    if steps and median_low(steps) <= 21 and all(step % 7 == 0 for step in steps):
        length = 14 if all(step % 14 == 0 for step in steps) else 7
        name = f"the {length} days that {'end' if ending else 'start'} on them"
        back = timedelta((length - 1) * ending)
        periods = {day: Period(day - back, day - back + timedelta(length - 1)) for day in days}
    elif steps and median_low(steps) >= 28:
        index = [12 * day.year + day.month - 1 for day in days]
        gaps = [later - earlier for earlier, later in pairwise(sorted(index))]
        length = next(n for n in (12, 6, 3, 1) if all(gap % n == 0 for gap in gaps))
        name = {12: "years", 6: "half-years", 3: "quarters", 1: "months"}[length]
        name = f"the calendar {name} that hold them"
        periods = {
            day: months(day.year, day.month - (day.month - 1) % length, length) for day in days
        }
    if days:
        reading.note(f"The dates in '{heading}' stand for {name}. For other periods, write ranges.")
    return periods
