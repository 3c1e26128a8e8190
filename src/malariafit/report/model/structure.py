"""What a model is: its diagram, equations and symbols, as published and as fitted."""

import numpy as np
import pandas as pd
import sympy as sp

from malariafit.analyse.dynamics.formula import r0_cycle_formula
from malariafit.model.declaration import DRIVER, Model
from malariafit.model.system import System, fit_system, published_system, symbol, to_sympy
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, equations, paragraph
from malariafit.report.model.diagram import flow_diagram
from malariafit.report.model.mathml import Typesetter
from malariafit.report.model.notation import Notation


def diagram_block(model: Model, assets: Assets) -> Block:
    moves = [f"{f.source} to {f.target}" for f in model.declaration.flows if f.source and f.target]
    return assets.figure(
        "flow_diagram",
        flow_diagram(model),
        "Follow the arrows to see the course of an infection. Each host is infected through "
        "bites involving the other. A symbol on an arrow is a rate per head per day, and a star "
        "marks the flow that surveillance counts.",
        f"Flow diagram of {model.title}, with arrows from {', '.join(moves)}.",
    )


def published_equations(model: Model) -> list[Block]:
    """With the declaration's own definitions kept as names."""
    declared, system = model.declaration, published_system(model)
    setter, lines = Typesetter(Notation.of(model)), []
    flows = [(flow, to_sympy(flow.rate, {})) for flow in declared.flows]
    for state in system.states:
        net = (((f.target == state.name) - (f.source == state.name)) * rate for f, rate in flows)
        lines.append(setter.derivative(state, sp.Add(*net), system))
    lines += [setter.definition(*pair) for pair in system.remainders.items()]
    for name, text in (declared.definitions | declared.outputs).items():
        lines.append(setter.definition(symbol(name), to_sympy(text, {})))
    kind = "counted as individuals" if declared.units == "counts" else "shares of their own totals"
    return [paragraph(f"Humans and mosquitoes are {kind}. Time is in days."), equations(lines)]


def fitted_equations(model: Model) -> list[Block]:
    system, notation = fit_system(model), Notation.of(model)
    setter = Typesetter(notation)
    pairs = zip(system.states, system.rates, strict=True)
    lines = [setter.derivative(state, rate, system) for state, rate in pairs]
    lines += [setter.definition(*pair) for pair in system.remainders.items()]
    meanings = {name: each.meaning for name, each in model.declaration.parameters.items()}
    meanings |= {DRIVER: "mosquitoes per person", "growth": "growth rate of the population"}
    used = sp.Tuple(*system.rates).free_symbols
    key = "; ".join(
        f"{notation.plain(name)}, {meaning or name}"
        for name, meaning in meanings.items()
        if symbol(name) in used
    )
    return [
        paragraph(
            "In a fit each compartment is a share of its host, births follow the population "
            "data, and time is in days."
        ),
        equations(lines),
        *r0_formula(system),
        paragraph(f"Symbols: {key}."),
    ]


def r0_formula(system: System) -> list[Block]:
    formula = r0_cycle_formula(system)
    if formula is None:
        text = "R0 has no short formula here. It is computed from the next-generation matrix."
        return [paragraph(text)]
    return [
        paragraph(
            "The next-generation matrix gives r0_cycle, the human cases that one human case "
            "causes where nobody else is infected. r0 is its square root."
        ),
        equations(Typesetter(Notation.of(system.model)).r0_cycle(formula)),
    ]


def parameter_table(model: Model, values: dict[str, float], assets: Assets) -> Block:
    notation, rows = Notation.of(model), []
    for name, value in values.items():
        each = model.declaration.parameters[name]
        source = each.source.split(";")[0].removeprefix("default from ")
        source = source if value == each.default else "set for this analysis"
        shown = np.format_float_positional(value, 6, fractional=False, trim="-")
        rows.append((notation.plain(name), name, each.meaning, shown, each.unit, source))
    table = pd.DataFrame(rows, columns=["Symbol", "Name", "Meaning", "Value", "Unit", "Source"])
    return assets.table("parameters", table, "The values that this page uses.")
