"""The forecast to beat: the same as last time, give or take as much as it has changed before."""

import numpy as np
from scipy import special

from malariafit.arrays import Array
from malariafit.read.place import Series

MIN_CHANGES = 3
# Changes older than this say little about the size of the next.
MAX_YEARS = 10


def naive_lag(cases: Series) -> int:
    """A year, once a few periods can be compared with the year before. Until then, one period."""
    year, seen = cases.per_year, np.isfinite(cases.value)
    return year if (seen[year:] & seen[:-year]).sum() >= MIN_CHANGES else 1


def naive_quantiles(cases: Series, horizon: int, levels: Array) -> Array:
    """[future period, level]: a random walk, from year to year at each time of year.

    Its steps are on the square-root scale, where it scored better than on counts or their
    logarithms, and follow Student's t, since their size is estimated.
    """
    lag, root = naive_lag(cases), np.sqrt(cases.value)
    seen = np.flatnonzero(np.isfinite(root))
    across_gaps = np.diff(root[seen]) / np.sqrt(np.diff(seen))
    changes = across_gaps if lag == 1 else root[lag:] - root[:-lag]
    changes = changes[np.isfinite(changes)][-MAX_YEARS * cases.per_year :]
    targets = len(root) + np.arange(horizon)
    sources = np.array([max(seen[(t - seen) % lag == 0], default=seen[-1]) for t in targets])
    spread = np.sqrt(np.mean(changes**2) * np.ceil((targets - sources) / lag))
    steps = spread[:, None] * special.stdtrit(len(changes), levels)
    return np.round(np.maximum(root[sources, None] + steps, 0) ** 2)
