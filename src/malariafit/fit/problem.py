"""One model against one place's data: from a batch of points to expected counts and densities."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from malariafit.arrays import Array
from malariafit.errors import FitError, suggestion
from malariafit.fit.design import RUN_IN_YEARS, Design, averaging, build_design
from malariafit.fit.observations import Counts, Measured, Proportions
from malariafit.fit.settings import FitSettings, Trend
from malariafit.fit.unknowns import Unknowns
from malariafit.model.prior import Prior
from malariafit.model.protocol import Dynamics, Gives, Model, Trajectory
from malariafit.read.place import YEAR_DAYS, Place, Series, Survey, day_number

# Beyond this many standard deviations a prior holds less than 1e-11, and nothing is solved.
SCORE_LIMIT = 7.0


@dataclass(frozen=True)
class Solution:
    """The batch is the last axis of everything."""

    values: dict[str, Array]  # every parameter by name
    parameters: Array  # those of the dynamics, in their order
    trajectory: Trajectory
    reporting: Array  # [segment]: the share of cases reported
    reported: Array  # [segment]: expected reported cases
    cases: Array  # [period]: the same
    excess: Array  # past the prior's soft edge, in its standard deviations
    implied: Array  # [parameter]: the prior's scores of those that follow from the others

    @property
    def log_thinning(self) -> Array:
        """The log of the chance that the prior keeps each member."""
        return -(self.excess**2 + (self.implied**2).sum(axis=0)) / 2


@dataclass(frozen=True, eq=False)
class Problem:
    """`horizon` adds periods after the data, in which the trend stays at its last level."""

    place: Place
    model: Model
    trend: Trend = "transmission"
    priors: Mapping[str, Prior] = field(default_factory=dict)
    settings: FitSettings = FitSettings()
    horizon: int = 0
    run_in: ClassVar[int] = RUN_IN_YEARS
    noisy: ClassVar[bool] = False  # whether solutions are of single precision
    prior_draws: ClassVar[int] = 2000  # for the checks of a fit

    @cached_property
    def dynamics(self) -> Dynamics:
        """The model's equations, compiled."""
        return self.model.dynamics()

    @property
    def simple(self) -> Any:
        """The same, if the model has no ages."""
        return None if self.model.has_ages else self.dynamics

    @cached_property
    def design(self) -> Design:
        """The time axis, and the curves' bases on it."""
        usual = {**self.model.parameters, **self.priors}
        medians = np.array([usual[name].at(np.zeros(1)) for name in self.dynamics.parameters])
        delay = float(self.dynamics.case_delay(medians)[0])
        return build_design(self.place, self.trend, self.settings, self.horizon, delay, self.run_in)

    @cached_property
    def counts(self) -> dict[str, Counts]:
        """The series in the likelihood: `cases`, and `deaths` if they are to be fitted."""
        counts = {"cases": Counts.of(self.place.cases.value)}
        if self.settings.deaths and self.place.deaths is not None:
            if Gives.DEATHS not in self.model.gives:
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
    def measured(self) -> dict[str, Measured]:
        """The data in the likelihood other than `counts`."""
        return {"surveys": self.proportions} if self.surveys else {}

    @property
    def fitted_data(self) -> list[str]:
        """Every kind of data that the fit uses."""
        return [*self.counts, *self.measured, *["tests"] * (self.design.log_tests is not None)]

    @property
    def _parameter_names(self) -> list[str]:
        names = ["overdispersion", "reporting", *self.dynamics.parameters]
        names += ["trend_sd"] * (self.trend != "none")
        names += ["death_overdispersion", "death_reporting"] * ("deaths" in self.counts)
        names += ["testing_effect"] * (self.design.log_tests is not None)
        return names

    @cached_property
    def unknowns(self) -> Unknowns:
        """The coordinates of a point, and their prior."""
        covariates = list(self.place.covariates)
        return Unknowns(self.model, self._parameter_names, self.priors, self.design, covariates)

    def first_guess(self) -> Array:
        """The centre of every prior, with the knots at what was seen in the year about them."""
        cases = self.place.cases.select(self.counts["cases"].rows)
        distance = np.abs(cases.middle - self.design.knots[:, None])
        near = distance <= distance.min(axis=1, keepdims=True) + YEAR_DAYS / 2
        point = np.zeros(len(self.unknowns))
        point[self.unknowns.knots] = self._curve_of(near | (len(distance) == 1), cases)
        return point

    def _curve_of(self, near: np.ndarray, cases: Series) -> Array:
        """The curve's level that fits the periods in each row of `near`."""
        person_years = self.place.people(cases.middle) * cases.days / YEAR_DAYS
        return np.log((near @ cases.value + 0.5) / (near @ person_years))

    def solve(self, points: Array, drift: Array | float = 0.0, lean: bool = False) -> Solution:
        """The model at each of `points[coordinate, member]`. `drift[node, member]` is added to the
        trend, as a forecast needs. A `lean` solution may serve for no more than the likelihood."""
        design, values = self.design, self.unknowns.values(points)
        parameters = np.array([values[name] for name in self.dynamics.parameters])
        level, season, reporting = self._curves(points, values, drift)
        true_daily = level - np.log(values["reporting"] * YEAR_DAYS)
        assert self.simple
        path = self.simple.follow(parameters, design.grid, true_daily, season, design.last_node)
        reported = reporting * path.cases
        totals = reporting, reported, design.totals(reported)
        return Solution(values, parameters, path, *totals, path.excess, points[:0])

    def _curves(
        self, points: Array, values: Mapping[str, Array], drift: Array | float
    ) -> tuple[Array, Array | None, Array]:
        """The trend and the season as [node, member], and the share reported in each segment."""
        design, unknowns = self.design, self.unknowns
        fitted = design.trend @ points[unknowns.knots]
        level = fitted + drift
        reporting = values.get("reporting", 1.0) * np.ones((len(level) - 1, 1))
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
        return level, season, reporting

    def outputs(self, points: Array, solution: Solution) -> dict[str, Array]:
        """[node, member]: each of the model's outputs, as it is to be reported."""
        return solution.trajectory.outputs

    def expected(self, solution: Solution, series: str) -> tuple[Array, Array]:
        """The mean, as [period, member], and the scatter of reported cases or deaths."""
        if series == "cases":
            return solution.cases, solution.values["overdispersion"]
        mean = self.design.totals(solution.trajectory.deaths) * solution.values["death_reporting"]
        return mean, solution.values["death_overdispersion"]

    def modelled(self, solution: Solution, name: str) -> Array:
        """[row, member]: the model's value for each row of `measured[name]`."""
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
        for name, data in self.measured.items():
            pointwise[name] = data.log_likelihood(self.modelled(solution, name))
        return pointwise

    def residuals(self, solution: Solution, exact: bool = False) -> Array:
        """All data's residuals: variance-stabilised, or deviances if `exact`."""
        parts = [
            (counts.deviance if exact else counts.stabilised)(*self.expected(solution, name))
            for name, counts in self.counts.items()
        ]
        parts += [data.deviance(self.modelled(solution, n)) for n, data in self.measured.items()]
        return np.concatenate(parts)

    def log_prior(self, points: Array, solution: Solution) -> Array:
        """[member]: up to a constant, with the soft edge where the model gives out."""
        return self.unknowns.log_prior(points, solution.values) + solution.log_thinning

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
                solution = self.solve(points, lean=True)
                fit = sum(part.sum(axis=0) for part in self.log_likelihood(solution).values())
                result[inside] = fit + self.log_prior(points, solution)
        return result

    def with_draws(self, drawn: Mapping[str, Array]) -> Place:
        """The place with its data replaced by the first of the replicates in `drawn`."""
        place = self.place
        for name in self.counts:
            series = getattr(place, name)
            values = np.where(np.isnan(series.value), np.nan, drawn[name][:, 0])
            place = replace(place, **{name: replace(series, value=values)})
        surveys = tuple(
            replace(survey, positives=drawn["surveys"][n, 0], tested=self.proportions.tested[n, 0])
            for n, survey in enumerate(self.surveys)
        )
        return replace(place, surveys=surveys)

    def draw_prior(self, count: int, rng: np.random.Generator) -> Array:
        """Exact draws: levels past the ceiling are thinned as the prior's density thins them."""
        kept = np.empty((len(self.unknowns), 0))
        for _ in range(200):
            points = self.unknowns.from_scores(rng.normal(size=(len(kept), min(count + 16, 1024))))
            points = points[:, self.allowed(points)]
            with np.errstate(all="ignore"):
                chance = np.exp(self.solve(points, lean=True).log_thinning)
            kept = np.hstack([kept, points[:, rng.random(len(chance)) < chance]])
            if kept.shape[1] >= count:
                return kept[:, :count]
        raise FitError("nearly all of the prior lies where the model has no solution")
