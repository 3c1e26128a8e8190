"""Where the curves should lie, and how tightly, once the scalar parameters are given.

Near the optimum the log of the expected cases is linear in the curves, and their prior is normal.
So they are about normal too, with a centre and widths that follow from the two scales: that is the
funnel, in closed form. The other parameters shift the expected cases in only a few ways, which a
quadratic fitted to solver runs predicts. All this only aims proposals; it changes no result.
Points are rows here, as in emcee.
"""

import numpy as np
from scipy import linalg

from malariafit.fit.least_squares import Optimum, jacobian
from malariafit.fit.problem import Problem
from malariafit.fit.transport import Shape
from malariafit.read.place import Array

SHIFTS = 4
RUNS = 1024


def _quadratic(scores: Array) -> Array:
    scores = np.hstack([np.ones((len(scores), 1)), scores])
    return (scores[:, :, None] * scores[:, None, :]).reshape(len(scores), -1)


class Guide(Shape):
    def __init__(self, problem: Problem, optimum: Optimum, rng: np.random.Generator):
        unknowns, point = problem.unknowns, optimum.point
        super().__init__(len(point), len(unknowns.sampled), unknowns.scales)
        self.problem, self.optimum = problem, optimum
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
        roots = np.sqrt(self._weights(point[None, : self.head])[0])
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

    def _learn_shifts(self, log_expected: Array, roots: Array, rng: np.random.Generator) -> None:
        others = slice(self.scales, self.head)
        points = np.repeat(self.optimum.point[:, None], RUNS, axis=1)
        points[others] = self.optimum.draw(RUNS, rng, 1.3)[others].clip(-5, 5)
        with np.errstate(all="ignore"):
            solution = self.problem.solve(points)
            moved = (
                np.log(solution.cases[self.problem.counts["cases"].rows].T + 1e-9) - log_expected
            )
        usable = np.isfinite(moved).all(axis=1) & (solution.excess < 3)
        terms = _quadratic(points[others, usable].T)
        self._emulator, self._patterns = np.empty((terms.shape[1], 0)), np.empty((0, len(roots)))
        if usable.sum() < RUNS / 4:
            return
        moved = np.pad(moved[usable], [(0, 0), (0, len(self.axes))]) * roots
        patterns = np.linalg.svd(moved, full_matrices=False)[2][:SHIFTS]
        sizes = (moved @ patterns.T).std(axis=0)
        # A shift of a small part of a standard error changes nothing that a walker would feel.
        patterns, sizes = patterns[sizes > 0.02], sizes[sizes > 0.02]
        # Shifts grow about exponentially towards a model's ceiling.
        shifts = np.arcsinh(moved @ patterns.T / sizes)
        self._emulator = np.linalg.solve(terms.T @ terms + np.eye(terms.shape[1]), terms.T @ shifts)
        self._patterns = sizes[:, None] * patterns / roots

    def given(self, head: Array) -> tuple[Array, Array, Array]:
        shifts = (_quadratic(head[:, self.scales :]) @ self._emulator).clip(-3.5, 3.5)
        weights, misses = self._weights(head), self._misses - np.sinh(shifts) @ self._patterns
        precision = weights @ (self._slopes * self._slopes)
        step = (weights * misses) @ self._slopes / precision
        centre = self.optimum.point[self.head :] + step @ self.axes.T
        return centre, -np.log(precision) / 2, np.hstack([head[:, : self.scales], shifts])

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Points around the optimum, as columns, with the scales spread more widely."""
        head = self.optimum.draw(count, rng)[: self.head].T
        head[:, : self.scales] += head[:, : self.scales] - self.optimum.point[: self.scales]
        centre, log_width, _ = self.given(head)
        tail = centre + (np.exp(log_width) * rng.normal(size=centre.shape)) @ self.axes.T
        return np.hstack([head, tail]).T
