"""The optimiser, against exhaustive search and dynamic programming."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from malariafit.analyse.allocation.knapsack import Knapsack


def exhaustive(knapsack):
    plans = np.array(list(product(*map(np.flatnonzero, knapsack.allowed))))
    places = np.arange(plans.shape[1])
    fits = (knapsack.limits >= knapsack.uses[:, places, plans].sum(axis=2).T).all(axis=1)
    return knapsack.values[places, plans].sum(axis=1)[fits].max(initial=-np.inf)


def random_knapsack(seed, places=5, options=6):
    """With up to two ceilings, some barred options, and values on any scale."""
    rng = np.random.default_rng(seed)
    uses = rng.uniform(0, 1, (1 + seed % 3, places, options)) * 10 ** rng.uniform(0, 8)
    uses[1:] *= rng.random(uses[1:].shape) < 0.4
    values = (uses[0] / uses[0].max() + rng.normal(0, 0.3, uses[0].shape)) * 10 ** rng.uniform(
        -3, 6
    )
    allowed = rng.random(values.shape) < 0.7
    allowed[np.arange(places), rng.integers(options, size=places)] = True
    return Knapsack(values, uses, uses.mean(axis=2).sum(axis=1) * rng.uniform(0.3, 1.3), allowed)


def test_it_finds_the_optimum_of_exhaustive_search_or_that_there_is_none():
    infeasible = 0
    for seed in range(60):
        knapsack = random_knapsack(seed)
        choice = knapsack.best()
        if choice is None:
            infeasible += 1
            assert exhaustive(knapsack) == -np.inf
        else:
            assert knapsack.value(choice) == pytest.approx(exhaustive(knapsack), rel=1e-10)
            near = knapsack.best(within=0.2)
            assert knapsack.fits(near) and knapsack.allowed[np.arange(5), near].all()
            assert knapsack.value(choice) - knapsack.value(near) <= 0.25 * abs(
                knapsack.value(choice)
            )
            assert knapsack.fits(choice) and knapsack.allowed[np.arange(5), choice].all()
    assert 3 < infeasible < 30


@pytest.mark.parametrize("seed", range(3))
def test_among_many_places_it_finds_the_optimum_of_dynamic_programming(seed):
    """Values nearly follow costs, so the first few options that are tried do not hold the best."""
    rng = np.random.default_rng(seed)
    costs = rng.integers(1, 200, (30, 8)) * (np.arange(8) > 0)
    values = costs * rng.uniform(0.97, 1.03, costs.shape)
    budget = 1501
    most = np.zeros(budget + 1)
    for place_costs, place_values in zip(costs, values, strict=True):
        shifted = [np.append(np.full(c, -np.inf), most[: budget + 1 - c]) for c in place_costs]
        most = np.max(np.array(shifted) + place_values[:, None], axis=0)
    knapsack = Knapsack(values, 1.0 * costs[None], np.array([budget]), np.ones(costs.shape, bool))
    assert knapsack.value(knapsack.best()) == pytest.approx(most[-1], rel=1e-10)
    assert knapsack.value(knapsack.best(within=0.01)) >= 0.99 * most[-1]


def test_a_plan_that_is_a_cent_over_the_budget_is_not_chosen(capfd):
    costs = np.array([[[0, 6e8, 1e8], [0, 4e8 + 0.01, 1e8]]])
    values = np.array([[0, 100, 10], [0, 60, 10.0]])
    knapsack = Knapsack(values, costs, np.array([1e9]), np.ones((2, 3), bool))
    assert knapsack.best().tolist() == [1, 2]
    assert replace(knapsack, limits=np.array([1e9 + 0.01])).best().tolist() == [1, 1]
    assert capfd.readouterr().out == ""


def test_the_shadow_price_is_the_yield_of_the_step_that_the_money_runs_out_in():
    costs = np.array([[[0, 10, 30], [0, 20, 20.0]]])
    values = np.array([[0, 50, 70], [0, 60, 5.0]])
    for budget, price in ((5, 5), (25, 3), (40, 1), (60, 0)):
        knapsack = Knapsack(values, costs, np.array([budget]), np.ones((2, 3), bool))
        assert knapsack.shadow_prices == pytest.approx([price])


def test_nothing_is_bought_that_averts_nothing():
    knapsack = Knapsack(
        np.zeros((2, 3)), np.array([[[0, 0, 5.0]] * 2]), np.array([99.0]), np.ones((2, 3), bool)
    )
    assert knapsack.best().tolist() == [0, 0]
