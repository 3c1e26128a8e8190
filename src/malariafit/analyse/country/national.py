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
USUAL_CORRELATION, USUAL_YEARS = 0.4, 2


def correlation(counts: Array, year: int) -> float:
    """rho, from `counts[place, period]` with `year` periods in a year, and NaN where unknown.

    It is the mean correlation between two places' changes from one year's total to the next, with
    each pair weighed by its part in the variance of the total. A drift that they share counts too,
    as forecasts miss it together.
    """
    if counts.shape[1] < 2 * year:
        return USUAL_CORRELATION
    steps = np.log1p(counts[:, year:]) - np.log1p(counts[:, :-year])
    changes = sliding_window_view(np.nan_to_num(steps), year, axis=1).mean(axis=2)
    moves = changes * np.nan_to_num(counts[:, -year:]).mean(axis=1, keepdims=True)
    spreads = np.sqrt((moves**2).mean(axis=1))
    alone, as_one = (spreads**2).sum(), spreads.sum() ** 2
    if as_one <= alone:
        return USUAL_CORRELATION
    seen = max(((moves.sum(axis=0) ** 2).mean() - alone) / (as_one - alone), 0)
    years = steps.shape[1] / year
    return (years * seen + USUAL_YEARS * USUAL_CORRELATION) / (years + USUAL_YEARS)


def total(forecasts: Sequence[Array], rho: float, rng: np.random.Generator) -> Array:
    """[..., level]: the quantiles of the sum, from each place's in the same shape."""
    common, summed = rng.normal(size=PATHS), 0.0
    for own in forecasts:
        scores = np.sqrt(rho) * common + np.sqrt(1 - rho) * rng.normal(size=PATHS)
        curve = make_interp_spline(special.ndtri(LEVELS), np.sqrt(own), k=1, axis=-1)
        summed += np.maximum(curve(scores), 0) ** 2
    return np.round(quantiles(np.asarray(summed)))
