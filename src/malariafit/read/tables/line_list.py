"""A list of patients, with a row for each, counted by place and period."""

import re
from collections import Counter
from datetime import timedelta

from malariafit.read.cells import words as w
from malariafit.read.cells.numbers import is_missing
from malariafit.read.cells.periods import Period, months
from malariafit.read.reading import Reading
from malariafit.read.tables.columns import is_numeric
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.gaps import zero_filled
from malariafit.read.tables.parts import Row

ROWS = "rows"  # as `value`, it says that the rows are to be counted
_OWN = re.compile(
    r"(patient|pt|child)?(age|edad|idade)(in|en|at\w+)?(years?|yrs?|y|months?|m|ans|annees|anos)?"
    r"|(patient|case|sample|record|participant|subject|study|opd|lab|serial)(id|no|num|number|code)"
    r"|pid|uid|sn|sno|dob|dateofbirth|birthyear|yearofbirth|patient(name)?|(weight|poids)(kg)?"
    r"|hb|ha?emoglobin|parasita?emia|parasitedensity|(body|axillary)temp\w*"
)
_RESULT = re.compile(r"\w*(result|resultat|resultado|outcome|diagnosis)\w*|m?rdt|tdr|microscopy")
_YES_OR_NO = {"0", "1", "yes", "no", "true", "false", "positive", "negative", "pos", "neg"}


def is_personal(key: str) -> bool:
    """Whether a heading is of something that one person has, such as an age, and never a count."""
    return bool(_OWN.fullmatch(key))


def _results(frame: Frame, free: list[int]) -> list[int]:
    """The columns that hold each row's test result or diagnosis."""

    def is_one(n: int) -> bool:
        given = {w.fold(row[n]) for _, row in frame.rows[:2000] if not is_missing(row[n])}
        named = _RESULT.fullmatch(frame.keys[n])
        if not is_numeric(frame, n):
            return (
                bool(named) or bool(given) and given <= _YES_OR_NO - {"yes", "no", "true", "false"}
            )
        return bool(named) and given <= _YES_OR_NO

    return [n for n in free if is_one(n)]


def is_line_list(frame: Frame, taken: list[int], reading: Reading) -> bool:
    """Whether the rows describe people, and no column counts them."""
    source = reading.source
    if reading.role not in (None, "cases", "tests", "deaths") or reading.by_name or frame.measures:
        return False
    if source.value:
        return w.key(source.value) == ROWS and not frame.matching(source.value)
    free = [n for n, key in enumerate(frame.keys) if n not in taken and key not in w.TIME]
    results, own = _results(frame, free), [n for n in free if is_personal(frame.keys[n])]
    if source.repeats and any(is_numeric(frame, n) for n in results):
        return False
    numbers = [n for n in free if n not in own + results and is_numeric(frame, n)]
    numbers = [n for n in numbers if frame.keys[n] not in set(w.REMARK + w.PLACE_CODE) - {"n"}]
    if not numbers:
        return bool(own or results or {"sex", "sexe", "gender"}.intersection(frame.keys))
    # Other measurements of a patient, such as a temperature, can have any heading.
    counted = (set(w.words(frame.names[n])) & (w.MEASURE_WORDS - w.RATE_WORDS) for n in numbers)
    named = any(counted) or any(frame.keys[n] in (*w.VALUE, *w.TOTAL, "n", "freq") for n in numbers)
    days = {row[taken[0]] for _, row in frame.rows[:2000]}
    scattered = (
        len({found[0] for day in days if (found := re.search(r"\d+$|^\d\d?(?=/)", day))}) > 12
    )
    return (
        not named
        and any(is_numeric(frame, n) for n in own)
        and (scattered or 2 * len(days) > len(frame.rows[:2000]))
    )


def check_results(frame: Frame, taken: list[int], reading: Reading) -> None:
    """Everybody tested is not a case, so a list with several results must say which count."""
    asked = {n for name in reading.source.where for n in frame.matching(name)}
    results = _results(frame, [n for n in range(len(frame.keys)) if n not in taken])
    if reading.role == "tests" or reading.source.value or asked.intersection(results):
        return
    for n in results:
        if len(labels := list(dict.fromkeys(filter(None, frame.cells(n))))) > 1:
            positive = next((x for x in labels if w.fold(x).startswith(("pos", "1"))), labels[0])
            cause = f"this is a list of patients, and '{frame.names[n]}' has {w.listed(labels)}"
            mend = f'Keep the cases with `where` (--where "{frame.names[n]}={positive}").'
            raise reading.error(
                cause, f"{mend} `value: {ROWS}` counts everybody.", frame.header_line
            )


def _holding(day: Period, reading: Reading) -> Period:
    start, per = day.start, reading.source.per
    if per == "week":
        first = start - timedelta((start.weekday() + (reading.source.week_starts == "sunday")) % 7)
        return Period(first, first + timedelta(6))
    return months(start.year, 1, 12) if per == "year" else months(start.year, start.month)


def counted(
    frame: Frame, names: list[str | None], periods: list[Period], reading: Reading
) -> dict[str, list[Row]]:
    """Each place's rows in each period. A period between its first and its last can have none."""
    wider = {own: _holding(own, reading) if own.days == 1 else own for own in set(periods)}
    pairs = list(zip(names, map(wider.__getitem__, periods), strict=True))
    lines = dict(zip(reversed(pairs), (line for line, _ in reversed(frame.rows)), strict=True))
    places: dict[str, list[Row]] = {}
    for (name, period), count in Counter(pairs).items():
        if name:
            places.setdefault(name, []).append(Row(name, period, count, lines[name, period], []))
    how = f" by {reading.source.per or 'month'}" * (wider != {own: own for own in wider})
    reading.note(
        f"This is a list of patients, so its rows are counted{how}. Its first and last periods may "
        "be incomplete."
    )
    return {
        name: zero_filled(sorted(rows, key=lambda row: row.period)) for name, rows in places.items()
    }
