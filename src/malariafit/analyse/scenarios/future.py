"""The years after the data: each draw carried on, with transmission as in the last year."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from malariafit.analyse.scenarios.schedule import MAX_EFFECT, STEPS_A_YEAR, Effects
from malariafit.analyse.scenarios.settings import KINDS
from malariafit.arrays import Array
from malariafit.fit.problem import Problem, Solution
from malariafit.fit.quantities import per_person_year
from malariafit.model.grid import Grid
from malariafit.model.protocol import DRIVER, Dynamics, Intervention
from malariafit.read.place import YEAR_DAYS


@dataclass(frozen=True)
class Projection:
    cases: Array  # [step, member], reported or not
    prevalence: Array  # [node, member]


@dataclass(frozen=True)
class Future:
    """The draws are the last axis of every array."""

    dynamics: Dynamics
    grid: Grid
    values: dict[str, Array]  # the parameters, and the last year's mean mosquito density
    log_season: Array  # [node of one year]: density relative to that mean
    state: Array  # where the data end
    reporting: Array  # the share of the last year's cases that were reported
    growth: float  # the population growth at which the fit takes R0

    @classmethod
    def after(cls, problem: Problem, solution: Solution, years: int) -> Self:
        design, dynamics, path = problem.design, problem.dynamics, solution.trajectory
        nodes = design.span[1] + YEAR_DAYS * np.arange(years * STEPS_A_YEAR + 1) / STEPS_A_YEAR
        people = problem.place.people(nodes)
        values = dict(zip(dynamics.parameters, solution.parameters, strict=True))
        true, reported = (
            per_person_year(problem, flow, design.years[-1])
            for flow in (path.cases, solution.reporting * path.cases)
        )
        return cls(
            dynamics,
            Grid(nodes, people, np.maximum(np.diff(np.log(people)) / np.diff(nodes), 0)),
            values | {DRIVER: design.years[-1] @ solution.trajectory.density},
            _log_season(problem, solution, nodes[: STEPS_A_YEAR + 1] - YEAR_DAYS),
            path.states[:, design.last_node].copy(),
            reported / true,
            design.growth,
        )

    @property
    def draws(self) -> int:
        return len(self.reporting)

    @property
    def years(self) -> int:
        return len(self.grid.growth) // STEPS_A_YEAR

    @property
    def person_years(self) -> Array:
        """[step]"""
        return (self.grid.people[:-1] + self.grid.people[1:]) / 2 / STEPS_A_YEAR

    def take(self, draws: np.ndarray) -> Self:
        return replace(
            self,
            values={name: value[draws] for name, value in self.values.items()},
            log_season=self.log_season[:, draws],
            state=self.state[:, draws],
            reporting=self.reporting[draws],
        )

    def obstacle(self, name: Intervention) -> str:
        """Why the model cannot represent an intervention, or nothing if it can."""
        effects = np.array([0, 0.25, 0.5, 0.75, MAX_EFFECT])
        return self.dynamics.obstacle(self.values, name, effects).format(KINDS[name].label)

    def _under(self, effects: Effects) -> tuple[Array, Array]:
        """The parameters and the mean density under all the effects, whose order does not matter."""
        values = self.values
        for name in KINDS:
            if name in effects:
                new = self.dynamics.intervene(values, name, effects[name])
                # With no effect, (a + b) / 1 - b need not round back to a.
                values = values | {k: np.where(effects[name] > 0, new[k], values[k]) for k in new}
        return np.array([values[name] for name in self.dynamics.parameters]), values[DRIVER]

    def r0(self, effects: Effects) -> Array:
        """At the year's mean density, as the fit's own R0 is."""
        parameters, density = self._under(effects)
        return self.dynamics.r0(parameters, self.growth, density)

    def run(self, effects: Effects) -> Projection:
        """`effects` are given as [step, member]. Every run takes the same steps, so a scenario
        differs from the baseline by its effects and by nothing else."""
        state, cases = self.state, []
        prevalence: list[Array] = []
        for step in range(len(self.grid.growth)):
            parameters, density = self._under({name: e[step] for name, e in effects.items()})
            season = self.log_season[step % STEPS_A_YEAR :][:2]
            log_density = np.log(np.maximum(density, 1e-100)) + season
            part = self.grid.part(step, step + 1)
            path = self.dynamics.run(parameters, state, part, log_density)
            prevalence.extend(path.outputs["prevalence"][min(step, 1) :])
            cases.append(path.cases[0])
            state = path.states[:, 1]
        return Projection(np.array(cases), np.array(prevalence))


def _log_season(problem: Problem, solution: Solution, days: Array) -> Array:
    if problem.place.cases.per_year == 1:
        return np.zeros((len(days), solution.trajectory.density.shape[1]))
    nodes = problem.design.grid.nodes
    density = np.array([np.interp(days, nodes, draw) for draw in solution.trajectory.density.T]).T
    log_density = np.log(density)
    # The solver takes the logarithm as linear between nodes. Simpson's rule gives that mean.
    middle = np.exp((log_density[:-1] + log_density[1:]) / 2)
    return log_density - np.log((density[:-1] + 4 * middle + density[1:]).mean(axis=0) / 6)
