"""A place's last year, in people rather than rates."""

from typing import NamedTuple

import numpy as np

from malariafit.arrays import Array
from malariafit.read.place import YEAR_DAYS, Place, Series


class LastYearCases(NamedTuple):
    total: float  # 0 if no period has a count
    complete: bool  # whether every period has one


def completed(place: Place) -> Array:
    """[period]: the cases, with what screening expected in place of each count that it doubts."""
    values = place.cases.value.copy()
    for discount in place.discounts:
        if discount.series == "cases" and discount.expected is not None:
            values[place.cases.start == np.datetime64(discount.start)] = discount.expected
    return values


def calendar_years(series: Series) -> np.ndarray:
    """[period]: the year that holds most of it."""
    return series.middle.astype("datetime64[D]").astype("datetime64[Y]").astype(int) + 1970


def last_year_cases(cases: Series) -> LastYearCases:
    """The cases reported in the last year."""
    values = cases.value[-cases.per_year :]
    return LastYearCases(total=float(np.nansum(values)), complete=bool(np.isfinite(values).all()))


def true_cases(place: Place, incidence: Array) -> Array:
    """Cases over the periods that `last_year_cases` counts, from cases per person per year."""
    last = place.cases.select(slice(-place.cases.per_year, None))
    return incidence * (place.people(last.middle) @ last.days) / YEAR_DAYS


def yearly_rate(place: Place, series: Series) -> Array:
    """Per person per year, in each period."""
    return series.value / series.days * YEAR_DAYS / place.people(series.middle)
