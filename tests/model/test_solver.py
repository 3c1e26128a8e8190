"""The generated solver against SciPy."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from synthetic import RATES, place_of, problem_of, simulate

from malariafit.model.catalogue import BUILT_IN, load_model
from malariafit.model.declared.solver import Solver
from malariafit.model.declared.system import DENSITY, GROWTH, fit_system, symbol
from malariafit.model.grid import Grid


def scipy_cases(problem, solution, log_drive, forced):
    """Every draw at once, as one large system, by DOP853 on the equations that SymPy derived."""
    system, solver, grid = fit_system(problem.model), problem.solver, problem.design.grid
    arguments = [system.states, [symbol(name) for name in solver.parameters], DENSITY, GROWTH]
    formulas = [system.closed(rate) for rate in (*system.rates, system.total("case"))]
    rates = sp.lambdify(arguments, formulas, cse=True)
    state, size, cases = solution.trajectory.states[:, 0], log_drive.shape[1], []
    for n, days in enumerate(np.diff(grid.nodes)):

        def slope(day, y, n=n, days=days):
            y, along = y.reshape(-1, size)[:-1], day / days
            density = np.exp(log_drive[n] + along * (log_drive[n + 1] - log_drive[n]))
            density = density / solver.infectious_share(y) if forced else density
            change = np.array(rates(y, solution.parameters, density, grid.growth[n]))
            change[-1] *= grid.people[n] + along * (grid.people[n + 1] - grid.people[n])
            return change.ravel()

        start = np.append(state, np.zeros(size))
        floor = np.append(1e-14 * state, 1e-12 * slope(0, start)[-size:])
        end = solve_ivp(slope, (0, days), start, "DOP853", rtol=1e-10, atol=floor).y[:, -1]
        state = end.reshape(-1, size)[:-1]
        cases.append(end[-size:])
    return problem.design.totals(np.array(cases))


@pytest.mark.parametrize(("unit", "periods"), [("Y", 12), ("M", 24)])
@pytest.mark.parametrize("model", BUILT_IN)
def test_period_totals_match_scipy_over_1000_prior_draws(model, unit, periods):
    place = place_of(np.ones(periods), 3e6 * 1.03 ** np.arange(12), unit)
    problem = problem_of(place, model=model)
    solution = problem.solve(problem.draw_prior(1000, np.random.default_rng(1)))
    expected = scipy_cases(problem, solution, solution.log_exposure, forced=True)
    found = problem.design.totals(solution.trajectory.cases)
    assert np.abs(found / expected - 1).max() < 1e-5


@pytest.mark.parametrize(("unit", "periods"), [("Y", 12), ("M", 24)])
@pytest.mark.parametrize("model", BUILT_IN)
def test_running_freely_matches_scipy_and_gives_back_the_fitted_cases(model, unit, periods):
    place = place_of(np.ones(periods), 3e6 * 1.03 ** np.arange(12), unit)
    problem = problem_of(place, model=model)
    solution = problem.solve(problem.draw_prior(1000, np.random.default_rng(2)))
    log_density, start = np.log(solution.density), solution.trajectory.states[:, 0]
    path = problem.solver.run(
        solution.parameters, start, problem.design.grid, log_density=log_density
    )
    found = problem.design.totals(path.cases)
    assert np.abs(found / scipy_cases(problem, solution, log_density, False) - 1).max() < 1e-5
    # The recovered density is known only at the nodes, so this round trip is close and not exact.
    # The prior's seasons are too sharp between nodes for it to say anything of monthly data.
    if unit == "Y":
        fitted = problem.design.totals(solution.trajectory.cases)
        assert np.median(np.abs(found / fitted - 1)) < 0.02


@pytest.mark.parametrize("size", [1, 31, 32, 77])
def test_a_lean_solution_has_the_same_totals_and_each_draw_its_own(size):
    problem = problem_of(place_of(np.ones(12), 3e6 * 1.03 ** np.arange(12)))
    points = problem.draw_prior(size, np.random.default_rng(3))
    whole, lean = problem.solve(points).trajectory, problem.solve(points, lean=True).trajectory
    assert np.array_equal(lean.cases, whole.cases) and np.array_equal(lean.deaths, whole.deaths)
    for draw in range(size):
        alone = problem.solve(points[:, [draw]]).trajectory
        assert alone.states[..., 0] == pytest.approx(whole.states[..., draw], rel=1e-3)
        assert alone.deaths.sum() == pytest.approx(whole.deaths[:, draw].sum(), rel=1e-5)


def parameters_of(solver, size, **changes):
    return np.array([np.full(size, (RATES | changes)[name]) for name in solver.parameters])


def test_the_fitted_form_agrees_with_the_model_written_out_in_counts():
    cases, prevalence, population = simulate(lambda _: 1.5, 1, growth=0)
    solver = Solver(load_model("seirs_sei"))
    parameters = parameters_of(solver, 1)
    density = (1.5 / solver.r0(parameters, 0.0, np.ones(1))) ** 2
    state = solver.endemic_state(parameters, 0.0, density)
    grid = Grid(np.array([0.0, 366.0]), np.full(2, population[0]), np.zeros(1))
    path = solver.run(parameters, state, grid, log_density=np.log([density, density]))
    assert path.cases[0, 0] == pytest.approx(cases[0], rel=1e-6)
    assert solver.outputs(parameters, state, density)["prevalence"] == pytest.approx(prevalence)


def test_a_stiff_draw_is_refined_and_leaves_its_neighbours_alone():
    solver = Solver(load_model("seirs_sei"))
    grid = Grid(91.0 * np.arange(9), np.ones(9), np.zeros(8))
    drive = np.log(0.05) + np.sin(np.arange(9))[:, None] * np.ones(2)

    def cases(parameters):
        start, _ = solver.equilibrium(parameters, 0.0, np.exp(drive[0]))
        return solver.run(parameters, start, grid, log_exposure=drive).cases

    usual, stiff = parameters_of(solver, 2), parameters_of(solver, 2, recovery=80.0)
    mixed = cases(np.column_stack([usual[:, 0], stiff[:, 0]]))
    assert mixed[:, 0] == pytest.approx(cases(usual)[:, 0], rel=1e-5)
    assert mixed[:, 1] == pytest.approx(cases(stiff)[:, 0], rel=1e-5)
    broken = cases(np.column_stack([usual[:, 0], usual[:, 0] * np.nan]))
    assert np.isnan(broken[:, 1]).all()
    assert broken[:, 0] == pytest.approx(mixed[:, 0], rel=1e-5)


@pytest.mark.parametrize("low", [-12.0, -800.0])
def test_a_driver_that_climbs_steeply_or_from_nothing_gives_its_integral(low):
    """With so little exposure nobody is immune, and with fast incubation all become cases."""
    solver = Solver(load_model("seirs_sei"))
    parameters = parameters_of(solver, 1, human_incubation=1.0, human_death=0.0)
    grid = Grid(np.array([0.0, 10.0, 20.0, 30.0, 130.0]), np.ones(5), np.zeros(4))
    drive = np.array([[low], [low], [-30.0], [-12.0], [-112.0]])
    start, _ = solver.equilibrium(parameters, 0.0, np.exp(drive[0]))
    cases = solver.run(parameters, start, grid, log_exposure=drive).cases
    rises, days = np.diff(drive[1:, 0]), np.diff(grid.nodes[1:])
    exposure = 10 * np.exp(low) + (np.diff(np.exp(drive[1:, 0])) / rises * days).sum()
    expected = RATES["biting_rate"] * RATES["p_to_human"] * exposure + start[0, 0]
    assert cases.sum() == pytest.approx(expected, rel=1e-4)


def test_there_is_no_endemic_state_below_the_threshold():
    solver = Solver(load_model("seirs_sei"))
    parameters = parameters_of(solver, 2)
    density = (np.array([0.99, 1.01]) / solver.r0(parameters, 0.0, np.ones(2))) ** 2
    state = solver.endemic_state(parameters, 0.0, density)
    assert (state[:, 0] == 0).all() and (state[:, 1] > 0).all()
