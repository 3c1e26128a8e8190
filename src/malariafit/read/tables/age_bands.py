"""Counts by band of age: a column of bands beside a series, or a table of people by age."""

import math
from collections import defaultdict
from collections.abc import Iterable

from malariafit import ages
from malariafit.read.cells import words as w
from malariafit.read.cells.numbers import is_missing, read_numbers
from malariafit.read.formats.loading import load
from malariafit.read.reading import Reading
from malariafit.read.tables import columns, layout, values
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.parts import is_whole

_UNKNOWN = ("unknown", "notstated", "notknown", "missing", "inconnu", "desconocido")


def age_column(frame: Frame, reading: Reading) -> int | None:
    """The one that `age` names, or else the one that is headed as such. For surveys, `age` can be
    a band instead."""
    named = reading.source.age
    if named and reading.role == "survey" and not frame.matching(named):
        return None
    if named:
        return frame.column(named, reading)
    return next((n for n, key in enumerate(frame.keys) if key in w.AGE), None)


def bands_among(labels: Iterable[str], reading: Reading, needed: bool) -> list[str]:
    """The labels that are bands, from the youngest, if they hold every age once. If they do not,
    that is an error where they are `needed`, and otherwise a note."""
    real = [
        label
        for label in dict.fromkeys(labels)
        if not (is_missing(label) or is_whole(label) or w.key(label) in _UNKNOWN)
    ]
    try:
        return list(ages.partition(real)) if real else []
    except ValueError as fault:
        if needed:
            raise reading.error(str(fault), "Correct the bands, or remove `age`.") from None
        reading.note(f"The counts are taken as those of all ages together: {fault}.")
        return []


def read_age_table(reading: Reading) -> dict[str, dict[str, float]]:
    """People in each band, for each place, or under "" if the table names none. Rows of one band,
    such as each sex's or each year's, are added."""
    frame = layout.selected(layout.without_footnotes(load(reading), reading), reading)
    if (age := age_column(frame, reading)) is None:
        cause = f"there is no 'age' column among {w.listed(frame.names)}"
        raise reading.error(cause, "Add it, or name it with `age`.", frame.header_line)
    place = columns.place_column(frame, [age], reading)
    taken = [age] if place is None else [age, place]
    alone = reading.source.changed(place=reading.source.place or "every place")
    one_place = Reading(alone, reading.root, reading.role, notes=reading.notes)
    column = next(iter(values.value_columns(frame, taken, place, None, one_place).places))
    bands = bands_among(frame.cells(age), reading, needed=True)
    found: dict[str, dict[str, float]] = defaultdict(lambda: dict.fromkeys(bands, 0.0))
    numbers = read_numbers(
        frame.rows, {column: frame.names[column]}, frame.separator, True, reading
    )
    for (line, row), number in zip(frame.rows, numbers[column].values, strict=True):
        if row[age] in bands:
            if math.isnan(number):
                cause = f"the band '{row[age]}' has no figure"
                raise reading.error(cause, "Give every band's number or share of people.", line)
            found["" if place is None else row[place]][row[age]] += number
    return dict(found)
