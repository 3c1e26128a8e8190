"""Oppong Ankomah (2012): the thesis behind `seirs_sei`."""

from dataclasses import dataclass

import pandas as pd

from malariafit.analyse.dynamics.analysis import Analysis, analyse_declared
from malariafit.analyse.dynamics.simulation import simulate_declared
from malariafit.analyse.reproduction.comparison import PrintedFigure, agreement
from malariafit.model.catalogue import load_model

PRINTED_R0 = "0.6785"
PRINTED_CRITICAL_B = 14.1927
REDUCED_START = {"U": 537_500.0, "V": 21_880.0, "W": 262_800.0}
RUN_DAYS = 1000


@dataclass(frozen=True)
class Thesis:
    published: Analysis
    at_stated_density: Analysis  # with recruitment that sustains the thesis's own populations
    run: pd.DataFrame
    reduced_run: pd.DataFrame
    people: float
    mosquitoes: float
    implied_density: float
    final_mosquitoes: float
    yearly_cases: tuple[float, float]  # in the first two years of its run


def reproduce_thesis() -> Thesis:
    """Analyse and run the thesis's model with its own values."""
    model = load_model("seirs_sei")
    declared = model.declaration
    values = model.values()
    people = sum(compartment.start for compartment in declared.humans.values())
    mosquitoes = sum(compartment.start for compartment in declared.mosquitoes.values())
    sustained = {
        "human_recruitment": people * values["human_death"],
        "mosquito_recruitment": mosquitoes * values["mosquito_death"],
    }
    published = analyse_declared(model)
    run = simulate_declared(model, RUN_DAYS)
    free = published.equilibria[0].state
    cases = values["human_incubation"] * run["E"].rolling(2).mean()
    return Thesis(
        published=published,
        at_stated_density=analyse_declared(model, sustained),
        run=run,
        reduced_run=simulate_declared(model, RUN_DAYS, start=REDUCED_START),
        people=people,
        mosquitoes=mosquitoes,
        implied_density=free["U"] / free["S"],
        final_mosquitoes=float(run[list(declared.mosquitoes)].iloc[-1].sum()),
        yearly_cases=(float(cases[1:366].sum()), float(cases[366:731].sum())),
    )


def compare_thesis(thesis: Thesis) -> list[PrintedFigure]:
    """Each figure that the thesis prints, beside its value now."""
    published = thesis.published
    values = published.parameters
    free, *endemic = published.equilibria
    real = [value for value, imaginary in free.eigenvalues if imaginary == 0]
    nearest = [min(real, key=lambda x: abs(x - printed)) for printed in (-0.178209, -0.012728)]
    pairs = ", ".join(f"{re:.5f} ± {im:.5f}i" for re, im in free.eigenvalues if im > 0)
    eigenvalues = f"{nearest[0]:.6f} and {nearest[1]:.6f}, with a complex pair {pairs}"
    critical = published.critical_value("p_to_human").crossings[0]
    to_humans = values["biting_rate"] * values["p_to_human"]
    to_mosquitoes = values["biting_rate"] * values["p_to_mosquito"]
    first = thesis.run.iloc[0]
    day_100 = thesis.run.iloc[100]
    days_ill = 1 / (values["recovery"] + values["human_death"] + values["disease_death"])
    return [
        PrintedFigure(
            quantity="r0",
            printed=PRINTED_R0,
            computed=f"{published.r0:.6f}",
            cause=agreement(PRINTED_R0, published.r0, "They differ, for no known reason."),
        ),
        PrintedFigure(
            quantity="Disease-free eigenvalues, per day",
            printed="−0.178209 and −0.012728",
            computed=eigenvalues.replace("-", "−"),
            cause="The differences come from rounding in the thesis.",
        ),
        PrintedFigure(
            quantity="Long-run outcome",
            printed="Malaria can be wiped out",
            computed=f"Day 100 has I = {day_100['I']:,.2f} and W = {day_100['W']:,.2f}. "
            f"By day {RUN_DAYS:,}, {thesis.final_mosquitoes:.3f} mosquitoes are left.",
            cause="Malaria ends because the mosquitoes do. Both recruitment figures are rates per "
            f"head, but the equations read them as totals: {values['mosquito_recruitment']:g} "
            "mosquitoes a day for the whole region.",
        ),
        PrintedFigure(
            quantity="Mosquitoes per person",
            printed="16,356,000 for 2,906,000 people, or 5.63",
            computed=f"Its R0 formula uses {thesis.implied_density:.2f}. "
            f"At {thesis.mosquitoes / thesis.people:.2f}, r0 = {thesis.at_stated_density.r0:.4f}.",
            cause="R0 is taken at the populations that recruitment sustains, "
            "not at the starting ones.",
        ),
        PrintedFigure(
            quantity="Endemic equilibrium at r0 < 1",
            printed="Stable, with I* = 3e-8",
            computed=f"{len(endemic) or 'None'} at these values; the bifurcation is "
            f"{published.bifurcation.direction if published.bifurcation else 'absent'}.",
            cause="The quadratic that the thesis solves for I* has an error.",
        ),
        PrintedFigure(
            quantity="Critical chance of infection per bite, b",
            printed=f"{PRINTED_CRITICAL_B}",
            computed=f"{critical:.5f}",
            cause=f"The printed value is {PRINTED_CRITICAL_B / critical:.1f} times as large: "
            "a slip of two decimal places, then rounding.",
        ),
        PrintedFigure(
            quantity="Contact terms in equation 3.69",
            printed="0.344 and 0.0332",
            computed=f"ab = {to_humans:.4g} and ac = {to_mosquitoes:.4g}",
            cause="The slip is in the text alone: the thesis's Matlab code has the right products.",
        ),
        PrintedFigure(
            quantity="Unit of the time axes",
            printed="Years",
            computed="Days",
            cause="Every rate is per day, so the solver's time is in days.",
        ),
        PrintedFigure(
            quantity="Infectious people at the start",
            printed=f"{first['I']:,.0f}, a year's cases",
            computed=f"That many cases a year keep {first['I'] / 365 * days_ill:,.0f} "
            "people infectious.",
            cause=f"I counts those ill on one day. A case stays in it for {days_ill:.0f} days, "
            "not for a year.",
        ),
    ]
