"""A declared model's equations as text and MathML, for pages to show."""

import sympy as sp

from malariafit.model.declared.declaration import Flow, ModelFile
from malariafit.model.declared.formula import r0_cycle_formula
from malariafit.model.declared.mathml import Typesetter
from malariafit.model.declared.notation import Notation
from malariafit.model.declared.system import (
    fit_system,
    net_flow,
    published_system,
    symbol,
    to_sympy,
)
from malariafit.model.protocol import DRIVER


def published_equations(model: ModelFile) -> list[str]:
    """A line of MathML for each, with the declaration's own definitions kept as names."""
    declared = model.declaration
    system = published_system(model)
    setter = Typesetter(Notation.of(model))
    rates = [to_sympy(flow.rate, {}) for flow in declared.flows]
    lines = [
        setter.derivative(state, net_flow(model, rates, [state.name]), system)
        for state in system.states
    ]
    lines += [setter.definition(name, value) for name, value in system.remainders.items()]
    for name, text in (declared.definitions | declared.outputs).items():
        lines.append(setter.definition(symbol(name), to_sympy(text, {})))
    return lines


def fitted_equations(model: ModelFile) -> list[str]:
    """A line of MathML for each."""
    system = fit_system(model)
    setter = Typesetter(Notation.of(model))
    pairs = zip(system.states, system.rates, strict=True)
    lines = [setter.derivative(state, rate, system) for state, rate in pairs]
    return lines + [setter.definition(name, value) for name, value in system.remainders.items()]


def fitted_symbols(model: ModelFile) -> dict[str, str]:
    """The meaning of each symbol in the fitted equations, other than the compartments."""
    notation = Notation.of(model)
    used = sp.Tuple(*fit_system(model).rates).free_symbols
    meanings = {name: entry.meaning or name for name, entry in model.parameters.items()}
    meanings |= {DRIVER: "mosquitoes per person", "growth": "growth rate of the population"}
    return {notation.plain(name): text for name, text in meanings.items() if symbol(name) in used}


def r0_cycle(model: ModelFile, fitted: bool) -> list[str]:
    """Lines of MathML, or none where R0 has no short formula."""
    formula = r0_cycle_formula(fit_system(model) if fitted else published_system(model))
    return [] if formula is None else Typesetter(Notation.of(model)).r0_cycle(formula)


def rate_per_head(flows: list[Flow], notation: Notation) -> str:
    """Of flows that leave one compartment, in plain symbols."""
    rate = sp.Add(*(to_sympy(flow.rate, {}) / symbol(flow.source or "") for flow in flows))
    shown = {x: sp.Symbol(notation.plain(x.name)) for x in rate.free_symbols}
    text = str(rate.xreplace(shown)).replace("**", "^").replace(" ", "")
    return text.replace("*", "·").replace("-", "−")
