"""The coverage that takes R0 below 1 on the plan's last day."""

from collections.abc import Sequence

import numpy as np

from malariafit.analyse.scenarios.future import Future
from malariafit.analyse.scenarios.results import CERTAINTY
from malariafit.analyse.scenarios.schedule import at_end
from malariafit.analyse.scenarios.settings import Measure
from malariafit.arrays import Array

MAP_COVERAGES = np.linspace(0, 1, 21)


def critical_coverage(future: Future, measures: Sequence[Measure]) -> Array:
    """For each draw, the least coverage, given to every measure alike, at which R0 is below 1.

    It is 0 where R0 is below 1 already, and infinite where full coverage falls short.
    """

    def enough(coverage: Array) -> np.ndarray:
        return future.r0(at_end(measures, [coverage] * len(measures), future.years)) < 1

    low, high = np.zeros(future.draws), np.ones(future.draws)
    already, ever = enough(low), enough(high)
    for _ in range(20):
        middle = (low + high) / 2
        below = enough(middle)
        low, high = np.where(below, low, middle), np.where(below, middle, high)
    return np.where(already, 0.0, np.where(ever, high, np.inf))


def least_coverage(critical: Array) -> float | None:
    """The least that suffices in `CERTAINTY` of the draws, or None if no coverage does."""
    least = float(np.quantile(critical, CERTAINTY, method="inverted_cdf"))
    return least if np.isfinite(least) else None


def r0_map(future: Future, pair: Sequence[Measure]) -> Array:
    """[coverage of the second, coverage of the first, draw]"""
    return np.array(
        [
            [future.r0(at_end(pair, [first, second], future.years)) for first in MAP_COVERAGES]
            for second in MAP_COVERAGES
        ]
    )
