"""The generated solver against SciPy."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from synthetic import RATES, place_of, problem_of, simulate

from malariafit.model.catalogue import BUILT_IN, load_model
from malariafit.model.declared import forms
from malariafit.model.declared.mosquitoes import Mosquitoes
from malariafit.model.declared.system import GROWTH, fit_system, symbol
from malariafit.model.grid import Grid


def scipy_cases(problem, form, parameters, state, log_drive):
    """Every draw at once, as one large system, by DOP853 on the equations that SymPy derived."""
    grid, size, cases = problem.design.grid, log_drive.shape[1], []
    names = [symbol(name) for name in problem.dynamics.parameters]
    formulas = sp.Tuple(*form.integrands[:-1]).xreplace({forms.FORCING: form.forcing})
    arguments = [form.states, names, forms.DRIVE, GROWTH]
    rates = sp.lambdify(arguments, list(formulas.xreplace(form.remainders)), cse=True)
    for n, days in enumerate(np.diff(grid.nodes)):

        def slope(day, y, n=n, days=days):
            y, along = y.reshape(-1, size)[:-1], day / days
            drive = np.exp(log_drive[n] + along * (log_drive[n + 1] - log_drive[n]))
            change = np.array(rates(y, parameters, drive, grid.growth[n]))
            change[-1] *= grid.people[n] + along * (grid.people[n + 1] - grid.people[n])
            return change.ravel()

        start = np.append(state, np.zeros(size))
        floor = np.append(
            1e-14 * (np.abs(state) + np.abs(state).mean(axis=0)), 1e-12 * slope(0, start)[-size:]
        )
        end = solve_ivp(slope, (0, days), start, "DOP853", rtol=1e-10, atol=floor).y[:, -1]
        state = end.reshape(-1, size)[:-1]
        cases.append(end[-size:])
    return problem.design.totals(np.array(cases))


def problem_over(periods, unit, model):
    return problem_of(place_of(np.ones(periods), 3e6 * 1.03 ** np.arange(12), unit), model=model)


@pytest.mark.parametrize(("unit", "periods"), [("Y", 12), ("M", 24)])
@pytest.mark.parametrize("model", BUILT_IN)
def test_period_totals_match_scipy_over_1000_prior_draws(model, unit, periods, monkeypatch):
    problem = problem_over(periods, unit, model)
    points = problem.draw_prior(1000, np.random.default_rng(1))
    solver = problem.dynamics.following
    asked = []
    monkeypatch.setattr(solver, "run", lambda *a, run=solver.run: asked.append(a) or run(*a))
    totals = problem.design.totals(problem.solve(points).trajectory.cases)
    ((parameters, start, _, log_drive),) = asked
    form = forms.following(Mosquitoes(fit_system(problem.model)))
    expected = scipy_cases(problem, form, parameters, start, log_drive)
    assert np.abs(totals / expected - 1).max() < 1e-5


@pytest.mark.parametrize(("unit", "periods"), [("Y", 12), ("M", 24)])
@pytest.mark.parametrize("model", BUILT_IN)
def test_running_freely_matches_scipy_and_gives_back_the_fitted_cases(model, unit, periods):
    problem = problem_over(periods, unit, model)
    points = problem.draw_prior(1000, np.random.default_rng(2))
    # Most of the prior's seasons fall faster than mosquitoes can die. The next test has those.
    points[problem.unknowns.waves] /= 8
    solution = problem.solve(points)
    log_density, start = np.log(solution.trajectory.density), solution.trajectory.states[:, 0]
    path = problem.dynamics.run(solution.parameters, start, problem.design.grid, log_density)
    totals = problem.design.totals(path.cases)
    form = forms.free(fit_system(problem.model))
    expected = scipy_cases(problem, form, solution.parameters, start, log_density)
    assert np.abs(totals / expected - 1).max() < 1e-5
    # The recovered density is known only at the nodes, so this round trip is close and not exact.
    fitted = problem.design.totals(solution.trajectory.cases)
    assert np.median(np.abs(totals / fitted - 1)) < 0.02


@pytest.mark.parametrize("model", BUILT_IN)
def test_a_density_that_falls_faster_than_mosquitoes_die_leaves_nothing_negative(model):
    problem = problem_over(24, "M", model)
    solution = problem.solve(problem.draw_prior(1000, np.random.default_rng(2)))
    log_density, start = np.log(solution.trajectory.density), solution.trajectory.states[:, 0]
    path = problem.dynamics.run(solution.parameters, start, problem.design.grid, log_density)
    assert (path.states >= 0).all() and (path.cases >= 0).all()


@pytest.mark.parametrize("size", [1, 31, 32, 77])
def test_each_draw_has_its_own_solution(size):
    problem = problem_over(12, "Y", "seirs_sei")
    points = problem.draw_prior(size, np.random.default_rng(3))
    together = problem.solve(points).trajectory
    for draw in range(size):
        alone = problem.solve(points[:, [draw]]).trajectory
        assert alone.states[..., 0] == pytest.approx(together.states[..., draw], rel=1e-3)
        assert alone.deaths.sum() == pytest.approx(together.deaths[:, draw].sum(), rel=1e-5)


@pytest.fixture(scope="module")
def dynamics():
    return load_model("seirs_sei").dynamics()


def parameters_of(dynamics, size, **changes):
    return np.array([np.full(size, (RATES | changes)[name]) for name in dynamics.parameters])


@pytest.mark.parametrize("growth", [0, 0.03 / 365.25])
def test_the_fitted_form_agrees_with_the_model_written_out_in_counts(dynamics, growth):
    cases, prevalence, _ = simulate(lambda _: 1.5, 1, growth=growth)
    parameters = parameters_of(dynamics, 1)
    density = (1.5 / dynamics.r0(parameters, growth, np.ones(1))) ** 2
    state = dynamics.endemic_state(parameters, growth, density)
    days = np.linspace(0, 366, 13)
    grid = Grid(days, 3e6 * np.exp(growth * days), np.full(12, growth))
    path = dynamics.run(parameters, state, grid, np.log([density] * 13))
    assert path.cases.sum() == pytest.approx(cases[0], rel=1e-6)
    settled = dynamics.equilibrium(parameters, growth, density)
    assert settled["prevalence"] == pytest.approx(prevalence)


def test_a_stiff_draw_is_refined_and_leaves_its_neighbours_alone(dynamics):
    grid, solver = Grid(91.0 * np.arange(9), np.ones(9), np.zeros(8)), dynamics.following
    drive = np.log(0.001) + np.sin(np.arange(9))[:, None] * np.ones(2)

    def cases(parameters):
        start, _ = solver.equilibrium(parameters, 0.0, np.full(2, 0.05))
        return solver.run(parameters, start, grid, drive).cases

    ordinary, stiff = parameters_of(dynamics, 2), parameters_of(dynamics, 2, recovery=80.0)
    mixed = cases(np.column_stack([ordinary[:, 0], stiff[:, 0]]))
    assert mixed[:, 0] == pytest.approx(cases(ordinary)[:, 0], rel=1e-5)
    assert mixed[:, 1] == pytest.approx(cases(stiff)[:, 0], rel=1e-5)
    broken = cases(np.column_stack([ordinary[:, 0], ordinary[:, 0] * np.nan]))
    assert np.isnan(broken[:, 1]).all()
    assert broken[:, 0] == pytest.approx(mixed[:, 0], rel=1e-5)


@pytest.mark.parametrize("low", [-12.0, -800.0])
def test_a_driver_that_climbs_steeply_or_from_nothing_gives_its_integral(dynamics, low):
    """With fast incubation and no deaths, every infection becomes a case."""
    parameters = parameters_of(dynamics, 1, human_incubation=1.0, human_death=0.0)
    grid = Grid(np.array([0.0, 10.0, 20.0, 30.0, 130.0]), np.ones(5), np.zeros(4))
    drive = np.array([[low], [low], [-30.0], [-12.0], [-112.0]])
    start, _ = dynamics.following.equilibrium(parameters, 0.0, np.exp(drive[0]))
    cases = dynamics.following.run(parameters, start, grid, drive).cases
    rises, days = np.diff(drive[1:, 0]), np.diff(grid.nodes[1:])
    infections = 10 * np.exp(low) + (np.diff(np.exp(drive[1:, 0])) / rises * days).sum()
    assert cases.sum() == pytest.approx(infections + start[0, 0], rel=1e-4)


def test_there_is_no_endemic_state_below_the_threshold(dynamics):
    parameters = parameters_of(dynamics, 2)
    density = (np.array([0.99, 1.01]) / dynamics.r0(parameters, 0.0, np.ones(2))) ** 2
    state = dynamics.endemic_state(parameters, 0.0, density)
    assert (state[:, 0] == 0).all() and (state[:, 1] > 0).all()
