"""The periods by which most places report, and places brought into step with them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import mode

import numpy as np

from malariafit.fit.design import with_future
from malariafit.read.place import YEAR_DAYS, Place, Series, day_number


@dataclass(frozen=True)
class CommonPeriods:
    per_year: int
    end: np.datetime64  # the last day that half of the places with such periods have reached

    @classmethod
    def of(cls, places: Sequence[Place]) -> "CommonPeriods":
        """How most of them report."""
        per_year = mode(place.cases.per_year for place in places)
        ends = sorted(place.cases.end[-1] for place in places if place.cases.per_year == per_year)
        return cls(per_year, end=ends[len(ends) // 2])

    def in_step(self, cases: Series) -> bool:
        """Whether these are such periods, and end with them."""
        return cases.per_year == self.per_year and cases.end[-1] == self.end

    def in_last_year(self, cases: Series) -> np.ndarray:
        """A mask of the periods, of any length, that lie mostly in the year to `end`."""
        days_before = day_number(self.end) + 1 - cases.middle
        return (days_before > 0) & (days_before < YEAR_DAYS)

    def aligned(self, place: Place) -> Place:
        """Cut or padded to the last period that ends by `end`, if its periods allow that."""
        cases = place.cases
        if self.in_step(cases) or cases.per_year != self.per_year or cases.end[0] > self.end:
            return place
        days_behind = (self.end - cases.end[-1]).astype(int)
        periods = max(int(days_behind / np.median(cases.days)) + 1, 0)
        counts = {name: with_future(series, periods) for name, series in place.counted.items()}
        padded = replace(place.with_counts(counts), cases_by_age={})
        if place.completeness is not None:
            shares = np.pad(place.share_received, (0, periods), mode="edge")
            padded = replace(padded, completeness=replace(padded.cases, value=shares))
        return replace(padded.until(self.end), population=place.population)
