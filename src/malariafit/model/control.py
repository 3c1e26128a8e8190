"""Measures as `protocol.ProductDynamics` takes them, and what it gives back. Time is in years after
the data end."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from malariafit.ages import EVERYONE, Band
from malariafit.arrays import Array
from malariafit.model.illness import Illness
from malariafit.model.products import Intervention, Product

STEPS_A_MONTH = 8
# In a coarse run people take one step, of half a month, while mosquitoes take this many.
COARSE_STRIDE = 4
# From a name to a standard normal score for each member. One name always gives the same scores.
Scores = Callable[[str], Array]
# A name that starts with this is of something that each place has its own of. The rest are shared.
LOCAL = "local "


@dataclass(frozen=True)
class Round:
    """One distribution of nets, one spraying, one course of drugs, or the start of vaccination."""

    time: float
    coverage: float  # the share of all people, or of those of the measure's ages
    product: Product
    resistance: float | None = None  # None if it is not known
    # The share of its nets that are still in use, by their age in years, if that was measured.
    kept: Callable[[Array], Array] | None = None


@dataclass(frozen=True)
class Deployment:
    """One measure. With a `product`, that says what it does. With none, `efficacy` does, and is
    uncertain on the log odds by `efficacy_sd`. It recurs on a calendar, unless it is `dated`."""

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
    dated: tuple[Round, ...] = ()  # in order of time
    # Whether a drug or vaccine gives everybody `coverage` times its protection, so that nobody need
    # be followed apart. At a coverage of 0 or 1 that is exact, and halves a run's time.
    averaged: bool = False

    @classmethod
    def of_rounds(
        cls, intervention: Intervention, rounds: Sequence[Round], ages: Band = EVERYONE
    ) -> Self:
        """These rounds and no others. It is in place if the first was before the data ended.

        They all go to the same people, who are as many as the widest round reached. A narrower
        round reaches a random part of them, and the rest keep what they had.
        """
        dated = tuple(sorted(rounds, key=lambda each: each.time))
        return cls(
            intervention=intervention,
            coverage=np.array(max(each.coverage for each in dated)),
            product=dated[-1].product,
            ages=ages,
            start=-np.inf if dated[0].time < 0 else dated[0].time,
            dated=dated,
        )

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
    illness: Illness | None = None  # by month, if severe episodes are counted


class Outlook(Protocol):
    """A batch as it stood when the data ended, with mosquitoes emerging as they lately did.

    `measures` always start with those that were in place, in order, whether or not withdrawn.
    """

    @property
    def last_year(self) -> Array:
        """[member]: episodes a person in the last year of data, with the control then in place."""

    def take(self, members: np.ndarray) -> Self:
        """The outlook of these members alone, which may repeat."""

    def importing(self, per_1000: float | None) -> Self:
        """With that many infections a year caught elsewhere. Until then it has the usual rate."""

    def run(
        self, measures: Sequence[Deployment], years: int, bands: Sequence[Band], stride: int = 1
    ) -> Projected:
        """People and mosquitoes together. People take one step for every `stride` of theirs."""

    def r0(self, measures: Sequence[Deployment], years: Array) -> Array:
        """[time, member]: per generation, at the year's mean emergence."""

    def obstacle(self, measures: Sequence[Deployment]) -> str:
        """Why these cannot be run together, or nothing if they can."""
