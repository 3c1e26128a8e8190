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
from malariafit.read.source import DataSettings

ACCURACY = 1e-5
SCARCE = float(forms.SCARCE)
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
    susceptible, leaving = 1 - incubating - infectious - immune, p[4] + growth
    if free:
        infections = p[0] * p[1] * biting * susceptible
        infected = p[0] * p[2] * infectious * (drive - carrying - biting)
    else:
        plenty = susceptible * (susceptible**3 + SCARCE**3)
        infections, infected = drive * plenty / (plenty + SCARCE**4), 0 * drive
    return (
        infections - (p[5] + leaving) * incubating,
        p[5] * incubating - (p[6] + p[3] + leaving) * infectious,
        p[6] * infectious - (p[7] + leaving) * immune,
        infected - (p[9] + p[8] + growth) * carrying,
        p[9] * carrying - (p[8] + growth) * biting,
        p[5] * incubating * people,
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
        grid, bends = self.grid, self.bends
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
    problem, solution = accra_fit().problem, accra_fit().some_solutions(count)
    design, path = problem.design, solution.trajectory
    start, log_drive = path.states[:, 0], np.log(path.density)
    if not free:
        with patch.object(
            problem.dynamics.following, "run", wraps=problem.dynamics.following.run
        ) as run:
            accra_fit().some_solutions(count)
        _, humans, _, log_drive = run.call_args.args
        start = with_mosquitoes(humans)
    nodes, people = design.grid.nodes, design.grid.people
    grid = Grid(nodes - nodes[0], people / people[0], design.grid.growth)
    bends = np.arange(len(nodes))
    return Task(grid, design.bounds, bends, free, solution.parameters, start, log_drive)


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
    grid, width = task.grid, len(STATES) + 1

    def field(flat: Array, along: float, n: int) -> Array:
        drive = np.exp((1 - along) * task.log_drive[n] + along * task.log_drive[n + 1])
        people = (1 - along) * grid.people[n] + along * grid.people[n + 1]
        y = flat.reshape(-1, width).T
        found = slopes(y, task.parameters, drive, grid.growth[n], people, task.free)
        return np.column_stack(found).ravel() * (grid.nodes[n + 1] - grid.nodes[n])

    state, cases = np.column_stack([task.start.T, np.zeros(task.size)]), []
    options = {"rtol": 1e-11, "atol": 1e-16, "ml": width, "mu": width, "mxstep": 100_000}
    for n in range(len(grid.growth)):
        state = odeint(field, state.ravel(), [0, 1], (n,), **options)[-1].reshape(-1, width)
        cases.append(state[:, -1].copy())
        state[:, -1] = 0
    return task.yearly(np.array(cases))


def worst_error(found: Array, exact: Array) -> float:
    return float(np.nan_to_num(np.abs(found / exact - 1), nan=np.inf).max())
