"""Trajectories of a declared model as published."""

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from malariafit.errors import InputError, suggestion
from malariafit.model.declared.declaration import ModelFile
from malariafit.model.declared.published import Equations

if TYPE_CHECKING:
    import pandas as pd

MAX_DAYS = 1_000_000


def simulate_declared(
    model: ModelFile,
    days: int,
    parameters: dict[str, float] | None = None,
    start: dict[str, float] | None = None,
) -> "pd.DataFrame":
    """One row for each day from 0 to `days`: `day`, every compartment and every output.

    `parameters` and `start` change the model's own parameter values and starting state.
    """
    import pandas as pd

    check_days(days)
    equations = Equations.of(model, parameters)
    structure = equations.structure
    first = _starting_state(equations, start or {})
    grid = np.arange(int(days) + 1)
    sizes = structure.sizes(first)
    # Infection can return from almost nothing, so it is followed far below the rest.
    floor = np.where(structure.infected, 1e-40, 1e-18) * sizes
    states = integrate(equations, first, grid, tolerance=1e-11, floor=floor)
    if states is None:
        mend = "Look for a division by zero, an enormous rate or growth without limit."
        raise equations.error("cannot be solved", mend)
    negative = np.argwhere(states.T / sizes < -1e-9)
    if len(negative):
        day, column = negative[0]
        mend = "Make every flow out of a compartment proportional to that compartment."
        raise equations.error(f"takes '{structure.names[column]}' below zero on day {day}", mend)
    states = np.maximum(states, 0.0)
    columns = dict(zip(structure.names, states, strict=True))
    return pd.DataFrame({"day": grid, **columns, **equations.outputs(states)})


def check_days(days: float) -> None:
    """Raise InputError unless a simulation can be this long."""
    if not (0 <= days <= MAX_DAYS and days == int(days)):
        mend = f"Give a whole number from 0 to {MAX_DAYS:,}."
        raise InputError(f"cannot simulate {days:g} days", mend)


def integrate(
    equations: Equations,
    start: np.ndarray,
    days: np.ndarray,
    tolerance: float,
    floor: np.ndarray,
    inflow: np.ndarray | None = None,
    max_steps: int = 50_000,
) -> np.ndarray | None:
    """The state on each day, one a column, or None if LSODA gives up.

    `tolerance` is relative, and `floor` is each compartment's absolute tolerance. `inflow` is added
    to each one's rate of change.
    """
    structure = equations.structure
    values = list(equations.values)
    free = structure.free
    change = structure.change[free]
    extra = 0.0 if inflow is None else inflow[free]

    def rates(state: np.ndarray, _: float) -> Any:
        full_state = structure.embedding.dot(state) + structure.totals
        return change.dot(structure.flows(full_state, values)) + extra

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("error", ODEintWarning)
        try:
            states = odeint(
                rates,
                start[free],
                days,
                Dfun=lambda state, _: equations.jacobian(structure.complete(state)),
                rtol=tolerance,
                atol=floor[free],
                mxstep=max_steps,
            )
        except ODEintWarning:
            return None
    return structure.complete(states.T) if np.isfinite(states).all() else None


def _starting_state(equations: Equations, changes: dict[str, float]) -> np.ndarray:
    structure = equations.structure
    model = structure.model
    start = {name: entry.start for name, entry in model.declaration.compartments.items()}
    for name, value in changes.items():
        if name not in start:
            raise InputError(f"{model.name} has no compartment '{name}'", suggestion(name, start))
        if not 0 <= value < np.inf:
            raise InputError(f"{name} cannot start at {value:g}", "Give a number of 0 or more.")
    state = structure.complete(np.array(list((start | changes).values()))[structure.free])
    for name, value, total in zip(structure.names, state, structure.totals, strict=True):
        if value < -1e-9 * total or not np.isclose(changes.get(name, value), value):
            cause = f"'{name}' is what the rest of its host leave of {total:g}, here {value:g}"
            raise InputError(cause, "Set only the others, and keep their sum within that total.")
    return np.maximum(state, 0.0)
