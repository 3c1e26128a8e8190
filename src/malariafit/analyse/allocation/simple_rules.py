"""Two ways to spend a budget with no optimiser. Each is tried with every package, and is judged by
its best, within the same rules and ceilings as the best plan."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from malariafit.analyse.allocation.knapsack import Choice, Knapsack
from malariafit.analyse.allocation.options import Options


class SimplePlan(NamedTuple):
    package: int  # the one that the rule gives out
    choice: Choice


def same_everywhere(options: Options, knapsack: Knapsack) -> SimplePlan | None:
    """None if no package can be given to all."""
    plans = [SimplePlan(*each) for each in enumerate(_as_near_as_allowed(options))]
    return _best(plans, knapsack)


def highest_burden_first(
    options: Options, knapsack: Knapsack, starts: Sequence[Choice]
) -> SimplePlan | None:
    """From one of the `starts`, places get the package in order of their reported cases a head. One
    that the money left cannot pay for is passed over."""
    rates = np.array([place.rate or 0 for place in options.places])
    in_order = np.argsort(-rates, kind="stable")
    plans = []
    for start, (package, wanted) in product(starts, enumerate(_as_near_as_allowed(options))):
        choice = start.copy()
        left = knapsack.limits - knapsack.used(choice)
        for place in in_order:
            extra = knapsack.uses[:, place, wanted[place]] - knapsack.uses[:, place, choice[place]]
            if (extra <= left).all():
                choice[place] = wanted[place]
                left -= extra
        plans.append(SimplePlan(package, choice))
    return _best(plans, knapsack)


def _as_near_as_allowed(options: Options) -> np.ndarray:
    """[package, place]: the one allowed there that differs from it in the fewest measures."""
    differences = (options.has[:, None] != options.has).sum(axis=-1)
    distances = np.where(options.allowed, differences[:, None], np.inf)
    nearest = distances == distances.min(axis=-1, keepdims=True)
    return np.where(nearest, options.costs, np.inf).argmin(axis=-1)


def _best(plans: list[SimplePlan], knapsack: Knapsack) -> SimplePlan | None:
    affordable = [plan for plan in plans if knapsack.fits(plan.choice)]
    return max(affordable, key=lambda plan: knapsack.value(plan.choice), default=None)
