"""The least-squares optimum in the parameters' own units, for least_squares.json."""

from typing import Any

import numpy as np

from malariafit.fit.fitting import Fit
from malariafit.fit.predictions import quantities_at

# For slopes by differences, in standard errors. A model of single precision needs the longer step.
STEP, SINGLE_PRECISION_STEP = 1e-3, 0.03


def least_squares_estimates(fit: Fit) -> dict[str, Any]:
    """With standard errors by the delta method: each is the length of the quantity's slope along
    the axes of the optimum's covariance."""
    optimum = fit.optimum
    unknowns = fit.problem.unknowns
    step = SINGLE_PRECISION_STEP if fit.problem.dynamics.single_precision else STEP
    axes = step * np.linalg.cholesky(optimum.covariance)
    points = optimum.point[:, None] + np.hstack([np.zeros_like(axes[:, :1]), axes, -axes])
    quantities = quantities_at(fit.problem, points)
    values = {name: quantities[name] for name in ("r0_first", "r0_last", *unknowns.sampled)}
    curves = slice(unknowns.knots.start, None)
    values |= dict(zip(unknowns.names[curves], points[curves], strict=True))
    estimates = {}
    standard_errors = {}
    for name, value in values.items():
        estimates[name] = value[0]
        forward, backward = np.split(value[1:], 2)
        standard_errors[name] = np.linalg.norm((forward - backward) / (2 * step))
    return {
        "optimum": estimates,
        "standard_errors": standard_errors,
        "cost": np.nanmin(optimum.costs),
        "start_costs": optimum.costs,
        "starts_at_optimum": optimum.starts_at_optimum,
    }
