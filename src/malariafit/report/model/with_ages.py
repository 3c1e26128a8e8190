"""The page of the age-structured model as published."""

import pandas as pd
from matplotlib.figure import Figure

from malariafit.analyse.dynamics.griffin import GriffinAnalysis, Profiles
from malariafit.analyse.dynamics.r0 import CriticalValue
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, paragraph
from malariafit.report.model import pages
from malariafit.report.style import new_figure, plain_numbers

_STATES = [
    ("S", "susceptible", "T, D or A, on infection"),
    ("T", "ill and treated", "P"),
    ("D", "ill and untreated", "A"),
    ("A", "infected, with no symptoms", "U, or T or D if a new infection makes them ill"),
    ("U", "infected, below microscopy's limit", "S, or T, D or A on a new infection"),
    ("P", "protected by the drug", "S"),
]


def _by_age(profiles: Profiles) -> Figure:
    figure, panels = new_figure(1, 2, height=2.9, sharex=True)
    titles = {"microscopy": "Infected, by microscopy", "incidence": "Episodes per person a year"}
    shown = slice(5, None, 5)  # 1, 10 and 100 bites a year
    for axes, (measure, title) in zip(panels, titles.items(), strict=True):
        for eir, curve in zip(profiles.eir[shown], profiles.by_age[measure].T[shown], strict=True):
            axes.plot(profiles.ages, curve, label=f"{eir:.3g} infectious bites a year")
        axes.set(xscale="log", xlim=(0.2, 60), ylim=(0, None), xlabel="Age (years)", ylabel=title)
        plain_numbers(axes.xaxis)
    plain_numbers(panels[0].yaxis, percent=True)
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=3, fontsize=8)
    return figure


def _by_bites(profiles: Profiles) -> Figure:
    figure, panels = new_figure(1, 3, height=2.5, sharex=True)
    titles = {
        "microscopy_2_10": "Infected at ages 2 to 10",
        "incidence_all": "Episodes per person a year",
        "r0_cycle": "R0 per cycle",
    }
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        axes.semilogx(profiles.eir, profiles.outputs[name])
        axes.set(ylim=(0, None), title=title)
        plain_numbers(axes.xaxis)
    plain_numbers(panels[0].yaxis, percent=True)
    figure.supxlabel("Infectious bites a year on an adult (EIR)", fontsize=10)
    return figure


def outline(analysis: GriffinAnalysis, profiles: Profiles, assets: Assets) -> list[Block]:
    """What the model is, for its own page and for a place's."""
    text = (
        "People are held by age, and by how much they are bitten. Bites and infections build three "
        "immunities: against infection, against illness, and against a high density of parasites. "
        "Infants have a fourth from their mothers. Mosquitoes are susceptible, incubating or "
        "infectious."
    )
    states = pd.DataFrame(_STATES, columns=["State", "Who", "Leaves for"])
    caption = "At rest under three rates of bites. With more, illness moves to the youngest."
    alt = "Line charts of prevalence and of clinical incidence against age."
    return [
        paragraph(text),
        assets.table("states", states, "The states that a person can be in."),
        assets.figure("by_age", _by_age(profiles), caption, alt),
    ]


def fitted_form(analysis: GriffinAnalysis) -> list[Block]:
    """A place's page adds nothing to the outline."""
    return []


def lead(analysis: GriffinAnalysis) -> list[Block]:
    """The page's opening."""
    outputs = analysis.equilibria[-1].outputs
    settled = (
        f"Under {analysis.parameters['eir']:g} infectious bites a year, microscopy finds "
        f"{words.percent(outputs['microscopy_2_10'])} of children aged 2 to 10 infected, and there "
        f"are {words.rounded(outputs['incidence_all'])} episodes per person a year."
    )
    return [
        *pages.first_screen(analysis.r0, analysis.r0_cycle, settled),
        paragraph(f"Source: {analysis.model.reference}."),
    ]


def sections(
    analysis: GriffinAnalysis,
    critical: list[CriticalValue],
    profiles: Profiles,
    opening: list[Block],
    assets: Assets,
) -> list[Section]:
    """The rest of the page. `opening` is from `outline`."""
    parameters = pd.DataFrame(
        [
            (name, entry.meaning, f"{analysis.parameters[name]:.6g}", entry.unit)
            for name, entry in analysis.model.file.parameters.items()
        ],
        columns=["Parameter", "Meaning", "Value", "Unit"],
    )
    caption = (
        "At rest under each rate of bites. Immunity makes episodes level off, which is why case "
        "counts say little about high transmission."
    )
    alt = "Line charts of prevalence, incidence and R0 against the rate of infectious bites."
    table = assets.table("parameters", parameters, "The values used.")
    chart = assets.figure("by_bites", _by_bites(profiles), caption, alt)
    return [
        Section("The model", [*opening, table], key="model"),
        Section("Equilibria", [chart], key="equilibria"),
        pages.critical_section(analysis.elasticities, critical, assets),
    ]
