"""The forecast of many places' total, allowing for their good and bad years coming together.

Each place keeps its own forecast. They are joined by a Gaussian copula with one common factor:
place i stands at the normal score sqrt(rho) g + sqrt(1 - rho) e_i of its own distribution.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special
from scipy.interpolate import make_interp_spline

from malariafit.analyse.forecast.scores import LEVELS, quantiles
from malariafit.arrays import Array

PATHS = 4000
# The correlation that is assumed with no history, and the years of history that it is worth.
PRIOR_CORRELATION, PRIOR_YEARS = 0.4, 2


def correlation(counts: Array, per_year: int) -> float:
    """rho, from `counts[place, period]`, which is NaN where unknown.

    It is the mean correlation between two places' changes from one year's total to the next, with
    each pair weighed by its part in the variance of the total. With s_i the root mean square of
    place i's changes, and V the mean square of their sum, that is

        (V - sum s_i^2) / ((sum s_i)^2 - sum s_i^2).

    A drift that they share counts too, as forecasts miss it together.
    """
    if counts.shape[1] < 2 * per_year:
        return PRIOR_CORRELATION
    log_ratios = np.log1p(counts[:, per_year:]) - np.log1p(counts[:, :-per_year])
    log_changes = sliding_window_view(np.nan_to_num(log_ratios), per_year, axis=1).mean(axis=2)
    changes = log_changes * np.nan_to_num(counts[:, -per_year:]).mean(axis=1, keepdims=True)
    spreads = np.sqrt((changes**2).mean(axis=1))
    if_independent = (spreads**2).sum()
    if_in_step = spreads.sum() ** 2
    if if_in_step <= if_independent:
        return PRIOR_CORRELATION
    variance = (changes.sum(axis=0) ** 2).mean()
    estimate = max((variance - if_independent) / (if_in_step - if_independent), 0)
    years = log_ratios.shape[1] / per_year
    return (years * estimate + PRIOR_YEARS * PRIOR_CORRELATION) / (years + PRIOR_YEARS)


def total(forecasts: Sequence[Array], rho: float, rng: np.random.Generator) -> Array:
    """[..., level]: the quantiles of the sum, from each place's in the same shape."""
    common = rng.normal(size=PATHS)
    summed = 0.0
    for forecast in forecasts:
        scores = np.sqrt(rho) * common + np.sqrt(1 - rho) * rng.normal(size=PATHS)
        root_at_score = make_interp_spline(special.ndtri(LEVELS), np.sqrt(forecast), k=1, axis=-1)
        summed += np.maximum(root_at_score(scores), 0) ** 2
    return np.round(quantiles(np.asarray(summed)))
