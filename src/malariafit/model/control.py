"""Measures as `protocol.ProductDynamics` takes them, and what it gives back. Time is in years after
the data end."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from malariafit.ages import EVERYONE, Band
from malariafit.arrays import Array
from malariafit.model.products import Intervention, Product

STEPS_A_MONTH = 8
# From a name to a standard normal score for each member. One name always gives the same scores.
Scores = Callable[[str], Array]


@dataclass(frozen=True)
class Deployment:
    """One measure. With a `product`, that says what it does. With none, `efficacy` does, and is
    uncertain on the log odds by `efficacy_sd`."""

    intervention: Intervention
    coverage: Array  # [member], or one number for all
    product: Product | None = None
    efficacy: float = 1.0
    efficacy_sd: float = 0.0
    ages: Band = EVERYONE
    rounds: int = 12
    resistance: float | None = None  # None if it is not known
    season: float | None = None  # when the first of each year's rounds is due, if that is fixed
    start: float = 0.0  # minus infinity for control that is in place
    scale_up: float = 0.0
    half_life: float | None = None
    withdrawn: float = np.inf

    @property
    def in_place(self) -> bool:
        """Whether it was there while the data were gathered."""
        return self.start == -np.inf


@dataclass(frozen=True)
class Projected:
    """Each array is [month, member]. Flows are per person of any age a year."""

    episodes: dict[Band, Array]
    confirmed: Array  # if every fever were tested
    prevalence: dict[Band, Array]  # by microscopy


class Outlook(Protocol):
    """A batch as it stood when the data ended, with mosquitoes emerging as in the last year.

    `measures` always start with those that were in place, in order, whether or not withdrawn.
    """

    @property
    def last_year(self) -> Array:
        """[member]: episodes a person in the last year of data, with the control then in place."""

    def take(self, members: np.ndarray) -> Self:
        """The outlook of these members alone, which may repeat."""

    def run(self, measures: Sequence[Deployment], years: int, bands: Sequence[Band]) -> Projected:
        """People and mosquitoes together."""

    def r0(self, measures: Sequence[Deployment], years: Array) -> Array:
        """[time, member]: per generation, at the year's mean emergence."""

    def obstacle(self, measures: Sequence[Deployment]) -> str:
        """Why these cannot be run together, or nothing if they can."""
