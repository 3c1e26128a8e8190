"""Places that are the sums of others: a country among its districts, or regions among them."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from malariafit.arrays import Array
from malariafit.read.cells import labels as lb
from malariafit.read.cells import words as w
from malariafit.read.tables.lineage import Lineage
from malariafit.read.tables.rows import Places
from malariafit.read.tables.sums.finding import Sums, find_sums
from malariafit.read.tables.table import Table

# Some of the periods of a long series are evidence enough.
_MOST_PERIODS = 120
_MOST_CLASSES = 6
_MAY_BE_DOUBLED = (
    "Warning: the sum of the places is even in every period, as it would be if totals stood among "
    "them and each case were counted twice. If any do, a table of `regions` lets a run find them."
)
_MAY_BE_TOTAL = (
    "equals the sum of other places, in too few cases to tell a total from chance. It is kept. "
    "If it is a total, remove it."
)


def without_totals(table: Table) -> Table:
    """With such places moved to `totals`, and among the ancestors of their parts."""
    names = list(table.places)
    values = values_by_place(table.places)
    parts: dict[str, set[str]] = {}
    families = _families(table)
    for family in [*families, names]:
        members = [name for name in family if name not in parts]
        sums = _sums_among(members, table, values, 1 if family is names else len(families))
        parts |= {members[n]: {members[m] for m in of} for n, of in sums.parts.items()}
        if sums.unsorted:
            cause = (
                f"the places are of several levels: they add up to a multiple of "
                f"{w.listed(members[n] for n in sums.parts)}, and the totals cannot be told from "
                "their parts"
            )
            mend = "Export one level, or add a column of regions. `totals: keep` reads every row."
            raise table.reading.error(cause, mend)
    if sums.doubled:
        table.reading.note(_MAY_BE_DOUBLED)
    if sums.doubtful:
        doubtful = [members[n] for n in sums.doubtful]
        table.reading.note(f"Warning: {w.listed(doubtful)} {_MAY_BE_TOTAL}")
    if not parts:
        return table
    if table.places_across and not table.reading.role:
        # With no purpose stated, a file is shown with every column that it has.
        table.reading.note(
            f"Warning: {w.listed(parts)} are sums of other columns, so do not add them up. A run "
            "leaves them out, as `--as cases` does."
        )
        return table
    children = Counter(table.lineage(name).ancestors[:1] for name in names if name not in parts)
    lineages = {name: _with_totals(name, table, parts, children) for name in names}
    return set_aside(replace(table, lineages=lineages), parts)


def set_aside(table: Table, totals: Collection[str]) -> Table:
    """With these of its places moved to its `totals`."""
    table.reading.note(
        f"Left out the places that are the sums of others: {w.listed(totals)}. `totals: keep` "
        "keeps them."
    )
    return replace(
        table,
        places={name: rows for name, rows in table.places.items() if name not in totals},
        totals=table.totals | {name: table.places[name] for name in totals},
    )


def withdraw_doubts(table: Table) -> None:
    """Take back the warnings that it may hold totals, once other files have shown them."""
    notes = table.reading.notes
    notes[:] = [note for note in notes if not note.endswith((_MAY_BE_DOUBLED, _MAY_BE_TOTAL))]


def values_by_place(places: Places) -> dict[str, Array]:
    """Each place's values, on the periods that several places have."""
    shared = Counter(
        row.period for rows in places.values() for row in rows if not math.isnan(row.value)
    )
    enough = min(3, len(places))
    periods = sorted(period for period, count in shared.items() if count >= enough)
    step = 1 + len(periods) // _MOST_PERIODS
    position = {period: n for n, period in enumerate(periods[::step])}
    values = {}
    for name, rows in places.items():
        series = [math.nan] * len(position)
        for row in rows:
            if row.period in position:
                series[position[row.period]] = row.value
        values[name] = np.array(series)
    return values


def _families(table: Table) -> list[list[str]]:
    """The places of each parent that the file names, with any that has the parent's own name."""
    members: dict[str, list[str]] = defaultdict(list)
    parents = {
        w.key(parent) for name in table.places for parent in table.lineage(name).ancestors[:1]
    }
    for name in table.places:
        lineage = table.lineage(name)
        for parent in {w.key(lineage.name), *map(w.key, lineage.ancestors[:1])} & parents:
            members[parent].append(name)
    return [names for _, names in sorted(members.items()) if 1 < len(names) < len(table.places)]


def _sums_among(names: list[str], table: Table, values: dict[str, Array], tables: int) -> Sums:
    if len(names) < 2:
        return Sums()
    lineages = [table.lineage(name) for name in names]
    ancestors = {w.key(ancestor) for lineage in lineages for ancestor in lineage.ancestors}
    named = [n for n, lineage in enumerate(lineages) if lb.suggests_total(lineage.name)]
    if 2 * len(named) > len(names):
        named = []  # They are all regions.
    named += [n for n, lineage in enumerate(lineages) if w.key(lineage.name) in ancestors]
    named += [n for n, lineage in enumerate(lineages) if not lineage.name]
    matrix = np.array([values[name] for name in names])
    classes = _classes(names, table)
    return find_sums(matrix, named=named, classes=classes, tables=tables, search=tables == 1)


def _classes(names: list[str], table: Table) -> list[set[int]]:
    """Places that may be one level: by a word of their names, or by a column such as `level`."""
    by_word: dict[str, set[int]] = defaultdict(set)
    by_cell: dict[int, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    for n, name in enumerate(names):
        words = w.words(name)
        for word in {*words[:1], *words[-1:]}:
            by_word[word].add(n)
        for column, cell in enumerate(table.places[name][0].cells):
            by_cell[column][cell].add(n)
    classes = sorted(by_word.values(), key=len, reverse=True)[:_MOST_CLASSES]
    for of_column in by_cell.values():
        if 1 < len(of_column) <= _MOST_CLASSES:
            classes += of_column.values()
    classes = [members for members in classes if len(members) > 1]
    everything = set(range(len(names)))
    classes += [everything - members for members in classes]
    return [members for members in classes if 2 * len(members) < len(names)]


def _with_totals(
    name: str, table: Table, parts: dict[str, set[str]], children: Counter[tuple[str, ...]]
) -> Lineage:
    """A place's lineage, with the totals that it lies in below the nearest ancestor that a column
    gives. `children` counts the places of each such ancestor."""
    lineage = table.lineage(name)
    leaves = parts.get(name, {name})
    within = [total for total in parts if total != name and leaves and leaves <= parts[total]]
    # A total under two names is one ancestor.
    within = list({frozenset(parts[total]): total for total in reversed(within)}.values())
    within = [total for total in within if table.lineage(total).name]
    if lineage.ancestors:
        within = [total for total in within if len(parts[total]) < children[lineage.ancestors[:1]]]
    within.sort(key=lambda total: len(parts[total]))
    nearer = [table.lineage(total).name for total in within]
    return replace(lineage, ancestors=(*nearer, *lineage.ancestors))
