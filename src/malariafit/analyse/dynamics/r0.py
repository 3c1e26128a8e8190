"""R0 as a number, how it responds to each parameter, and the values that bring it to 1."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import brentq

from malariafit.errors import InputError, suggestion
from malariafit.model.declared.published import COMPLEX_STEP, Equations, stacked
from malariafit.model.prior import Parameter

DECADES_SEARCHED = 9


@dataclass(frozen=True)
class CriticalValue:
    """Where one parameter, the others held, puts R0 at 1. `value` is None if it cannot."""

    parameter: str
    current: float
    value: float | None  # of `crossings`, the nearest to `current`
    crossings: tuple[float, ...]
    r0_rises: bool | None  # as the parameter rises through `value`
    searched_to: float
    r0_range: tuple[float, float]  # over the values searched


def spectral_radii(equations: Equations, values: np.ndarray, factor: object = 1.0) -> np.ndarray:
    """R0 for each column of parameter values, and NaN where it is not defined.

    It is the spectral radius of V^-1 F (van den Driessche and Watmough, 2002). F holds the slopes
    of new infections by the infected compartments, and V those of their other net losses.
    """
    structure = equations.structure
    infected = structure.infected
    free = stacked(structure.disease_free, np.zeros((len(infected), values.shape[1])), values)
    nudges = structure.embedding[:, infected[structure.free], None]
    with np.errstate(all="ignore"):
        nudged = free[:, None] + 1j * COMPLEX_STEP * nudges
        slopes = stacked(structure.flows, nudged, values).imag / COMPLEX_STEP
        slopes[structure.human_infections] *= factor
        gains = structure.gains[infected] * structure.infections
        infections = np.einsum("if,fjb->bij", gains, slopes)
        transitions = np.einsum("if,fjb->bij", gains - structure.change[infected], slopes)
    valid = np.isfinite(slopes).all(axis=(0, 1)) & np.isfinite(free).all(axis=0)
    # Infections must end, or the next-generation matrix counts no generation.
    decay = np.linalg.eigvals(transitions[valid]).real.min(axis=1)
    valid[valid] = (decay > 0) & (np.linalg.slogdet(transitions[valid]).sign > 0)
    radii = np.full(len(valid), np.nan)
    matrices = np.linalg.solve(transitions[valid], infections[valid])
    finite = np.isfinite(matrices).all(axis=(1, 2))
    radii[np.flatnonzero(valid)[finite]] = abs(np.linalg.eigvals(matrices[finite])).max(axis=1)
    return radii


def r0_at_factors(equations: Equations, factors: np.ndarray) -> np.ndarray:
    """R0 with every infection of humans multiplied by each factor."""
    return spectral_radii(equations, np.tile(equations.values[:, None], len(factors)), factors)


def r0_along(equations: Equations, parameter: str, grid: np.ndarray) -> np.ndarray:
    """R0 at each value in `grid` of one parameter, with the others as they are."""
    values = np.tile(equations.values[:, None], len(grid))
    values[list(equations.structure.model.declaration.parameters).index(parameter)] = grid
    return spectral_radii(equations, values)


def basic_r0(equations: Equations) -> float:
    """R0 at the equations' own values. Raises InputError if it is not finite."""
    _ = equations.disease_free  # Its absence is the likelier cause, and has its own message.
    r0 = float(spectral_radii(equations, equations.values[:, None])[0])
    if not r0 < 1e100:
        mend = "Give every infected compartment a way out, and keep the rates of a likely size."
        raise equations.error("has no finite R0", mend)
    return r0


def elasticities(equations: Equations) -> dict[str, float]:
    """The percentage change in r0 for 1% more of each parameter. None exist where r0 is 0."""
    if basic_r0(equations) == 0:
        return {}
    step = 1e-6
    moves = step * np.eye(len(equations.values))
    up = spectral_radii(equations, equations.values[:, None] * np.exp(moves))
    down = spectral_radii(equations, equations.values[:, None] * np.exp(-moves))
    # Adding 0 turns -0.0 into 0.0.
    slopes = np.round(np.log(up / down) / (2 * step), 8) + 0.0
    names = list(equations.structure.model.declaration.parameters)
    return {name: float(slopes[names.index(name)]) for name in equations.structure.used_parameters}


def critical_value(equations: Equations, parameter: str) -> CriticalValue:
    """Search one parameter's whole range for the values at which R0 is 1."""
    model = equations.structure.model
    values = dict(zip(model.parameters, equations.values.tolist(), strict=True))
    return search_critical(
        model.name, model.parameters, values, parameter, partial(r0_along, equations)
    )


def search_critical(
    model: str,
    known: Mapping[str, Parameter],
    values: Mapping[str, float],
    parameter: str,
    along: Callable[[str, np.ndarray], np.ndarray],
) -> CriticalValue:
    """The same for any model. `along` gives R0 at each of many values of a named parameter."""
    if parameter not in known:
        raise InputError(f"{model} has no parameter '{parameter}'", suggestion(parameter, known))
    current = values[parameter]
    maximum = known[parameter].maximum
    grid = np.logspace(-DECADES_SEARCHED, DECADES_SEARCHED, 10 * DECADES_SEARCHED + 1)
    if maximum:
        grid = maximum * np.r_[grid[grid < 1], 1 - grid[grid < 1], np.linspace(0, 1, 51)]
    else:
        grid = grid * (current or known[parameter].default or 1.0)
    grid = np.unique(np.r_[0.0, current, grid])
    r0 = along(parameter, grid)

    def excess(value: float) -> float:
        return along(parameter, np.array([value]))[0] - 1

    rises = {}
    crosses = np.isfinite(r0[:-1] + r0[1:]) & ((r0[:-1] > 1) != (r0[1:] > 1))
    for n in np.flatnonzero(crosses):
        root = brentq(excess, grid[n], grid[n + 1], xtol=1e-300, rtol=1e-13, disp=False)
        if abs(excess(root)) < 1e-6:
            rises[root] = bool(r0[n + 1] > r0[n])
    nearest = min(rises, key=lambda root: abs(root - current), default=None)
    return CriticalValue(
        parameter=parameter,
        current=current,
        value=nearest,
        crossings=tuple(rises),
        r0_rises=rises.get(nearest),
        searched_to=float(grid[-1]),
        r0_range=(float(np.nanmin(r0)), float(np.nanmax(r0))),
    )
