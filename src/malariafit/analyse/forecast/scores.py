"""Quantile forecasts and their weighted interval score."""

import numpy as np

from malariafit.arrays import Array

# The 23 levels that forecast hubs collect: a median and eleven central intervals.
LEVELS = np.array([0.01, 0.025, *(np.arange(1, 20) / 20), 0.975, 0.99])
LOWER, QUARTER, MEDIAN, THREE_QUARTERS, UPPER = np.searchsorted(
    LEVELS, [0.025, 0.25, 0.5, 0.75, 0.975]
).tolist()
BAND = [MEDIAN, LOWER, UPPER]  # the median and its 95% interval


def quantiles(paths: Array) -> Array:
    """From counts as [period, path] to whole numbers as [period, level]."""
    return np.quantile(paths, LEVELS, axis=-1, method="inverted_cdf").T


def weighted_interval_score(forecast: Array, observed: Array) -> Array:
    """That of Bracher et al. (2021): in cases, and lower is better. It is twice the mean, over the
    levels p on the last axis, of the pinball loss max(p e, (p - 1) e) of the error e."""
    error = observed[..., None] - forecast
    return 2 * np.maximum(LEVELS * error, (LEVELS - 1) * error).mean(axis=-1)


def covered(forecast: Array, observed: Array) -> np.ndarray:
    """Whether each observation lies in its 95% interval, bounds included."""
    return (forecast[..., LOWER] <= observed) & (observed <= forecast[..., UPPER])
