"""Which packages a place may get."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from malariafit.analyse.allocation.packages import TODAY, Names, all_packages, has_parts, parts_of
from malariafit.analyse.allocation.settings import Eligibility, NationalPlanSettings, PlanMeasure
from malariafit.analyse.allocation.terms import CONFIG, PlaceTerms
from malariafit.errors import InputError
from malariafit.read.cells import words as w


@dataclass(frozen=True)
class Rules:
    settings: NationalPlanSettings

    def allowed(self, place: PlaceTerms, prevalence: float) -> np.ndarray:
        """[package]. A place need not be eligible for what it must keep. Raises InputError if the
        rules leave it nothing."""
        kept = self._with([])
        for text in place.keep:
            kept &= self._with(self._kinds(place.today) if text == TODAY else self._parts(text))
        allowed = kept.copy()
        for text in place.bar:
            allowed &= ~self._with(self._parts(text))
        for parts, needs in self.conditions:
            without = ~self._with(parts)
            if not _is_met(needs, place, prevalence) and (kept & without).any():
                allowed &= without
        if not allowed.any():
            cause = f"the rules leave {place.name} no package: it must keep {w.listed(place.keep)}"
            if place.bar:
                cause += f", and may not have {w.listed(place.bar)}"
            raise InputError(cause, "Take it out of `planning.keep` or `planning.bar`.", CONFIG)
        return allowed

    @cached_property
    def conditions(self) -> list[tuple[list[Names], Eligibility]]:
        """What a place needs for each measure or package that has any condition."""
        stated = [(self._parts(text), needs) for text, needs in self.settings.eligibility.items()]
        return [*stated, *self._by_default(stated)]

    def _by_default(
        self, stated: Sequence[tuple[list[Names], Eligibility]]
    ) -> Iterator[tuple[list[Names], Eligibility]]:
        """Chemoprevention needs a season, unless its own rule says whether it does."""
        settled = [
            parts[0] for parts, needs in stated if len(parts) == 1 and needs.season is not None
        ]
        for measure in self.settings.measures:
            is_seasonal = measure.intervention == "preventive_treatment"
            if is_seasonal and not any(measure.name in names for names in settled):
                yield [frozenset([measure.name])], Eligibility(season=True)

    def _parts(self, text: str) -> list[Names]:
        return parts_of(text, self.settings.measures)

    def _kinds(self, names: Sequence[str]) -> list[Names]:
        """For each of these measures, all those of its intervention."""
        measures = self.settings.measures
        kinds = [measure.intervention for measure in measures if measure.name in names]
        return [frozenset(m.name for m in measures if m.intervention == kind) for kind in kinds]

    def _with(self, parts: Sequence[Names]) -> np.ndarray:
        """[package]: whether it has them all."""
        return np.array([has_parts(package, parts) for package in self._packages])

    @cached_property
    def _packages(self) -> list[tuple[PlanMeasure, ...]]:
        return all_packages(self.settings.measures)


def _is_met(needs: Eligibility, place: PlaceTerms, prevalence: float) -> bool:
    """What is not known does not meet a condition."""
    if needs.season and not place.seasonal:
        return False
    if needs.strata and place.stratum not in needs.strata:
        return False
    any_will_do = (needs.least_prevalence, needs.most_prevalence) == (0, 1)
    return any_will_do or needs.least_prevalence <= prevalence < needs.most_prevalence
