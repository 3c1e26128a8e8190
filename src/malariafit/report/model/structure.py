"""What a model is: its diagram, equations and symbols, as published and as fitted."""

import numpy as np
import pandas as pd

from malariafit.model.declared import typeset
from malariafit.model.declared.declaration import ModelFile
from malariafit.model.declared.notation import Notation
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, equations, paragraph
from malariafit.report.model.diagram import flow_diagram


def diagram_block(model: ModelFile, assets: Assets) -> Block:
    """The flow diagram, saved and captioned."""
    moves = [f"{f.source} to {f.target}" for f in model.declaration.flows if f.source and f.target]
    return assets.figure(
        "flow_diagram",
        flow_diagram(model),
        "Follow the arrows to see the course of an infection. Each host is infected through "
        "bites involving the other. A symbol on an arrow is a rate per head per day, and a star "
        "marks the flow that surveillance counts.",
        f"Flow diagram of {model.title}, with arrows from {', '.join(moves)}.",
    )


def published_equations(model: ModelFile) -> list[Block]:
    """The equations as declared."""
    counts = model.declaration.units == "counts"
    kind = "counted as individuals" if counts else "shares of their own totals"
    text = f"Humans and mosquitoes are {kind}. Time is in days."
    return [paragraph(text), equations(typeset.published_equations(model))]


def fitted_equations(model: ModelFile) -> list[Block]:
    """The equations that a fit uses, with R0's formula and a key."""
    key = "; ".join(f"{name}, {text}" for name, text in typeset.fitted_symbols(model).items())
    return [
        paragraph(
            "In a fit people are shares of the population and mosquitoes are numbers a person. "
            "Births follow the population data, and time is in days."
        ),
        equations(typeset.fitted_equations(model)),
        *r0_formula(model, fitted=True),
        paragraph(f"Symbols: {key}."),
    ]


def r0_formula(model: ModelFile, fitted: bool) -> list[Block]:
    """That of the fitted or the published form, or a note that it has none."""
    lines = typeset.r0_cycle(model, fitted)
    if not lines:
        text = "R0 has no short formula here. It is computed from the next-generation matrix."
        return [paragraph(text)]
    return [
        paragraph(
            "The next-generation matrix gives r0_cycle, the human cases that one human case "
            "causes where nobody else is infected. r0 is its square root."
        ),
        equations(lines),
    ]


def parameter_table(model: ModelFile, values: dict[str, float], assets: Assets) -> Block:
    """Each of `values`, with its meaning, unit and source."""
    notation = Notation.of(model)
    rows = []
    for name, value in values.items():
        entry = model.parameters[name]
        if value == entry.default:
            source = entry.source.split(";")[0].removeprefix("default from ")
        else:
            source = "set for this analysis"
        shown = np.format_float_positional(value, precision=6, fractional=False, trim="-")
        rows.append((notation.plain(name), name, entry.meaning, shown, entry.unit, source))
    table = pd.DataFrame(rows, columns=["Symbol", "Name", "Meaning", "Value", "Unit", "Source"])
    return assets.table("parameters", table, "The values that this page uses.")
