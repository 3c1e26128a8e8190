"""Which place gave up the cases that others began to report.

Each place that could have is weighed by

    odds = prior odds × P(the step in their sum | no step) / P(the step in it alone | no step).

The prior is shared among all places. It favours a like name, the same region, and counts that rise
and fall with the newcomers'.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from malariafit.arrays import Array
from malariafit.read.cells import words as w
from malariafit.read.places.outliers import MAD_TO_SD
from malariafit.read.places.steps_in_level import Background, step_at
from malariafit.read.tables.names import titled

# The sum is steady if its step is within so many standard errors, and within this factor.
STEADY_DEVIATIONS, STEADY_FACTOR = 3.0, 2.0
# What it counts for that one place ends just as another starts, and that their names are alike.
ENDING_WEIGHT, NAME_WEIGHT = 20.0, 4.0
# The share of the prior that goes to the newcomers' region.
REGION_SHARE = 0.8
# Fisher's z of the correlation between two places' steps, as a mean and a standard deviation.
PARTS_CORRELATION, STRANGERS_CORRELATION = (0.8, 0.6), (0.0, 0.25)
LEAST_CASES = 20
# Pairs of newcomers are tried only among so few.
MOST_PAIRED = 4
# With so many other places, what they have in common is taken out.
LEAST_OTHERS = 6
_COMMON_WORDS = {"north", "south", "east", "west", "central", "upper", "lower", "city", "new"}
_COMMON_WORDS |= {"nord", "sud", "est", "ouest", "norte", "municipal", "urban", "rural"}


class Handover(NamedTuple):
    """A place that may have given up cases to `newcomers`. They are rows of a `Panel`."""

    odds: float
    donor: int
    newcomers: tuple[int, ...]
    change: int  # the first period of the newcomers
    donor_ends: bool


@dataclass(frozen=True)
class Panel:
    """`counts` is [place, period], and is NaN before a place's first case and after its last."""

    names: list[str]
    regions: list[str]
    counts: Array
    per_year: int

    def handovers(self, prior_odds: float, earliest: int) -> Iterator[Handover]:
        """Every one that is likelier than not. Before the period `earliest`, a place has to end."""
        present = np.isfinite(self.counts)
        firsts = present.argmax(axis=1)
        sizeable = np.nansum(self.counts, axis=1) >= LEAST_CASES
        for change in sorted(set(firsts[sizeable].tolist()) - {0}):
            newcomers = np.flatnonzero(sizeable & (firsts == change)).tolist()
            # A new name can take a month or two to start reporting.
            lately = present[:, max(change - 1 - self.per_year // 6, 0) : change].any(axis=1)
            goes_on = present[:, change:].any(axis=1)
            for donor_ends in (True, False) if change >= earliest else (True,):
                donors = np.flatnonzero(lately & (goes_on != donor_ends))
                for group in self._groups(newcomers) if len(donors) else ():
                    yield from self._to_group(group, donors, change, donor_ends, prior_odds)

    def _groups(self, newcomers: list[int]) -> list[tuple[int, ...]]:
        """Each alone, with those of a like name, and if they are few in pairs and all together."""
        groups: list[tuple[int, ...]] = [(n,) for n in newcomers]
        for n in newcomers:
            groups.append(tuple(m for m in newcomers if m == n or self._are_named_alike(n, m)))
        if 1 < len(newcomers) <= MOST_PAIRED:
            groups += [*combinations(newcomers, 2), tuple(newcomers)]
        return list(dict.fromkeys(groups))

    def _to_group(
        self, group: tuple[int, ...], donors: np.ndarray, change: int, ends: bool, odds: float
    ) -> Iterator[Handover]:
        gained = self.counts[list(group)].sum(axis=0)
        priors = odds * self._priors(donors, group, gained)
        # All but a few are too unlikely to be worth a fit.
        for n in self._most_promising(donors, priors, gained, change):
            donor = int(donors[n])
            weighed = priors[n] * self._evidence(donor, group, gained, change, ends)
            if weighed > 1:
                yield Handover(weighed, donor, group, change, ends)

    def _most_promising(
        self, donors: np.ndarray, priors: Array, gained: Array, change: int
    ) -> list[int]:
        """Positions in `donors`: the best by their priors, and by how well their drop is filled."""
        before, after = self.counts[donors, change - 1], np.nan_to_num(self.counts[donors, change])
        usual = np.nan_to_num(self._common_steps[change - 1])
        alone = np.log((after + 0.5) / (before + 0.5)) - usual
        together = np.log((after + gained[change] + 0.5) / (before + 0.5)) - usual
        filled = np.nan_to_num(np.abs(alone) - 2 * np.abs(together), nan=-np.inf)
        return sorted({*np.argsort(-priors)[:5].tolist(), *np.argsort(-filled)[:5].tolist()})

    def _priors(self, donors: np.ndarray, group: tuple[int, ...], gained: Array) -> Array:
        """[donor]. They add up to 1, or to more if a name is alike."""
        regions = {self.regions[n] for n in group} - {""}
        near = np.array([self.regions[donor] in regions for donor in donors])
        weights = (1 - REGION_SHARE) / len(donors) + REGION_SHARE * near / max(near.sum(), 1)
        weights *= self._likeness_of_course(donors, gained)
        named = np.array([all(self._are_named_alike(d, n) for n in group) for d in donors])
        return weights / weights.sum() + NAME_WEIGHT * named / max(named.sum(), 1)

    def _likeness_of_course(self, donors: np.ndarray, gained: Array) -> Array:
        """[donor]: how much likelier its correlation with the newcomers is if it is their donor."""
        ours = np.diff(np.log(gained + 0.5)) - self._common_steps
        theirs = self._steps[donors] - self._common_steps
        shared = np.isfinite(theirs + ours)
        ours, theirs = np.where(shared, ours, 0), np.where(shared, theirs, 0)
        scale = np.sqrt((ours**2).sum(axis=1) * (theirs**2).sum(axis=1))
        correlation = (ours * theirs).sum(axis=1) / np.maximum(scale, 1e-12)
        z = np.arctanh(np.clip(correlation, -0.99, 0.99))
        sampling_variance = 1 / np.maximum(shared.sum(axis=1) - 2, 0.01)

        def density(mean: float, deviation: float) -> Array:
            variance = deviation**2 + sampling_variance
            return np.exp(-((z - mean) ** 2) / (2 * variance)) / np.sqrt(variance)

        return density(*PARTS_CORRELATION) / density(*STRANGERS_CORRELATION)

    def _evidence(
        self, donor: int, group: tuple[int, ...], gained: Array, change: int, ends: bool
    ) -> float:
        """How much likelier the counts are if the donor gave up the group's cases."""
        alone = self.counts[donor]
        together = np.where(np.arange(len(alone)) < change, alone, gained + (0 if ends else alone))
        background = self._background(donor, group, change)
        in_sum = step_at(together, change, self.per_year, background)
        if in_sum is None or in_sum.deviations > STEADY_DEVIATIONS:
            return 0.0
        if abs(in_sum.size) > np.log(STEADY_FACTOR):
            return 0.0
        if ends:
            return ENDING_WEIGHT * in_sum.density
        in_donor = step_at(alone, change, self.per_year, background)
        return in_sum.density / in_donor.density if in_donor and in_donor.size < 0 else 0.0

    def _background(self, donor: int, group: tuple[int, ...], change: int) -> Background:
        """From the other places of the donor's region if there are enough, or else from all."""
        others = np.isfinite(self._steps[:, change - 1])
        others[[donor, *group]] = False
        near = others & (np.array(self.regions) == self.regions[donor])
        if others.sum() < LEAST_OTHERS:
            return Background(level=np.zeros(self.counts.shape[1]), scatter=0.0)
        steps = self._steps[near if near.sum() >= LEAST_OTHERS else others]
        medians = _medians(steps)
        scatter = MAD_TO_SD * np.median(np.abs(steps[:, change - 1] - medians[change - 1]))
        return Background(level=np.r_[0, np.cumsum(medians)], scatter=float(scatter))

    @cached_property
    def _steps(self) -> Array:
        """[place, period]: the change in the log count, to the next period."""
        return np.diff(np.log(self.counts + 0.5))

    @cached_property
    def _common_steps(self) -> Array:
        is_many = len(self.names) > LEAST_OTHERS
        return _medians(self._steps) if is_many else np.zeros(self._steps.shape[1])

    @cached_property
    def _own_words(self) -> list[set[str]]:
        """[place]: the words of its name, without those such as East or District."""
        return [
            {word for word in w.words(name) if len(word) > 2 and word in titled(name).stem}
            - _COMMON_WORDS
            for name in self.names
        ]

    def _are_named_alike(self, first: int, second: int) -> bool:
        return not self._own_words[first].isdisjoint(self._own_words[second])


def _medians(steps: Array) -> Array:
    """[period]: over the places that have a step then, or 0 if none has."""
    ordered = np.sort(steps, axis=0)  # NaN goes last
    known = np.isfinite(steps).sum(axis=0)
    periods = np.arange(steps.shape[1])
    return np.nan_to_num(ordered[(known - 1) // 2, periods] + ordered[known // 2, periods]) / 2
