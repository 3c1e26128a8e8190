"""Which place gave up the cases that others began to report.

Each place that could have is weighed by

    odds = prior odds × P(the step in their sum | no step) / P(the step in it alone | no step).

The prior is shared among all places. It favours a like name, the same region, and counts that rise
and fall with the newcomers'. Counts that were shared out between the two show it so plainly that
this outweighs the step, which a real rise at the same time can hide.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import betainc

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
# What it counts for that one place alone, of at least so many, is in step beyond this chance.
SHARED_OUT_WEIGHT, SHARED_OUT_AMONG, SHARED_OUT_CHANCE = 1000.0, 4, 0.001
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
    is_credible: bool  # whether the donor dropped and the sum is steady, as far as can be told


@dataclass(frozen=True)
class Panel:
    """`counts` is [place, period], and is NaN before a place's first case and after its last."""

    names: list[str]
    regions: list[str]
    counts: Array
    per_year: int

    def handovers(self, prior_odds: float, earliest: int) -> list[Handover]:
        """Every one that is likelier than not. Before the period `earliest`, a place has to end."""
        sizeable = np.nansum(self.counts, axis=1) >= LEAST_CASES
        changes = sorted(set(self.firsts[sizeable].tolist()) - {0})
        if len(changes) > MOST_CHANGES:
            prior_odds *= MOST_CHANGES / len(changes)
        weighed: list[Handover] = []
        for change in changes:
            newcomers = np.flatnonzero(sizeable & (self.firsts == change)).tolist()
            for group in self._groups(newcomers):
                weighed += self._to_group(group, change, prior_odds, donor_ends=True)
                if change >= earliest:
                    weighed += self._to_group(group, change, prior_odds, donor_ends=False)
        return [handover for handover in weighed if handover.is_credible and handover.odds > 1]

    def likeliest_donor(self, newcomer: int) -> str:
        """However unlikely that is. Empty if no place was reporting just before."""
        change = int(self.firsts[newcomer])
        weighed: list[Handover] = []
        for donor_ends in (True, False) if change else ():
            weighed += self._to_group((newcomer,), change, prior_odds=1, donor_ends=donor_ends)
        return self.names[max(weighed).donor] if weighed else ""

    @cached_property
    def firsts(self) -> np.ndarray:
        """[place]: the period of its first case."""
        return np.isfinite(self.counts).argmax(axis=1)

    def _groups(self, newcomers: list[int]) -> list[tuple[int, ...]]:
        """Each alone, with those of a like name, and if they are few in pairs and all together."""
        groups: list[tuple[int, ...]] = [(n,) for n in newcomers]
        for n in newcomers:
            groups.append(tuple(m for m in newcomers if m == n or self._are_named_alike(n, m)))
        if 1 < len(newcomers) <= MOST_PAIRED:
            groups += [*combinations(newcomers, 2), tuple(newcomers)]
        return list(dict.fromkeys(groups))

    def _to_group(
        self, group: tuple[int, ...], change: int, prior_odds: float, *, donor_ends: bool
    ) -> Iterator[Handover]:
        donors = self._donors(change, donor_ends)
        if not len(donors):
            return
        gained = self.counts[list(group)].sum(axis=0)
        correlations, shared_steps = self._correlations(donors, gained)
        shared_out = _are_shared_out(correlations, shared_steps)
        priors = self._priors(donors, group, correlations, shared_steps)
        priors = prior_odds * (priors + SHARED_OUT_WEIGHT * shared_out)
        # All but a few are too unlikely to be worth a fit.
        for n in self._most_promising(donors, priors, gained, change):
            prior = Handover(priors[n], int(donors[n]), group, change, donor_ends, shared_out[n])
            if weighed := self._weighed(prior):
                yield weighed

    def _donors(self, change: int, ending: bool) -> np.ndarray:
        """The places that reported just before, and that then ended or else went on."""
        present = np.isfinite(self.counts)
        # A new name can take a month or two to start reporting.
        lately = present[:, max(change - 1 - self.per_year // 6, 0) : change].any(axis=1)
        goes_on = present[:, change:].any(axis=1)
        return np.flatnonzero(lately & (goes_on != ending))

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

    def _priors(
        self, donors: np.ndarray, group: tuple[int, ...], correlations: Array, shared_steps: Array
    ) -> Array:
        """[donor]. They add up to 1, or to more if any is akin to the newcomers."""
        regions = {self.regions[n] for n in group} - {""}
        near = np.array([self.regions[donor] in regions for donor in donors])
        weights = (1 - REGION_SHARE) / len(donors) + REGION_SHARE * near / max(near.sum(), 1)
        z = np.arctanh(correlations.clip(-0.99, 0.99))
        weights *= _density(z, shared_steps, *PARTS_CORRELATION)
        weights /= _density(z, shared_steps, *STRANGERS_CORRELATION)
        akin = np.array([all(self._are_named_alike(d, n) for n in group) for d in donors])
        akin |= (z > IN_STEP_CORRELATION) & (shared_steps >= IN_STEP_PERIODS)
        return weights / weights.sum() + KIN_WEIGHT * akin / max(akin.sum(), 1)

    def _correlations(self, donors: np.ndarray, gained: Array) -> tuple[Array, Array]:
        """[donor]: that of its steps with the newcomers', and how many steps they share."""
        ours = np.diff(np.log(gained + 0.5)) - self._common_steps
        theirs = self._steps[donors] - self._common_steps
        shared = np.isfinite(theirs + ours)
        # One slip would outweigh all the other steps.
        ours = np.where(shared, ours.clip(-1, 1), 0)
        theirs = np.where(shared, theirs.clip(-1, 1), 0)
        scale = np.sqrt((ours**2).sum(axis=1) * (theirs**2).sum(axis=1))
        correlation = (ours * theirs).sum(axis=1) / np.maximum(scale, 1e-12)
        return correlation.clip(-1, 1), shared.sum(axis=1)

    def _weighed(self, prior: Handover) -> Handover | None:
        """With its odds once the steps are seen. None if there are no counts to show them. Counts
        that were shared out make the `prior` credible already."""
        change = prior.change
        alone = self.counts[prior.donor]
        after = self.counts[list(prior.newcomers)].sum(axis=0) + (0 if prior.donor_ends else alone)
        together = np.where(np.arange(len(alone)) < change, alone, after)
        background = self._background(prior.donor, prior.newcomers, change)
        in_sum = step_at(together, change, self.per_year, background)
        if in_sum is None:
            return None
        is_steady = in_sum.deviations <= STEADY_DEVIATIONS
        is_steady &= abs(in_sum.size) <= np.log(STEADY_FACTOR)
        if prior.donor_ends:
            odds = prior.odds * ENDING_WEIGHT * in_sum.density
            return prior._replace(odds=odds, is_credible=is_steady)
        in_donor = step_at(alone, change, self.per_year, background)
        if in_donor is None:
            return None
        least_drop = 0 if prior.odds > 1 else DROP_DEVIATIONS
        has_dropped = in_donor.size <= -least_drop * in_donor.standard_error
        return prior._replace(
            odds=prior.odds * in_sum.density / in_donor.density,
            is_credible=prior.is_credible or (is_steady and has_dropped),
        )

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


def _are_shared_out(correlations: Array, shared_steps: Array) -> np.ndarray:
    """A mask of the donor, if any, whose counts alone keep in step with the newcomers'. Between n
    unrelated steps, 1 − r² has the distribution Beta((n − 1) / 2, 1 / 2)."""
    in_step = correlations > np.tanh(IN_STEP_CORRELATION)
    stands_out = in_step.sum() == 1 and len(correlations) >= SHARED_OUT_AMONG
    chance = betainc(np.maximum(shared_steps - 1, 1) / 2, 0.5, 1 - correlations**2) / 2
    beyond_chance = (len(correlations) * chance < SHARED_OUT_CHANCE) & (shared_steps > 1)
    return in_step & beyond_chance & stands_out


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
