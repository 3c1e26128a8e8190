"""One model against one place's data: from a batch of points to solutions and densities."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Self, cast

import numpy as np

from malariafit.ages import Band
from malariafit.arrays import Array
from malariafit.errors import FitError
from malariafit.fit.demography import share_under_15
from malariafit.fit.design import Design, build_design
from malariafit.fit.observations.base import Context, Observation
from malariafit.fit.observations.cases import Cases
from malariafit.fit.observations.kinds import cases_for, observations_for
from malariafit.fit.settings import FitSettings, Trend
from malariafit.fit.solution import Proposal, Solution
from malariafit.fit.unknowns import Unknowns
from malariafit.model.prior import Prior
from malariafit.model.protocol import CostlyDynamics, Dynamics, Model
from malariafit.read.place import YEAR_DAYS, Place

# Beyond this many standard deviations a prior holds less than 1e-11, and nothing is solved.
SCORE_LIMIT = 7.0
# The same for a knot or a coefficient of the season, on the log scale.
CURVE_LIMIT = 60.0
# The scores at which a first guess tries each of the cases' `searched` parameters.
SEARCHED_SCORES = np.linspace(-3, 3, 9)
# Enough to show the prior beside the posterior.
FEWEST_PRIOR_DRAWS = 100
# A costly model's prior is taken to keep a point with at most this times the square root of the
# chance that its coarse form gives. Most points can then be thinned out without solving them.
SCREENING_MARGIN = 2.0


@dataclass(frozen=True, eq=False)
class Problem:
    """`horizon` adds periods after the data, in which the trend stays at its last level. No
    result comes from a `coarse` problem: see `coarsened`."""

    place: Place
    model: Model
    trend: Trend = "transmission"
    priors: Mapping[str, Prior] = field(default_factory=dict)
    settings: FitSettings = FitSettings()
    horizon: int = 0
    coarse: bool = False

    @cached_property
    def dynamics(self) -> Dynamics:
        """The model's equations, compiled."""
        dynamics = self.model.dynamics()
        return cast(CostlyDynamics, dynamics).coarsened() if self.coarse else dynamics

    def coarsened(self) -> Self | None:
        """If the model is costly: nearly the same problem, as a guide to which points are worth
        solving."""
        return replace(self, coarse=True) if self.model.costly else None

    @cached_property
    def design(self) -> Design:
        """The time axis, and the curves' bases on it."""
        priors = {**self.model.parameters, **self.priors}
        medians = np.array([priors[name].at(np.zeros(1)) for name in self.dynamics.parameters])
        return build_design(
            self.place,
            self.trend,
            self.settings,
            run_in_years=self.dynamics.run_in_years,
            horizon=self.horizon,
            case_delay=float(self.dynamics.case_delay(medians)[0]),
        )

    @cached_property
    def lasting_errors(self) -> bool:
        """Whether the cases' scatter is correlated. In yearly counts that would be a trend."""
        return self.place.cases.per_year > 1

    @cached_property
    def _context(self) -> Context:
        return Context(
            place=self.place,
            model=self.model,
            dynamics=self.dynamics,
            design=self.design,
            trend=self.trend,
            priors=self.priors,
            settings=self.settings,
            lasting_errors=self.lasting_errors,
        )

    @cached_property
    def cases(self) -> Cases:
        """The observation that the curve follows."""
        return cases_for(self._context)

    @cached_property
    def observations(self) -> list[Observation]:
        """Every kind that the model can predict, with the cases first."""
        return observations_for(self._context, self.cases)

    @cached_property
    def fitted(self) -> dict[str, Observation]:
        """Those of `observations` that have any data, by name. They make the likelihood."""
        return {each.name: each for each in self.observations if len(each.observed)}

    @cached_property
    def unknowns(self) -> Unknowns:
        """The coordinates of a point, and their prior."""
        names = list(self.dynamics.parameters)
        for observation in self.observations:
            names += observation.parameters
        if len(self.design.knots) > 1:
            names.append("trend_sd")
        under_15 = share_under_15(self.place, self.design.growth)
        priors = self.dynamics.demographic_priors(under_15) | dict(self.priors)
        covariates = list(self.place.covariates)
        return Unknowns(self.model, names, priors, self.design, covariates, self.cases.prior_slopes)

    def first_guess(self) -> Array:
        """The centre of every prior, with the knots at what was seen in the year about them. The
        cases' `searched` parameters take the likeliest of a few values."""
        point = np.zeros(len(self.unknowns))
        point[self.unknowns.knots] = self.cases.observed_curve(self._near_knots())
        sampled = self.unknowns.sampled
        searched = [sampled.index(name) for name in self.cases.searched if name in sampled]
        if not searched:
            return point
        scores = np.array(list(product(SEARCHED_SCORES, repeat=len(searched)))).T
        points = np.repeat(point[:, None], scores.shape[1], axis=1)
        points[searched] = scores
        return points[:, np.nan_to_num(self.log_posterior(points), nan=-np.inf).argmax()]

    def _near_knots(self) -> np.ndarray:
        """[knot, count]: the counts within half a year of the nearest. A lone knot has them all."""
        distance = np.abs(self.place.cases.middle[self.cases.rows] - self.design.knots[:, None])
        if len(distance) == 1:
            return np.ones(distance.shape, bool)
        return distance <= distance.min(axis=1, keepdims=True) + YEAR_DAYS / 2

    @cached_property
    def _bands(self) -> list[Band]:
        return [band for observation in self.observations for band in observation.bands]

    @cached_property
    def _needs_whole_solution(self) -> bool:
        return any(observation.needs_whole_solution for observation in self.observations)

    def solve(
        self,
        points: Array,
        drift: Array | float = 0.0,
        likelihood_only: bool = False,
        bands: Sequence[Band] = (),
    ) -> Solution:
        """The model at each of `points[coordinate, member]`. `drift[node, member]` is added to the
        trend, as a forecast needs. A solution for the `likelihood_only` may have no outputs.
        `bands` are measured beside those that the data need."""
        values = self.unknowns.values(points)
        proposal = Proposal(
            scores=dict(zip(self.unknowns.sampled, points, strict=False)),
            values=values,
            parameters=np.array([values[name] for name in self.dynamics.parameters]),
            trend=self.design.trend @ points[self.unknowns.knots],
            drift=drift,
            season=self.design.season(points[self.unknowns.waves]),
            bands=[*self._bands, *bands],
            likelihood_only=likelihood_only and not self._needs_whole_solution,
        )
        return self.cases.solve(proposal)

    def outputs(self, solution: Solution) -> dict[str, Array]:
        """[node, member]: each of the model's outputs, as it is to be reported."""
        outputs = solution.trajectory.outputs
        for observation in self.observations:
            outputs = observation.corrected(outputs, solution)
        return outputs

    def log_likelihood(self, solution: Solution) -> Array:
        """[member]: of all the data."""
        by_kind = [each.log_likelihood(solution).sum(axis=0) for each in self.fitted.values()]
        return sum(by_kind[1:], start=by_kind[0])

    def residuals(self, solution: Solution) -> Array:
        """[row, member]: all the data's, as least squares takes them."""
        return np.concatenate([each.residuals(solution) for each in self.fitted.values()])

    def deviances(self, solution: Solution) -> Array:
        """[row, member]: residuals whose squares are twice the loss of log-likelihood."""
        return np.concatenate([each.deviance(solution) for each in self.fitted.values()])

    def log_prior(self, points: Array, solution: Solution) -> Array:
        """[member]: up to a constant, with the soft edge where the model gives out."""
        return self.unknowns.log_prior(points, solution.values) + solution.log_thinning

    def allowed(self, points: Array) -> np.ndarray:
        """Whether each point lies where the prior holds enough to be worth solving."""
        scores, curves = np.split(np.abs(points), [self.unknowns.knots.start])
        return np.logical_and(
            (scores < SCORE_LIMIT).all(axis=0), (curves < CURVE_LIMIT).all(axis=0)
        )

    def log_posterior(self, points: Array) -> Array:
        """Up to a constant. NaN marks a point that the solver failed on."""
        log_density = np.full(points.shape[1], -np.inf)
        allowed = self.allowed(points)
        if allowed.any():
            points = points[:, allowed]
            with np.errstate(all="ignore"):
                solution = self.solve(points, likelihood_only=True)
                log_prior = self.log_prior(points, solution)
                log_density[allowed] = self.log_likelihood(solution) + log_prior
        return log_density

    def _chance_kept(self, points: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.exp(self.solve(points, likelihood_only=True).log_thinning)

    def draw_prior(self, count: int, rng: np.random.Generator) -> Array:
        """Exact draws: levels past the ceiling are thinned as the prior's density thins them.
        Where it keeps very few, as in a place that tests many fevers, fewer may be returned."""
        size = len(self.unknowns)
        draws = np.empty((size, 0))
        coarse = self.coarsened()
        for _ in range(200):
            points = self.unknowns.from_scores(rng.normal(size=(size, min(count + 16, 1024))))
            points = points[:, self.allowed(points)]
            lots: Array = rng.random(size=points.shape[1:])
            if coarse:
                hopeless = lots > SCREENING_MARGIN * np.sqrt(coarse._chance_kept(points))
                points = points[:, ~hopeless]
                lots = lots[~hopeless]
            if len(lots):
                draws = np.hstack([draws, points[:, lots < self._chance_kept(points)]])
            if draws.shape[1] >= count:
                return draws[:, :count]
        if draws.shape[1] >= FEWEST_PRIOR_DRAWS:
            return draws
        raise FitError("nearly all of the prior lies where the model has no solution")
