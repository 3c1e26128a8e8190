"""A series of counts on the periods of the cases."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.distributions import NegativeBinomial, draw_counts
from malariafit.fit.observations.base import Observation
from malariafit.fit.solution import Solution
from malariafit.read.place import Place


class CountSeries(Observation):
    """The place's series called `name`, as negative binomial about `expected`, which has a row for
    every period. A kind of count need give little more than that."""

    scatter_parameter: str

    @property
    def counts(self) -> Array:
        """[period]: those to be fitted, with NaN for the rest."""
        return self.context.place.counted[self.name].value

    @cached_property
    def distribution(self) -> NegativeBinomial:
        """Of the periods that have a count."""
        return NegativeBinomial.of(self.counts)

    @property
    def observed(self) -> Array:
        return self.distribution.observed

    @property
    def rows(self) -> np.ndarray:
        return self.distribution.rows

    @property
    def row_labels(self) -> list[str]:
        return self.context.place.cases.start.astype(str)[self.rows].tolist()

    def scatter(self, solution: Solution) -> Array:
        """[member]: the coefficient of variation beyond Poisson."""
        return solution.values[self.scatter_parameter]

    def log_likelihood(self, solution: Solution) -> Array:
        return self.distribution.log_likelihood(self.expected(solution), self.scatter(solution))

    def deviance(self, solution: Solution) -> Array:
        return self.distribution.deviance(self.expected(solution), self.scatter(solution))

    def residuals(self, solution: Solution) -> Array:
        return self.distribution.stabilised(self.expected(solution), self.scatter(solution))

    def draw(self, solution: Solution, rng: np.random.Generator) -> Array:
        return draw_counts(self.expected(solution), self.scatter(solution), rng)

    def simulated(self, place: Place, drawn: Array) -> Place:
        counts = np.where(np.isnan(self.counts), np.nan, drawn)
        return place.with_counts({self.name: replace(place.counted[self.name], value=counts)})
