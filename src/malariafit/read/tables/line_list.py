"""A list of patients, with a row for each, counted by place and period."""

import re
from calendar import MONDAY, SUNDAY
from collections import Counter
from dataclasses import replace
from datetime import timedelta

from malariafit.read.cells import words as w
from malariafit.read.cells.periods import Period, months
from malariafit.read.reading import Reading
from malariafit.read.settings import COUNT_KEYS
from malariafit.read.tables.columns import is_numeric
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.gaps import zero_filled
from malariafit.read.tables.non_cases import holds_results
from malariafit.read.tables.parts import Row

ROWS = "rows"  # as `value`, it says that the rows are to be counted
_PERSONAL = re.compile(
    r"(patient|pt|child)?(age|edad|idade)(in|en|at\w+)?(years?|yrs?|y|months?|m|ans|annees|anos)?"
    r"|(patient|case|sample|record|participant|subject|study|opd|lab|serial)(id|no|num|number|code)"
    r"|pid|uid|sn|sno|dob|dateofbirth|birthyear|yearofbirth|patient(name)?|(weight|poids)(kg)?"
    r"|hb|ha?emoglobin|parasita?emia|parasitedensity|(body|axillary)temp\w*"
)
_SAMPLE_ROWS = 2000


def is_personal(key: str) -> bool:
    """Whether a heading is of something that one person has, such as an age, and never a count."""
    return bool(_PERSONAL.fullmatch(key))


def is_line_list(frame: Frame, taken: list[int], reading: Reading) -> bool:
    """Whether the rows describe people, and no column counts them. `taken` starts with the column
    of periods."""
    source = reading.source
    if (
        reading.role not in (None, "cases", "suspected", *COUNT_KEYS)
        or reading.by_name
        or frame.measures
    ):
        return False
    if source.value:
        return w.key(source.value) == ROWS and not frame.matching(source.value)
    free = [n for n, key in enumerate(frame.keys) if n not in taken and key not in w.TIME]
    results = [n for n in free if holds_results(frame, n)]
    personal = [n for n in free if is_personal(frame.keys[n])]
    if source.repeats == "add" and any(is_numeric(frame, n) for n in results):
        return False
    never_counts = set(w.REMARK + w.PLACE_CODE) - {"n"}
    numbers = [n for n in free if n not in personal + results and is_numeric(frame, n)]
    numbers = [n for n in numbers if frame.keys[n] not in never_counts]
    if not numbers:
        return bool(personal or results or {"sex", "sexe", "gender"}.intersection(frame.keys))
    # Other measurements of a patient, such as a temperature, can have any heading.
    if any(_headed_as_count(frame, n) for n in numbers):
        return False
    return any(is_numeric(frame, n) for n in personal) and _has_scattered_dates(frame, taken[0])


def _headed_as_count(frame: Frame, column: int) -> bool:
    if frame.keys[column] in (*w.VALUE, *w.TOTAL, "n", "freq"):
        return True
    return not (w.MEASURE_WORDS - w.RATE_WORDS).isdisjoint(w.words(frame.names[column]))


def _has_scattered_dates(frame: Frame, column: int) -> bool:
    """Whether dates fall as visits do: on many days of the month, or seldom twice on one day."""
    sample = [row[column] for _, row in frame.rows[:_SAMPLE_ROWS]]
    dates = set(sample)
    matches = (re.search(r"\d+$|^\d\d?(?=/)", date) for date in dates)
    days_of_month = {match.group() for match in matches if match}
    return len(days_of_month) > 12 or 2 * len(dates) > len(sample)


def without_copies(frame: Frame, reading: Reading) -> Frame:
    """With rows that are the same in every cell taken once, if `repeats` says so."""
    if reading.source.repeats != "once":
        return frame
    rows = list({tuple(row): (line, row) for line, row in frame.rows}.values())
    if copies := len(frame.rows) - len(rows):
        reading.note(f"Rows that are identical copies of another are taken once: {copies:,}.")
    return replace(frame, rows=rows)


def _counting_period(period: Period, reading: Reading) -> Period:
    """The week, month or year that holds a single day. A longer period stays as it is."""
    if period.days != 1:
        return period
    day = period.start
    if reading.source.per == "week":
        first_weekday = SUNDAY if reading.source.week_starts == "sunday" else MONDAY
        start = day - timedelta((day.weekday() - first_weekday) % 7)
        return Period(start, start + timedelta(6))
    if reading.source.per == "year":
        return months(day.year, 1, 12)
    return months(day.year, day.month)


def counted(
    frame: Frame, names: list[str | None], periods: list[Period], reading: Reading
) -> dict[str, list[Row]]:
    """Each place's rows in each period. A period between its first and its last can have none."""
    counted_in = {period: _counting_period(period, reading) for period in set(periods)}
    visits = list(zip(names, map(counted_in.__getitem__, periods), strict=True))
    # From the bottom up, so that the first line of each is the one that stays.
    lines = (line for line, _ in reversed(frame.rows))
    first_lines = dict(zip(reversed(visits), lines, strict=True))
    places: dict[str, list[Row]] = {}
    for (name, period), count in Counter(visits).items():
        if name:
            row = Row(name, period, count, line=first_lines[name, period], cells=[])
            places.setdefault(name, []).append(row)
    has_days = any(period.days == 1 for period in counted_in)
    how = f" by {reading.source.per or 'month'}" if has_days else ""
    reading.note(
        f"This is a list of patients, so its rows are counted{how}. Its first and last periods may "
        "be incomplete."
    )
    return {
        name: zero_filled(sorted(rows, key=lambda row: row.period)) for name, rows in places.items()
    }
