"""A series of counts on the periods of the cases."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.distributions import NegativeBinomial
from malariafit.fit.observations.base import Observation
from malariafit.fit.scatter import Scatter
from malariafit.fit.solution import Solution
from malariafit.read.place import Place


class CountSeries(Observation):
    """The place's series called `name`, as negative binomial about `expected`, which has a row for
    every period. A kind of count need give little more than that."""

    scatter_parameter: str
    correlation_parameter: str | None = None  # with none, the counts are independent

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

    @property
    def scales(self) -> tuple[str, ...]:
        """The parameters of its `scatter`."""
        return tuple(filter(None, (self.correlation_parameter, self.scatter_parameter)))

    def scatter(self, values: Mapping[str, Array]) -> Scatter:
        """Beyond Poisson, at the parameters' `values`."""
        correlation = values[self.correlation_parameter] if self.correlation_parameter else None
        return Scatter(values[self.scatter_parameter], correlation)

    def _moments(self, solution: Solution) -> tuple[Array, Scatter]:
        return self.expected(solution), self.scatter(solution.values)

    def log_likelihood(self, solution: Solution) -> Array:
        return self.distribution.log_likelihood(*self._moments(solution))

    def pointwise_log_likelihood(self, solution: Solution) -> Array:
        return self.distribution.log_likelihood_given_others(*self._moments(solution))

    def deviance(self, solution: Solution) -> Array:
        return self.distribution.deviance(*self._moments(solution))

    def residuals(self, solution: Solution) -> Array:
        return self.distribution.stabilised(*self._moments(solution))

    def draw(self, solution: Solution, rng: np.random.Generator) -> Array:
        return self.distribution.draw(*self._moments(solution), rng)

    def simulated(self, place: Place, drawn: Array) -> Place:
        counts = np.where(np.isnan(self.counts), np.nan, drawn)
        return place.with_counts({self.name: replace(place.counted[self.name], value=counts)})
