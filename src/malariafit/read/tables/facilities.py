"""How complete a place's counts are, by which of its facilities are blank or absent.

A facility's count is taken to be its own weight times a level that all of the place's share in that
period. Both are fitted to the counts that were reported, by iterative proportional fitting. Then

    completeness = weight of the facilities that reported / weight of those that were due.
"""

import math
from dataclasses import dataclass

import numpy as np

from malariafit.arrays import Array
from malariafit.read.tables.parts import Row

# A shorter silence at either end of a series is a gap, and not an opening or a closure.
_SILENT_PERIODS = 3
_CLOSED_AFTER_DAYS = 190
# A facility that is still listed, with blanks, is waited for longer.
_LISTED_CLOSED_AFTER_DAYS = 370
# Facilities that fall silent within this of each other have stopped reporting, and not closed.
_TOGETHER_DAYS = 92
_FITTING_ROUNDS = 30


@dataclass(frozen=True)
class Returns:
    """What one place's facilities sent in. The arrays are [facility, period]."""

    names: list[str]
    rows: list[Row]
    counts: Array  # NaN where blank or absent
    listed: np.ndarray  # whether the file has a row, blank or not

    @classmethod
    def of(cls, rows: list[Row]) -> "Returns":
        """From the rows that were added up from facilities. One that never reports is left out."""
        reports = [row.facilities or {} for row in rows]
        reporting = (name for sent in reports for name in sent if not math.isnan(sent[name]))
        names = sorted(set(reporting))
        counts = np.array([[sent.get(name, math.nan) for sent in reports] for name in names])
        listed = np.array([[name in sent for sent in reports] for name in names])
        return cls(names, rows, counts, listed)

    def with_renamed_joined(self) -> "Returns":
        """A name that starts as another of about its size stops, and never reports beside it, is
        the same facility. Its old name would otherwise be missed."""
        counts = self.counts.copy()
        listed = self.listed.copy()
        weights = self.weights()
        firsts = (~np.isnan(counts)).argmax(axis=1)
        kept = np.ones(len(self.names), bool)
        for new in sorted(np.flatnonzero(firsts), key=lambda n: firsts[n]):
            reported = ~np.isnan(counts)
            apart = ~(reported & reported[new]).any(axis=1)
            alike = abs(np.log(weights / weights[new])) < math.log(2)
            olds = np.flatnonzero(kept & apart & alike & reported[:, firsts[new] - 1])
            if len(olds):
                counts[olds[0]] = np.fmax(counts[olds[0]], counts[new])
                listed[olds[0]] |= listed[new]
                kept[new] = False
        names = [self.names[n] for n in np.flatnonzero(kept)]
        return Returns(names, self.rows, counts[kept], listed[kept])

    def due(self) -> np.ndarray:
        """Whether each facility was open."""
        reported = ~np.isnan(self.counts)
        count = len(self.rows)
        firsts = reported.argmax(axis=1)
        lasts = count - 1 - reported[:, ::-1].argmax(axis=1)
        ends = np.array([row.period.end.toordinal() for row in self.rows])
        silent_days = ends[-1] - ends[lasts]
        wait = np.where(self.listed[:, -1], _LISTED_CLOSED_AFTER_DAYS, _CLOSED_AFTER_DAYS)
        long_silent = (count - 1 - lasts >= _SILENT_PERIODS) & (silent_days > wait)
        due = np.ones_like(reported)
        for n, first in enumerate(firsts):
            if first >= _SILENT_PERIODS or not self.listed[n, 0]:
                due[n, :first] = False
            together = np.sum(long_silent & (abs(silent_days - silent_days[n]) <= _TOGETHER_DAYS))
            if long_silent[n] and together < max(2, len(self.names) / 3):
                due[n, lasts[n] + 1 :] = False
        return due

    def weights(self) -> Array:
        """Each facility's usual count, up to a factor."""
        reported = ~np.isnan(self.counts)
        # A little is added, so that a facility or a period with no case still has a weight.
        counts = np.where(reported, self.counts + 0.01, 0)
        weights = np.ones(len(self.names))
        for _ in range(_FITTING_ROUNDS):
            levels = counts.sum(axis=0) / np.maximum(weights @ reported, 1e-300)
            weights = counts.sum(axis=1) / (reported @ levels)
        return weights


def shares_received(name: str, rows: list[Row], closed: list[str]) -> dict[int, float]:
    """By position in `rows`, for those that lack a facility. Closures are added to `closed`."""
    positions = [n for n, row in enumerate(rows) if row.facilities]
    returns = Returns.of([rows[n] for n in positions])
    if not np.isnan(returns.counts).any():
        return {}
    returns = returns.with_renamed_joined()
    due = returns.due()
    closed += [f"{returns.names[n]} in {name}" for n in np.flatnonzero(~due[:, -1])]
    weights = returns.weights()
    reported = ~np.isnan(returns.counts)
    shares = {}
    for n in np.flatnonzero((due & ~reported).any(axis=0) & reported.any(axis=0)):
        share = weights[reported[:, n]].sum() / weights[due[:, n]].sum()
        # The place's own row of totals can hold what a facility's row lacks.
        of_facilities = np.nansum(returns.counts[:, n])
        if returns.rows[n].value > of_facilities:
            continue
        shares[positions[n]] = float(share)
    return shares
