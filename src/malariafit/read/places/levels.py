"""A series of counts on the log scale, with what is usual for each period taken out."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from malariafit.arrays import Array
from malariafit.read.place import YEAR_DAYS, Series

_HARMONICS = 3


@dataclass(frozen=True)
class Levels:
    """A series with no gaps, as log(count + 1/2) = `offset` + `level`."""

    series: Series
    offset: Array  # what a period's length and completeness, the drift and the season account for
    drift: Array  # the part of `offset` that is a steady rise or fall
    level: Array

    @classmethod
    def of(cls, series: Series, share_received: Array) -> Self:
        """Of the periods that have a count. The drift and, given two years, the season's harmonics
        are fitted to the steps between periods, with Huber's weights. The last step is the least
        sure, and is left out."""
        counted = np.isfinite(series.value)
        series = series.select(counted)
        log_exposure = np.log(series.days * share_received[counted])
        years = (series.middle - series.middle[0]) / YEAR_DAYS
        harmonics = 0
        if len(series) >= 2 * series.per_year:
            harmonics = min(_HARMONICS, (series.per_year - 1) // 2)
        angles = 2 * np.pi * np.outer(years, np.arange(1, harmonics + 1))
        terms = np.column_stack([years, np.sin(angles), np.cos(angles)])
        logs = np.log(series.value + 0.5)
        steps = np.diff(logs - log_exposure)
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
        offset = log_exposure + terms @ coefficients
        return cls(series, offset=offset, drift=years * coefficients[0], level=logs - offset)

    @property
    def course(self) -> Array:
        """`level` with the drift left in: how the counts have moved, apart from the season."""
        return self.level + self.drift
