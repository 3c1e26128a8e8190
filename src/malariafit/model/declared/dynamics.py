"""A declared model as `protocol.IncidenceDynamics`, with all that `DeclaredModel.gives`."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from filelock import FileLock

from malariafit.arrays import Array
from malariafit.model.declared import interventions, recovery, solver
from malariafit.model.declared.cache import cache_folder, generated_module
from malariafit.model.declared.declaration import ModelFile
from malariafit.model.declared.response import MAX_FORCE, Response
from malariafit.model.declared.solver import Solver
from malariafit.model.declared.trajectory import DeclaredTrajectory
from malariafit.model.grid import Grid
from malariafit.model.prior import Prior
from malariafit.model.products import Intervention
from malariafit.model.protocol import Trajectory

# The prior ends, this softly, where a season leaves so small a share of people to infect, or needs
# so few new infections for each case: relapses, or those already incubating, would supply the rest.
LEAST_ROOM = 0.06
ROOM_SOFTNESS = 0.006
LEAD_SOFTNESS = 0.02  # keeps infections positive past that edge
# Infections per person per day. It keeps a wild proposal from costing a million steps.
MAX_INFECTIONS = 0.1


class DeclaredDynamics:
    """A state is the human compartments as shares, then the mosquitoes' as numbers a person, each
    without its first. The protocol describes the methods."""

    single_precision = False
    run_in_years = 2

    def __init__(self, model: ModelFile):
        self.model = model
        self.code = generated_module(model)
        self.following = Solver(self.code, "following")
        self.free = Solver(self.code, "free")
        self.parameters = tuple(list(model.parameters)[n] for n in self.code.PARAMETERS)
        self.varied = self.parameters
        self.r0 = partial(solver.r0, self.code)
        self.next_generation = partial(solver.next_generation, self.code)
        self._mosquitoes = partial(recovery.mosquitoes, self.code)

    @property
    def infected_people(self) -> np.ndarray:
        declared = self.model.declaration
        _, *in_a_state = declared.humans
        return np.flatnonzero([name in declared.infected for name in in_a_state])

    def demographic_priors(self, under_15: float) -> dict[str, Prior]:
        return {}

    def warm_up(self, only_to_fit: bool = False) -> None:
        nobody = np.empty((len(self.parameters), 0))
        grid = Grid(nodes=np.arange(2.0), people=np.ones(2), growth=np.zeros(1))
        with FileLock(cache_folder() / "loops.lock"):
            start, _ = self.following.equilibrium(nobody, 0.0, np.empty(0))
            self.following.run(nobody, start, grid, np.empty((2, 0)))

    def follow(
        self, parameters: Array, grid: Grid, level: Array, season: Array | None, last_node: int
    ) -> Trajectory:
        """People are infected at the rate that gives the curve, so the cases hardly depend on the
        biological rates. That is what keeps the posterior close to normal."""
        code = self.code
        growth = grid.growth[0]
        fitted = slice(last_node + 1)
        peak = np.exp(level[fitted].max(axis=0))
        response = Response.near(self.following, parameters, growth, peak)
        exposure = np.exp(response.log_exposure(level[0]))
        start, cases = self.following.equilibrium(parameters, growth, exposure)
        # Not every infection is a case.
        share = code.susceptible_share(parameters, growth, y=start)[0]
        drive = exposure * share * self.following.infectivity(parameters, growth)
        drive += code.relapses(parameters, growth, y=start)[0]
        log_drive = level + (0 if season is None else season) + np.log(drive / cases)
        # To give cases C a mean of some days later, infections must be C + days dC/dt.
        lead = 1 + self.case_delay(parameters) * (grid.derivative @ log_drive)
        log_drive += np.log((lead + np.sqrt(lead * lead + LEAD_SOFTNESS**2)) / 2)
        log_drive = np.minimum(log_drive, np.log(MAX_INFECTIONS))
        solved = self.following.run(parameters, start, grid, log_drive)

        density = self._mosquitoes(parameters, growth, start, exposure).sum(axis=0)
        excess = response.excess(cases, self.r0(parameters, growth, density))
        humans = solved.states[:, fitted]
        relapses = code.relapses(parameters, growth, y=humans)[0]
        from_bites = lead[fitted] - relapses / np.exp(log_drive[fitted])
        room = np.minimum(code.susceptible_share(parameters, growth, y=humans)[0], from_bites)
        excess = np.hypot(excess, np.maximum(LEAST_ROOM - room.min(axis=0), 0) / ROOM_SOFTNESS)

        def count_mosquitoes() -> Array:
            drive = np.exp(np.maximum(grid.smoothed(log_drive), -600))
            exposure = code.exposure(parameters, growth, y=solved.states, x=[drive])[0]
            # Past the prior's edge nobody may be left to infect.
            exposure = np.where(exposure > 0, exposure, np.abs(exposure).max(axis=0))
            growth_at_nodes = np.append(grid.growth, grid.growth[-1])[:, None]
            return self._mosquitoes(parameters, growth_at_nodes, solved.states, exposure, grid)

        return DeclaredTrajectory(
            model=self.model,
            code=code,
            parameters=parameters,
            cases=solved.cases,
            deaths=solved.deaths,
            excess=excess,
            humans=solved.states,
            count_mosquitoes=count_mosquitoes,
        )

    def run(self, parameters: Array, start: Array, grid: Grid, log_density: Array) -> Trajectory:
        solved = self.free.run(parameters, start, grid, log_density)
        humans, others = np.split(solved.states, [self.following.states])

        def count_mosquitoes() -> Array:
            susceptible = np.maximum(np.exp(log_density) - others.sum(axis=0), 0)
            return np.array([susceptible, *others])

        return DeclaredTrajectory(
            model=self.model,
            code=self.code,
            parameters=parameters,
            cases=solved.cases,
            deaths=solved.deaths,
            excess=np.zeros(parameters.shape[1]),
            humans=humans,
            count_mosquitoes=count_mosquitoes,
        )

    def restart(self, parameters: Array, grid: Grid, like: Trajectory) -> Array:
        exposure = self.code.carriers(None, y=like.states[:, 0])[0] * np.ones(parameters.shape[1])
        state, _ = self._at_rest(parameters, grid.growth[0], exposure)
        return state

    def _at_rest(
        self, parameters: Array, growth: float, exposure: Array, near: Array | None = None
    ) -> tuple[Array, Array]:
        """The state under a constant exposure, and the density that sustains it."""
        humans, _ = self.following.equilibrium(parameters, growth, exposure, near)
        mosquitoes = self._mosquitoes(parameters, growth, humans, exposure)
        return np.vstack([humans, mosquitoes[1:]]), mosquitoes.sum(axis=0)

    def endemic_state(self, parameters: Array, growth: float, density: Array) -> Array:
        """[row, member]: the equilibrium at a density, free of disease if that is no more than
        the faintest exposure needs."""
        _, threshold = self._at_rest(parameters, growth, np.full_like(density, 1e-14))
        members = np.flatnonzero(density > threshold)
        free = self.code.disease_free(parameters, growth, density)
        result = np.array(np.broadcast_arrays(*free, density)[:-1], dtype=float)
        result[:, members] = np.nan
        # The density that an exposure implies is nearly linear in it, so the secant method is
        # quick. It starts from above, with every mosquito infectious, and so finds the highest
        # equilibrium.
        exposure = density[members]
        state = previous = None
        for _ in range(60):
            if not len(members):
                break
            state, implied = self._at_rest(parameters[:, members], growth, exposure, state)
            miss = implied / density[members] - 1
            done = np.abs(miss) < 1e-11
            result[:, members[done]] = state[:, done]
            guess = exposure / 2
            if previous is not None:
                last_exposure, last_miss = previous
                with np.errstate(all="ignore"):
                    secant = exposure - miss * (exposure - last_exposure) / (miss - last_miss)
                guess = np.fmin(np.fmax(secant, exposure / 10), density[members])
            previous = exposure[~done], miss[~done]
            members = members[~done]
            exposure = guess[~done]
            state = state[:, ~done]
        return result

    def equilibrium(self, parameters: Array, growth: float, density: Array) -> dict[str, Array]:
        state = self.endemic_state(parameters, growth, density)
        values = self.code.outputs(parameters, growth, density, state)
        return dict(zip(self.model.outputs, values, strict=True))

    def case_delay(self, parameters: Array) -> Array:
        return self.code.case_delay(parameters)[0] + np.zeros(parameters.shape[1])

    def turnover(self, parameters: Array, density: Array) -> Array:
        return self.code.turnover(parameters, 0.0, density)[0] + np.zeros_like(density)

    def ceiling(self, parameters: Array, growth: float) -> Array:
        exposure = 100 * MAX_FORCE / self.following.infectivity(parameters, growth)
        _, cases = self.following.equilibrium(parameters, growth, exposure)
        return cases

    def intervene(
        self, values: Mapping[str, Array], name: Intervention, effect: Array
    ) -> dict[str, Array]:
        return interventions.intervene(self.model, values, name, effect)

    def obstacle(self, values: Mapping[str, Array], name: Intervention, effects: Array) -> str:
        return interventions.obstacle(self.model, values, name, effects)
