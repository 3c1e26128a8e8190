"""The whole fit: least squares, then MCMC from around its optimum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from hashlib import sha256

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.least_squares import Optimum, least_squares
from malariafit.fit.observations import draw_counts
from malariafit.fit.problem import Problem, Solution
from malariafit.fit.quantities import headline, in_years
from malariafit.fit.sampler.convergence import Convergence
from malariafit.fit.settings import McmcSettings

_BATCH = 1024
# The derived quantities that must converge, beside every coordinate.
CHECKED = ("r0_first", "r0_last", "prevalence_last")


def random_stream(seed: int, *labels: str) -> np.random.Generator:
    """Random numbers that depend on the seed and on what they are for, never on the job order."""
    return np.random.default_rng([seed, *sha256("\0".join(labels).encode()).digest()[:16]])


def _batches(points: Array) -> list[Array]:
    return [points[:, n : n + _BATCH] for n in range(0, points.shape[1], _BATCH)]


def _joined(parts: Sequence[dict[str, Array]]) -> dict[str, Array]:
    return {name: np.concatenate([part[name] for part in parts], axis=-1) for name in parts[0]}


def in_batches(compute: Callable[[Array], dict[str, Array]], points: Array) -> dict[str, Array]:
    """Apply `compute` to a few columns at a time, so that long series stay within memory."""
    return _joined([compute(batch) for batch in _batches(points)])


def _quantities(problem: Problem, points: Array, solution: Solution) -> dict[str, Array]:
    found = headline(problem, points, solution) | solution.values
    # That coordinate is only the part of the error that surveys leave unknown.
    return found | ({"model_error": found["model_error_last"]} if problem.model.has_ages else {})


def quantities_at(problem: Problem, points: Array) -> dict[str, Array]:
    """The headline quantities and every parameter, at each point."""
    return in_batches(lambda batch: _quantities(problem, batch, problem.solve(batch)), points)


def predict(problem: Problem, points: Array, rng: np.random.Generator) -> dict[str, Array]:
    """For each kind of data, such as `cases`: replicates under that name, for every period, their
    expectation as `cases_mean`, and `cases_log_likelihood` for the periods that were observed."""

    def compute(batch: Array) -> dict[str, Array]:
        solution = problem.solve(batch, lean=True)
        found = {f"{k}_log_likelihood": v for k, v in problem.log_likelihood(solution).items()}
        for name in problem.counts:
            mean, scatter = problem.expected(solution, name)
            found |= {name: draw_counts(mean, scatter, rng), f"{name}_mean": mean}
        for name, data in problem.measured.items():
            mean = problem.modelled(solution, name)
            found |= {name: data.draw(mean, rng), f"{name}_mean": mean}
        return found

    return in_batches(compute, points)


@dataclass(frozen=True, eq=False)
class Fit:
    """A posterior, with the problem that it answers."""

    problem: Problem
    seed: int
    optimum: Optimum
    draws: Array  # [ensemble, walker, step, coordinate]
    convergence: Convergence
    trace: Array | None = None  # [ensemble, step, coordinate]: one walker from each, less thinned
    # Each spares solving every draw again.
    tested: dict[str, Array] | None = None  # `quantities`, as the tests of convergence found them
    stored_r0: Array | None = None  # `r0_last`, from the fit's file

    @cached_property
    def points(self) -> Array:
        """Every draw, as columns."""
        return self.draws.reshape(-1, self.draws.shape[-1]).T

    @cached_property
    def _solved(self) -> tuple[dict[str, Array], dict[str, Array]]:
        """`quantities` and `yearly` together, so that each draw is solved once for both."""
        problem, quantities, yearly = self.problem, [], []
        for batch in _batches(self.points):
            solution = problem.solve(batch)
            quantities.append(_quantities(problem, batch, solution))
            years = in_years(problem, batch, solution, problem.design.closes)
            yearly.append({name: np.array([year[name] for year in years]) for name in years[0]})
        return _joined(quantities), _joined(yearly)

    @cached_property
    def quantities(self) -> dict[str, Array]:
        """Each draw's headline quantities, such as `r0_last`, and parameters."""
        return self.tested or self._solved[0]

    @property
    def yearly(self) -> dict[str, Array]:
        """[year, draw]: each quantity, in each of the years that end where the data do."""
        return self._solved[1]

    @cached_property
    def prior_points(self) -> Array:
        """[coordinate, draw]: draws from the prior."""
        return self.problem.draw_prior(self.problem.prior_draws, self.random("prior"))

    @cached_property
    def prior_quantities(self) -> dict[str, Array]:
        """The same as `quantities`, for `prior_points`."""
        return quantities_at(self.problem, self.prior_points)

    @cached_property
    def prior_predictions(self) -> dict[str, Array]:
        """The same as `predictions`, for `prior_points`."""
        return predict(self.problem, self.prior_points, self.random("prior predictive"))

    @cached_property
    def predictions(self) -> dict[str, Array]:
        """[row, draw]: see `predict`."""
        return predict(self.problem, self.points, self.random("predictive"))

    def some_points(self, count: int) -> Array:
        """The same few draws whenever they are asked for. They are spread evenly over the last
        year's R0, so that intervals from them agree with those from all the draws."""
        order = (self.quantities["r0_last"] if self.stored_r0 is None else self.stored_r0).argsort()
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

    found: dict[str, Array] = {}

    def derived(points: Array) -> Array:
        found.update(quantities_at(problem, points))
        return np.array([found[name] for name in CHECKED])

    curves = laplace_for(problem, optimum)
    starts = partial(draw_starts, problem, optimum, curves)
    target = Target(problem.log_posterior, starts, curves, derived)
    run = sample(target, settings or McmcSettings(), rng, progress)
    return Fit(problem, seed, optimum, run.draws, run.convergence, run.trace, tested=found)
