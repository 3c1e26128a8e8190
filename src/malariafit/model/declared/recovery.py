"""The mosquitoes that a course of exposure implies.

A fit solves people alone. Given how many are infectious, and the infectious mosquitoes a person
W(t), the mosquito equations are solved backwards. For susceptible, incubating and infectious
mosquitoes, with death rate d, incubation rate r and force of infection L(t), that is

    V = (dW/dt + d W) / r        U = (dV/dt + (r + d) V) / L        density = U + V + W.

So a rising exposure needs more mosquitoes than a steady one: most are too young to be infectious.
"""

from types import ModuleType

import numpy as np

from malariafit.arrays import Array
from malariafit.model.grid import Grid

_NEWTON_STEPS = 3  # for mosquito equations that are not linear


def mosquitoes(
    code: ModuleType,
    parameters: Array,
    growth: float | Array,
    humans: Array,
    exposure: Array,
    grid: Grid | None = None,
) -> Array:
    """[compartment, ..., member]: mosquitoes a person, with the susceptible ones first.

    With no `grid` they are at rest. With one, `humans` and `exposure` have an axis of its nodes.
    """
    start = code.uninfected(parameters, growth)
    numbers = np.array(np.broadcast_arrays(*start, exposure)[:-1], dtype=float)
    slopes = np.zeros(len(numbers) - 1)

    def improved() -> Array:
        stepped = code.newton_step(parameters, growth, y=humans, x=[exposure, *numbers, *slopes])
        # Counts can fall faster than mosquitoes could die. None is then the nearest that can be.
        return np.maximum(np.array(np.broadcast_arrays(*stepped)), 0)

    for _ in range(1 if code.LINEAR_MOSQUITOES else _NEWTON_STEPS):
        numbers = improved()
    if grid is not None:
        rise = grid.derivative @ np.log(exposure)
        # Each pass carries the slopes one compartment further back.
        for _ in range(len(slopes) + (0 if code.LINEAR_MOSQUITOES else _NEWTON_STEPS - 1)):
            # Ratios to the exposure change slowly, so they lose least to finite differences.
            ratios = numbers[1:] / exposure
            slopes = np.array([exposure * (grid.derivative @ q + q * rise) for q in ratios])
            numbers = improved()
    return numbers
