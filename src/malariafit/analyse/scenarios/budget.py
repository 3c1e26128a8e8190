"""What measures cost, and the split of a budget between them that averts most cases."""

from collections.abc import Sequence
from itertools import combinations_with_replacement, permutations
from math import comb

import numpy as np

from malariafit.analyse.scenarios.package import Package, Prospect, people_reached
from malariafit.analyse.scenarios.schedule import by_step, rolled_out
from malariafit.analyse.scenarios.settings import Measure, PlanningSettings
from malariafit.arrays import Array

PARTS = 20  # the budget moves between measures in twentieths
MAX_SPLITS = 130


def full_cost(future: Prospect, measure: Measure, planning: PlanningSettings) -> float:
    """Of 100% coverage over the plan, undiscounted. Waning lowers the effect and not the bill."""
    covered = future.person_years @ by_step(rolled_out, measure, future.years)[:, 0]
    return float(
        planning.costs[measure.intervention] * covered * people_reached(measure, future.under_15)
    )


def best_mix(
    future: Prospect, measures: Sequence[Measure], prices: Array, budget: float, draws: int
) -> Array:
    """The coverages that leave the fewest cases on average, given each one's `full_cost`.

    A first saving can make the next one larger, so adding the best slice each time is not enough.
    This tries every coarse split, then moves slices between pairs for as long as that helps.
    """
    count, draws = len(measures), min(draws, future.draws)
    if prices.sum() <= budget:
        return np.ones(count)

    def coverages(splits: Array) -> Array:
        return np.minimum(splits / PARTS * budget / prices, 1)

    def best(splits: Array) -> tuple[Array, float]:
        batch = future.take(np.tile(np.arange(draws), len(splits)))
        each = np.repeat(coverages(splits), draws, axis=0).T
        cases = batch.project(Package(measures, list(each))).cases
        left = np.nan_to_num(cases.sum(axis=0).reshape(-1, draws).mean(axis=1), nan=np.inf)
        return splits[left.argmin()], left.min()

    slices = next(n for n in (20, 10, 5, 4, 2) if comb(n + count - 1, n) <= MAX_SPLITS)
    shares = combinations_with_replacement(range(count), slices)
    split, cases = best(
        np.array([np.bincount(s, minlength=count) for s in shares]) * PARTS / slices
    )
    unit = np.eye(count)
    while slices < PARTS:
        pairs = permutations(range(count), 2)
        near = [split - unit[giver] + unit[taker] for giver, taker in pairs if split[giver]]
        better, fewer = best(np.array(near))
        # Gains within the solver's error are not gains.
        if not fewer < cases * (1 - 1e-5):
            break
        split, cases = better, fewer
    return coverages(split)
