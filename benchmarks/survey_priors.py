"""The observation priors of `griffin`, calibrated on national surveys by empirical Bayes.

They are those under which the surveys are likeliest, given the routine data with and without tests.
The integral over each country's parameters is by importance sampling, from one wide set of draws.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special, stats

from malariafit.arrays import Array
from malariafit.fit.discrepancy import SurveyedTruth
from malariafit.fit.least_squares import least_squares
from malariafit.fit.observations.confirmed import implied_score
from malariafit.fit.problem import Problem
from malariafit.model.catalogue import load_griffin
from malariafit.model.prior import Prior
from malariafit.read.place import Place, Survey

DRAWS = 12_000
# Each prior's kind, median and sigma before any survey. The draws are twice as wide.
BEFORE = {
    "reporting": ("logitnormal", 0.3, 1.0),
    "other_fevers": ("lognormal", 1.0, 0.8),
    "rapid_test_odds": ("lognormal", 1.5, 0.25),
    "model_error": ("lognormal", 1.0, 0.4),
}
# The fixed values before any survey, and their uncertainty on the log scale.
FIXED = {"error_memory": (10.0, 0.7), "survey_error": (0.2, 0.35)}
# Thirteen countries cannot fix nine numbers, so each is drawn to its value above: a median by its
# prior's sigma, and a sigma by this much on the log scale.
SIGMA_SD, NUMBERS = 0.35, 9


def priors_at(moves: Array, widening: float = 1) -> dict[str, Prior]:
    """From the moves, in standard deviations, of the medians, the sigmas and the fixed values. The
    model's error keeps a median of 1."""
    found = {}
    for n, (name, (kind, median, sigma)) in enumerate(BEFORE.items()):
        before = Prior.model_validate({"prior": kind, "median": median, "sigma": sigma})
        moved = before.at(moves[n]) if name != "model_error" else median
        spread = widening * sigma * np.exp(SIGMA_SD * moves[3 + n])
        found[name] = before.model_copy(update={"median": float(moved), "sigma": float(spread)})
    for move, (name, (value, sigma)) in zip(moves[-2:], FIXED.items(), strict=True):
        found[name] = Prior(value=value * np.exp(sigma * move))
    return found


def _log_density(prior: Prior, values: Array) -> Array:
    link = special.logit if prior.prior == "logitnormal" else np.log
    return stats.norm.logpdf(link(values), link(prior.median), prior.sigma)


@dataclass(frozen=True)
class Drawn:
    """One country's draws, with or without its tests."""

    surveys: tuple[Survey, ...]
    shares: Array  # [survey, draw]
    values: dict[str, Array]
    log_weight: Array
    log_reporting: Array | None  # in the last year, where it follows from the tests

    @classmethod
    def of(cls, place: Place, rng: np.random.Generator) -> "Drawn":
        """The curve hardly depends on the parameters, so it is held at its optimum."""
        wide = priors_at(np.zeros(NUMBERS), 2)
        problem = Problem(place, load_griffin(), priors=wide)
        blind = replace(problem, place=replace(place, surveys=()))
        points = np.repeat(least_squares(blind, rng, 1).point[:, None], DRAWS, axis=1)
        scalars = slice(problem.unknowns.scales, problem.unknowns.knots.start)
        points[scalars] = rng.normal(size=points[scalars].shape)
        with np.errstate(all="ignore"):
            solution = problem.solve(points, likelihood_only=True)
        kept = solution.excess < 5
        tested = "positivity" in problem.cases.data_used
        surveys = problem.fitted["surveys"]
        values = {n: solution.values[n][kept] for n in list(BEFORE)[:3] if n in solution.values}
        proposed = sum(_log_density(wide[name], value) for name, value in values.items())
        return cls(
            surveys.surveys,
            surveys.expected(solution)[:, kept],
            values,
            -(solution.excess[kept] ** 2) / 2 - proposed,
            np.log(solution.reporting[-1, kept]) if tested else None,
        )

    def log_evidence(self, priors: dict[str, Prior]) -> float:
        """Of the surveys, given the routine data."""
        weight = self.log_weight + sum(_log_density(priors[n], v) for n, v in self.values.items())
        if self.log_reporting is not None:
            weight -= implied_score(priors["reporting"], self.log_reporting) ** 2 / 2
        truth = SurveyedTruth.under(self.surveys, priors)
        fit = truth.log_likelihood(self.shares).sum(axis=0)
        return float(special.logsumexp(weight + fit) - special.logsumexp(weight))


def draw(place: Place) -> list[Drawn]:
    """For one country: from its cases and tests, and from its cases alone."""
    rng = np.random.default_rng(1)
    return [Drawn.of(each, rng) for each in (place, replace(place, tests=None))]


def calibrated(countries: Sequence[list[Drawn]]) -> dict[str, Prior]:
    """The two sets of a country have the same surveys, so each counts for half."""

    def cost(moves: Array) -> float:
        priors = priors_at(moves)
        evidence = sum(each.log_evidence(priors) for country in countries for each in country)
        return (moves @ moves - evidence) / 2

    return priors_at(optimize.minimize(cost, np.zeros(NUMBERS), method="BFGS", tol=0.02).x)
