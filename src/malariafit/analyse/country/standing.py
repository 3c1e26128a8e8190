"""How a place stands, by its reported cases alone."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import isfinite, nan

import numpy as np

from malariafit.analyse.country.incidence import Incidence, incidence
from malariafit.analyse.summaries import calendar_years, last_year_cases
from malariafit.arrays import Array
from malariafit.read.place import Place, Series
from malariafit.read.places.care_seeking import CareSeeking

# A change counts as a rise or fall if it is this large, and this many Poisson errors from none.
LEAST_CHANGE, LEAST_ERRORS = 0.1, 3


@dataclass(frozen=True)
class YearOnYear:
    """Cases in the periods that are believed both in the last year and in the one before. They are
    NaN if under half of the periods are."""

    now: float = nan
    before: float = nan
    variance: float = nan  # of their difference, if the counts are Poisson

    @classmethod
    def of(cls, cases: Series, share_received: Array | float = 1.0) -> "YearOnYear":
        """With each count scaled up by the share of its reports that were received."""
        per_year = cases.per_year

        def two_years(values: Array) -> Array:
            padded = np.pad(values, (2 * per_year, 0), constant_values=nan)
            return padded[-2 * per_year :].reshape(2, per_year)

        scaled = two_years(cases.value / share_received)
        paired = np.isfinite(scaled).all(axis=0)
        if 2 * paired.sum() < per_year:
            return cls()
        before, now = scaled[:, paired].sum(axis=1)
        variance = two_years(cases.value / share_received**2)[:, paired].sum()
        return cls(now=now, before=before, variance=variance)

    @classmethod
    def added(cls, comparisons: Iterable["YearOnYear"]) -> "YearOnYear":
        """Of all those that are known."""
        known = [(each.now, each.before, each.variance) for each in comparisons if each.is_known]
        return cls(*np.sum(known, axis=0)) if known else cls()

    @property
    def is_known(self) -> bool:
        """Whether the two years could be compared."""
        return isfinite(self.now)

    @property
    def change(self) -> float:
        """As a share."""
        return self.now / self.before - 1 if self.before else nan

    @property
    def difference(self) -> float:
        """In cases."""
        return self.now - self.before

    @property
    def direction(self) -> int:
        """1 if cases have clearly risen, -1 if they have clearly fallen, or else 0."""
        least = max(LEAST_CHANGE * self.before, LEAST_ERRORS * self.variance**0.5)
        return int(np.sign(self.difference)) if abs(self.difference) > least else 0


@dataclass(frozen=True)
class CalendarYear:
    cases: float  # the counts that are used
    periods: int  # how many there are, which may be fewer than a year has


@dataclass(frozen=True)
class Standing:
    """In a place's last year. What cannot be known is NaN."""

    cases: float  # the counts that are used
    periods: int  # how many there are
    people: float
    incidence: Incidence
    is_partial: bool  # whether it has a rate, though some of the year was not reported
    crude: YearOnYear
    adjusted: YearOnYear  # at full completeness
    by_year: dict[int, CalendarYear]


def standing(place: Place, care: CareSeeking | None = None) -> Standing:
    """A rate needs a series of a year, with counts for half of it, and a change needs two."""
    cases = place.cases
    rows = np.arange(len(cases))[-cases.per_year :]
    rates = incidence(place, rows, care)
    has_gap = np.isnan(place.reported.cases.value[rows]).any()
    return Standing(
        cases=last_year_cases(cases).total if np.isfinite(cases.value[rows]).any() else nan,
        periods=int(np.isfinite(cases.value[rows]).sum()),
        people=float(place.people(cases.middle[rows]).mean()),
        incidence=rates,
        is_partial=bool(has_gap and isfinite(rates.crude)),
        crude=YearOnYear.of(cases),
        adjusted=YearOnYear.of(cases, place.share_received),
        by_year=_calendar_totals(cases),
    )


def _calendar_totals(cases: Series) -> dict[int, CalendarYear]:
    used = cases.select(np.isfinite(cases.value))
    years = calendar_years(used)
    counts = {year: used.value[years == year] for year in np.unique(years).tolist()}
    return {year: CalendarYear(each.sum(), periods=len(each)) for year, each in counts.items()}
