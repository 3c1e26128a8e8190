"""A covariate, such as rainfall, on the nodes of a fit."""

import numpy as np

from malariafit.arrays import Array
from malariafit.read.place import YEAR_DAYS, Covariate, day_number


def standardised(
    covariate: Covariate, nodes: Array, start: float, end: float, window: int
) -> Array:
    """[node]: the lagged covariate's mean over `window` days, in standard deviations of those from
    `start` to `end`, which are the cases' first and last days. It is 0 if it never varies."""
    days = np.arange(nodes[0] - window, nodes[-1] + window + 1)
    daily = _daily(covariate, days, end)
    if daily is None:
        return np.zeros(len(nodes))
    running_total = np.cumsum(daily)
    before = np.interp(nodes - window / 2, days, running_total)
    after = np.interp(nodes + window / 2, days, running_total)
    means = (after - before) / window
    during_data = means[(nodes >= start) & (nodes <= end)]
    if not during_data.std() > 1e-9 * np.abs(during_data).max():
        return np.zeros(len(nodes))
    return (means - during_data.mean()) / during_data.std()


def _daily(covariate: Covariate, days: Array, end: float) -> Array | None:
    """The value that acts on each of `days`, or None if none is known. Where it is unknown, as it
    is after the cases `end`, it takes its mean for that week of the year."""
    series = covariate.series.select(day_number(covariate.series.end) < end)
    if not len(series):
        return None
    source_days = days - covariate.lag_days
    row = np.searchsorted(day_number(series.start), source_days, side="right") - 1
    covered = (row >= 0) & (source_days < day_number(series.end)[row] + 1)
    daily = np.where(covered, series.value[row], np.nan)
    known = np.isfinite(daily)
    if not known.any():
        return None
    week = (source_days % YEAR_DAYS / YEAR_DAYS * 52).astype(int)
    known_days = np.bincount(week[known], minlength=52)
    weekly_mean = np.bincount(week[known], daily[known], minlength=52) / np.maximum(known_days, 1)
    weekly_mean = np.where(known_days, weekly_mean, daily[known].mean())
    return np.where(known, daily, weekly_mean[week])
