"""The Laplace approximation to the latent curves, given the scalar parameters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from malariafit.arrays import Array
from malariafit.fit.least_squares import Objective, Optimum, bounds, penalised
from malariafit.fit.problem import Problem
from malariafit.fit.sampler.transport import Conditional

# From theta, as [point, scalar], to each row's precision and residual, as [point, row].
Rows = Callable[[Array], tuple[Array, Array]]


class ConditionalLaplace(Conditional):
    """The Gaussian approximation to p(x | theta, data) of Rue, Martino and Chopin (2009).

    About an anchor a, each log count and each term of the curves' prior is one row of a linear
    model, r(theta) = J (x - a) + noise, with precisions W(theta). So x given theta is normal, with

        precision  Q = J' W J,    mean  a + Q^-1 J' W r.

    Its width follows the scales. That is the funnel of a hierarchical model, in closed form.

    Q is taken to be diagonal along fixed axes, so that no proposal needs a factorisation. They
    diagonalise at once Q at `typical`, and the part of it from the rows marked `scaled`, whose
    precision is 1 / trend_sd^2. So the result is exact along `trend_sd`. Along the overdispersion
    it is close, since the remaining rows of the prior weigh little beside the counts.
    """

    def __init__(
        self,
        anchor: Array,
        slopes: Array,
        rows: Rows,
        scaled: np.ndarray,
        typical: Array,
        scales: int,
    ):
        """`anchor` is a, `slopes` is J as [row, curve], and `typical` is one theta."""
        super().__init__(len(typical) + len(anchor), len(typical), scales)
        whitened = np.sqrt(rows(typical[None])[0].T) * slopes
        self.axes = linalg.eigh(whitened[scaled].T @ whitened[scaled], whitened.T @ whitened)[1]
        self.inverse = np.linalg.inv(self.axes)
        self._anchor = anchor
        self._slopes = slopes @ self.axes
        self._rows = rows

    def given(self, scalars: Array) -> tuple[Array, Array]:
        weights, residuals = self._rows(scalars)
        precision = weights @ (self._slopes * self._slopes)
        step = (weights * residuals) @ self._slopes / precision
        return self._anchor + step @ self.axes.T, -np.log(precision) / 2


@dataclass(frozen=True)
class _LinearModel:
    """A problem's rows: one for each count, then one for each term of the curves' prior."""

    problem: Problem
    anchor: Array  # a whole point
    expected: Array  # each count's mean there
    residuals: Array
    is_change: np.ndarray  # which of the prior's rows are changes of the trend
    log_tests: Array  # each row's mean log tests per head, or 0

    def _value(self, name: str, scalars: Array) -> Array:
        """[point, 1]: a parameter, or 1 if the problem does not have it."""
        unknowns = self.problem.unknowns
        if name not in unknowns.priors:
            return np.ones((len(scalars), 1))
        score: Array = np.zeros(len(scalars))
        if name in unknowns.sampled:
            score = scalars[:, unknowns.sampled.index(name)]
        return unknowns.priors[name].at(score.clip(-8, 8), unknowns.declared[name].maximum)[:, None]

    def __call__(self, scalars: Array) -> tuple[Array, Array]:
        """A log count's variance is overdispersion^2 + 1 / mean. The testing effect can move the
        counts by many standard errors, so it enters their residuals."""
        scatter = self._value("overdispersion", scalars)
        trend_sd = self._value("trend_sd", scalars)
        prior = np.where(self.is_change, 1 / (trend_sd * trend_sd), 1)
        weights = np.hstack([1 / (scatter * scatter + 1 / self.expected), prior])
        if "testing_effect" not in self.problem.unknowns.sampled:
            return weights, self.residuals
        effect = self._value("testing_effect", scalars)
        at_anchor = self._value("testing_effect", self.anchor[None])
        return weights, self.residuals - (effect - at_anchor) * self.log_tests


def laplace_for(problem: Problem, optimum: Optimum) -> ConditionalLaplace:
    """The approximation for a fit. It is anchored at the optimum under the least scatter that is
    plausible: the funnel is narrowest there, so that is where the linear model has to be right."""
    unknowns = problem.unknowns
    cases = problem.cases
    curves = np.arange(unknowns.knots.start, len(unknowns))
    point = optimum.point.copy()
    if unknowns.sampled[:1] == ["overdispersion"]:
        point[0] -= 6 * np.sqrt(optimum.covariance[0, 0])
    anchor = penalised(problem).minimise(point, curves, bounds(problem), tolerance=1e-4).point

    def log_cases(points: Array) -> Array:
        solution = problem.solve(points, likelihood_only=True)
        return np.log(cases.expected(solution)[cases.rows] + 1e-9)

    def prior_scores(points: Array) -> Array:
        return unknowns.scores(points, {})[curves]

    slopes = [
        Objective(rows, problem.dynamics.single_precision).jacobian(anchor, curves)
        for rows in (log_cases, prior_scores)
    ]
    expected = np.exp(log_cases(anchor[:, None])[:, 0])
    residuals = np.append(cases.observed[:, 0] / expected - 1, -prior_scores(anchor[:, None]))
    is_change = (curves > unknowns.knots.start) & (curves < unknowns.knots.stop)
    log_tests = np.zeros(len(residuals))
    if cases.log_tests is not None:
        by_period = problem.design.totals(cases.log_tests) / np.diff(problem.design.bounds)
        log_tests[: len(expected)] = by_period[cases.rows]
    return ConditionalLaplace(
        anchor=anchor[curves],
        slopes=np.vstack(slopes),
        rows=_LinearModel(problem, anchor, expected, residuals, is_change, log_tests),
        scaled=np.append(np.zeros(len(expected), bool), is_change),
        typical=optimum.point[: unknowns.knots.start],
        scales=unknowns.scales,
    )


def draw_starts(
    problem: Problem, optimum: Optimum, curves: Conditional, count: int, rng: np.random.Generator
) -> Array:
    """[coordinate, member]: about `count` points around the optimum, with the scales spread twice
    as widely as least squares says. Those past the prior's edge are left out, if enough remain."""
    scalars = optimum.draw(count, rng)[: curves.scalars].T
    scales = curves.scales
    scalars[:, :scales] += scalars[:, :scales] - optimum.point[:scales]
    mean, log_sd = curves.given(scalars)
    latent = mean + (np.exp(log_sd) * rng.normal(size=mean.shape)) @ curves.axes.T
    points = np.hstack([scalars, latent]).T
    with np.errstate(all="ignore"):
        parts = [
            problem.solve(part, likelihood_only=True).excess
            for part in np.array_split(points, 8, axis=1)
        ]
    excess = np.nan_to_num(np.concatenate(parts), nan=np.inf)
    return points[:, excess <= max(2, np.sort(excess)[count // 4])]
