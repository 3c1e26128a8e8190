"""A model with ages against what clinics and surveys really measure.

A confirmed case is any tested fever with parasites. With e episodes and F other fevers a person,
of which a share p test positive, and a share r of all fevers tested and reported,

    cases = r (e + F p)        tests = r (e + F).

From cases alone the curve is log cases a person, as for a simple model. With tests it is the log
odds of a positive test, and r follows from the tests.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from typing import cast

import numpy as np
from scipy import special

from malariafit.ages import EVERYONE, Band, band_of, partition
from malariafit.arrays import Array
from malariafit.fit.demography import share_under_15
from malariafit.fit.design import Design
from malariafit.fit.discrepancy import SurveyedTruth, age_ratios, log_odds
from malariafit.fit.observations import Counts, Measured
from malariafit.fit.problem import Problem, Solution
from malariafit.fit.settings import FitSettings, Trend
from malariafit.fit.unknowns import Unknowns
from malariafit.model.prior import Prior
from malariafit.model.protocol import DetailedTrajectory, FeverDynamics, Model
from malariafit.read.place import YEAR_DAYS, Place, Series, Survey

# Bands of cases are joined below and above these ages, where the model has little more to say.
YOUNGEST_EDGE, OLDEST_EDGE = 1, 20
# On the log scale: how softly the prior ends where more fevers are tested than there are.
ALL_TESTED_SOFTNESS = 0.05


def pose(
    place: Place,
    model: Model,
    trend: Trend = "transmission",
    priors: Mapping[str, Prior] | None = None,
    settings: FitSettings | None = None,
) -> Problem:
    """The problem of the kind that suits the model."""
    kind = ClinicProblem if model.has_ages else Problem
    return kind(place, model, trend, priors or {}, settings or FitSettings())


@dataclass(frozen=True, eq=False)
class ClinicProblem(Problem):
    noisy = True
    run_in = 1  # It starts at the season's mean, and infections last well under a year.
    prior_draws = 1000  # Each costs several solutions, as most of those tried are out of reach.

    @property
    def aged(self) -> FeverDynamics:
        """`dynamics`, as the kind that they are."""
        return cast(FeverDynamics, self.dynamics)

    @cached_property
    def _tested(self) -> np.ndarray | None:
        """Which periods have a positivity, if it is to be fitted. It takes half of the periods, and
        one in the last year. It cannot be explained by a change in reporting."""
        cases, tests = self.place.cases, self.place.tests
        if tests is None or self.trend == "reporting":
            return None
        usable = cases.value < tests.value
        enough = usable.sum() >= max(2, min(np.isfinite(cases.value).sum() / 2, 3 * cases.per_year))
        return usable if enough and usable[-cases.per_year :].any() else None

    @cached_property
    def design(self) -> Design:
        design = super().design
        return design if self._tested is None else replace(design, log_tests=None)

    @cached_property
    def counts(self) -> dict[str, Counts]:
        """Deaths are not fitted, as nobody dies of malaria in such a model."""
        usable = True if self._tested is None else self._tested
        return {"cases": Counts.of(np.where(usable, self.place.cases.value, np.nan))}

    @cached_property
    def tests(self) -> Array | None:
        """[period]: the tests done, if positivity is fitted. Where they are unknown, they are those
        that would give the cases at the positivity around. Later years repeat the last."""
        cases, usable = self.place.cases, self._tested
        if usable is None or self.place.tests is None:
            return None
        given, days = self.place.tests.value, cases.middle
        positivity = np.interp(days, days[usable], ((cases.value + 0.5) / (given + 1))[usable])
        known = np.where(usable, given, (cases.value + 0.5) / positivity)
        tests = np.interp(days, days[np.isfinite(known)], known[np.isfinite(known)])
        return np.append(tests, np.resize(tests[-cases.per_year :], self.horizon))

    @cached_property
    def surveys(self) -> tuple[Survey, ...]:
        """Those of a prevalence that the model has, within the case series."""
        first, last = str(self.place.cases.start[0]), str(self.place.cases.end[-1])
        known = (s for s in self.place.surveys if s.quantity in self.model.surveyed and s.is_clear)
        return tuple(s for s in known if s.end >= first and s.start <= last)

    def surveyed_by(self, survey: Survey) -> tuple[str, Band]:
        """A survey's test and ages. Where it does not say, they are those of its quantity."""
        test, band = self.model.surveyed[survey.quantity]
        return survey.test or test, band_of(survey.age) if survey.age else band

    @cached_property
    def truth(self) -> SurveyedTruth:
        """The surveys, and the model's error."""
        return SurveyedTruth.under(self.surveys, self.unknowns.priors)

    @cached_property
    def by_age(self) -> tuple[list[Band], Array, Array]:
        """The bands of cases that are fitted; a matrix that sums the fitted periods with counts in
        every band into years; and those sums, as [band, year]."""
        given, cases = self.place.cases_by_age, self.place.cases
        own = partition(given) if given else {}
        edges = [lower for lower, _ in own.values() if YOUNGEST_EDGE <= lower <= OLDEST_EDGE]
        bands = list(pairwise([0.0, *edges, np.inf]))
        counts = np.zeros((len(bands), len(cases)))
        for label, (lower, _) in own.items():
            counts[np.searchsorted(edges, lower, side="right")] += given[label].value
        rows = self.counts["cases"].rows
        rows = rows[(counts.sum(axis=0)[rows] > 0) & bool(edges)]
        years = (rows - len(cases)) // cases.per_year
        summing = np.zeros((len(set(years)), len(self.design.periods)))
        summing[np.unique(years, return_inverse=True)[1], rows] = 1
        return bands, summing, counts[:, rows] @ summing[:, rows].T

    @cached_property
    def measured(self) -> dict[str, Measured]:
        found: dict[str, Measured] = {"surveys": self.truth} if self.surveys else {}
        return found | ({"ages": age_ratios(counts)} if (counts := self.by_age[2]).size else {})

    @property
    def fitted_data(self) -> list[str]:
        return super().fitted_data + ["positivity"] * (self.tests is not None)

    @cached_property
    def unknowns(self) -> Unknowns:
        names = [*self._parameter_names, "model_error", "error_memory", "survey_error"]
        if self.tests is not None:
            names.remove("reporting")
        suited = self.dynamics.demographic_priors(share_under_15(self.place, self.design.growth))
        priors, covariates = suited | dict(self.priors), list(self.place.covariates)
        return Unknowns(self.model, names, priors, self.design, covariates)

    def _curve_of(self, near: np.ndarray, cases: Series) -> Array:
        if self.tests is None:
            return super()._curve_of(near, cases)
        negatives = self.tests[self.counts["cases"].rows] - cases.value
        return np.log((near @ cases.value + 0.5) / (near @ negatives + 0.5))

    def first_guess(self) -> Array:
        """With the likeliest of a few reporting shares and rates of other fevers. At the centre of
        their priors the cases can be out of the model's reach, where no slope leads back."""
        sampled = self.unknowns.sampled
        rows = [sampled.index(name) for name in ("reporting", "other_fevers") if name in sampled]
        scores = np.array(list(product(np.linspace(-3, 3, 9), repeat=len(rows)))).T
        points = np.repeat(super().first_guess()[:, None], scores.shape[1], axis=1)
        points[rows] = scores
        return points[:, np.nan_to_num(self.log_posterior(points), nan=-np.inf).argmax()]

    @cached_property
    def _bands(self) -> list[Band]:
        return [*(self.surveyed_by(survey)[1] for survey in self.surveys), *self.by_age[0]]

    def solve(self, points: Array, drift: Array | float = 0.0, lean: bool = False) -> Solution:
        design, values = self.design, self.unknowns.values(points)
        parameters = np.array([values[name] for name in self.dynamics.parameters])
        curve, season, reporting = self._curves(points, values, drift)
        if season is not None:
            curve = np.vstack([curve[:1], curve[1:] + season[1:]])  # It starts at the year's mean.
        wanted, fevers = np.exp(curve.clip(-30, 10)), values["other_fevers"] / YEAR_DAYS
        if self.tests is None:
            level = wanted / (values["reporting"] * YEAR_DAYS)
            weight = np.broadcast_to(fevers, level.shape)
        else:  # The odds are (e + F p) / (F - F p).
            level, weight = fevers * wanted, fevers * (1 + wanted)
        whole = not lean or any(survey.test == "pcr" for survey in self.surveys)
        fitted = slice(design.bounds[0], design.last_node + 1)
        path = self.aged.follow_fevers(
            parameters, design.grid, level, weight, fitted, self._bands, not whole
        )
        excess, implied = path.excess, points[:0]
        if self.tests is not None:
            every = path.cases + fevers * design.grid.person_days[:, None]
            reporting, excess, implied = self._reporting_of(self.tests, every, excess)
        reported = reporting * (path.cases + path.incidental(EVERYONE))
        totals = reporting, reported, design.totals(reported)
        return Solution(values, parameters, path, *totals, excess, implied)

    def _reporting_of(self, tests: Array, fevers: Array, excess: Array) -> tuple[Array, ...]:
        """The share of `fevers[segment, member]` that were tested; the excess, with any year's past
        1; and the last year's score under the prior of `reporting`."""
        design, cases = self.design, self.place.cases
        totals = design.totals(fevers)
        starts = np.arange(len(cases) % cases.per_year, len(cases), cases.per_year)
        done, had = (
            np.add.reduceat(each[: len(cases)], starts if len(starts) else [0])
            for each in (tests[:, None], totals)
        )
        yearly, declared = np.log(done / had), self.model.parameters["reporting"]
        lengths = np.diff(design.bounds[1:], prepend=0)
        return (
            np.repeat(tests[:, None] / totals, lengths, axis=0),
            np.hypot(excess, np.maximum(yearly.max(axis=0), 0) / ALL_TESTED_SOFTNESS),
            implied_score(self.priors.get("reporting", declared), yearly[-1:]),
        )

    def cases_by_age(self, solution: Solution) -> Array:
        """[band, year, member]: the reported cases that the model expects."""
        path, (bands, summing, _) = cast(DetailedTrajectory, solution.trajectory), self.by_age
        flows = (solution.reporting * (path.cases_in(b) + path.incidental(b)) for b in bands)
        return np.array([summing @ self.design.totals(flow) for flow in flows])

    def modelled(self, solution: Solution, name: str) -> Array:
        if name == "ages":
            logs = np.log(self.cases_by_age(solution))
            return np.vstack(list(logs[1:] - logs[0]))
        path = cast(DetailedTrajectory, solution.trajectory)
        pairs = zip(self.surveys, self._survey_weights, strict=True)
        shares = [weights @ path.positive(*self.surveyed_by(survey)) for survey, weights in pairs]
        return np.reshape(shares, (len(shares), len(solution.excess)))

    def outputs(self, points: Array, solution: Solution) -> dict[str, Array]:
        """Each prevalence includes the model's error, which is given too, as an odds ratio."""
        sampled, found = self.unknowns.sampled, dict(solution.trajectory.outputs)
        score = points[sampled.index("model_error")] if "model_error" in sampled else 0 * points[0]
        error = self.truth.error(self.design.grid.nodes, self.modelled(solution, "surveys"), score)
        for name in self.model.surveyed:
            found[name] = special.expit(log_odds(found[name]) + error)
        return found | {"model_error": np.exp(error)}

    def with_draws(self, drawn: Mapping[str, Array]) -> Place:
        place, (bands, summing, _) = super().with_draws(drawn), self.by_age
        if self._tested is not None:
            cases = np.where(self._tested, place.cases.value, np.nan)
            place = replace(place, cases=replace(place.cases, value=cases))
        if "ages" not in drawn:
            return place
        ratios = np.pad(drawn["ages"][:, 0].reshape(len(bands) - 1, -1), [(1, 0), (0, 0)])
        counts = special.softmax(ratios, axis=0) @ summing * place.cases.value
        labels = [f"{a:g}+" if b == np.inf else f"{a:g}-<{b:g}" for a, b in bands]
        split = (replace(place.cases, value=values) for values in counts)
        return replace(place, cases_by_age=dict(zip(labels, split, strict=True)))


def implied_score(prior: Prior, log_share: Array) -> Array:
    """A share's normal score under a prior, going straight on in its tails. A fixed share is held
    to about 5%."""
    if prior.is_fixed:
        return (log_share - np.log(prior.numbers[0])) / 0.05
    scores = np.linspace(-4, 2, 241)
    logs = np.log(prior.at(scores, 1))
    slopes = np.diff(scores)[[0, -1]] / np.diff(logs)[[0, -1]]
    below, above = np.minimum(log_share - logs[0], 0), np.maximum(log_share - logs[-1], 0)
    return np.interp(log_share, logs, scores) + slopes[0] * below + slopes[1] * above
