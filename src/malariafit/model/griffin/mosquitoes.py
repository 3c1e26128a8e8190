"""Mosquitoes at rest, R0, and people and mosquitoes run together. Numbers are per person."""

from collections.abc import Iterator

import numpy as np

from malariafit.arrays import Array
from malariafit.model.griffin import YEAR
from malariafit.model.griffin.population import Population
from malariafit.model.griffin.strata import FINE, Strata, Values, mean_biting


def _eir_per_mosquito(values: Values) -> Array:
    """Bites a year on an adult, from one infectious mosquito a person."""
    return YEAR * values["feeding_rate"] * values["human_share"] / mean_biting(values)


def _surviving(values: Values) -> Array:
    """The share of infected mosquitoes that live to be infectious."""
    return np.exp(-values["mosquito_death"] * values["sporogony"])


def at_rest(people: Population) -> dict[str, Array]:
    """[member]: the susceptible, incubating and infectious mosquitoes that keep up the EIR.

    With a force of infection L and a death rate mu, the share infected is L / (L + mu).
    """
    values, force = people.values, people.force_on_mosquitoes()
    infectious = people.eir / _eir_per_mosquito(values)
    infected = infectious / _surviving(values)
    susceptible = infected * values["mosquito_death"] / force
    return {"Sv": susceptible, "Ev": infected - infectious, "Iv": infectious}


def behind(people: Population, nodes: Array, eir: Array, force: Array) -> dict[str, Array]:
    """[node, member]: the mosquitoes that gave a run its `eir`, where people infected them with
    `force`. These are the equations of `daily`, solved backwards:

        Iv(t) ~ EIR(t + t_E)      s N(t) = (dIv/dt + mu Iv)(t + t_M)      Sv = N / L(t - t_G).

    Ev is taken to be at rest under the N of half a sporogony before. Bites that fall faster than
    mosquitoes die would need a negative N, and get a small one.
    """
    values, death = people.values, people.values["mosquito_death"]
    liver, sporogony = values["liver_delay"], values["sporogony"]

    def later(series: Array, days: Array) -> Array:
        position = np.interp(nodes[:, None] + days, nodes, np.arange(len(nodes)))
        row = np.minimum(position.astype(int), len(nodes) - 2)
        before, after = (np.log(np.take_along_axis(series, n, 0)) for n in (row, row + 1))
        return np.exp(before + (after - before) * (position - row))

    infectious = eir / _eir_per_mosquito(values)
    renewal = np.maximum(death + np.gradient(np.log(eir), nodes, axis=0), death / 50)
    infections = infectious * renewal / _surviving(values)
    return {
        "Sv": later(infections, liver + sporogony) / later(force, -values["gametocyte_delay"]),
        "Ev": later(infections, liver + sporogony / 2) * (1 - _surviving(values)) / death,
        "Iv": later(infectious, liver),
    }


def r0_cycle(strata: Strata, values: Values, density: Array) -> Array:
    """[member]: human cases per human case, where nobody is infected or immune.

    Let V_X be the infectious days still to come, weighted by biting, for one who enters state X in
    an age group. Each is (c_X psi + onward flows) / (exit + r + eta), taken from old to young. Then

        R0 = m alpha^2 exp(-mu t_M) / (mu omega^2) E[zeta^2] b_0
             sum_i pi_i psi_i (phi_0 f_T V_T + phi_0 (1 - f_T) V_D + (1 - phi_0) V_A).

    E[zeta^2] is always from the fine grid's ten classes: five would hold only 92% of it.
    """
    v, shares, biting = values, strata.shares(values), strata.biting_by_age(values)
    sick, treated = v["illness_max"], v["treated_share"]
    t = d = a = u = total = np.zeros_like(density)
    for share, psi, ageing in zip(shares[::-1], biting[::-1], strata.ageing[::-1], strict=True):
        leaving, ill = ageing + v["death_rate"], v["infectivity_ill"] * psi
        u = (v["infectivity_subpatent"] * psi + ageing * u) / (v["subpatent_exit"] + leaving)
        a = (ill + v["patent_exit"] * u + ageing * a) / (v["patent_exit"] + leaving)
        d = (ill + v["illness_exit"] * a + ageing * d) / (v["illness_exit"] + leaving)
        t = (v["infectivity_treated"] * psi + ageing * t) / (v["treated_exit"] + leaving)
        total = total + share * psi * (sick * (treated * t + (1 - treated) * d) + (1 - sick) * a)
    uneven = FINE.weights @ FINE.biting_by_class(v) ** 2
    vectors = density * (_eir_per_mosquito(v) / YEAR) ** 2 * _surviving(v) / v["mosquito_death"]
    return vectors * uneven * v["infection_max"] * total


def daily(people: Population, density: Array, days: int) -> Iterator[dict[str, Array]]:
    """Move people at rest on, a day at a time, with mosquitoes emerging at the rate that keeps up
    `density`. Gives the mosquitoes on each day from 0 to `days`, as `at_rest` does.

    With new infections N(t) = L(t - t_G) Sv(t), and s the share that survive sporogony,

        dSv/dt = mu m - N - mu Sv        dIv/dt = s N(t - t_M) - mu Iv
        dEv/dt = N - s N(t - t_M) - mu Ev,

    by the trapezoid rule. People meet the bites of t_E days before.
    """
    values, now = people.values, at_rest(people)
    death, members = values["mosquito_death"], np.arange(people.size)
    force, infections, infectious = past = np.empty((3, days + 1, people.size))
    past[:, 0] = (first := people.force_on_mosquitoes()), first * now["Sv"], now["Iv"]

    def delayed(series: Array, day: int, delay: str) -> Array:
        """A delay of under a day is taken as one, since the day itself is not yet known."""
        when = np.maximum(day - np.maximum(values[delay], 1), 0)
        before, after = (series[side(when).astype(int), members] for side in (np.floor, np.ceil))
        return before + (after - before) * (when % 1)

    yield now
    for day in range(1, days + 1):
        people.advance(1.0, _eir_per_mosquito(values) * delayed(infectious, day, "liver_delay"))
        force[day], biting = people.force_on_mosquitoes(), delayed(force, day, "gametocyte_delay")
        gains = now["Sv"] * (1 - death / 2) + death * density - infections[day - 1] / 2
        susceptible = gains / (1 + (death + biting) / 2)
        infections[day] = biting * susceptible
        ripe = (
            _surviving(values)
            * sum(delayed(infections, n, "sporogony") for n in (day - 1, day))
            / 2
        )
        inflows = {"Ev": infections[day - 1 : day + 1].mean(axis=0) - ripe, "Iv": ripe}
        now = {"Sv": susceptible} | {
            name: (now[name] * (1 - death / 2) + inflow) / (1 + death / 2)
            for name, inflow in inflows.items()
        }
        infectious[day] = now["Iv"]
        yield now
