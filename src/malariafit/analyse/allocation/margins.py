"""From a plan, the changes that a little less or a little more money should bring."""

from typing import NamedTuple

import numpy as np

from malariafit.analyse.allocation.knapsack import Choice, Knapsack
from malariafit.analyse.allocation.options import chosen

STEPS = 10


class Change(NamedTuple):
    """One place moves from one package to another. In a cut, cost and value are below 0."""

    place: int
    before: int
    after: int
    cost: float
    value: float


def first_cuts(knapsack: Knapsack, choice: Choice) -> list[Change]:
    """Each is the one that loses least for the money that it saves, after those before it."""
    return _changes(knapsack, choice, cutting=True)


def next_additions(knapsack: Knapsack, choice: Choice) -> list[Change]:
    """Each is the one that gains most for its cost, after those before it."""
    return _changes(knapsack, choice, cutting=False)


def _changes(knapsack: Knapsack, choice: Choice, cutting: bool) -> list[Change]:
    """No change breaks a rule or a ceiling."""
    choice = choice.copy()
    changes: list[Change] = []
    while len(changes) < STEPS:
        values = knapsack.values - chosen(knapsack.values, choice)[:, None]
        costs, *supplies = (use - chosen(use, choice)[:, None] for use in knapsack.uses)
        possible = knapsack.allowed & ((costs < 0) if cutting else (costs > 0) & (values > 0))
        _, *room = knapsack.limits - knapsack.used(choice)
        for needed, left in zip(supplies, room, strict=True):
            possible &= needed <= left
        if not possible.any():
            break
        merit = np.where(possible, values / np.where(possible, np.abs(costs), 1), -np.inf)
        place, after = map(int, np.unravel_index(merit.argmax(), merit.shape))
        before = int(choice[place])
        changes.append(Change(place, before, after, costs[place, after], values[place, after]))
        choice[place] = after
    return changes
