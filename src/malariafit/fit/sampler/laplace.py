"""The Laplace approximation to the latent curves, given the scalar parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import linalg

from malariafit.arrays import Array
from malariafit.fit.least_squares import Optimum, bounds, jacobian, minimise, penalised_residuals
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
        self._anchor, self._slopes, self._rows = anchor, slopes @ self.axes, rows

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
        score = (
            scalars[:, unknowns.sampled.index(name)]
            if name in unknowns.sampled
            else np.zeros(len(scalars))
        )
        return unknowns.priors[name].at(score.clip(-8, 8), unknowns.declared[name].maximum)[:, None]

    def __call__(self, scalars: Array) -> tuple[Array, Array]:
        """A log count's variance is overdispersion^2 + 1 / mean. The testing effect can move the
        counts by many standard errors, so it enters their residuals."""
        scatter, trend_sd = (self._value(name, scalars) for name in ("overdispersion", "trend_sd"))
        prior = np.where(self.is_change, 1 / (trend_sd * trend_sd), 1)
        weights = np.hstack([1 / (scatter * scatter + 1 / self.expected), prior])
        if "testing_effect" not in self.problem.unknowns.sampled:
            return weights, self.residuals
        here, there = (self._value("testing_effect", x) for x in (scalars, self.anchor[None]))
        return weights, self.residuals - (here - there) * self.log_tests


def laplace_for(problem: Problem, optimum: Optimum) -> ConditionalLaplace:
    """The approximation for a fit. It is anchored at the optimum under the least scatter that is
    plausible: the funnel is narrowest there, so that is where the linear model has to be right."""
    unknowns, design, counts = problem.unknowns, problem.design, problem.counts["cases"]
    point, curves = optimum.point.copy(), np.arange(unknowns.knots.start, len(unknowns))
    if unknowns.sampled[:1] == ["overdispersion"]:
        point[0] -= 6 * np.sqrt(optimum.covariance[0, 0])
    penalised = partial(penalised_residuals, problem)
    point = minimise(penalised, point, curves, bounds(problem), 1e-4, problem.noisy)[0]

    def log_cases(points: Array) -> Array:
        return np.log(problem.solve(points, lean=True).cases[counts.rows] + 1e-9)

    def scores(points: Array) -> Array:
        return unknowns.scores(points, {})[curves]

    expected = np.exp(log_cases(point[:, None])[:, 0])
    residuals = np.append(counts.observed[:, 0] / expected - 1, -scores(point[:, None]))
    is_change = (curves > unknowns.knots.start) & (curves < unknowns.knots.stop)
    log_tests = np.zeros(len(residuals))
    if design.log_tests is not None:
        means = design.totals(design.log_tests) / np.diff(design.bounds)
        log_tests[: len(expected)] = means[counts.rows]
    return ConditionalLaplace(
        anchor=point[curves],
        slopes=np.vstack(
            [jacobian(rows, point, curves, problem.noisy) for rows in (log_cases, scores)]
        ),
        rows=_LinearModel(problem, point, expected, residuals, is_change, log_tests),
        scaled=np.append(np.zeros(len(expected), bool), is_change),
        typical=optimum.point[: unknowns.knots.start],
        scales=unknowns.scales,
    )


def draw_starts(
    problem: Problem, optimum: Optimum, curves: Conditional, count: int, rng: np.random.Generator
) -> Array:
    """[coordinate, member]: about `count` points around the optimum, with the scales spread twice
    as widely as least squares says. Those past the prior's edge are left out, if enough remain."""
    scalars, scales = optimum.draw(count, rng)[: curves.scalars].T, curves.scales
    scalars[:, :scales] += scalars[:, :scales] - optimum.point[:scales]
    mean, log_sd = curves.given(scalars)
    latent = mean + (np.exp(log_sd) * rng.normal(size=mean.shape)) @ curves.axes.T
    points = np.hstack([scalars, latent]).T
    with np.errstate(all="ignore"):
        parts = [
            problem.solve(part, lean=True).excess for part in np.array_split(points, 8, axis=1)
        ]
    excess = np.nan_to_num(np.concatenate(parts), nan=np.inf)
    return points[:, excess <= max(2, np.sort(excess)[count // 4])]
