"""A declared model as `protocol.Dynamics`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from malariafit.arrays import Array
from malariafit.model.declared import interventions
from malariafit.model.declared.declaration import DeclaredModel
from malariafit.model.declared.response import MAX_FORCE, Response
from malariafit.model.declared.solver import Solved, Solver
from malariafit.model.grid import Grid
from malariafit.model.protocol import Intervention, Trajectory


@dataclass(frozen=True)
class DeclaredTrajectory:
    solver: Solver
    parameters: Array
    solved: Solved
    log_drive: Array
    forced: bool
    excess: Array

    @property
    def cases(self) -> Array:
        return self.solved.cases

    @property
    def deaths(self) -> Array:
        return self.solved.deaths

    @property
    def states(self) -> Array:
        return self.solved.states

    @cached_property
    def density(self) -> Array:
        drive = np.exp(self.log_drive)
        return drive / self.solver.infectious_share(self.states) if self.forced else drive

    @cached_property
    def outputs(self) -> dict[str, Array]:
        return self.solver.outputs(self.parameters, self.states, self.density)

    def shares(self) -> dict[str, dict[str, Array]]:
        states, hosts = dict(zip(self.solver.states, self.states, strict=True)), {}
        for host in ("humans", "mosquitoes"):
            compartments = getattr(self.solver.model.declaration, host)
            first, *others = compartments
            shares = states | {first: 1 - np.sum([states[name] for name in others], axis=0)}
            hosts[host] = {
                f"{name}: {entry.meaning}".rstrip(": "): shares[name]
                for name, entry in compartments.items()
            }
        return hosts


class DeclaredDynamics:
    def __init__(self, model: DeclaredModel):
        self.model, self.solver = model, Solver(model)
        self.parameters = self.solver.parameters
        self.compartments = len(self.solver.states) + 2
        self.warm_up, self.r0 = self.solver.warm_up, self.solver.r0
        self.next_generation = self.solver.next_generation

    def follow(
        self, parameters: Array, grid: Grid, level: Array, season: Array | None, last_node: int
    ) -> Trajectory:
        solver, growth = self.solver, grid.growth[0]
        peak = np.exp(level[: last_node + 1].max(axis=0))
        response = Response.near(solver, parameters, growth, peak)
        log_exposure = response.log_exposure(level)
        exposure = np.exp(log_exposure[0])
        start, first = solver.equilibrium(parameters, growth, exposure)
        r0 = solver.r0(parameters, growth, exposure / solver.infectious_share(start))
        if season is not None:
            log_exposure = np.minimum(log_exposure + season, response.log_largest)
        solved = solver.run(parameters, start, grid, log_exposure=log_exposure)
        excess = response.excess(first, r0)
        return DeclaredTrajectory(solver, parameters, solved, log_exposure, True, excess)

    def run(self, parameters: Array, start: Array, grid: Grid, log_density: Array) -> Trajectory:
        solved = self.solver.run(parameters, start, grid, log_density=log_density)
        inside = np.zeros(parameters.shape[1])
        return DeclaredTrajectory(self.solver, parameters, solved, log_density, False, inside)

    def restart(self, parameters: Array, grid: Grid, like: Trajectory) -> Array:
        exposure = like.density[0] * self.solver.infectious_share(like.states[:, 0])
        each = exposure * np.ones(parameters.shape[1])
        return self.solver.equilibrium(parameters, grid.growth[0], each)[0]

    def equilibrium(self, parameters: Array, growth: float, density: Array) -> dict[str, Array]:
        state = self.solver.endemic_state(parameters, growth, density)
        return self.solver.outputs(parameters, state, density)

    def ceiling(self, parameters: Array, growth: float) -> Array:
        exposure = 100 * MAX_FORCE / self.solver.infectivity(parameters, growth)
        return self.solver.equilibrium(parameters, growth, exposure)[1]

    def intervene(
        self, values: Mapping[str, Array], name: Intervention, effect: Array
    ) -> dict[str, Array]:
        return interventions.intervene(self.model, values, name, effect)

    def obstacle(self, values: Mapping[str, Array], name: Intervention, effects: Array) -> str:
        return interventions.obstacle(self.model, values, name, effects)
