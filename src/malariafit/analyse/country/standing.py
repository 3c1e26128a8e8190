"""How a place stands, by its reported cases alone."""

from dataclasses import dataclass
from math import nan

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.number import Number
from malariafit.read.place import YEAR_DAYS, Place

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
    whole: Number  # with the others as expected, and any that are missing at the year's mean
    people: Number
    cases_per_1000: Number  # of `whole`
    now: Number  # cases in the periods that are believed both in this year and in the one before
    before: Number
    by_year: dict[str, Number]  # the believed counts in each calendar year

    @property
    def change(self) -> float:
        """On the year before, as a share."""
        return self.now / self.before - 1 if self.before else nan

    @property
    def direction(self) -> int:
        """1 if cases have clearly risen, -1 if they have clearly fallen, or else 0."""
        gap = self.now - self.before
        needed = max(LEAST_CHANGE * self.before, LEAST_ERRORS * (self.now + self.before) ** 0.5)
        return int(np.sign(gap)) if abs(gap) > needed else 0

    @property
    def stratum(self) -> str:
        """One of `STRATA`, or `NO_CASES`. Nothing if there is no rate."""
        if self.cases_per_1000 == 0:
            return NO_CASES
        return next((name for name, least in STRATA.items() if self.cases_per_1000 >= least), "")


def completed(place: Place) -> Array:
    """[period]: the cases, with what screening expected in place of each count that it doubts."""
    values = place.cases.value.copy()
    for each in place.discounts:
        if each.series == "cases" and each.expected is not None:
            values[place.cases.start == np.datetime64(each.start)] = each.expected
    return values


def standing(place: Place) -> Standing:
    """A rate needs a series of a year, with counts for half of it, and a change needs two."""
    cases, year = place.cases, place.cases.per_year
    values = np.pad(cases.value, (2 * year, 0), constant_values=nan)
    now, before = values[-year:], values[-2 * year : -year]
    both = np.isfinite(now + before)
    last, days = completed(place)[-year:], cases.days[-year:]
    known, whole = np.isfinite(last), nan
    if len(cases) >= year and 2 * known.sum() >= year:
        whole = last[known].sum() * (year / known.sum())
    people = float(place.people(cases.middle[-year:]).mean())
    # Periods such as ten days do not divide a year evenly.
    years = 1 if year in (1, 4, 12) else year * days.mean() / YEAR_DAYS
    calendar = cases.middle.astype("datetime64[D]").astype("datetime64[Y]").astype(str)
    seen = np.isfinite(cases.value)
    return Standing(
        float(np.nansum(now)) if np.isfinite(now).any() else nan,
        whole,
        people,
        1000 * whole / people / years,
        now[both].sum() if 2 * both.sum() >= year else nan,
        before[both].sum() if 2 * both.sum() >= year else nan,
        {str(y): cases.value[seen & (calendar == y)].sum() for y in np.unique(calendar[seen])},
    )
