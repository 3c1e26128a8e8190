"""A list of patients, with a row for each, counted by place and period."""

import re
from calendar import MONDAY, SUNDAY
from collections import Counter
from datetime import timedelta

from malariafit.read.cells import words as w
from malariafit.read.cells.numbers import is_missing
from malariafit.read.cells.periods import Period, months
from malariafit.read.reading import Reading
from malariafit.read.settings import COUNT_KEYS
from malariafit.read.tables.columns import is_numeric
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.gaps import zero_filled
from malariafit.read.tables.parts import Row

ROWS = "rows"  # as `value`, it says that the rows are to be counted
_PERSONAL = re.compile(
    r"(patient|pt|child)?(age|edad|idade)(in|en|at\w+)?(years?|yrs?|y|months?|m|ans|annees|anos)?"
    r"|(patient|case|sample|record|participant|subject|study|opd|lab|serial)(id|no|num|number|code)"
    r"|pid|uid|sn|sno|dob|dateofbirth|birthyear|yearofbirth|patient(name)?|(weight|poids)(kg)?"
    r"|hb|ha?emoglobin|parasita?emia|parasitedensity|(body|axillary)temp\w*"
)
_RESULT = re.compile(r"\w*(result|resultat|resultado|outcome|diagnosis)\w*|m?rdt|tdr|microscopy")
_TEST_OUTCOMES = {"0", "1", "positive", "negative", "pos", "neg"}
_YES_OR_NO = _TEST_OUTCOMES | {"yes", "no", "true", "false"}
_SAMPLE_ROWS = 2000


def is_personal(key: str) -> bool:
    """Whether a heading is of something that one person has, such as an age, and never a count."""
    return bool(_PERSONAL.fullmatch(key))


def _holds_results(frame: Frame, column: int) -> bool:
    """Whether a column holds each row's test result or diagnosis."""
    sample = (row[column] for _, row in frame.rows[:_SAMPLE_ROWS])
    labels = {w.fold(cell) for cell in sample if not is_missing(cell)}
    headed_as_result = bool(_RESULT.fullmatch(frame.keys[column]))
    if is_numeric(frame, column):
        return headed_as_result and labels <= _YES_OR_NO
    return headed_as_result or (bool(labels) and labels <= _TEST_OUTCOMES)


def is_line_list(frame: Frame, taken: list[int], reading: Reading) -> bool:
    """Whether the rows describe people, and no column counts them. `taken` starts with the column
    of periods."""
    source = reading.source
    if reading.role not in (None, "cases", *COUNT_KEYS) or reading.by_name or frame.measures:
        return False
    if source.value:
        return w.key(source.value) == ROWS and not frame.matching(source.value)
    free = [n for n, key in enumerate(frame.keys) if n not in taken and key not in w.TIME]
    results = [n for n in free if _holds_results(frame, n)]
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


def check_results(frame: Frame, taken: list[int], reading: Reading) -> None:
    """Everybody tested is not a case, so a list with several results must say which count."""
    chosen_by_where = {n for name in reading.source.where for n in frame.matching(name)}
    results = [n for n in range(len(frame.keys)) if n not in taken and _holds_results(frame, n)]
    if reading.role == "tests" or reading.source.value or chosen_by_where.intersection(results):
        return
    for n in results:
        labels = list(dict.fromkeys(filter(None, frame.cells(n))))
        if len(labels) > 1:
            positives = (label for label in labels if w.fold(label).startswith(("pos", "1")))
            condition = f"{frame.names[n]}={next(positives, labels[0])}"
            cause = f"this is a list of patients, and '{frame.names[n]}' has {w.listed(labels)}"
            mend = (
                f'Keep the cases with `where` (--where "{condition}"). '
                f"`value: {ROWS}` counts everybody."
            )
            raise reading.error(cause, mend, frame.header_line)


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
