"""The page that sets the papers' printed figures beside the values computed now."""

from dataclasses import astuple

import pandas as pd

from malariafit.analyse.reproduction.comparison import PrintedFigure
from malariafit.analyse.reproduction.nets import Sweep
from malariafit.analyse.reproduction.thesis import REDUCED_START, Thesis
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, links, paragraph
from malariafit.report.model.figures import hosts_figure, shares_figure

DAYS_SHOWN = 300
LEAD = (
    "Two of the papers behind the built-in models print parameter values and results. Here each "
    "result is computed again from the paper's own equations and values. The other papers give "
    "no values, so there is nothing of theirs to compare."
)


def why_not_below_one(thesis: Thesis) -> Block:
    """Why the thesis's R0 cannot describe its own data."""
    first, second = thesis.yearly_cases
    return paragraph(
        f"Oppong Ankomah (2012), whose model this project builds on, reports r0 = "
        f"{thesis.published.r0:.2f} for Greater Accra, and the thesis's equations and values do "
        "give that figure. It cannot describe a region that has many cases year after year, "
        f"because it means that malaria dies out: the thesis's own run has {first:,.0f} new cases "
        f"in its first year and {second:,.0f} in its second. The cause is a matter of units. Two "
        "birth rates per head were entered as births a day, which leaves "
        f"{thesis.implied_density:.2f} mosquitoes a person in the formula for R0, although the "
        f"thesis starts from {thesis.mosquitoes / thesis.people:.2f}. At its own starting density "
        f"the same model gives r0 = {thesis.at_stated_density.r0:.2f}, and malaria persists."
    )


def main_section(thesis: Thesis, page: str) -> Section:
    """That explanation for a place's page, with a link to `page`."""
    more = links([("Every published figure beside the value computed now", page)])
    title = f"Why the thesis's R0 of {thesis.published.r0:.2f} cannot describe these data"
    return Section(title, [why_not_below_one(thesis), more], key="thesis_r0")


def thesis_sections(thesis: Thesis, compared: list[PrintedFigure], assets: Assets) -> list[Section]:
    """The thesis's figures and simulations, computed again."""
    table = _table("thesis", compared, "Oppong Ankomah (2012), the model seirs_sei.", assets)
    return [
        Section("The thesis's figures", [why_not_below_one(thesis), table], key="thesis_figures"),
        Section(
            "The thesis's four simulations", _simulations(thesis, assets), key="thesis_simulations"
        ),
    ]


def nets_sections(
    compared: list[PrintedFigure], sweeps: list[Sweep], assets: Assets
) -> list[Section]:
    """The paper's figures and sweeps, computed again."""
    table = _table("nets", compared, "Gweryina and Kimbir (2020), the model itn_relapse.", assets)
    note = paragraph(
        "The paper varies relapse, recovery and net uptake. Each sweep here begins at the paper's "
        "value. The larger values and the starting state are this project's choices, so the "
        "curves are not copies of the paper's."
    )
    charts = [_sweep(sweep, assets) for sweep in sweeps]
    return [
        Section("The net paper's figures", [table], key="nets_figures"),
        Section("The net paper's three sweeps", [note, *charts], key="nets_sweeps"),
    ]


def _table(name: str, compared: list[PrintedFigure], caption: str, assets: Assets) -> Block:
    columns = ["Quantity", "Printed", "Computed now", "Why they differ"]
    return assets.table(name, pd.DataFrame(map(astuple, compared), columns=columns), caption)


def _simulations(thesis: Thesis, assets: Assets) -> list[Block]:
    declared = thesis.published.model.declaration
    run = thesis.run.iloc[: DAYS_SHOWN + 1]
    reduced = thesis.reduced_run.iloc[: DAYS_SHOWN + 1]
    mosquitoes = {"Mosquitoes (number)": declared.mosquitoes}
    shares = {"infected or immune": run["infected_or_immune"], "infectious": run["prevalence"]}
    start = ", ".join(f"{name} = {value:,.0f}" for name, value in REDUCED_START.items())
    return [
        assets.figure(
            "thesis_humans",
            hosts_figure(run, {"People (number)": declared.humans}),
            f"Humans. After one wave of infection, {run['I'].iloc[-1]:,.0f} people are infectious "
            f"on day {DAYS_SHOWN}, against {run['I'].iloc[0]:,.0f} at the start.",
            "Line chart of the four human compartments over time.",
        ),
        assets.figure(
            "thesis_mosquitoes",
            hosts_figure(run, mosquitoes),
            f"Mosquitoes. Almost none are born, so their number falls from "
            f"{thesis.mosquitoes:,.0f} towards {thesis.final_mosquitoes:.3f}.",
            "Line chart of the three mosquito compartments, all falling towards zero.",
        ),
        assets.figure(
            "thesis_prevalence",
            shares_figure(run["day"], shares, "Share of people (%)", log=False),
            "Prevalence. The thesis counts everyone infected or immune, which peaks at "
            f"{run['infected_or_immune'].max():.0%} on day {run['infected_or_immune'].idxmax()}. "
            "The infectious share, which this project calls prevalence, is the lower curve.",
            "Line chart of two measures of prevalence over time.",
        ),
        assets.figure(
            "thesis_reduced_mosquitoes",
            hosts_figure(reduced, mosquitoes),
            f"Mosquitoes from the reduced start, {start}. They die out in the same way: the "
            "start does not change where the run ends.",
            "Line chart of the mosquito compartments from a smaller start, falling towards zero.",
        ),
    ]


def _sweep(sweep: Sweep, assets: Assets) -> Block:
    curves = {
        f"{value:.3g} a day (r0_cycle {r0:.5g})": run["prevalence"]
        for value, r0, run in zip(sweep.values, sweep.r0_cycle, sweep.runs, strict=True)
    }
    first = _percent(sweep.runs[0]["prevalence"].iloc[-1])
    last = _percent(sweep.runs[-1]["prevalence"].iloc[-1])
    days = sweep.runs[0]["day"]
    caption = (
        f"Raising the {sweep.meaning} from {sweep.values[0]:.3g} to {sweep.values[-1]:.3g} a day "
        f"takes r0_cycle from {sweep.r0_cycle[0]:.5g} to {sweep.r0_cycle[-1]:.5g}, and prevalence "
        f"on day {days.iloc[-1]} from {first} to {last}."
    )
    figure = shares_figure(days, curves, "People infectious (%, log scale)", log=True)
    alt = f"Line chart of prevalence over time for {len(curves)} values of the {sweep.meaning}."
    return assets.figure(f"sweep_{sweep.parameter}", figure, caption, alt)


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%" if share >= 1e-6 else "under 0.0001%"
