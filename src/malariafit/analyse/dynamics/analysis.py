"""The whole analysis of a model as published."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from malariafit.analyse.dynamics import attraction, r0
from malariafit.analyse.dynamics.attraction import GlobalCheck
from malariafit.analyse.dynamics.bifurcation import Bifurcation, bifurcate
from malariafit.analyse.dynamics.equilibria import endemic_states
from malariafit.analyse.dynamics.r0 import CriticalValue
from malariafit.analyse.dynamics.stability import Equilibrium, describe
from malariafit.errors import InputError
from malariafit.model.catalogue import load_model
from malariafit.model.declared.declaration import DeclaredModel
from malariafit.model.declared.published import Equations


@dataclass(frozen=True)
class Analysis:
    """`r0` counts human and mosquito infections as a generation each; `r0_cycle` is its square."""

    model: DeclaredModel = field(repr=False)
    parameters: dict[str, float]  # those in the published equations
    r0: float
    r0_cycle: float
    r0_cycle_formula: str | None
    r0_without_control: float | None
    r0_cycle_without_control: float | None
    elasticities: dict[str, float]  # of r0; those of r0_cycle are twice as large
    equilibria: tuple[Equilibrium, ...]  # disease-free first, then by prevalence
    bifurcation: Bifurcation | None = field(repr=False)
    global_check: GlobalCheck

    def critical_value(self, parameter: str) -> CriticalValue:
        """The value of `parameter` that brings R0 to 1, with the others as they are."""
        return r0.critical_value(Equations.of(self.model, self.parameters), parameter)

    def content(self, critical: Iterable[CriticalValue] = ()) -> dict[str, Any]:
        """What `malariafit analyse --json` prints."""
        own = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        return own | {"model": self.model.name, "critical_values": list(critical)}


def analyse_model(
    model: str | Path | DeclaredModel, parameters: dict[str, float] | None = None
) -> Analysis:
    """Analyse a built-in model or a model file, with `parameters` replacing its defaults."""
    model = load_model(model)
    equations = Equations.of(model, parameters)
    values = model.values(parameters)
    formula = equations.structure.r0_cycle_formula
    radius = r0.basic_r0(equations)
    uncontrolled = _without_control(model, values)
    bifurcation, branch = bifurcate(equations) or (None, None)
    starts = attraction.scattered_starts(equations)
    ends = [attraction.long_run(equations, start) for start in starts]
    settled = [end for end in ends if end is not None]
    states = [equations.disease_free, *endemic_states(equations, branch, starts[::2], settled)]
    return Analysis(
        model,
        {name: values[name] for name in equations.structure.used_parameters},
        radius,
        radius**2,
        formula,
        uncontrolled,
        None if uncontrolled is None else uncontrolled**2,
        r0.elasticities(equations),
        tuple(describe(equations, state) for state in states),
        bifurcation,
        attraction.tally(equations, ends, states),
    )


def _without_control(model: DeclaredModel, values: dict[str, float]) -> float | None:
    if not model.declaration.without_control:
        return None
    try:
        return r0.basic_r0(Equations.of(model, values | model.declaration.without_control))
    except InputError:
        # As when treatment is the only way out of infection. The model as given is still sound.
        return None
