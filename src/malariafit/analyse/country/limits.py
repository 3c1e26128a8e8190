"""The counts that would have been unusual, by forecasts made from earlier dates."""

from dataclasses import dataclass

import numpy as np

from malariafit.analyse.forecast.settings import LEAST_COUNTS
from malariafit.analyse.forecast.statistical import statistical_paths
from malariafit.arrays import Array
from malariafit.read.place import Place

# A count is unusual beyond these quantiles of its forecast. Less is asked of high counts in a row.
LOW_LEVEL, HIGH_LEVEL, RUN_LEVEL = 0.02, 0.985, 0.95
# A high one must also be so many times the median, and so many cases more.
LEAST_FACTOR, LEAST_EXCESS = 1.9, 5
PATHS = 2000


@dataclass(frozen=True)
class Limits:
    """What one forecast makes of each period, given the share of its reports that came in. The
    arrays are by the rows of the place's cases, and NaN where nothing is forecast."""

    origin: int  # the last row that it knew
    lower: Array
    median: Array
    high_alone: Array
    high_in_a_run: Array

    def upper(self, row: int, counts: Array) -> float:
        """The count at `row` above which an epidemic is likely, given the `counts` before it."""
        between = slice(self.origin + 1, row)
        in_a_run = row > self.origin + 1 and (counts[between] > self.high_in_a_run[between]).all()
        high = self.high_in_a_run if in_a_run else self.high_alone
        return float(max(high[row], raised_level(self.median)[row]))


def raised_level(median: Array) -> Array:
    """The least counts that are a rise worth an alert, however sure the forecast is."""
    return np.maximum(LEAST_FACTOR * median, median + LEAST_EXCESS)


class PastForecasts:
    """Of one place. Each is made once, as judging one period after another needs the same ones."""

    def __init__(self, place: Place, reach: int, rng: np.random.Generator):
        self._place = place
        self._reach = reach  # periods ahead
        self._rng = rng
        self._made: dict[bytes, Limits] = {}

    def after(self, origin: int, known: Place) -> Limits | None:
        """From the counts that `known` believes, up to the row `origin`. None if they are few.

        `known` is the place as it was screened at some date.
        """
        past = known.cases_in_full.select(slice(max(origin + 1, 0)))
        if np.isfinite(past.value).sum() < LEAST_COUNTS:
            return None
        key = past.value.tobytes()
        if key not in self._made:
            rows = slice(origin + 1, origin + 1 + self._reach)
            paths = statistical_paths(past, self._place.cases.select(rows), PATHS, self._rng)
            self._made[key] = self._limits(paths, rows)
        return self._made[key]

    def _limits(self, paths: Array, rows: slice) -> Limits:
        share = self._place.share_received[rows]
        if (share < 1).any():
            paths = self._rng.binomial(paths.astype(np.int64), share[:, None]).astype(float)
        quantiles = np.full((4, len(self._place.cases)), np.nan)
        quantiles[:, rows] = np.quantile(paths, [LOW_LEVEL, 0.5, RUN_LEVEL, HIGH_LEVEL], axis=1)
        low, median, high_in_a_run, high_alone = quantiles
        return Limits(
            origin=rows.start - 1,
            lower=np.minimum(low, median / 2),
            median=median,
            high_alone=high_alone,
            high_in_a_run=high_in_a_run,
        )
