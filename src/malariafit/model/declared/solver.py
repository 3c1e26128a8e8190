"""A generated module, called for a whole batch of parameter sets at once.

The batch is the last axis of every array.
"""

from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from malariafit.arrays import Array
from malariafit.model.declared import loops, scheme
from malariafit.model.declared.loops import LANES, Layout
from malariafit.model.grid import Grid

# A bound on one step's estimated error, as kernels.py weights it. The estimate is of a lower
# order than the step, and this keeps period totals within 1e-5 (see the tests).
STEP_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Solved:
    states: Array  # [state, node, member]
    cases: Array  # [segment, member], true cases, reported or not
    deaths: Array  # [segment, member]


def _dense(values: Any) -> Array:
    """The one kind of array that the loops are compiled for."""
    dense = np.ascontiguousarray(values, float)
    return dense if dense.flags.writeable else dense.copy()


class Solver:
    """The kernels of one form of a model, whose names in `code` start with `prefix`."""

    def __init__(self, code: ModuleType, prefix: str):
        self._code = code
        self._prefix = prefix
        self.states, self._rows = getattr(code, f"{prefix}_shape")
        self._layout = Layout.of(self.states, len(code.PARAMETERS))

    def _kernel(self, name: str) -> int:
        return getattr(self._code, f"{self._prefix}_{name}").address

    def _work(self) -> Array:
        """A block that starts on a cache line, so that no vector straddles two."""
        size = self._rows * LANES
        block = np.zeros(size + 8)
        skip = -block.ctypes.data % 64 // 8
        return block[skip : skip + size].reshape(-1, LANES)

    def run(self, parameters: Array, start: Array, grid: Grid, log_drive: Array) -> Solved:
        """Solve from `start[state, member]`, under the form's input, given as [node, member]."""
        log_drive = _dense(log_drive)
        count = self.states
        path = np.empty((len(grid.nodes), count + 2, parameters.shape[1]))
        path[0, :count] = start[:count]
        loops.integrate(
            advance=self._kernel("advance"),
            stiffness=self._kernel("stiffness"),
            at=self._layout,
            work=self._work(),
            parameters=_dense(parameters),
            start=_dense(start),
            first_drive=np.exp(log_drive[:1]),
            log_drive=log_drive,
            days=np.diff(grid.nodes),
            people=_dense(grid.people),
            growth=_dense(grid.growth),
            stable_step=scheme.STABLE_STEP,
            tolerance=STEP_TOLERANCE,
            path=path[1:],
        )
        return Solved(
            states=path[:, :count].swapaxes(0, 1), cases=path[1:, count], deaths=path[1:, count + 1]
        )

    def equilibrium(
        self, parameters: Array, growth: float, exposure: Array, near: Array | None = None
    ) -> tuple[Array, Array]:
        """The settled state under a constant exposure, and its cases per person per day."""
        state = np.empty((self.states + 1, parameters.shape[1]))
        guess = self._code.disease_free(parameters, growth, 1.0) if near is None else near
        for n in range(self.states):
            state[n] = guess[n]
        loops.settle(
            linearise=self._kernel("linearise"),
            at=self._layout,
            work=self._work(),
            parameters=_dense(parameters),
            exposure=_dense(exposure[None]),
            growth=float(growth),
            state=state,
        )
        return state[:-1], state[-1]

    def infectivity(self, parameters: Array, growth: float) -> Array:
        """Infections per person per day for each unit of exposure, when nobody is infected."""
        return self._code.infectivity(parameters, growth)[0] + np.zeros(parameters.shape[1])


def next_generation(
    code: ModuleType, parameters: Array, growth: float, density: Array
) -> tuple[Array, Array]:
    """See `NextGenerationDynamics.next_generation`."""
    entries = code.next_generation(parameters, growth, density)
    stacked = np.stack(np.broadcast_arrays(*entries, density)[:-1], axis=-1)
    size = round((len(entries) / 2) ** 0.5)
    both = stacked.reshape(*stacked.shape[:-1], 2, size, size)
    return both[..., 0, :, :], both[..., 1, :, :]


def r0(code: ModuleType, parameters: Array, growth: float, density: Array) -> Array:
    """See `Dynamics.r0`."""
    cycle = code.r0_cycle(parameters, growth, density)  # empty where it has no formula
    if cycle:
        return np.sqrt(cycle[0])
    infections, transitions = next_generation(code, parameters, growth, density)
    matrices = infections @ np.linalg.inv(transitions)
    radii = np.abs(np.linalg.eigvals(np.nan_to_num(matrices))).max(axis=-1)
    return np.where(np.isfinite(density), radii, np.nan)
