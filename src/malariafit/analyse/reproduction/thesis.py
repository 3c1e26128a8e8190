"""Oppong Ankomah (2012): the thesis behind `seirs_sei`."""

from dataclasses import dataclass

import pandas as pd

from malariafit.analyse.dynamics.analysis import Analysis, analyse_model
from malariafit.analyse.dynamics.simulation import simulate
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
    declared, values = model.declaration, model.values()
    people, mosquitoes = (
        sum(compartment.start for compartment in host.values())
        for host in (declared.humans, declared.mosquitoes)
    )
    sustained = {
        "human_recruitment": people * values["human_death"],
        "mosquito_recruitment": mosquitoes * values["mosquito_death"],
    }
    published, run = analyse_model(model), simulate(model, RUN_DAYS)
    free = published.equilibria[0].state
    cases = values["human_incubation"] * run["E"].rolling(2).mean()
    return Thesis(
        published,
        analyse_model(model, sustained),
        run,
        simulate(model, RUN_DAYS, start=REDUCED_START),
        people,
        mosquitoes,
        free["U"] / free["S"],
        float(run[list(declared.mosquitoes)].iloc[-1].sum()),
        (float(cases[1:366].sum()), float(cases[366:731].sum())),
    )


def compare_thesis(thesis: Thesis) -> list[PrintedFigure]:
    """Each figure that the thesis prints, beside its value now."""
    published, values = thesis.published, thesis.published.parameters
    free, *endemic = published.equilibria
    real = [value for value, imaginary in free.eigenvalues if imaginary == 0]
    nearest = [min(real, key=lambda x: abs(x - printed)) for printed in (-0.178209, -0.012728)]
    pairs = ", ".join(f"{re:.5f} ± {im:.5f}i" for re, im in free.eigenvalues if im > 0)
    critical = published.critical_value("p_to_human").crossings[0]
    to_humans, to_mosquitoes = (
        values["biting_rate"] * values[name] for name in ("p_to_human", "p_to_mosquito")
    )
    first, day_100 = thesis.run.iloc[0], thesis.run.iloc[100]
    days_ill = 1 / (values["recovery"] + values["human_death"] + values["disease_death"])
    return [
        PrintedFigure(
            "r0",
            PRINTED_R0,
            f"{published.r0:.6f}",
            agreement(PRINTED_R0, published.r0, "They differ, for no known reason."),
        ),
        PrintedFigure(
            "Disease-free eigenvalues, per day",
            "−0.178209 and −0.012728",
            f"{nearest[0]:.6f} and {nearest[1]:.6f}, with a complex pair {pairs}".replace("-", "−"),
            "The differences come from rounding in the thesis.",
        ),
        PrintedFigure(
            "Long-run outcome",
            "Malaria can be wiped out",
            f"Day 100 has I = {day_100['I']:,.2f} and W = {day_100['W']:,.2f}. "
            f"By day {RUN_DAYS:,}, {thesis.final_mosquitoes:.3f} mosquitoes are left.",
            "Malaria ends because the mosquitoes do. Both recruitment figures are rates per head, "
            f"but the equations read them as totals: {values['mosquito_recruitment']:g} "
            "mosquitoes a day for the whole region.",
        ),
        PrintedFigure(
            "Mosquitoes per person",
            "16,356,000 for 2,906,000 people, or 5.63",
            f"Its R0 formula uses {thesis.implied_density:.2f}. "
            f"At {thesis.mosquitoes / thesis.people:.2f}, r0 = {thesis.at_stated_density.r0:.4f}.",
            "R0 is taken at the populations that recruitment sustains, not at the starting ones.",
        ),
        PrintedFigure(
            "Endemic equilibrium at r0 < 1",
            "Stable, with I* = 3e-8",
            f"{len(endemic) or 'None'} at these values; the bifurcation is "
            f"{published.bifurcation.direction if published.bifurcation else 'absent'}.",
            "The quadratic that the thesis solves for I* has an error.",
        ),
        PrintedFigure(
            "Critical chance of infection per bite, b",
            f"{PRINTED_CRITICAL_B}",
            f"{critical:.5f}",
            f"The printed value is {PRINTED_CRITICAL_B / critical:.1f} times as large: a slip of "
            "two decimal places, then rounding.",
        ),
        PrintedFigure(
            "Contact terms in equation 3.69",
            "0.344 and 0.0332",
            f"ab = {to_humans:.4g} and ac = {to_mosquitoes:.4g}",
            "The slip is in the text alone: the thesis's Matlab code has the right products.",
        ),
        PrintedFigure(
            "Unit of the time axes",
            "Years",
            "Days",
            "Every rate is per day, so the solver's time is in days.",
        ),
        PrintedFigure(
            "Infectious people at the start",
            f"{first['I']:,.0f}, a year's cases",
            f"That many cases a year keep {first['I'] / 365 * days_ill:,.0f} people infectious.",
            f"I counts those ill on one day. A case stays in it for {days_ill:.0f} days, "
            "not for a year.",
        ),
    ]
