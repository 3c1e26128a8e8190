"""Partial rank correlation coefficients on a Latin hypercube (Marino et al. 2008)."""

from dataclasses import dataclass

import numpy as np

from malariafit.analyse.records import Numbers
from malariafit.analyse.sensitivity.sobol import Ranges
from malariafit.arrays import Array

# A response is cut into this many bins, whose means differ clearly at this many standard errors.
_BINS = 8
_STANDARD_ERRORS = 4.0


@dataclass(frozen=True)
class Prcc:
    """For one output, with the inputs on the last axis."""

    band: Numbers  # each coefficient, then its 95% bounds by Fisher's transformation
    p_value: Numbers  # adjusted by Holm's method, over the inputs
    monotone: list[bool]

    @property
    def coefficient(self) -> Array:
        """[input]"""
        return self.band[0]


def latin_hypercube(ranges: Ranges, samples: int, rng: np.random.Generator) -> Array:
    """As [input, run]."""
    from scipy.stats import qmc

    unit = qmc.LatinHypercube(len(ranges), rng=rng).random(samples)
    lower, upper = zip(*ranges.values(), strict=True)
    return qmc.scale(unit, lower, upper).T


def prcc(inputs: Array, output: Array) -> Prcc | None:
    """None for an output that does not vary.

    With P the inverse of the ranks' correlation matrix, the partial correlation of an input x with
    the output y is r = -P_xy / sqrt(P_xx P_yy). For k inputs and n runs it is tested by

        t = r sqrt(f / (1 - r^2)),    on f = n - k - 1 degrees of freedom.
    """
    from scipy import stats

    if np.ptp(output) <= 1e-12 * np.abs(output).max():
        return None
    count, runs = inputs.shape
    ranks = stats.rankdata(np.vstack([inputs, output]), axis=1)
    ranks -= ranks.mean(axis=1, keepdims=True)
    precision = np.linalg.inv(np.corrcoef(ranks) + 1e-13 * np.eye(count + 1))
    partial = -precision[-1, :-1] / np.sqrt(precision[-1, -1] * np.diag(precision)[:-1])
    partial = partial.clip(-1 + 1e-15, 1 - 1e-15)
    freedom = runs - count - 1
    half_width = stats.norm.ppf(0.975) / np.sqrt(freedom - 1)
    band = np.tanh(np.arctanh(partial) + np.array([[0], [-half_width], [half_width]]))
    p_values = 2 * stats.t.sf(np.abs(partial) * np.sqrt(freedom / (1 - partial**2)), freedom)

    input_ranks = ranks[:-1]
    output_ranks = ranks[-1]
    slopes, *_ = np.linalg.lstsq(input_ranks.T, output_ranks)
    residual = output_ranks - slopes @ input_ranks
    monotone = [
        _monotone(x, residual + slope * x) for x, slope in zip(input_ranks, slopes, strict=True)
    ]
    return Prcc(band=band, p_value=_holm(p_values), monotone=monotone)


def _holm(p_values: Array) -> Array:
    """The smallest of k is multiplied by k, the next by k - 1 and so on, keeping their order."""
    order = p_values.argsort()
    factors = np.arange(len(p_values), 0, -1)
    adjusted = np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(p_values[order] * factors).clip(max=1)
    return adjusted


def _monotone(x: Array, response: Array) -> bool:
    """False if, with the other inputs allowed for, the response both clearly rises and falls."""
    groups = np.array_split(response[x.argsort()], _BINS)
    means = np.array([group.mean() for group in groups])
    error = np.sqrt(2 * np.mean([group.var() / len(group) for group in groups]))
    rise = np.max(means - np.minimum.accumulate(means))
    fall = np.max(np.maximum.accumulate(means) - means)
    return bool(min(rise, fall) <= _STANDARD_ERRORS * error)
