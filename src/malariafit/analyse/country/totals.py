"""Places added up: the country's last year and its forecast, and each region's last year."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isfinite, nan

import numpy as np

from malariafit.analyse.country import national
from malariafit.analyse.country.common_periods import CommonPeriods
from malariafit.analyse.country.entry import Entry, PlaceForecast
from malariafit.analyse.country.incidence import Incidence, filled_total
from malariafit.analyse.country.redrawn import stacked
from malariafit.analyse.country.standing import YearOnYear
from malariafit.analyse.summaries import completed
from malariafit.arrays import Array
from malariafit.fit.fitting import random_stream
from malariafit.read.place import Place, Series
from malariafit.read.places.redrawing import Newcomer


@dataclass(frozen=True)
class Ground:
    """An area that is the same at all times: a place, or the parts of one that was redrawn."""

    place: Place  # in step with the common periods, if it can be
    parts: tuple[Entry, ...]
    expected: PlaceForecast | None  # only if it is in step


@dataclass(frozen=True)
class Tally:
    """Of some grounds, in the country's last year."""

    places: int  # those that reported in it
    cases: float  # every count that is used
    left_out: float  # the cases in the other counts
    completed_cases: float  # with those as expected, and any missing at their year's mean
    crude: YearOnYear
    adjusted: YearOnYear  # at full completeness
    not_compared: tuple[str, ...]  # the places that reported, and are in neither of those

    @classmethod
    def of(cls, grounds: Sequence[Ground], common: CommonPeriods) -> "Tally":
        """Every place counts, however short its series is and whatever its periods are."""
        believed = reported = completed_cases = 0.0
        crude, adjusted, reporting, not_compared = [], [], [], []
        for ground in grounds:
            place = ground.place
            year = common.in_last_year(place.cases)
            believed += np.nansum(place.cases.value[year])
            reported += np.nansum(place.reported.cases.value[year])
            completed_cases += _completed_total(place, year)
            names = [part.place.name for part in ground.parts if _has_reported(part.place, common)]
            reporting += names
            as_reported = YearOnYear.of(place.cases)
            if place.cases.end[-1] == common.end and as_reported.is_known:
                crude.append(as_reported)
                adjusted.append(YearOnYear.of(place.cases, place.share_received))
            else:
                not_compared += names
        return cls(
            places=len(reporting),
            cases=believed,
            left_out=reported - believed,
            completed_cases=completed_cases,
            crude=YearOnYear.added(crude),
            adjusted=YearOnYear.added(adjusted),
            not_compared=tuple(not_compared),
        )


def _has_reported(place: Place, common: CommonPeriods) -> bool:
    return bool(np.isfinite(place.reported.cases.value[common.in_last_year(place.cases)]).any())


def _completed_total(place: Place, year: np.ndarray) -> float:
    """Nothing is made up for a place that began within the year, or that missed most of it."""
    values = completed(place)[year]
    total = filled_total(values) if len(values) >= place.cases.per_year else nan
    return total if isfinite(total) else float(np.nansum(values))


@dataclass(frozen=True)
class AreaTotal:
    """A region's last year, or the country's. `people` and `incidence` are of the places that have
    a rate."""

    tally: Tally
    places_with_rate: int
    people: float
    incidence: Incidence

    @classmethod
    def of(cls, grounds: Sequence[Ground], common: CommonPeriods) -> "AreaTotal":
        """Of the grounds that make it up."""
        standings = []
        for ground in grounds:
            parts = [part for part in ground.parts if _has_reported(part.place, common)]
            # One part's population may still be that of the whole.
            if all(isfinite(part.rate) for part in parts):
                standings += [part.standing for part in parts]
        people = [standing.people for standing in standings]
        return cls(
            tally=Tally.of(grounds, common),
            places_with_rate=len(standings),
            people=sum(people) if people else nan,
            incidence=Incidence.pooled([standing.incidence for standing in standings], people),
        )


def region_totals(grounds: Sequence[Ground], common: CommonPeriods) -> dict[str, AreaTotal]:
    """In alphabetical order, and last "" for any places in no region. Empty if all are in none."""
    by_region: dict[str, list[Ground]] = defaultdict(list)
    for ground in grounds:
        regions = {part.region for part in ground.parts} - {""}
        if len(regions) > 1:
            for part in ground.parts:
                by_region[part.region].append(Ground(part.place, (part,), expected=None))
        else:
            by_region[min(regions, default="")].append(ground)
    if not any(by_region):
        return {}
    names = sorted(by_region, key=lambda name: (not name, name.casefold()))
    return {name: AreaTotal.of(by_region[name], common) for name in names}


@dataclass(frozen=True)
class Newcomers:
    """Places that began within the two years that are compared, and that nothing explains."""

    names: tuple[str, ...]
    if_split_off: YearOnYear  # the country's, at full completeness, with no cases before they began


def newcomers(
    grounds: Sequence[Ground], common: CommonPeriods, unexplained: Sequence[Newcomer]
) -> Newcomers | None:
    """None if none of the `unexplained` began in those years."""
    places = [ground.place for ground in grounds if ground.place.cases.end[-1] == common.end]
    in_step = {place.name: place.cases for place in places if common.in_step(place.cases)}
    longest = max(in_step.values(), key=len)
    ages = {
        newcomer.name: int(np.sum(longest.start >= np.datetime64(newcomer.start)))
        for newcomer in unexplained
        if newcomer.name in in_step
    }
    new = {name: periods for name, periods in ages.items() if periods < 2 * common.per_year}
    if not new:
        return None
    comparisons = []
    for place in places:
        cases = place.cases_in_full
        periods_silent = int(np.isfinite(place.reported.cases.value[::-1]).argmax())
        if place.name in new:
            own = cases.value[-new[place.name] :]
            cases = replace(longest, value=np.pad(own, (len(longest) - len(own), 0)))
        elif periods_silent in new.values():
            # It ended as one of them began, and so may have been divided whole.
            cases.value[-periods_silent:] = 0
        comparisons.append(YearOnYear.of(cases))
    return Newcomers(tuple(new), YearOnYear.added(comparisons))


def total_cases(places: Sequence[Place]) -> Series:
    """Of places that are in step, at full completeness. A count that is left out is taken at its
    expected level, and the total is NaN where over a tenth is missing."""
    counts = _in_full(places)
    mean_counts = np.nansum(counts, axis=1) / np.maximum(np.isfinite(counts).sum(axis=1), 1)
    mostly_in = mean_counts @ np.isfinite(counts) >= 0.9 * mean_counts.sum()
    longest = max((place.cases for place in places), key=len)
    return replace(longest, value=np.where(mostly_in, np.nansum(counts, axis=0), nan))


def _in_full(places: Sequence[Place]) -> Array:
    return stacked([completed(place) / place.share_received for place in places])


@dataclass(frozen=True)
class TotalForecast:
    """Of the places that have a forecast for the common periods, at full completeness."""

    names: tuple[str, ...]
    tally: Tally
    cases: Series  # see `total_cases`
    expected: PlaceForecast
    correlation: float


def total_forecast(
    grounds: Sequence[Ground], common: CommonPeriods, seed: int
) -> TotalForecast | None:
    """None if no place has a forecast."""
    members = [ground for ground in grounds if ground.expected]
    if not members:
        return None
    places = [ground.place for ground in members]
    rho = national.correlation(_in_full(places), common.per_year)
    forecasts = [ground.expected for ground in members if ground.expected]
    rng = random_stream(seed, "total")
    return TotalForecast(
        names=tuple(part.place.name for ground in members for part in ground.parts),
        tally=Tally.of(members, common),
        cases=total_cases(places),
        expected=PlaceForecast(
            periods=national.total([forecast.periods for forecast in forecasts], rho, rng),
            year_total=national.total([forecast.year_total for forecast in forecasts], rho, rng),
        ),
        correlation=rho,
    )
