"""Where the curves should lie, and how tightly, once the scalar parameters are given.

Near the optimum the log of the expected cases is linear in the curves, and their prior is near
normal. So they are about normal too, with a centre and widths that follow from the two scales: that
is the funnel, in closed form. The other parameters shift the expected cases in only a few ways,
which a quadratic fitted to solver runs predicts. All this only aims proposals; it changes no
result. Points are rows here, as in emcee.
"""

from functools import cached_property, partial

import numpy as np
from scipy import linalg

from malariafit.arrays import Array
from malariafit.fit.least_squares import Optimum, bounds, jacobian, minimise, penalised_residuals
from malariafit.fit.problem import Problem
from malariafit.fit.transport import Shape

SHIFTS = 6
RUNS = 1024


def _quadratic(scores: Array) -> Array:
    scores = np.hstack([np.ones((len(scores), 1)), scores])
    return (scores[:, :, None] * scores[:, None, :]).reshape(-1, scores.shape[1] ** 2)


def _closest_fit(problem: Problem, optimum: Optimum) -> Array:
    """The optimum at the least scatter that is plausible. The funnel is narrowest there, so that
    is where the straight-line approximation has to be right."""
    point = optimum.point.copy()
    if problem.unknowns.sampled[:1] == ["overdispersion"]:
        point[0] -= 6 * np.sqrt(optimum.covariance[0, 0])
    curves = np.arange(problem.unknowns.knots.start, len(point))
    return minimise(partial(penalised_residuals, problem), point, curves, bounds(problem), 1e-4)[0]


class Guide(Shape):
    def __init__(self, problem: Problem, optimum: Optimum, rng: np.random.Generator):
        unknowns, point = problem.unknowns, _closest_fit(problem, optimum)
        super().__init__(len(point), len(unknowns.sampled), unknowns.scales)
        self.problem, self.optimum, self._anchor = problem, optimum, point
        curves, counts = np.arange(self.head, len(point)), problem.counts["cases"]

        def log_cases(points: Array) -> Array:
            return np.log(problem.solve(points).cases[counts.rows] + 1e-9)

        def scores(points: Array) -> Array:
            return unknowns.scores(points, {})[curves]

        # A row for each count, then one for each term of the curves' prior.
        expected = np.exp(log_cases(point[:, None])[:, 0])
        self._poisson = 1 / expected
        misses = counts.observed[:, 0] / expected - 1
        self._misses = np.append(misses, -scores(point[:, None]))
        self._is_change = (curves > unknowns.knots.start) & (curves < unknowns.knots.stop)
        slopes = np.vstack([jacobian(rows, point, curves) for rows in (log_cases, scores)])
        roots = np.sqrt(self._weights(optimum.point[None, : self.head])[0])
        data, prior = np.vsplit(roots[:, None] * slopes, [len(misses)])
        # Along these axes, data and prior are both diagonal.
        self.axes = linalg.eigh(data.T @ data, data.T @ data + prior.T @ prior)[1]
        self.inverse, self._slopes = np.linalg.inv(self.axes), slopes @ self.axes
        self._learn_shifts(np.log(expected), roots, rng)

    def _weights(self, head: Array) -> Array:
        """[point, row]: the precision of each count's logarithm and of each term of the prior."""
        unknowns = self.problem.unknowns
        scores = dict(zip(unknowns.sampled, head.T.clip(-8, 8), strict=True))
        scatter, trend_sd = (
            unknowns.priors[name].at(scores.get(name, np.zeros(len(head))))[:, None]
            if name in unknowns.priors
            else np.ones((len(head), 1))
            for name in ("overdispersion", "trend_sd")
        )
        prior = np.where(self._is_change, 1 / (trend_sd * trend_sd), 1)
        return np.hstack([1 / (scatter * scatter + self._poisson), prior])

    def _testing(self, head: Array) -> Array | float:
        """[point, row]: how the testing effect moves each log count from the anchor's. It can move
        them by many standard errors, so it is worked out, and not left to the quadratic."""
        unknowns = self.problem.unknowns
        if "testing_effect" not in unknowns.sampled:
            return 0.0
        n, prior = unknowns.sampled.index("testing_effect"), unknowns.priors["testing_effect"]
        effect = prior.at(
            np.append(head[:, n].clip(-8, 8), self._anchor[n]),
            unknowns.declared["testing_effect"].maximum,
        )
        return np.outer(effect[:-1] - effect[-1], self._log_tests)

    @cached_property
    def _log_tests(self) -> Array:
        design, rows = self.problem.design, self.problem.counts["cases"].rows
        assert design.log_tests is not None
        means = design.totals(design.log_tests) / np.diff(design.bounds)
        return np.pad(means[rows], (0, len(self.axes)))

    def _learn_shifts(self, log_expected: Array, roots: Array, rng: np.random.Generator) -> None:
        others = slice(self.scales, self.head)
        points = np.repeat(self._anchor[:, None], RUNS, axis=1)
        points[others] = self.optimum.draw(RUNS, rng, 1.3)[others].clip(-5, 5)
        # For each run, find the curves that restore the expected cases, by the chord method.
        slopes, rows = self._slopes[: len(log_expected)], self.problem.counts["cases"].rows
        weights = self._weights(self._anchor[None, : self.head])[0]
        gain = (weights[: len(rows), None] * slopes / (weights @ self._slopes**2)).T
        moved = np.zeros((len(rows), RUNS))
        for _ in range(3):
            points[self.head :] = self._anchor[self.head :, None] - self.axes @ gain @ moved
            with np.errstate(all="ignore"):
                solution = self.problem.solve(points)
                left = np.log(solution.cases[rows] + 1e-9) - log_expected[:, None]
            usable = np.isfinite(left).all(axis=0) & (solution.trajectory.excess < 3)
            moved = np.where(usable, slopes @ gain @ moved + left, 0).clip(-3, 3)
        # Runs in which the method has not settled would swamp the patterns with their errors.
        unsettled, whole = (np.linalg.norm(slopes @ gain @ part, axis=0) for part in (left, moved))
        usable &= unsettled <= 0.3 * whole + 1e-4
        terms = _quadratic(points[others, usable].T)
        self._emulator, self._patterns = np.empty((terms.shape[1], 0)), np.empty((0, len(roots)))
        if usable.sum() < RUNS / 4:
            return
        moved = np.pad(moved.T[usable], [(0, 0), (0, len(self.axes))])
        moved = (moved - self._testing(points.T[usable])) * roots
        patterns = np.linalg.svd(moved, full_matrices=False)[2][:SHIFTS]
        sizes = (moved @ patterns.T).std(axis=0)
        # A shift of a small part of a standard error changes nothing that a walker would feel.
        patterns, sizes = patterns[sizes > 0.01], sizes[sizes > 0.01]
        # Shifts grow about exponentially towards a model's ceiling.
        shifts = np.arcsinh(moved @ patterns.T / sizes)
        self._emulator = np.linalg.solve(terms.T @ terms + np.eye(terms.shape[1]), terms.T @ shifts)
        self._patterns = sizes[:, None] * patterns / roots

    def given(self, head: Array) -> tuple[Array, Array, Array]:
        shifts = (_quadratic(head[:, self.scales :]) @ self._emulator).clip(-3.5, 3.5)
        weights, misses = self._weights(head), self._misses - np.sinh(shifts) @ self._patterns
        misses = misses - self._testing(head)
        precision = weights @ (self._slopes * self._slopes)
        step = (weights * misses) @ self._slopes / precision
        centre = self._anchor[self.head :] + step @ self.axes.T
        return centre, -np.log(precision) / 2, np.hstack([head[:, : self.scales], shifts[:, :4]])

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Points around the optimum, as columns, with the scales spread more widely."""
        head = self.optimum.draw(count, rng)[: self.head].T
        head[:, : self.scales] += head[:, : self.scales] - self.optimum.point[: self.scales]
        centre, log_width, _ = self.given(head)
        tail = centre + (np.exp(log_width) * rng.normal(size=centre.shape)) @ self.axes.T
        return np.hstack([head, tail]).T
