"""A table's values as rows, gathered by place."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

from malariafit.read.cells import words as w
from malariafit.read.cells.figures import Figures
from malariafit.read.cells.periods import Period
from malariafit.read.reading import Reading
from malariafit.read.tables.combining import combined
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.parts import Parts, Row

Places = dict[str, list[Row]]


def added(parts: Sequence[Figures], reading: Reading) -> Figures:
    """Row by row. DHIS2 leaves zeros out, so a blank beside a count is 0 unless told otherwise."""
    totals = []
    any_blank_as_zero = False
    for position, values in enumerate(zip(*(part.values for part in parts), strict=True)):
        total = math.fsum(values)
        if math.isnan(total) and reading.source.blank is None:
            not_blank = [part.values[position] for part in parts if position not in part.blanks]
            if not_blank:
                total = math.fsum(not_blank)
                any_blank_as_zero = True
        totals.append(total)
    if any_blank_as_zero:
        reading.note(
            "A blank beside other parts of its count is 0, unless you set `blank: missing`."
        )
    return Figures(totals)


def as_rows(
    frame: Frame, names: Sequence[str | None], periods: Sequence[Period], figures: Figures
) -> list[Row]:
    """One for each of the frame's rows that has a name."""
    entries = zip(names, periods, figures.values, frame.rows, strict=True)
    rows = [
        Row(name or "", period, value, line, cells)
        for name, period, value, (line, cells) in entries
    ]
    for position, number in figures.ranges.items():
        rows[position].lower = number.lower
        rows[position].upper = number.upper
    return [row for row in rows if row.location]


def _grouped(rows: Sequence[Row]) -> Places:
    places: Places = defaultdict(list)
    for row in rows:
        places[row.location].append(row)
    return dict(places)


def by_place(
    rows: list[Row], parts: Parts | None, frame: Frame, kind: str, reading: Reading
) -> Places:
    """Each place's rows in order of time, with those of one period combined."""
    places = _grouped(combined(rows, parts, frame, kind, reading) if parts else rows)
    for series in places.values():
        series.sort(key=attrgetter("period"))
    return places


def renamed(places: Places, reading: Reading) -> Places:
    """Under the name that `place` gives, if it gives one."""
    name = reading.source.place
    if not name or list(places) == [name]:
        return places
    if len(places) > 1:
        cause = f"`place` names the one place of a file, and this one has {w.listed(places)}"
        raise reading.error(cause, "Remove `place`, or keep one with `where`.")
    return {name: [replace(row, location=name) for rows in places.values() for row in rows]}
