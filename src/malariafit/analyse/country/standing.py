"""How a place stands, by its reported cases alone."""

from dataclasses import dataclass
from math import nan

import numpy as np

from malariafit.analyse.summaries import last_year_cases
from malariafit.arrays import Array
from malariafit.fit.number import Number
from malariafit.read.place import YEAR_DAYS, Place, Series

# The least cases per 1,000 people a year in each of WHO's strata (A framework for malaria
# elimination, 2017). See docs/references.md for how they were checked.
STRATA = {"high": 450, "moderate": 250, "low": 100, "very low": 0}
NO_CASES = "no cases"
# A change counts as a rise or fall if it is this large, and this many Poisson errors from none.
LEAST_CHANGE, LEAST_ERRORS = 0.1, 3


@dataclass(frozen=True)
class Standing:
    """In a place's last year. What cannot be known is NaN."""

    cases: Number  # the counts that are believed
    completed_cases: Number  # with the others as expected, and any missing at the year's mean
    people: Number
    cases_per_1000: Number  # of `completed_cases`
    # Cases in the periods that are believed both in this year and in the one before.
    paired_now: Number
    paired_before: Number
    by_year: dict[str, Number]  # the believed counts in each calendar year

    @property
    def change(self) -> float:
        """On the year before, as a share."""
        return self.paired_now / self.paired_before - 1 if self.paired_before else nan

    @property
    def difference(self) -> float:
        """On the year before, in cases."""
        return self.paired_now - self.paired_before

    @property
    def direction(self) -> int:
        """1 if cases have clearly risen, -1 if they have clearly fallen, or else 0."""
        poisson_error = (self.paired_now + self.paired_before) ** 0.5
        least = max(LEAST_CHANGE * self.paired_before, LEAST_ERRORS * poisson_error)
        return int(np.sign(self.difference)) if abs(self.difference) > least else 0

    @property
    def stratum(self) -> str:
        """One of `STRATA`, or `NO_CASES`. Nothing if there is no rate."""
        if self.cases_per_1000 == 0:
            return NO_CASES
        return next((name for name, least in STRATA.items() if self.cases_per_1000 >= least), "")


def completed(place: Place) -> Array:
    """[period]: the cases, with what screening expected in place of each count that it doubts."""
    values = place.cases.value.copy()
    for discount in place.discounts:
        if discount.series == "cases" and discount.expected is not None:
            values[place.cases.start == np.datetime64(discount.start)] = discount.expected
    return values


def standing(place: Place) -> Standing:
    """A rate needs a series of a year, with counts for half of it, and a change needs two.
    There is no rate if the cases so outnumber the people that one or the other is wrong."""
    cases = place.cases
    per_year = cases.per_year
    last_year = cases.select(slice(-per_year, None))
    completed_cases = _completed_total(place)
    people = float(place.people(last_year.middle).mean())
    # Periods such as ten days do not divide a year evenly.
    years = 1 if per_year in (1, 4, 12) else per_year * last_year.days.mean() / YEAR_DAYS
    rate = nan if place.cases_exceed_people else 1000 * completed_cases / people / years
    now, before = _paired_totals(cases)
    return Standing(
        cases=last_year_cases(cases).total if np.isfinite(last_year.value).any() else nan,
        completed_cases=completed_cases,
        people=people,
        cases_per_1000=rate,
        paired_now=now,
        paired_before=before,
        by_year=_calendar_totals(cases),
    )


def _completed_total(place: Place) -> float:
    per_year = place.cases.per_year
    values = completed(place)[-per_year:]
    known = np.isfinite(values)
    if len(values) < per_year or 2 * known.sum() < per_year:
        return nan
    return values[known].sum() * (per_year / known.sum())


def _paired_totals(cases: Series) -> tuple[float, float]:
    """In the last year and in the one before, over the periods that have a count in both."""
    per_year = cases.per_year
    values = np.pad(cases.value, (2 * per_year, 0), constant_values=nan)
    now = values[-per_year:]
    before = values[-2 * per_year : -per_year]
    paired = np.isfinite(now + before)
    if 2 * paired.sum() < per_year:
        return nan, nan
    return now[paired].sum(), before[paired].sum()


def _calendar_totals(cases: Series) -> dict[str, float]:
    believed = cases.select(np.isfinite(cases.value))
    years = believed.middle.astype("datetime64[D]").astype("datetime64[Y]").astype(str)
    return {str(year): believed.value[years == year].sum() for year in np.unique(years)}
