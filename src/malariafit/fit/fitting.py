"""The whole fit: least squares, then MCMC from around its optimum."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from hashlib import sha256
from typing import Self

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.least_squares import Optimum, least_squares
from malariafit.fit.predictions import (
    Predictions,
    batches,
    joined,
    joined_predictions,
    predict,
    predictions_of,
    quantities_at,
)
from malariafit.fit.problem import Problem
from malariafit.fit.quantities import Quantities, quantities_and_years, quantities_of
from malariafit.fit.sampler.convergence import Convergence
from malariafit.fit.settings import McmcSettings
from malariafit.fit.solution import Solution

# The derived quantities that must converge, beside every coordinate.
CHECKED = ("r0_first", "r0_last", "prevalence_last")
# For the checks of a fit. Of a costly model, most of those tried are out of reach too.
PRIOR_DRAWS, COSTLY_PRIOR_DRAWS = 2000, 1000


def random_stream(seed: int, *labels: str) -> np.random.Generator:
    """Random numbers that depend on the seed and on what they are for, never on the job order."""
    return np.random.default_rng([seed, *sha256("\0".join(labels).encode()).digest()[:16]])


@dataclass(frozen=True, eq=False)
class Fit:
    """A posterior, with the problem that it answers."""

    problem: Problem
    seed: int
    optimum: Optimum
    draws: Array  # [ensemble, walker, step, coordinate]
    convergence: Convergence
    trace: Array | None = None  # [ensemble, step, coordinate]: one walker from each, less thinned
    # Each of these spares solving every draw again.
    known_quantities: Quantities | None = None
    known_yearly: Quantities | None = None
    known_predictions: Predictions | None = None
    known_r0: Array | None = None  # `r0_last`, from the fit's file

    @cached_property
    def points(self) -> Array:
        """Every draw, as columns."""
        return self.draws.reshape(-1, self.draws.shape[-1]).T

    @cached_property
    def quantities(self) -> Quantities:
        """Each draw's headline quantities, such as `r0_last`, and parameters."""
        return self.known_quantities or quantities_at(self.problem, self.points)

    @cached_property
    def yearly(self) -> Quantities:
        """[year, draw]: each quantity, in each of the years that end where the data do."""
        return self.known_yearly or self.solved().yearly

    def solved(self, predicting: bool = False) -> Self:
        """The fit with `quantities` and `yearly` known, and `predictions` too if `predicting`, from
        one solution of each draw."""
        rng = self.random("predictive")
        parts = []
        predictions = []
        for batch in batches(self.points):
            solution = self.problem.solve(batch)
            parts.append(quantities_and_years(self.problem, solution))
            if predicting:
                predictions.append(predictions_of(self.problem, solution, rng))
        quantities, yearly = zip(*parts, strict=True)
        return replace(
            self,
            known_quantities=joined(quantities),
            known_yearly=joined(yearly),
            known_predictions=joined_predictions(predictions) if predicting else None,
        )

    @cached_property
    def prior_points(self) -> Array:
        """[coordinate, draw]: draws from the prior."""
        count = COSTLY_PRIOR_DRAWS if self.problem.model.costly else PRIOR_DRAWS
        return self.problem.draw_prior(count, self.random("prior"))

    @cached_property
    def _solved_prior(self) -> tuple[Quantities, Predictions]:
        rng = self.random("prior predictive")
        quantities = []
        predictions = []
        for batch in batches(self.prior_points):
            solution = self.problem.solve(batch)
            quantities.append(quantities_of(self.problem, solution))
            predictions.append(predictions_of(self.problem, solution, rng))
        return joined(quantities), joined_predictions(predictions)

    @property
    def prior_quantities(self) -> Quantities:
        """The same as `quantities`, for `prior_points`."""
        quantities, _ = self._solved_prior
        return quantities

    @property
    def prior_predictions(self) -> Predictions:
        """The same as `predictions`, for `prior_points`."""
        _, predictions = self._solved_prior
        return predictions

    @cached_property
    def predictions(self) -> Predictions:
        """For each kind of data that is fitted, at every draw."""
        if self.known_predictions:
            return self.known_predictions
        return predict(self.problem, self.points, self.random("predictive"))

    @property
    def r0_last(self) -> Array:
        """Of each draw."""
        return self.quantities["r0_last"] if self.known_r0 is None else self.known_r0

    def some_points(self, count: int) -> Array:
        """The same few draws whenever they are asked for. They are spread evenly over the last
        year's R0, so that intervals from them agree with those from all the draws."""
        order = self.r0_last.argsort()
        count = min(count, len(order))
        chosen = order[((np.arange(count) + 0.5) * len(order) / count).astype(int)]
        return self.points[:, self.random("subset").permutation(chosen)]

    def some_solutions(self, count: int) -> Solution:
        """The model solved at `some_points`."""
        return self.problem.solve(self.some_points(count))

    def random(self, purpose: str) -> np.random.Generator:
        """Random numbers that are this fit's own for one purpose."""
        return problem_stream(self.problem, self.seed, purpose)


def problem_stream(problem: Problem, seed: int, purpose: str) -> np.random.Generator:
    """The random numbers of one place, model and trend, for one purpose."""
    return random_stream(seed, problem.place.name, problem.model.name, problem.trend, purpose)


def fit_problem(
    problem: Problem,
    seed: int = 1,
    settings: McmcSettings | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> Fit:
    """Sample a problem's posterior. Raises FitError if it has no solution to start from."""
    # emcee takes a second to import, which jobs that only read a fit are spared.
    from malariafit.fit.sampler.ensemble import Target
    from malariafit.fit.sampler.laplace import draw_starts, laplace_for
    from malariafit.fit.sampler.schedule import sample

    rng = problem_stream(problem, seed, "fit")
    optimum = least_squares(problem, rng)
    progress(f"{optimum.starts_at_optimum} of {len(optimum.costs)} starts found the optimum")

    # The sampler's last test of convergence is on the very draws that it returns.
    last_tested: Quantities = {}

    def checked_quantities(points: Array) -> Array:
        last_tested.update(quantities_at(problem, points))
        return np.array([last_tested[name] for name in CHECKED])

    laplace = laplace_for(problem, optimum)
    coarse = problem.coarsened()
    target = Target(
        log_density=problem.log_posterior,
        draw_start=partial(draw_starts, coarse or problem, optimum, laplace),
        conditional=laplace,
        derived=checked_quantities,
        surrogate=coarse.log_posterior if coarse else None,
    )
    run = sample(target, settings or McmcSettings(), rng, progress)
    return Fit(
        problem, seed, optimum, run.draws, run.convergence, run.trace, known_quantities=last_tested
    )
