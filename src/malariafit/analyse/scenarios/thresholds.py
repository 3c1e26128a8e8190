"""The coverage that takes R0 below 1 at the plan's end, and maps of two coverages."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from malariafit.analyse.scenarios.package import Package, Prospect
from malariafit.analyse.scenarios.results import CERTAINTY
from malariafit.analyse.scenarios.settings import Measure
from malariafit.arrays import Array

MAP_COVERAGES = np.linspace(0, 1, 21)
# A map of cases needs a run for each point and draw.
CASE_MAP_COVERAGES, CASE_MAP_DRAWS = np.linspace(0, 1, 5), 19


def critical_coverage(future: Prospect, package: Package) -> Array:
    """For each draw, the least coverage, given to every measure alike, at which R0 is below 1.

    It is 0 where R0 is below 1 already, and infinite where full coverage falls short.
    """

    def enough(coverage: Array) -> np.ndarray:
        return future.r0_at_end(replace(package, coverages=[coverage] * len(package.measures))) < 1

    low, high = np.zeros(future.draws), np.ones(future.draws)
    already, ever = enough(low), enough(high)
    for _ in range(20 if (ever & ~already).any() else 0):
        middle = (low + high) / 2
        below = enough(middle)
        low, high = np.where(below, low, middle), np.where(below, middle, high)
    return np.where(already, 0.0, np.where(ever, high, np.inf))


def least_coverage(critical: Array) -> float | None:
    """The least that suffices in `CERTAINTY` of the draws, or None if no coverage does."""
    least = float(np.quantile(critical, CERTAINTY, method="inverted_cdf"))
    return least if np.isfinite(least) else None


def r0_map(future: Prospect, pair: Sequence[Measure]) -> Array:
    """[coverage of the second, coverage of the first, draw]"""
    return np.array(
        [
            [future.r0_at_end(Package(pair, [first, second])) for first in MAP_COVERAGES]
            for second in MAP_COVERAGES
        ]
    )


def averted_map(future: Prospect, pair: Sequence[Measure]) -> Array:
    """[coverage of the second, coverage of the first]: the median share of cases averted."""
    draws, grid = min(CASE_MAP_DRAWS, future.draws), CASE_MAP_COVERAGES
    coverages = [np.repeat(each.ravel(), draws) for each in np.meshgrid(grid, grid)]
    batch = future.take(np.tile(np.arange(draws), len(grid) ** 2))
    cases = batch.project(Package(pair, coverages)).cases.sum(axis=0)
    cases = cases.reshape(len(grid), len(grid), draws)
    return np.median(1 - cases / cases[0, 0], axis=-1)
