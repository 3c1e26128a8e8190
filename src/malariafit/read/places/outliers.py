"""Counts that are more likely a slip, or a report that is not all in, than news of malaria.

Each count is set against those on either side of it, on the log scale and with the usual season
taken out. It is doubted only if it stands apart alone, by a large factor that is also far beyond
the series' own noise. Counts that rise together support each other, so an epidemic is believed.
So is a steep fall that continues a fall, and a low count that few reports received account for.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr, stdtrit

from malariafit.arrays import Array
from malariafit.read.place import Series
from malariafit.read.places.levels import Levels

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
MAD_TO_SD = 1.4826
# A fall is under way if the counts have dropped by this factor, and by so many standard deviations,
# below their usual level.
FALL_FACTOR, FALL_DEVIATIONS = 1.25, 3.0
# Falls gather pace. The next step may be this factor steeper than the last three together.
FALL_GATHERING = 6.0


class DoubtfulCount(NamedTuple):
    row: int
    expected: float
    reason: str  # see `Discount`


class LastExpected(NamedTuple):
    """Two views of what a series' last count should be."""

    recent: float  # as the counts just before it suggest
    year_low: float  # as the lower quartile of the year before does


def doubtful(
    series: Series, share_received: Array, vouched_for: np.ndarray
) -> Iterator[DoubtfulCount]:
    """The worst goes first, and the rest are judged without it, as it may have made its neighbours
    look odd, or hidden them. A period in the mask `vouched_for` is never doubted."""
    rows = np.flatnonzero(np.isfinite(series.value))
    while len(rows) >= MIN_SCREENED:
        levels = Levels.of(series.select(rows), share_received[rows])
        may_be_late = int(np.sum(rows >= len(series) - _late_periods(series)))
        runs = [*_slips(levels), *_late_reports(levels, may_be_late)]
        runs = [run for run in runs if not vouched_for[rows[run.rows]].any()]
        runs = [run for run in runs if run.reason == "high" or not _is_real_fall(levels, run.rows)]
        if not runs:
            return
        worst = max(runs, key=lambda run: (run.reason == "high", len(run.rows) * run.distance))
        for n in worst.rows:
            expected = float(np.exp(worst.level + levels.offset[n]))
            yield DoubtfulCount(row=rows[n], expected=expected, reason=worst.reason)
        rows = np.delete(rows, worst.rows)


def last_expected(series: Series, share_received: Array) -> LastExpected | None:
    """None if a season cannot yet be told from a shortfall."""
    if np.isfinite(series.value).sum() < max(MIN_SCREENED, 2 * series.per_year):
        return None
    levels = Levels.of(series, share_received)
    before = levels.level[:-1]
    recent = min(np.median(before[-3:]), before[-1])
    year_low = np.quantile(before[-levels.series.per_year :], 0.25)
    return LastExpected(
        recent=np.exp(recent + levels.offset[-1]), year_low=np.exp(year_low + levels.offset[-1])
    )


def ends_in_real_fall(series: Series, share_received: Array) -> bool:
    """Whether there is reason to believe the last count, low as it may be."""
    counted = int(np.isfinite(series.value).sum())
    if counted < MIN_SCREENED:
        return False
    return _is_real_fall(Levels.of(series, share_received), range(counted - 1, counted))


def _late_periods(series: Series) -> int:
    """How many of the last periods may still be waiting for reports."""
    return max(1, int(LATE_DAYS / np.median(series.days)))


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


def _slips(levels: Levels) -> Iterator[_OddRun]:
    """Short runs that lie far above, or far below, the counts on both sides."""
    for rule in _slip_rules(levels.series.per_year):
        if rule.length < len(levels.level):
            yield from _slips_by(levels, rule)


def _above_neighbours(logs: Array, length: int) -> Array:
    """[first row]: how far the least of each run lies above the higher of the two beside it."""
    least = sliding_window_view(logs, length).min(axis=1)
    beside = np.pad(logs, 1, constant_values=-np.inf)
    return least - np.maximum(beside[: -length - 1], beside[length + 1 :])


def _slips_by(levels: Levels, rule: _SlipRule) -> Iterator[_OddRun]:
    high = rule.reason == "high"
    # With the sign turned, a low run is looked for as a high one.
    sign = 1 if high else -1
    apart = _above_neighbours(sign * levels.level, rule.length)
    # Where a steep fall begins or levels off, a count stands apart only from the drift.
    apart_as_counted = _above_neighbours(sign * levels.course, rule.length) > np.log(FLANK_FACTOR)
    for first in np.flatnonzero((apart > np.log(rule.factor)) & apart_as_counted):
        rows = range(first, first + rule.length)
        at_end = rows.stop == len(levels.level)
        if rule.length > 1 and (first == 0 or at_end):
            continue  # It may be a lasting change.
        if at_end and not high:
            continue  # That is for `_late_reports` to judge.
        if high and apart[first] < np.log(WILD_FACTOR) and _has_flank(levels, rows):
            continue
        around = np.r_[levels.level[max(first - 3, 0) : first], levels.level[rows.stop :][:3]]
        level = float(np.median(around))
        distance = min(apart[first], np.min(sign * (levels.level[rows] - level)))
        if distance > _least_distance(levels, rows, level, rule.factor, DEVIATIONS):
            yield _OddRun(rows, level=level, distance=distance, reason=rule.reason)


def _has_flank(levels: Levels, rows: range) -> bool:
    """Whether the counts were already high just before these, or still are just after."""
    sides = levels.level[: rows.start][::-1], levels.level[rows.stop :]
    rises = [side[0] - np.median(side[1:4]) for side in sides if len(side) > 1]
    return max(rises, default=0.0) > np.log(FLANK_FACTOR)


def _late_reports(levels: Levels, most: int) -> Iterator[_OddRun]:
    """The last few periods, up to `most`, if they fall abruptly below what came before."""
    size = len(levels.level)
    for first in range(size - 1, max(size - most, 3) - 1, -1):
        rows = range(first, size)
        highest = levels.level[first:].max()
        level = float(np.median(levels.level[first - 3 : first]))
        distance = min(level, levels.level[first - 1]) - highest
        # A return to the year's usual level is the end of an epidemic.
        year_low = np.quantile(levels.level[:first][-levels.series.per_year :], 0.25)
        least = _least_distance(levels, rows, level, 1 / INCOMPLETE_SHARE, INCOMPLETE_DEVIATIONS)
        if highest < year_low - 0.2 and distance > least:
            yield _OddRun(rows, level=level, distance=distance, reason="incomplete")


def _is_real_fall(levels: Levels, rows: range) -> bool:
    """Whether the low counts at `rows` continue a fall, at a pace that the fall makes credible.

    Reports that trickle in also make a fall, so it must have begun before any could be late.
    """
    course = levels.course
    settled = min(rows.start, len(course) - _late_periods(levels.series)) - 1
    if settled < 1 or not _is_falling(course[: settled + 1], levels.series.per_year):
        return False
    for row in range(settled + 1, rows.stop):
        fall_so_far = course[max(row - 4, 0) : row].max() - course[row - 1]
        if course[row - 1] - course[row] > fall_so_far + np.log(FALL_GATHERING):
            return False
    return True


def _is_falling(course: Array, per_year: int) -> bool:
    """Whether log counts are still on their way down, and clearly below their usual level. It is
    not their peak that counts, as the end of an epidemic is no such fall."""
    earlier, last = course[:-1], course[-1]
    usual = np.median(earlier[-max(per_year, MIN_SCREENED) :])
    steps_before = np.diff(earlier[:-1])
    noise = 0.0
    if len(steps_before):
        spread = MAD_TO_SD * np.median(np.abs(steps_before - np.median(steps_before)))
        noise = min(FALL_DEVIATIONS * spread, np.log(FACTOR))
    return bool(last < earlier[-3:].min() and usual - last > max(np.log(FALL_FACTOR), noise))


def _least_distance(
    levels: Levels, rows: range, level: float, factor: float, deviations: float
) -> float:
    """How far from `level` a run must lie, on the log scale: by the `factor`, and by so many
    standard `deviations` both of the series' other steps and of Poisson counts."""
    observed = levels.series.value[rows].mean()
    expected = np.exp(level + levels.offset[rows]).mean()
    if max(observed, expected) < LEAST_COUNT:
        return np.inf
    other_steps = np.delete(np.diff(levels.level), slice(max(rows.start - 1, 0), rows.stop))
    # Student's t allows for a spread that rests on few steps. A median wastes half of them.
    critical = stdtrit(max(len(other_steps) / 2, 1), ndtr(deviations))
    spread = MAD_TO_SD * np.median(np.abs(other_steps)) if len(other_steps) else np.inf
    noise = min(critical * spread, np.log(WILD_FACTOR))
    poisson_sd = np.sqrt(4 / (observed + expected))
    return max(np.log(factor), noise, deviations * poisson_sd)
