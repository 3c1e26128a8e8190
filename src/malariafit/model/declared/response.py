"""From a level of incidence to the exposure that would sustain it, and the most that any could.

This gives a fit its starting state and its ceiling. Exposure is infectious mosquitoes a person. At
equilibrium, incidence = exposure / (a + b * exposure): exactly so when everyone is bitten alike,
and closely near the points where a and b are measured otherwise.
"""

from dataclasses import dataclass, replace

import numpy as np

from malariafit.arrays import Array
from malariafit.model.declared.solver import Solver

# The share of the ceiling, 1 / b, at which the prior on the level ends, and how softly.
CEILING_SHARE = 0.9
SOFTNESS = 0.03
# Infections a day for a person with no immunity. It is far above any in the field, and keeps a
# wild proposal from costing a million steps.
MAX_FORCE = 3.0
_REFINEMENTS = 3


@dataclass(frozen=True)
class Response:
    """One curve for each member of a batch. Incidence is true cases per person per day."""

    a: Array
    b: Array
    log_largest: Array  # the log of the exposure that gives `MAX_FORCE`
    peak: Array  # the incidence up to which the curve must hold
    correction: Array | None = None  # mends the curve below the peak, where it is not exact

    @classmethod
    def near(cls, solver: Solver, parameters: Array, growth: float, peak: Array) -> "Response":
        """The curve that follows the model's equilibria up to the incidence `peak`."""
        per_force = 1 / solver.infectivity(parameters, growth)
        log_largest = np.log(MAX_FORCE * per_force)
        state = None

        def exposure_per_case(exposure: Array) -> Array:
            """a + b * exposure, by the model. Each search starts from the last one's result."""
            nonlocal state
            state, cases = solver.equilibrium(parameters, growth, exposure, state)
            return exposure / cases

        exposure = 3 * np.minimum(peak, 0.1) * per_force
        at_peak = exposure_per_case(exposure)
        for refinement in range(_REFINEMENTS):
            slope = np.maximum((at_peak - exposure_per_case(0.6 * exposure)) / (0.4 * exposure), 0)
            curve = cls(a=at_peak - slope * exposure, b=slope, log_largest=log_largest, peak=peak)
            exposure = np.exp(curve.log_exposure(np.log(peak)))
            at_peak = exposure_per_case(exposure)
            error = (curve.a + curve.b * exposure) / at_peak - 1
            if refinement == 0 and not (np.abs(error) > 1e-7).any():
                return curve
        halfway = np.exp(curve.log_exposure(np.log(peak / 2)))
        correction = np.log(peak / 2 * exposure_per_case(halfway) / halfway).clip(-0.5, 0.5)
        return replace(curve, correction=correction)

    def log_exposure(self, log_incidence: Array) -> Array:
        """Log infectious mosquitoes a person, for log incidence as [..., member]."""
        if self.correction is not None:
            below = 2 * np.maximum(1 - np.exp(log_incidence) / self.peak, 0)
            log_incidence = log_incidence + self.correction * below**2
        share = np.minimum(self.b * np.exp(log_incidence), 0.98)
        return np.minimum(log_incidence + np.log(self.a / (1 - share)), self.log_largest)

    def excess(self, first_incidence: Array, r0_first: Array) -> Array:
        """How far a point lies outside the prior, in standard deviations.

        The peak incidence must be under the ceiling. And the first must be an equilibrium with R0
        above 1: where a model bifurcates backward, a low one with R0 below 1 is unstable.
        """
        above = np.log(np.maximum(self.b * self.peak / CEILING_SHARE, 1))
        # R0 nears 1 as incidence nears 0, so its shortfall is measured against the incidence.
        below = np.maximum(1 - r0_first**2, 0) / (self.b * first_incidence + 1e-5)
        return np.hypot(above, below) / SOFTNESS
