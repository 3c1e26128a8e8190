"""The page of one model as published."""

import pandas as pd

from malariafit.analyse.dynamics import findings
from malariafit.analyse.dynamics.analysis import Analysis
from malariafit.analyse.dynamics.r0 import CriticalValue
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, answers, bullets, heading, paragraph
from malariafit.report.model import figures, structure

NO_DATA = (
    "This page analyses the model with the parameter values listed below. It uses no case data, so "
    "it says nothing about any real place."
)


def lead(analysis: Analysis) -> list[Block]:
    """The page's opening: R0, and what happens in the end."""
    declared = analysis.model.declaration
    source = f"Source: {declared.reference.rstrip('.')}. " if declared.reference else ""
    r0 = f"r0 = {analysis.r0:.6g}, and r0_cycle = {analysis.r0_cycle:.6g}."
    return [
        paragraph(NO_DATA),
        answers([("What is R0?", r0), ("What happens in the end?", findings.outcome(analysis))]),
        *([paragraph(source + declared.notes)] if source or declared.notes else []),
    ]


def sections(
    analysis: Analysis,
    critical: list[CriticalValue],
    run: pd.DataFrame,
    diagram: Block,
    assets: Assets,
) -> list[Section]:
    """The rest of the page. `run` is a simulation, and `diagram` the flow diagram."""
    model = analysis.model
    parameters = structure.parameter_table(model, analysis.parameters, assets)
    return [
        Section("The model", [diagram, *structure.published_equations(model), parameters]),
        Section("R0", _r0(analysis, assets)),
        Section("Critical values", critical_blocks(analysis.elasticities, critical, assets)),
        Section("Equilibria and their stability", _equilibria(analysis, assets)),
        Section("Bifurcation at R0 = 1", _bifurcation(analysis, assets)),
        Section("Global behaviour", _behaviour(analysis, run, assets)),
    ]


def _r0(analysis: Analysis, assets: Assets) -> list[Block]:
    rows = [("As given", analysis.r0, analysis.r0_cycle)]
    if (bare := analysis.r0_without_control) is not None:
        changes = analysis.model.declaration.without_control.items()
        settings = ", ".join(f"{name} = {value:g}" for name, value in changes)
        rows.append((f"Without control ({settings})", bare, bare**2))
    table = pd.DataFrame(
        [(name, f"{r0:.7g}", f"{cycle:.7g}") for name, r0, cycle in rows],
        columns=["Model", "r0", "r0_cycle"],
    )
    blocks = [
        *structure.r0_formula(analysis.model, fitted=False),
        assets.table("r0", table, "R0 in both conventions. They cross 1 together."),
    ]
    if elasticities := analysis.elasticities:
        top = max(elasticities, key=lambda name: abs(elasticities[name]))
        caption = (
            "Elasticities of r0; those of r0_cycle are twice as large. Bars to the right raise "
            f"R0. None is longer than that of {top}, where 1% more changes r0 by "
            f"{elasticities[top]:+.2f}%."
        )
        alt = f"Bar chart of the elasticity of r0 to each parameter, led by {top}."
        figure = figures.elasticity_figure(elasticities)
        blocks.append(assets.figure("elasticities", figure, caption, alt))
    return blocks


def critical_blocks(
    elasticities: dict[str, float], critical: list[CriticalValue], assets: Assets
) -> list[Block]:
    """The table of values at which R0 is 1."""
    rows = [
        (
            found.parameter,
            f"{found.current:.6g}",
            ", ".join(f"{value:.6g}" for value in found.crossings)
            or f"none from 0 to {found.searched_to:.2g}",
            elasticities.get(found.parameter),
        )
        for found in critical
    ]
    table = pd.DataFrame(rows, columns=["Parameter", "Now", "R0 is 1 at", "Elasticity of r0"])
    caption = (
        "The value of each parameter that brings R0 to 1 while the others stay as they are. "
        "A value that exists in the equations may be out of reach in practice."
    )
    return [assets.table("critical_values", table, caption)]


def _equilibria(analysis: Analysis, assets: Assets) -> list[Block]:
    found = analysis.equilibria
    names = [f"{n}: {findings.label(each)}" for n, each in enumerate(found, 1)]
    states = pd.DataFrame(
        {
            name: {key: f"{value:,.7g}" for key, value in (each.state | each.outputs).items()}
            for name, each in zip(names, found, strict=True)
        }
    ).reset_index(names="Quantity")
    blocks = [
        paragraph(
            "An equilibrium is a state that does not change. It is stable when small "
            "disturbances fade: every eigenvalue then has a negative real part, and every "
            "Routh-Hurwitz determinant is positive. The two tests are computed separately."
        ),
        assets.table("equilibria", states, "Every feasible equilibrium that was found."),
    ]
    for n, (name, each) in enumerate(zip(names, found, strict=True), 1):
        table = pd.DataFrame(
            {
                "Order": range(1, len(each.eigenvalues) + 1),
                "Eigenvalue (per day)": [x.replace("-", "−") for x in findings.eigenvalues(each)],
                "Polynomial coefficient": each.characteristic_polynomial[1:],
                "Routh-Hurwitz determinant": each.hurwitz_determinants,
            }
        )
        caption = (
            f"The largest real part is {each.eigenvalues[0][0]:.3g} a day, and the determinants "
            f"are {'' if each.hurwitz_positive else 'not '}all positive."
        )
        title = f"Equilibrium {name}, {'stable' if each.stable else 'not stable'}"
        blocks += [heading(title), assets.table(f"stability_{n}", table, caption)]
    return blocks


def _bifurcation(analysis: Analysis, assets: Assets) -> list[Block]:
    blocks = [paragraph(findings.bifurcation(analysis))]
    if (branch := analysis.bifurcation) and branch.r0:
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
    first, last = run.iloc[0], run.iloc[-1]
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
