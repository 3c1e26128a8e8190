"""Bounded, multi-start least squares, with the priors as penalties."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from scipy import optimize

from malariafit.arrays import Array
from malariafit.errors import FitError
from malariafit.fit.problem import Problem

Residuals = Callable[[Array], Array]
SCORE_BOUND = 6.0
# Starts whose costs differ by less than this, in log-posterior units, found the same optimum.
SAME_COST = 0.01
NOISY_STEP = 5e-3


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


def jacobian(residuals: Residuals, point: Array, free: np.ndarray, noisy: bool = False) -> Array:
    """Central differences in one batch. Each pair lies side by side, so it shares its steps.
    `noisy` residuals, of single precision, need a longer difference."""
    step = NOISY_STEP if noisy else 1e-4
    points = np.repeat(point[:, None], 2 * len(free), axis=1)
    columns = 2 * np.arange(len(free))
    points[free, columns] += step
    points[free, columns + 1] -= step
    values = residuals(points)
    return _tamed((values[:, ::2] - values[:, 1::2]) / (2 * step))


def _tamed(slopes: Array) -> Array:
    """SciPy refuses slopes that are not finite, or whose squares are not."""
    return np.nan_to_num(slopes).clip(-1e50, 1e50)


def minimise(
    residuals: Residuals,
    start: Array,
    free: np.ndarray,
    bound: Array,
    tolerance: float = 1e-7,
    noisy: bool = False,
) -> tuple[Array, float]:
    """The best point and its cost, moving only the `free` coordinates, within +-`bound`."""

    def whole(part: Array) -> Array:
        point = start.copy()
        point[free] = part
        return point

    # A solver of single precision takes 32 points in the time of one, so forward differences come
    # free with the residuals.
    offsets = NOISY_STEP * np.pad(np.eye(len(start))[:, free], [(0, 0), (1, 0)]) if noisy else 0.0

    @lru_cache(maxsize=1)
    def around(part: bytes) -> Array:
        return residuals(whole(np.frombuffer(part))[:, None] + offsets)

    def slopes(part: Array) -> Array:
        if not noisy:
            return jacobian(residuals, whole(part), free)
        values = around(part.tobytes())
        return _tamed((values[:, 1:] - values[:, :1]) / NOISY_STEP)

    inside = start[free].clip(-0.999 * bound[free], 0.999 * bound[free])
    with np.errstate(all="ignore"):
        if not np.isfinite(around(inside.tobytes())[:, 0]).all():
            return start, np.nan
        found = optimize.least_squares(
            lambda part: around(part.tobytes())[:, 0].copy(),
            inside,
            slopes,
            bounds=(-bound[free], bound[free]),
            ftol=max(tolerance, 1e-4 * noisy),
            xtol=1e-4 if noisy else 1e-8,
            max_nfev=80,
        )
    return whole(found.x), float(found.cost)


def bounds(problem: Problem, scores: float = SCORE_BOUND) -> Array:
    """[coordinate]: how far from 0 each may go, with the parameters held to `scores`."""
    return np.where(np.arange(len(problem.unknowns)) < problem.unknowns.knots.start, scores, 40.0)


def penalised_residuals(problem: Problem, points: Array) -> Array:
    """[row, member]: the data's residuals, then the priors', and last the edge's."""
    solution, unknowns = problem.solve(points, lean=True), problem.unknowns
    penalties = unknowns.scores(points, solution.values)[unknowns.scales :]
    return np.vstack([problem.residuals(solution), penalties, solution.implied, solution.excess])


def least_squares(problem: Problem, rng: np.random.Generator, starts: int | None = None) -> Optimum:
    """The scales cannot be found by least squares, so they are set from the residuals in turns,
    and are then held for all starts, which makes the costs comparable."""
    unknowns = problem.unknowns
    free, bound = np.arange(unknowns.scales, len(unknowns)), bounds(problem)

    residuals, noisy = partial(penalised_residuals, problem), problem.noisy
    point = guess = problem.first_guess()
    for _ in range(8):
        point, cost = minimise(residuals, point, free, bound, 1e-4, noisy)
        if np.isnan(cost):
            raise FitError("the model has no finite solution at the centre of its priors")
        before = point[: unknowns.scales].copy()
        scale_variance = _update_scales(problem, residuals, point, free)
        if np.allclose(before, point[: unknowns.scales], atol=0.05):
            break

    results = [minimise(residuals, point, free, bound, noisy=noisy)]
    for _ in range((starts or problem.settings.starts) - 1):
        start = point.copy()
        start[free] = guess[free] + rng.normal(size=len(free)) * np.where(
            free < unknowns.knots.start, 1.0, 0.3
        )
        results.append(minimise(residuals, start, free, bound, noisy=noisy))
    costs = [cost for _, cost in results]
    point = results[np.nanargmin(costs)][0]
    # An optimum can lie against the prior's edge, which cuts the posterior off and is no curvature.
    slopes = jacobian(residuals, point, free, problem.noisy)[:-1]
    covariance = np.diag(np.pad(scale_variance, (0, len(free))))
    covariance[np.ix_(free, free)] = np.linalg.inv(slopes.T @ slopes)
    return Optimum(point, (covariance + covariance.T) / 2, costs)


def _update_scales(problem: Problem, residuals: Residuals, point: Array, free: np.ndarray) -> Array:
    """Move each scale, in place, to its best value given the spread of the other coordinates
    (a step of expectation-maximisation). Returns the scales' approximate variances."""
    unknowns = problem.unknowns
    slopes = jacobian(residuals, point, free, problem.noisy)
    root = np.linalg.cholesky(np.linalg.inv(slopes.T @ slopes)) * np.sqrt(len(free))
    cloud = np.repeat(point[:, None], 2 * len(free), axis=1)
    cloud[free] += np.hstack([root, -root]) / 100
    near, centre = (problem.solve(each, lean=True) for each in (cloud, point[:, None]))
    scores = np.linspace(-SCORE_BOUND + 1, SCORE_BOUND - 1, 101)
    variances = []
    for n, name in enumerate(unknowns.sampled[: unknowns.scales]):
        scale = unknowns.priors[name].at(scores)
        if name == "trend_sd":
            changes, moved = (
                unknowns.scores(points, {})[unknowns.knots][1:]
                for points in (point[:, None], cloud)
            )
            squares = (changes**2).sum() + 1e4 * ((moved - changes) ** 2).mean(axis=1).sum()
            fit = -len(changes) * np.log(scale) - squares / scale**2 / 2
        else:
            series = "cases" if name == "overdispersion" else "deaths"
            counts = problem.counts[series]
            mean, moved = (problem.expected(solution, series)[0] for solution in (centre, near))
            unsure = 1e4 * ((moved - mean) ** 2).mean(axis=1, keepdims=True)
            blur = (unsure / (mean + (scale * mean) ** 2 + 1e-300))[counts.rows].sum(axis=0)
            fit = counts.log_likelihood(mean, scale).sum(axis=0) - blur / 2
        weights = np.exp(fit - scores**2 / 2 - np.max(fit - scores**2 / 2))
        point[n] = np.average(scores, weights=weights)
        variances.append(np.average((scores - point[n]) ** 2, weights=weights) + 0.01)
    return np.array(variances)
