"""The series of a table that are totals: whole levels of them, and then one at a time."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from malariafit.arrays import Array
from malariafit.read.tables.sums import subsets
from malariafit.read.tables.sums.evidence import bits_for_sum, bits_to_choose, in_step

# A chance of 1 in 1,000, after allowing for everything else that was tried.
SURE_BITS = 10
_DOUBTFUL_BITS = 5
_MOST_LEVELS = 4
# Totals are among the largest series, so a search from the top can stop when it finds none.
_MOST_MISSES = 3
_MOST_MISSES_ONCE_FOUND = 60
_MOST_CANDIDATES = 1000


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
    finder = _Finder(values, set(named), SURE_BITS + math.log2(tables), search)
    return finder.sums(classes)


class _Finder:
    def __init__(self, values: Array, named: set[int], sure: float, search: bool):
        self.values = values
        self.named = named
        self.sure = sure
        self.search = search
        self.sizes = np.nansum(values, axis=1)
        # The series that are not yet known to be totals.
        self.left = [int(n) for n in np.flatnonzero(self.sizes > 0)]
        # The whole table shows this more surely than a few of its series can.
        self.in_step = len(self.left) > 1 and in_step(np.nan_to_num(values[self.left]))
        self.found: dict[int, list[int]] = {}
        self.doubtful: list[int] = []

    def sums(self, classes: Sequence[Collection[int]]) -> Sums:
        levels: list[list[int]] = []
        times = 0  # how many times over the series left hold every case, once that is known
        while times != 1 and len(self.left) > 1:
            level, times_left = self._level(classes)
            if not level:
                break
            levels.append(level)
            times = times_left
            self._remove(level)
        if times != 1 and len(self.left) > 1:
            self._blocks()
            self._searched()
            self._twins()
            if self.search and (level := self._half()):
                levels.append(level)
                self._remove(level)
        unsorted = times > 1 and self._size(self.left) > 1.5 * self._size(levels[0])
        doubled = times != 1 and len(self.left) > 10 and self._even_periods() >= SURE_BITS
        for level in levels:
            self.found |= self._parts_in(level)
        parts = {total: self._leaves(total) for total in self.found}
        return Sums(parts, [] if parts else self.doubtful, unsorted, doubled)

    def _size(self, series: list[int]) -> float:
        return float(self.sizes[series].sum())

    def _remove(self, totals: Collection[int]) -> None:
        self.left = [n for n in self.left if n not in totals]

    def _largest_first(self) -> list[int]:
        # By the mean, so that a total with blanks still comes before its parts.
        means = self.sizes / np.maximum(1, np.sum(~np.isnan(self.values), axis=1))
        return sorted(self.left, key=lambda n: (-means[n], n not in self.named))

    def _leaves(self, series: int) -> frozenset[int]:
        if series not in self.found:
            return frozenset([series])
        return frozenset().union(*map(self._leaves, self.found[series]))

    def _uncovered(self) -> list[int]:
        covered = {part for parts in self.found.values() for part in parts}
        return [n for n in self.left if n not in covered]

    def _bits(self, total: int, parts: list[int], *, picked: bool = False) -> float:
        named = total in self.named
        if picked and self.in_step and not named:
            return 0
        return bits_for_sum(self.values[total], self.values[parts], named=named, picked=picked)

    def _level(self, classes: Sequence[Collection[int]]) -> tuple[list[int], int]:
        """Series that hold every case once, and how many times over the others do."""
        for tried, (level, choices) in enumerate(self._possible_levels(classes), 1):
            rest = sorted(set(self.left).difference(level))
            named = self.named.issuperset(level)
            total = self.values[level].sum(axis=0)
            telling = total > 0
            if not rest or not telling.any():
                continue
            ratio = np.median(np.nansum(self.values[rest], axis=0)[telling] / total[telling])
            times = max(1, round(ratio))
            enough_parts = len(rest) > times * len(level) or (named and times == len(level) == 1)
            if times > _MOST_LEVELS or not enough_parts:
                continue
            picked = tried > 1 or times > 1 or len(rest) < 3
            if picked and self.in_step and not named:
                continue
            bits = bits_for_sum(times * total, self.values[rest], named=named, picked=picked)
            if bits >= self.sure + math.log2(tried * choices * times**2):
                return level, times
            if bits >= _DOUBTFUL_BITS and tried == times == 1:
                self.doubtful += level
        return [], 0

    def _possible_levels(
        self, classes: Sequence[Collection[int]]
    ) -> Iterator[tuple[list[int], int]]:
        """Each with the number of others like it that were passed over."""
        by_size = self._largest_first()
        yield by_size[:1], 1
        for members in (self.named, *classes):
            if level := [n for n in self.left if n in members]:
                yield level, 1
        for order in (by_size, self.left, self.left[::-1]):
            running = np.cumsum(self.sizes[order])
            for copies in range(2, _MOST_LEVELS + 1):
                count = int(abs(running - running[-1] / copies).argmin()) + 1
                if count > 1:
                    yield order[:count], len(order)

    def _blocks_beside(self, total: int, *, exact: bool) -> Iterator[list[int]]:
        """The series just below a total, and those just above, that come nearest to it."""
        size = self.sizes[total]
        below = range(bisect_right(self.left, total), len(self.left))
        above = reversed(range(bisect_left(self.left, total)))
        for positions in (below, above):
            # Blanks can make the parts' sum over all periods far from the total's.
            reach = size if exact else 2 * size
            side = []
            running = 0.0
            for position in positions:
                side.append(self.left[position])
                running += self.sizes[side[-1]]
                if running >= reach:
                    break
            if len(side) < 2 or (exact and running != size):
                continue
            if not exact:
                side = side[: subsets.nearest_count(self.values[total], self.values[side])]
            if len(side) > 1:
                yield side

    def _blocks(self) -> None:
        """Totals that stand next to their parts. Exact ones that are not sure alone will do if
        together they take in every series, as the regions do in a table of one year."""
        everything = self.left
        for largest_first in (False, True):
            bits = self._take_blocks(needed=0, largest_first=largest_first)
            if len(bits) > 2:
                self._twins()
            distinct = len(set(map(self._leaves, self.found))) == len(self.found)
            is_sure = len(bits) > 1 and distinct and sum(bits) >= self.sure + len(bits)
            if is_sure and not self._uncovered():
                return
            self.left = everything
            self.found = {}
        self._take_blocks(needed=self.sure + math.log2(4 * max(1, len(everything))))

    def _take_blocks(self, needed: float, largest_first: bool = False) -> list[float]:
        """Starting from the smallest gets a total's own subtotals out of the way. Starting from the
        largest keeps its parts from being taken for totals by chance."""
        candidates = self._largest_first()[:_MOST_CANDIDATES]
        covered: set[int] = set()
        taken = []
        for total in candidates if largest_first else reversed(candidates):
            if total in covered:
                continue
            bits, block = self._best_block(total, exact=not needed)
            if bits > needed:
                taken.append(bits)
                covered.update(block)
                self.found[total] = block
                self._remove([total])
        return taken

    def _best_block(self, total: int, *, exact: bool) -> tuple[float, list[int]]:
        blocks = self._blocks_beside(total, exact=exact)
        options = [(self._bits(total, block, picked=not exact), block) for block in blocks]
        return max(options, default=(0, []))

    def _search(self, total: int, sure: float) -> list[int]:
        """The parts of a total, wherever they stand, or none."""
        others = [n for n in self.left if n != total]
        for subset in subsets.fitting_subsets(self.values[total], self.values[others]):
            parts = [others[n] for n in subset]
            needed = sure + bits_to_choose(len(parts), len(others))
            if len(parts) > 1 and self._bits(total, parts, picked=True) >= needed:
                return parts
        return []

    def _searched(self) -> None:
        """Totals anywhere. Once there is one, any series that lies in none may be another."""
        misses = 0
        covered = set(self.left).difference(self._uncovered())
        for total in self._largest_first():
            if self.found:
                patience = _MOST_MISSES if total in covered else _MOST_MISSES_ONCE_FOUND
                worth_trying = misses < patience
            else:
                worth_trying = self.search and misses < _MOST_MISSES
            if not worth_trying and total not in self.named:
                continue
            if parts := self._search(total, self.sure + math.log2(len(self.left))):
                self.found[total] = parts
                self._remove([total])
                covered.update(parts)
                misses = 0
            else:
                misses += 1

    def _twins(self) -> None:
        """A region of one district equals it. That shows only where all the others have totals."""
        if not self.found:
            return
        alike: dict[bytes, list[int]] = {}
        for n in self._uncovered():
            alike.setdefault(np.nan_to_num(self.values[n]).tobytes(), []).append(n)
        if any(len(series) != 2 for series in alike.values()):
            return
        totals_first = all(total < min(parts) for total, parts in self.found.items())
        for pair in alike.values():
            total, part = sorted(
                pair, key=lambda n: (n not in self.named, n if totals_first else -n)
            )
            self.found[total] = [part]
            self._remove([total])

    def _even_periods(self) -> int:
        """How many periods with an odd count there are, if every period's sum is even."""
        values = self.values[self._uncovered()]
        if np.any(np.nansum(values, axis=0) % 2):
            return 0
        return np.unique(values[:, np.any(values % 2 == 1, axis=0)], axis=1).shape[1]

    def _half(self) -> list[int]:
        """A level in no order. The search is slow, but a level makes every period's sum even."""
        series = self._uncovered()
        if len(series) > subsets.MOST_SEARCHED or self._even_periods() < 4:
            return []
        values = self.values[series]
        half = np.nansum(values, axis=0) / 2
        level = [series[n] for n in subsets.fewest_that_make(half, values)]
        rest = sorted(set(series).difference(level))
        if not 0 < len(level) < len(rest):
            return []
        total = np.nansum(self.values[level], axis=0)
        bits = bits_for_sum(total, self.values[rest], picked=True)
        return level if bits >= self.sure + bits_to_choose(len(level), len(series)) else []

    def _parts_in(self, level: list[int]) -> dict[int, list[int]]:
        """Blocks will do if they hold each series once. If not, each total's must be sure."""
        if len(level) == 1:
            return {level[0]: self.left}
        blocks = {n: self._best_block(n, exact=True)[1] or self._twin_of(n) for n in level}
        if sorted(part for block in blocks.values() for part in block) == self.left:
            return blocks
        parts = {}
        for total in level:
            bits, block = self._best_block(total, exact=False)
            if bits < self.sure + math.log2(2 * len(level)):
                block = self._twin_of(total) or self._search(total, self.sure)
            parts[total] = block
        return parts

    def _twin_of(self, total: int) -> list[int]:
        values = np.nan_to_num(self.values)
        twins = np.flatnonzero(np.all(values[self.left] == values[total], axis=1))
        return [self.left[twins[0]]] if len(twins) == 1 else []
