"""Bounded, multi-start least squares, with the priors as penalties."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from malariafit.arrays import Array
from malariafit.errors import FitError
from malariafit.fit.problem import Problem
from malariafit.fit.scales import best_scales

Residuals = Callable[[Array], Array]
SCORE_BOUND = 6.0
# Starts whose costs differ by less than this, in log-posterior units, found the same optimum.
SAME_COST = 0.01
# For slopes by differences. Residuals of single precision need the longer step.
STEP, SINGLE_PRECISION_STEP = 1e-4, 5e-3
CURVE_BOUND = 40.0


class Minimum(NamedTuple):
    point: Array
    cost: float  # half the sum of squares, or NaN if the start had no solution


@dataclass(frozen=True)
class Optimum:
    point: Array
    covariance: Array  # Gauss-Newton; for the scales, from their residual degrees of freedom
    costs: list[float]  # of every start: half the sum of squares

    @property
    def starts_at_optimum(self) -> int:
        """How many starts reached the lowest cost."""
        return int(np.sum(np.array(self.costs) < np.nanmin(self.costs) + SAME_COST))

    def draw(self, count: int, rng: np.random.Generator, spread: float = 1.0) -> Array:
        """Points from the normal approximation to the posterior."""
        noise = rng.normal(size=(len(self.point), count))
        return self.point[:, None] + spread * np.linalg.cholesky(self.covariance) @ noise


@dataclass(frozen=True)
class Objective:
    """Residuals whose sum of squares is to be least. They take and give [row, member]."""

    residuals: Residuals
    single_precision: bool

    def jacobian(self, point: Array, free: np.ndarray) -> Array:
        """[residual, free coordinate]: by central differences, in one batch. Each pair lies side
        by side, so it shares the solver's steps."""
        step = SINGLE_PRECISION_STEP if self.single_precision else STEP
        values = self.residuals(point[:, None] + step * _pairs(len(point), free))
        return _central_slopes(values, step)

    def minimise(
        self, start: Array, free: np.ndarray, bound: Array, tolerance: float = 1e-7
    ) -> Minimum:
        """Move only the `free` coordinates, within +-`bound`."""

        def whole_point(part: Array) -> Array:
            point = start.copy()
            point[free] = part
            return point

        # A batch costs little more than one point, so the slopes come with the residuals, which are
        # its last column.
        offsets = STEP * _pairs(len(start), free)
        step_tolerance = 1e-8
        if self.single_precision:
            # Such a solver takes 32 points at a time, and forward differences fit in those.
            offsets = SINGLE_PRECISION_STEP * np.eye(len(start))[:, free]
            tolerance = max(tolerance, 1e-4)
            step_tolerance = 1e-4
        offsets = np.pad(offsets, [(0, 0), (0, 1)])

        @lru_cache(maxsize=1)
        def residuals_around(part: bytes) -> Array:
            return self.residuals(whole_point(np.frombuffer(part))[:, None] + offsets)

        def slopes(part: Array) -> Array:
            values = residuals_around(part.tobytes())
            if self.single_precision:
                return _tamed((values[:, :-1] - values[:, -1:]) / SINGLE_PRECISION_STEP)
            return _central_slopes(values[:, :-1], STEP)

        inside = start[free].clip(-0.999 * bound[free], 0.999 * bound[free])
        with np.errstate(all="ignore"):
            if not np.isfinite(residuals_around(inside.tobytes())[:, -1]).all():
                return Minimum(start, np.nan)
            result = optimize.least_squares(
                lambda part: residuals_around(part.tobytes())[:, -1].copy(),
                inside,
                jac=slopes,
                bounds=(-bound[free], bound[free]),
                ftol=tolerance,
                xtol=step_tolerance,
                max_nfev=80,
            )
        return Minimum(whole_point(result.x), float(result.cost))


def _pairs(size: int, free: np.ndarray) -> Array:
    """[coordinate, member]: a step of 1 up and then one down, along each `free` coordinate."""
    return np.kron(np.eye(size)[:, free], [1, -1])


def _central_slopes(values: Array, step: float) -> Array:
    return _tamed((values[:, ::2] - values[:, 1::2]) / (2 * step))


def _tamed(slopes: Array) -> Array:
    """SciPy refuses slopes that are not finite, or whose squares are not."""
    return np.nan_to_num(slopes).clip(-1e50, 1e50)


def bounds(problem: Problem, scores: float = SCORE_BOUND) -> Array:
    """[coordinate]: how far from 0 each may go, with the parameters held to `scores`."""
    is_parameter = np.arange(len(problem.unknowns)) < problem.unknowns.knots.start
    return np.where(is_parameter, scores, CURVE_BOUND)


def penalised(problem: Problem) -> Objective:
    """The data's residuals, then the priors', and last the edge's."""
    unknowns = problem.unknowns

    def residuals(points: Array) -> Array:
        solution = problem.solve(points, likelihood_only=True)
        penalties = unknowns.scores(points, solution.values)[unknowns.scales :]
        return np.vstack(
            [problem.residuals(solution), penalties, solution.implied, solution.excess]
        )

    return Objective(residuals, problem.dynamics.single_precision)


def least_squares(problem: Problem, rng: np.random.Generator, starts: int | None = None) -> Optimum:
    """The scales cannot be found by least squares, so they are set from the residuals in turns,
    and are then held for all starts, which makes the costs comparable."""
    unknowns = problem.unknowns
    scales = slice(unknowns.scales)
    free = np.arange(unknowns.scales, len(unknowns))
    bound = bounds(problem)
    objective = penalised(problem)

    point = guess = problem.first_guess()
    for _ in range(8):
        point, cost = objective.minimise(point, free, bound, tolerance=1e-4)
        if np.isnan(cost):
            raise FitError("the model has no finite solution at the centre of its priors")
        before = point[scales].copy()
        slopes = objective.jacobian(point, free)
        point[scales], scale_covariance = best_scales(problem, point, slopes)
        if np.allclose(before, point[scales], atol=0.05):
            break

    minima = [objective.minimise(point, free, bound)]
    start_spread = np.where(free < unknowns.knots.start, 1.0, 0.3)
    for _ in range((starts or problem.settings.starts) - 1):
        start = point.copy()
        start[free] = guess[free] + rng.normal(size=len(free)) * start_spread
        minima.append(objective.minimise(start, free, bound))
    costs = [minimum.cost for minimum in minima]
    point = minima[np.nanargmin(costs)].point
    # An optimum can lie against the prior's edge, which cuts the posterior off and is no curvature.
    slopes = objective.jacobian(point, free)[:-1]
    covariance = linalg.block_diag(scale_covariance, np.linalg.inv(slopes.T @ slopes))
    return Optimum(point, (covariance + covariance.T) / 2, costs)
