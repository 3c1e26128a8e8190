"""The control in place in one place, and how the baseline keeps it up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from malariafit.analyse.campaigns.question import LONGEST_GAP_DAYS, SAME_CAMPAIGN_DAYS
from malariafit.analyse.scenarios import recorded
from malariafit.analyse.scenarios.deployments import PlanCalendar
from malariafit.analyse.scenarios.recorded import Deployed, Recorded
from malariafit.analyse.scenarios.settings import PlanningSettings
from malariafit.model.control import Round
from malariafit.model.measures import Measure
from malariafit.model.products import CAMPAIGN_YEARS, PRODUCTS, Intervention
from malariafit.read.campaign import Campaign
from malariafit.read.place import YEAR_DAYS, Place

# With no campaign for this many years, a measure has stopped. Vaccination goes on once begun.
STOPPED_YEARS: dict[Intervention, float] = {"bed_nets": 2 * CAMPAIGN_YEARS, "vaccination": np.inf}
_YEARLY_STOPPED_YEARS = LONGEST_GAP_DAYS / YEAR_DAYS
# Rounds as close as this to the last are the same year's. Yearly ones can come three months early.
_SAME_YEAR = 8 / 12
# A round that was due within this many years of the end of the data is not yet late.
_SLIP = 1 / 24


@dataclass(frozen=True)
class CampaignSeries:
    """A place's campaigns of one intervention, up to the end of the plan."""

    intervention: Intervention
    campaigns: Sequence[Recorded]
    first_day: np.datetime64  # of the plan
    years: int

    @property
    def last(self) -> Recorded:
        """It can be after the data end."""
        return self.campaigns[-1]

    @property
    def is_dated(self) -> bool:
        """Whether the model takes it as rounds. The fit's own rates hold any other."""
        return self.intervention in PRODUCTS

    @property
    def is_kept_up(self) -> bool:
        """Whether it is in place, and so goes on in the baseline."""
        longest_gap = STOPPED_YEARS.get(self.intervention, _YEARLY_STOPPED_YEARS)
        return self.last.time(self.first_day) > -longest_gap

    @cached_property
    def on_record(self) -> list[Round]:
        """The campaigns' own rounds."""
        return recorded.rounds_of(self.campaigns, self.first_day)

    @property
    def is_overdue(self) -> bool:
        """Whether a renewal was due before the data ended."""
        return self.last.time(self.first_day) + self._cycle < -_SLIP

    @property
    def _cycle(self) -> float:
        return CAMPAIGN_YEARS if self.intervention == "bed_nets" else 1.0

    @cached_property
    def renewals(self) -> list[Round]:
        """The last campaign of nets every three years, or the last year's spraying or drugs on the
        same dates each year. Overdue nets or spray are given at once, and the nets' three years
        then run from that day. Drugs wait for their season."""
        if not self.is_kept_up or self.intervention == "vaccination":
            return []
        last = self.on_record[-1]
        first_shift = self._cycle
        if self.intervention == "bed_nets":
            since = last.time - SAME_CAMPAIGN_DAYS / YEAR_DAYS
            repeated = [each for each in self.on_record if each.time >= since]
            first_shift = max(first_shift, -repeated[0].time)
        else:
            since = last.time - _SAME_YEAR
            repeated = [r for r in self.on_record if r.time >= since and r.product == last.product]
        earliest = -_SLIP if self.intervention == "preventive_treatment" else -np.inf
        return [
            replace(each, time=max(each.time + shift, 0.0))
            for shift in np.arange(first_shift, self.years - since, self._cycle)
            for each in repeated
            if earliest < each.time + shift < self.years
        ]


@dataclass(frozen=True)
class ControlInPlace:
    """A place's campaigns, and `planning.in_place` for the interventions of which it had none."""

    place: Place
    campaigns: Sequence[Campaign]
    planning: PlanningSettings

    @property
    def first_day(self) -> np.datetime64:
        """That of the plan."""
        return self.place.cases.end[-1] + np.timedelta64(1, "D")

    @cached_property
    def series(self) -> list[CampaignSeries]:
        """One that has no rounds counts only once it has begun."""
        found = []
        kinds = recorded.by_intervention(self.campaigns, self.planning.in_place)
        for name, all_given in kinds.items():
            end = self.planning.years if name in PRODUCTS else 0
            if given := [each for each in all_given if each.time(self.first_day) < end]:
                found.append(CampaignSeries(name, given, self.first_day, self.planning.years))
        return found

    @property
    def stated(self) -> list[Measure]:
        """Those of `planning.in_place` that no campaign before the plan replaces."""
        begun = {s.intervention for s in self.series if s.campaigns[0].time(self.first_day) < 0}
        return [each for each in self.planning.in_place if each.intervention not in begun]

    @property
    def kinds(self) -> tuple[Intervention, ...]:
        """The interventions that can be withdrawn."""
        kept_up = [series.intervention for series in self.series if series.is_kept_up]
        return tuple(dict.fromkeys([*(each.intervention for each in self.stated), *kept_up]))

    @property
    def unsprayed_rate(self) -> float | None:
        """The most cases per 1,000 that were reported in a year before the first spraying on
        record, if the data have such a year. It is a check on what withdrawal is said to do."""
        sprayed = [each.day for each in self.campaigns if each.intervention == "indoor_spraying"]
        cases = self.place.cases_in_full.until(min(sprayed, default=self.place.cases.start[0]))
        if len(cases) < self.place.cases.per_year:
            return None
        rates = 1000 * cases.value / self.place.people(cases.middle)
        years = sliding_window_view(rates, self.place.cases.per_year)
        counted = years[np.isfinite(years).any(axis=1)]
        return float(np.nanmean(counted, axis=1).max() * years.shape[1])

    def deployed(self, calendar: PlanCalendar, renewed: bool = True) -> Deployed:
        """The past, and the baseline's future. If not `renewed`, only the rounds on record."""
        dated = []
        undated = self.stated
        for series in self.series:
            if series.is_dated:
                renewals = series.renewals if renewed else []
                dated.append(recorded.dated(series.campaigns, series.on_record + renewals))
            elif series.is_kept_up:
                undated.append(series.last.measure)
        return recorded.deployed(dated, undated, calendar)

    def completed(self, measure: Measure) -> Measure:
        """More nets or spraying are of the product in place, and spraying is in its month, unless
        they say otherwise. They replace what people have, so a weaker default would be a loss."""
        is_barrier = measure.intervention in ("bed_nets", "indoor_spraying")
        if not is_barrier or measure.efficacy is not None:
            return measure
        for series in self.series:
            if series.intervention == measure.intervention and series.is_kept_up:
                now = series.last.measure
                resistance = now.resistance if measure.resistance is None else measure.resistance
                terms = {"product": measure.product or now.product, "resistance": resistance}
                if measure.intervention == "indoor_spraying":
                    sprayed = date.fromisoformat(str(series.last.campaign.day))
                    terms["month"] = measure.month or sprayed.month
                return measure.model_copy(update=terms)
        return measure
