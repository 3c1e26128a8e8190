"""`griffin`'s solver and sampler against their peers, and the time of a monthly fit."""

import time
import warnings
from argparse import Namespace
from dataclasses import replace
from functools import partial

import numpy as np
from numba import njit

from benchmarks.contest import DIFFRAX
from benchmarks.griffin_peers import AgedTask, Solve, with_diffrax, with_scipy
from benchmarks.machine import instructions
from benchmarks.markdown import progress, say, table, verdict
from benchmarks.peer_samplers import EMCEE, race, share_of_days
from benchmarks.task import accra, first_years, worst_error
from malariafit.arrays import Array
from malariafit.fit.clinic import pose
from malariafit.fit.fitting import Fit, fit_problem
from malariafit.model.catalogue import load_griffin
from malariafit.model.griffin import kernels
from malariafit.model.griffin.population import Population
from malariafit.model.griffin.strata import WORKING
from malariafit.read.place import Series

ACCURACY, DRAWS, EXACT_STEPS = 0.005, 64, 40
SOLVER_TARGET, SAMPLER_TARGET, MOST_SECONDS = 10, 20, 25
STEPS = {"Euler": range(15, 300, 15), "Heun": range(3, 40)}
TOLERANCES = [10 ** (-n / 2) for n in range(4, 10)]
METHODS = {
    **{(DIFFRAX, f"{name}, fixed steps a segment"): steps for name, steps in STEPS.items()},
    (DIFFRAX, "Bosh3, adaptive"): TOLERANCES,
    **{("SciPy solve_ivp", name): TOLERANCES for name in ("RK23", "RK45")},
}


def _monthly_fit() -> tuple[Fit, float]:
    """60 simulated months of a seasonal place with Accra's people, and the fit's CPU seconds."""
    months, rng = np.arange("2007-01", "2012-02", dtype="datetime64[M]"), np.random.default_rng(1)
    days, n = months.astype("datetime64[D]"), np.arange(60)
    mean = 1e5 * np.exp(0.6 * np.sin(np.pi * n / 6) + 0.2 * np.sin(n / 9) + rng.normal(0, 0.15, 60))
    cases = Series(days[:-1], days[1:] - np.timedelta64(1, "D"), rng.poisson(mean).astype(float))
    problem = pose(replace(accra().place, cases=cases, deaths=None), load_griffin())
    fit_problem(accra())  # imports
    problem.dynamics.warm_up()
    start = time.process_time()
    return fit_problem(problem), time.process_time() - start


def _ours(task: AgedTask) -> Solve:
    days = np.diff(task.nodes)

    def solve(_: float) -> Array:
        record = Population(WORKING, task.values, rough=True).run(days, task.eir)
        return days[:, None] * record.of(kernels.EPISODES)[1:]

    return solve


def _seconds(solve: Solve, setting: float) -> float:
    """For one trajectory: the best of two seconds' repeats."""
    times: list[float] = []
    while sum(times) < 2:
        start = time.process_time()
        size = solve(setting).shape[1]
        times.append(time.process_time() - start)
    return min(times) / size


def _solvers(fit: Fit) -> float:
    """Print their table. Returns the fastest peer's seconds for a trajectory."""
    design, solution = fit.problem.design, fit.some_solutions(DRAWS)
    task = AgedTask(design.grid.nodes, solution.values, solution.trajectory.outputs["eir"])
    exact = design.totals(with_diffrax("Heun, fixed", task, np.float64)(EXACT_STEPS))

    def error(solve: Solve, setting: float, draws: slice = slice(None)) -> float:
        return worst_error(design.totals(solve(setting)), exact[:, draws])

    rows = [("malariafit", "", error(_ours(task), 0), _seconds(_ours(task), 0))]
    for (peer, method), settings in METHODS.items():
        # An adaptive method would hold a whole batch to its stiffest draw's steps.
        draws = slice(None) if "fixed" in method else slice(4)
        solve = (with_diffrax if peer == DIFFRAX else with_scipy)(method, task.only(draws))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the loosest settings diverge
            errors = zip(settings, map(partial(error, solve, draws=draws), settings), strict=True)
            setting, found = next((each for each in errors if each[1] <= ACCURACY), (0, 0))
        if setting:
            rows.append((peer, f"{method}: {setting:.3g}", found, _seconds(solve, setting)))
        progress(f"{peer}, {method}: {rows[-1] if setting else 'never accurate enough'}")
    table(
        [
            "Solver",
            "Method, and its steps or tolerance",
            "Worst error",
            "Trajectories a CPU second",
        ],
        [(peer, method, f"{found:.2%}", f"{1 / took:,.1f}") for peer, method, found, took in rows],
    )
    best = min(row[3] for row in rows[1:])
    met = verdict(best / rows[0][3] >= SOLVER_TARGET and rows[0][2] <= ACCURACY)
    say(f"Target, {SOLVER_TARGET} times the fastest peer: {met} ({best / rows[0][3]:,.0f} times).")
    return best


def _machine_code() -> str:
    """Numba cannot show code that it cached, so the kernel is compiled again."""
    (signature,) = (each for each in kernels.run.signatures if each[-1].dtype.bitwidth == 32)
    kernel = njit([signature], error_model="numpy")(kernels.run.py_func)
    return kernel.inspect_asm(signature)


def report(options: Namespace) -> None:
    fit, took = _monthly_fit()
    say("## griffin")
    met = verdict(took <= MOST_SECONDS and fit.convergence.converged)
    say(f"A fit of 60 simulated months. Target, {MOST_SECONDS} CPU seconds: {met} ({took:.1f}).")
    say(
        f"The solvers take {DRAWS} of its draws through those months and the year before, under "
        f"each draw's bites, on the same {len(WORKING.ages)} ages by {WORKING.classes} classes. "
        "The error is the worst in any month's episodes, against Heun in double precision, at "
        f"steps of 9 hours. Each peer has the loosest setting that keeps within {ACCURACY:.1%}, "
        "and is handed its first state."
    )
    seconds = _solvers(fit)
    say(instructions(_machine_code()))
    say("The samplers have a smaller problem: the first five years of Greater Accra.")
    small = pose(first_years(), load_griffin())
    lead = race(small, EMCEE, seconds * share_of_days(small, fit.problem), options.seconds)
    met = verdict(lead >= SAMPLER_TARGET)
    say(f"Target, {SAMPLER_TARGET} times the best peer: {met} ({lead:,.0f} times).")
