"""Partial rank correlation coefficients on a Latin hypercube (Marino et al. 2008)."""

from dataclasses import dataclass

import numpy as np

from malariafit.analyse.records import Numbers
from malariafit.analyse.sensitivity.sobol import Ranges
from malariafit.arrays import Array

_BINS, _STANDARD_ERRORS = 8, 4.0


@dataclass(frozen=True)
class Prcc:
    band: Numbers  # each coefficient, then its 95% bounds by Fisher's transformation
    p_value: Numbers  # adjusted by Holm's method, over the inputs
    monotone: list[bool]


def latin_hypercube(ranges: Ranges, samples: int, rng: np.random.Generator) -> Array:
    """As [input, run]."""
    from scipy.stats import qmc

    unit = qmc.LatinHypercube(len(ranges), rng=rng).random(samples)
    return qmc.scale(unit, *zip(*ranges.values(), strict=True)).T


def prcc(inputs: Array, output: Array) -> Prcc | None:
    """None for an output that does not vary."""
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
    reach = stats.norm.ppf(0.975) / np.sqrt(freedom - 1)
    band = np.tanh(np.arctanh(partial) + np.array([[0], [-reach], [reach]]))
    raw = 2 * stats.t.sf(np.abs(partial) * np.sqrt(freedom / (1 - partial**2)), freedom)
    order, adjusted = raw.argsort(), np.empty(count)
    adjusted[order] = np.maximum.accumulate(raw[order] * np.arange(count, 0, -1)).clip(max=1)

    slopes = np.linalg.lstsq(ranks[:-1].T, ranks[-1])[0]
    residual = ranks[-1] - slopes @ ranks[:-1]
    monotone = [_monotone(x, residual + b * x) for x, b in zip(ranks[:-1], slopes, strict=True)]
    return Prcc(band, adjusted, monotone)


def _monotone(x: Array, response: Array) -> bool:
    """False if, with the other inputs allowed for, the response both clearly rises and falls."""
    groups = np.array_split(response[x.argsort()], _BINS)
    means = np.array([group.mean() for group in groups])
    error = np.sqrt(2 * np.mean([group.var() / len(group) for group in groups]))
    rise = np.max(means - np.minimum.accumulate(means))
    fall = np.max(np.maximum.accumulate(means) - means)
    return bool(min(rise, fall) <= _STANDARD_ERRORS * error)
