"""Errors that last, against the closed forms of a first-order autoregression."""

import numpy as np
import pytest
from scipy import special, stats
from synthetic import RATES, place_of, problem_of

from benchmarks.trends import simulated_place
from malariafit.analyse.adequacy import check_adequacy
from malariafit.analyse.forecast.transmission import approximate_points, transmission_paths
from malariafit.analyse.records import band
from malariafit.fit.distributions import NegativeBinomial
from malariafit.fit.fitting import fit_problem
from malariafit.fit.scatter import Scatter

KNOWN = RATES | {"reporting": 0.9}


def scatter(size, correlation, members=1):
    return Scatter(np.full(members, size), np.full(members, correlation))


def test_large_counts_have_the_likelihood_of_an_autoregression_across_gaps_too():
    size, correlation, mean = 0.002, 0.7, 1e10
    rows = np.array([0, 1, 2, 5, 6, 8])
    covariance = size**2 * correlation ** np.abs(rows[:, None] - rows)
    errors = stats.multivariate_normal(cov=covariance, seed=1).rvs()
    counts = np.full(9, np.nan)
    counts[rows] = np.round(mean * np.exp(errors))
    distribution, moments = NegativeBinomial.of(counts), (np.full((9, 1), mean), scatter(size, 0.7))

    def log_density(kept):
        normal = stats.multivariate_normal(cov=covariance[np.ix_(kept, kept)])
        return normal.logpdf(errors[kept]) - np.log(counts[rows[kept]]).sum()

    every = np.arange(6)
    assert distribution.log_likelihood(*moments).sum() == pytest.approx(
        log_density(every), abs=0.02
    )
    given_others = [log_density(every) - log_density(np.delete(every, n)) for n in every]
    pointwise = distribution.log_likelihood_given_others(*moments)[:, 0]
    assert pointwise == pytest.approx(given_others, abs=0.02)


def test_the_chances_of_all_small_counts_add_up_to_1():
    mean = np.array([[1.5], [2.0]])
    chances = [
        NegativeBinomial.of(np.array([a, b], float)).log_likelihood(mean, scatter(0.5, 0.8)).sum()
        for a in range(30)
        for b in range(60)
    ]
    assert special.logsumexp(chances) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("mean", [4.0, 5000.0])
def test_drawn_counts_keep_their_mean_and_scatter_and_run_together(mean):
    means, rng = np.full((20, 20_000), mean), np.random.default_rng(1)
    counts = NegativeBinomial.of(np.ones(20)).draw(means, scatter(0.3, 0.7, 20_000), rng)
    variance = mean + (0.3 * mean) ** 2
    assert counts[-1].mean() == pytest.approx(mean, rel=0.015)
    assert counts[-1].var() == pytest.approx(variance, rel=0.06)
    lasting = 0.7 * (0.3 * mean) ** 2 / variance
    assert np.corrcoef(counts[-2:])[0, 1] == pytest.approx(lasting, abs=0.03)


def test_spells_in_a_steady_place_are_not_taken_for_a_trend():
    """Taken as independent, these counts claim one, and fail the check of their residuals."""
    place = simulated_place(0, 0.7, np.random.default_rng(6))
    lasting, independent = (
        fit_problem(problem_of(place, KNOWN | fixed)) for fixed in ({}, {"scatter_correlation": 0})
    )
    _, lower, upper = band(lasting.quantities["reported_change"])
    assert lasting.convergence.converged and lower < 0 < upper
    _, lower, upper = band(independent.quantities["reported_change"])
    assert not lower < 0 < upper
    _, lower, upper = band(lasting.quantities["scatter_correlation"])
    assert 0.2 < lower < 0.7 < upper
    assert check_adequacy(independent).autocorrelated
    assert not check_adequacy(lasting).autocorrelated


def test_a_forecast_carries_a_spell_on_and_lets_it_fade():
    counts = np.full(48, 10_000.0)
    counts[-1] = 15_000
    fixed = KNOWN | {"overdispersion": 0.2, "scatter_correlation": 0.7}
    problem = problem_of(place_of(counts, [1e6] * 4, "M"), fixed, trend="none")
    rng = np.random.default_rng(1)
    paths = transmission_paths(problem, approximate_points(problem, 500, rng), 10, 4000, rng)
    medians = np.median(paths, axis=1) / 10_000
    assert medians[0] == pytest.approx(1.5**0.7, rel=0.06)
    assert medians[-3:].mean() == pytest.approx(1, abs=0.06)
    assert np.log(paths[0]).std() < 0.8 * np.log(paths[-1]).std()


def test_yearly_counts_have_no_such_errors():
    assert "scatter_correlation" not in problem_of(place_of([9] * 5, [99] * 5)).unknowns.priors
