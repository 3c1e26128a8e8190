"""The years after the data, with people and mosquitoes run together, as `control.Outlook`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from malariafit.ages import EVERYONE, Band
from malariafit.arrays import Array
from malariafit.model.control import STEPS_A_MONTH, Deployment, Projected, Scores
from malariafit.model.griffin import YEAR, mosquitoes
from malariafit.model.griffin.control.programme import Programme, splits
from malariafit.model.griffin.control.retracing import emergence, retrace
from malariafit.model.griffin.control.stepping import STEP_DAYS, STEPS_A_YEAR, take_step, under
from malariafit.model.griffin.control.timing import STEP
from malariafit.model.griffin.kernels import rows
from malariafit.model.griffin.population import LEAST_EIR, Population
from malariafit.model.griffin.severity import AGES_WHEN_ILL
from malariafit.model.griffin.strata import WORKING, Values, mean_biting
from malariafit.model.illness import Illness
from malariafit.model.importation import imported_share

MOST_ARMS = 64
_REMEMBERED = 32  # steps of the mosquitoes' past, which is more than any delay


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
    # [step]: the EIR on the mean person at the bounds of a year's steps. Travellers meet it still.
    eir_elsewhere: Array
    imported_per_1000: float | None = None

    @classmethod
    def after(
        cls,
        values: Values,
        nodes: Array,
        eir: Array,
        seasonal: bool,
        in_place: Sequence[Deployment],
        scores: Scores,
        typical_years: int = 1,
    ) -> Self:
        """The fitted past is run again with people in arms, who on average get the fitted bites.
        The emergence that those bites need, against the control in place, is then recovered."""
        past = retrace(values, nodes, eir, in_place, scores, least_years=typical_years)
        eir_elsewhere = past.eir[-STEPS_A_YEAR - 1 :]
        if not seasonal:
            eir_elsewhere = np.broadcast_to(eir_elsewhere.mean(axis=0), eir_elsewhere.shape)
        return cls(
            people=past.people,
            members=np.arange(past.people.size),
            force=past.force[-_REMEMBERED:],
            past={name: series[-_REMEMBERED:] for name, series in past.vectors.items()},
            emerging=emergence(past, typical_years, seasonal),
            last_year=STEP_DAYS * past.episodes[-STEPS_A_YEAR:].sum(axis=0),
            all_scores=scores,
            eir_elsewhere=eir_elsewhere,
        )

    def take(self, members: np.ndarray) -> Self:
        return replace(
            self,
            members=self.members[members],
            force=self.force[:, members],
            past={name: series[:, members] for name, series in self.past.items()},
            emerging=self.emerging[:, members],
            last_year=self.last_year[members],
            eir_elsewhere=self.eir_elsewhere[:, members],
        )

    def importing(self, per_1000: float | None) -> Self:
        return replace(self, imported_per_1000=per_1000)

    def _imported_share(self, values: Values) -> Array:
        """[member]: of the fitted bites. Infections are counted as in people with no immunity."""
        bites = mean_biting(values) * self.eir_elsewhere.mean(axis=0)
        return imported_share(self.imported_per_1000, values["infection_max"] * bites)

    def _programme(
        self, measures: Sequence[Deployment], years: Array, step: float = STEP
    ) -> Programme:
        """A new measure that reaches nobody is left out, so that it changes nothing at all."""
        values = {name: value[self.members] for name, value in self.people.values.items()}
        acting = [m for m in measures if m.in_place or (np.any(m.coverage) and m.efficacy)]

        def scores(name: str) -> Array:
            return self.all_scores(name)[self.members]

        return Programme(acting, years, values, WORKING, scores, step)

    def obstacle(self, measures: Sequence[Deployment]) -> str:
        if 2 ** sum(map(splits, measures)) <= MOST_ARMS:
            return ""
        return f"it can combine only {MOST_ARMS.bit_length() - 1} nets, sprays, drugs and vaccines"

    def run(
        self, measures: Sequence[Deployment], years: int, bands: Sequence[Band], stride: int = 1
    ) -> Projected:
        """Mosquitoes go first in each step, as people take days to infect them."""
        steps = years * STEPS_A_YEAR
        bands = list(dict.fromkeys([EVERYONE, *bands]))
        first_steps = np.arange(0, steps, stride)
        programme = self._programme(measures, STEP * (first_steps + stride / 2), STEP * stride)
        people = self.people.divided(self.members, parts=programme.arms // self.people.arms)
        omega = mean_biting(people.values)
        imported = self._imported_share(people.values)
        vectors = mosquitoes.FreeMosquitoes(
            people.values, days=STEP_DAYS, steps=steps, force=self.force, past=self.past
        )
        n_measures = rows.MICROSCOPY + 1  # none of the later ones is needed
        monthly = np.zeros((12 * years, n_measures, len(bands), people.size))
        severe = np.zeros((12 * years, len(AGES_WHEN_ILL), people.size))
        treated = np.zeros((12 * years, people.size))
        share_of_month = stride / STEPS_A_MONTH
        for time, step in enumerate(first_steps.tolist()):
            now = programme.at(time)
            in_year = step % STEPS_A_YEAR
            infectious_before = vectors.reaching_blood()
            for emerging in self.emerging[in_year : in_year + stride]:
                vectors.advance(emerging=now.emerging * emerging, death=now.death)
            infectious = np.array([infectious_before, vectors.reaching_blood()])
            at_home = YEAR * now.biting / omega * infectious  # (13)
            # Nets and spray at home do not lower the mean of the bites that are taken elsewhere.
            elsewhere = self.eir_elsewhere[[in_year, in_year + stride]] / now.mean_bites
            eir = (1 - imported) * at_home + imported * elsewhere
            readings = take_step(people, now, np.maximum(eir, LEAST_EIR), bands, stride)
            force = now.biting / omega * readings.overall(rows.INFECTIOUS)[-1]  # (11)
            vectors.feed(force, steps=stride)
            month = step // STEPS_A_MONTH
            monthly[month] += share_of_month * readings.at_last_node()[:n_measures]
            if people.counts_severe:
                severe[month] += share_of_month * readings.severe()[-1]
                treated[month] += share_of_month * now.treated

        def by_band(series: Array) -> dict[Band, Array]:
            return dict(zip(bands, series.swapaxes(0, 1), strict=True))

        year_days = STEPS_A_YEAR * STEP_DAYS
        episodes = monthly[:, rows.EPISODES]
        everyone = bands.index(EVERYONE)
        incidental = people.values["other_fevers"] / YEAR * monthly[:, rows.INCIDENTAL, everyone]
        band_shares = people.inside(bands) @ people.shares
        clinical = by_band(year_days * episodes)
        illness = Illness(clinical, severe=year_days * severe, ages=AGES_WHEN_ILL, treated=treated)
        return Projected(
            episodes=clinical,
            confirmed=year_days * (episodes[:, everyone] + incidental),
            prevalence=by_band(monthly[:, rows.MICROSCOPY] / band_shares),
            illness=illness if people.counts_severe else None,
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
            capacity_ratio = mosquitoes.capacity(under(values, now)) / mosquitoes.capacity(values)
            per_mosquito = by_arm.sum(axis=0) * capacity_ratio
            r0_cycle.append(per_mosquito * now.emerging * mean_emergence / now.death)
        return np.sqrt(r0_cycle)
