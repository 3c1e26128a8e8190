"""Sobol's indices, by the estimators of Saltelli et al. (2010).

A and B are the outputs of two independent samples. AB_i is that of A with input i taken from B, and
BA_i the reverse. With V the variance of A and B together,

    first order   S_i  = mean(B (AB_i - A)) / V
    total         ST_i = mean((A - AB_i)^2) / 2V
    second order  S_ij = mean(BA_i AB_j - A B) / V - S_i - S_j.

A test holds them to SALib's, whose bootstrap took most of a sensitivity job. Here a resample is a
row of weights, so one matrix product gives the means of them all.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from malariafit.analyse.records import Numbers
from malariafit.arrays import Array
from malariafit.errors import FitError

Ranges = Mapping[str, tuple[float, float]]
CONVERGED_WIDTH = 0.05  # the most that an interval may reach to either side
RESAMPLES = 50


class SobolPair(NamedTuple):
    """The second-order index of two inputs."""

    name: str
    other: str
    share: float  # of the output's variance
    half_width: float


@dataclass(frozen=True)
class Sobol:
    """For one output. `first` and `total` have a column for each input, and two rows: the index,
    then the half-width of its 95% bootstrap interval."""

    first: Numbers
    total: Numbers
    second: list[SobolPair]
    # These estimators give an unused input exactly 0. This is the index that it would get from
    # chance alone: the correlation between the outputs of the two independent samples.
    noise_floor: float

    @property
    def total_index(self) -> Array:
        """[input]"""
        return self.total[0]

    @property
    def widest(self) -> float:
        """The largest half-width of any first-order or total index's interval."""
        return float(max(half_width.max() for _, half_width in (self.first, self.total)))

    @property
    def converged(self) -> bool:
        """Whether every such interval is within `CONVERGED_WIDTH`."""
        return self.widest <= CONVERGED_WIDTH


def _seed(rng: np.random.Generator) -> int:
    return int(rng.integers(1, 2**31))


def sobol_design(ranges: Ranges, samples: int, rng: np.random.Generator) -> Array:
    """Saltelli's design, as [input, run]. Each base sample has the runs A, AB_i, BA_i and B."""
    from scipy.stats import qmc

    size = len(ranges)
    base = qmc.Sobol(2 * size, seed=_seed(rng)).random(samples)
    of_a, of_b = np.split(base[:, None], 2, axis=-1)
    swapped = np.eye(size, dtype=bool)
    from_b = np.vstack([np.zeros(size, bool), swapped, ~swapped, np.ones(size, bool)])
    lower, upper = np.array(list(ranges.values())).T
    return (np.where(from_b, of_b, of_a).reshape(-1, size) * (upper - lower) + lower).T


def _resampling_weights(samples: int, rng: np.random.Generator) -> Array:
    """[sample itself then each resample, base sample]: weights that give a mean."""
    chosen = np.random.default_rng(_seed(rng)).integers(samples, size=(samples, RESAMPLES))
    counts = [np.bincount(resample, minlength=samples) for resample in chosen.T]
    return np.array([np.ones(samples), *counts]) / samples


def _with_half_width(indices: Array) -> Array:
    """The sample's own row, then the half-width of a 95% interval from the resamples' rows."""
    return np.array([indices[0], special.ndtri(0.975) * indices[1:].std(axis=0, ddof=1)])


def sobol_indices(
    ranges: Ranges, output: Array, rng: np.random.Generator, *, second_order: bool = True
) -> Sobol | None:
    """None for an output that does not vary. No run can be dropped, so a NaN is an error."""
    if not np.isfinite(output).all():
        raise FitError(f"the model has no solution in {np.sum(~np.isfinite(output))} runs")
    if np.ptp(output) <= 1e-12 * np.abs(output).max():
        return None
    size = len(ranges)
    runs = output.reshape(-1, 2 * size + 2)
    used = runs if second_order else runs[:, [*range(size + 1), -1]]
    # The estimators are noisier for an output that is far from 0.
    runs = (runs - used.mean()) / used.std()
    a, ab, ba, b = np.split(runs, [1, size + 1, -1], axis=1)
    weights = _resampling_weights(len(runs), rng)
    variance = weights @ (a * a + b * b) / 2 - (weights @ (a + b) / 2) ** 2

    def share(terms: Array) -> Array:
        """Their mean over the variance, or 0 in a resample that does not vary."""
        return weights @ terms / np.where(variance > np.finfo(float).eps, variance, np.inf)

    first = share(b * (ab - a))
    pairs = []
    if second_order:
        names = list(ranges)
        rows, columns = np.triu_indices(size, 1)
        joint = share(ba[:, rows] * ab[:, columns] - a * b)
        second = _with_half_width(joint - first[:, rows] - first[:, columns])
        for i, j, (index, half_width) in zip(rows, columns, second.T, strict=True):
            pairs.append(SobolPair(names[i], names[j], index, half_width))
    return Sobol(
        first=_with_half_width(first),
        total=_with_half_width(share((a - ab) ** 2 / 2)),
        second=pairs,
        noise_floor=float(np.nan_to_num(abs(np.corrcoef(a[:, 0], b[:, 0])[0, 1]))),
    )
