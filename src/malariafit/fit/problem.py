"""One model against one place's data: from a batch of points to expected counts and densities."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from malariafit.arrays import Array
from malariafit.errors import FitError, suggestion
from malariafit.fit.design import Design, averaging, build_design
from malariafit.fit.observations import Counts, Proportions
from malariafit.fit.settings import FitSettings, Trend
from malariafit.fit.unknowns import Unknowns
from malariafit.model.prior import Prior
from malariafit.model.protocol import Dynamics, Model, Trajectory
from malariafit.read.place import YEAR_DAYS, Place, Survey, day_number

# Beyond this many standard deviations a prior holds less than 1e-11, and nothing is solved.
SCORE_LIMIT = 7.0


@dataclass(frozen=True)
class Solution:
    """The batch is the last axis of everything."""

    values: dict[str, Array]  # every parameter by name
    parameters: Array  # those of the dynamics, in their order
    trajectory: Trajectory
    reporting: Array  # [segment]: the share of cases reported
    cases: Array  # [period]: expected reported cases


@dataclass(frozen=True, eq=False)
class Problem:
    """`horizon` adds periods after the data, in which the trend stays at its last level."""

    place: Place
    model: Model
    trend: Trend = "transmission"
    priors: Mapping[str, Prior] = field(default_factory=dict)
    settings: FitSettings = FitSettings()
    horizon: int = 0

    @cached_property
    def dynamics(self) -> Dynamics:
        """The model's equations, compiled."""
        return self.model.dynamics()

    @cached_property
    def design(self) -> Design:
        """The time axis, and the curves' bases on it."""
        usual = {**self.model.parameters, **self.priors}
        medians = np.array([usual[name].at(np.zeros(1)) for name in self.dynamics.parameters])
        delay = float(self.dynamics.case_delay(medians)[0])
        return build_design(self.place, self.trend, self.settings, self.horizon, delay)

    @cached_property
    def counts(self) -> dict[str, Counts]:
        """The series in the likelihood: `cases`, and `deaths` if they are to be fitted."""
        counts = {"cases": Counts.of(self.place.cases.value)}
        if self.settings.deaths and self.place.deaths is not None:
            if not self.model.has_deaths:
                raise FitError("deaths are to be fitted, and no flow has `malaria_death: true`")
            counts["deaths"] = Counts.of(self.place.deaths.value)
        return counts

    @cached_property
    def surveys(self) -> tuple[Survey, ...]:
        """The surveys that fall within the case series. The model says nothing of other times."""
        cases, outputs = self.place.cases, self.model.outputs
        for survey in self.place.surveys:
            if survey.quantity not in outputs:
                mend = suggestion(survey.quantity, outputs)
                raise FitError(f"a survey measures '{survey.quantity}', not an output. {mend}")
        first, last = str(cases.start[0]), str(cases.end[-1])
        return tuple(s for s in self.place.surveys if s.end >= first and s.start <= last)

    @cached_property
    def proportions(self) -> Proportions:
        """`surveys`, as the likelihood takes them."""
        return Proportions.of(self.surveys)

    @cached_property
    def unknowns(self) -> Unknowns:
        """The coordinates of a point, and their prior."""
        names = ["overdispersion", "reporting", *self.dynamics.parameters]
        names += ["trend_sd"] * (self.trend != "none")
        names += ["death_overdispersion", "death_reporting"] * ("deaths" in self.counts)
        names += ["testing_effect"] * (self.design.log_tests is not None)
        return Unknowns(self.model, names, self.priors, self.design, list(self.place.covariates))

    def solve(self, points: Array, drift: Array | float = 0.0) -> Solution:
        """The model at each of `points[coordinate, member]`. `drift[node, member]` is added to the
        trend, as a forecast needs."""
        design, unknowns = self.design, self.unknowns
        values = unknowns.values(points)
        parameters = np.array([values[name] for name in self.dynamics.parameters])
        fitted = design.trend @ points[unknowns.knots]
        level = fitted + drift
        reporting = values["reporting"] * np.ones((len(level) - 1, 1))
        if self.trend == "reporting":
            highest = (design.years @ fitted).max(axis=0)
            reporting *= np.exp((level[:-1] + level[1:]) / 2 - highest)
            level = np.broadcast_to(highest, level.shape)
        if design.log_tests is not None:
            reporting *= np.exp(design.log_tests[:, None] * values["testing_effect"])
        reporting = np.minimum(reporting, 1.0)

        season = None
        if design.waves.size:
            season = design.waves @ points[unknowns.waves]
            # Averaging to 1 keeps the season from moving the level.
            season -= np.log(design.years.mean(axis=0) @ np.exp(season))
        true_daily = level - np.log(values["reporting"] * YEAR_DAYS)
        path = self.dynamics.follow(parameters, design.grid, true_daily, season, design.last_node)
        return Solution(values, parameters, path, reporting, design.totals(reporting * path.cases))

    def expected(self, solution: Solution, series: str) -> tuple[Array, Array]:
        """The mean, as [period, member], and the scatter of reported cases or deaths."""
        if series == "cases":
            return solution.cases, solution.values["overdispersion"]
        mean = self.design.totals(solution.trajectory.deaths) * solution.values["death_reporting"]
        return mean, solution.values["death_overdispersion"]

    def surveyed(self, solution: Solution) -> Array:
        """[survey, member]: the model's value for what each survey measured."""
        pairs = zip(self.surveys, self._survey_weights, strict=True)
        return np.array([weights @ solution.trajectory.outputs[s.quantity] for s, weights in pairs])

    @cached_property
    def _survey_weights(self) -> list[Array]:
        nodes = self.design.grid.nodes[: self.design.last_node + 1]
        spare = len(self.design.grid.nodes) - len(nodes)
        days = (day_number([survey.start, survey.end]) for survey in self.surveys)
        return [np.pad(averaging(nodes, first, last + 1), (0, spare)) for first, last in days]

    def log_likelihood(self, solution: Solution) -> dict[str, Array]:
        """[observation, member], for each kind of data."""
        pointwise = {
            name: counts.log_likelihood(*self.expected(solution, name))
            for name, counts in self.counts.items()
        }
        if self.surveys:
            pointwise["surveys"] = self.proportions.log_likelihood(self.surveyed(solution))
        return pointwise

    def residuals(self, solution: Solution, exact: bool = False) -> Array:
        """All data's residuals: variance-stabilised, or deviances if `exact`."""
        parts = [
            (counts.deviance if exact else counts.stabilised)(*self.expected(solution, name))
            for name, counts in self.counts.items()
        ]
        if self.surveys:
            parts.append(self.proportions.deviance(self.surveyed(solution)))
        return np.concatenate(parts)

    def log_prior(self, points: Array, solution: Solution) -> Array:
        """[member]: up to a constant, with the soft edge where the model gives out."""
        return self.unknowns.log_prior(points, solution.values) - solution.trajectory.excess**2 / 2

    def allowed(self, points: Array) -> np.ndarray:
        """Whether each point lies where the prior holds enough to be worth solving."""
        scores, curves = np.split(np.abs(points), [self.unknowns.knots.start])
        return np.logical_and((scores < SCORE_LIMIT).all(axis=0), (curves < 60).all(axis=0))

    def log_posterior(self, points: Array) -> Array:
        """Up to a constant. NaN marks a point that the solver failed on."""
        result = np.full(points.shape[1], -np.inf)
        if (inside := self.allowed(points)).any():
            points = points[:, inside]
            with np.errstate(all="ignore"):
                solution = self.solve(points)
                fit = sum(part.sum(axis=0) for part in self.log_likelihood(solution).values())
                result[inside] = fit + self.log_prior(points, solution)
        return result

    def draw_prior(self, count: int, rng: np.random.Generator) -> Array:
        """Exact draws: levels past the ceiling are thinned as the prior's density thins them."""
        kept = np.empty((len(self.unknowns), 0))
        for _ in range(50):
            points = self.unknowns.from_scores(rng.normal(size=(len(kept), min(count + 16, 1024))))
            points = points[:, self.allowed(points)]
            with np.errstate(all="ignore"):
                chance = np.exp(-(self.solve(points).trajectory.excess ** 2) / 2)
            kept = np.hstack([kept, points[:, rng.random(len(chance)) < chance]])
            if kept.shape[1] >= count:
                return kept[:, :count]
        raise FitError("nearly all of the prior lies where the model has no solution")
