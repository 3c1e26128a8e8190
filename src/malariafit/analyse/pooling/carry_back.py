"""A fit's draws, moved to agree with its place's pooled prevalence.

Other places and surveys bear on a fit only through its true prevalence. So for each pooled value of
that, a draw is taken from the fit's posterior given the value. Its bites, reporting and burden go
with it, and the model's error makes up the rest.
"""

from dataclasses import dataclass, fields, replace
from typing import cast

import numpy as np
from scipy import special

from malariafit.analyse.pooling.own import surveys_of
from malariafit.analyse.pooling.results import (
    MICROSCOPY,
    RDT,
    PooledEstimate,
    Resampling,
    at_scores,
)
from malariafit.analyse.records import Numbers
from malariafit.arrays import Array
from malariafit.fit.discrepancy import log_odds
from malariafit.fit.fitting import Fit
from malariafit.fit.predictions import in_batches
from malariafit.fit.problem import Problem
from malariafit.fit.solution import Solution
from malariafit.model.protocol import DetailedTrajectory

# The resampled draws must be worth this many. Pooled values are drawn towards the fit's own, by the
# least of `_PULLS` that allows it, before draws are chosen for them.
LEAST_EFFECTIVE_DRAWS = 200
_PULLS = np.linspace(0, 1, 21)
# On the log odds: how near a draw must be to a pooled value, if the model is allowed no error.
LEAST_ERROR = 0.1
_GROUPS = 64  # of pooled values, which share their weights


@dataclass(frozen=True, eq=False, kw_only=True)
class PooledProblem(Problem):
    """Its coordinate for the model's error is a draw's normal score in the pooled prevalence."""

    pooled: PooledEstimate
    resampling: Resampling

    def outputs(self, solution: Solution) -> dict[str, Array]:
        if "model_error" not in solution.scores:
            return super().outputs(solution)
        pooled = self.pooled
        outputs = solution.trajectory.outputs
        score = solution.scores["model_error"]
        nodes = self.design.grid.nodes
        course = np.interp(nodes, pooled.days, pooled.shift)[:, None]
        course = course + np.interp(nodes, pooled.days, pooled.widening)[:, None] * score
        rdt = at_scores(pooled.last_year, score)
        microscopy = rdt + pooled.gap + pooled.gap_slope * score
        microscopy -= pooled.gap_spread * solution.scores.get("rapid_test_odds", 0.0)
        errors = {
            "rdt": self._error(outputs[RDT], course, rdt),
            "microscopy": self._error(outputs[MICROSCOPY], course, microscopy),
        }
        prevalences = {
            name: special.expit(log_odds(outputs[name]) + errors[test])
            for name, (test, _) in self.model.surveyed.items()
        }
        return outputs | prevalences | {"model_error": np.exp(errors["microscopy"])}

    def _error(self, share: Array, course: Array, last_year: Array) -> Array:
        """[node, member]: `course`, at the level that gives `share` the `last_year`'s log odds."""
        weights = self.design.years[-1]
        inside = weights > 0
        modelled = log_odds(share[inside]) + course[inside]
        level = np.zeros_like(last_year)
        for _ in range(8):
            level += last_year - log_odds(weights[inside] @ special.expit(modelled + level))
        return course + level


@dataclass(frozen=True)
class OwnTruths:
    """Given each of a fit's draws, the last year's true log odds are normal."""

    centres: Numbers  # [draw]
    spread: float


def carry_back(fit: Fit, pooled: PooledEstimate, truths: OwnTruths | None = None) -> Fit:
    """With as many draws, some of them repeated. `truths` are the fit's, if they are known."""
    problem = fit.problem
    rng = fit.random("carry back")
    truths = truths or own_truths(fit)
    count = len(truths.centres)
    scores = special.ndtri((np.arange(count) + 0.5) / count)
    groups = np.array_split(scores, _GROUPS)
    targets = at_scores(pooled.last_year, np.array([group.mean() for group in groups]))
    chances, resampling = _chances(truths.centres, max(truths.spread, LEAST_ERROR), targets)
    chosen = np.concatenate(
        [rng.choice(count, len(group), p=row) for group, row in zip(groups, chances, strict=True)]
    )
    points = fit.points[:, chosen]
    if "model_error" in problem.unknowns.sampled:
        points[problem.unknowns.sampled.index("model_error")] = scores
    order = rng.permutation(count)
    settings = {entry.name: getattr(problem, entry.name) for entry in fields(Problem)}
    return replace(
        fit,
        problem=PooledProblem(**settings, pooled=pooled, resampling=resampling),
        draws=points.T[order].reshape(fit.draws.shape),
        known_quantities=None,
        known_yearly=None,
        known_predictions=None,
        known_r0=fit.r0_last[chosen[order]],
    )


def own_truths(fit: Fit) -> OwnTruths:
    """It solves every draw. The centres have four decimals, which keeps their file small."""
    problem = fit.problem
    surveys = surveys_of(fit)
    test, band = problem.model.surveyed[RDT]
    weights = problem.design.years[-1]
    middle = np.array([weights @ problem.design.grid.nodes])

    def at_two_scores(points: Array) -> dict[str, Array]:
        solution = problem.solve(points, likelihood_only=True, bands=[band])
        share = cast(DetailedTrajectory, solution.trajectory).positive(test, band)
        modelled = log_odds(weights @ share)
        expected = surveys.expected(solution)
        return {
            name: modelled + surveys.distribution.error(middle, expected, np.array(score))[0]
            for name, score in (("centre", 0.0), ("above", 1.0))
        }

    truths = in_batches(at_two_scores, fit.points)
    spread = float(np.mean(truths["above"] - truths["centre"]))
    return OwnTruths(centres=truths["centre"].round(4), spread=spread)


def _chances(centres: Array, spread: float, targets: Array) -> tuple[Array, Resampling]:
    """[target, draw]: the chance of each draw, given that the truth is the target."""
    levels = (np.arange(len(targets)) + 0.5) / len(targets)
    own = centres.mean() + np.hypot(centres.std(), spread) * special.ndtri(levels)
    for pull in _PULLS:
        followed = targets + pull * (own - targets)
        chances = special.softmax(-(((followed[:, None] - centres) / spread) ** 2) / 2, axis=1)
        effective = 1 / np.sum(chances.mean(axis=0) ** 2)
        if effective >= LEAST_EFFECTIVE_DRAWS:
            break
    return chances, Resampling(float(effective), float(pull))
