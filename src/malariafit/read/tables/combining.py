"""The rows that share a place and a period, made into one."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from malariafit.errors import InputError
from malariafit.read.cells import words as w
from malariafit.read.reading import Reading
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.parts import Labels, Parts, Row, Totals, grouped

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


def combined(rows: list[Row], parts: Parts, frame: Frame, kind: str, reading: Reading) -> list[Row]:
    """One row for each place and period. `kind` is that of `units.kind_of`."""
    if parts.copies is not None:
        rows = [group[0] for group in grouped(rows, parts.copies)]
    if parts.kinds:
        rows = [
            row
            for group in grouped(rows, parts.apart + parts.facilities)
            for row in _each_kind_once(group, parts, frame, reading)
        ]
    groups = grouped(rows, parts.apart)
    if kind == "population":
        return _populations(groups, parts, frame, reading)
    if kind == "rate" or (kind != "count" and not parts.facilities):
        return [_one_value(group, parts, frame, reading) for group in groups]
    if len(groups) < len(rows):
        _note_added(parts, frame, reading)
    if parts.facilities:
        return [_of_facilities(group, parts, kind, reading) for group in groups]
    if parts.kinds:
        _note_absent_parts(groups, reading)
    return [_added(group, reading) for group in groups]


def _names(parts: Parts, frame: Frame) -> str:
    return w.listed(frame.names[n] for n in sorted(parts.facilities + parts.kinds))


def _note_added(parts: Parts, frame: Frame, reading: Reading) -> None:
    if names := _names(parts, frame):
        reading.note(
            f"Added the rows of a place and period that differ in {names}. `where` keeps one kind."
        )
    else:
        reading.note("Added the rows that repeat a place and period.")


def _each_kind_once(group: list[Row], parts: Parts, frame: Frame, reading: Reading) -> list[Row]:
    """The group with either a total or its parts."""
    if len(group) == 1:
        return group
    for n in parts.kinds:
        totals = [row for row in group if w.names_all_parts(row.cells[n])]
        if not 0 < len(totals) < len(group):
            continue
        if all(math.isnan(row.value) for row in totals):
            group = [row for row in group if not w.names_all_parts(row.cells[n])]
        else:
            label = totals[0].cells[n]
            reading.note(f"Where '{frame.names[n]}' has a '{label}' row, its parts are left out.")
            group = totals
    if not parts.kind_totals:
        return group
    values = {row.labels(parts.kinds): row.value for row in group}
    counted = _counted_once(values, parts.kind_totals)
    return [row for row in group if row.labels(parts.kinds) in counted]


def _counted_once(values: Mapping[Labels, float], totals: Totals) -> set[Labels]:
    """The widest totals that have a value, since one can hold what a blank part lacks, and the
    rows that lie in none of them."""
    counted = set()
    covered: set[Labels] = set()
    given = [total for total in totals if not math.isnan(values.get(total, math.nan))]
    for total in sorted(given, key=lambda total: -len(totals[total])):
        if totals[total] and covered.isdisjoint(totals[total]):
            counted.add(total)
            covered |= totals[total]
    counted.update(labels for labels in values if labels not in totals and labels not in covered)
    return counted or set(list(values)[:1])


def _added(group: list[Row], reading: Reading) -> Row:
    if len(group) == 1:
        return group[0]
    total = math.fsum(row.value for row in group)
    if math.isnan(total) and not all(math.isnan(row.value) for row in group):
        reading.note("Where one of the rows to add is missing, their sum is missing too.")
    return replace(group[0], value=total, lower=None, upper=None)


def _of_facilities(group: list[Row], parts: Parts, kind: str, reading: Reading) -> Row:
    """The sum of those that reported, or the mean of their shares."""
    known: dict[Labels, list[float]] = {}
    for row in group:
        values = known.setdefault(row.labels(parts.facilities), [])
        if not math.isnan(row.value):
            values.append(row.value)
    # A facility's reports are the same ones beside each of its ages.
    whole = math.fsum if kind == "count" else max
    counts = {labels: whole(values) if values else math.nan for labels, values in known.items()}
    totals = parts.facility_totals.get(group[0].location, {})
    counted = _counted_once(counts, totals) if totals else counts
    reported = [counts[labels] for labels in counted if not math.isnan(counts[labels])]
    total = math.fsum(reported) if reported else math.nan
    if kind == "share" and reported:
        total /= len(reported)
    facilities = None
    if reading.source.blank != "zero":
        facilities = {" ".join(labels): counts[labels] for labels in counts if labels not in totals}
    return replace(group[0], value=total, lower=None, upper=None, facilities=facilities)


def _one_value(group: list[Row], parts: Parts, frame: Frame, reading: Reading) -> Row:
    """Of rows that cannot be added, and so must agree."""
    if len(group) == 1:
        return group[0]
    if not _agree(group):
        raise _disagreement(group, reading)
    names = _names(parts, frame) or "nothing"
    reading.note(f"Rows that differ in {names} repeat one value: taken once.")
    return next((row for row in group if not math.isnan(row.value)), group[0])


def _populations(
    groups: list[list[Row]], parts: Parts, frame: Frame, reading: Reading
) -> list[Row]:
    """A population beside the cases of each species is the same people again. It is in parts only
    where the rows are of different people, and their figures differ."""
    declared = any(n in frame.matching(name) for name in reading.source.parts for n in parts.kinds)
    in_parts = set()
    if parts.facilities or declared or any(_divides_people(frame.names[n]) for n in parts.kinds):
        in_parts = {group[0].location for group in groups if not _agree(group)}
    most_rows = _most_rows(groups)
    of_clinics = any(w.place_level(frame.keys[n]) == w.FACILITY_LEVEL for n in parts.facilities)
    merged = []
    for group in groups:
        place = group[0].location
        if place not in in_parts and _agree(group):
            merged.append(_one_value(group, parts, frame, reading))
            continue
        if place not in in_parts and reading.source.repeats != "add":
            raise _disagreement(
                group, reading, "If the rows are of different people, set `repeats: add`. If not: "
            )
        lacks_clinic = of_clinics and len(group) < most_rows[place]
        group = _each_person_once(group, parts)
        row = _added(group, reading)
        # The people of a clinic that sent no report are still there.
        merged.append(replace(row, value=math.nan) if lacks_clinic else row)
        _note_added(parts, frame, reading)
    if in_parts and not of_clinics:
        _note_absent_parts(groups, reading)
    return merged


def _each_person_once(group: list[Row], parts: Parts) -> list[Row]:
    """Without totals beside their facilities, or a facility's people again beside each kind."""
    if not parts.facilities:
        return group
    rows = []
    for of_facility in grouped(group, parts.facilities):
        rows += of_facility[:1] if parts.kinds and _agree(of_facility) else of_facility
    values = {row.labels(parts.facilities): row.value for row in rows}
    counted = _counted_once(values, parts.facility_totals.get(group[0].location, {}))
    return [row for row in rows if row.labels(parts.facilities) in counted]


def _disagreement(group: list[Row], reading: Reading, advice: str = "") -> InputError:
    cause = f"{group[0].described} has different values here and on line {group[0].line}"
    mend = "Keep one kind of row with `where` (--where), or correct the value."
    return reading.error(cause, advice + mend, group[-1].line)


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


def _most_rows(groups: list[list[Row]]) -> dict[str, int]:
    most: dict[str, int] = defaultdict(int)
    for group in groups:
        most[group[0].location] = max(most[group[0].location], len(group))
    return most


def _note_absent_parts(groups: list[list[Row]], reading: Reading) -> None:
    most = _most_rows(groups)
    if short := [group[0] for group in groups if len(group) < most[group[0].location]]:
        reading.note(
            f"Periods with fewer rows than others of their place, so perhaps too low: "
            f"{len(short):,}, the first on line {short[0].line}."
        )
