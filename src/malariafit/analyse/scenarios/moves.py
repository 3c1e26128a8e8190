"""Interventions as changes to a model's parameters, as its declaration gives them."""

from functools import lru_cache

import numpy as np

from malariafit.analyse.scenarios.schedule import MAX_EFFECT, Effects
from malariafit.analyse.scenarios.settings import KINDS
from malariafit.arrays import Array
from malariafit.model.declaration import DRIVER, Intervention
from malariafit.model.expression import parse
from malariafit.model.solver import Solver

Values = dict[str, Array]
_parsed = lru_cache(maxsize=256)(parse)


def _new_values(solver: Solver, name: Intervention, values: Values, effect: Array) -> Values:
    known = {**solver.model.values(), **values, "effect": effect}
    moves = solver.model.declaration.interventions[name]
    return {target: _parsed(text).evaluate(known, np) for target, text in moves.items()}


def moved(solver: Solver, values: Values, effects: Effects) -> Values:
    """The values under all the effects, whose order does not matter."""
    for name in KINDS:
        if name in effects:
            new = _new_values(solver, name, values, effects[name])
            # With no effect, (a + b) / 1 - b need not round back to a.
            values = values | {k: np.where(effects[name] > 0, new[k], values[k]) for k in new}
    return values


def obstacle(solver: Solver, values: Values, name: Intervention) -> str:
    """Why the model cannot represent an intervention, or nothing if it can."""
    declared, label = solver.model.declaration, KINDS[name].label
    if not declared.interventions.get(name):
        return f"it declares no way to represent {label}"
    effects = np.array([[0], [0.25], [0.5], [0.75], [MAX_EFFECT]])
    with np.errstate(all="ignore"):
        changes = _new_values(solver, name, values, effects)
    for target, new in changes.items():
        entry = f"its entry for {label}"
        if target not in values:
            return f"{entry} moves {target}, which a fit does not use"
        new = new + np.zeros((len(effects), len(values[target])))
        top = None if target == DRIVER else declared.parameters[target].maximum
        if not np.all((new >= 0) & (new <= (top or 1e100))):
            return f"{entry} takes {target} outside its range"
        if not np.allclose(new[0], values[target], rtol=1e-6, atol=1e-12):
            return f"{entry} changes {target} even at an effect of 0"
    return ""
