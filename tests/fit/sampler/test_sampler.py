"""The sampler against distributions that are known exactly."""

import emcee
import numpy as np
import pytest
from scipy import signal, stats

from malariafit.fit.sampler.convergence import autocorrelation_time, mixing, stuck
from malariafit.fit.sampler.crank_nicolson import CrankNicolsonMove
from malariafit.fit.sampler.ensemble import Target
from malariafit.fit.sampler.refinement import RefinedMap
from malariafit.fit.sampler.schedule import sample
from malariafit.fit.sampler.transport import Conditional, TransportMap
from malariafit.fit.settings import McmcSettings

SKEWED = stats.loggamma(2)


def log_density(x):
    """A skewed scale, a second on a curve about it, a plain normal, a funnel and a banana."""
    return (
        SKEWED.logpdf(x[0])
        + stats.norm.logpdf(x[1], 0.3 * x[0] ** 2, 0.7)
        + stats.norm.logpdf(x[2])
        + stats.norm.logpdf(x[3], 0, np.exp(x[0] / 2))
        + stats.norm.logpdf(x[4], x[1] ** 2 / 2, 0.5)
    )


def smallest_p_value(run):
    x = run.draws.reshape(-1, 5).T
    normal = [(x[1] - 0.3 * x[0] ** 2) / 0.7, x[2], x[3] / np.exp(x[0] / 2), 2 * x[4] - x[1] ** 2]
    tests = [stats.kstest(x[0], SKEWED.cdf), *(stats.kstest(z, "norm") for z in normal)]
    return min(test.pvalue for test in tests)


def run_on(density, seed=1, surrogate=None, **settings):
    def draw_start(count, rng):
        return rng.normal(size=(5, count))

    target = Target(density, draw_start, Conditional(5, 3, 2), surrogate=surrogate)
    return sample(target, McmcSettings(**settings), np.random.default_rng(seed))


def test_it_reproduces_a_known_distribution():
    run = run_on(log_density)
    assert run.convergence.converged
    assert smallest_p_value(run) > 0.002


def test_the_same_check_fails_for_a_slightly_wrong_density():
    assert smallest_p_value(run_on(lambda x: 1.4 * log_density(x))) < 1e-4


@pytest.mark.parametrize(("tilt", "is_used"), [(0.4, True), (3, False)])
def test_a_wrong_surrogate_does_not_reach_the_draws_and_a_useless_one_is_given_up(tilt, is_used):
    def tilted(x):
        return log_density(x) + tilt * x[2]

    run = run_on(log_density, surrogate=tilted, walkers=16)
    assert run.convergence.converged and smallest_p_value(run) > 0.002
    proposals = 4 * 16 * run.convergence.kept_steps
    assert (run.convergence.evaluations < proposals / 2) == is_used


def test_ensembles_that_start_in_different_modes_disagree_until_they_find_the_weights():
    """Half of the walkers start in each, and one holds 80% of the mass."""

    def two_modes(x):
        left, right = (stats.norm.logpdf(x[0], centre, 0.5) for centre in (-3, 3))
        return np.logaddexp(left + np.log(0.2), right + np.log(0.8)) - x[1] ** 2 / 2

    def draw_start(count, rng):
        return rng.normal(0, 0.4, (2, count)) + np.outer([3, 0], np.resize([-1, 1], count))

    target = Target(two_modes, draw_start, Conditional(2, 1))
    run = sample(target, McmcSettings(walkers=16, max_steps=4000), np.random.default_rng(1))
    assert run.convergence.converged
    assert np.mean(run.draws[..., 0] > 0) == pytest.approx(0.8, abs=0.04)
    short = sample(target, McmcSettings(walkers=16, max_steps=40), np.random.default_rng(1))
    assert short.convergence.rhat_max > 1.01


class NoStrideRatio(CrankNicolsonMove):
    def log_stride_ratio(self, stride, here, there):
        return 0.0


class NoJacobian(CrankNicolsonMove):
    def log_weight(self, normal, log_density, log_jacobian):
        return super().log_weight(normal, log_density, 0.0)


class NoReference(CrankNicolsonMove):
    def log_weight(self, normal, log_density, log_jacobian):
        return log_density + log_jacobian


@pytest.mark.parametrize(
    ("move", "step"),
    [
        (CrankNicolsonMove, "propose"),
        (NoStrideRatio, "propose"),
        (NoJacobian, "propose"),
        (NoReference, "propose"),
        (CrankNicolsonMove, "leap"),
    ],
)
def test_the_move_keeps_exact_draws_exact_and_needs_each_of_its_terms(move, step):
    """Walkers move on their own, so exact independent draws must stay so. The map is a poor one,
    narrow and skewed, so that many walkers are heavy and every term has work to do."""
    rng = np.random.default_rng(6)
    training = rng.gamma(3, size=(3000, 2)) / 3 - 1
    state = emcee.State(rng.normal(size=(50_000, 2)))
    state.log_prob = stats.norm.logpdf(state.coords).sum(axis=1)
    transport = TransportMap.learn(training, Conditional(2, 1), 3000)
    stepper = move(transport, state)
    stepper.adapt(transport, state)
    model = emcee.model.Model(
        lambda x: stats.norm.logpdf(x).sum(axis=1), None, map, np.random.RandomState(7)
    )

    def log_weights():
        normal, log_jacobian = transport.to_normal(state.coords)
        return CrankNicolsonMove.log_weight(stepper, normal, state.log_prob, log_jacobian)

    before = log_weights()
    for _ in range(60):
        state, _ = getattr(stepper, step)(model, state)
    tests = [stats.kstest(column, "norm") for column in state.coords.T]
    p_value = min(test.pvalue for test in [*tests, stats.ks_2samp(before, log_weights())])
    assert p_value > 0.01 if move is CrankNicolsonMove else p_value < 1e-5


def test_at_the_cap_a_run_is_marked_as_not_converged_and_is_repeatable():
    first, again, other = (run_on(log_density, seed, max_steps=30) for seed in (1, 1, 2))
    assert first.convergence.total_steps == 30
    assert not first.convergence.converged
    assert np.array_equal(first.draws, again.draws)
    assert not np.array_equal(first.draws, other.draws)


def test_a_run_stops_early_only_if_the_cap_rules_out_convergence():
    hopeless = run_on(log_density, max_steps=2000, autocorrelation_times=2000).convergence
    assert hopeless.total_steps < 1500 and not hopeless.converged
    within_reach = run_on(log_density, max_steps=2000, autocorrelation_times=350).convergence
    assert within_reach.total_steps > hopeless.total_steps and within_reach.converged


def test_the_transport_map_inverts_and_knows_its_volume():
    rng = np.random.default_rng(3)
    points = rng.gamma(3, size=(3000, 5)).cumsum(axis=1)
    transport = TransportMap.learn(points, Conditional(5, 3, 2), 3000)
    normal, volume = transport.to_normal(points[:20])
    back, volume_back = transport.from_normal(normal)
    assert back == pytest.approx(points[:20]) and volume_back == pytest.approx(volume)
    slopes = [(transport.from_normal(normal + 1e-7 * step)[0] - back) / 1e-7 for step in np.eye(5)]
    assert np.ptp(np.linalg.slogdet(np.stack(slopes, axis=1))[1] - volume) < 1e-3


def test_the_refinement_takes_the_sampling_error_out_of_a_map():
    """For a normal target the best map makes the log weight the same everywhere."""
    rng, target = np.random.default_rng(8), stats.multivariate_normal(np.ones(6), 0.5 + np.eye(6))
    training, fresh = target.rvs((2, 3000), rng)
    unrefined = TransportMap.learn(training[:60], Conditional(6, 0), 60)
    refined = RefinedMap.learn(unrefined, training, target.logpdf(training))

    def unevenness(transport):
        normal, volume = transport.to_normal(fresh)
        assert transport.from_normal(normal)[0] == pytest.approx(fresh)
        return np.std(target.logpdf(fresh) + volume + (normal**2).sum(axis=1) / 2)

    assert unevenness(refined) < unevenness(unrefined) / 3


def autoregression(shape, memory):
    noise = np.random.default_rng(4).normal(size=shape)
    return signal.lfilter([1], [1, -memory], noise, axis=0)


def test_autocorrelation_time_has_its_closed_form():
    assert autocorrelation_time(autoregression((4000, 32, 1), 0.8)) == pytest.approx(9, rel=0.1)


def test_effective_size_allows_for_each_walkers_memory_and_rhat_sees_a_stray_ensemble():
    draws = autoregression((300, 4, 8, 1), 0.8)[50:].transpose(1, 2, 0, 3)
    rhat, bulk, _ = mixing(draws)
    assert rhat < 1.01 and bulk == pytest.approx(draws.size / 9, rel=0.25)
    draws[0] += 1
    assert mixing(draws).rhat > 1.02


def test_stuck_walkers_are_found():
    density = np.random.default_rng(5).normal(size=(100, 10))
    density[30:, 2], density[:, 7] = 0.3, density[:, 7] - 40
    assert np.flatnonzero(stuck(density, 10)).tolist() == [2, 7]
