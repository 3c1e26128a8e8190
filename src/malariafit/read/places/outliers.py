"""Counts that are more likely a slip, or a report that is not all in, than news of malaria.

Each count is set against those on either side of it, on the log scale and with the usual season
taken out. It is doubted only if it stands apart alone, by a large factor that is also far beyond
the series' own noise. Counts that rise together support each other, so an epidemic is believed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtrit

from malariafit.arrays import Array
from malariafit.read.place import YEAR_DAYS, Series

MIN_SCREENED = 5
# The least factor by which one count must stand apart. A high quarter or year is already several
# high months in a row, so it needs more.
FACTOR = 3.0
HIGH_FACTORS = {1: 8.0, 4: 5.0}
# The same for two counts side by side, and for low ones that last up to a quarter.
RUN_FACTOR = 10.0
# Late reports are so common that a fall at the very end needs less evidence, for up to two months.
INCOMPLETE_SHARE, LATE_DAYS = 0.65, 62
# And the least distance, in standard deviations of the usual step from one period to the next.
DEVIATIONS, INCOMPLETE_DEVIATIONS = 4.0, 2.0
# This factor is enough however noisy the series is.
WILD_FACTOR = 10.0
# Fewer cases than this can come or go as one cluster.
LEAST_COUNT = 20
# A neighbour this far above what lies beyond it is an epidemic's flank, and supports a high count.
FLANK_FACTOR = 2.0
_HARMONICS = 3
MAD_TO_SD = 1.4826


def doubtful(series: Series, kept: np.ndarray) -> Iterator[tuple[int, float, str]]:
    """The row, expected count and reason of each. The worst goes first, and the rest are judged
    without it, as it may have made its neighbours look odd, or hidden them."""
    rows = np.flatnonzero(np.isfinite(series.value))
    last, late = len(series) - 1, max(1, int(LATE_DAYS / np.median(series.days)))
    while len(rows) >= MIN_SCREENED:
        counts = _Levels.of(series.select(rows))
        runs = [*counts.slips(), *counts.late_reports(int(np.sum(rows > last - late)))]
        runs = [run for run in runs if not kept[rows[run.rows]].any()]
        if not runs:
            return
        worst = max(runs, key=lambda run: (run.reason == "high", len(run.rows) * run.distance))
        for n in worst.rows:
            yield rows[n], float(np.exp(worst.level + counts.usual[n])), worst.reason
        rows = np.delete(rows, worst.rows)


def last_expected(series: Series) -> Array:
    """The last period's count, as the counts just before it suggest, and as the lower
    quartile of the year before does. Both are 0 if a season cannot yet be told from a shortfall."""
    cases = series.select(np.isfinite(series.value))
    if len(cases) < max(MIN_SCREENED, 2 * cases.per_year):
        return np.zeros(2)
    counts = _Levels.of(cases)
    before = counts.level[:-1]
    levels = min(np.median(before[-3:]), before[-1]), np.quantile(before[-cases.per_year :], 0.25)
    return np.exp(np.array(levels) + counts.usual[-1])


@dataclass(frozen=True)
class _OddRun:
    rows: range
    level: float  # that of its neighbours
    distance: float  # from the nearest of them, on the log scale
    reason: str


@dataclass(frozen=True)
class _Levels:
    """A series with no gaps, as log counts less what is `usual` for each period."""

    series: Series
    usual: Array
    level: Array

    @classmethod
    def of(cls, series: Series) -> "_Levels":
        """What is usual is a period's length, a steady drift and, given two years, a season. They
        are fitted to the steps between periods, with Huber's weights. The last step is the least
        sure, and is left out."""
        years = (series.middle - series.middle[0]) / YEAR_DAYS
        orders = min(_HARMONICS, (series.per_year - 1) // 2) * (len(series) >= 2 * series.per_year)
        angles = 2 * np.pi * np.outer(years, np.arange(1, orders + 1))
        terms = np.column_stack([years, np.sin(angles), np.cos(angles)])
        logs = np.log(series.value + 0.5)
        steps, changes = np.diff(logs - np.log(series.days)), np.diff(terms, axis=0)
        misses = steps - np.median(steps)
        for _ in range(10):
            limit = 2 * np.median(np.abs(misses)) + 1e-9
            roots = np.sqrt(limit / np.maximum(np.abs(misses), limit))
            roots[-1] = 0
            sizes = np.linalg.lstsq(roots[:, None] * changes, roots * steps)[0]
            misses = steps - changes @ sizes
        usual = np.log(series.days) + terms @ sizes
        return cls(series, usual, logs - usual)

    def slips(self) -> Iterator[_OddRun]:
        """Short runs that lie far above, or far below, the counts on both sides."""
        size, per_year = len(self.level), self.series.per_year
        high = HIGH_FACTORS.get(per_year, FACTOR)
        rules = [("high", 1, high), ("low", 1, FACTOR)]
        if per_year > 4:
            rules += [("high", 2, RUN_FACTOR)]
            rules += [("low", length, RUN_FACTOR) for length in range(2, per_year // 4 + 1)]
        for reason, length, factor in (rule for rule in rules if rule[1] < size):
            sign = 1 if reason == "high" else -1
            signed = sign * self.level
            least = np.lib.stride_tricks.sliding_window_view(signed, length).min(axis=1)
            beside = np.pad(signed, 1, constant_values=-np.inf)
            apart = least - np.maximum(beside[: -length - 1], beside[length + 1 :])
            for first in np.flatnonzero(apart > np.log(factor)):
                rows = range(first, first + length)
                # A run at either end may be a lasting change, and a low end has its own rule.
                at_end = rows.stop == size
                if (length > 1 and (at_end or not first)) or (at_end and sign < 0):
                    continue
                if sign > 0 and apart[first] < np.log(WILD_FACTOR) and self._has_flank(rows):
                    continue
                around = np.r_[self.level[max(first - 3, 0) : first], self.level[rows.stop :][:3]]
                level = float(np.median(around))
                distance = min(apart[first], least[first] - sign * level)
                if distance > self._needed(rows, level, factor, DEVIATIONS):
                    yield _OddRun(rows, level, distance, reason)

    def _has_flank(self, rows: range) -> bool:
        """Whether the counts were already high just before these, or still are just after."""
        sides = self.level[: rows.start][::-1], self.level[rows.stop :]
        rises = [side[0] - np.median(side[1:4]) for side in sides if len(side) > 1]
        return max(rises, default=0.0) > np.log(FLANK_FACTOR)

    def late_reports(self, most: int) -> Iterator[_OddRun]:
        """The last few periods, up to `most`, if they fall abruptly below what came before."""
        size = len(self.level)
        for first in range(size - 1, max(size - most, 3) - 1, -1):
            rows, highest = range(first, size), self.level[first:].max()
            level = float(np.median(self.level[first - 3 : first]))
            distance = min(level, self.level[first - 1]) - highest
            # A return to the year's usual level is the end of an epidemic.
            below_usual = (
                highest < np.quantile(self.level[:first][-self.series.per_year :], 0.25) - 0.2
            )
            needed = self._needed(rows, level, 1 / INCOMPLETE_SHARE, INCOMPLETE_DEVIATIONS)
            if below_usual and distance > needed:
                yield _OddRun(rows, level, distance, "incomplete")

    def _needed(self, rows: range, level: float, factor: float, deviations: float) -> float:
        """How far from `level` a run must lie, on the log scale."""
        seen, expected = self.series.value[rows].mean(), np.exp(level + self.usual[rows]).mean()
        if max(seen, expected) < LEAST_COUNT:
            return np.inf
        others = np.delete(np.diff(self.level), slice(max(rows.start - 1, 0), rows.stop))
        # Student's t allows for a spread that rests on few steps. A median wastes half of them.
        critical = stdtrit(max(len(others) / 2, 1), ndtr(deviations))
        spread = MAD_TO_SD * np.median(np.abs(others)) if len(others) else np.inf
        noise = min(critical * spread, np.log(WILD_FACTOR))
        return max(np.log(factor), noise, deviations * np.sqrt(4 / (seen + expected)))
