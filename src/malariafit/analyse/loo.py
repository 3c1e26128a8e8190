"""Leave-one-out prediction of the case counts, and what it can say between fits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from malariafit.analyse.records import Numbers
from malariafit.arrays import Array
from malariafit.fit import arviz_bridge
from malariafit.fit.fitting import Fit, fit_problem
from malariafit.fit.number import Number
from malariafit.fit.predictions import predict
from malariafit.fit.settings import McmcSettings

RELIABLE_K = 0.7
# A difference's standard error is itself unreliable if the difference is under the first of these,
# or the counts number under the second (Sivula et al., arXiv 2008.10296).
SMALL_DIFFERENCE, ENOUGH_COUNTS = 4.0, 100


@dataclass(frozen=True)
class Loo:
    pointwise: Numbers  # the log predictive density of each count when it is left out
    pareto_k: Numbers
    refitted: list[int]

    @property
    def elpd(self) -> float:
        """The expected log predictive density, summed over the counts."""
        return float(self.pointwise.sum())

    @property
    def error(self) -> float:
        """The standard error of `elpd`, or NaN if the counts are too few to give one."""
        return _standard_error(self.pointwise)

    @property
    def unreliable(self) -> int:
        """How many counts have too high a Pareto k and were not refitted."""
        return len(set(np.flatnonzero(~(self.pareto_k <= RELIABLE_K))) - set(self.refitted))


def _standard_error(pointwise: Array) -> float:
    enough = len(pointwise) >= ENOUGH_COUNTS
    return float(np.sqrt(len(pointwise)) * pointwise.std()) if enough else np.nan


def leave_one_out(fit: Fit, settings: McmcSettings) -> Loo:
    """By Pareto-smoothed importance sampling, and by a real refit for the worst few counts.
    Each count is predicted from all the others, the ones beside it too."""
    log_likelihood = fit.predictions["cases"].pointwise_log_likelihood
    log_weights, pareto_k = arviz_bridge.smooth_weights(-log_likelihood)
    pointwise = logsumexp(log_weights + log_likelihood, axis=1)
    refitted = []
    for n in np.argsort(-pareto_k)[: fit.problem.settings.loo_refits]:
        if pareto_k[n] > RELIABLE_K and (score := _by_refit(fit, n, settings)) is not None:
            pointwise[n] = score
            refitted.append(int(n))
    return Loo(pointwise, pareto_k, refitted)


def _by_refit(fit: Fit, n: int, settings: McmcSettings) -> float | None:
    """The nth count's log predictive density under a fit without it, if that fit converges."""
    problem = fit.problem
    counts = problem.place.cases.value.copy()
    counts[problem.cases.rows[n]] = np.nan
    place = replace(problem.place, cases=replace(problem.place.cases, value=counts))
    without = fit_problem(replace(problem, place=place), fit.seed, settings)
    if not without.convergence.converged:
        return None
    prediction = predict(problem, without.points, fit.random("loo"))["cases"]
    held_out = prediction.pointwise_log_likelihood[n]
    return logsumexp(held_out) - np.log(len(held_out))


@dataclass(frozen=True)
class Gap:
    """How far one fit's score falls short of the highest."""

    difference: Number
    error: Number
    reliable: bool

    @property
    def large(self) -> bool:
        """Never true with no standard error."""
        return -self.difference > SMALL_DIFFERENCE and -self.difference > 2 * self.error

    @property
    def clear(self) -> bool:
        """Whether this fit can be called worse."""
        return self.reliable and self.large


def gaps(scores: Mapping[str, Loo]) -> dict[str, Gap]:
    """Each fit against the one with the highest score. All must be of the same counts."""
    best = max(scores.values(), key=lambda score: score.elpd)
    behind = {}
    for name, score in scores.items():
        by_count = score.pointwise - best.pointwise
        # Importance sampling errs on the high side, so a loser's unreliable counts cannot save it.
        behind[name] = Gap(by_count.sum(), _standard_error(by_count), reliable=not best.unreliable)
    return behind
