"""The series of a table that are totals: whole levels of them, and then one at a time."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from malariafit.arrays import Array
from malariafit.read.tables.sums import blocks, levels, subsets
from malariafit.read.tables.sums.evidence import SURE_BITS, bits_to_choose
from malariafit.read.tables.sums.ledger import Ledger

# Chance alone makes so many periods even in one file of 16, which is worth a warning.
_EVEN_PERIODS = 4
# Totals are among the largest series, so a search from the top can stop when it finds none.
_MOST_MISSES = 3
_MOST_MISSES_ONCE_FOUND = 60


@dataclass
class Sums:
    """Series are known by their positions. `parts` has each total and the series in it that are
    not totals, or none if they cannot be told. `doubtful` may be totals, or may be chance.
    `unsorted` says that the other series still hold totals, which could not be picked out, and
    `doubled` that they seem to."""

    parts: dict[int, frozenset[int]] = field(default_factory=dict)
    doubtful: list[int] = field(default_factory=list)
    unsorted: bool = False
    doubled: bool = False


def find_sums(
    values: Array,
    *,
    named: Collection[int] = (),
    classes: Sequence[Collection[int]] = (),
    tables: int = 1,
    search: bool = True,
) -> Sums:
    """`values` is [series, period] in the file's order, with NaN where blank.

    `named` have names that suggest a total. Each of `classes` may be a level, as are the places
    called Region. `tables` is how many such tables the caller tries. Without `search`, the parts of
    a total that is not `named` are looked for only beside it.
    """
    ledger = Ledger(values, set(named), sure=SURE_BITS + math.log2(tables))
    found_levels: list[list[int]] = []
    times = 0  # how many times over the series left hold every case, once that is known
    while times != 1 and len(ledger.left) > 1:
        level, times_left = levels.next_level(ledger, classes)
        if not level:
            break
        times = times_left
        ledger.remove(level)
        found_levels.append(level)
    if times == 1 and len(found_levels[-1]) == 1:
        aliases = levels.other_names(ledger, total=found_levels[-1][0])
        ledger.remove(aliases)
        found_levels += [[alias] for alias in aliases]
    doubled = False
    if times != 1 and len(ledger.left) > 1:
        blocks.take_blocks(ledger)
        _take_scattered(ledger, search=search)
        blocks.take_twins(ledger)
        if search:
            _take_together(ledger)
        if search and (level := levels.scattered_level(ledger)):
            ledger.remove(level)
            found_levels.append(level)
        doubled = len(ledger.left) > 10 and levels.even_periods(ledger) >= _EVEN_PERIODS
    sizes = ledger.sizes
    unsorted = times > 1 and sizes[ledger.left].sum() > 1.5 * sizes[found_levels[0]].sum()
    for level in found_levels:
        ledger.found |= _parts_in(ledger, level)
    parts = {total: ledger.leaves(total) for total in ledger.found}
    return Sums(parts, [] if parts else ledger.doubtful, unsorted, doubled)


def _searched_parts(ledger: Ledger, total: int, tries: int) -> list[int]:
    """The parts of a total, wherever they stand, or none."""
    others = [n for n in ledger.left if n != total]
    for subset in subsets.fitting_subsets(ledger.values[total], ledger.values[others]):
        parts = [others[n] for n in subset]
        needed = ledger.sure + math.log2(tries) + bits_to_choose(len(parts), len(others))
        if len(parts) > 1 and ledger.bits([total], parts, picked=True) >= needed:
            return parts
    return []


def _take_scattered(ledger: Ledger, *, search: bool) -> None:
    """Totals anywhere. Once there is one, any series that lies in none may be another."""
    misses = 0
    for total in ledger.largest_first():
        if not ledger.found:
            patience = _MOST_MISSES if search else 0
        elif misses < _MOST_MISSES_ONCE_FOUND and total in ledger.uncovered():
            patience = _MOST_MISSES_ONCE_FOUND
        else:
            patience = _MOST_MISSES
        if misses >= patience and total not in ledger.named:
            continue
        if parts := _searched_parts(ledger, total, tries=len(ledger.left)):
            ledger.take(total, parts)
            misses = 0
        else:
            misses += 1


def _take_together(ledger: Ledger) -> None:
    """Exact totals in no order, which are not sure alone, will do if together they take in every
    series. With too little evidence even then, they are doubtful."""
    left = ledger.left
    found = dict(ledger.found)
    bits = ledger.sure if found else 0.0
    for total in ledger.largest_first():
        uncovered = ledger.uncovered()
        if total not in uncovered or len(uncovered) > subsets.MOST_ENUMERATED:
            continue
        others = [n for n in uncovered if n != total]
        subset = subsets.exact_subset(ledger.values[total], ledger.values[others])
        if parts := [others[n] for n in subset]:
            bits += ledger.bits([total], parts, picked=True)
            bits -= bits_to_choose(len(parts), len(others))
            ledger.take(total, parts)
        elif not _twin_among(ledger, total, others):
            break
    blocks.take_twins(ledger)
    is_whole = not ledger.uncovered()
    if is_whole and bits >= ledger.sure:
        return
    if is_whole and bits > 0:
        ledger.doubtful = [total for total in ledger.found if total not in found]
    ledger.left = left
    ledger.found = found


def _parts_in(ledger: Ledger, level: list[int]) -> dict[int, list[int]]:
    """Of each total of a level. Blocks will do if they hold each series once."""
    if len(level) == 1:
        return {level[0]: ledger.left}
    beside = {
        n: blocks.best_block(ledger, n, exact=True)[1] or _twin_among(ledger, n, ledger.left)
        for n in level
    }
    if sorted(part for block in beside.values() for part in block) == ledger.left:
        return beside
    parts = {}
    for total in level:
        bits, block = blocks.best_block(ledger, total, exact=False)
        if bits < ledger.sure + math.log2(2 * len(level)):
            block = _twin_among(ledger, total, ledger.left) or _searched_parts(
                ledger, total, tries=1
            )
        parts[total] = block
    return parts


def _twin_among(ledger: Ledger, total: int, others: list[int]) -> list[int]:
    values = np.nan_to_num(ledger.values)
    twins = np.flatnonzero(np.all(values[others] == values[total], axis=1))
    return [others[twins[0]]] if len(twins) == 1 else []
