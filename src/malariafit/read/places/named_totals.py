"""Totals among the places of the cases that only the other files give away.

A few periods cannot show which of many shuffled rows are totals. But they are enough to test the
rows that are named as regions, or that have no region or no population.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping

import numpy as np

from malariafit.read.places.input_file import Input
from malariafit.read.tables.names import titled
from malariafit.read.tables.place_totals import values_by_place
from malariafit.read.tables.sums.evidence import SURE_BITS, bits_for_sum


def named_totals(cases: Input, region_of: Mapping[str, str], population: Input) -> list[str]:
    """By their names in the cases file."""
    values = values_by_place(cases.places)

    def add_up(totals: Collection[str], parts: Collection[str], *, named: bool) -> bool:
        if not totals or not parts:
            return False
        total = np.sum([values[name] for name in totals], axis=0)
        rows = np.array([values[name] for name in parts])
        return bits_for_sum(total, rows, named=named) >= SURE_BITS

    regions = _regions_in(population) | dict(region_of)
    members: dict[str, list[str]] = defaultdict(list)
    for name in values:
        members[titled(regions.get(name, "")).stem].append(name)
    totals: list[str] = []
    for name in values:
        parts = [part for part in members[titled(name).stem] if part not in (name, *totals)]
        if add_up([name], parts, named=True):
            totals.append(name)
    only_regions = {name for name in values if members[titled(name).stem]}.difference(regions)
    levels = (
        [name for name in values if name in totals or name in only_regions],
        [name for name in values if name not in regions],
        [name for name in values if name not in population.labels],
    )
    for level in levels:
        rest = [name for name in values if name not in level]
        if len(rest) > len(level) and add_up(level, rest, named=len(level) == 1):
            totals = list(dict.fromkeys(totals + level))
    return [label for name in totals for label in cases.labels[name]]


def _regions_in(file: Input) -> dict[str, str]:
    lineages = {name: file.table.lineage(labels[0]) for name, labels in file.labels.items()}
    return {name: lineage.ancestors[0] for name, lineage in lineages.items() if lineage.ancestors}
