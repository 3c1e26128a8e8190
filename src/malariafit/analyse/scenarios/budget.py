"""What measures cost, and the split of a budget between them that averts most cases."""

from collections.abc import Sequence
from itertools import combinations_with_replacement, permutations
from math import comb

import numpy as np

from malariafit.analyse.scenarios.package import Package, people_reached
from malariafit.analyse.scenarios.projector import Projector
from malariafit.analyse.scenarios.schedule import by_step, rolled_out
from malariafit.analyse.scenarios.settings import PlanningSettings
from malariafit.arrays import Array
from malariafit.model.measures import Measure

PARTS = 20  # the budget moves between measures in twentieths
MAX_SPLITS = 130


def full_cost(projector: Projector, measure: Measure, planning: PlanningSettings) -> float:
    """Of 100% coverage over the plan, undiscounted. Waning lowers the effect and not the bill."""
    unit_cost = planning.costs[measure.intervention]
    person_years = projector.person_years @ by_step(rolled_out, measure, projector.years)[:, 0]
    return float(unit_cost * person_years * people_reached(measure, projector.under_15))


def best_coverages(
    projector: Projector, measures: Sequence[Measure], prices: Array, budget: float
) -> Array:
    """The coverages that leave the fewest cases on average, given each one's `full_cost`.

    A first saving can make the next one larger, so adding the best slice each time is not enough.
    This tries every coarse split, then moves parts between pairs for as long as that helps.
    A split is the number of the budget's `PARTS` that each measure gets.
    """
    count = len(measures)
    if prices.sum() <= budget:
        return np.ones(count)
    draws = min(projector.search_draws, projector.draws)

    def coverages(splits: Array) -> Array:
        return np.minimum(splits / PARTS * budget / prices, 1)

    def best_of(splits: Array) -> tuple[Array, float]:
        """The row of `splits` that leaves the fewest cases, and their mean number."""
        batch = projector.take(np.tile(np.arange(draws), len(splits)))
        by_measure = np.repeat(coverages(splits), draws, axis=0).T
        cases = batch.project(Package(measures, list(by_measure))).cases
        mean_cases = np.nan_to_num(cases.sum(axis=0).reshape(-1, draws).mean(axis=1), nan=np.inf)
        return splits[mean_cases.argmin()], mean_cases.min()

    slices = next(n for n in (20, 10, 5, 4, 2) if comb(n + count - 1, n) <= MAX_SPLITS)
    split, cases = best_of(_every_split(count, slices))
    # With slices as fine as the parts, every split has been tried.
    if slices == PARTS:
        return coverages(split)
    while True:
        neighbour, neighbour_cases = best_of(_neighbours(split))
        # Gains within the solver's error are not gains.
        if not neighbour_cases < cases * (1 - 1e-5):
            return coverages(split)
        split = neighbour
        cases = neighbour_cases


def _every_split(measures: int, slices: int) -> Array:
    """[split, measure]: each way to deal out a budget that is cut into equal slices."""
    deals = combinations_with_replacement(range(measures), slices)
    return np.array([np.bincount(deal, minlength=measures) for deal in deals]) * PARTS / slices


def _neighbours(split: Array) -> Array:
    """[split, measure]: each way to move one part from one measure to another."""
    unit = np.eye(len(split))
    pairs = permutations(range(len(split)), 2)
    return np.array([split - unit[giver] + unit[taker] for giver, taker in pairs if split[giver]])
