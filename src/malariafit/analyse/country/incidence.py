"""Crude and adjusted incidence, as programmes work it out to tailor their interventions.

    N1 = confirmed + presumed × positivity
    N2 = N1 / completeness
    N3 = N2 × (1 + private / public + none / public)

Each is worked out by period, and then summed. A step with no data repeats the one before.
"""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from math import isfinite, nan

import numpy as np

from malariafit.analyse.country.settings import Level
from malariafit.analyse.summaries import calendar_years, completed
from malariafit.arrays import Array
from malariafit.read.place import YEAR_DAYS, Place
from malariafit.read.places.care_seeking import CareSeeking


@dataclass(frozen=True)
class Incidence:
    """Cases per 1,000 people a year, or NaN."""

    crude: float = nan
    n1: float = nan
    n2: float = nan
    n3: float = nan

    def at(self, level: Level) -> float:
        """The rate at one level of adjustment."""
        return float(getattr(self, level))

    @classmethod
    def pooled(cls, rates: Sequence["Incidence"], people: Sequence[float]) -> "Incidence":
        """Of several places together."""
        if not rates:
            return cls()
        return cls(*np.average([astuple(rate) for rate in rates], axis=0, weights=people).tolist())


def filled_total(values: Array) -> float:
    """A year's total, with any missing period at the mean of the others. It needs half of them."""
    known = np.isfinite(values)
    if 2 * known.sum() < len(values):
        return nan
    return float(values[known].sum() * (len(values) / known.sum()))


def incidence(place: Place, rows: np.ndarray, care: CareSeeking | None) -> Incidence:
    """Over the `rows` of one year. There is none if they fall short of a year, or if the cases so
    outnumber the people that one or the other is wrong."""
    return Incidence() if place.cases_exceed_people else _incidence(place, rows, care)


def _incidence(place: Place, rows: np.ndarray, care: CareSeeking | None) -> Incidence:
    year = place.cases.select(rows)
    per_year = place.cases.per_year
    if len(year) < per_year:
        return Incidence()
    # Periods such as weeks do not divide a year evenly.
    years = 1 if per_year in (1, 2, 4, 12) else year.days.sum() / YEAR_DAYS
    person_years = float(place.people(year.middle).mean()) * years
    n1 = _with_presumed(place, rows)
    n2 = n1 / place.share_received[rows]
    n3 = n2 * (1 + care.private / care.public + care.none / care.public) if care else n2
    steps = completed(place)[rows], n1, n2, n3
    return Incidence(*(1000 * filled_total(cases) / person_years for cases in steps))


def yearly_incidence(place: Place, care: CareSeeking | None) -> dict[int, Incidence]:
    """For each calendar year that has one."""
    if place.cases_exceed_people:
        return {}
    years = calendar_years(place.cases)
    by_year = {
        year: _incidence(place, np.flatnonzero(years == year), care)
        for year in np.unique(years).tolist()
    }
    return {year: rates for year, rates in by_year.items() if isfinite(rates.crude)}


def steps_with_data(place: Place, care: CareSeeking | None) -> tuple[Level, ...]:
    """Those that do not merely repeat the one before."""
    steps: list[Level] = ["crude"]
    if np.nansum(_counts(place, "tests")) and np.isfinite(_presumed(place)).any():
        steps.append("n1")
    if place.completeness is not None:
        steps.append("n2")
    if care:
        steps.append("n3")
    return tuple(steps)


def _counts(place: Place, name: str) -> Array:
    series = place.counted.get(name)
    return np.full(len(place.cases), nan) if series is None else series.value


def _presumed(place: Place) -> Array:
    """[period]: as given, or else the suspected cases that were not tested."""
    given = _counts(place, "presumed")
    untested = np.maximum(_counts(place, "suspected") - _counts(place, "tests"), 0)
    return np.where(np.isfinite(given), given, untested)


def _with_presumed(place: Place, rows: np.ndarray) -> Array:
    """[row]: N1, in cases. A period with no tests, as in a stock-out, takes the year's positivity.
    A count that is left out is taken at its expected level, and raised as the others are."""
    confirmed = place.cases.value[rows]
    tests = _counts(place, "tests")[rows]
    believed = np.isfinite(confirmed)
    tested = believed & (tests > 0)
    if not tested.any():
        return completed(place)[rows]
    positivity = np.full(len(rows), confirmed[tested].sum() / tests[tested].sum())
    positivity[tested] = confirmed[tested] / tests[tested]
    n1 = confirmed + np.nan_to_num(_presumed(place)[rows]) * np.minimum(positivity, 1)
    raised_by = np.nansum(n1) / np.nansum(confirmed) if np.nansum(confirmed) else 1
    return np.where(believed, n1, completed(place)[rows] * raised_by)
