"""The whole analysis of a declared model as published."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any

from malariafit.analyse.dynamics import attraction, r0
from malariafit.analyse.dynamics.attraction import GlobalCheck
from malariafit.analyse.dynamics.bifurcation import Bifurcation, bifurcate
from malariafit.analyse.dynamics.equilibria import endemic_states
from malariafit.analyse.dynamics.r0 import CriticalValue
from malariafit.analyse.dynamics.stability import Equilibrium, describe
from malariafit.errors import InputError
from malariafit.model.declared.declaration import ModelFile
from malariafit.model.declared.published import Equations


@dataclass(frozen=True)
class Analysis:
    """`r0` counts human and mosquito infections as a generation each; `r0_cycle` is its square."""

    model: ModelFile = field(repr=False)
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
        members = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        return members | {"model": self.model.name, "critical_values": list(critical)}


def analyse_declared(model: ModelFile, parameters: dict[str, float] | None = None) -> Analysis:
    """With `parameters` replacing the model's defaults."""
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
        model=model,
        parameters={name: values[name] for name in equations.structure.used_parameters},
        r0=radius,
        r0_cycle=radius**2,
        r0_cycle_formula=formula,
        r0_without_control=uncontrolled,
        r0_cycle_without_control=None if uncontrolled is None else uncontrolled**2,
        elasticities=r0.elasticities(equations),
        equilibria=tuple(describe(equations, state) for state in states),
        bifurcation=bifurcation,
        global_check=attraction.tally(equations, ends, states),
    )


def _without_control(model: ModelFile, values: dict[str, float]) -> float | None:
    if not model.declaration.without_control:
        return None
    try:
        return r0.basic_r0(Equations.of(model, values | model.declaration.without_control))
    except InputError:
        # As when treatment is the only way out of infection. The model as given is still sound.
        return None
