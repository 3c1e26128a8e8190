"""Totals among the rows of one place and period: of all ages, or of all its facilities."""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from malariafit.arrays import Array
from malariafit.read.cells import labels as lb
from malariafit.read.cells import words as w
from malariafit.read.reading import Reading
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.parts import Labels, Parts, Row, Totals, grouped
from malariafit.read.tables.sums.finding import find_sums

# More labels than this are not kinds of case, but such things as each row's own number.
_MOST_KINDS = 300
_MOST_COMPARED = 2000
# With about this many facilities or more, totals are not looked for in every order.
_MOST_SEARCHED = 400


def with_totals(
    parts: Parts, rows: list[Row], frame: Frame, declared: list[int], reading: Reading
) -> Parts:
    """With the totals that their sums show. Raises InputError if one is in doubt."""
    kind_totals: Totals = {}
    if parts.kinds:
        kind_totals = _kind_totals(parts, rows, frame, declared, reading)
    if kind_totals:
        rows = [row for row in rows if row.labels(parts.kinds) not in kind_totals]
    facility_totals = {}
    if parts.facilities:
        by_place = defaultdict(list)
        for row in rows:
            by_place[row.location].append(row)
        for name, of_place in by_place.items():
            totals = _facility_totals(parts, of_place, len(by_place), frame, declared, reading)
            if totals:
                facility_totals[name] = totals
    if facility_totals:
        columns = w.listed(frame.names[n] for n in parts.facilities)
        reading.note(
            f"Rows that are the total of others in {columns} are not added to them, in "
            f"{w.listed(facility_totals, 3)}."
        )
    return replace(parts, kind_totals=kind_totals, facility_totals=facility_totals)


def _not_headed_total(rows: list[Row], columns: list[int]) -> list[Row]:
    for n in columns:
        rows = [row for row in rows if not w.names_all_parts(row.cells[n])]
    return rows


def _matrix(groups: list[list[Row]], columns: list[int]) -> tuple[list[Labels], Array]:
    """The labels in `columns`, and [labels, group] of values."""
    counts: dict[Labels, dict[int, float]] = {}
    for n, group in enumerate(groups):
        for row in group:
            of_labels = counts.setdefault(row.labels(columns), {})
            if not math.isnan(row.value):
                of_labels[n] = of_labels.get(n, 0) + row.value
    values = np.full((len(counts), len(groups)), np.nan)
    for series, of_labels in zip(values, counts.values(), strict=True):
        series[list(of_labels)] = list(of_labels.values())
    return list(counts), values


def _kind_totals(
    parts: Parts, rows: list[Row], frame: Frame, declared: list[int], reading: Reading
) -> Totals:
    """Kinds are the same in every place, so all places are evidence."""
    if len({row.labels(parts.kinds) for row in rows}) > _MOST_KINDS:
        return {}
    # A row that is headed Total is taken at its word, later.
    rows = _not_headed_total(rows, parts.kinds)
    groups = [group for group in grouped(rows, parts.facilities) if len(group) > 1]
    labels, values = _matrix(groups[:: 1 + len(groups) // _MOST_COMPARED], parts.kinds)
    named = [
        n for n, cells in enumerate(labels) if "" in cells or any(map(lb.suggests_total, cells))
    ]
    sums = find_sums(values, named=named)
    totals = {labels[n]: frozenset(labels[m] for m in of) for n, of in sums.parts.items()}
    if not set(parts.kinds).intersection(declared):
        unexplained = [n for n in named if n not in sums.parts and not any(labels[n])]
        _check_no_total(unexplained, labels, values, parts.kinds, rows, frame, reading)
    if totals:
        spellings = {row.labels(parts.kinds): row for row in rows}
        names = (" ".join(spellings[total].cells[n] for n in parts.kinds) for total in totals)
        reading.note(
            f"In {w.listed(frame.names[n] for n in parts.kinds)}, these are the sums of other "
            f"rows, and are not added to them: {w.listed(names)}."
        )
    return totals


def _facility_totals(
    parts: Parts, rows: list[Row], places: int, frame: Frame, declared: list[int], reading: Reading
) -> Totals:
    """Those of one place's rows."""
    place = rows[0].location
    rows = _not_headed_total(rows, parts.kinds) or rows
    labels, values = _matrix(grouped(rows, []), parts.facilities)
    headed = [n for n, cells in enumerate(labels) if any(_is_total(cell, place) for cell in cells)]
    totals = {labels[n]: _under(labels[n], place, labels) for n in headed}
    values[headed] = np.nan
    own = [n for n, cells in enumerate(labels) if _is_unnamed_or(place, cells)]
    named = [n for n, cells in enumerate(labels) if any(map(lb.suggests_total, cells))]
    named = [n for n in named if not lb.are_facilities(labels[n])]
    # A blank name is evidence in itself, which the number of places does not weaken.
    tables = 1 if own else places
    sums = find_sums(
        values, named=own + named, tables=tables, search=places * len(labels) <= _MOST_SEARCHED
    )
    totals |= {labels[n]: frozenset(labels[m] for m in of) for n, of in sums.parts.items()}
    if not set(parts.facilities).intersection(declared):
        values[list(sums.parts)] = np.nan
        unexplained = [n for n in own if labels[n] not in totals and not any(labels[n])]
        _check_no_total(unexplained, labels, values, parts.facilities, rows, frame, reading)
    if sums.unsorted:
        cause = f"the rows of '{place}' hold several levels of totals, which cannot be told apart"
        raise reading.error(cause, "Keep one level with `where` (--where).", rows[0].line)
    return totals


def _is_total(cell: str, place: str) -> bool:
    """Whether a facility's cell says Total, All facilities or Nemwe total, and not All Saints."""
    words = w.words(cell)
    if w.key(cell) in w.TOTAL or words[-1:] in (("total",), ("subtotal",)):
        return True
    rest = "".join(words[1:])
    return w.names_all_parts(cell) and (
        rest == w.key(place) or rest.endswith("facilities") or w.names_place(rest.removesuffix("s"))
    )


def _under(total: Labels, place: str, labels: list[Labels]) -> frozenset[Labels]:
    """Those that agree with a total wherever it names a place."""
    stated = [(n, cell) for n, cell in enumerate(total) if cell and not _is_total(cell, place)]
    leaves = [cells for cells in labels if not any(_is_total(cell, place) for cell in cells)]
    under = [cells for cells in leaves if all(cells[n] == cell for n, cell in stated)]
    # `East total` is the total of some, and only one that is alone is sure to be of all.
    says_all = all(w.key(cell) in w.TOTAL or not _is_total(cell, place) for cell in total)
    return frozenset(under if says_all or len(leaves) + 1 == len(labels) else ())


def _is_unnamed_or(place: str, cells: Labels) -> bool:
    """Whether a row has no facility of its own, but a blank or the name of its place."""
    if "" in cells:
        return True
    words = [
        word for word in w.words(cells[-1]) if w.place_level(word) not in range(w.FACILITY_LEVEL)
    ]
    return "".join(words) == w.key(place) or w.key(cells[-1]) == w.key(place)


def _check_no_total(
    blank: Collection[int],
    labels: list[Labels],
    values: Array,
    columns: list[int],
    rows: list[Row],
    frame: Frame,
    reading: Reading,
) -> None:
    """A row with no label that is never less than the others together may be a total of more."""
    for n in blank:
        others = np.nansum(np.delete(values, n, axis=0), axis=0)
        compared = (others > 0) & ~np.isnan(values[n])
        if compared.any() and np.all(values[n, compared] >= others[compared]):
            row = next(row for row in rows if row.labels(columns) == labels[n])
            name = frame.names[columns[-1]]
            cause = (
                f"the rows of '{row.location}' with no '{name}' may be totals: they are never less "
                "than the others together, but are not clearly their sum"
            )
            mend = (
                f'Keep them alone with `where` (--where "{name}="). If they are one more part, say '
                f'so with `parts` (--parts "{name}").'
            )
            raise reading.error(cause, mend, row.line)
