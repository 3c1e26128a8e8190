"""The periodic R0, leave-one-out scores, power-scaling and the calibration test."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats
from scipy.integrate import solve_ivp
from synthetic import RATES, problem_of, simulated_place

from malariafit.analyse.calibration import judge, trial
from malariafit.analyse.floquet import periodic_r0
from malariafit.analyse.loo import Loo, gaps, leave_one_out
from malariafit.analyse.prior_checks import power_scale
from malariafit.fit.arviz_bridge import smooth_weights
from malariafit.fit.fitting import fit_problem
from malariafit.fit.settings import FitSettings, McmcSettings
from malariafit.model.catalogue import load_model


def test_periodic_r0_is_the_threshold_of_the_seasonal_linear_model():
    solver = load_model("seirs_sei").dynamics()
    parameters = np.array([[RATES[name]] * 2 for name in solver.parameters])
    density = np.column_stack([np.full(12, 3.0), 3 + 2.9 * np.sin(np.arange(12) * np.pi / 6)])
    steady, seasonal = periodic_r0(solver, parameters, 0.0, np.full(12, 30.0), density)
    assert steady == pytest.approx(solver.r0(parameters, 0.0, density[0])[0])
    a, b, c, delta, mu, rho, nu, _, theta, rho_v = RATES.values()

    def rates(_, y, m):
        e, i, v, w = y
        bitten, biting = a * b * w / seasonal, a * c * m * i / seasonal
        return [
            *(bitten - (rho + mu) * e, rho * e - (nu + mu + delta) * i),
            *(biting - (rho_v + theta) * v, rho_v * v - theta * w),
        ]

    state = np.ones(4)
    for _ in range(3):
        before = state
        for m in density[:, 1]:
            state = solve_ivp(rates, (0, 30), state, args=(m,), rtol=1e-9, atol=1e-12).y[:, -1]
    assert state == pytest.approx(before, rel=1e-5)
    assert seasonal < steady


def test_smoothed_weights_give_the_exact_leave_one_out_density_of_a_normal_mean():
    rng = np.random.default_rng(1)
    data = rng.normal(size=20)
    log_likelihood = stats.norm.logpdf(data[:, None], rng.normal(data.mean(), 20**-0.5, 8000))
    log_weights, k = smooth_weights(-log_likelihood)
    exact = stats.norm.logpdf(data, (data.sum() - data) / 19, np.sqrt(20 / 19))
    assert special.logsumexp(log_weights + log_likelihood, axis=1) == pytest.approx(exact, abs=0.02)
    assert k.max() < 0.7


@pytest.mark.parametrize(
    ("counts", "k", "clear"), [(120, 0.3, ["far"]), (120, 0.9, []), (12, 0.3, [])]
)
def test_only_a_large_and_reliable_gap_on_many_counts_separates_fits(counts, k, clear):
    noise = np.random.default_rng(2).normal(0, 0.1, counts)
    scores = {"best": 0 * noise, "near": noise - 2.4 / counts, "far": noise - 24 / counts}
    found = gaps({name: Loo(score, np.full(counts, k), []) for name, score in scores.items()})
    assert [name for name, gap in found.items() if gap.clear] == clear
    assert found["far"].large == np.isfinite(found["far"].error) == (counts >= 100)


def test_a_refit_replaces_an_unreliable_count_and_weaker_priors_widen_r0():
    place = simulated_place(lambda _: 1.3, 8, scatter=0.03)
    place.cases.value[-1] *= 1.4
    fit = fit_problem(problem_of(place, RATES, settings=FitSettings(loo_refits=1)))
    plain = replace(fit, problem=replace(fit.problem, settings=FitSettings()))
    before, after = (leave_one_out(each, McmcSettings()) for each in (plain, fit))
    (worst,) = after.refitted  # either side of the jump
    assert worst == before.pareto_k.argmax() >= 6 and after.unreliable == before.unreliable - 1
    assert after.pointwise[worst] < before.pointwise[worst]
    weaker, stronger = (np.ptp(each.bands["r0_last"]) for each in power_scale(fit)[:2])
    assert weaker > 1.02 * stronger  # over five seeds the ratio is 1.04 to 1.09


def test_the_calibration_check_passes_right_ranks_and_fails_narrow_or_shifted_ones():
    truth = np.random.default_rng(3).normal(size=200)
    assert judge(special.ndtr(truth)).passed
    assert not judge(special.ndtr(1.5 * truth)).passed
    assert not judge(special.ndtr(truth + 0.5)).passed


def test_a_calibration_trial_ranks_only_what_is_sampled():
    problem = problem_of(simulated_place(lambda _: 1.3, 6), RATES | {"reporting": 0.3})
    ranks = trial(problem, McmcSettings(), 1, 0, control=False)
    assert ranks.pop("converged")
    assert set(ranks) == {"r0_first", "r0_last", "prevalence_last", "reported_change"}
    assert all(0 < rank < 1 for rank in ranks.values())
