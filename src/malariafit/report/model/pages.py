"""The page of a declared model as published."""

import pandas as pd

from malariafit.analyse.dynamics import findings
from malariafit.analyse.dynamics.analysis import Analysis
from malariafit.analyse.dynamics.r0 import CriticalValue
from malariafit.analyse.dynamics.stability import Equilibrium
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import (
    Answer,
    Block,
    Section,
    bullets,
    heading,
    key_figures,
    paragraph,
)
from malariafit.report.model import figures, structure
from malariafit.report.parameter_names import as_label, in_words

NO_DATA = (
    "This page analyses the model with the parameter values listed below. It uses no case data, so "
    "it says nothing about any real place."
)


def first_screen(r0: float, r0_cycle: float, outcome: str) -> list[Block]:
    """What every model's page begins with."""
    answers = [
        Answer(
            "What is R0 per generation?",
            figure=words.r0(r0),
            sentence=f"r0 = {r0:.6g}, with people and mosquitoes as a generation each.",
        ),
        Answer(
            "What is R0 per cycle?",
            figure=words.r0(r0_cycle),
            sentence=f"r0_cycle = {r0_cycle:.6g}, from person to person.",
        ),
    ]
    return [paragraph(NO_DATA), key_figures(answers), paragraph(outcome)]


def lead(analysis: Analysis) -> list[Block]:
    """The page's opening: R0, and what happens in the end."""
    declared = analysis.model.declaration
    source = f"Source: {declared.reference.rstrip('.')}. " if declared.reference else ""
    blocks = first_screen(analysis.r0, analysis.r0_cycle, findings.outcome(analysis))
    if source or declared.notes:
        blocks.append(paragraph(source + declared.notes))
    return blocks


def outline(analysis: Analysis, run: pd.DataFrame, assets: Assets) -> list[Block]:
    """What the model is, for its own page and for a place's."""
    return [structure.diagram_block(analysis.model, assets)]


def fitted_form(analysis: Analysis) -> list[Block]:
    """What a place's page adds to the outline."""
    return structure.fitted_equations(analysis.model)


def sections(
    analysis: Analysis,
    critical: list[CriticalValue],
    run: pd.DataFrame,
    opening: list[Block],
    assets: Assets,
) -> list[Section]:
    """The rest of the page. `run` is a simulation, and `opening` is from `outline`."""
    model = analysis.model
    parameters = structure.parameter_table(model, analysis.parameters, assets)
    equations = structure.published_equations(model)
    return [
        Section("The model", [*opening, *equations, parameters], key="model"),
        Section("R0", _r0(analysis, assets), key="r0"),
        critical_section(analysis.elasticities, critical, assets),
        Section("Equilibria and their stability", _equilibria(analysis, assets), key="equilibria"),
        Section("Bifurcation at R0 = 1", _bifurcation(analysis, assets), key="bifurcation"),
        Section("Global behaviour", _behaviour(analysis, run, assets), key="global_behaviour"),
    ]


def _r0(analysis: Analysis, assets: Assets) -> list[Block]:
    rows = [("As given", analysis.r0, analysis.r0_cycle)]
    uncontrolled = analysis.r0_without_control
    if uncontrolled is not None:
        changes = analysis.model.declaration.without_control.items()
        settings = ", ".join(f"{name} = {value:g}" for name, value in changes)
        rows.append((f"Without control ({settings})", uncontrolled, uncontrolled**2))
    table = pd.DataFrame(
        [(name, f"{r0:.7g}", f"{cycle:.7g}") for name, r0, cycle in rows],
        columns=["Model", "r0", "r0_cycle"],
    )
    blocks = [
        *structure.r0_formula(analysis.model, fitted=False),
        assets.table("r0", table, "R0 in both conventions. They cross 1 together."),
    ]
    elasticities = analysis.elasticities
    if elasticities:
        parameters = analysis.model.parameters
        top = max(elasticities, key=lambda name: abs(elasticities[name]))
        leader = f"the {in_words(top, parameters)}"
        caption = (
            "Elasticities of r0; those of r0_cycle are twice as large. Bars to the right raise "
            f"R0. None is longer than that of {leader}, where 1% more changes r0 by "
            f"{elasticities[top]:+.2f}%."
        )
        alt = f"Bar chart of the elasticity of r0 to each parameter, led by {leader}."
        figure = figures.elasticity_figure(
            {as_label(name, parameters): value for name, value in elasticities.items()}
        )
        blocks.append(assets.figure("elasticities", figure, caption, alt))
    return blocks


def critical_section(
    elasticities: dict[str, float], critical: list[CriticalValue], assets: Assets
) -> Section:
    """The table of values at which R0 is 1."""
    rows = []
    for search in critical:
        crossings = ", ".join(f"{value:.6g}" for value in search.crossings)
        if not crossings:
            crossings = f"none from 0 to {search.searched_to:.2g}"
        elasticity = elasticities.get(search.parameter)
        rows.append((search.parameter, f"{search.current:.6g}", crossings, elasticity))
    table = pd.DataFrame(rows, columns=["Parameter", "Now", "R0 is 1 at", "Elasticity of r0"])
    caption = (
        "The value of each parameter that brings R0 to 1 while the others stay as they are. "
        "A value that exists in the equations may be out of reach in practice."
    )
    blocks = [assets.table("critical_values", table, caption)]
    return Section("Critical values", blocks, key="critical_values")


def _equilibria(analysis: Analysis, assets: Assets) -> list[Block]:
    columns = {}
    for n, equilibrium in enumerate(analysis.equilibria, 1):
        name = f"{n}: {findings.label(equilibrium)}"
        quantities = equilibrium.state | equilibrium.outputs
        columns[name] = {key: f"{value:,.7g}" for key, value in quantities.items()}
    states = pd.DataFrame(columns).reset_index(names="Quantity")
    blocks = [
        paragraph(
            "An equilibrium is a state that does not change. It is stable when small "
            "disturbances fade: every eigenvalue then has a negative real part, and every "
            "Routh-Hurwitz determinant is positive. The two tests are computed separately."
        ),
        assets.table("equilibria", states, "Every feasible equilibrium that was found."),
    ]
    for n, equilibrium in enumerate(analysis.equilibria, 1):
        blocks += _stability(n, equilibrium, assets)
    return blocks


def _stability(number: int, equilibrium: Equilibrium, assets: Assets) -> list[Block]:
    eigenvalues = [text.replace("-", "−") for text in findings.eigenvalues(equilibrium)]
    table = pd.DataFrame(
        {
            "Order": range(1, len(eigenvalues) + 1),
            "Eigenvalue (per day)": eigenvalues,
            "Polynomial coefficient": equilibrium.characteristic_polynomial[1:],
            "Routh-Hurwitz determinant": equilibrium.hurwitz_determinants,
        }
    )
    largest_real_part, _ = equilibrium.eigenvalues[0]
    caption = (
        f"The largest real part is {largest_real_part:.3g} a day, and the determinants "
        f"are {findings.hurwitz_signs(equilibrium)}."
    )
    name = f"{number}: {findings.label(equilibrium)}"
    title = f"Equilibrium {name}, {findings.stability(equilibrium)}"
    return [heading(title), assets.table(f"stability_{number}", table, caption)]


def _bifurcation(analysis: Analysis, assets: Assets) -> list[Block]:
    blocks = [paragraph(findings.bifurcation(analysis))]
    branch = analysis.bifurcation
    if branch and branch.r0:
        caption = "Prevalence at equilibrium against r0. " + (
            "No endemic equilibrium lies to the left of r0 = 1 on this curve."
            if min(branch.r0) > 1 - 1e-8
            else "The curve reaches to the left of r0 = 1, where the outcome depends on the start."
        )
        alt = f"Bifurcation diagram, {branch.direction}, with r0 = {analysis.r0:.3g} marked."
        figure = figures.bifurcation_figure(analysis, branch)
        scaling = [
            "Here a and b are the theorem's names, not the model's parameters. They are per day, "
            "with the right null vector scaled to one unit of prevalence.",
            "The bifurcation parameter is the logarithm of transmission to humans.",
        ]
        blocks += [assets.figure("bifurcation", figure, caption, alt), bullets(scaling)]
    return blocks


def _behaviour(analysis: Analysis, run: pd.DataFrame, assets: Assets) -> list[Block]:
    declared = analysis.model.declaration
    unit = "number" if declared.units == "counts" else "share"
    panels = {f"People ({unit})": declared.humans, f"Mosquitoes ({unit})": declared.mosquitoes}
    first = run.iloc[0]
    last = run.iloc[-1]
    caption = (
        "One run, from the model file's own start. The infectious share of people goes from "
        f"{100 * first['prevalence']:.3g}% to {100 * last['prevalence']:.3g}% "
        f"in {last['day']:.0f} days."
    )
    alt = "Line charts of every human and mosquito compartment over time."
    return [
        paragraph(findings.global_check(analysis)),
        assets.figure("trajectory", figures.hosts_figure(run, panels), caption, alt),
    ]
