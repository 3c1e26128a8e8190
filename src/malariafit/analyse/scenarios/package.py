"""What is done in a scenario, and what any kind of model must say of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol, Self

import numpy as np

from malariafit.analyse.scenarios.settings import Measure
from malariafit.arrays import Array
from malariafit.model.products import VACCINATED_AT, Intervention, Vaccine

# Assumed: to a model with no ages, a vaccinated child counts as protected for this many years.
VACCINE_YEARS = 2


@dataclass(frozen=True)
class Package:
    """Measures, each with a coverage that may differ by member, and the control that is ended."""

    measures: Sequence[Measure] = ()
    coverages: Sequence[Array] = ()
    withdrawn: Sequence[Intervention] = ()
    withdrawn_years: float = 0.0

    @classmethod
    def of(
        cls, measures: Sequence[Measure], withdrawn: Sequence[Intervention] = (), years: float = 0.0
    ) -> Self:
        """At the measures' own coverages."""
        return cls(measures, [np.array(each.coverage) for each in measures], withdrawn, years)


@dataclass(frozen=True)
class Projection:
    """The member is the last axis. Steps are half months, and nodes are their bounds."""

    cases: Array  # [step], reported or not
    reported: Array  # [step]
    prevalence: Array  # [node]
    # From a simple model, at the end of each year: each compartment's share.
    humans: list[dict[str, Array]] = field(default_factory=list)
    # From a model with ages: `cases` in some bands, by the suffix that names each in scenarios.csv.
    by_age: dict[str, Array] = field(default_factory=dict)


class Prospect(Protocol):
    """A fit's draws, carried on past the data."""

    @property
    def draws(self) -> int:
        """How many there are."""

    @property
    def years(self) -> int:
        """The length of the plan."""

    @property
    def person_years(self) -> Array:
        """[step]"""

    @property
    def under_15(self) -> float:
        """The share of people who are."""

    def take(self, draws: np.ndarray) -> Self:
        """The prospect of these draws alone, which may repeat."""

    def refusal(self, package: Package) -> str:
        """Why the model cannot represent a package, or nothing if it can."""

    def project(self, package: Package) -> Projection:
        """The plan's years under the package."""

    def r0_at_end(self, package: Package) -> Array:
        """[member]"""

    def r0_lowest(self, package: Package) -> Array:
        """[member]: at any time in the plan."""


def people_reached(measure: Measure, under_15: float) -> float:
    """The share of people to whom full coverage is given in a year, where ages are exponential."""
    lower, upper = measure.band
    if isinstance(measure.product_used, Vaccine):
        lower = max(lower, VACCINATED_AT)
        upper = lower + 1
    return (1 - under_15) ** (lower / 15) - (1 - under_15) ** (upper / 15)


def evenly(measure: Measure, under_15: float) -> float:
    """Full coverage as a share of everybody, all year, which is all that a simple model has."""
    years = VACCINE_YEARS if isinstance(measure.product_used, Vaccine) else 1
    return people_reached(measure, under_15) * years * measure.rounds_used / 12
