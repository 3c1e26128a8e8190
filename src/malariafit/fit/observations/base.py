"""What a kind of observation must say of itself."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from malariafit.ages import Band
from malariafit.arrays import Array
from malariafit.fit.design import Design
from malariafit.fit.settings import FitSettings, Trend
from malariafit.fit.solution import Solution
from malariafit.model.prior import Prior
from malariafit.model.protocol import Dynamics, Model
from malariafit.read.place import Place


@dataclass(frozen=True)
class Context:
    """All that an observation may know of its problem."""

    place: Place
    model: Model
    dynamics: Dynamics
    design: Design
    trend: Trend
    priors: Mapping[str, Prior]  # the user's
    settings: FitSettings
    lasting_errors: bool  # whether the cases' scatter is correlated from one period to the next

    def prior(self, name: str) -> Prior:
        """Of one of the model's parameters: the user's, or else the model's own."""
        return self.priors.get(name, self.model.parameters[name])


@dataclass(frozen=True)
class ObservedShares:
    """Shares as they were observed, beside the model's: a table for the report."""

    rows: list[str]
    observed: Array  # [row]
    modelled: Array  # [row, draw]
    row_heading: str
    observed_heading: str
    caption: str


class Observation(ABC):
    """One kind of data: its rows, its parameters, and its distribution given a solution.

    A place may have no rows of a kind. It then adds nothing to the likelihood, and still brings its
    parameters and caveats.
    """

    name: str  # of its variables in posterior.nc
    axis: str  # the name of their rows there
    label: str  # in a sentence, after "fitted to"

    def __init__(self, context: Context):
        self.context = context

    @classmethod
    def of(cls, context: Context, cases: "Observation") -> Self | None:
        """The observation, beside the problem's `cases`. None if the model cannot predict it."""
        return cls(context)

    @property
    @abstractmethod
    def method(self) -> str:
        """A sentence for the report's methods."""

    @property
    @abstractmethod
    def observed(self) -> Array:
        """[row, 1]"""

    @abstractmethod
    def expected(self, solution: Solution) -> Array:
        """[prediction, member]: the model's value, for `rows` and for any not observed."""

    @abstractmethod
    def log_likelihood(self, solution: Solution) -> Array:
        """[row, member]: of each row, given those before it."""

    @abstractmethod
    def deviance(self, solution: Solution) -> Array:
        """[row, member]: residuals whose squares are twice the loss of log-likelihood."""

    @abstractmethod
    def draw(self, solution: Solution, rng: np.random.Generator) -> Array:
        """[prediction, member]: what might have been observed."""

    @abstractmethod
    def simulated(self, place: Place, drawn: Array) -> Place:
        """The place with these data replaced by one member's `draw`."""

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of those that it uses, from `settings.NUISANCES` or the model's own."""
        return ()

    @property
    def bands(self) -> Sequence[Band]:
        """The ages that it needs the model to measure."""
        return ()

    @property
    def needs_whole_solution(self) -> bool:
        """Whether it needs more than a solution for the `likelihood_only` has."""
        return False

    @property
    def rows(self) -> np.ndarray:
        """Which of its predictions were observed."""
        return np.arange(len(self.observed))

    @property
    def row_labels(self) -> list[str] | list[int]:
        """For posterior.nc."""
        return self.rows.tolist()

    @property
    def data_used(self) -> dict[str, str]:
        """The name and label of each kind of data that it rests on."""
        return {self.name: self.label}

    @property
    def caveats(self) -> list[str]:
        """Sentences on what it had to assume or to leave out."""
        return []

    def residuals(self, solution: Solution) -> Array:
        """[row, member]: smooth residuals of about unit variance, for least squares."""
        return self.deviance(solution)

    def pointwise_log_likelihood(self, solution: Solution) -> Array:
        """[row, member]: as leave-one-out takes it, which for counts is given all the others."""
        return self.log_likelihood(solution)

    def corrected(self, outputs: dict[str, Array], solution: Solution) -> dict[str, Array]:
        """The model's outputs, allowing for any error in them that these data measure."""
        return outputs

    def shares(self, expected: Array, solve_some: Callable[[], Solution]) -> ObservedShares | None:
        """Its table, if it has one: from `expected` at every draw, or from a few solved again."""
        return None
