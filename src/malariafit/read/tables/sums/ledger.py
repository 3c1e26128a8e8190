"""The series of a table, and which of them are known so far to be totals of which."""

from collections.abc import Collection

import numpy as np

from malariafit.arrays import Array
from malariafit.read.tables.sums.evidence import bits_for_sum, in_step


class Ledger:
    """Series are known by their positions in `values`, which is [series, period].

    `named` have names that suggest a total. `sure` is the evidence that one try needs, in bits.
    """

    def __init__(self, values: Array, named: set[int], sure: float):
        self.values = values
        self.named = named
        self.sure = sure
        self.sizes = np.nansum(values, axis=1)
        self.left = [int(n) for n in np.flatnonzero(self.sizes > 0)]  # not known to be totals
        self.found: dict[int, list[int]] = {}  # each total's parts
        self.doubtful: list[int] = []
        # The whole table shows this more surely than a few of its series can.
        self.in_step = len(self.left) > 1 and in_step(np.nan_to_num(values[self.left]))

    def remove(self, totals: Collection[int]) -> None:
        """Set aside totals whose parts are not known yet."""
        self.left = [n for n in self.left if n not in totals]

    def take(self, total: int, parts: list[int]) -> None:
        """Record a total."""
        self.found[total] = parts
        self.remove([total])

    def largest_first(self) -> list[int]:
        """Those left, by their means, so that a total with blanks still comes before its parts."""
        means = self.sizes / np.maximum(1, np.sum(~np.isnan(self.values), axis=1))
        return sorted(self.left, key=lambda n: (-means[n], n not in self.named))

    def leaves(self, series: int) -> frozenset[int]:
        """The series in one that are not totals themselves."""
        if series not in self.found:
            return frozenset([series])
        return frozenset().union(*map(self.leaves, self.found[series]))

    def uncovered(self) -> list[int]:
        """Those left that lie in no total."""
        covered = {part for parts in self.found.values() for part in parts}
        return [n for n in self.left if n not in covered]

    def bits(self, totals: list[int], parts: list[int], *, picked: bool, times: int = 1) -> float:
        """The evidence that `parts` add up to `times` the sum of `totals`."""
        named = self.named.issuperset(totals)
        if picked and self.in_step and not named:
            return 0
        total = times * self.values[totals].sum(axis=0)
        return bits_for_sum(total, self.values[parts], named=named, picked=picked)
