"""Profile likelihoods and the Fisher information, both without the priors' penalties."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from malariafit.analyse.records import Numbers, band
from malariafit.arrays import Array
from malariafit.fit.fitting import Fit
from malariafit.fit.least_squares import bounds, jacobian, minimise
from malariafit.fit.quantities import r0_over

CHI_SQUARED_95 = 3.84
STEPS = (1, 2)  # prior standard deviations to either side of the posterior median
_FREEDOM = 4.0  # how many prior standard deviations the other parameters may move
_RIDGE = 0.01  # keeps the search from wandering along directions that are exactly flat


@dataclass(frozen=True)
class Profile:
    values: Numbers
    deviance: Numbers  # twice the loss of log-likelihood, from the best found

    @property
    def closed_sides(self) -> int:
        """On how many sides, 0 to 2, the data alone rule out the furthest value."""
        return int(np.sum(self.deviance[[0, -1]] > CHI_SQUARED_95))


class Profiler:
    """The scales stay at their posterior medians, as least squares cannot move them."""

    def __init__(self, fit: Fit):
        self.fit, self.problem = fit, fit.problem
        unknowns = fit.problem.unknowns
        self.centre = np.median(fit.points, axis=1)
        self.free = np.arange(unknowns.scales, len(unknowns))
        self.bound = np.maximum(bounds(fit.problem, _FREEDOM), np.abs(self.centre) + 1)
        self.best, self.lowest = self._search(self.centre, self.free, 0, 1e-3)

    def _minimise(self, start: Array, free: np.ndarray, r0: float = 0) -> tuple[Array, float]:
        """A stalled search would pass for evidence, so a poor fit is tried again from the
        centre."""
        first = self._search(start, free, r0, 1e-3)
        if first[1] < self.lowest + CHI_SQUARED_95:
            return first
        afresh = start.copy()
        afresh[free] = self.centre[free]
        tries = [self._search(point, free, r0, 1e-5) for point in (first[0], afresh)]
        return min(tries, key=lambda found: np.nan_to_num(found[1], nan=np.inf))

    def _search(
        self, start: Array, free: np.ndarray, r0: float, tolerance: float
    ) -> tuple[Array, float]:
        problem = self.problem

        def residuals(points: Array) -> Array:
            solution = problem.solve(points, lean=not r0)
            parts = [problem.residuals(solution, exact=True), solution.excess]
            if r0:
                found = r0_over(problem, solution, problem.design.years[-1])
                parts.append(np.log(found / r0) / (0.05 * self._r0_spread))
            return np.vstack([*parts, _RIDGE * (points - self.centre[:, None])])

        point, cost = minimise(residuals, start, free, self.bound, tolerance, problem.noisy)
        return point, 2 * cost

    @cached_property
    def _r0_spread(self) -> float:
        """A standard deviation of log R0: the prior's, or the posterior's if that is larger."""
        both = (self.fit.prior_quantities, self.fit.quantities)
        return max(np.ptp(np.log(band(draws["r0_last"]))) for draws in both) / 4

    def of(self, name: str) -> Profile:
        """For a sampled parameter, or for `r0_last`."""
        unknowns, median = self.problem.unknowns, np.median(self.fit.quantities[name])
        found = {}
        for side in (-1, 1):
            point = self.best
            for step in (0, *STEPS) if side < 0 else STEPS:
                if name == "r0_last":
                    value = median * np.exp(side * step * self._r0_spread)
                    point, deviance = self._minimise(point, self.free, value)
                else:
                    n, point = unknowns.sampled.index(name), point.copy()
                    point[n] = self.centre[n] + side * step
                    value = unknowns.values(point[:, None])[name][0]
                    point, deviance = self._minimise(point, self.free[self.free != n])
                found[side * step] = value, deviance
        values, deviances = np.array([found[step] for step in sorted(found)]).T
        return Profile(values, deviances - np.nanmin([self.lowest, *deviances]))

    def information(self) -> tuple[Array, Array]:
        """Eigenvalues and eigenvectors of the information on the sampled parameters, in prior
        standard deviations, once the curves have absorbed what they can. Under 1 is flat."""
        problem = self.problem

        def residuals(points: Array) -> Array:
            return problem.residuals(problem.solve(points, lean=True))

        slopes = jacobian(residuals, self.centre, self.free, problem.noisy)
        own, curves = np.hsplit(slopes, [len(problem.unknowns.sampled) - problem.unknowns.scales])
        left = own - curves @ np.linalg.lstsq(curves, own)[0]
        return np.linalg.eigh(left.T @ left)
