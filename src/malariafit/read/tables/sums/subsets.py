"""Which of some series may add up to a given one. These only propose: `evidence` judges.

`total` is [period] and `others` is [series, period]. A subset is of positions in `others`.
"""

from collections.abc import Iterator

import numpy as np

from malariafit.arrays import Array

MOST_SEARCHED = 400
MOST_ENUMERATED = 32
_MOST_PERIODS = 96
_MOST_NODES = 300
_STRETCHES = 6


def nearest_count(total: Array, others: Array) -> int:
    """How many of the first series come nearest to the total."""
    known = ~np.isnan(total)
    running = np.cumsum(np.nan_to_num(others[:, known]), axis=0)
    errors = np.sqrt(abs(running - total[known])).sum(axis=1)
    return int(errors.argmin()) + 1


def fitting_subsets(total: Array, others: Array) -> Iterator[list[int]]:
    """In any order. Few series are enumerated. More need several periods for each part."""
    periods = np.flatnonzero(total > 0)[-_MOST_PERIODS:]
    total = total[periods]
    others = np.nan_to_num(others[:, periods])
    too_large = np.sum(others > total + 1, axis=1)
    candidates = np.flatnonzero(others.any(axis=1) & (3 * too_large <= len(periods)))
    if not 2 <= len(candidates) <= MOST_SEARCHED or len(periods) < 2:
        return
    others = others[candidates]
    if len(candidates) <= MOST_ENUMERATED:
        # Some stretches of time may be exact where others are not.
        every = np.arange(len(periods))
        for some in (every, *np.array_split(every, min(_STRETCHES, len(periods) // 2))):
            if exact := exact_subset(total[some], others[:, some]):
                yield list(candidates[exact])
    if len(periods) >= 4:
        yield list(candidates[_least_deviations(total, others)])


def exact_subset(total: Array, others: Array) -> list[int]:
    """By meeting in the middle, with each series hashed to one integer in a way that keeps sums."""
    factors = np.random.default_rng(0).integers(2**62, size=len(total))
    keys = np.nan_to_num(others).round().astype(np.int64) @ factors
    half = len(keys) // 2
    left = _subset_sums(keys[:half])
    lacking = np.nan_to_num(total).round().astype(np.int64) @ factors - _subset_sums(keys[half:])
    _, lefts, rights = np.intersect1d(left, lacking, return_indices=True)
    masks = [int(first) | int(second) << half for first, second in zip(lefts, rights, strict=True)]
    # A place that equals the total is not its parts.
    masks = [mask for mask in masks if mask.bit_count() > 1]
    fewest = min(masks, key=int.bit_count, default=0)
    return [n for n in range(len(keys)) if fewest >> n & 1]


def _subset_sums(keys: np.ndarray) -> np.ndarray:
    """The bits of each position say which keys are in its sum."""
    sums = np.zeros(1, np.int64)
    for key in keys:
        sums = np.concatenate([sums, sums + key])
    return sums


def _least_deviations(total: Array, others: Array) -> list[int]:
    """Weights from 0 to 1 with the least absolute error, which a few spoilt periods do not move."""
    from scipy.optimize import linprog

    count, periods = others.shape
    errors = np.eye(periods)
    result = linprog(
        np.concatenate([np.zeros(count), np.ones(2 * periods)]),
        A_eq=np.hstack([(others / total).T, errors, -errors]),
        b_eq=np.ones(periods),
        bounds=[(0, 1)] * count + [(0, None)] * (2 * periods),
    )
    return [] if result.x is None else list(np.flatnonzero(result.x[:count] > 0.5))


def fewest_that_make(total: Array, others: Array) -> list[int]:
    """Exactly, by integer programming. It gives up after a fixed amount of work."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    total = total[-_MOST_PERIODS:]
    counts = np.nan_to_num(others[:, -_MOST_PERIODS:]).T
    ones = np.ones(len(others))
    result = milp(
        ones,
        constraints=LinearConstraint(counts, total, total),
        integrality=ones,
        bounds=Bounds(0, 1),
        options={"node_limit": _MOST_NODES},
    )
    return [] if result.x is None else list(np.flatnonzero(result.x > 0.5))
