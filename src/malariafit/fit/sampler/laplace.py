"""The Laplace approximation to the latent curves, given the scalar parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from malariafit.arrays import Array
from malariafit.fit.least_squares import Objective, Optimum, bounds, penalised
from malariafit.fit.problem import Problem
from malariafit.fit.sampler.scale_table import SCALES, SCATTER, TREND, ScaleTable
from malariafit.fit.sampler.transport import Conditional
from malariafit.fit.scatter import Conditioned

# From theta, as [point, scalar], to each row's precision and residual, as [point, row].
Rows = Callable[[Array], tuple[Array, Array]]
# The trend's prior leaves the axes of the level and the season undecided. This little weight on the
# steps between counts sorts them from slow to fast, which is how a correlation acts on them.
_STEP_WEIGHT = 1e-4
# Walkers start this many times as widely as a `ScaleTable` says.
START_SPREAD = 1.3


class ConditionalLaplace(Conditional):
    """The Gaussian approximation to p(x | theta, data) of Rue, Martino and Chopin (2009).

    About an anchor a, each log count and each term of the curves' prior is one row of a linear
    model, r(theta) = J (x - a) + noise, with precisions W(theta). So x given theta is normal, with

        precision  Q = J' W J,    mean  a + Q^-1 J' W r.

    Its width follows the scales. That is the funnel of a hierarchical model, in closed form.

    Q is taken to be diagonal along fixed axes, so that no proposal needs a factorisation. They
    diagonalise at once Q at `typical`, and the part of it that has the weights `scaled`. Those are
    1 for the rows whose precision is 1 / trend_sd^2, so the result is exact along `trend_sd`. Along
    the overdispersion it is close, since the prior's other rows weigh little beside the counts.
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
        weighted = rows(typical[None])[0] * slopes.T
        self.axes = linalg.eigh((scaled * weighted) @ slopes, weighted @ slopes)[1]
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
    """A problem's rows: those of the counts, then one for each term of the curves' prior.

    A count's log error e has the precision W, given a share c of the error e' before it. Since

        (e - c e')^2 = (1 - c) e^2 + (c^2 - c) e'^2 + c (e - e')^2,

    errors that last need a second row for each count, e - e', and only the weights depend on theta.
    """

    problem: Problem
    anchor: Array  # a whole point
    expected: Array  # [period, 1]: each count's mean there
    is_change: np.ndarray  # which of the prior's rows are changes of the trend
    prior_scores: Array  # at the anchor

    def count_rows(self, by_count: Array) -> Array:
        """The counts' rows, from something that is linear in their log errors."""
        if not self.problem.lasting_errors:
            return by_count
        return np.concatenate([by_count, np.diff(by_count, axis=0)])

    def _values(self, scalars: Array) -> dict[str, Array]:
        """[point]: the parameters that the rows depend on."""
        unknowns = self.problem.unknowns
        values = {}
        for name in {*self.problem.cases.scales, "trend_sd", "testing_effect"} & {*unknowns.priors}:
            score: Array = np.zeros(len(scalars))
            if name in unknowns.sampled:
                score = scalars[:, unknowns.sampled.index(name)].clip(-8, 8)
            values[name] = unknowns.priors[name].at(score, unknowns.declared[name].maximum)
        return values

    def _conditioned(self, values: dict[str, Array]) -> Conditioned:
        cases = self.problem.cases
        return cases.distribution.conditioned(self.expected, cases.scatter(values))

    @cached_property
    def _at_anchor(self) -> dict[str, Array]:
        return self._values(self.anchor[None])

    @cached_property
    def _residuals(self) -> Array:
        """The errors are those that give the likelihood's own slope at the anchor."""
        mean, _, carried = self._conditioned(self._at_anchor)
        errors = (self.problem.cases.observed / mean - 1)[:, 0]
        shares = np.broadcast_to(carried, mean.shape)[:, 0]
        for count in range(1, len(errors)):
            errors[count] += shares[count] * errors[count - 1]
        return np.append(self.count_rows(errors), -self.prior_scores)

    @cached_property
    def _log_tests(self) -> Array:
        """[row]: the slope of the log means with the testing effect."""
        design = self.problem.design
        cases = self.problem.cases
        assert cases.log_tests is not None
        by_period = design.totals(cases.log_tests) / np.diff(design.bounds)
        return np.append(self.count_rows(by_period[cases.rows]), np.zeros_like(self.prior_scores))

    def _count_weights(self, values: dict[str, Array]) -> Array:
        """[row, point]: a log count's variance is scatter^2 + 1 / mean."""
        mean, scatter, carried = self._conditioned(values)
        precision = 1 / (scatter * scatter + 1 / mean)
        if not self.problem.lasting_errors:
            return precision
        of_steps = precision * carried
        of_errors = precision - of_steps
        of_errors[:-1] += (of_steps * (carried - 1))[1:]
        return np.vstack([of_errors, of_steps[1:]])

    def __call__(self, scalars: Array) -> tuple[Array, Array]:
        """The testing effect can move the counts by many standard errors, so it enters their
        residuals. So does lasting scatter, as a mean lies above its median by half the variance."""
        values = self._values(scalars)
        trend_sd = values.get("trend_sd", np.ones(len(scalars)))[:, None]
        of_prior = np.where(self.is_change, 1 / (trend_sd * trend_sd), 1)
        weights = np.hstack([self._count_weights(values).T, of_prior])
        residuals = np.tile(self._residuals, (len(scalars), 1))
        if self.problem.lasting_errors:
            here, there = (np.log1p(at["overdispersion"] ** 2) for at in (values, self._at_anchor))
            residuals[:, : len(self.problem.cases.rows)] += (here - there)[:, None] / 2
        if "testing_effect" in self.problem.unknowns.sampled:
            effect = values["testing_effect"] - self._at_anchor["testing_effect"]
            residuals -= effect[:, None] * self._log_tests
        return weights, residuals


def laplace_for(problem: Problem, optimum: Optimum) -> ConditionalLaplace:
    """The approximation for a fit. It is anchored at the optimum under the least scatter that is
    plausible: the funnel is narrowest there, so that is where the linear model has to be right."""
    unknowns = problem.unknowns
    cases = problem.cases
    curves = np.arange(unknowns.knots.start, len(unknowns))
    point = optimum.point.copy()
    if "overdispersion" in unknowns.sampled:
        row = unknowns.sampled.index("overdispersion")
        point[row] -= 6 / np.sqrt(np.linalg.inv(optimum.covariance)[row, row])
    anchor = penalised(problem).minimise(point, curves, bounds(problem), tolerance=1e-4).point

    def expected(points: Array) -> Array:
        return cases.expected(problem.solve(points, likelihood_only=True)) + 1e-9

    def log_cases(points: Array) -> Array:
        return np.log(expected(points)[cases.rows])

    def prior_scores(points: Array) -> Array:
        return unknowns.scores(points, {})[curves]

    of_counts, of_prior = (
        Objective(rows, problem.dynamics.single_precision).jacobian(anchor, curves)
        for rows in (log_cases, prior_scores)
    )
    is_change = (curves > unknowns.knots.start) & (curves < unknowns.knots.stop)
    centre = anchor[:, None]
    rows = _LinearModel(problem, anchor, expected(centre), is_change, prior_scores(centre)[:, 0])
    slopes = np.vstack([rows.count_rows(of_counts), of_prior])
    scaled = np.zeros(len(slopes))
    scaled[len(of_counts) :] = _STEP_WEIGHT
    scaled[-len(curves) :] = is_change
    laplace = ConditionalLaplace(
        anchor=anchor[curves],
        slopes=slopes,
        rows=rows,
        scaled=scaled,
        typical=optimum.point[: unknowns.knots.start],
        scales=unknowns.scales,
    )

    def log_marginal(scales: Array) -> Array:
        """Of the scales, as [point, scale]: the joint density at the curves' conditional mean, over
        the approximation's own there. Log means are taken as linear, so nothing is solved."""
        scalars = np.tile(anchor[: laplace.scalars], (len(scales), 1))
        scalars[:, : len(SCALES)] = scales
        mean, log_sd = laplace.given(scalars)
        points = np.hstack([scalars, mean]).T
        values = unknowns.values(points)
        means = np.repeat(rows.expected, len(scales), axis=1)
        means[cases.rows] *= np.exp(of_counts @ (mean - anchor[curves]).T)
        log_likelihood = cases.distribution.log_likelihood(means, cases.scatter(values))
        return log_likelihood.sum(axis=0) + unknowns.log_prior(points, values) + log_sd.sum(axis=1)

    if tuple(unknowns.sampled[: len(SCALES)]) == SCALES:
        with np.errstate(all="ignore"):
            laplace.scale_table = ScaleTable.of(log_marginal, optimum.point[SCATTER])
    return laplace


def draw_starts(
    problem: Problem, optimum: Optimum, curves: Conditional, count: int, rng: np.random.Generator
) -> Array:
    """[coordinate, member]: about `count` points around the optimum, with the scales spread twice
    as widely as least squares says, or along their table if there is one. Those past the prior's
    edge are left out, if enough remain."""
    scalars = optimum.draw(count, rng)[: curves.scalars].T
    scales = curves.scales
    scalars[:, :scales] += scalars[:, :scales] - optimum.point[:scales]
    if curves.scale_table:
        scalars[:, [SCATTER, TREND]] = START_SPREAD * rng.normal(size=(count, 2))
        scalars, _ = curves.bend(scalars)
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
