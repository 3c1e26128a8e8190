"""The years after the data: each draw carried on, with transmission as in the last year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from malariafit.analyse.scenarios.package import Package, Projection, evenly
from malariafit.analyse.scenarios.schedule import (
    MAX_EFFECT,
    STEPS_A_YEAR,
    Effects,
    at_end,
    over_plan,
)
from malariafit.analyse.scenarios.settings import KINDS, Measure
from malariafit.arrays import Array
from malariafit.fit.demography import share_under_15
from malariafit.fit.problem import Problem, Solution
from malariafit.model.grid import Grid
from malariafit.model.protocol import DRIVER, FreeRunDynamics
from malariafit.read.place import YEAR_DAYS

# Mosquito numbers can change quickly after a measure begins, so they are given more often.
PARTS_OF_A_STEP = 4


def plan_grid(problem: Problem, years: int) -> Grid:
    """The steps of a plan that starts where the data end."""
    nodes = problem.design.span[1] + YEAR_DAYS * np.arange(years * STEPS_A_YEAR + 1) / STEPS_A_YEAR
    people = problem.place.people(nodes)
    return Grid(nodes, people, np.maximum(np.diff(np.log(people)) / np.diff(nodes), 0))


@dataclass(frozen=True)
class Future:
    """A simple model's `Prospect`. The draws are the last axis of every array."""

    dynamics: FreeRunDynamics
    grid: Grid
    values: dict[str, Array]  # the parameters, and the last year's mean mosquito density
    log_season: Array  # [end of each part of a step, over one year]: density relative to that mean
    state: Array  # where the data end
    reporting: Array  # the share of the last year's cases that were reported
    growth: float  # the population growth at which the fit takes R0
    under_15: float

    @classmethod
    def after(cls, problem: Problem, solution: Solution, years: int) -> Self:
        """The `years` that follow each member of a fit's solution."""
        design, dynamics, path = problem.design, problem.simple, solution.trajectory
        assert dynamics
        values = dict(zip(dynamics.parameters, solution.parameters, strict=True))
        true, reported = (
            design.per_person_year(flow, design.closes[-1])
            for flow in (path.cases, solution.reporting * path.cases)
        )
        return cls(
            dynamics,
            plan_grid(problem, years),
            values | {DRIVER: design.years[-1] @ solution.trajectory.density},
            _log_season(problem, solution),
            path.states[:, design.last_node].copy(),
            reported / true,
            design.growth,
            share_under_15(problem.place, design.growth),
        )

    @property
    def draws(self) -> int:
        """How many there are."""
        return len(self.reporting)

    @property
    def years(self) -> int:
        """The length of the plan."""
        return len(self.grid.growth) // STEPS_A_YEAR

    @property
    def person_years(self) -> Array:
        """[step]"""
        return self.grid.person_days / YEAR_DAYS

    def take(self, draws: np.ndarray) -> Self:
        """The future of these draws alone, which may repeat."""
        return replace(
            self,
            values={name: value[draws] for name, value in self.values.items()},
            log_season=self.log_season[:, draws],
            state=self.state[:, draws],
            reporting=self.reporting[draws],
        )

    def refusal(self, package: Package) -> str:
        if package.withdrawn:
            return "it cannot represent the withdrawal of control"
        effects = np.array([0, 0.25, 0.5, 0.75, MAX_EFFECT])
        found = (
            self.dynamics.obstacle(self.values, name, effects).format(KINDS[name].label)
            for name in dict.fromkeys(measure.intervention for measure in package.measures)
        )
        return "; ".join(filter(None, found))

    def _spread(self, package: Package) -> tuple[Sequence[Measure], list[Array], int]:
        """The arguments of `over_plan` and `at_end`."""
        pairs = zip(package.measures, package.coverages, strict=True)
        return package.measures, [c * evenly(m, self.under_15) for m, c in pairs], self.years

    def project(self, package: Package) -> Projection:
        return self.run(over_plan(*self._spread(package)))

    def r0_at_end(self, package: Package) -> Array:
        return self.r0(at_end(*self._spread(package)))

    def r0_lowest(self, package: Package) -> Array:
        effects = over_plan(*self._spread(package))
        stages = np.unique(np.hstack([*effects.values()]), axis=0).tolist() if effects else []
        on_the_way = (self.r0(dict(zip(effects, stage, strict=True))) for stage in stages)
        return np.min([self.r0_at_end(package), *on_the_way], axis=0)

    def _under(self, effects: Effects) -> tuple[Array, Array]:
        """The parameters, and the mean density that they lead to, whatever the effects' order."""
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
        dynamics, state, cases = self.dynamics, self.state, []
        prevalence: list[Array] = []
        humans = []
        usual, mean = self._under({})
        turnover = dynamics.turnover(usual, mean)
        left: list[Array] = [np.ones(self.draws)]
        for step in range(len(self.grid.growth)):
            parameters, density = self._under({name: e[step] for name, e in effects.items()})
            deaths = dynamics.turnover(parameters, density)
            emerging = deaths * density / (turnover * mean)
            part = self.grid.divided(step, PARTS_OF_A_STEP)
            season = self.log_season[step % STEPS_A_YEAR * PARTS_OF_A_STEP :][: PARTS_OF_A_STEP + 1]
            days, left = part.nodes[1] - part.nodes[0], left[-1:]
            for rise in np.diff(season, axis=0) / days:
                births = np.maximum(turnover + rise, 0)
                left.append(mosquitoes_left(left[-1], days, births, emerging, deaths - turnover))
            log_density = np.log(np.maximum(mean * left, 1e-100)) + season
            path = dynamics.run(parameters, state, part, log_density)
            prevalence.extend(path.outputs["prevalence"][::PARTS_OF_A_STEP][min(step, 1) :])
            cases.append(path.cases.sum(axis=0))
            state = path.states[:, -1]
            if (step + 1) % STEPS_A_YEAR == 0:
                humans.append({name: share[-1] for name, share in path.shares()["humans"].items()})
        return Projection(np.array(cases), self.reporting * cases, np.array(prevalence), humans)


def mosquitoes_left(
    start: Array, days: float, births: Array, emerging: Array, extra_deaths: Array
) -> Array:
    """[member]: mosquitoes under a measure, as a share x of those without it, after some `days`.

    A measure removes none at a stroke. It leaves the share `emerging` of the baseline's `births` a
    mosquito a day, or adds to their deaths: dx/dt = births emerging - (births + extra_deaths) x.
    """
    loss = births + extra_deaths
    return start + (births * emerging - loss * start) * days * special.exprel(-loss * days)


def _log_season(problem: Problem, solution: Solution) -> Array:
    design, density = problem.design, solution.trajectory.density
    days = design.span[1] + YEAR_DAYS * np.linspace(-1, 0, STEPS_A_YEAR * PARTS_OF_A_STEP + 1)
    if problem.place.cases.per_year == 1:
        return np.zeros((len(days), density.shape[1]))
    nodes = design.grid.nodes
    log_density = CubicSpline(nodes, np.eye(len(nodes)))(days) @ np.log(density)
    # The solver takes the logarithm as linear between nodes. Simpson's rule gives that mean.
    ends, middle = np.exp(log_density), np.exp((log_density[:-1] + log_density[1:]) / 2)
    return log_density - np.log((ends[:-1] + 4 * middle + ends[1:]).mean(axis=0) / 6)
