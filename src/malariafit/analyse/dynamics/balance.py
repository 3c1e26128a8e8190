"""The condition for an endemic equilibrium, in a form that Newton's method solves from afar.

The unknowns are logarithms, and each equation is log(inflow / outflow) = 0. That keeps every
solution positive, removes the disease-free root, and treats 2 people and 2 million alike.
"""

from dataclasses import dataclass

import numpy as np

from malariafit.model.declared.published import COMPLEX_STEP, Equations

# Added to both sides, per head, so that a compartment with a single net flow has a ratio too.
TURNOVER_PER_DAY = 1e-5


@dataclass(frozen=True)
class Balance:
    """A point is the logarithm of each occupied compartment, then that of the factor."""

    equations: Equations
    occupied: np.ndarray

    @classmethod
    def reached_from(cls, equations: Equations, seeded: np.ndarray) -> "Balance":
        """Leave out what infection in `seeded` never fills, such as nets when uptake is zero."""
        structure = equations.structure
        occupied = (equations.disease_free > 0) | seeded
        for _ in occupied:
            state = equations.disease_free + 1e-3 * equations.sizes * occupied
            occupied = occupied | (structure.gains @ (equations.flows(state) > 0))
        return cls(equations, occupied)

    def point(self, state: np.ndarray, factor: float = 1.0) -> np.ndarray:
        """The logs of a state's occupied compartments, then that of the factor."""
        return np.log(np.r_[state[self.occupied], factor])

    def state(self, point: np.ndarray) -> np.ndarray:
        """The full state at a point, or at each column of several."""
        state = np.zeros((len(self.occupied), *point.shape[1:]), point.dtype)
        state[self.occupied] = np.exp(point[:-1])
        return state

    def linearise(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The residuals, and their slopes along each coordinate of the point."""
        structure = self.equations.structure
        nudged = point[:, None] + 1j * COMPLEX_STEP * np.eye(len(point))
        with np.errstate(all="ignore"):
            state = self.state(nudged)
            flows = self.equations.flows(state, np.exp(nudged[-1]))
            # A rate can be negative, as dilution is in a shrinking population.
            adds = structure.change * flows[:, 0].real > 0
            inflow = (structure.change * adds) @ flows + TURNOVER_PER_DAY * state
            outflow = -(structure.change * ~adds) @ flows + TURNOVER_PER_DAY * state
            # A remainder has no equation. Its condition is that its host keeps its total.
            for row in np.flatnonzero(~structure.free):
                host = structure.groups[structure.groups[:, row].argmax()]
                inflow[row] = structure.totals[row]
                outflow[row] = host @ state
            residuals = np.log(inflow[self.occupied]) - np.log(outflow[self.occupied])
        return residuals[:, 0].real, residuals.imag / COMPLEX_STEP

    def solve(
        self, guess: np.ndarray, held: np.ndarray | None = None, steps: int = 40
    ) -> np.ndarray | None:
        """The solution reached without moving along `held`, which by default is the factor."""
        held = np.eye(len(guess))[-1] if held is None else held
        point = guess
        for _ in range(steps):
            residuals, slopes = self.linearise(point)
            if not (np.isfinite(residuals).all() and np.isfinite(slopes).all()):
                return None
            try:
                move = np.linalg.solve(np.vstack([slopes, held]), -np.r_[residuals, 0.0])
            except np.linalg.LinAlgError:
                return None
            length = abs(move).max()
            point = point + move / max(1.0, length / 3)
            if length < 1e-7 and abs(residuals).max() < 1e-7:
                return point
        return None
