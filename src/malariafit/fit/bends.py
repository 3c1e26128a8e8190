"""A cheap guide to how the parameters move the best curves.

With the curves held at their optimum, other parameters shift the residuals in only a few ways, and
the curves must shift to undo that. A quadratic, fitted to solver runs and so free of sampling
noise, predicts those few shifts. The transport map uses them as the directions along which to bend.
"""

from dataclasses import dataclass

import numpy as np

from malariafit.fit.least_squares import Optimum
from malariafit.fit.problem import Problem
from malariafit.read.place import Array

SHIFTS = 4
RUNS = 1024


def _quadratic(scores: Array) -> Array:
    scores = np.hstack([np.ones((len(scores), 1)), scores])
    return (scores[:, :, None] * scores[:, None, :]).reshape(len(scores), -1)


@dataclass(frozen=True)
class Bends:
    columns: slice
    weights: Array

    def __call__(self, head: Array) -> Array:
        """[point, shift], for points as rows."""
        return _quadratic(head[:, self.columns]) @ self.weights

    @classmethod
    def learn(cls, problem: Problem, optimum: Optimum, rng: np.random.Generator) -> "Bends":
        columns = slice(problem.unknowns.scales, problem.unknowns.knots.start)
        points = np.repeat(optimum.point[:, None], RUNS, axis=1)
        points[columns] = optimum.draw(RUNS, rng, 1.3)[columns].clip(-5, 5)
        with np.errstate(all="ignore"):
            solution = problem.solve(points)
            residuals = problem.residuals(solution).T
        usable = np.isfinite(residuals).all(axis=1) & (solution.excess < 3)
        terms = _quadratic(points[columns, usable].T)
        if usable.sum() < RUNS / 4:
            return cls(columns, np.empty((terms.shape[1], 0)))
        moved = residuals[usable] - np.median(residuals[usable], axis=0)
        shifts = moved @ np.linalg.svd(moved, full_matrices=False)[2][:SHIFTS].T
        # A shift of a small part of a standard error changes nothing that a walker would feel.
        shifts = shifts[:, shifts.std(axis=0) > 0.05]
        # Shifts grow about exponentially towards a model's ceiling.
        shifts = np.arcsinh(shifts / shifts.std(axis=0))
        return cls(
            columns, np.linalg.solve(terms.T @ terms + np.eye(terms.shape[1]), terms.T @ shifts)
        )
