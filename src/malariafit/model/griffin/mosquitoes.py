"""Mosquitoes at rest, R0, and people and mosquitoes run together. Numbers are per person."""

from collections.abc import Iterator

import numpy as np

from malariafit.arrays import Array
from malariafit.model.griffin import YEAR
from malariafit.model.griffin.population import Population
from malariafit.model.griffin.strata import FINE, Strata, Values, biting_rate, mean_biting

_DAYS_AHEAD = np.linspace(0, 60, 5)
_DELAYS = ("gametocyte_delay", "sporogony", "liver_delay")


def total(states: dict[str, Array]) -> Array:
    """m: the mosquitoes in all states together."""
    return np.sum(list(states.values()), axis=0)


def _eir_per_mosquito(values: Values) -> Array:
    """Bites a year on an adult, from one infectious mosquito a person, by (13)."""
    return YEAR * biting_rate(values) / mean_biting(values)


def _surviving(values: Values) -> Array:
    """s in (12): the share of infected mosquitoes that live to be infectious."""
    return np.exp(-values["mosquito_death"] * values["sporogony"])


def capacity(values: Values) -> Array:
    """The vectorial capacity of one mosquito a person, for adults: (alpha / omega)^2 s / mu."""
    return (_eir_per_mosquito(values) / YEAR) ** 2 * _surviving(values) / values["mosquito_death"]


def at_rest(people: Population) -> dict[str, Array]:
    """[member]: the susceptible, incubating and infectious mosquitoes that keep up the EIR.

    This is (14), in which the share infected is Lambda_M / (Lambda_M + mu).
    """
    values = people.values
    infectious = people.eir / _eir_per_mosquito(values)
    infected = infectious / _surviving(values)
    susceptible = infected * values["mosquito_death"] / people.force_on_mosquitoes()
    return {"Sv": susceptible, "Ev": infected - infectious, "Iv": infectious}


def _between(series: Array, position: Array) -> Array:
    """Positive values as [node, member], read at fractions of a node by their logarithms."""
    row = np.minimum(position.astype(int), len(series) - 2)
    before = np.take_along_axis(series, row, axis=0)
    after = np.take_along_axis(series, row + 1, axis=0)
    return before * (after / before) ** (position - row)


def behind(values: Values, nodes: Array, eir: Array, force: Array) -> dict[str, Array]:
    """[node, member]: the mosquitoes that gave a run its `eir`, where people infected them with
    `force`. These are (12) and (13), solved backwards:

        Iv(t) ~ E(t + t_E)      s N(t) = (dIv/dt + mu Iv)(t + t_M)      Sv = N / Lambda_M(t - t_G).

    Ev is taken to be at rest under the N of half a sporogony before. Bites that fall faster than
    mosquitoes die would need a negative N, and get a small one.
    """
    death = values["mosquito_death"]
    liver = values["liver_delay"]
    sporogony = values["sporogony"]
    # The last weeks need the bites that came after them. Those go on as they did a year before.
    year_before = np.interp(nodes[-1] - YEAR + _DAYS_AHEAD, nodes, np.arange(len(nodes)))
    ahead = _between(eir, year_before[:, None])
    eir = np.vstack([eir, ahead[1:] * eir[-1] / ahead[0]])
    extended = np.append(nodes, nodes[-1] + _DAYS_AHEAD[1:])

    def later(series: Array, days: Array) -> Array:
        position = np.interp(nodes[:, None] + days, extended, np.arange(len(extended)))
        return _between(series, position)

    infectious = eir / _eir_per_mosquito(values)
    renewal = np.maximum(death + np.gradient(np.log(eir), extended, axis=0), death / 50)
    infections = infectious * renewal / _surviving(values)
    return {
        "Sv": later(infections, liver + sporogony) / later(force, -values["gametocyte_delay"]),
        "Ev": later(infections, liver + sporogony / 2) * (1 - _surviving(values)) / death,
        "Iv": later(infectious, liver),
    }


def r0_by_age(strata: Strata, values: Values) -> Array:
    """[age, member]: each group's part of `r0_cycle`, at one mosquito a person.

    V_X is the infectious days still to come, weighted by biting, for one who enters state X in an
    age group. (15) gives each from old to young, and the parts are the terms of the sum in (16).
    The mean of zeta^2 is always from the fine grid's ten classes: five would hold only 92% of it.
    """
    phi_0, f_t = values["illness_max"], values["treated_share"]
    c_t, r_t = values["infectivity_treated"], values["treated_exit"]
    c_d, r_d = values["infectivity_ill"], values["illness_exit"]
    c_u, r_u = values["infectivity_subpatent"], values["subpatent_exit"]
    r_a = values["patent_exit"]
    shares = strata.shares(values)
    biting = strata.biting_by_age(values)

    v_t = v_d = v_a = v_u = np.zeros_like(phi_0)
    parts = []
    for share, psi, ageing in zip(shares[::-1], biting[::-1], strata.ageing[::-1], strict=True):
        leaving = ageing + values["death_rate"]
        patent = c_d * psi  # with no immunity, c_A = c_D
        v_u = (c_u * psi + ageing * v_u) / (r_u + leaving)
        v_a = (patent + r_a * v_u + ageing * v_a) / (r_a + leaving)
        v_d = (patent + r_d * v_a + ageing * v_d) / (r_d + leaving)
        v_t = (c_t * psi + ageing * v_t) / (r_t + leaving)
        parts.append(share * psi * (phi_0 * (f_t * v_t + (1 - f_t) * v_d) + (1 - phi_0) * v_a))
    mean_zeta_squared = FINE.weights @ FINE.biting_by_class(values) ** 2
    return capacity(values) * mean_zeta_squared * values["infection_max"] * np.array(parts[::-1])


def r0_cycle(strata: Strata, values: Values, density: Array) -> Array:
    """Human cases per human case, where nobody is infected or immune, in the shape of `density`."""
    return density * r0_by_age(strata, values).sum(axis=0)


class FreeMosquitoes:
    """A batch moved on in equal steps, by the trapezoid rule for (12). The delays read each
    series' past along straight lines between its steps."""

    def __init__(
        self, values: Values, days: float, steps: int, force: Array, past: dict[str, Array]
    ):
        """`force` and the states in `past` are [step, member], up to now. Before their first row
        they were steady. There is room for `steps` more, of `days` each."""
        self._values, self._days = values, days
        n_past, size = force.shape
        self._step = n_past - 1
        self._members = np.arange(size)
        # A delay of under a step is taken as one, since the step itself is not yet known.
        self._lags = {name: np.maximum(values[name] / days, 1) for name in _DELAYS}
        # Lambda_M, N and Iv, each as [step, member].
        self._force, self._infections, self._infectious = np.empty((3, n_past + steps, size))
        self._force[:n_past] = force
        self._infectious[:n_past] = past["Iv"]
        for step in range(n_past):
            delayed_force = self._delayed(self._force, step, "gametocyte_delay")
            self._infections[step] = past["Sv"][step] * delayed_force
        self.now = {name: series[-1] for name, series in past.items()}
        self._due = self._delayed(self._infections, self._step, "sporogony")

    def _delayed(self, series: Array, step: int, delay: str) -> Array:
        when = np.maximum(step - self._lags[delay], 0)
        earlier = when.astype(int)
        fraction = when - earlier
        size = len(when)
        positions = earlier * size + self._members
        before = series.take(positions)
        after = series.take(positions + size * (fraction > 0))
        return before + (after - before) * fraction

    def reaching_blood(self) -> Array:
        """Iv(t - t_E) in (13): the mosquitoes whose bites reach the blood now."""
        return self._delayed(self._infectious, self._step, "liver_delay")

    def feed(self, force: Array, steps: int = 1) -> None:
        """People now infect with `force`, which they came to evenly over the last `steps`."""
        first = self._step - steps
        shares = np.arange(1, steps + 1)[:, None] / steps
        self._force[first + 1 : self._step + 1] = (1 - shares) * self._force[first] + shares * force

    def advance(self, emerging: Array, death: Array) -> None:
        """Take a step, under its mean rates a day. People infect as they last did, until `feed`."""
        step = self._step + 1
        days, now, infections = self._days, self.now, self._infections
        self._force[step] = self._force[step - 1]
        delayed_force = self._delayed(self._force, step, "gametocyte_delay")
        # Half of the step's deaths are of those at its start, and half of those at its end.
        start_factor = 1 - death * days / 2
        end_factor = 1 + death * days / 2

        supply = now["Sv"] * start_factor + days * (emerging - infections[step - 1] / 2)
        susceptible = np.maximum(supply, 0) / (end_factor + delayed_force * days / 2)
        infections[step] = delayed_force * susceptible

        due_at_start = self._due
        self._due = self._delayed(infections, step, "sporogony")
        maturing = np.exp(-death * self._values["sporogony"]) * ((due_at_start + self._due) / 2)
        net_infected = (infections[step - 1] + infections[step]) / 2 - maturing
        self.now = {
            "Sv": susceptible,
            "Ev": np.maximum(now["Ev"] * start_factor + days * net_infected, 0) / end_factor,
            "Iv": np.maximum(now["Iv"] * start_factor + days * maturing, 0) / end_factor,
        }
        self._infectious[step] = self.now["Iv"]
        self._step = step


def daily(people: Population, density: Array, days: int) -> Iterator[dict[str, Array]]:
    """Move people at rest on, a day at a time, with mosquitoes emerging at the rate that keeps up
    `density`. Gives the mosquitoes on each day from 0 to `days`, as `at_rest` does."""
    values = people.values
    past = {name: number[None] for name, number in at_rest(people).items()}
    force = people.force_on_mosquitoes()[None]
    vectors = FreeMosquitoes(values, days=1.0, steps=days, force=force, past=past)
    death = values["mosquito_death"]
    yield vectors.now
    for _ in range(days):
        vectors.advance(emerging=death * density, death=death)
        people.advance(1.0, _eir_per_mosquito(values) * vectors.reaching_blood())
        vectors.feed(people.force_on_mosquitoes())
        yield vectors.now
