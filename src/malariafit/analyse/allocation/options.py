"""Every place's packages, with their costs and what they avert."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from malariafit.analyse.allocation.commodities import COMMODITIES
from malariafit.analyse.allocation.knapsack import Choice, Knapsack
from malariafit.analyse.allocation.packages import (
    KINDS_IN_A_PLAN,
    PlanMeasure,
    all_packages,
    package_name,
)
from malariafit.analyse.allocation.rules import Rules
from malariafit.analyse.allocation.settings import Aim, NationalPlanSettings
from malariafit.analyse.allocation.terms import PlaceTerms
from malariafit.arrays import Array
from malariafit.model.products import Intervention

AIMS: tuple[Aim, ...] = ("cases", "deaths", "dalys")


@dataclass(frozen=True)
class PlaceOptions:
    """What a place's own fit gives, or what it borrows."""

    burden: Mapping[Aim, Array]  # [package, draw]: what is left under each
    quantities: Array  # [package, commodity]
    prevalence: float  # by microscopy in children


def borrowed(
    place: PlaceTerms, fitted: Sequence[tuple[PlaceTerms, PlaceOptions]]
) -> PlaceOptions | None:
    """For a place with no fit, from those of its region that have one, or else from all of them.

    What it must buy is in proportion to its people, and its burden to its reported cases. If only
    one of the two is known, that serves for both. None if neither is.
    """
    lenders = [each for each in fitted if each[0].region == place.region] or fitted
    lent = [options for _, options in lenders]
    people = np.array([terms.people or 0 for terms, _ in lenders])
    cases = sum(terms.cases or 0 for terms, _ in lenders)
    by_people = place.people / people.sum() if place.people else None
    by_cases = place.cases / cases if place.cases is not None and cases else by_people
    by_people = by_people or by_cases
    if not by_people or by_cases is None:
        return None
    return PlaceOptions(
        burden={
            aim: by_cases * np.sum([each.burden[aim] for each in lent], axis=0) for aim in AIMS
        },
        quantities=by_people * np.sum([each.quantities for each in lent], axis=0),
        prevalence=float(np.average([each.prevalence for each in lent], weights=people)),
    )


@dataclass(frozen=True)
class Options:
    """Each array starts with [place, package]. The first package is `none`."""

    settings: NationalPlanSettings
    places: Sequence[PlaceTerms]
    allowed: np.ndarray
    quantities: Array  # [commodity]
    prices: Array  # [place, commodity]
    averted: Mapping[Aim, Array]  # [draw], against `none`
    with_none: Mapping[Aim, Array]  # [draw]: the burden of all places together

    @classmethod
    def of(
        cls, places: Sequence[tuple[PlaceTerms, PlaceOptions]], settings: NationalPlanSettings
    ) -> Self:
        """At the prices and under the rules of the `settings`."""
        rules = Rules(settings)
        burden = {aim: np.array([each.burden[aim] for _, each in places]) for aim in AIMS}
        return cls(
            settings=settings,
            places=[terms for terms, _ in places],
            allowed=np.array([rules.allowed(terms, each.prevalence) for terms, each in places]),
            quantities=np.array([each.quantities for _, each in places]).round(),
            prices=np.array(
                [
                    [terms.prices.get(name, settings.price(name)) for name in COMMODITIES]
                    for terms, _ in places
                ]
            ),
            averted={aim: left[:, :1] - left for aim, left in burden.items()},
            with_none={aim: left[:, 0].sum(axis=0) for aim, left in burden.items()},
        )

    @cached_property
    def packages(self) -> list[tuple[PlanMeasure, ...]]:
        """The measures of each."""
        return all_packages(self.settings.measures)

    @cached_property
    def names(self) -> list[str]:
        """Of the packages."""
        return [package_name(package) for package in self.packages]

    @cached_property
    def has(self) -> np.ndarray:
        """[package, measure]"""
        measures = self.settings.measures
        return np.array([[each in package for each in measures] for package in self.packages])

    @cached_property
    def costs(self) -> Array:
        """To a hundredth."""
        return np.einsum("pkc,pc->pk", self.quantities, self.prices).round(2)

    def names_of(self, choice: Choice) -> list[str]:
        """Of each place's package."""
        return [self.names[package] for package in choice]

    @cached_property
    def has_kind(self) -> dict[Intervention, np.ndarray]:
        """[package]: for each intervention."""
        of_measures = np.array([measure.intervention for measure in self.settings.measures])
        return {kind: self.has @ (of_measures == kind) for kind in KINDS_IN_A_PLAN}

    def places_by_kind(
        self, choice: Choice, but_not: Choice | None = None
    ) -> dict[Intervention, int]:
        """How many get each intervention, and do not get it under `but_not`."""
        counts = {}
        for kind, has_it in self.has_kind.items():
            counted = has_it[choice] if but_not is None else has_it[choice] & ~has_it[but_not]
            counts[kind] = int(counted.sum())
        return counts

    @property
    def gains(self) -> Array:
        """[draw]: what is averted, of the plan's aim."""
        return self.averted[self.settings.aim]

    def knapsack(self, budget: float, draws: slice | np.ndarray = slice(None)) -> Knapsack:
        """For the most of the aim on average over some draws, within the budget and ceilings."""
        ceilings = self.settings.ceilings
        limited = [self.quantities[..., list(COMMODITIES).index(name)] for name in ceilings]
        return Knapsack(
            values=self.gains[..., draws].mean(axis=-1),
            uses=np.array([self.costs, *limited]),
            limits=np.array([budget, *ceilings.values()]),
            allowed=self.allowed,
        )


def chosen(by_option: Array, choice: Choice) -> Array:
    """[place, ...], from [place, package, ...]."""
    return by_option[np.arange(len(choice)), choice]
