"""The years after the data, with people and mosquitoes run together, as `control.Outlook`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.interpolate import CubicSpline

from malariafit.ages import EVERYONE, Band
from malariafit.arrays import Array
from malariafit.model.control import STEPS_A_MONTH, Deployment, Projected, Scores
from malariafit.model.griffin import YEAR, kernels, mosquitoes
from malariafit.model.griffin.control.effects import STEP
from malariafit.model.griffin.control.programme import Moment, Programme, splits
from malariafit.model.griffin.population import LEAST_EIR, Population, Record
from malariafit.model.griffin.strata import WORKING, Values, mean_biting

STEPS, DAYS = round(1 / STEP), STEP * 365.25  # in a year, and in a step
# Drugs and vaccines that were in place act on this many of the data's last years.
RETRACED_YEARS = 3
MOST_ARMS = 64
_REMEMBERED = 32  # steps of the mosquitoes' past, which is more than any delay


def _step(people: Population, now: Moment, eir: Array, bands: Sequence[Band] = ()) -> Record:
    """One step, from `eir[0]` to `eir[1]`."""
    people.protect(now.factors, now.shields, now.treated)
    if now.cures is not None:
        people.cure(now.cures)
    return people.run(np.array([DAYS]), eir, bands=bands, closely=True, resume=True)


def _under(values: Values, now: Moment) -> dict[str, Array]:
    """The parameters that give mosquitoes this moment's rates."""
    rates = {"feeding_rate": now.biting / values["human_share"], "mosquito_death": now.death}
    return dict(values) | rates


@dataclass(frozen=True, eq=False)
class GriffinOutlook:
    """The member is the last axis of every array."""

    people: Population
    members: np.ndarray  # which of `people` are in the batch
    force: Array  # [step]: on mosquitoes, lately
    past: dict[str, Array]  # [step]: mosquitoes in each state, lately
    emerging: Array  # [step]: per person a day, over a year
    last_year: Array
    all_scores: Scores

    @classmethod
    def after(
        cls,
        values: Values,
        nodes: Array,
        eir: Array,
        seasonal: bool,
        in_place: Sequence[Deployment],
        scores: Scores,
    ) -> Self:
        """The fitted past is run again with people in arms, who on average get the fitted bites.
        The emergence that those bites need, against the control in place, is then recovered."""
        first = int(np.searchsorted(nodes, nodes[-1] - RETRACED_YEARS * STEPS * DAYS))
        first = min(first, int(np.searchsorted(nodes, nodes[-1] - STEPS * DAYS, "right")) - 1)
        count = max(round((nodes[-1] - nodes[first]) / DAYS), STEPS)
        days = nodes[-1] + DAYS * np.arange(-count, 1)
        programme = Programme(
            in_place, STEP * (np.arange(-count, 0) + 0.5), values, WORKING, scores
        )
        people, steady = Population(WORKING, values, arms=programme.arms), programme.at(0)
        people.protect(steady.factors, None, steady.treated)
        bites = eir / steady.received
        people.run(np.diff(nodes[: first + 1]), bites[: first + 1])
        bites = np.exp(CubicSpline(nodes, np.log(bites), bc_type="natural")(days))
        records = [_step(people, programme.at(n), bites[n : n + 2]) for n in range(count)]

        infectious = np.array([each.whole(kernels.INFECTIOUS)[1] for each in records[:1] + records])
        force = steady.biting / mean_biting(values) * infectious
        past = mosquitoes.behind(_under(values, steady), days, bites, force)
        density = np.sum(list(past.values()), axis=0)[-STEPS - 1 :]
        emerging = np.diff(density, axis=0) / DAYS + steady.death * (density[1:] + density[:-1]) / 2
        if not seasonal:
            emerging = np.broadcast_to(steady.death * density.mean(axis=0), emerging.shape)
        return cls(
            people,
            np.arange(people.size),
            force[-_REMEMBERED:],
            {name: series[-_REMEMBERED:] for name, series in past.items()},
            np.maximum(emerging, 0),
            DAYS * np.sum([each.of(kernels.EPISODES)[1] for each in records[-STEPS:]], axis=0),
            scores,
        )

    def take(self, members: np.ndarray) -> Self:
        return replace(
            self,
            members=self.members[members],
            force=self.force[:, members],
            past={name: series[:, members] for name, series in self.past.items()},
            emerging=self.emerging[:, members],
            last_year=self.last_year[members],
        )

    def _programme(self, measures: Sequence[Deployment], years: Array) -> Programme:
        """A new measure that reaches nobody is left out, so that it changes nothing at all."""
        values = {name: value[self.members] for name, value in self.people.values.items()}
        acting = [m for m in measures if m.in_place or (np.any(m.coverage) and m.efficacy)]
        return Programme(acting, years, values, WORKING, lambda n: self.all_scores(n)[self.members])

    def obstacle(self, measures: Sequence[Deployment]) -> str:
        if 2 ** sum(map(splits, measures)) <= MOST_ARMS:
            return ""
        return f"it can combine only {MOST_ARMS.bit_length() - 1} nets, sprays, drugs and vaccines"

    def run(self, measures: Sequence[Deployment], years: int, bands: Sequence[Band]) -> Projected:
        steps, bands = years * STEPS, list(dict.fromkeys([EVERYONE, *bands]))
        programme = self._programme(measures, STEP * (np.arange(steps) + 0.5))
        people = self.people.divided(self.members, programme.arms // self.people.arms)
        values, omega = people.values, mean_biting(people.values)
        vectors = mosquitoes.FreeMosquitoes(values, DAYS, steps, self.force, self.past)
        totals = np.zeros((12 * years, kernels.MICROSCOPY + 1, len(bands), people.size))
        for step in range(steps):
            now = programme.at(step)
            eir = YEAR * now.biting / omega * np.array([vectors.felt(0), vectors.felt(1)])
            record = _step(people, now, np.maximum(eir, LEAST_EIR), bands)
            force = now.biting / omega * record.whole(kernels.INFECTIOUS)[1]
            vectors.advance(force, now.emerging * self.emerging[step % STEPS], now.death)
            totals[step // STEPS_A_MONTH] += record.latest()[: totals.shape[1]] / STEPS_A_MONTH
        episodes, incidental, infected = totals.swapaxes(0, 1)
        shares = people.inside(bands) @ people.shares
        return Projected(
            dict(zip(bands, STEPS * DAYS * episodes.swapaxes(0, 1), strict=True)),
            STEPS * DAYS * (episodes[:, 0] + values["other_fevers"] / YEAR * incidental[:, 0]),
            dict(zip(bands, (infected / shares).swapaxes(0, 1), strict=True)),
        )

    def r0(self, measures: Sequence[Deployment], years: Array) -> Array:
        """Each arm adds to R0 per cycle its share, times its bites, times those that mosquitoes
        survive, times what its shields let through. That is linear in the share treated."""
        programme, found = self._programme(measures, years), []
        values, usual = programme.values, self.emerging.mean(axis=0)
        none, every = (
            mosquitoes.r0_by_age(WORKING, dict(values) | {"treated_share": share + 0 * usual})
            for share in (0, 1)
        )
        for time in range(len(years)):
            now = programme.at(time)
            by_age = (none + now.treated * (every - none)) * (
                1 if now.shields is None else now.shields
            )
            people = (now.factors.prod(axis=1) * by_age.sum(axis=-2)).sum(axis=0)
            gain = mosquitoes.capacity(_under(values, now)) / mosquitoes.capacity(values)
            found.append(people * gain * now.emerging * usual / now.death)
        return np.sqrt(found)
