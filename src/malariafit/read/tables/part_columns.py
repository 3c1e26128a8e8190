"""Why rows share a place and a period: they are parts of one count, copies, or other things."""

import math
from collections import defaultdict
from dataclasses import replace

from malariafit import ages
from malariafit.errors import InputError
from malariafit.read.cells import labels as lb
from malariafit.read.cells import roles
from malariafit.read.cells import words as w
from malariafit.read.reading import Reading
from malariafit.read.tables.addends import ages_overlap
from malariafit.read.tables.columns import is_numeric
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.parts import Parts, Row, grouped

# Equal counts are copies once the chance of them is below 1 in 2 to this power.
_COPIES_BITS = 16
_SAMPLE_ROWS = 2000
_ONCE = "To take them once, set `repeats: once` (--repeats once)."


def find_parts(
    rows: list[Row], frame: Frame, taken: list[int], apart: list[int], kind: str, reading: Reading
) -> Parts | None:
    """None if no rows share a place and period. Raises InputError if counts cannot be added."""
    declared = [frame.column(name, reading) for name in reading.source.parts]
    if len({(row.location, row.period) for row in rows}) == len(rows):
        return None
    groups = grouped(rows, apart)
    labelled = [n for n in range(len(frame.keys)) if n not in taken and n not in frame.measures]
    labelled = [n for n in labelled if n in declared or _holds_labels(frame, n, reading)]
    splitting = [n for n in labelled if _splits(n, groups)]
    facilities = [n for n in splitting if _holds_facilities(frame, n, rows)]
    if facilities:
        groups = grouped(rows, apart + facilities)
    kinds = [n for n in splitting if n not in facilities and _splits(n, groups)]
    parts = Parts(facilities, kinds, known=kinds, apart=apart)
    if kind in ("count", "population") and splitting and reading.source.totals != "keep":
        # Only now is NumPy needed.
        from malariafit.read.tables.part_totals import with_totals

        parts = with_totals(parts, rows, frame, declared, reading)
    if kind == "count":
        if parts.kind_totals:
            rows = [row for row in rows if row.labels(kinds) not in parts.kind_totals]
        known = [n for n in kinds if n in declared or _divides_count(frame, n, rows, reading)]
        parts = replace(parts, known=known)
        if reading.source.repeats != "add":
            _check_ages(rows, parts, declared, frame, reading)
    return _with_copies(parts, rows, frame, declared, kind, reading)


def _holds_labels(frame: Frame, column: int, reading: Reading) -> bool:
    key = frame.keys[column]
    if _is_chosen(frame, column, reading):
        return True
    if key in w.REMARK or key in w.TIME:
        return False
    if key in w.PART + w.INDICATOR + w.PLACE_CODE or w.names_place(key):
        return True
    return column in frame.matching(reading.source.age or "") or not is_numeric(frame, column)


def _is_chosen(frame: Frame, column: int, reading: Reading) -> bool:
    """Whether `where` keeps several of its labels, which is to ask for their sum."""
    where = reading.source.where
    return any(len(where[name]) > 1 and column in frame.matching(name) for name in where)


def _splits(column: int, groups: list[list[Row]]) -> bool:
    shared = (group for group in groups if len(group) > 1)
    return any(len({w.fold(row.cells[column]) for row in group}) > 1 for group in shared)


def _holds_facilities(frame: Frame, column: int, rows: list[Row]) -> bool:
    """Whether a column names places within the places: by its heading, by its names, or because
    each place has names of its own."""
    key = frame.keys[column]
    if key in w.PART + w.INDICATOR or lb.are_diseases(set(frame.cells(column))):
        return False
    if key in w.PLACE_CODE or (w.names_place(key) and key not in ("name", "nom", "label")):
        return True
    heading = w.words(roles.spaced(frame.names[column]))
    is_name = not {"name", "nom", "nombre", "nome", "code", "id"}.isdisjoint(heading)
    if is_name and any(w.place_level(word) is not None for word in heading):
        return True
    places_of: dict[str, set[str]] = defaultdict(set)
    for row in rows:
        places_of[row.cells[column]].add(row.location)
    places_of.pop("", None)
    if lb.are_facilities(places_of):
        return True
    places = {row.location for row in rows}
    own = sum(len(of_label) == 1 for of_label in places_of.values())
    recurring = len(rows) >= 2 * len(places_of)
    return recurring and len(places) > 1 and own >= max(2 * len(places), 0.9 * len(places_of))


def _divides_count(frame: Frame, column: int, rows: list[Row], reading: Reading) -> bool:
    """Whether a column is known to divide one count, by its heading or by its labels."""
    if _is_chosen(frame, column, reading):
        return True
    labels = {row.cells[column] for row in rows}
    measures = {w.MEASURE_WORDS.intersection(w.words(label)) for label in labels}
    if lb.are_diseases(labels) or any(map(lb.names_non_case, labels)):
        return False
    if len(measures) > 1 and all(measures):
        return False
    headed = frame.keys[column] in w.PART or column in frame.matching(reading.source.age or "")
    return headed or lb.are_parts(labels)


def _check_ages(
    rows: list[Row], parts: Parts, declared: list[int], frame: Frame, reading: Reading
) -> None:
    """Bands of age may change over the years, but those of one period must not overlap."""
    for n in set(parts.known).difference(declared):
        bands = {label for label in {row.cells[n] for row in rows} if ages.is_band(label)}
        bands = {label for label in bands if not w.names_all_parts(label)}
        if not ages_overlap(bands):
            continue
        for group in grouped(rows, parts.facilities):
            if fault := ages_overlap(bands.intersection(row.cells[n] for row in group)):
                cause = f"the rows cannot all be added: in column '{frame.names[n]}', {fault}"
                mend = "Keep bands that do not with `where` (--where)."
                raise reading.error(cause, mend, group[0].line)


def _with_copies(
    parts: Parts, rows: list[Row], frame: Frame, declared: list[int], kind: str, reading: Reading
) -> Parts:
    """Rows that no known part tells apart are added, taken once or refused, as `repeats` says."""
    repeats = reading.source.repeats
    telling = parts.apart + parts.facilities + parts.known
    repeated = [group for group in grouped(rows, telling) if len(group) > 1]
    if not repeated and kind == "count" and not declared and repeats != "add":
        # A join with a table by sex or by facility gives each the whole count.
        for n in parts.known + parts.facilities:
            others = [other for other in telling if other != n]
            # The first rows nearly always show that they are no copies.
            if not all(map(_are_equal, grouped(rows[:_SAMPLE_ROWS], others))):
                continue
            groups = [group for group in grouped(rows, others) if len(group) > 1]
            if _are_copies(groups):
                telling, repeated = others, groups
                break
    if not repeated or (repeats == "add" and not (kind == "count" and _are_copies(repeated))):
        return parts
    for group in repeated:
        if not repeats or not _are_equal(group):
            raise _refusal(group, repeated, parts, frame, reading)
    count = sum(len(group) - 1 for group in repeated)
    why = ", and so are not added" if repeats == "add" else ""
    reading.note(f"Rows that are identical copies of another are taken once{why}: {count:,}.")
    return replace(parts, copies=telling)


def _are_equal(group: list[Row]) -> bool:
    return len({str(row.value) for row in group}) == 1


def _are_copies(groups: list[list[Row]]) -> bool:
    """Two Poisson counts of mean m are equal with a chance of about 1 / sqrt(4 pi m)."""
    if not all(map(_are_equal, groups)):
        return False
    copies_of = {group[0].value: len(group) - 1 for group in groups if group[0].value >= 1}
    bits = (copies * math.log2(4 * math.pi * count) / 2 for count, copies in copies_of.items())
    return len(copies_of) > 1 and sum(bits) >= _COPIES_BITS


def _refusal(
    group: list[Row], repeated: list[list[Row]], parts: Parts, frame: Frame, reading: Reading
) -> InputError:
    first, second, *_ = group
    all_equal = all(map(_are_equal, repeated))
    differing = [n for n in parts.kinds + parts.facilities if _splits(n, [group])]
    differing = differing or [n for n in _other_labels(frame, repeated) if _splits(n, [group])]
    cause = f"{first.described} is repeated: it is also on line {first.line}"
    if not differing:
        if all_equal:
            return reading.error(f"{cause}, and the rows are identical", _ONCE, second.line)
        mend = "Remove one row or, if they are parts of one count, set `repeats: add`."
        return reading.error(cause, mend, second.line)
    # Names say more than the codes beside them.
    column = min(differing, key=lambda n: frame.keys[n].endswith(("id", "code")))
    name = frame.names[column]
    labels = list(dict.fromkeys(row.cells[column] for rows in repeated for row in rows))
    cause += f". The rows differ in '{name}', which holds {w.listed(labels)}"
    as_parts = f'If they are parts of one count, say so with `parts` (--parts "{name}").'
    if all_equal:
        cause += ", and have identical values, as the copies from a join do"
        return reading.error(cause, f"{_ONCE} {as_parts}", second.line)
    wanted = next(filter(lb.names_case, labels), labels[0])
    mend = f'Keep the rows that count with `where` (--where "{name}={wanted}"). {as_parts}'
    return reading.error(cause, mend, second.line)


def _other_labels(frame: Frame, repeated: list[list[Row]]) -> list[int]:
    """Columns of remarks or numbers that have a few labels over and over, as a status has."""
    rows = [row for group in repeated for row in group]
    most = max(map(len, repeated))
    return [
        n
        for n, name in enumerate(frame.names)
        if name
        and len({row.cells[n] for row in rows}) <= most
        and (not is_numeric(frame, n) or (len(repeated) > 1 and not w.names_measure(name)))
    ]
