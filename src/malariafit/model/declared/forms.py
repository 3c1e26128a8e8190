"""The two ways in which a model's fitted equations are driven."""

from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from malariafit.model.declared.mosquitoes import EXPOSURE, Mosquitoes
from malariafit.model.declared.system import DENSITY, System, symbol
from malariafit.model.declared.threshold import disease_free

DRIVE, FORCING = sp.symbols("drive forcing")
# As the susceptible share falls to this and below, the infections asked for can no longer be had.
SCARCE = sp.Rational(1, 50)
# Errors die away near an equilibrium, and pile up while the states move: for longest when
# mosquitoes carry them back to people. So a step's error is weighted by the states' relative
# change over this many days. The figures are set by the accuracy reached on prior draws.
FORCED_MEMORY = 1800.0
FREE_MEMORY = 10000.0


@dataclass(frozen=True)
class Form:
    """Equations for a kernel. The input is `DRIVE`, from which `forcing` gives `FORCING`."""

    states: tuple[sp.Symbol, ...]
    remainders: dict[sp.Symbol, sp.Expr]
    integrands: list[sp.Expr]  # each state's derivative, then the flows of cases and of deaths
    forcing: sp.Expr
    memory: float
    # Once this is negative a member is far outside the prior, and no longer worth accurate steps.
    margin: sp.Expr | None = None


class Infectivity(NamedTuple):
    """Infections per person per day for each unit of exposure."""

    in_any_state: sp.Expr
    disease_free: sp.Expr


def integrands(system: System) -> list[sp.Expr]:
    """Each state's derivative, then the flows of cases and of deaths."""
    return [*system.rates, system.total("case"), system.total("malaria_death")]


def free(system: System) -> Form:
    """People and mosquitoes, driven by the mosquito density."""
    remainders = {x: value.xreplace({DENSITY: DRIVE}) for x, value in system.remainders.items()}
    rates = [rate.xreplace({DENSITY: FORCING}) for rate in integrands(system)]
    return Form(
        states=system.states,
        remainders=remainders,
        integrands=rates,
        forcing=DRIVE,
        memory=FREE_MEMORY,
    )


def infectivity(mosquitoes: Mosquitoes) -> Infectivity:
    """The slope of the infections of people by the exposure, where that is 0."""
    system = mosquitoes.system
    slope = mosquitoes.eliminated(system.human_infections).diff(EXPOSURE).subs(EXPOSURE, 0)
    return Infectivity(slope, system.closed(slope).xreplace(disease_free(system)))


def susceptible_share(mosquitoes: Mosquitoes) -> sp.Expr:
    """How readily people are infected, where 1 is a population that is free of disease."""
    per_exposure = infectivity(mosquitoes)
    return sp.factor(per_exposure.in_any_state / per_exposure.disease_free)


def relapses(mosquitoes: Mosquitoes) -> sp.Expr:
    """Cases a person a day that need no bite, in a model that counts others as they are bitten.

    It is 0 if cases are counted only later in an infection.
    """
    cases = mosquitoes.eliminated(mosquitoes.system.total("case"))
    return cases.subs(EXPOSURE, 0) if cases.has(EXPOSURE) else sp.Integer(0)


def case_delay(mosquitoes: Mosquitoes) -> sp.Expr:
    """The mean days in the compartment that infections enter, if its leavers are the cases."""
    system = mosquitoes.system
    flows = system.model.declaration.flows
    newly_infected = {flow.target for flow in flows if flow.infection}
    waiting = [flow.source for flow in flows if flow.case and flow.source in newly_infected]
    if not waiting or mosquitoes.eliminated(system.total("case")).has(EXPOSURE):
        return sp.Integer(0)
    stage = symbol(waiting[0] or "")
    leaving = -system.rates[system.states.index(stage)].diff(stage)
    return 1 / system.closed(leaving).xreplace(disease_free(system))


def _bounded_inverse(share: sp.Expr) -> sp.Expr:
    """1 / max(share, SCARCE), smoothly. It is within 0.2% of 1 / share above 0.1."""
    return (share**3 + SCARCE**3) / (share * (share**3 + SCARCE**3) + SCARCE**4)


def exposure(mosquitoes: Mosquitoes) -> sp.Expr:
    """The exposure under which infections and relapses come to `DRIVE` a person a day.

    That is (DRIVE - relapses) / (k s), with k the infectivity when none is ill and s the
    susceptible share, kept positive and finite. The equations are the model's own for any exposure,
    so this only decides which exposure a point of the fit stands for.
    """
    infections = DRIVE
    relapsing = relapses(mosquitoes)
    if relapsing != 0:
        share = 1 - relapsing / DRIVE
        infections *= (share + sp.sqrt(share**2 + SCARCE**2)) / 2
    per_susceptible = infections * _bounded_inverse(susceptible_share(mosquitoes))
    return per_susceptible / infectivity(mosquitoes).disease_free


def following(mosquitoes: Mosquitoes) -> Form:
    """People alone, driven by their rate of infection."""
    system = mosquitoes.system
    first, *humans = map(symbol, system.model.declaration.humans)
    *derivatives, cases, deaths = integrands(system)
    of_people = [*derivatives[: len(humans)], cases, deaths]
    rates = [mosquitoes.eliminated(rate).xreplace({EXPOSURE: FORCING}) for rate in of_people]
    return Form(
        states=tuple(humans),
        remainders={first: system.remainders[first]},
        integrands=rates,
        forcing=exposure(mosquitoes),
        memory=FORCED_MEMORY,
        margin=susceptible_share(mosquitoes) - 7 * SCARCE / 4,
    )
