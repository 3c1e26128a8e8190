"""A table's values as rows, gathered by place."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

from malariafit.read.cells import words as w
from malariafit.read.cells.numbers import Figures
from malariafit.read.cells.periods import Period
from malariafit.read.reading import Reading
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.parts import Row, combined

Places = dict[str, list[Row]]


def added(parts: Sequence[Figures], reading: Reading) -> Figures:
    """Row by row. DHIS2 leaves zeros out, so a blank beside a count is 0 unless told otherwise."""
    totals, lenient, filled = [], reading.source.blank is None, 0
    for at, values in enumerate(zip(*(part.values for part in parts), strict=True)):
        total = math.fsum(values)
        if lenient and math.isnan(total):
            given = [v for v, part in zip(values, parts, strict=True) if at not in part.blanks]
            total, filled = math.fsum(given) if given else math.nan, filled + bool(given)
        totals.append(total)
    if filled:
        reading.note(
            "A blank beside other parts of its count is 0, unless you set `blank: missing`."
        )
    return Figures(totals)


def as_rows(
    frame: Frame, names: Sequence[str | None], periods: Sequence[Period], figures: Figures
) -> list[Row]:
    """One for each of the frame's rows that has a name."""
    each = zip(names, periods, figures.values, frame.rows, strict=True)
    rows = [Row(name or "", period, value, line, row) for name, period, value, (line, row) in each]
    for at, number in figures.ranges.items():
        rows[at].lower, rows[at].upper = number.lower, number.upper
    return [row for row in rows if row.location]


def _grouped(rows: Sequence[Row]) -> Places:
    places: Places = defaultdict(list)
    for row in rows:
        places[row.location].append(row)
    return dict(places)


def by_place(
    rows: list[Row],
    frame: Frame,
    used: list[int],
    kind: str,
    reading: Reading,
    apart: Sequence[int] = (),
) -> Places:
    """Each place's rows in order of time, with those of one period combined, unless they differ in
    one of the columns `apart`."""
    places, period = _grouped(rows), attrgetter("period")
    if any(len(set(map(period, own))) < len(own) for own in places.values()):
        kinds: dict[tuple[str, ...], list[Row]] = {(): rows}
        if apart:
            kinds = defaultdict(list)
            for row in rows:
                kinds[tuple(w.fold(row.cells[n]) for n in apart)].append(row)
        places = _grouped(
            [r for own in kinds.values() for r in combined(own, frame, used, kind, reading)]
        )
    for own in places.values():
        own.sort(key=period)
    return places


def renamed(places: Places, reading: Reading) -> Places:
    """Under the name that `place` gives, if it gives one."""
    if not (name := reading.source.place) or [*places] == [name]:
        return places
    if len(places) > 1:
        cause = f"`place` names the one place of a file, and this one has {w.listed(places)}"
        raise reading.error(cause, "Remove `place`, or keep one with `where`.")
    return {name: [replace(row, location=name) for rows in places.values() for row in rows]}
