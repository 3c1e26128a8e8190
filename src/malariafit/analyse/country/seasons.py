"""Whether a place's cases crowd into a few months, as seasonal chemoprevention needs.

A place is seasonal if a block of months holds most of the cases of the 12 months that start with
it, in half of the years. The rule is that of BLSQ's snt_development, with the block held to the
same months in every year.
"""

from dataclasses import dataclass
from math import isfinite

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from malariafit.analyse.country.settings import SeasonSettings
from malariafit.analyse.summaries import completed
from malariafit.arrays import Array
from malariafit.read.place import Place, day_number

LEAST_MONTHS = 36
# One epidemic is no season.
LEAST_YEARS = 2
# Fewer cases in a year can crowd together by chance.
LEAST_CASES = 50
# While cases fall, any block holds much of the year that starts with it. So a season's months must
# also hold its share of the average year, less this much.
AVERAGE_YEAR_SLACK = 0.05


@dataclass(frozen=True)
class Seasonality:
    """`start` is a month from 1 to 12. It and `months` are None if the place has no season."""

    start: int | None = None
    months: int | None = None


def seasonality(place: Place, settings: SeasonSettings) -> Seasonality | None:
    """The shortest block that is a season, and the fullest such. None if the data cannot say."""
    if place.cases.per_year < 12:
        return None
    month_of, cases = _by_month(place)
    if np.isfinite(cases).sum() < LEAST_MONTHS:
        return None
    cases = _bridged(cases)
    years = sliding_window_view(cases, 12)
    usable = years.sum(axis=1) >= LEAST_CASES
    if not usable.any():
        return None
    starts = month_of[: len(years)][usable]
    years = years[usable]
    average_year = _average_year(month_of, cases)
    for months in sorted(settings.months):
        shares = years[:, :months].sum(axis=1) / years.sum(axis=1)
        fullness = {}
        for start in np.unique(starts).tolist():
            holds = shares[starts == start] >= settings.share
            recurs = holds.sum() >= max(LEAST_YEARS, len(holds) / 2)
            usual_share = np.roll(average_year, 1 - start)[:months].sum()
            if recurs and usual_share >= settings.share - AVERAGE_YEAR_SLACK:
                fullness[start] = np.median(shares[starts == start])
        if fullness:
            return Seasonality(start=max(fullness, key=fullness.__getitem__), months=months)
    return Seasonality()


def smc_eligible(season: Seasonality | None, rate: float, settings: SeasonSettings) -> bool | None:
    """For seasonal malaria chemoprevention. None if the data cannot say."""
    if rate < settings.smc_least_rate:
        return False
    if season is None:
        return None
    if season.start is None:
        return False
    return True if isfinite(rate) or not settings.smc_least_rate else None


def _by_month(place: Place) -> tuple[np.ndarray, Array]:
    """Each calendar month's number, and its cases at full completeness. A period that spans two
    months is shared by its days, and a month needs counts for half of its days."""
    periods = place.cases
    per_day = completed(place) / place.share_received / periods.days
    known = np.isfinite(per_day)
    first, last = np.array([periods.start[0], periods.end[-1]], dtype="datetime64[M]")
    months = np.arange(first, last + 2)
    edges = day_number(months)
    starts = np.maximum.outer(edges[:-1], day_number(periods.start[known]))
    ends = np.minimum.outer(edges[1:], day_number(periods.end[known]) + 1)
    shared_days = np.maximum(ends - starts, 0)
    covered = shared_days.sum(axis=1) / np.diff(edges)
    cases = shared_days @ per_day[known] / np.where(covered >= 0.5, covered, np.nan)
    return months[:-1].astype(int) % 12 + 1, cases


def _average_year(month_of: np.ndarray, cases: Array) -> Array:
    """Each month's share of the cases, from January on."""
    means = np.array([np.nanmean(cases[month_of == month]) for month in range(1, 13)])
    return means / means.sum()


def _bridged(cases: Array) -> Array:
    """A lone missing month is taken as the mean of the two beside it."""
    beside = np.pad(cases, 1, constant_values=np.nan)
    return np.where(np.isfinite(cases), cases, (beside[:-2] + beside[2:]) / 2)
