"""Interventions as changes to a model's parameters, as its declaration gives them."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from malariafit.arrays import Array
from malariafit.model.declared.declaration import ModelFile
from malariafit.model.declared.expression import parse
from malariafit.model.products import Intervention
from malariafit.model.protocol import DRIVER

_parsed = lru_cache(maxsize=256)(parse)


def intervene(
    model: ModelFile, values: Mapping[str, Array], name: Intervention, effect: Array
) -> dict[str, Array]:
    """See `FreeRunDynamics.intervene`."""
    known = {**model.values(), **values, "effect": effect}
    moves = model.declaration.interventions[name]
    return {target: _parsed(text).evaluate(known, np) for target, text in moves.items()}


def obstacle(
    model: ModelFile, values: Mapping[str, Array], name: Intervention, effects: Array
) -> str:
    """See `FreeRunDynamics.obstacle`."""
    if not model.declaration.interventions.get(name):
        return "it declares no way to represent {}"
    with np.errstate(all="ignore"):
        changes = intervene(model, values, name, effects[:, None])
    entry = "its entry for {}"
    for target, new in changes.items():
        if target not in values:
            return f"{entry} moves {target}, which a fit does not use"
        new = new + np.zeros((len(effects), len(values[target])))
        maximum = None if target == DRIVER else model.parameters[target].maximum
        if not np.all((new >= 0) & (new <= (maximum or 1e100))):
            return f"{entry} takes {target} outside its range"
        if not np.allclose(new[0], values[target], rtol=1e-6, atol=1e-12):
            return f"{entry} changes {target} even at an effect of 0"
    return ""
