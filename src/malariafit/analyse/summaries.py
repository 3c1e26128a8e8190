"""A place's last year, in people rather than rates."""

import numpy as np

from malariafit.read.place import YEAR_DAYS, Array, Place, Series, day_number


def last_year_cases(cases: Series) -> tuple[float, bool]:
    """The cases reported in the last year, and whether every period of it has a count."""
    values = cases.value[-cases.per_year :]
    return float(np.nansum(values)), bool(np.isfinite(values).sum() == cases.per_year)


def true_cases(place: Place, incidence: Array) -> Array:
    """Cases in the last year, from cases per person."""
    return incidence * place.people(day_number(place.cases.end[-1:]) + 1 - YEAR_DAYS / 2)[0]


def yearly_rate(place: Place, series: Series) -> Array:
    """Per person per year, in each period."""
    return series.value / series.days * YEAR_DAYS / place.people(series.middle)
