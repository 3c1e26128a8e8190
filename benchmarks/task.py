"""What every solver is asked: seirs_sei's yearly cases in Greater Accra, for a batch of draws."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.integrate import odeint

from malariafit.arrays import Array
from malariafit.fit.fitting import Fit, fit_problem
from malariafit.fit.problem import Problem
from malariafit.model.catalogue import load_model
from malariafit.model.declared import forms
from malariafit.model.grid import Grid
from malariafit.read.place import Place
from malariafit.read.places.ingest import ingest
from malariafit.read.settings import DataSettings

ACCURACY = 1e-5
SCARCE = float(forms.SCARCE)  # Numba and JAX cannot trace SymPy's number
STATES = ("E", "I", "R", "V", "W")
PARAMETERS = (
    *("biting_rate", "p_to_human", "p_to_mosquito", "disease_death", "human_death"),
    *("human_incubation", "recovery", "immunity_loss", "mosquito_death", "mosquito_incubation"),
)


def slopes(y: Any, p: Any, drive: Any, growth: Any, people: Any, free: bool) -> tuple[Any, ...]:
    """The model's fitted form and its flow of cases, written apart from the generated kernel.

    It is plain arithmetic, so Numba, JAX and SymPy can all trace it. Unless it is `free`, the
    mosquitoes start at zero and stay there, as a fit does not solve them.
    """
    incubating, infectious, immune, carrying, biting = y[0], y[1], y[2], y[3], y[4]
    biting_rate, p_to_human, p_to_mosquito = p[0], p[1], p[2]
    disease_death, human_death = p[3], p[4]
    human_incubation, recovery, immunity_loss = p[5], p[6], p[7]
    mosquito_death, mosquito_incubation = p[8], p[9]
    susceptible = 1 - incubating - infectious - immune
    leaving = human_death + growth
    if free:
        infections = biting_rate * p_to_human * biting * susceptible
        infected = biting_rate * p_to_mosquito * infectious * (drive - carrying - biting)
    else:
        plenty = susceptible * (susceptible**3 + SCARCE**3)
        infections = drive * plenty / (plenty + SCARCE**4)
        infected = 0 * drive
    return (
        infections - (human_incubation + leaving) * incubating,
        human_incubation * incubating - (recovery + disease_death + leaving) * infectious,
        recovery * infectious - (immunity_loss + leaving) * immune,
        infected - (mosquito_incubation + mosquito_death + growth) * carrying,
        mosquito_incubation * carrying - (mosquito_death + growth) * biting,
        human_incubation * incubating * people,
    )


@dataclass(frozen=True)
class Task:
    """The draw is the last axis. Days count from 0, and people are relative to the first day."""

    grid: Grid
    bounds: np.ndarray  # the nodes between years
    bends: np.ndarray  # the ends, and the nodes at which an input is not smooth
    free: bool  # whether the driver is the mosquito density, and not the rate of infection
    parameters: Array
    start: Array
    log_drive: Array  # [node, draw]

    @property
    def size(self) -> int:
        return self.start.shape[1]

    @property
    def pieces(self) -> Grid:
        """The grid without the nodes that say nothing."""
        grid = self.grid
        bends = self.bends
        return Grid(grid.nodes[bends], grid.people[bends], grid.growth[bends[:-1]])

    def only(self, draws: Any) -> "Task":
        changing = ("parameters", "start", "log_drive")
        return replace(self, **{name: getattr(self, name)[:, draws] for name in changing})

    def yearly(self, by_segment: Array) -> Array:
        return by_segment.reshape(len(self.bounds) - 1, -1, by_segment.shape[1]).sum(axis=1)


def accra() -> Problem:
    files = {"cases": "data/cases.csv", "population": "data/population.csv"}
    (place,) = ingest(DataSettings.model_validate(files), None, Path(__file__).parents[1]).places
    problem = Problem(place, load_model("seirs_sei"), "transmission")
    assert problem.dynamics.parameters == PARAMETERS
    return problem


def first_years() -> Place:
    """Accra's first five, which make a smaller problem for slow samplers."""
    return accra().place.until(np.datetime64("2004-12-31"))


@cache
def accra_fit() -> Fit:
    return fit_problem(accra())


def posterior_task(count: int, free: bool) -> Task:
    """Draws from the Accra posterior, each with its own driver, tabulated as a fit has it."""
    problem = accra_fit().problem
    solution = accra_fit().some_solutions(count)
    design = problem.design
    start = solution.trajectory.states[:, 0]
    log_drive = np.log(solution.trajectory.density)
    if not free:
        solver = problem.dynamics.following
        with patch.object(solver, "run", wraps=solver.run) as run:
            accra_fit().some_solutions(count)
        _, humans, _, log_drive = run.call_args.args
        start = with_mosquitoes(humans)
    nodes = design.grid.nodes
    people = design.grid.people
    return Task(
        grid=Grid(nodes - nodes[0], people / people[0], design.grid.growth),
        bounds=design.bounds,
        bends=np.arange(len(nodes)),
        free=free,
        parameters=solution.parameters,
        start=start,
        log_drive=log_drive,
    )


def with_mosquitoes(humans: Array) -> Array:
    """A fit's starting state, with no mosquitoes."""
    return np.pad(humans, [(0, len(STATES) - len(humans)), (0, 0)])


def straightened(task: Task) -> Task:
    """With every input on one line from its first value to its last: an implicit solver's best."""
    grid = task.grid
    along = grid.nodes / grid.nodes[-1]
    people = grid.people[0] + along * (grid.people[-1] - grid.people[0])
    return replace(
        task,
        grid=Grid(grid.nodes, people, np.full_like(grid.growth, grid.growth.mean())),
        bends=task.bends[[0, -1]],
        log_drive=task.log_drive[0] + np.outer(along, task.log_drive[-1] - task.log_drive[0]),
    )


def reference(task: Task) -> Array:
    """[year, draw]: LSODA at 1e-11, restarted at every node, with the draws side by side."""
    grid = task.grid
    width = len(STATES) + 1

    def field(flat: Array, along: float, n: int) -> Array:
        drive = np.exp((1 - along) * task.log_drive[n] + along * task.log_drive[n + 1])
        people = (1 - along) * grid.people[n] + along * grid.people[n + 1]
        y = flat.reshape(-1, width).T
        rates = slopes(y, task.parameters, drive, grid.growth[n], people, task.free)
        return np.column_stack(rates).ravel() * (grid.nodes[n + 1] - grid.nodes[n])

    state = np.column_stack([task.start.T, np.zeros(task.size)])
    cases = []
    options = {"rtol": 1e-11, "atol": 1e-16, "ml": width, "mu": width, "mxstep": 100_000}
    for n in range(len(grid.growth)):
        state = odeint(field, state.ravel(), [0, 1], (n,), **options)[-1].reshape(-1, width)
        cases.append(state[:, -1].copy())
        state[:, -1] = 0
    return task.yearly(np.array(cases))


def worst_error(totals: Array, exact: Array) -> float:
    return float(np.nan_to_num(np.abs(totals / exact - 1), nan=np.inf).max())
