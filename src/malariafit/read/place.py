"""Everything that a fit may know about one location."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from malariafit.arrays import Array, Dates
from malariafit.files import read_json
from malariafit.read.survey import Survey

YEAR_DAYS = 365.25
# The series of counts that are fields of `Place`. Any others stand in its `other_counts`.
_COUNT_FIELDS = ("cases", "deaths", "tests")
# These serve only for adjusted incidence. No model is fitted to them.
_UNFITTED_COUNTS = ("suspected", "presumed")
# Cases a person a year. With repeat episodes, real districts reach 1.5 in their worst year. Beyond
# these limits, the population or the counts are taken to be wrong.
MOST_CASES_IN_A_YEAR = 2.0
MOST_CASES_THROUGHOUT = 1.0


def day_number(dates: Any) -> Array:
    """Days since 1970-01-01: the time axis of every fit."""
    return np.asarray(dates, dtype="datetime64[D]").astype(float)


@dataclass(frozen=True)
class Series:
    """Values over periods that are sorted and do not overlap. `end` is inclusive; NaN is
    missing."""

    start: Dates
    end: Dates
    value: Array

    def __len__(self) -> int:
        return len(self.value)

    @property
    def days(self) -> Array:
        """Each period's length."""
        return day_number(self.end) + 1 - day_number(self.start)

    @property
    def middle(self) -> Array:
        """The day number of each period's midpoint."""
        return day_number(self.start) + self.days / 2

    @cached_property
    def per_year(self) -> int:
        """Periods in a year: 1, 4, 12 or 52 for years, quarters, months or weeks."""
        return max(1, round(YEAR_DAYS / float(np.median(self.days))))

    def select(self, rows: Any) -> Self:
        """The periods at `rows`: a slice, a mask or positions."""
        return replace(self, start=self.start[rows], end=self.end[rows], value=self.value[rows])

    def until(self, last_day: np.datetime64) -> Self:
        """The periods that had ended by `last_day`."""
        return self.select(self.end <= last_day)

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Self:
        """The inverse of `files.plain`."""
        return cls(
            start=np.array(content["start"], dtype="datetime64[D]"),
            end=np.array(content["end"], dtype="datetime64[D]"),
            value=np.array(content["value"], dtype=float),
        )


@dataclass(frozen=True)
class Covariate:
    """A series, such as rainfall, that acts on transmission `lag_days` later."""

    series: Series
    lag_days: float = 0.0


@dataclass(frozen=True)
class Discount:
    """A count that was reported and is not used.

    `series` is a key of `Place.counted`. `reason` is `high`, `low` or `incomplete`, and then
    `expected` is what the counts around it suggest, or None if it goes with incomplete cases or
    with too few reports; or it is `dropped`, by the user. Dates are ISO, inclusive.
    """

    series: str
    start: str
    end: str
    reported: float
    expected: float | None
    reason: str

    @classmethod
    def of(
        cls, name: str, series: Series, row: int, *, reason: str, expected: float | None = None
    ) -> Self:
        """Of the count at `row` in the series called `name`."""
        return cls(
            series=name,
            start=str(series.start[row]),
            end=str(series.end[row]),
            reported=series.value[row],
            expected=expected,
            reason=reason,
        )


@dataclass(frozen=True)
class Place:
    """One location's data.

    `cases` has no holes: a period with no report is there as NaN, and the first and last periods
    were reported. `population` holds only the counts that the file gave, each standing at the
    middle of its period. `deaths` and `tests`, where given, have the periods of `cases`. A count in
    `discounts` is NaN in its series too, so that nothing is estimated from it. The keys of
    `cases_by_age` and of `people_by_age`, which holds shares, are each a partition of all ages.
    `completeness` is the share of the reports due in each period of `cases` that were received.
    """

    name: str
    slug: str
    cases: Series
    population: Series
    deaths: Series | None = None
    tests: Series | None = None
    covariates: dict[str, Covariate] = field(default_factory=dict)
    surveys: tuple[Survey, ...] = ()
    discounts: tuple[Discount, ...] = ()
    kept: tuple[str, ...] = ()  # the first days of the periods whose counts the user vouches for
    cases_by_age: dict[str, Series] = field(default_factory=dict)  # on the periods of `cases`
    people_by_age: dict[str, float] = field(default_factory=dict)
    other_counts: dict[str, Series] = field(default_factory=dict)  # on the periods of `cases`
    completeness: Series | None = None  # above 0 and at most 1, with no NaN

    @property
    def counted(self) -> dict[str, Series]:
        """Every series of counts that it has, by name, with the cases first."""
        fields = {name: getattr(self, name) for name in _COUNT_FIELDS if getattr(self, name)}
        return fields | self.other_counts

    @property
    def screened(self) -> dict[str, Series]:
        """Those of `counted` that a fit may use, and in which a count can so be discounted."""
        return {name: s for name, s in self.counted.items() if name not in _UNFITTED_COUNTS}

    @property
    def share_received(self) -> Array:
        """[period]: `completeness`, or 1 where nothing is known of it."""
        return np.ones(len(self.cases)) if self.completeness is None else self.completeness.value

    @property
    def peak_cases_per_person(self) -> float:
        """The most believed cases a person in any run of a year. It is 0 with no population."""
        per_person = np.nan_to_num(self.cases.value / self.people(self.cases.middle))
        return float(np.convolve(per_person, np.ones(self.cases.per_year)).max())

    @property
    def mean_cases_per_person(self) -> float:
        """Believed cases a person a year. Under a year is not scaled up: it may be the season."""
        per_person = self.cases.value / self.people(self.cases.middle)
        years = self.cases.days[np.isfinite(per_person)].sum() / YEAR_DAYS
        return float(np.nansum(per_person) / max(years, 1))

    @property
    def cases_exceed_people(self) -> bool:
        """Whether it has more cases than people, so that its rates cannot be believed."""
        return (
            self.peak_cases_per_person > MOST_CASES_IN_A_YEAR
            or self.mean_cases_per_person > MOST_CASES_THROUGHOUT
        )

    @property
    def cases_in_full(self) -> Series:
        """The cases, were every report received."""
        return replace(self.cases, value=self.cases.value / self.share_received)

    def with_counts(self, counts: Mapping[str, Series]) -> "Place":
        """The place with these series of counts added, or in place of those of the same names."""
        fields: dict[str, Any] = {name: counts[name] for name in counts if name in _COUNT_FIELDS}
        others = {name: counts[name] for name in counts if name not in _COUNT_FIELDS}
        return replace(self, **fields, other_counts=self.other_counts | others)

    def discounting(self, discounts: Sequence[Discount]) -> "Place":
        """The place with these counts left out, and no others."""
        copies = {
            name: replace(series, value=series.value.copy())
            for name, series in self.counted.items()
        }
        for restored in self.discounts:
            row = self.cases.start == np.datetime64(restored.start)
            copies[restored.series].value[row] = restored.reported
        for left_out in discounts:
            row = self.cases.start == np.datetime64(left_out.start)
            copies[left_out.series].value[row] = np.nan
        return replace(self.with_counts(copies), discounts=tuple(discounts))

    @property
    def reported(self) -> "Place":
        """The place with every count as its file gave it."""
        return self.discounting(())

    def people(self, days: Array) -> Array:
        """Population on given day numbers: steady growth between counts, and beyond them."""
        count_days = self.population.middle
        log_count = np.log(self.population.value)
        inside = np.interp(days, count_days, log_count)
        if len(count_days) == 1:
            return np.exp(inside)
        first, last = count_days[0], count_days[-1]
        # Growth outside is taken over about five years, lest one revised count set it.
        span = min(5 * YEAR_DAYS, last - first)
        early_growth = (np.interp(first + span, count_days, log_count) - log_count[0]) / span
        late_growth = (log_count[-1] - np.interp(last - span, count_days, log_count)) / span
        days_before = np.minimum(days - first, 0)
        days_after = np.maximum(days - last, 0)
        outside = early_growth * days_before + late_growth * days_after
        return np.exp(inside + outside)

    def until(self, last_day: np.datetime64) -> "Place":
        """The place as it was known at the end of `last_day`.

        If no population count is that old, the earliest stands alone, as a constant scale.
        """
        known = self.population.middle <= day_number(last_day) + 1
        known[0] = True
        counts = {name: series.until(last_day) for name, series in self.counted.items()}
        return replace(
            self.with_counts(counts),
            population=self.population.select(known),
            completeness=self.completeness and self.completeness.until(last_day),
            covariates={
                name: replace(covariate, series=covariate.series.until(last_day))
                for name, covariate in self.covariates.items()
            },
            cases_by_age={band: cases.until(last_day) for band, cases in self.cases_by_age.items()},
            surveys=tuple(s for s in self.surveys if np.datetime64(s.end) <= last_day),
            discounts=tuple(d for d in self.discounts if np.datetime64(d.end) <= last_day),
        )

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Self:
        """The inverse of `files.plain`."""
        series = {
            key: Series.from_json(content[key])
            for key in ("population", "completeness", *_COUNT_FIELDS)
            if content.get(key)
        }
        covariates = {
            name: Covariate(Series.from_json(entry["series"]), entry["lag_days"])
            for name, entry in content["covariates"].items()
        }
        return cls(
            name=content["name"],
            slug=content["slug"],
            **series,
            covariates=covariates,
            surveys=tuple(Survey(**survey) for survey in content["surveys"]),
            discounts=tuple(Discount(**entry) for entry in content.get("discounts", ())),
            kept=tuple(content.get("kept", ())),
            cases_by_age={
                band: Series.from_json(cases)
                for band, cases in content.get("cases_by_age", {}).items()
            },
            people_by_age=content.get("people_by_age", {}),
            other_counts={
                name: Series.from_json(counts)
                for name, counts in content.get("other_counts", {}).items()
            },
        )

    @classmethod
    def load(cls, path: Path) -> Self:
        """From the JSON file that the ingest job wrote."""
        return cls.from_json(read_json(path))
