"""Profile likelihoods and the Fisher information, both without the priors' penalties."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from malariafit.analyse.records import Numbers, band
from malariafit.arrays import Array
from malariafit.fit.fitting import Fit
from malariafit.fit.least_squares import Minimum, Objective, bounds
from malariafit.fit.quantities import r0_over

CHI_SQUARED_95 = 3.84
STEPS = (1, 2)  # prior standard deviations to either side of the posterior median
_FREEDOM = 4.0  # how many prior standard deviations the other parameters may move
_FLAT = 0.2  # a deviance so near to 0 that no lower one is looked for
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
        self.fit = fit
        self.problem = fit.problem
        unknowns = fit.problem.unknowns
        self.centre = np.median(fit.points, axis=1)
        self.free = np.arange(unknowns.scales, len(unknowns))
        self.bound = np.maximum(bounds(fit.problem, _FREEDOM), np.abs(self.centre) + 1)
        self.best = self._objective().minimise(self.centre, self.free, self.bound, tolerance=1e-3)

    def _objective(self, held_r0: float | None = None) -> Objective:
        """The deviances, with a stiff penalty for any departure from `held_r0`."""
        problem = self.problem

        def residuals(points: Array) -> Array:
            solution = problem.solve(points, likelihood_only=held_r0 is None)
            parts = [problem.deviances(solution), solution.excess]
            if held_r0 is not None:
                r0 = r0_over(problem, solution, problem.design.years[-1])
                parts.append(np.log(r0 / held_r0) / (0.05 * self._r0_spread))
            return np.vstack([*parts, _RIDGE * (points - self.centre[:, None])])

        return Objective(residuals, problem.dynamics.single_precision)

    def _minimise(self, objective: Objective, start: Array, free: np.ndarray) -> Minimum:
        """A stalled search would pass for evidence, so a poor fit is tried again, more closely and
        also from the centre."""
        first = objective.minimise(start, free, self.bound, tolerance=1e-3)
        if 2 * first.cost < 2 * self.best.cost + CHI_SQUARED_95:
            return first
        from_centre = start.copy()
        from_centre[free] = self.centre[free]
        tries = [
            objective.minimise(point, free, self.bound, tolerance=1e-5)
            for point in (first.point, from_centre)
        ]
        return min(tries, key=lambda minimum: np.nan_to_num(minimum.cost, nan=np.inf))

    @cached_property
    def _r0_spread(self) -> float:
        """A standard deviation of log R0: the prior's, or the posterior's if that is larger."""
        both = (self.fit.prior_quantities, self.fit.quantities)
        return max(np.ptp(np.log(band(draws["r0_last"]))) for draws in both) / 4

    def _held_at(self, name: str, step: int, start: Array) -> tuple[float, Minimum]:
        """The quantity's value at `step` standard deviations from its median, and the best fit."""
        if name == "r0_last":
            r0 = float(np.median(self.fit.quantities[name]) * np.exp(step * self._r0_spread))
            return r0, self._minimise(self._objective(held_r0=r0), start, self.free)
        unknowns = self.problem.unknowns
        row = unknowns.sampled.index(name)
        start = start.copy()
        start[row] = self.centre[row] + step
        value = unknowns.values(start[:, None])[name][0]
        return value, self._minimise(self._objective(), start, self.free[self.free != row])

    def _with_no_search(self, name: str) -> Profile:
        """The other parameters stay at the best fit. A search could only lower these deviances."""
        unknowns = self.problem.unknowns
        row = unknowns.sampled.index(name)
        steps = np.sort([0, *STEPS, *np.negative(STEPS)])
        points = np.repeat(self.best.point[:, None], len(steps), axis=1)
        points[row] = self.centre[row] + steps
        with np.errstate(all="ignore"):
            deviances = (self._objective().residuals(points) ** 2).sum(axis=0)
        least = np.nanmin([2 * self.best.cost, *deviances])
        return Profile(unknowns.values(points)[name], deviances - least)

    def of(self, name: str) -> Profile:
        """For a sampled parameter, or for `r0_last`. Each search starts where the last ended."""
        if name != "r0_last":
            # Most parameters hardly bear on the likelihood, as the model follows the curve.
            unsearched = self._with_no_search(name)
            if (unsearched.deviance < _FLAT).all():
                return unsearched
        by_step = {}
        downward = (0, *(-step for step in STEPS))
        for outward in (downward, STEPS):
            minimum = self.best
            for step in outward:
                value, minimum = self._held_at(name, step, minimum.point)
                by_step[step] = value, 2 * minimum.cost
        values, deviances = np.array([by_step[step] for step in sorted(by_step)]).T
        return Profile(values, deviances - np.nanmin([2 * self.best.cost, *deviances]))

    def information(self) -> tuple[Array, Array]:
        """Eigenvalues and eigenvectors of the information on the sampled parameters, in prior
        standard deviations, once the curves have absorbed what they can. Under 1 is flat."""
        problem = self.problem
        unknowns = problem.unknowns

        def residuals(points: Array) -> Array:
            return problem.residuals(problem.solve(points, likelihood_only=True))

        objective = Objective(residuals, problem.dynamics.single_precision)
        slopes = objective.jacobian(self.centre, self.free)
        by_parameters, by_curves = np.hsplit(slopes, [len(unknowns.sampled) - unknowns.scales])
        unabsorbed = by_parameters - by_curves @ np.linalg.lstsq(by_curves, by_parameters)[0]
        return np.linalg.eigh(unabsorbed.T @ unabsorbed)
