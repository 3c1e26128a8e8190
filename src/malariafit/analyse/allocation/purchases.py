"""When a plan's measure is given in one place, and how much of it must be bought."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from malariafit.analyse.allocation.commodities import (
    DOSES_A_CHILD,
    NETS_A_PERSON,
    USE_AFTER_FULL_CAMPAIGN,
)
from malariafit.analyse.allocation.packages import PlanMeasure
from malariafit.analyse.scenarios.deployments import PlanCalendar, deployment_of
from malariafit.analyse.scenarios.in_place import ControlInPlace
from malariafit.analyse.scenarios.package import people_reached
from malariafit.arrays import Array
from malariafit.model.control import Deployment, Round
from malariafit.model.measures import Measure
from malariafit.model.products import CAMPAIGN_YEARS, Intervention
from malariafit.read.place import YEAR_DAYS, day_number

# In years: how long after the last round on record the plan's first can come. Vaccination has no
# rounds, and passes to the plan on its first day.
_WAITS: dict[Intervention, float] = {
    "bed_nets": CAMPAIGN_YEARS,
    "indoor_spraying": 8 / 12,
    "preventive_treatment": 1 / 24,
}
# A repeat campaign of nets with fewer years than this inside the plan is left to the next plan. It
# would bring all of its cost, and little of its effect.
LEAST_YEARS_OF_NETS = CAMPAIGN_YEARS / 2


@dataclass(frozen=True, eq=False)
class Purchase:
    """A measure as one place would have it. `times` are those of its rounds, in years after the
    data end. One that has no rounds has the middle of each month in which it runs."""

    measure: Measure
    times: Array

    @classmethod
    def of(cls, offered: PlanMeasure, control: ControlInPlace, calendar: PlanCalendar) -> Self:
        """It begins when the last round on record is due for renewal. Nets meet the resistance on
        record, and spraying keeps its month."""
        kind = offered.intervention
        years = control.planning.years
        start = offered.start_years
        for series in control.series:
            if series.intervention == kind and kind in _WAITS:
                start = max(start, series.on_record[-1].time + _WAITS[kind])
        named = offered.model_copy(update={"product": offered.product_key, "start_years": start})
        measure = control.completed(named)

        if kind == "bed_nets":
            due = np.arange(start, years, CAMPAIGN_YEARS)
            return cls(measure, due[(due == start) | (due <= years - LEAST_YEARS_OF_NETS)])
        if kind in ("indoor_spraying", "preventive_treatment"):
            first_round = calendar.first_round(measure)
            season = start % 1 if first_round is None else first_round
            months = np.arange(1 if kind == "indoor_spraying" else measure.rounds_used)
            due = (np.arange(-1, years)[:, None] + season + months / 12).ravel().round(9)
        else:
            due = (np.arange(12 * years) + 0.5) / 12
        return cls(measure, due[(round(start, 9) <= due) & (due < years)])

    def rounds(self) -> list[Round]:
        """Of nets or spraying."""
        measure = self.measure
        product = measure.product_used
        assert product
        return [Round(time, measure.coverage, product, measure.resistance) for time in self.times]

    def quantity(self, control: ControlInPlace, under_15: float) -> float:
        """Nets, people sprayed for, courses of chemoprevention or doses, over the whole plan."""
        measure = self.measure
        people = control.place.people(day_number(control.first_day) + YEAR_DAYS * self.times)
        reached = float(measure.coverage * people_reached(measure, under_15) * people.sum())
        if measure.intervention == "bed_nets":
            return reached / USE_AFTER_FULL_CAMPAIGN * NETS_A_PERSON
        if measure.intervention == "vaccination":
            return reached / 12 * DOSES_A_CHILD
        return reached

    def for_members(self, has_it: np.ndarray, calendar: PlanCalendar) -> Deployment:
        """Drugs, a vaccine or treatment, for the members of a batch that have it. Drugs and the
        vaccine go to every child: see `simulation`."""
        if self.measure.intervention == "faster_treatment":
            return deployment_of(self.measure, self.measure.coverage * has_it, calendar)
        return replace(deployment_of(self.measure, 1.0 * has_it, calendar), averaged=True)


def not_renewed(in_place: Sequence[Deployment], offered: Sequence[Measure]) -> list[Deployment]:
    """The control on record, with vaccination ended. The people who are followed apart, as having
    nets or spray, are made as many as the widest measure on offer will reach."""
    deployments = []
    for deployment in in_place:
        kind = deployment.intervention
        if deployment.dated and kind == "vaccination":
            deployment = replace(deployment, withdrawn=0.0)
        elif deployment.dated and kind in ("bed_nets", "indoor_spraying"):
            coverages = [each.coverage for each in offered if each.intervention == kind]
            widest = max([float(deployment.coverage), *coverages])
            deployment = replace(deployment, coverage=np.array(widest))
        deployments.append(deployment)
    return deployments


def with_rounds(
    deployments: Sequence[Deployment], rounds: Sequence[Round], kind: Intervention
) -> list[Deployment]:
    """New nets or spray go to the people of the campaigns on record, in place of what they had."""
    joined = list(deployments)
    if not rounds:
        return joined
    for n, deployment in enumerate(deployments):
        if deployment.dated and deployment.intervention == kind:
            joined[n] = replace(deployment, dated=(*deployment.dated, *rounds))
            return joined
    return [*joined, Deployment.of_rounds(kind, rounds)]
