"""Prevalence surveys: positives of those tested, or a share with its interval."""

import math
import re
from dataclasses import replace

from malariafit.ages import EXAMPLES, is_band
from malariafit.read.cells import words as w
from malariafit.read.cells.numbers import is_number, read_numbers
from malariafit.read.place import SURVEY_TESTS, Survey
from malariafit.read.source import SurveySource
from malariafit.read.tables.age_bands import age_column
from malariafit.read.tables.parts import Row, is_whole
from malariafit.read.tables.table import Table, diagnostic_column

_HEADINGS = {
    "tested": (*w.ROLES["tests"], "samplesize", "n"),
    "lower": ("lower", "low", "cilow", "cilower", "lowerci", "lcl"),
    "upper": ("upper", "high", "cihigh", "ciupper", "upperci", "ucl"),
}
_TEST_WORDS = {
    "microscopy": {"microscopy", "microscopie", "microscopia", "slide", "smear", "goutte"},
    "rdt": {"rdt", "rdts", "mrdt", "tdr", "rapid", "rapide"},
    "pcr": {"pcr", "qpcr"},
}
_SHARES = {"share", "proportion", "fraction"}
_CONFIDENCE = re.compile(
    r"9[059] ?% ?(c[a-z]?i|ic|ui|conf|cred|interval)|\b(ci|ic) ?(a )?9[059] ?%"
)


def _beside(table: Table, rows: list[Row], source: SurveySource, name: str) -> list[float]:
    """The `tested`, `lower` or `upper` figure of each row, NaN where there is none."""
    frame, reading, given = table.frame, table.reading, getattr(source, name)
    if name == "tested" and given and is_number(given) and not frame.matching(given):
        reading.note(f"Every survey is assumed to have tested {given} people.")
        heading, cells = name, [(row.line, [given]) for row in rows]
    else:
        found = [n for n, key in enumerate(frame.keys) if key in _HEADINGS[name]]
        found = [frame.column(given, reading)] if given else found
        if not found:
            bracketed = (getattr(row, name, None) for row in rows)
            return [math.nan if bound is None else bound for bound in bracketed]
        heading, cells = frame.names[found[0]], [(r.line, [r.cells[found[0]]]) for r in rows]
    # A blank bound or sample size is unknown, whatever a blank value means.
    reading = replace(reading, source=source.changed(blank="missing"))
    return read_numbers(cells, {0: heading}, frame.separator, name == "tested", reading)[0].values


def _unit(table: Table, rows: list[Row], source: SurveySource) -> str:
    if source.unit:
        return source.unit
    said = set(w.words(table.measure))
    # The sign in another column's 15%, or in a heading's 95% CI, says nothing of the value.
    marked = "%" in _CONFIDENCE.sub("", w.fold(table.measure)) or any(
        cell == "%" or n in table.value_columns and "%" in cell
        for row in rows
        for n, cell in enumerate(row.cells)
    )
    if marked or said & {"percent", "percentage", "pct"}:
        return "percent"
    whole = all(row.value.is_integer() for row in rows)
    if said & {"positives", "positive", "pos"} and whole and not said & _SHARES:
        return "count"
    # Such a sign does settle it where the values can be neither shares nor counts.
    elsewhere = not whole and any("%" in cell for row in rows for cell in row.cells)
    if any(row.value > 1 for row in rows) and (elsewhere or "%" in table.measure):
        return "percent"
    if said & _SHARES:
        return "share"
    mend = "Set `unit` to count, share or percent."
    cause = f"'{table.measure}' may be a number of positives, a share or a percentage"
    raise table.reading.error(cause, mend, table.frame.header_line)


def _test_named(text: str) -> str:
    """One of `SURVEY_TESTS`, or else the text as it is."""
    found = [test for test, said in _TEST_WORDS.items() if said.intersection(w.words(text))]
    return found[0] if len(found) == 1 else text


def _described(table: Table, source: SurveySource) -> list[tuple[Row, Survey]]:
    """Each row with a value, and its dates, test and ages. Where a survey has a row for all ages,
    its parts are left out."""
    reading, found = table.reading, []
    test, age = (find(table.frame, reading) for find in (diagnostic_column, age_column))
    if test is None and source.test and _test_named(source.test) not in SURVEY_TESTS:
        cause = f"`test` is '{source.test}', which is neither a column nor a test"
        raise reading.error(cause, "Write microscopy, rdt or pcr.")
    if age is None and source.age and not is_band(source.age):
        cause = f"`age` is '{source.age}', which is neither a column nor a band of age"
        raise reading.error(cause, f"Write one such as {EXAMPLES}.")
    for row in (row for row in table.rows if not math.isnan(row.value)):
        used, band = (
            (given if n is None else row.cells[n]) or None
            for n, given in ((test, source.test), (age, source.age))
        )
        band = "all ages" if band and is_whole(band) else band
        dates = str(row.period.start), str(row.period.end)
        survey = Survey(*dates, source.quantity, test=used and _test_named(used), age=band)
        if not survey.is_clear:
            reading.note(
                f"A model with ages leaves out surveys of {w.listed(filter(None, (used, band)))}. "
                f"It takes microscopy, rdt or pcr, and ages such as {EXAMPLES}."
            )
        found.append((row, survey))
    whole = {(row.location, row.period, s.test) for row, s in found if s.age == "all ages"}
    return [
        (row, survey)
        for row, survey in found
        if survey.age == "all ages" or (row.location, row.period, survey.test) not in whole
    ]


def read_surveys(table: Table, source: SurveySource) -> dict[str, list[Survey]]:
    """Each place's surveys."""
    described = _described(table, source)
    rows = [row for row, _ in described]
    unit = _unit(table, rows, source)
    scale = 100 if unit == "percent" else 1
    surveys: dict[str, list[Survey]] = {}
    extras = (_beside(table, rows, source, name) for name in _HEADINGS)
    for (row, survey), tested, lower, upper in zip(described, *extras, strict=True):
        most = tested if unit == "count" else scale
        problem = None
        if row.value < 0 or row.value > most:
            problem = f"{row.value:g} is not between 0 and {most:g}", "Correct it, or `unit`."
        elif unit != "count" and not math.isnan(lower + upper):
            # A published interval allows for the survey's clustering; its sample size does not.
            share, low, high = (figure / scale for figure in (row.value, lower, upper))
            survey = replace(survey, share=share, lower=low, upper=high)
            if not (0 <= low <= share <= high <= 1 and low < high):
                cause = f"{lower:g} to {upper:g} is not an interval round {row.value:g}"
                problem = cause, "Correct it."
        elif tested > 0:
            positives = row.value if unit == "count" else round(tested * row.value / scale)
            survey = replace(survey, positives=float(positives), tested=tested)
        else:
            mend = "Name the columns `lower` and `upper`, or give `tested`: a column or a number."
            problem = "the survey has neither a sample size nor an interval", mend
        if problem:
            raise table.reading.error(*problem, row.line)
        surveys.setdefault(row.location, []).append(survey)
    return surveys
