"""A forecast from the transmission model, run on with a trend whose future is uncertain."""

from dataclasses import replace

import numpy as np

from malariafit.arrays import Array
from malariafit.errors import FitError
from malariafit.fit.least_squares import least_squares
from malariafit.fit.problem import Problem
from malariafit.fit.settings import NUISANCES
from malariafit.fit.unknowns import SLOPE_MEMORY_YEARS
from malariafit.read.place import YEAR_DAYS

# Both were chosen in backtests on counts from before 2022: see docs/forecasts.md.
MEAN_YEARS = 2
DAMPING_YEARS = 0.5
# A point further than this many standard deviations outside the prior is not used.
MAX_EXCESS = 3.0


def approximate_points(problem: Problem, count: int, rng: np.random.Generator) -> Array:
    """Draws from a normal approximation to the posterior, at a small part of the cost of MCMC."""
    points = least_squares(problem, rng, starts=1).draw(count, rng)
    return points[:, problem.allowed(points)]


def transmission_paths(
    problem: Problem, points: Array, horizon: int, count: int, rng: np.random.Generator
) -> Array:
    """Simulated reported cases, as [future period, path], were every report received. A spell of
    high or low counts at the end of the data carries on, and fades."""
    ahead = replace(problem, horizon=horizon)
    with np.errstate(all="ignore"):
        solution = ahead.solve(points, future_drift(ahead, points, rng))
    expected = ahead.cases.expected(solution)
    usable = np.flatnonzero(np.isfinite(expected).all(axis=0) & (solution.excess < MAX_EXCESS))
    if len(usable) < max(1, points.shape[1] / 10):
        raise FitError("the model has no solution for nearly all of the fit's draws")
    chosen = np.resize(usable, count)
    scatter = ahead.cases.scatter(solution.values).select(chosen)
    mean = np.maximum(expected[:, chosen], 0)
    return ahead.cases.distribution.draw_ahead(mean, scatter, horizon, rng)


def future_drift(ahead: Problem, points: Array, rng: np.random.Generator) -> Array:
    """What to add to the trend, as [node, member]: nothing until the data end.

    A spline is least sure at its end, and reads a passing good or bad season as a new direction. So
    the trend settles at its mean over the last years, moved on a little by its last year's slope.
    New changes of slope arise as they do in the trend's prior, and are what widens the band.
    """
    design = ahead.design
    last = design.last_node
    years = (design.grid.nodes - design.grid.nodes[last]) / YEAR_DAYS
    level = design.trend @ points[ahead.unknowns.knots]
    recent = (years >= max(-1.01, years[design.bounds[0]])) & (years <= 0)
    slope = np.polyfit(years[recent], level[recent], 1)[0]
    settled = design.years[-MEAN_YEARS:].mean(axis=0) @ level + DAMPING_YEARS * slope
    drift = (level[last] - settled) * np.expm1(-np.maximum(years, 0)[:, None] / DAMPING_YEARS)

    # A fit with no trend has not shown that the future will have none.
    size = ahead.unknowns.values(points).get("trend_sd", NUISANCES["trend_sd"].median)
    # A slope that wanders changes the level in a year by a little less than its own size.
    size = size / np.sqrt(
        2 * SLOPE_MEMORY_YEARS * (1 + SLOPE_MEMORY_YEARS * np.expm1(-1 / SLOPE_MEMORY_YEARS))
    )
    new_slope = wander = np.zeros(points.shape[1])
    for node, step in enumerate(np.diff(years[last:]), last + 1):
        memory = np.exp(-step / SLOPE_MEMORY_YEARS)
        before = new_slope
        new_slope = memory * before + size * np.sqrt(1 - memory**2) * rng.normal(size=len(before))
        wander = wander + step * (before + new_slope) / 2
        drift[node] += wander
    return drift
