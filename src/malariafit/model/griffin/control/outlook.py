"""The years after the data, with people and mosquitoes run together, as `control.Outlook`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.interpolate import CubicSpline

from malariafit.ages import EVERYONE, Band
from malariafit.arrays import Array
from malariafit.model.control import STEPS_A_MONTH, Deployment, Projected, Scores
from malariafit.model.griffin import YEAR, mosquitoes
from malariafit.model.griffin.control.effects import STEP
from malariafit.model.griffin.control.programme import Moment, Programme, splits
from malariafit.model.griffin.kernels import rows
from malariafit.model.griffin.population import LEAST_EIR, Population
from malariafit.model.griffin.readings import NodeReadings
from malariafit.model.griffin.strata import WORKING, Values, mean_biting

STEPS_A_YEAR = round(1 / STEP)
STEP_DAYS = STEP * 365.25
# Drugs and vaccines that were in place act on this many of the data's last years.
RETRACED_YEARS = 3
MOST_ARMS = 64
_REMEMBERED = 32  # steps of the mosquitoes' past, which is more than any delay


def _step(people: Population, now: Moment, eir: Array, bands: Sequence[Band] = ()) -> NodeReadings:
    """One step, from `eir[0]` to `eir[1]`."""
    people.protect(now.exposure, shields=now.shields, treated=now.treated)
    if now.cures is not None:
        people.cure(now.cures)
    return people.run(np.array([STEP_DAYS]), eir, bands=bands, detailed=True, resume=True)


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
        end = nodes[-1]
        # The fine steps start at a node, and cover at least a year.
        first = min(
            int(np.searchsorted(nodes, end - RETRACED_YEARS * STEPS_A_YEAR * STEP_DAYS)),
            int(np.searchsorted(nodes, end - STEPS_A_YEAR * STEP_DAYS, side="right")) - 1,
        )
        steps = max(round((end - nodes[first]) / STEP_DAYS), STEPS_A_YEAR)
        days = end + STEP_DAYS * np.arange(-steps, 1)
        middles = STEP * (np.arange(-steps, 0) + 0.5)
        programme = Programme(in_place, middles, values, WORKING, scores)
        steady = programme.at(0)

        people = Population(WORKING, values, arms=programme.arms)
        people.protect(steady.exposure, shields=None, treated=steady.treated)
        bites = eir / steady.mean_bites
        people.run(np.diff(nodes[: first + 1]), bites[: first + 1])
        bites = np.exp(CubicSpline(nodes, np.log(bites), bc_type="natural")(days))
        readings = [_step(people, programme.at(n), bites[n : n + 2]) for n in range(steps)]
        episodes = [reading.in_band(rows.EPISODES)[-1] for reading in readings[-STEPS_A_YEAR:]]

        # Only the ends of steps are measured, so the first one's stands for its start too.
        infectious = [reading.overall(rows.INFECTIOUS)[-1] for reading in readings]
        force = steady.biting / mean_biting(values) * np.array([infectious[0], *infectious])
        past = mosquitoes.behind(_under(values, steady), days, bites, force)
        # The sum of (12) is dm/dt = B - mu m.
        density = mosquitoes.total(past)[-STEPS_A_YEAR - 1 :]
        deaths = steady.death * (density[1:] + density[:-1]) / 2
        emerging = np.diff(density, axis=0) / STEP_DAYS + deaths
        if not seasonal:
            emerging = np.broadcast_to(steady.death * density.mean(axis=0), emerging.shape)
        return cls(
            people=people,
            members=np.arange(people.size),
            force=force[-_REMEMBERED:],
            past={name: series[-_REMEMBERED:] for name, series in past.items()},
            emerging=np.maximum(emerging, 0),
            last_year=STEP_DAYS * np.sum(episodes, axis=0),
            all_scores=scores,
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

        def scores(name: str) -> Array:
            return self.all_scores(name)[self.members]

        return Programme(acting, years, values, WORKING, scores)

    def obstacle(self, measures: Sequence[Deployment]) -> str:
        if 2 ** sum(map(splits, measures)) <= MOST_ARMS:
            return ""
        return f"it can combine only {MOST_ARMS.bit_length() - 1} nets, sprays, drugs and vaccines"

    def run(self, measures: Sequence[Deployment], years: int, bands: Sequence[Band]) -> Projected:
        steps = years * STEPS_A_YEAR
        bands = list(dict.fromkeys([EVERYONE, *bands]))
        programme = self._programme(measures, STEP * (np.arange(steps) + 0.5))
        people = self.people.divided(self.members, parts=programme.arms // self.people.arms)
        omega = mean_biting(people.values)
        vectors = mosquitoes.FreeMosquitoes(
            people.values, days=STEP_DAYS, steps=steps, force=self.force, past=self.past
        )
        n_measures = rows.MICROSCOPY + 1  # none of the later ones is needed
        monthly = np.zeros((12 * years, n_measures, len(bands), people.size))
        for step in range(steps):
            now = programme.at(step)
            infectious = np.array([vectors.reaching_blood(steps_ahead) for steps_ahead in (0, 1)])
            eir = YEAR * now.biting / omega * infectious  # (13)
            readings = _step(people, now, np.maximum(eir, LEAST_EIR), bands)
            vectors.advance(
                force=now.biting / omega * readings.overall(rows.INFECTIOUS)[-1],  # (11)
                emerging=now.emerging * self.emerging[step % STEPS_A_YEAR],
                death=now.death,
            )
            monthly[step // STEPS_A_MONTH] += readings.at_last_node()[:n_measures] / STEPS_A_MONTH

        def by_band(series: Array) -> dict[Band, Array]:
            return dict(zip(bands, series.swapaxes(0, 1), strict=True))

        year_days = STEPS_A_YEAR * STEP_DAYS
        episodes = monthly[:, rows.EPISODES]
        everyone = bands.index(EVERYONE)
        incidental = people.values["other_fevers"] / YEAR * monthly[:, rows.INCIDENTAL, everyone]
        band_shares = people.inside(bands) @ people.shares
        return Projected(
            episodes=by_band(year_days * episodes),
            confirmed=year_days * (episodes[:, everyone] + incidental),
            prevalence=by_band(monthly[:, rows.MICROSCOPY] / band_shares),
        )

    def r0(self, measures: Sequence[Deployment], years: Array) -> Array:
        """Each arm adds to R0 per cycle its share, times its bites, times those that mosquitoes
        survive, times what its shields let through. That is linear in the share treated."""
        programme = self._programme(measures, years)
        values = programme.values
        mean_emergence = self.emerging.mean(axis=0)

        def r0_by_age(treated_share: float) -> Array:
            changed = {"treated_share": np.full(len(self.members), treated_share)}
            return mosquitoes.r0_by_age(WORKING, dict(values) | changed)

        none_treated = r0_by_age(0.0)
        all_treated = r0_by_age(1.0)
        r0_cycle = []
        for time in range(len(years)):
            now = programme.at(time)
            by_age = none_treated + now.treated * (all_treated - none_treated)
            if now.shields is not None:
                by_age = by_age * now.shields
            arms = now.exposure
            by_arm = arms.bites * arms.survived_bites * arms.share * by_age.sum(axis=-2)
            capacity_ratio = mosquitoes.capacity(_under(values, now)) / mosquitoes.capacity(values)
            per_mosquito = by_arm.sum(axis=0) * capacity_ratio
            r0_cycle.append(per_mosquito * now.emerging * mean_emergence / now.death)
        return np.sqrt(r0_cycle)
