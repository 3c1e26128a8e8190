"""The age-structured model's steps, against SciPy on the same grid."""

import numpy as np
import pytest
from griffin_by_hand import ByHand, settled
from scipy.integrate import solve_ivp

import malariafit
from malariafit.model.griffin import mosquitoes
from malariafit.model.griffin.strata import WORKING

MODEL = ByHand(WORKING)


@pytest.mark.parametrize(
    ("eir", "season", "trend", "steps", "period"),
    [(1, 1.5, 0.2, 24, 2), (20, 1.5, -0.3, 24, 2), (100, 1, 0, 24, 2), (10, 0, 0.4, 4, 4)],
)
def test_period_totals_match_scipy(eir, season, trend, steps, period):
    """`steps` are in a year, as many as a fit takes, and `period` is in steps."""
    years = np.arange(3 * steps + 1) / steps
    log_eir = np.log(eir) + season * np.sin(2 * np.pi * years) + trend * years
    people = settled(WORKING, [eir])

    def rates(day, y):
        change, episodes, *_ = MODEL.change(y[:-1], np.exp(np.interp(day / 365, years, log_eir)))
        return np.append(change, episodes)

    start, days = np.append(MODEL.at_rest(people), 0), 365 * years[::period]
    path = solve_ivp(rates, (0, days[-1]), start, t_eval=days, rtol=1e-6, atol=1e-10).y
    episodes = [people.advance(365 / steps, np.exp([end])).sum() for end in log_eir[1:]]
    assert np.reshape(episodes, (-1, period)).sum(axis=1) == pytest.approx(
        np.diff(path[-1]), rel=0.005
    )
    assert people.outputs()["prevalence"] == pytest.approx(
        MODEL.change(path[:-1, -1], 0)[2], rel=0.005
    )


def test_with_its_own_mosquitoes_it_stays_at_rest():
    run = malariafit.simulate("griffin", 60, {"eir": 20})
    assert np.allclose(run.iloc[:, 1:], run.iloc[0, 1:], rtol=1e-9, atol=0)
    assert np.allclose(run[list("STDAUP")].sum(axis=1), 1)


def test_after_more_mosquitoes_emerge_it_follows_scipy_with_each_delay_as_many_stages():
    run = malariafit.simulate("griffin", 300, {"eir": 20}, {"eir": 5})
    people, stages = settled(WORKING, [5]), 100
    density = sum(mosquitoes.at_rest(settled(WORKING, [20])).values())[0]
    size, delays = np.prod(MODEL.shape), np.array([[12.5], [10], [12]])

    def rates(_, y):
        (susceptible, infectious), lagged = y[size : size + 2], y[size + 2 :].reshape(3, stages)
        eir = 365 * 0.92 / 3 * lagged[2, -1] / MODEL.omega
        change, _, _, force = MODEL.change(y[:size], eir)
        infections = lagged[0, -1] * susceptible
        passing = -np.diff(lagged, prepend=[[force], [infections], [infectious]]) * stages / delays
        adults = [
            0.132 * (density - susceptible) - infections,
            np.exp(-1.32) * lagged[1, -1] - 0.132 * infectious,
        ]
        return np.concatenate([change, adults, passing.ravel()])

    first = run.iloc[0]
    signals = np.repeat([first["foim"], first["foim"] * first["Sv"], first["Iv"]], stages)
    start = np.concatenate([MODEL.at_rest(people), first[["Sv", "Iv"]], signals])
    path = solve_ivp(rates, (0, 300), start, t_eval=np.arange(0, 301, 50), rtol=1e-6, atol=1e-10).y
    prevalence = [MODEL.change(state, 0)[2] for state in path[:size].T]
    assert run["prevalence"][::50].to_numpy() == pytest.approx(prevalence, rel=0.002)
    assert run["Iv"][::50].to_numpy() == pytest.approx(path[size + 1], rel=0.002)
    assert prevalence[-1] > 1.3 * prevalence[0]
    assert run[["Sv", "Ev", "Iv"]].iloc[-1].sum() == pytest.approx(density)
