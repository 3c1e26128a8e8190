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
    per_year = cases.per_year
    counted = np.isfinite(cases.value)
    return per_year if (counted[per_year:] & counted[:-per_year]).sum() >= MIN_CHANGES else 1


def naive_quantiles(cases: Series, horizon: int, levels: Array) -> Array:
    """[future period, level]: a random walk, from year to year at each time of year.

    Its steps are on the square-root scale, where it scored better than on counts or their
    logarithms, and follow Student's t, since their size is estimated. From the latest count y at
    the same time of year, k steps back, and n past steps with a root mean square of s,

        sqrt(forecast) = sqrt(y) + s sqrt(k) t(n).
    """
    lag = naive_lag(cases)
    root = np.sqrt(cases.value)
    counted = np.flatnonzero(np.isfinite(root))
    if lag == 1:
        # A change across a gap is the sum of several steps.
        changes = np.diff(root[counted]) / np.sqrt(np.diff(counted))
    else:
        changes = root[lag:] - root[:-lag]
    changes = changes[np.isfinite(changes)][-MAX_YEARS * cases.per_year :]
    targets = len(root) + np.arange(horizon)
    sources = np.array(
        [max(counted[(target - counted) % lag == 0], default=counted[-1]) for target in targets]
    )
    spread = np.sqrt(np.mean(changes**2) * np.ceil((targets - sources) / lag))
    steps = spread[:, None] * special.stdtrit(len(changes), levels)
    return np.round(np.maximum(root[sources, None] + steps, 0) ** 2)
