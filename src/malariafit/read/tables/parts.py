"""Rows that share a place and a period: parts to add, copies to take once, or a mistake."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

from malariafit.read.cells import words as w
from malariafit.read.cells.periods import Period
from malariafit.read.reading import Reading
from malariafit.read.tables.columns import is_numeric
from malariafit.read.tables.frame import Frame

# Copies of one figure differ by rounding at most.
_SAME = 1e-4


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
    # A population beside the cases of each species is the same people again.
    unequal = {group[0].location for group in shared if not _agree(group)}
    of_people = any(_divides_people(frame.names[n]) for n in columns)
    merged = []
    for group in groups.values():
        first = group[0]
        if len(group) > 1:
            group = _totals_alone(group, columns, frame, reading)
        if len(group) == 1:
            merged.append(group[0])
            continue
        if not reading.source.repeats:
            _check_told_apart(group, columns, reading)
        copies = (
            kind == "rate" or kind == "population" and not (of_people and first.location in unequal)
        )
        if copies and _agree(group):
            reading.note(f"Rows that differ in {names or 'nothing'} repeat one value: taken once.")
            merged.append(next((row for row in group if not math.isnan(row.value)), first))
            continue
        if kind == "rate" or copies and not reading.source.repeats:
            cause = f"{_what(first)} has different values here and on line {first.line}"
            mend = "Keep one kind of row with `where` (--where), or correct the value."
            if kind == "population":
                mend = f"If the rows are of different people, set `repeats: add`. If not: {mend}"
            raise reading.error(cause, mend, group[-1].line)
        total = math.fsum(row.value for row in group)
        merged.append(replace(first, value=total, lower=None, upper=None))
        if math.isnan(total) and not all(math.isnan(row.value) for row in group):
            reading.note("Where one of the rows to add is missing, their sum is missing too.")
        reading.note(
            f"Added the rows of a place and period that differ in {names}. `where` keeps one kind."
            if columns
            else "Added the rows that repeat a place and period."
        )
    if columns:
        _note_absent_parts(list(groups.values()), reading)
    return merged


def _divides_people(heading: str) -> bool:
    said = w.words(heading)
    if w.heading_key(heading) in w.PEOPLE_PART or w.names_place(heading):
        return True
    other = {"variant", "scenario", "source", "series", "indicator", "species", "parasite"}
    return other.isdisjoint(said) and (
        any(map(w.names_place, said)) or w.key(heading).endswith("name")
    )


def _agree(group: list[Row]) -> bool:
    values = [row.value for row in group if not math.isnan(row.value)]
    return not values or math.isclose(min(values), max(values), rel_tol=_SAME)


def _what(row: Row) -> str:
    return f"the period {row.period.start} to {row.period.end} of '{row.location}'"


def _part_columns(
    shared: list[list[Row]], groups: int, frame: Frame, taken: list[int], reading: Reading
) -> list[int]:
    """The columns of labels that tell apart the rows of one place and period."""
    found = []
    for n, key in enumerate(frame.keys):
        if n in taken or n in frame.measures or key in w.REMARK or key in w.TIME:
            continue
        known = key in w.PART + w.INDICATOR + w.PLACE_CODE or w.names_place(key)
        known = known or n in frame.matching(reading.source.age or "")
        if not known and is_numeric(frame, n):
            continue
        differing = sum(len({w.fold(row.cells[n]) for row in g} - {""}) > 1 for g in shared)
        # An unknown column that splits only the odd period is a remark on a mistaken repeat.
        if differing and (
            known or 4 * differing >= groups and differing > 1 or differing == groups
        ):
            found.append(n)
    return found


def _totals_alone(
    group: list[Row], columns: list[int], frame: Frame, reading: Reading
) -> list[Row]:
    for n in columns:
        totals = [row for row in group if is_whole(row.cells[n])]
        if 0 < len(totals) < len(group):
            label = totals[0].cells[n]
            reading.note(f"Where '{frame.names[n]}' has a '{label}' row, its parts are left out.")
            group = totals
        labels = list(dict.fromkeys(row.cells[n] for row in group))
        asked = any(n in frame.matching(name) for name in reading.source.where)
        counted = {frozenset(w.MEASURE_WORDS.intersection(w.words(label))) for label in labels}
        if len(counted) > 1 and all(counted) and not asked and not reading.source.repeats:
            cause = f"column '{frame.names[n]}' holds different measures: {w.listed(labels)}"
            mend = f'Choose with `where` (--where "{frame.names[n]}={labels[0]}").'
            raise reading.error(cause, mend, group[1].line)
    return group


def is_whole(label: str) -> bool:
    """Whether a label stands for all the parts together."""
    words = w.words(label)
    return (
        w.key(label) in w.TOTAL
        or bool(words)
        and (words[0] in ("total", "all") or words[-1] == "total")
    )


def _check_told_apart(group: list[Row], columns: list[int], reading: Reading) -> None:
    seen: dict[tuple[str, ...], Row] = {}
    for row in group:
        earlier = seen.setdefault(tuple(w.fold(row.cells[n]) for n in columns), row)
        if earlier is not row:
            cause = f"{_what(row)} is repeated: it is also on line {earlier.line}"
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
