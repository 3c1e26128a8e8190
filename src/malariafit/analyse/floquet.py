"""The reproduction number of a seasonal cycle (Bacaër 2007; Wang and Zhao 2008).

It is the number by which every infection rate must be divided for a year of the linearised model
to neither grow nor shrink. With F and V of the next-generation matrix constant over each segment k,
of d_k days, it is the R at which

    spectral radius of  prod_k exp((F_k / R - V_k) d_k)  =  1.

With no season it equals `r0`.
"""

import numpy as np

from malariafit.arrays import Array
from malariafit.model.protocol import NextGenerationDynamics


def _exponential(matrices: Array) -> Array:
    """By scaling and squaring. SciPy's expm takes a stack one matrix at a time, ten times
    slower."""
    halvings = max(0, int(np.ceil(np.log2(4 * np.abs(matrices).sum(axis=-1).max()))))
    small = matrices / 2**halvings
    identity = np.eye(matrices.shape[-1])
    # Taylor's series to the eighth power, by Horner's rule.
    result = identity + small / 8
    for order in range(7, 0, -1):
        result = identity + small @ result / order
    return np.linalg.matrix_power(result, 2**halvings)


def periodic_r0(
    dynamics: NextGenerationDynamics, parameters: Array, growth: float, days: Array, density: Array
) -> Array:
    """`density[segment, member]` holds for `days[segment]`, and the whole repeats."""
    infections, transitions = dynamics.next_generation(parameters, growth, density)

    def log_growth(log_r0: Array) -> Array:
        rates = infections / np.exp(log_r0)[:, None, None] - transitions
        cycle, *later = _exponential(rates * days[:, None, None, None])
        for step in later:
            cycle = step @ cycle
        return np.log(np.abs(np.linalg.eigvals(cycle)).max(axis=-1))

    # The secant method on log R, from the R0 of the mean density.
    old = np.log(dynamics.r0(parameters, growth, np.average(density, axis=0, weights=days)))
    old_growth = log_growth(old)
    new = old - 0.05
    for _ in range(30):
        new_growth = log_growth(new)
        moving = np.abs(new_growth) > 1e-7
        if not moving.any():
            break
        slope = np.divide(new - old, new_growth - old_growth, out=np.zeros_like(new), where=moving)
        old = new
        old_growth = new_growth
        new = new - (new_growth * slope).clip(-1, 1)
    return np.exp(new)
