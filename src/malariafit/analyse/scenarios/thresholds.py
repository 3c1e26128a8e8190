"""The coverage that takes R0 below 1 at the plan's end."""

from dataclasses import replace

import numpy as np

from malariafit.analyse.scenarios.package import Package
from malariafit.analyse.scenarios.projector import Projector
from malariafit.analyse.scenarios.results import CERTAINTY
from malariafit.arrays import Array

BISECTIONS = 20


def critical_coverage(projector: Projector, package: Package) -> Array:
    """For each draw, the least coverage, given to every measure alike, at which R0 is below 1.

    It is 0 where R0 is below 1 already, and infinite where full coverage falls short.
    """

    def enough(coverage: Array) -> np.ndarray:
        alike = replace(package, coverages=[coverage] * len(package.measures))
        return projector.r0_at_end(alike) < 1

    low = np.zeros(projector.draws)
    high = np.ones(projector.draws)
    already = enough(low)
    ever = enough(high)
    if (ever & ~already).any():
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            below = enough(middle)
            low = np.where(below, low, middle)
            high = np.where(below, middle, high)
    return np.where(already, 0.0, np.where(ever, high, np.inf))


def least_coverage(critical: Array) -> float | None:
    """The least that suffices in `CERTAINTY` of the draws, or None if no coverage does."""
    least = float(np.quantile(critical, CERTAINTY, method="inverted_cdf"))
    return least if np.isfinite(least) else None
