"""How unlikely it is that one series equals the sum of some others by chance.

Evidence is in bits: b bits are a chance of 1 in 2^b. Suppose that a series is not the sum, but has
just the same expected size. Their difference in a period then has a standard deviation s of at
least sqrt(2 x count), as Poisson counts do, and lies within d of 0 with a chance of at most

    (2 d + step) / (sqrt(2 pi) s),

where the figures go in steps of `step`. These chances are multiplied over the periods that agree,
and by the number of ways to choose those periods.
"""

import math

import numpy as np

from malariafit.arrays import Array

# A chance of 1 in 1,000, after allowing for everything else that was tried.
SURE_BITS = 10
_EXACT = 1e-6
# A total can hold a few cases that no part was given.
_NEAR = 0.01
# Rounding alone gives a standard deviation of 0.29.
_ROUNDING_SD = 0.4
# Three series are often roughly in the ratio 1 : 2 : 3, so two parts must agree for longer.
_TWO_PARTS_BITS = 4
_NAMED_BITS = 8


def bits_to_choose(count: int, among: int) -> float:
    """The evidence that is lost by trying every `count` of `among` things."""
    return math.log2(math.comb(among, count))


def bits_for_sum(total: Array, parts: Array, *, named: bool = False, picked: bool = False) -> float:
    """For `total` [period] and `parts` [part, period], with NaN where blank: 0 if they differ.

    `named` says that the total's name suggests one. `picked` says that the parts were chosen
    because they fit.
    """
    summed = np.nansum(parts, axis=0)
    telling = ~np.isnan(total) & ~np.isnan(parts).all(axis=0) & (total + summed > 0)
    total = total[telling]
    excess = total - summed[telling]
    # A total can hold what a blank part lacks.
    excused = np.isnan(parts[:, telling]).any(axis=0) & (excess > 0)
    parts = np.nan_to_num(parts[:, telling])
    parts = parts[parts.any(axis=1)]
    count = len(parts)
    rounding = _power_of_ten(total) * min((count + 1) / 2, 1 + math.sqrt(count))
    best = 0.0
    for tolerance in (_EXACT, rounding, np.maximum(rounding, _NEAR * total)):
        agree = (abs(excess) <= tolerance) & (total > 0)
        spoilt = np.sum(~agree & ~excused)
        if not agree.any() or 2 * spoilt > agree.sum():
            continue
        # Series that are all multiples of one curve stay in step whatever they are.
        flawless = not spoilt and abs(excess[agree]).max() <= _EXACT
        if not named and (picked or not flawless) and in_step(parts[:, agree]):
            continue
        bits = _bits_of_agreement(total[agree], parts[:, agree], named=named)
        best = max(best, bits - bits_to_choose(int(agree.sum()), len(agree)))
    if not best:
        return 0.0
    if named:
        return best + _NAMED_BITS
    return max(0.0, best - _TWO_PARTS_BITS) if count == 2 else best


def _bits_of_agreement(total: Array, parts: Array, *, named: bool) -> float:
    differences = abs(total - parts.sum(axis=0))
    # Rounding is the same at any size. A larger difference is taken to grow with the total.
    width = np.minimum(differences.max(), total * (differences / total).max())
    # Real series stray from their usual shares far more than Poisson counts do.
    straying = np.median(np.linalg.norm(_from_usual_shares(parts), axis=0) / total)
    spread = math.sqrt(2 * math.pi) * np.maximum(np.sqrt(2 * total), straying * total)
    bits = np.maximum(0, np.log2(spread / (2 * width + _step(parts))))
    # That they are of one size at all is evidence too, but only once.
    of_size = max(0.0, math.log2(total.mean() / spread.mean()))
    if named:
        return float(bits.sum() + of_size)
    # Two equal places are not a sum, and the same shares again say nothing new.
    is_sum = total - parts.max(axis=0) > width + _EXACT
    shares = (parts / total).round(9)
    distinct = {shares[:, n].tobytes(): bits[n] for n in np.flatnonzero(is_sum)}
    return float(sum(distinct.values()) + of_size) if distinct else 0.0


def _from_usual_shares(parts: Array) -> Array:
    return parts - np.outer(parts.sum(axis=1) / max(parts.sum(), _EXACT), parts.sum(axis=0))


def in_step(parts: Array) -> bool:
    """Whether each keeps its share but for rounding, as when cases are shared out by people."""
    count, periods = parts.shape
    degrees_of_freedom = (count - 1) * (periods - 1)
    return bool(np.sum(_from_usual_shares(parts) ** 2) < degrees_of_freedom * _ROUNDING_SD**2)


def _step(values: Array) -> int:
    return max(1, int(np.gcd.reduce(values.round().astype(np.int64), axis=None)))


def _power_of_ten(values: Array) -> int:
    """That to which the values were rounded."""
    if len(values) < 3:
        return 1
    step = _step(values)
    return next(power for power in (1000, 100, 10, 1) if step % power == 0)
