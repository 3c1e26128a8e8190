"""Counts that are more likely a slip, or a report that is not all in, than news of malaria.

Each count is set against those on either side of it, on the log scale and with the usual season
taken out. It is doubted only if it stands apart alone, by a large factor that is also far beyond
the series' own noise. Counts that rise together support each other, so an epidemic is believed.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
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


class DoubtfulCount(NamedTuple):
    row: int
    expected: float
    reason: str  # see `Discount`


class LastExpected(NamedTuple):
    """Two views of what a series' last count should be."""

    recent: float  # as the counts just before it suggest
    year_low: float  # as the lower quartile of the year before does


def doubtful(series: Series, vouched_for: np.ndarray) -> Iterator[DoubtfulCount]:
    """The worst goes first, and the rest are judged without it, as it may have made its neighbours
    look odd, or hidden them. A period in the mask `vouched_for` is never doubted."""
    rows = np.flatnonzero(np.isfinite(series.value))
    late_periods = max(1, int(LATE_DAYS / np.median(series.days)))
    while len(rows) >= MIN_SCREENED:
        levels = _Levels.of(series.select(rows))
        may_be_late = int(np.sum(rows >= len(series) - late_periods))
        runs = [*levels.slips(), *levels.late_reports(may_be_late)]
        runs = [run for run in runs if not vouched_for[rows[run.rows]].any()]
        if not runs:
            return
        worst = max(runs, key=lambda run: (run.reason == "high", len(run.rows) * run.distance))
        for n in worst.rows:
            expected = float(np.exp(worst.level + levels.offset[n]))
            yield DoubtfulCount(row=rows[n], expected=expected, reason=worst.reason)
        rows = np.delete(rows, worst.rows)


def last_expected(series: Series) -> LastExpected | None:
    """None if a season cannot yet be told from a shortfall."""
    cases = series.select(np.isfinite(series.value))
    if len(cases) < max(MIN_SCREENED, 2 * cases.per_year):
        return None
    levels = _Levels.of(cases)
    before = levels.level[:-1]
    recent = min(np.median(before[-3:]), before[-1])
    year_low = np.quantile(before[-cases.per_year :], 0.25)
    return LastExpected(
        recent=np.exp(recent + levels.offset[-1]), year_low=np.exp(year_low + levels.offset[-1])
    )


class _SlipRule(NamedTuple):
    """So many counts in a row are doubted if they stand apart by this factor."""

    reason: str  # `high` or `low`
    length: int
    factor: float


def _slip_rules(per_year: int) -> list[_SlipRule]:
    rules = [
        _SlipRule("high", length=1, factor=HIGH_FACTORS.get(per_year, FACTOR)),
        _SlipRule("low", length=1, factor=FACTOR),
    ]
    if per_year > 4:
        rules.append(_SlipRule("high", length=2, factor=RUN_FACTOR))
        for length in range(2, per_year // 4 + 1):
            rules.append(_SlipRule("low", length=length, factor=RUN_FACTOR))
    return rules


@dataclass(frozen=True)
class _OddRun:
    rows: range
    level: float  # that of its neighbours
    distance: float  # from the nearest of them, on the log scale
    reason: str


@dataclass(frozen=True)
class _Levels:
    """A series with no gaps, as log(count + 1/2) = `offset` + `level`."""

    series: Series
    offset: Array  # what a period's length, a steady drift and the season account for
    level: Array

    @classmethod
    def of(cls, series: Series) -> "_Levels":
        """The drift and, given two years, the season's harmonics are fitted to the steps between
        periods, with Huber's weights. The last step is the least sure, and is left out."""
        years = (series.middle - series.middle[0]) / YEAR_DAYS
        harmonics = 0
        if len(series) >= 2 * series.per_year:
            harmonics = min(_HARMONICS, (series.per_year - 1) // 2)
        angles = 2 * np.pi * np.outer(years, np.arange(1, harmonics + 1))
        terms = np.column_stack([years, np.sin(angles), np.cos(angles)])
        logs = np.log(series.value + 0.5)
        steps = np.diff(logs - np.log(series.days))
        term_steps = np.diff(terms, axis=0)
        residuals = steps - np.median(steps)
        for _ in range(10):
            limit = 2 * np.median(np.abs(residuals)) + 1e-9
            root_weights = np.sqrt(limit / np.maximum(np.abs(residuals), limit))
            root_weights[-1] = 0
            coefficients, *_ = np.linalg.lstsq(
                root_weights[:, None] * term_steps, root_weights * steps
            )
            residuals = steps - term_steps @ coefficients
        offset = np.log(series.days) + terms @ coefficients
        return cls(series, offset=offset, level=logs - offset)

    def slips(self) -> Iterator[_OddRun]:
        """Short runs that lie far above, or far below, the counts on both sides."""
        for rule in _slip_rules(self.series.per_year):
            if rule.length < len(self.level):
                yield from self._slips_by(rule)

    def _slips_by(self, rule: _SlipRule) -> Iterator[_OddRun]:
        high = rule.reason == "high"
        # With the sign turned, a low run is looked for as a high one.
        sign = 1 if high else -1
        signed = sign * self.level
        least = sliding_window_view(signed, rule.length).min(axis=1)
        beside = np.pad(signed, 1, constant_values=-np.inf)
        apart = least - np.maximum(beside[: -rule.length - 1], beside[rule.length + 1 :])
        for first in np.flatnonzero(apart > np.log(rule.factor)):
            rows = range(first, first + rule.length)
            at_end = rows.stop == len(self.level)
            if rule.length > 1 and (first == 0 or at_end):
                continue  # It may be a lasting change.
            if at_end and not high:
                continue  # That is for `late_reports` to judge.
            if high and apart[first] < np.log(WILD_FACTOR) and self._has_flank(rows):
                continue
            around = np.r_[self.level[max(first - 3, 0) : first], self.level[rows.stop :][:3]]
            level = float(np.median(around))
            distance = min(apart[first], least[first] - sign * level)
            if distance > self._least_distance(rows, level, rule.factor, DEVIATIONS):
                yield _OddRun(rows, level=level, distance=distance, reason=rule.reason)

    def _has_flank(self, rows: range) -> bool:
        """Whether the counts were already high just before these, or still are just after."""
        sides = self.level[: rows.start][::-1], self.level[rows.stop :]
        rises = [side[0] - np.median(side[1:4]) for side in sides if len(side) > 1]
        return max(rises, default=0.0) > np.log(FLANK_FACTOR)

    def late_reports(self, most: int) -> Iterator[_OddRun]:
        """The last few periods, up to `most`, if they fall abruptly below what came before."""
        size = len(self.level)
        for first in range(size - 1, max(size - most, 3) - 1, -1):
            rows = range(first, size)
            highest = self.level[first:].max()
            level = float(np.median(self.level[first - 3 : first]))
            distance = min(level, self.level[first - 1]) - highest
            # A return to the year's usual level is the end of an epidemic.
            year_low = np.quantile(self.level[:first][-self.series.per_year :], 0.25)
            least = self._least_distance(rows, level, 1 / INCOMPLETE_SHARE, INCOMPLETE_DEVIATIONS)
            if highest < year_low - 0.2 and distance > least:
                yield _OddRun(rows, level=level, distance=distance, reason="incomplete")

    def _least_distance(self, rows: range, level: float, factor: float, deviations: float) -> float:
        """How far from `level` a run must lie, on the log scale: by the `factor`, and by so many
        standard `deviations` both of the series' other steps and of Poisson counts."""
        observed = self.series.value[rows].mean()
        expected = np.exp(level + self.offset[rows]).mean()
        if max(observed, expected) < LEAST_COUNT:
            return np.inf
        other_steps = np.delete(np.diff(self.level), slice(max(rows.start - 1, 0), rows.stop))
        # Student's t allows for a spread that rests on few steps. A median wastes half of them.
        critical = stdtrit(max(len(other_steps) / 2, 1), ndtr(deviations))
        spread = MAD_TO_SD * np.median(np.abs(other_steps)) if len(other_steps) else np.inf
        noise = min(critical * spread, np.log(WILD_FACTOR))
        poisson_sd = np.sqrt(4 / (observed + expected))
        return max(np.log(factor), noise, deviations * poisson_sd)
