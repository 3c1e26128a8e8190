"""A list of patients in which not everybody may be a case."""

import re

from malariafit.read.cells import labels as lb
from malariafit.read.cells import words as w
from malariafit.read.cells.numbers import is_missing
from malariafit.read.cells.periods import is_period
from malariafit.read.reading import Reading
from malariafit.read.tables.columns import is_numeric
from malariafit.read.tables.frame import Frame

_RESULT = re.compile(r"\w*(result|resultat|resultado|outcome|diagnosis)\w*|m?rdt|tdr|microscopy")
_TEST_OUTCOMES = {"0", "1", "positive", "negative", "pos", "neg"}
_YES_OR_NO = _TEST_OUTCOMES | {"yes", "no", "true", "false"}
# What a case can have or lack and still be one.
_ATTRIBUTE = re.compile(
    r"name|nom|occup|ocupa|profess|pregnan|enceinte|gesta|embaraz|treat|trait|trata|drug|travel"
    r"|voyage|nets?$|itn|llin|fever|fievre|symptom|sever|admit|nationalit|ethni|educat|address"
    r"|residen|refer"
)
# A column with more labels than this is not one that says who is a case.
_MOST_LABELS = 8
_SAMPLE_ROWS = 2000


def holds_results(frame: Frame, column: int) -> bool:
    """Whether a column holds each row's test result or diagnosis."""
    sample = (row[column] for _, row in frame.rows[:_SAMPLE_ROWS])
    labels = {w.fold(cell) for cell in sample if not is_missing(cell)}
    headed_as_result = bool(_RESULT.fullmatch(frame.keys[column]))
    if is_numeric(frame, column):
        return headed_as_result and labels <= _YES_OR_NO
    return headed_as_result or (bool(labels) and labels <= _TEST_OUTCOMES)


def check_all_are_cases(frame: Frame, taken: list[int], reading: Reading) -> None:
    """Raises InputError if a column of the selected rows may tell cases from others."""
    source = reading.source
    if reading.role in ("tests", "suspected") or source.value:
        return
    chosen = {n: source.where[name] for name in source.where for n in frame.matching(name)}
    declared = {n for name in source.parts for n in frame.matching(name)}
    is_confirmed = any("confirm" in w.fold(text) for texts in chosen.values() for text in texts)
    # Those who were positive by one test are cases, whatever another test or column says.
    by_test = is_confirmed or any(holds_results(frame, n) for n in chosen)
    for n in range(len(frame.keys)):
        if n in taken or n in chosen or n in declared:
            continue
        labels = [label for label in dict.fromkeys(frame.cells(n)) if label]
        if len(set(map(w.fold, labels))) < 2:
            continue
        if holds_results(frame, n):
            in_doubt = not by_test
        elif any(map(lb.names_non_case, labels)) and frame.keys[n] not in ("comment", "comments"):
            in_doubt = not is_confirmed and len(labels) <= _MOST_LABELS
        else:
            in_doubt = not by_test and _is_unknown_kind(frame, n, labels)
        if in_doubt:
            name = frame.names[n]
            wanted = next(
                (label for label in labels if lb.names_case(label) or label == "1"), labels[0]
            )
            cause = f"this is a list of patients, and '{name}' has {w.listed(labels)}"
            mend = (
                f'Keep the cases with `where` (--where "{name}={wanted}"). If all of those are '
                f'cases, say so with `parts` (--parts "{name}"). `value: rows` counts everybody.'
            )
            raise reading.error(cause, mend, frame.header_line)


def _is_unknown_kind(frame: Frame, column: int, labels: list[str]) -> bool:
    """Whether a column sorts people into a few kinds, of which nothing is known."""
    key = frame.keys[column]
    if len(labels) > min(_MOST_LABELS, len(frame.rows) / 2) or is_numeric(frame, column):
        return False
    if key in w.PART + w.DIAGNOSTIC + w.PLACE_CODE or key in w.TIME or w.names_place(key):
        return False
    if key in w.REMARK and key != "status":
        return False
    if any(map(is_period, labels)) or lb.are_parts(labels) or lb.are_facilities(labels):
        return False
    if any(map(lb.names_case, labels)):
        return not all(map(lb.names_case, labels))
    return not _ATTRIBUTE.search(key)
