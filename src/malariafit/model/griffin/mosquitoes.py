"""Mosquitoes at rest, R0, and people and mosquitoes run together. Numbers are per person."""

from collections.abc import Iterator

import numpy as np

from malariafit.arrays import Array
from malariafit.model.griffin import YEAR
from malariafit.model.griffin.population import Population
from malariafit.model.griffin.strata import FINE, Strata, Values, mean_biting

_AHEAD = np.linspace(0, 60, 5)  # days


def biting_rate(values: Values) -> Array:
    """Bites on people by one mosquito a day: alpha."""
    return values["feeding_rate"] * values["human_share"]


def _eir_per_mosquito(values: Values) -> Array:
    """Bites a year on an adult, from one infectious mosquito a person."""
    return YEAR * biting_rate(values) / mean_biting(values)


def _surviving(values: Values) -> Array:
    """The share of infected mosquitoes that live to be infectious."""
    return np.exp(-values["mosquito_death"] * values["sporogony"])


def capacity(values: Values) -> Array:
    """The vectorial capacity of one mosquito a person, for adults: (alpha / omega)^2 s / mu."""
    return (_eir_per_mosquito(values) / YEAR) ** 2 * _surviving(values) / values["mosquito_death"]


def at_rest(people: Population) -> dict[str, Array]:
    """[member]: the susceptible, incubating and infectious mosquitoes that keep up the EIR.

    With a force of infection L and a death rate mu, the share infected is L / (L + mu).
    """
    values, force = people.values, people.force_on_mosquitoes()
    infectious = people.eir / _eir_per_mosquito(values)
    infected = infectious / _surviving(values)
    susceptible = infected * values["mosquito_death"] / force
    return {"Sv": susceptible, "Ev": infected - infectious, "Iv": infectious}


def _between(series: Array, position: Array) -> Array:
    """Positive values as [node, member], read at fractions of a node by their logarithms."""
    row = np.minimum(position.astype(int), len(series) - 2)
    before, after = (np.take_along_axis(series, n, 0) for n in (row, row + 1))
    return before * (after / before) ** (position - row)


def behind(values: Values, nodes: Array, eir: Array, force: Array) -> dict[str, Array]:
    """[node, member]: the mosquitoes that gave a run its `eir`, where people infected them with
    `force`. These are the equations of `Mosquitoes`, solved backwards:

        Iv(t) ~ EIR(t + t_E)      s N(t) = (dIv/dt + mu Iv)(t + t_M)      Sv = N / L(t - t_G).

    Ev is taken to be at rest under the N of half a sporogony before. Bites that fall faster than
    mosquitoes die would need a negative N, and get a small one.
    """
    death, liver, sporogony = values["mosquito_death"], values["liver_delay"], values["sporogony"]
    # The last weeks need the bites that came after them. Those go on as they did a year before.
    before = np.interp(nodes[-1] - YEAR + _AHEAD, nodes, np.arange(len(nodes)))
    ahead = _between(eir, before[:, None])
    known, eir = (
        np.append(nodes, nodes[-1] + _AHEAD[1:]),
        np.vstack([eir, ahead[1:] * eir[-1] / ahead[0]]),
    )

    def later(series: Array, days: Array) -> Array:
        return _between(series, np.interp(nodes[:, None] + days, known, np.arange(len(known))))

    infectious = eir / _eir_per_mosquito(values)
    renewal = np.maximum(death + np.gradient(np.log(eir), known, axis=0), death / 50)
    infections = infectious * renewal / _surviving(values)
    return {
        "Sv": later(infections, liver + sporogony) / later(force, -values["gametocyte_delay"]),
        "Ev": later(infections, liver + sporogony / 2) * (1 - _surviving(values)) / death,
        "Iv": later(infectious, liver),
    }


def r0_by_age(strata: Strata, values: Values) -> Array:
    """[age, member]: each group's part of `r0_cycle`, at one mosquito a person.

    Let V_X be the infectious days still to come, weighted by biting, for one who enters state X in
    an age group. Each is (c_X psi + onward flows) / (exit + r + eta), taken from old to young. Then

        R0 = m alpha^2 exp(-mu t_M) / (mu omega^2) E[zeta^2] b_0
             sum_i pi_i psi_i (phi_0 f_T V_T + phi_0 (1 - f_T) V_D + (1 - phi_0) V_A).

    E[zeta^2] is always from the fine grid's ten classes: five would hold only 92% of it.
    """
    v, shares, biting = values, strata.shares(values), strata.biting_by_age(values)
    sick, treated = v["illness_max"], v["treated_share"]
    t = d = a = u = np.zeros_like(sick)
    parts = []
    for share, psi, ageing in zip(shares[::-1], biting[::-1], strata.ageing[::-1], strict=True):
        leaving, ill = ageing + v["death_rate"], v["infectivity_ill"] * psi
        u = (v["infectivity_subpatent"] * psi + ageing * u) / (v["subpatent_exit"] + leaving)
        a = (ill + v["patent_exit"] * u + ageing * a) / (v["patent_exit"] + leaving)
        d = (ill + v["illness_exit"] * a + ageing * d) / (v["illness_exit"] + leaving)
        t = (v["infectivity_treated"] * psi + ageing * t) / (v["treated_exit"] + leaving)
        parts.append(share * psi * (sick * (treated * t + (1 - treated) * d) + (1 - sick) * a))
    uneven = FINE.weights @ FINE.biting_by_class(v) ** 2
    return capacity(v) * uneven * v["infection_max"] * np.array(parts[::-1])


def r0_cycle(strata: Strata, values: Values, density: Array) -> Array:
    """Human cases per human case, where nobody is infected or immune, in the shape of `density`."""
    return density * r0_by_age(strata, values).sum(axis=0)


class FreeMosquitoes:
    """A batch moved on in equal steps. With emergence B, new infections N(t) = L(t - t_G) Sv(t),
    and s the share that survive sporogony,

        dSv/dt = B - N - mu Sv        dIv/dt = s N(t - t_M) - mu Iv
        dEv/dt = N - s N(t - t_M) - mu Ev,

    by the trapezoid rule. People meet the bites of t_E days before.
    """

    def __init__(
        self, values: Values, days: float, steps: int, force: Array, past: dict[str, Array]
    ):
        """`force` and the states in `past` are [step, member], up to now. Before their first row
        they were steady. There is room for `steps` more, of `days` each."""
        self._values, self._days, self._at = values, days, len(force) - 1
        self._series = np.empty((3, len(force) + steps, force.shape[1]))
        self._series[0, : len(force)], self._series[2, : len(force)] = force, past["Iv"]
        for step in range(len(force)):
            self._series[1, step] = past["Sv"][step] * self._delayed(0, step, "gametocyte_delay")
        self.now = {name: series[-1] for name, series in past.items()}

    def _delayed(self, row: int, step: int, delay: str) -> Array:
        """A delay of under a step is taken as one, since the step itself is not yet known."""
        when = np.maximum(step - np.maximum(self._values[delay] / self._days, 1), 0)
        first, members = when.astype(int), np.arange(len(when))
        before, after = (self._series[row, n, members] for n in (first, first + (when > first)))
        return before + (after - before) * (when - first)

    def felt(self, ahead: int) -> Array:
        """The infectious mosquitoes whose bites reach the blood now (0), or after a step (1)."""
        return self._delayed(2, self._at + ahead, "liver_delay")

    def advance(self, force: Array, emerging: Array, death: Array) -> None:
        """Take a step, under its mean rates a day. People infect with `force` at its end."""
        step, days, now, (forces, infections, infectious) = (
            self._at + 1,
            self._days,
            self.now,
            self._series,
        )
        forces[step], biting = force, self._delayed(0, step, "gametocyte_delay")
        kept, lost = 1 - death * days / 2, 1 + death * days / 2
        gains = now["Sv"] * kept + days * (emerging - infections[step - 1] / 2)
        susceptible = np.maximum(gains, 0) / (lost + biting * days / 2)
        infections[step] = biting * susceptible
        ripening = sum(self._delayed(1, n, "sporogony") for n in (step - 1, step)) / 2
        ripe = np.exp(-death * self._values["sporogony"]) * ripening
        inflows = {"Ev": infections[step - 1 : step + 1].mean(axis=0) - ripe, "Iv": ripe}
        self.now = {"Sv": susceptible} | {
            name: np.maximum(now[name] * kept + days * inflow, 0) / lost
            for name, inflow in inflows.items()
        }
        infectious[step], self._at = self.now["Iv"], step


def daily(people: Population, density: Array, days: int) -> Iterator[dict[str, Array]]:
    """Move people at rest on, a day at a time, with mosquitoes emerging at the rate that keeps up
    `density`. Gives the mosquitoes on each day from 0 to `days`, as `at_rest` does."""
    values, past = people.values, {name: n[None] for name, n in at_rest(people).items()}
    vectors = FreeMosquitoes(values, 1.0, days, people.force_on_mosquitoes()[None], past)
    death = values["mosquito_death"]
    yield vectors.now
    for _ in range(days):
        people.advance(1.0, _eir_per_mosquito(values) * vectors.felt(1))
        vectors.advance(people.force_on_mosquitoes(), death * density, death)
        yield vectors.now
