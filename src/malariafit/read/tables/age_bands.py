"""Counts by band of age: a column of bands beside a series, or a table of people by age."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from malariafit import ages
from malariafit.read.cells import words as w
from malariafit.read.cells.figures import read_figures
from malariafit.read.cells.labels import names_unknown
from malariafit.read.formats.loading import load
from malariafit.read.reading import Reading
from malariafit.read.tables import columns, data_rows
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.values import value_columns


def age_column(frame: Frame, reading: Reading) -> int | None:
    """The one that `age` names, or else the one that is headed as such. For surveys, `age` can be
    a band instead."""
    named = reading.source.age
    if named and reading.role == "survey" and not frame.matching(named):
        return None
    if named:
        return frame.column(named, reading)
    return next((n for n, key in enumerate(frame.keys) if key in w.AGE), None)


def bands_among(labels: Iterable[str], reading: Reading, *, needed: bool) -> list[str]:
    """The labels that are bands, from the youngest, if they hold every age once. If they do not,
    that is an error where they are `needed`, and otherwise a note."""
    bands = [
        label
        for label in dict.fromkeys(labels)
        if not (names_unknown(label) or w.names_all_parts(label))
    ]
    try:
        return list(ages.partition(bands)) if bands else []
    except ValueError as fault:
        if needed:
            raise reading.error(str(fault), "Correct the bands, or remove `age`.") from None
        reading.note(f"The counts are taken as those of all ages together: {fault}.")
        return []


def read_age_table(reading: Reading) -> dict[str, dict[str, float]]:
    """People in each band, for each place, or under "" if the table names none. Rows of one band,
    such as each sex's or each year's, are added."""
    frame = data_rows.without_footnotes(load(reading), reading)
    frame = data_rows.selected(frame, reading)
    age = age_column(frame, reading)
    if age is None:
        cause = f"there is no 'age' column among {w.listed(frame.names)}"
        raise reading.error(cause, "Add it, or name it with `age`.", frame.header_line)
    place = columns.place_column(frame, [age], reading)
    taken = [age] if place is None else [age, place]
    # With a place stated, the headings are not taken for the names of places.
    with_place = reading.source.changed(place=reading.source.place or "every place")
    counts = value_columns(
        frame, taken, place, indicator=None, reading=replace(reading, source=with_place)
    )
    column = next(iter(counts.places))
    bands = bands_among(frame.cells(age), reading, needed=True)
    heading = {column: frame.names[column]}
    figures = read_figures(frame.rows, heading, frame.separator, reading, counts=True)[column]
    people: dict[str, dict[str, float]] = defaultdict(lambda: dict.fromkeys(bands, 0.0))
    for (line, row), number in zip(frame.rows, figures.values, strict=True):
        band = row[age]
        if band not in bands:
            continue
        if math.isnan(number):
            cause = f"the band '{band}' has no figure"
            raise reading.error(cause, "Give every band's number or share of people.", line)
        name = "" if place is None else row[place]
        people[name][band] += number
    return dict(people)
