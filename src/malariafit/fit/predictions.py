"""What a problem's data might have been, at given points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.problem import Problem
from malariafit.fit.quantities import Quantities, quantities_of
from malariafit.fit.solution import Solution
from malariafit.read.place import Place

# Points are solved this many at a time, so that long series stay within memory.
_BATCH = 1024


def batches(points: Array) -> list[Array]:
    """A few columns at a time."""
    return [points[:, n : n + _BATCH] for n in range(0, points.shape[1], _BATCH)]


def joined(parts: Sequence[dict[str, Array]]) -> dict[str, Array]:
    """The results of `batches`, side by side again."""
    return {name: np.concatenate([part[name] for part in parts], axis=-1) for name in parts[0]}


def in_batches(compute: Callable[[Array], dict[str, Array]], points: Array) -> dict[str, Array]:
    """Apply `compute` to each of the points' `batches`."""
    return joined([compute(batch) for batch in batches(points)])


def quantities_at(problem: Problem, points: Array) -> Quantities:
    """The headline quantities and every parameter, at each point."""
    return in_batches(lambda batch: quantities_of(problem, problem.solve(batch)), points)


@dataclass(frozen=True)
class Prediction:
    """Of one kind of observation, as [row, draw]."""

    expected: Array
    replicates: Array
    pointwise_log_likelihood: Array  # of the rows that were observed
    log_likelihood: Array  # [draw]: of all of them


Predictions = dict[str, Prediction]


def predict(problem: Problem, points: Array, rng: np.random.Generator) -> Predictions:
    """For each kind of data that is fitted, by its name."""
    solutions = (problem.solve(batch, likelihood_only=True) for batch in batches(points))
    return joined_predictions([predictions_of(problem, solution, rng) for solution in solutions])


def predictions_of(problem: Problem, solution: Solution, rng: np.random.Generator) -> Predictions:
    """The same, for one batch that is solved already."""
    return {
        name: Prediction(
            expected=observation.expected(solution),
            replicates=observation.draw(solution, rng),
            pointwise_log_likelihood=observation.pointwise_log_likelihood(solution),
            log_likelihood=observation.log_likelihood(solution).sum(axis=0),
        )
        for name, observation in problem.fitted.items()
    }


def joined_predictions(parts: Sequence[Predictions]) -> Predictions:
    """Those of `batches`, side by side again."""
    return {name: Prediction(**joined([vars(part[name]) for part in parts])) for name in parts[0]}


def simulate_place(problem: Problem, point: Array, rng: np.random.Generator) -> Place:
    """The problem's place, with all that is fitted drawn afresh at `point`, a column."""
    place = problem.place
    for name, prediction in predict(problem, point, rng).items():
        place = problem.fitted[name].simulated(place, prediction.replicates[:, 0])
    return place
