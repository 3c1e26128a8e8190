"""A declared model's equations as text and MathML, for pages to show."""

import sympy as sp

from malariafit.model.declared.declaration import DeclaredModel, Flow
from malariafit.model.declared.formula import r0_cycle_formula
from malariafit.model.declared.mathml import Typesetter
from malariafit.model.declared.notation import Notation
from malariafit.model.declared.system import fit_system, published_system, symbol, to_sympy
from malariafit.model.protocol import DRIVER


def published_equations(model: DeclaredModel) -> list[str]:
    """A line of MathML for each, with the declaration's own definitions kept as names."""
    declared, system = model.declaration, published_system(model)
    setter, lines = Typesetter(Notation.of(model)), []
    flows = [(flow, to_sympy(flow.rate, {})) for flow in declared.flows]
    for state in system.states:
        net = (((f.target == state.name) - (f.source == state.name)) * rate for f, rate in flows)
        lines.append(setter.derivative(state, sp.Add(*net), system))
    lines += [setter.definition(*pair) for pair in system.remainders.items()]
    for name, text in (declared.definitions | declared.outputs).items():
        lines.append(setter.definition(symbol(name), to_sympy(text, {})))
    return lines


def fitted_equations(model: DeclaredModel) -> list[str]:
    """A line of MathML for each."""
    system, setter = fit_system(model), Typesetter(Notation.of(model))
    pairs = zip(system.states, system.rates, strict=True)
    lines = [setter.derivative(state, rate, system) for state, rate in pairs]
    return lines + [setter.definition(*pair) for pair in system.remainders.items()]


def fitted_symbols(model: DeclaredModel) -> dict[str, str]:
    """The meaning of each symbol in the fitted equations, other than the compartments."""
    notation, used = Notation.of(model), sp.Tuple(*fit_system(model).rates).free_symbols
    meanings = {name: each.meaning or name for name, each in model.parameters.items()}
    meanings |= {DRIVER: "mosquitoes per person", "growth": "growth rate of the population"}
    return {notation.plain(name): text for name, text in meanings.items() if symbol(name) in used}


def r0_cycle(model: DeclaredModel, fitted: bool) -> list[str]:
    """Lines of MathML, or none where R0 has no short formula."""
    formula = r0_cycle_formula(fit_system(model) if fitted else published_system(model))
    return [] if formula is None else Typesetter(Notation.of(model)).r0_cycle(formula)


def rate_per_head(flows: list[Flow], notation: Notation) -> str:
    """Of flows that leave one compartment, in plain symbols."""
    rate = sp.Add(*(to_sympy(flow.rate, {}) / symbol(flow.source or "") for flow in flows))
    shown = {x: sp.Symbol(notation.plain(x.name)) for x in rate.free_symbols}
    text = str(rate.xreplace(shown)).replace("**", "^").replace(" ", "")
    return text.replace("*", "·").replace("-", "−")
