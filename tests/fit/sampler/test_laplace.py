"""The conditional Laplace approximation, against the exact answer and against SciPy."""

import numpy as np
import pytest
from scipy import optimize
from synthetic import RATES, problem_of, simulated_place

from malariafit.fit.least_squares import least_squares
from malariafit.fit.sampler.laplace import ConditionalLaplace, laplace_for


def mean_and_covariance(laplace, scalars):
    mean, log_sd = laplace.given(scalars[None])
    root = laplace.axes * np.exp(log_sd)
    return mean[0], root @ root.T


@pytest.mark.parametrize("log_scale", [-3, 0, 2])
def test_it_is_the_posterior_of_a_linear_model_at_any_scale(log_scale):
    rng = np.random.default_rng(1)
    slopes, residuals, anchor = rng.normal(size=(14, 5)), rng.normal(size=14), rng.normal(size=5)
    scaled = np.arange(14) >= 11

    def rows(scalars):
        return np.where(scaled, np.exp(-2 * scalars), 3.0), residuals

    laplace = ConditionalLaplace(anchor, slopes, rows, scaled, np.zeros(1), 1)
    mean, covariance = mean_and_covariance(laplace, np.array([log_scale]))
    weighted = slopes.T * rows(np.array([log_scale]))[0]
    assert covariance == pytest.approx(np.linalg.inv(weighted @ slopes))
    assert mean == pytest.approx(anchor + np.linalg.solve(weighted @ slopes, weighted @ residuals))


@pytest.mark.parametrize("shift", [(0, 0), (-0.5, 1), (0.5, -1)])
def test_it_finds_the_mode_and_curvature_of_a_real_posterior(shift):
    place = simulated_place(lambda years: 1.2 + years / 50, scatter=0.05)
    problem = problem_of(place, RATES | {"reporting": 0.3})
    optimum = least_squares(problem, np.random.default_rng(1), 1)
    scales = optimum.point[:2] + shift
    mean, covariance = mean_and_covariance(laplace_for(problem, optimum), scales)
    root, size = np.linalg.cholesky(covariance), len(mean)

    def cost(z):
        curves = mean[:, None] + root @ z.reshape(size, -1)
        return -problem.log_posterior(
            np.vstack([np.tile(scales[:, None], curves.shape[1]), curves])
        )

    mode = optimize.minimize(lambda z: cost(z)[0], np.zeros(size), options={"eps": 1e-4}).x[:, None]
    curvature = cost(mode + np.eye(size)) + cost(mode - np.eye(size)) - 2 * cost(mode)
    assert np.abs(mode).max() < 0.2
    assert curvature == pytest.approx(1, abs=0.1)
