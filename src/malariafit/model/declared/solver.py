"""A model's fitted form, solved for a whole batch of parameter sets at once.

The batch is the last axis of every array. `parameters` has one row for each of
`Solver.parameters`, and a state has one row for each of `Solver.states`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from filelock import FileLock

from malariafit.arrays import Array
from malariafit.model.declared import loops, scheme
from malariafit.model.declared.cache import cache_folder, generated_module
from malariafit.model.declared.declaration import DeclaredModel
from malariafit.model.declared.layout import Layout
from malariafit.model.declared.loops import LANES
from malariafit.model.grid import Grid

# A bound on one step's estimated error, as codegen.py weights it. The estimate is of a lower
# order than the step, and this keeps period totals within 1e-5 (see the tests).
STEP_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Solved:
    states: Array  # [state, node, member], shares of each host; no rows unless they were kept
    cases: Array  # [segment, member], true cases, reported or not
    deaths: Array  # [segment, member]


def _dense(values: Any) -> Array:
    """The one kind of array that the loops are compiled for."""
    dense = np.ascontiguousarray(values, float)
    return dense if dense.flags.writeable else dense.copy()


class Solver:
    def __init__(self, model: DeclaredModel):
        declared = model.declaration
        self.model = model
        self._code = generated_module(model)
        names = list(declared.parameters)
        self.parameters = tuple(names[n] for n in self._code.PARAMETERS)
        self.states = (*list(declared.humans)[1:], *list(declared.mosquitoes)[1:])
        self._layout = Layout.of(len(self.states), len(self.parameters))

    def _work(self) -> Array:
        """A block that starts on a cache line, so that no vector straddles two."""
        size = self._code.ROWS * LANES
        block = np.zeros(size + 8)
        skip = -block.ctypes.data % 64 // 8
        return block[skip : skip + size].reshape(-1, LANES)

    def warm_up(self) -> None:
        """Compile the shared loops, by calling them on an empty batch."""
        nobody, grid = (
            np.empty((len(self.parameters), 0)),
            Grid(np.arange(2.0), np.ones(2), np.zeros(1)),
        )
        with FileLock(cache_folder() / "loops.lock"):
            start, _ = self.equilibrium(nobody, 0.0, np.empty(0))
            self.run(nobody, start, grid, log_exposure=np.empty((2, 0)))

    def run(
        self,
        parameters: Array,
        start: Array,
        grid: Grid,
        *,
        log_density: Array | None = None,
        log_exposure: Array | None = None,
        keep_states: bool = True,
    ) -> Solved:
        """Solve from `start`, driven by one of two inputs, each given as [node, member].

        Density is mosquitoes a person. Exposure is *infectious* mosquitoes a person: that
        drives the same equations, with the density being whatever gives that exposure. It is
        quicker not to keep the states, where only cases and deaths are wanted.
        """
        log_drive = _dense(log_exposure if log_density is None else log_density)
        count = len(self.states) * keep_states
        path = np.empty((len(grid.nodes), count + 2, parameters.shape[1]))
        path[0, :count] = start[:count]
        loops.integrate(
            self._code.advance.address,
            self._code.stiffness.address,
            self._layout,
            self._work(),
            _dense(parameters),
            _dense(start),
            np.exp(log_drive[:1]),
            log_drive,
            np.diff(grid.nodes),
            _dense(grid.people),
            _dense(grid.growth),
            float(log_density is not None),
            scheme.STABLE_STEP,
            STEP_TOLERANCE,
            path[1:],
        )
        return Solved(path[:, :count].swapaxes(0, 1), path[1:, count], path[1:, count + 1])

    def equilibrium(
        self, parameters: Array, growth: float, exposure: Array, near: Array | None = None
    ) -> tuple[Array, Array]:
        """The settled state under a constant exposure, and its cases per person per day."""
        state = np.empty((len(self.states) + 1, parameters.shape[1]))
        guess = self._code.disease_free(parameters, growth) if near is None else near
        for n, row in enumerate(guess):
            state[n] = row
        address, work = self._code.linearise.address, self._work()
        inputs = _dense(parameters), _dense(exposure[None]), float(growth)
        loops.settle(address, self._layout, work, *inputs, state)
        return state[:-1], state[-1]

    def endemic_state(self, parameters: Array, growth: float, density: Array) -> Array:
        """The equilibrium at a mosquito density; disease-free where R0 is at most 1."""
        members = np.flatnonzero(self.r0(parameters, growth, density) > 1)
        result, _ = self.equilibrium(parameters, growth, np.zeros(len(density)))
        result[:, members] = np.nan
        # The density that an exposure implies is nearly linear in it, so the secant method is
        # quick. It starts from above, with every mosquito infectious, and so finds the highest
        # equilibrium.
        exposure, state, before = density[members], None, None
        for _ in range(60):
            if not len(members):
                break
            state, _ = self.equilibrium(parameters[:, members], growth, exposure, state)
            miss = exposure / self.infectious_share(state) / density[members] - 1
            done = np.abs(miss) < 1e-11
            result[:, members[done]] = state[:, done]
            guess = exposure / 2
            if before is not None:
                with np.errstate(all="ignore"):
                    secant = exposure - miss * (exposure - before[0]) / (miss - before[1])
                guess = np.fmin(np.fmax(secant, exposure / 10), density[members])
            before = exposure[~done], miss[~done]
            members, exposure, state = members[~done], guess[~done], state[:, ~done]
        return result

    def infectivity(self, parameters: Array, growth: float) -> Array:
        """Infections per person per day for each unit of exposure, when nobody is infected."""
        return self._code.infectivity(parameters, growth)[0] + np.zeros(parameters.shape[1])

    def infectious_share(self, states: Array) -> Array:
        """The share of mosquitoes that can infect: exposure divided by density."""
        return self._code.infectious_share(None, None, y=states)[0]

    def outputs(self, parameters: Array, states: Array, density: Array) -> dict[str, Array]:
        values = self._code.outputs(parameters, 0.0, density, states)
        return dict(zip(self.model.declaration.outputs, values, strict=True))

    def next_generation(
        self, parameters: Array, growth: Any, density: Array
    ) -> tuple[Array, Array]:
        """The matrices F and V, on the last two axes."""
        entries = self._code.next_generation(parameters, growth, density)
        stacked = np.stack(np.broadcast_arrays(*entries, density)[:-1], axis=-1)
        size = round((len(entries) / 2) ** 0.5)
        both = stacked.reshape(*stacked.shape[:-1], 2, size, size)
        return both[..., 0, :, :], both[..., 1, :, :]

    def r0(self, parameters: Array, growth: Any, density: Array) -> Array:
        """The spectral radius of the next-generation matrix."""
        if cycle := self._code.r0_cycle(parameters, growth, density):
            return np.sqrt(cycle[0])
        infections, transitions = self.next_generation(parameters, growth, density)
        return np.abs(np.linalg.eigvals(infections @ np.linalg.inv(transitions))).max(axis=-1)
