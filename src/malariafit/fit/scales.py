"""The scales' best values, which least squares cannot find: a step of expectation-maximisation.

A scale's log-likelihood is averaged over the normal approximation to the other coordinates. At
their optimum alone the residuals are too small, by as much as the fit has absorbed.
"""

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.observations.counts import CountSeries
from malariafit.fit.problem import Problem
from malariafit.fit.unknowns import Unknowns

# The normal scores, under its prior, at which each scale is tried.
SCORES = np.linspace(-5, 5, 101)
# The average is over a cloud this many times narrower, where the model is linear, and scaled up.
NARROWING = 100


def best_scales(problem: Problem, point: Array, slopes: Array) -> tuple[Array, Array]:
    """The mean and the variance of each scale's score. `slopes` is the Jacobian of the penalised
    residuals at `point`, by every coordinate but the scales."""
    unknowns = problem.unknowns
    centre = point[:, None]
    free = slopes.shape[1]
    axes = np.linalg.cholesky(np.linalg.inv(slopes.T @ slopes)) * np.sqrt(free)
    cloud = np.repeat(centre, 2 * free, axis=1)
    cloud[unknowns.scales :] += np.hstack([axes, -axes]) / NARROWING
    in_cloud = problem.solve(cloud, likelihood_only=True)
    at_centre = problem.solve(centre, likelihood_only=True)
    count_series = [each for each in problem.observations if isinstance(each, CountSeries)]
    scattered_by = {series.scatter_parameter: series for series in count_series}

    means, variances = [], []
    for name in unknowns.sampled[: unknowns.scales]:
        tried = unknowns.priors[name].at(SCORES)
        if name == "trend_sd":
            log_likelihood = _of_trend(unknowns, centre, cloud, tried)
        else:
            series = scattered_by[name]
            expected = series.expected(at_centre)
            variance = _variance(series.expected(in_cloud), expected)
            log_likelihood = _of_counts(series, expected, variance, tried)
        log_posterior = log_likelihood - SCORES**2 / 2
        weights = np.exp(log_posterior - np.max(log_posterior))
        means.append(np.average(SCORES, weights=weights))
        variances.append(np.average((SCORES - means[-1]) ** 2, weights=weights) + 0.01)
    return np.array(means), np.array(variances)


def _variance(in_cloud: Array, at_centre: Array) -> Array:
    """[row, 1]: under the normal approximation."""
    return NARROWING**2 * ((in_cloud - at_centre) ** 2).mean(axis=1, keepdims=True)


def _of_trend(unknowns: Unknowns, centre: Array, cloud: Array, trend_sd: Array) -> Array:
    """The trend's innovations are normal, with the standard deviation `trend_sd`."""
    innovations = unknowns.scores(centre, {})[unknowns.knots][1:]
    in_cloud = unknowns.scores(cloud, {})[unknowns.knots][1:]
    spread = ((in_cloud - innovations) ** 2).mean(axis=1).sum()
    squares = (innovations**2).sum() + NARROWING**2 * spread
    return -len(innovations) * np.log(trend_sd) - squares / trend_sd**2 / 2


def _of_counts(series: CountSeries, expected: Array, variance: Array, scatter: Array) -> Array:
    """Each count loses half of its mean's `variance`, over its own."""
    relative_variance = variance / (expected + (scatter * expected) ** 2 + 1e-300)
    at_centre = series.distribution.log_likelihood(expected, scatter).sum(axis=0)
    return at_centre - relative_variance[series.rows].sum(axis=0) / 2
