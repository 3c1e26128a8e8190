"""Rows that share a place and a period: parts to add, copies to take once, or a mistake."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

from malariafit.errors import InputError
from malariafit.read.cells import words as w
from malariafit.read.cells.periods import Period
from malariafit.read.reading import Reading
from malariafit.read.tables.columns import is_numeric
from malariafit.read.tables.frame import Frame

# Copies of one figure differ by rounding at most.
_SAME = 1e-4
_OF_THE_SAME_PEOPLE = {
    "variant",
    "scenario",
    "source",
    "series",
    "indicator",
    "species",
    "parasite",
}


@dataclass(slots=True)
class Row:
    """One value, NaN if missing, with the line and cells that it came from."""

    location: str
    period: Period
    value: float
    line: int
    cells: list[str]
    lower: float | None = None
    upper: float | None = None
    facilities: dict[str, float] | None = None  # the count of each, if it was added up from them
    completeness: float | None = None  # if the file states it beside the value


def combined(
    rows: list[Row], frame: Frame, taken: list[int], kind: str, reading: Reading
) -> list[Row]:
    """One row for each place and period. `kind` is count, population or rate."""
    groups: dict[tuple[str, Period], list[Row]] = defaultdict(list)
    for row in rows:
        groups[row.location, row.period].append(row)
    shared = [group for group in groups.values() if len(group) > 1]
    if not shared:
        return rows
    columns = _part_columns(shared, len(groups), frame, taken, reading)
    names = w.listed(frame.names[n] for n in columns)
    if columns:
        added = (
            f"Added the rows of a place and period that differ in {names}. `where` keeps one kind."
        )
    else:
        added = "Added the rows that repeat a place and period."
    # A population beside the cases of each species is the same people again. It is in parts only
    # where the rows are of different people, and their figures differ.
    in_parts = set()
    if any(_divides_people(frame.names[n]) for n in columns):
        in_parts = {group[0].location for group in shared if not _agree(group)}
    merged = []
    facility_columns = [n for n in columns if w.names_place(frame.keys[n])]
    for group in groups.values():
        first = group[0]
        if len(group) > 1:
            group = _totals_alone(group, columns, frame, reading)
        if facility_columns and kind in ("count", "reports", "share"):
            if not reading.source.repeats:
                _check_told_apart(group, columns, reading)
            merged.append(_of_facilities(group, facility_columns, kind, reading))
            reading.note(added)
            continue
        if len(group) == 1:
            merged.append(group[0])
            continue
        if not reading.source.repeats:
            _check_told_apart(group, columns, reading)
        copies = kind != "count" and (kind != "population" or first.location not in in_parts)
        if copies and _agree(group):
            reading.note(f"Rows that differ in {names or 'nothing'} repeat one value: taken once.")
            merged.append(next((row for row in group if not math.isnan(row.value)), first))
        elif kind == "rate" or (copies and not reading.source.repeats):
            raise _disagreement(first, group[-1], kind, reading)
        else:
            merged.append(replace(first, value=_total(group, reading), lower=None, upper=None))
            reading.note(added)
    if columns and not facility_columns:
        _note_absent_parts(list(groups.values()), reading)
    return merged


def _of_facilities(group: list[Row], columns: list[int], kind: str, reading: Reading) -> Row:
    """The sum of those that reported, or the mean of their shares."""
    values: dict[str, list[float]] = defaultdict(list)
    for row in group:
        known = values[" ".join(row.cells[n] for n in columns)]
        if not math.isnan(row.value):
            known.append(row.value)
    whole = math.fsum if kind == "count" else max
    counts = {name: whole(known) if known else math.nan for name, known in values.items()}
    reported = [count for count in counts.values() if not math.isnan(count)]
    total = math.fsum(reported) if reported else math.nan
    if kind == "share" and reported:
        total /= len(reported)
    facilities = None if reading.source.blank == "zero" else counts
    return replace(group[0], value=total, lower=None, upper=None, facilities=facilities)


def _total(group: list[Row], reading: Reading) -> float:
    total = math.fsum(row.value for row in group)
    if math.isnan(total) and not all(math.isnan(row.value) for row in group):
        reading.note("Where one of the rows to add is missing, their sum is missing too.")
    return total


def _disagreement(first: Row, last: Row, kind: str, reading: Reading) -> InputError:
    cause = f"{_period_and_place(first)} has different values here and on line {first.line}"
    mend = "Keep one kind of row with `where` (--where), or correct the value."
    if kind == "population":
        mend = f"If the rows are of different people, set `repeats: add`. If not: {mend}"
    return reading.error(cause, mend, last.line)


def _divides_people(heading: str) -> bool:
    """Whether a column's labels are of different people, as those of sexes and places are."""
    if w.heading_key(heading) in w.PEOPLE_PART or w.names_place(heading):
        return True
    words = w.words(heading)
    if _OF_THE_SAME_PEOPLE.intersection(words):
        return False
    return any(map(w.names_place, words)) or w.key(heading).endswith("name")


def _agree(group: list[Row]) -> bool:
    values = [row.value for row in group if not math.isnan(row.value)]
    return not values or math.isclose(min(values), max(values), rel_tol=_SAME)


def _period_and_place(row: Row) -> str:
    return f"the period {row.period.start} to {row.period.end} of '{row.location}'"


def _part_columns(
    shared: list[list[Row]], group_count: int, frame: Frame, taken: list[int], reading: Reading
) -> list[int]:
    """The columns of labels that tell apart the rows of one place and period."""
    columns = []
    for n, key in enumerate(frame.keys):
        if n in taken or n in frame.measures or key in w.REMARK or key in w.TIME:
            continue
        headed_as_parts = (
            key in w.PART + w.INDICATOR + w.PLACE_CODE
            or w.names_place(key)
            or n in frame.matching(reading.source.age or "")
        )
        if not headed_as_parts and is_numeric(frame, n):
            continue
        split = sum(len({w.fold(row.cells[n]) for row in group} - {""}) > 1 for group in shared)
        # An unknown column that splits only the odd period is a remark on a mistaken repeat.
        splits_many = split == group_count or (split > 1 and 4 * split >= group_count)
        if split and (headed_as_parts or splits_many):
            columns.append(n)
    return columns


def _totals_alone(
    group: list[Row], columns: list[int], frame: Frame, reading: Reading
) -> list[Row]:
    """The group without the parts of any total in it. Raises InputError if it mixes measures."""
    for n in columns:
        totals = [row for row in group if w.names_all_parts(row.cells[n])]
        if 0 < len(totals) < len(group):
            label = totals[0].cells[n]
            reading.note(f"Where '{frame.names[n]}' has a '{label}' row, its parts are left out.")
            group = totals
        if reading.source.repeats:
            continue
        labels = list(dict.fromkeys(row.cells[n] for row in group))
        measures = {w.MEASURE_WORDS.intersection(w.words(label)) for label in labels}
        chosen_by_where = any(n in frame.matching(name) for name in reading.source.where)
        if len(measures) > 1 and all(measures) and not chosen_by_where:
            cause = f"column '{frame.names[n]}' holds different measures: {w.listed(labels)}"
            mend = f'Choose with `where` (--where "{frame.names[n]}={labels[0]}").'
            raise reading.error(cause, mend, group[1].line)
    return group


def _check_told_apart(group: list[Row], columns: list[int], reading: Reading) -> None:
    first_with_labels: dict[tuple[str, ...], Row] = {}
    for row in group:
        earlier = first_with_labels.setdefault(tuple(w.fold(row.cells[n]) for n in columns), row)
        if earlier is not row:
            cause = f"{_period_and_place(row)} is repeated: it is also on line {earlier.line}"
            mend = "Remove one row or, if they are parts of one count, set `repeats: add`."
            raise reading.error(cause, mend, row.line)


def _note_absent_parts(groups: list[list[Row]], reading: Reading) -> None:
    most: dict[str, int] = defaultdict(int)
    for group in groups:
        most[group[0].location] = max(most[group[0].location], len(group))
    if short := [group[0] for group in groups if len(group) < most[group[0].location]]:
        reading.note(
            f"Periods with fewer rows than others of their place, so perhaps too low: "
            f"{len(short):,}, the first on line {short[0].line}."
        )
