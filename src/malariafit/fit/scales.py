"""The scales' best values, which least squares cannot find: a step of expectation-maximisation.

A scale's log-likelihood is averaged over the normal approximation to the other coordinates. At
their optimum alone the residuals are too small, by as much as the fit has absorbed.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.observations.counts import CountSeries
from malariafit.fit.problem import Problem
from malariafit.fit.unknowns import Unknowns

# From the parameters' values, each as [try], to the log-likelihood of each try.
LogLikelihood = Callable[[dict[str, Array]], Array]
# Each scale is tried at this many normal scores of its prior: over all of it, then near the best.
TRIES, WIDEST_SCORE = 21, 5.0
# The average is over a cloud this many times narrower, where the model is linear, and scaled up.
NARROWING = 100


def best_scales(problem: Problem, point: Array, slopes: Array) -> tuple[Array, Array]:
    """The mean and the covariance of the scales' scores. `slopes` is the Jacobian of the penalised
    residuals at `point`, by every coordinate but the scales."""
    unknowns = problem.unknowns
    centre = point[:, None]
    free = slopes.shape[1]
    axes = np.linalg.cholesky(np.linalg.inv(slopes.T @ slopes)) * np.sqrt(free)
    cloud = np.repeat(centre, 2 * free, axis=1)
    cloud[unknowns.scales :] += np.hstack([axes, -axes]) / NARROWING
    in_cloud = problem.solve(cloud, likelihood_only=True)
    at_centre = problem.solve(centre, likelihood_only=True)

    # The scales of one series trade against each other, so they are found together.
    groups: dict[Sequence[str], LogLikelihood] = {
        ("trend_sd",): partial(_of_trend, unknowns, centre, cloud)
    }
    for series in problem.observations:
        if isinstance(series, CountSeries):
            expected = series.expected(at_centre)
            log_errors = NARROWING * (series.expected(in_cloud) - expected) / (expected + 1e-300)
            groups[series.scales] = partial(_of_counts, series, expected, log_errors)

    mean = np.zeros(unknowns.scales)
    covariance = np.zeros((unknowns.scales, unknowns.scales))
    for names, log_likelihood in groups.items():
        if rows := [unknowns.sampled.index(name) for name in names if name in unknowns.sampled]:
            mean[rows], covariance[np.ix_(rows, rows)] = _moments(unknowns, rows, log_likelihood)
    return mean, covariance


def _moments(
    unknowns: Unknowns, rows: list[int], log_likelihood: LogLikelihood
) -> tuple[Array, Array]:
    """The posterior mean and covariance of the scores in `rows`, by quadrature."""
    mean = np.zeros(len(rows))
    reach = np.full(len(rows), WIDEST_SCORE)
    for _ in range(2):
        tried = np.linspace(mean - reach, mean + reach, TRIES).clip(-WIDEST_SCORE, WIDEST_SCORE)
        scores = np.reshape(np.meshgrid(*tried.T), (len(rows), -1))
        points = np.zeros((len(unknowns), scores.shape[1]))
        points[rows] = scores
        log_posterior = log_likelihood(unknowns.values(points)) - (scores**2).sum(axis=0) / 2
        weights = np.exp(log_posterior - np.max(log_posterior))
        mean = np.average(scores, axis=1, weights=weights)
        covariance = np.atleast_2d(np.cov(scores, aweights=weights, bias=True))
        reach = 3 * np.sqrt(np.diag(covariance)) + 0.5
    return mean, covariance + 0.01 * np.eye(len(rows))


def _of_trend(unknowns: Unknowns, centre: Array, cloud: Array, values: dict[str, Array]) -> Array:
    """The trend's innovations are normal, with the standard deviation `trend_sd`."""
    trend_sd = values["trend_sd"]
    innovations = unknowns.scores(centre, {})[unknowns.knots][1:]
    in_cloud = unknowns.scores(cloud, {})[unknowns.knots][1:]
    spread = ((in_cloud - innovations) ** 2).mean(axis=1).sum()
    squares = (innovations**2).sum() + NARROWING**2 * spread
    return -len(innovations) * np.log(trend_sd) - squares / trend_sd**2 / 2


def _of_counts(
    series: CountSeries, expected: Array, log_errors: Array, values: dict[str, Array]
) -> Array:
    """Each count loses half of its mean's variance, over its own. `log_errors[period, member]` are
    those of `expected` in the cloud, and the count before cancels part of them."""
    scatter = series.scatter(values)
    mean, variation, carried = series.distribution.conditioned(expected, scatter)
    errors = log_errors[series.rows]
    earlier = np.roll(errors, 1, axis=0)

    def product(first: Array, second: Array) -> Array:
        return (first * second).mean(axis=1, keepdims=True)

    variance = product(errors, errors) - 2 * carried * product(errors, earlier)
    variance = variance + carried**2 * product(earlier, earlier)
    loss = variance / (1 / mean + variation**2) / 2
    return (series.distribution.log_likelihood(expected, scatter) - loss).sum(axis=0)
