"""The Runge-Kutta coefficients against the order conditions and the exponential."""

import numpy as np
import pytest

from malariafit.model.declared import scheme

A, C = np.diag(scheme.NODES[1:], -1), np.array(scheme.NODES)
# Butcher's eight trees up to the fourth order, and what a scheme's weights must give on each.
TREES = np.array([C**0, C, C**2, A @ C, C**3, C * (A @ C), A @ C**2, A @ A @ C])
EXACT = 1 / np.array([1, 2, 3, 6, 4, 8, 12, 24])


def step(z):
    """One step of y' = zy from 1, combined as the kernels do it: the result, and its error."""
    rows = [np.ones_like(z)]
    for reach in scheme.REACHES:
        rows.append(1 + reach * z * rows[-1])
    result = np.dot(scheme.RESULT, rows)
    return result, np.dot(scheme.ERROR, [result, *rows[1:]])


def test_the_scheme_is_of_the_fourth_order_and_its_partner_of_the_third():
    assert pytest.approx(EXACT, abs=1e-15) == TREES @ scheme.WEIGHTS
    assert pytest.approx(0, abs=1e-14) == TREES[:4] @ scheme.ERROR_WEIGHTS


def test_a_short_step_follows_the_exponential_and_estimates_its_error():
    z = np.array([-0.02, 0.02, 0.02j])
    result, error = step(z)
    assert result - np.exp(z) == pytest.approx(z**5 * (1 / 225 - 1 / 120), rel=0.02, abs=0)
    assert error == pytest.approx(z**4 / 24, rel=0.02, abs=0)


def test_the_longest_step_damps_every_fast_mode():
    assert np.abs(step(-np.linspace(1, scheme.STABLE_STEP, 200))[0]).max() < 0.5
    inside, outside = np.abs(step(np.array([-5.38, -5.39]))[0])
    assert inside < 1 < outside
