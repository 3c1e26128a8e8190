"""Which place gave up the cases that others began to report.

Each place that could have is weighed by

    odds = prior odds × P(the step in their sum | no step) / P(the step in it alone | no step).

The prior is shared among all places. It favours a like name, the same region, and counts that rise
and fall with the newcomers'.
"""

from collections import Counter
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
# A place that goes on must have dropped by so many standard errors, unless the prior favours it.
DROP_DEVIATIONS = 1.5
# What it counts for that one place ends just as another starts, and that they are akin: by a like
# name, or by counts that move in step as no neighbours' do, since one was shared out between them.
ENDING_WEIGHT, KIN_WEIGHT = 20.0, 4.0
# The share of the prior that goes to the newcomers' region.
REGION_SHARE = 0.8
# Fisher's z of the correlation between two places' steps, as a mean and a standard deviation.
PARTS_CORRELATION, STRANGERS_CORRELATION = (0.6, 0.5), (0.0, 0.25)
IN_STEP_CORRELATION, IN_STEP_PERIODS = 2.0, 4
LEAST_CASES = 20
# Borders are redrawn on few dates. Places that appear on more than so many are clinics opening.
MOST_CHANGES = 5
# Pairs of newcomers are tried only among so few.
MOST_PAIRED = 4
# So many donors are fitted for their priors, and as many for their drops.
MOST_FITTED = 5
# With so many other places, what they have in common is taken out.
LEAST_OTHERS = 6
# A word in more names than this, such as Town, does not make two of them alike.
MOST_SHARING = 4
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
        changes = sorted(set(firsts[sizeable].tolist()) - {0})
        if len(changes) > MOST_CHANGES:
            prior_odds *= MOST_CHANGES / len(changes)
        for change in changes:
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
            weighed = self._odds(priors[n], donor, group, change, ends)
            if weighed > 1:
                yield Handover(weighed, donor, group, change, ends)

    def _most_promising(
        self, donors: np.ndarray, priors: Array, gained: Array, change: int
    ) -> list[int]:
        """Positions in `donors`: the best by their priors, and by how well their drop is filled."""
        before = self.counts[donors, change - 1]
        after = np.nan_to_num(self.counts[donors, change])
        usual = self._common_steps[change - 1]
        alone = np.log((after + 0.5) / (before + 0.5)) - usual
        together = np.log((after + gained[change] + 0.5) / (before + 0.5)) - usual
        filled = np.nan_to_num(np.abs(alone) - 2 * np.abs(together), nan=-np.inf)
        best = [np.argsort(-merit, kind="stable")[:MOST_FITTED] for merit in (priors, filled)]
        return np.union1d(*best).tolist()

    def _priors(self, donors: np.ndarray, group: tuple[int, ...], gained: Array) -> Array:
        """[donor]. They add up to 1, or to more if any is akin to the newcomers."""
        regions = {self.regions[n] for n in group} - {""}
        near = np.array([self.regions[donor] in regions for donor in donors])
        weights = (1 - REGION_SHARE) / len(donors) + REGION_SHARE * near / max(near.sum(), 1)
        z, shared_steps = self._correlations(donors, gained)
        weights *= _density(z, shared_steps, *PARTS_CORRELATION)
        weights /= _density(z, shared_steps, *STRANGERS_CORRELATION)
        akin = np.array([all(self._are_named_alike(d, n) for n in group) for d in donors])
        akin |= (z > IN_STEP_CORRELATION) & (shared_steps >= IN_STEP_PERIODS)
        return weights / weights.sum() + KIN_WEIGHT * akin / max(akin.sum(), 1)

    def _correlations(self, donors: np.ndarray, gained: Array) -> tuple[Array, Array]:
        """[donor]: Fisher's z between its steps and the newcomers', and how many they share."""
        ours = np.diff(np.log(gained + 0.5)) - self._common_steps
        theirs = self._steps[donors] - self._common_steps
        shared = np.isfinite(theirs + ours)
        # One slip would outweigh all the other steps.
        ours = np.where(shared, ours.clip(-1, 1), 0)
        theirs = np.where(shared, theirs.clip(-1, 1), 0)
        scale = np.sqrt((ours**2).sum(axis=1) * (theirs**2).sum(axis=1))
        correlation = (ours * theirs).sum(axis=1) / np.maximum(scale, 1e-12)
        return np.arctanh(np.clip(correlation, -0.99, 0.99)), shared.sum(axis=1)

    def _odds(
        self, prior: float, donor: int, group: tuple[int, ...], change: int, ends: bool
    ) -> float:
        """That the donor gave up the group's cases, once the counts are seen."""
        gained = self.counts[list(group)].sum(axis=0)
        alone = self.counts[donor]
        together = np.where(np.arange(len(alone)) < change, alone, gained + (0 if ends else alone))
        background = self._background(donor, group, change)
        in_sum = step_at(together, change, self.per_year, background)
        if in_sum is None or in_sum.deviations > STEADY_DEVIATIONS:
            return 0.0
        if abs(in_sum.size) > np.log(STEADY_FACTOR):
            return 0.0
        if ends:
            return prior * ENDING_WEIGHT * in_sum.density
        in_donor = step_at(alone, change, self.per_year, background)
        least_drop = 0 if prior > 1 else DROP_DEVIATIONS
        if in_donor is None or in_donor.size > -least_drop * in_donor.standard_error:
            return 0.0
        return prior * in_sum.density / in_donor.density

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
        in_names = [
            {word for word in w.words(name) if len(word) > 2 and word in titled(name).stem}
            for name in self.names
        ]
        uses = Counter(word for words in in_names for word in words)
        common = _COMMON_WORDS | {word for word in uses if uses[word] > MOST_SHARING}
        return [words - common for words in in_names]

    def _are_named_alike(self, first: int, second: int) -> bool:
        return not self._own_words[first].isdisjoint(self._own_words[second])


def _density(z: Array, shared_steps: Array, mean: float, deviation: float) -> Array:
    """Of a correlation that is itself estimated from so many steps, up to a constant."""
    variance = deviation**2 + 1 / np.maximum(shared_steps - 2, 0.01)
    return np.exp(-((z - mean) ** 2) / (2 * variance)) / np.sqrt(variance)


def _medians(steps: Array) -> Array:
    """[period]: over the places that have a step then, or 0 if none has."""
    ordered = np.sort(steps, axis=0)  # NaN goes last
    known = np.isfinite(steps).sum(axis=0)
    periods = np.arange(steps.shape[1])
    return np.nan_to_num(ordered[(known - 1) // 2, periods] + ordered[known // 2, periods]) / 2
