"""Totals that stand just above or just below their parts."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator

import numpy as np

from malariafit.read.tables.sums import subsets
from malariafit.read.tables.sums.ledger import Ledger

_MOST_CANDIDATES = 1000


def take_blocks(ledger: Ledger) -> None:
    """Exact totals that are not sure alone will do if together they take in every series, as the
    regions do in a table of one year."""
    everything = ledger.left
    for largest_first in (False, True):
        bits = _take(ledger, needed=0, largest_first=largest_first)
        if len(bits) > 2:
            take_twins(ledger)
        distinct = len(set(map(ledger.leaves, ledger.found))) == len(ledger.found)
        is_sure = len(bits) > 1 and distinct and sum(bits) >= ledger.sure + len(bits)
        if is_sure and not ledger.uncovered():
            return
        ledger.left = everything
        ledger.found = {}
    _take(ledger, needed=ledger.sure + math.log2(4 * len(everything)), largest_first=False)


def _take(ledger: Ledger, needed: float, *, largest_first: bool) -> list[float]:
    """Starting from the smallest gets a total's own subtotals out of the way. Starting from the
    largest keeps its parts from being taken for totals by chance."""
    candidates = ledger.largest_first()[:_MOST_CANDIDATES]
    covered: set[int] = set()
    taken = []
    for total in candidates if largest_first else reversed(candidates):
        if total in covered:
            continue
        bits, block = best_block(ledger, total, exact=not needed)
        if bits > needed:
            taken.append(bits)
            covered.update(block)
            ledger.take(total, block)
    return taken


def best_block(ledger: Ledger, total: int, *, exact: bool) -> tuple[float, list[int]]:
    """The evidence for the likelier of the blocks on either side of a total, and that block."""
    blocks = _blocks_beside(ledger, total, exact=exact)
    options = [(ledger.bits([total], block, picked=not exact), block) for block in blocks]
    return max(options, default=(0, []))


def _blocks_beside(ledger: Ledger, total: int, *, exact: bool) -> Iterator[list[int]]:
    size = ledger.sizes[total]
    # Blanks can make the parts' sum over all periods far from the total's.
    reach = size if exact else 2 * size
    below = range(bisect_right(ledger.left, total), len(ledger.left))
    above = reversed(range(bisect_left(ledger.left, total)))
    for positions in (below, above):
        side = []
        running = 0.0
        for position in positions:
            side.append(ledger.left[position])
            running += ledger.sizes[side[-1]]
            if running >= reach:
                break
        if len(side) < 2 or (exact and running != size):
            continue
        if not exact:
            side = side[: subsets.nearest_count(ledger.values[total], ledger.values[side])]
        if len(side) > 1:
            yield side


def take_twins(ledger: Ledger) -> None:
    """A region of one district equals it. That shows only where all the others have totals."""
    alike: dict[bytes, list[int]] = {}
    for n in ledger.uncovered():
        alike.setdefault(np.nan_to_num(ledger.values[n]).tobytes(), []).append(n)
    if not ledger.found or any(len(series) != 2 for series in alike.values()):
        return
    totals_first = all(total < min(parts) for total, parts in ledger.found.items())
    for pair in alike.values():
        in_order = pair if totals_first else pair[::-1]
        total, part = sorted(in_order, key=lambda n: n not in ledger.named)
        ledger.take(total, [part])
