"""Sobol's indices, through SALib."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from malariafit.analyse.records import Numbers
from malariafit.arrays import Array
from malariafit.errors import FitError

Ranges = Mapping[str, tuple[float, float]]
CONVERGED_WIDTH = 0.05  # the most that an interval may reach to either side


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
    # SALib's estimators give an unused input exactly 0. This is the index that it would get from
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


def _problem(ranges: Ranges) -> dict[str, Any]:
    return {"num_vars": len(ranges), "names": list(ranges), "bounds": list(ranges.values())}


def _seed(rng: np.random.Generator) -> int:
    return int(rng.integers(1, 2**31))  # SALib takes 0 to mean unseeded


def sobol_design(ranges: Ranges, samples: int, rng: np.random.Generator) -> Array:
    """Saltelli's design, as [input, run]."""
    from SALib.sample.sobol import sample

    return sample(_problem(ranges), samples, calc_second_order=True, seed=_seed(rng)).T


def sobol_indices(
    ranges: Ranges, output: Array, rng: np.random.Generator, *, second_order: bool = True
) -> Sobol | None:
    """None for an output that does not vary. No run can be dropped, so a NaN is an error."""
    from SALib.analyze.sobol import analyze

    if not np.isfinite(output).all():
        raise FitError(f"the model has no solution in {np.sum(~np.isfinite(output))} runs")
    if np.ptp(output) <= 1e-12 * np.abs(output).max():
        return None
    size = len(ranges)
    # Each row is one base sample: a run of A, the 2 * size runs that mix A and B, and a run of B.
    runs = output.reshape(-1, 2 * size + 2)
    if not second_order:  # The design for the lower orders is a part of the full one.
        output = runs[:, [*range(size + 1), -1]].ravel()
    indices = analyze(
        _problem(ranges), output, calc_second_order=second_order, num_resamples=50, seed=_seed(rng)
    )
    pairs = []
    if second_order:
        for (i, name), (j, other) in combinations(enumerate(ranges), 2):
            pairs.append(SobolPair(name, other, indices["S2"][i, j], indices["S2_conf"][i, j]))
    return Sobol(
        first=np.array([indices["S1"], indices["S1_conf"]]),
        total=np.array([indices["ST"], indices["ST_conf"]]),
        second=pairs,
        noise_floor=float(np.nan_to_num(abs(np.corrcoef(runs[:, 0], runs[:, -1])[0, 1]))),
    )
