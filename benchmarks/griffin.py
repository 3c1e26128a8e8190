"""`griffin`'s solver and sampler against their peers, and the time of a monthly fit."""

import time
import warnings
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numba import njit

from benchmarks.contest import DIFFRAX
from benchmarks.griffin_peers import AgedTask, Solve, with_diffrax, with_scipy
from benchmarks.machine import instructions
from benchmarks.markdown import progress, say, table, verdict
from benchmarks.peer_samplers import EMCEE, race, share_of_days
from benchmarks.task import accra, first_years, worst_error
from malariafit.arrays import Array
from malariafit.fit.fitting import Fit, fit_problem
from malariafit.fit.problem import Problem
from malariafit.model.catalogue import load_griffin
from malariafit.model.griffin.kernels import rows, stepping
from malariafit.model.griffin.population import Population
from malariafit.model.griffin.strata import WORKING
from malariafit.read.place import Series

ACCURACY = 0.005
DRAWS = 64
EXACT_STEPS = 40
SOLVER_TARGET = 10
SAMPLER_TARGET = 20
MOST_SECONDS = 25
STEPS = {"Euler": range(15, 300, 15), "Heun": range(3, 40)}
TOLERANCES = [10 ** (-n / 2) for n in range(4, 10)]
METHODS = {
    **{(DIFFRAX, f"{name}, fixed steps a segment"): steps for name, steps in STEPS.items()},
    (DIFFRAX, "Bosh3, adaptive"): TOLERANCES,
    **{("SciPy solve_ivp", name): TOLERANCES for name in ("RK23", "RK45")},
}


class SolverResult(NamedTuple):
    solver: str
    method: str
    error: float
    seconds: float  # for one trajectory


def _monthly_fit() -> tuple[Fit, float]:
    """60 simulated months of a seasonal place with Accra's people, and the fit's CPU seconds."""
    rng = np.random.default_rng(1)
    days = np.arange("2007-01", "2012-02", dtype="datetime64[M]").astype("datetime64[D]")
    n = np.arange(60)
    mean = 1e5 * np.exp(0.6 * np.sin(np.pi * n / 6) + 0.2 * np.sin(n / 9) + rng.normal(0, 0.15, 60))
    cases = Series(days[:-1], days[1:] - np.timedelta64(1, "D"), rng.poisson(mean).astype(float))
    problem = Problem(replace(accra().place, cases=cases, deaths=None), load_griffin())
    fit_problem(accra())  # imports
    problem.dynamics.warm_up()
    start = time.process_time()
    return fit_problem(problem), time.process_time() - start


def _ours(task: AgedTask) -> Solve:
    days = np.diff(task.nodes)

    def solve(_: float) -> Array:
        readings = Population(WORKING, task.values, single_precision=True).run(days, task.eir)
        return days[:, None] * readings.in_band(rows.EPISODES)[1:]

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
    design = fit.problem.design
    solution = fit.some_solutions(DRAWS)
    task = AgedTask(design.grid.nodes, solution.values, solution.trajectory.outputs["eir"])
    exact = design.totals(with_diffrax("Heun, fixed", task, np.float64)(EXACT_STEPS))

    def error(solve: Solve, setting: float, draws: slice = slice(None)) -> float:
        return worst_error(design.totals(solve(setting)), exact[:, draws])

    def loosest(
        solve: Solve, settings: Iterable[float], draws: slice
    ) -> tuple[float, float] | None:
        """The first setting that is accurate enough, and its error."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the loosest settings diverge
            for setting in settings:
                worst = error(solve, setting, draws)
                if worst <= ACCURACY:
                    return setting, worst
        return None

    ours = SolverResult(
        "malariafit", method="", error=error(_ours(task), 0), seconds=_seconds(_ours(task), 0)
    )
    peers = []
    for (peer, method), settings in METHODS.items():
        # An adaptive method would hold a whole batch to its stiffest draw's steps.
        draws = slice(None) if "fixed" in method else slice(4)
        with_peer = with_diffrax if peer == DIFFRAX else with_scipy
        solve = with_peer(method, task.only(draws))
        accurate = loosest(solve, settings, draws)
        if accurate is None:
            progress(f"{peer}, {method}: never accurate enough")
            continue
        setting, worst = accurate
        result = SolverResult(peer, f"{method}: {setting:.3g}", worst, _seconds(solve, setting))
        peers.append(result)
        progress(f"{peer}, {method}: {tuple(result)}")
    table(
        [
            "Solver",
            "Method, and its steps or tolerance",
            "Worst error",
            "Trajectories a CPU second",
        ],
        [
            (row.solver, row.method, f"{row.error:.2%}", f"{1 / row.seconds:,.1f}")
            for row in (ours, *peers)
        ],
    )
    fastest_peer = min(result.seconds for result in peers)
    lead = fastest_peer / ours.seconds
    met = verdict(lead >= SOLVER_TARGET and ours.error <= ACCURACY)
    say(f"Target, {SOLVER_TARGET} times the fastest peer: {met} ({lead:,.0f} times).")
    return fastest_peer


def _machine_code() -> str:
    """Numba cannot show code that it cached, so the kernel is compiled again."""
    (signature,) = (types for types in stepping.run.signatures if types[-1].dtype.bitwidth == 32)
    kernel = njit([signature], error_model="numpy")(stepping.run.py_func)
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
    small = Problem(first_years(), load_griffin())
    lead = race(small, EMCEE, seconds * share_of_days(small, fit.problem), options.seconds)
    met = verdict(lead >= SAMPLER_TARGET)
    say(f"Target, {SAMPLER_TARGET} times the best peer: {met} ({lead:,.0f} times).")
