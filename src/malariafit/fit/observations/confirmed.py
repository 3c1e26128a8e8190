"""Cases as clinics really confirm them, for a model that has other fevers.

A confirmed case is any tested fever with parasites. With e episodes and F other fevers a person,
of which a share p test positive, and a share r of all fevers tested and reported, by clinics
that serve c times the place's own people,

    cases = c r (e + F p)        tests = c r (e + F).

From cases alone the curve is log cases a person. With tests it is the log odds of a positive test,
(e + F p) / (F - F p), and r follows from the tests. Either way the model is asked for the
transmission at which e + weight p = level, for a known weight and level.
"""

from dataclasses import replace
from functools import cached_property
from typing import cast

import numpy as np

from malariafit.ages import EVERYONE
from malariafit.arrays import Array
from malariafit.fit.observations.base import Context
from malariafit.fit.observations.cases import Cases
from malariafit.fit.solution import Proposal, Solution
from malariafit.model.prior import Prior
from malariafit.model.protocol import DetailedTrajectory, FeverDynamics
from malariafit.read.place import YEAR_DAYS

# On the log scale: how softly the prior ends where more fevers are tested than there are.
ALL_TESTED_SOFTNESS = 0.05
# A period's tests are believed to be all positive if that has this chance at the place's own
# positivity, which is taken to be no higher than this.
LEAST_CHANCE, MOST_POSITIVITY = 0.001, 0.9
# The parameters whose priors follow the reported cases, and the names of their slopes.
SLOPES = {name: f"{name}_slope" for name in ("reporting", "other_fevers", "catchment")}
# In a place with more people, those who cross its border to a clinic are too few to count.
SELF_CONTAINED_PEOPLE = 1e6
_METHOD = (
    "Its confirmed cases were the reporting share times the sum of its clinical episodes and of "
    "other fevers that would test positive."
)


class FeverCases(Cases):
    """What the two accounts of confirmed cases share."""

    @cached_property
    def _catchment(self) -> tuple[str, ...]:
        """That parameter, if the place has a use for it. A reporting share that the user gave is
        taken to allow for it already."""
        context = self.context
        is_small = context.place.people(context.place.cases.middle[-1:]) < SELF_CONTAINED_PEOPLE
        by_default = is_small and "reporting" not in context.priors
        is_wanted = by_default or "catchment" in context.priors
        return ("catchment",) if is_wanted and "catchment" in context.model.parameters else ()


class ConfirmedCases(FeverCases):
    """With no use of positivity."""

    # At the centre of their priors the cases can be out of the model's reach, where no slope leads
    # back.
    searched = ("reporting", "other_fevers")

    @property
    def method(self) -> str:
        return f"{_METHOD} {super().method}".strip()

    @property
    def prior_slopes(self) -> dict[str, float]:
        """Many cases a head are partly a sign of much malaria, and partly of clinics that see many
        of the fevers. A prior that the user gave is about this place already."""
        context = self.context
        slopes = {}
        for name in ("reporting", "other_fevers", *self._catchment):
            slope = SLOPES[name]
            replaced = name in context.priors and slope not in context.priors
            if slope in context.model.parameters and not replaced:
                slopes[name] = float(context.prior(slope).at(0.0))
        return slopes

    @property
    def parameters(self) -> tuple[str, ...]:
        return *super().parameters, *self._catchment, *(SLOPES[name] for name in self.prior_slopes)

    def solve(self, proposal: Proposal) -> Solution:
        trend, reporting = self.trend_and_reporting(proposal)
        catchment = proposal.values.get("catchment", 1.0)
        seen = catchment * proposal.values["reporting"]
        level = _with_season(trend, proposal.season) / (seen * YEAR_DAYS)
        other_fevers = proposal.values["other_fevers"] / YEAR_DAYS
        weight = np.broadcast_to(other_fevers, level.shape)
        trajectory = _follow_fevers(self.context, proposal, level, weight)
        reported = catchment * reporting * _confirmable(trajectory)
        return proposal.solved(trajectory, reporting, reported)


class Positivity(FeverCases):
    """Cases given the tests done."""

    curve_name = "log_odds_positive"
    searched = ("other_fevers",)
    log_tests = None
    method = (
        f"{_METHOD} Tests were taken as given, so its curve was the log odds of a positive test."
    )

    @property
    def parameters(self) -> tuple[str, ...]:
        return *self.scales, *self._catchment

    @property
    def data_used(self) -> dict[str, str]:
        return super().data_used | {"positivity": "the share of tests that were positive"}

    @cached_property
    def _has_positivity(self) -> np.ndarray:
        """[period]: those with more tests than cases, and those in which every test was positive
        if chance explains that. Otherwise only the positive tests were recorded."""
        cases = self.context.place.cases.value
        tests = self.context.place.counted["tests"].value
        some_negative = cases < tests
        all_positive = (cases == tests) & (tests > 0)
        if not some_negative.any():
            return some_negative
        either = some_negative | all_positive
        positivity = min(cases[either].sum() / tests[either].sum(), MOST_POSITIVITY)
        return some_negative | (all_positive & (positivity**tests > LEAST_CHANCE))

    @property
    def can_be_fitted(self) -> bool:
        """It takes half of the periods or three years, and one period in the last year. It cannot
        be explained by a change in reporting."""
        cases = self.context.place.cases
        if self.context.place.tests is None or self.context.trend == "reporting":
            return False
        counts = np.isfinite(cases.value).sum()
        needed = max(min(2, counts), min(counts / 2, 3 * cases.per_year))
        in_last_year = self._has_positivity[-cases.per_year :].any()
        return bool(self._has_positivity.sum() >= needed and in_last_year)

    @property
    def counts(self) -> Array:
        return np.where(self._has_positivity, self.context.place.cases.value, np.nan)

    @cached_property
    def tests(self) -> Array:
        """[period]: the tests done, were every report received. Where they are unknown, they are
        those that would give the cases at the positivity around. The periods of a forecast repeat
        the last year."""
        cases = self.context.place.cases
        reported = self.context.place.counted["tests"].value
        usable = self._has_positivity
        positivity = (cases.value + 0.5) / (reported + 1)
        positivity = np.interp(cases.middle, cases.middle[usable], positivity[usable])
        tests = np.where(usable, reported, (cases.value + 0.5) / positivity)
        tests /= self.context.place.share_received
        known = np.isfinite(tests)
        tests = np.interp(cases.middle, cases.middle[known], tests[known])
        horizon = len(self.context.design.periods) - len(cases)
        return np.append(tests, np.resize(tests[-cases.per_year :], horizon))

    def observed_curve(self, chosen: np.ndarray) -> Array:
        positives = self.context.place.cases.value[self.rows]
        negatives = self.context.place.counted["tests"].value[self.rows] - positives
        return np.log((chosen @ positives + 0.5) / (chosen @ negatives + 0.5))

    def solve(self, proposal: Proposal) -> Solution:
        design = self.context.design
        odds = _with_season(proposal.trend + proposal.drift, proposal.season)
        other_fevers = proposal.values["other_fevers"] / YEAR_DAYS
        trajectory = _follow_fevers(
            self.context, proposal, level=other_fevers * odds, weight=other_fevers * (1 + odds)
        )
        catchment = proposal.values.get("catchment", 1.0)
        fevers = design.totals(trajectory.cases + other_fevers * design.grid.person_days[:, None])
        fevers *= catchment
        segments_a_period = np.diff(design.bounds[1:], prepend=0)
        reporting = np.repeat(self.tests[:, None] / fevers, segments_a_period, axis=0)
        reported = catchment * reporting * _confirmable(trajectory)
        solution = proposal.solved(trajectory, reporting, reported)

        log_tested = np.log(self._by_year(self.tests[:, None]) / self._by_year(fevers))
        past_all_tested = np.maximum(log_tested.max(axis=0), 0) / ALL_TESTED_SOFTNESS
        return replace(
            solution,
            excess=np.hypot(solution.excess, past_all_tested),
            implied=implied_score(self.context.prior("reporting"), log_tested[-1:]),
        )

    def _by_year(self, by_period: Array) -> Array:
        """Sums over the whole years that end where the data do, or over a series with none."""
        cases = self.context.place.cases
        starts = np.arange(len(cases) % cases.per_year, len(cases), cases.per_year)
        return np.add.reduceat(by_period[: len(cases)], starts if len(starts) else [0])


def _with_season(log_trend: Array, log_season: Array | None) -> Array:
    """[node, member]: the curve, off the log scale. It starts at the year's mean."""
    if log_season is not None:
        log_trend = np.vstack([log_trend[:1], log_trend[1:] + log_season[1:]])
    return np.exp(log_trend.clip(-30, 10))


def _follow_fevers(
    context: Context, proposal: Proposal, level: Array, weight: Array
) -> DetailedTrajectory:
    design = context.design
    return cast(FeverDynamics, context.dynamics).follow_fevers(
        proposal.parameters,
        design.grid,
        level,
        weight,
        fitted=slice(design.bounds[0], design.last_node + 1),
        bands=proposal.bands,
        likelihood_only=proposal.likelihood_only,
    )


def _confirmable(trajectory: DetailedTrajectory) -> Array:
    """[segment, member]: the fevers that would test positive."""
    return trajectory.cases + trajectory.incidental(EVERYONE)


def implied_score(prior: Prior, log_share: Array) -> Array:
    """A share's normal score under a prior, going straight on in its tails. A fixed share is held
    to about 5%."""
    if prior.is_fixed:
        return (log_share - np.log(prior.numbers[0])) / 0.05
    scores = np.linspace(-4, 2, 241)
    log_shares = np.log(prior.at(scores, 1))
    low_slope, high_slope = np.diff(scores)[[0, -1]] / np.diff(log_shares)[[0, -1]]
    below = np.minimum(log_share - log_shares[0], 0)
    above = np.maximum(log_share - log_shares[-1], 0)
    return np.interp(log_share, log_shares, scores) + low_slope * below + high_slope * above
