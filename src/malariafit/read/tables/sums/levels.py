"""Whole levels of totals: series that together hold every case once."""

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from malariafit.read.tables.sums import subsets
from malariafit.read.tables.sums.evidence import bits_for_sum, bits_to_choose
from malariafit.read.tables.sums.ledger import Ledger

_DOUBTFUL_BITS = 5
_MOST_LEVELS = 4


def next_level(ledger: Ledger, classes: Sequence[Collection[int]]) -> tuple[list[int], int]:
    """A level among the series left, if any, and how many times over the others hold its cases."""
    for tried, (level, choices) in enumerate(_possible_levels(ledger, classes), 1):
        rest = sorted(set(ledger.left).difference(level))
        total = ledger.values[level].sum(axis=0)
        telling = total > 0
        if not rest or not telling.any():
            continue
        ratios = np.nansum(ledger.values[rest], axis=0)[telling] / total[telling]
        times = max(1, round(np.median(ratios)))
        may_have_one_part = times == len(level) == 1 and level[0] in ledger.named
        if times > _MOST_LEVELS or (len(rest) <= times * len(level) and not may_have_one_part):
            continue
        picked = tried > 1 or times > 1 or len(rest) < 3
        bits = ledger.bits(level, rest, picked=picked, times=times)
        if bits >= ledger.sure + math.log2(tried * choices * times**2):
            return level, times
        if bits >= _DOUBTFUL_BITS and tried == times == 1:
            ledger.doubtful += level
    return [], 0


def _possible_levels(
    ledger: Ledger, classes: Sequence[Collection[int]]
) -> Iterator[tuple[list[int], int]]:
    """Each with the number of others like it that were passed over."""
    by_size = ledger.largest_first()
    yield by_size[:1], 1
    for members in (ledger.named, *classes):
        if level := [n for n in ledger.left if n in members]:
            yield level, 1
    for order in (by_size, ledger.left, ledger.left[::-1]):
        running = np.cumsum(ledger.sizes[order])
        for levels in range(2, _MOST_LEVELS + 1):
            count = int(abs(running - running[-1] / levels).argmin()) + 1
            if count > 1:
                yield order[:count], len(order)


def other_names(ledger: Ledger, total: int) -> list[int]:
    """Series that are the sum of all the rest where `total` is blank: it, spelled another way."""
    known = ~np.isnan(ledger.values)
    apart = [n for n in ledger.left if not np.any(known[n] & known[total])]
    names = []
    for n in apart:
        rest = ledger.values[[other for other in ledger.left if other != n]]
        if bits_for_sum(ledger.values[n], rest, named=True) >= ledger.sure:
            names.append(n)
    return names


def even_periods(ledger: Ledger) -> int:
    """A level counts each case twice, which makes every period's sum even. If they all are, this is
    the number that need not have been."""
    values = np.nan_to_num(ledger.values[ledger.uncovered()])
    if np.any(values.sum(axis=0) % 2):
        return 0
    return len({counts.tobytes() for counts in values.T if np.any(counts % 2)})


def scattered_level(ledger: Ledger) -> list[int]:
    """A level in no order. The search is slow, and so is made only where the sums are even."""
    series = ledger.uncovered()
    if len(series) > subsets.MOST_SEARCHED or even_periods(ledger) < 4:
        return []
    values = ledger.values[series]
    half = np.nansum(values, axis=0) / 2
    level = [series[n] for n in subsets.fewest_that_make(half, values)]
    rest = sorted(set(series).difference(level))
    if not 0 < len(level) < len(rest):
        return []
    needed = ledger.sure + bits_to_choose(len(level), len(series))
    return level if ledger.bits(level, rest, picked=True) >= needed else []
