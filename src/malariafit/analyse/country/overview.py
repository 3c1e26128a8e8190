"""All that the overview shows, for each place and for their total."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import nan
from statistics import mode

import numpy as np

from malariafit.analyse.country import national
from malariafit.analyse.country.alerts import CHECK_DATA, EPIDEMIC, Alert, AlertRecord
from malariafit.analyse.country.standing import Standing, completed, standing
from malariafit.analyse.forecast.ensemble import Forecast, forecast_counts
from malariafit.analyse.forecast.settings import LEAST_COUNTS, ForecastSettings
from malariafit.analyse.records import Numbers
from malariafit.fit.design import with_future
from malariafit.fit.fitting import random_stream
from malariafit.read.place import Place, Series


@dataclass(frozen=True)
class PlaceForecast:
    """The ensemble's forecast for one place, as [..., level]."""

    periods: Numbers
    year_total: Numbers

    @classmethod
    def of(cls, forecast: Forecast) -> "PlaceForecast":
        """What is kept of a whole forecast."""
        return cls(periods=forecast.quantiles["ensemble"], year_total=forecast.year_total)


@dataclass(frozen=True)
class Entry:
    place: Place  # with any periods that it has yet to report
    fitted: bool
    standing: Standing
    watch: AlertRecord
    expected: PlaceForecast | None

    @property
    def alert_kind(self) -> str:
        """That of its latest counts, or else `CHECK_DATA` if all its figures are in doubt."""
        if self.watch.alert.kind:
            return self.watch.alert.kind
        return CHECK_DATA if self.place.cases_exceed_people else ""


@dataclass(frozen=True)
class PlacesTotal:
    """Of the places that report by the same periods, and have done so lately."""

    members: list[Entry]
    # With each doubtful count at its expected level, and NaN where over a tenth is missing.
    cases: Series
    expected: PlaceForecast | None
    correlation: float


@dataclass(frozen=True)
class Overview:
    entries: list[Entry]
    total: PlacesTotal


def can_be_forecast(place: Place) -> bool:
    """Whether it has enough counts, and one in its last year."""
    believed = np.isfinite(place.cases.value)
    return bool(believed.sum() >= LEAST_COUNTS and believed[-place.cases.per_year :].any())


def from_counts(place: Place, settings: ForecastSettings, seed: int) -> Forecast:
    """A forecast with no transmission model."""
    horizon = settings.periods_ahead(place.cases.per_year)
    return forecast_counts(place.cases, horizon, random_stream(seed, place.name, "counts alone"))


@dataclass(frozen=True)
class _CommonPeriods:
    """How most places report."""

    per_year: int
    end: np.datetime64  # the last day that half of the places with such periods have reached

    @classmethod
    def of(cls, places: Sequence[Place]) -> "_CommonPeriods":
        per_year = mode(place.cases.per_year for place in places)
        ends = sorted(place.cases.end[-1] for place in places if place.cases.per_year == per_year)
        return cls(per_year, end=ends[len(ends) // 2])

    def in_step(self, cases: Series) -> bool:
        return cases.per_year == self.per_year and cases.end[-1] == self.end

    def can_align(self, cases: Series) -> bool:
        return cases.per_year == self.per_year and cases.end[0] <= self.end

    def aligned(self, place: Place) -> Place:
        """Cut or padded to the last period that ends by `end`. Only its cases are kept."""
        days_behind = (self.end - place.cases.end[-1]).astype(int)
        periods_behind = int(days_behind / np.median(place.cases.days)) + 1
        return Place(
            name=place.name,
            slug=place.slug,
            cases=with_future(place.cases, max(periods_behind, 0)).until(self.end),
            population=place.population,
            discounts=tuple(
                d for d in place.discounts if d.series == "cases" and d.end <= str(self.end)
            ),
        )


def _overdue(watch: AlertRecord, cases: Series, periods_behind: int) -> AlertRecord:
    """A missing report becomes the alert, unless it would hide an epidemic of late."""
    if watch.alert.kind == EPIDEMIC and periods_behind < max(2, cases.per_year // 6):
        return watch
    return replace(watch, alert=Alert(kind=CHECK_DATA, reason="missing", row=len(cases), count=nan))


def overview(
    places: Sequence[Place],
    fitted: Sequence[str],
    watches: Mapping[str, AlertRecord],
    forecasts: Mapping[str, PlaceForecast],
    settings: ForecastSettings,
    seed: int,
) -> Overview:
    """The mappings are by name, and so is `fitted`. A place that is out of step with the rest is
    brought to their last period, and is then forecast from its counts alone. One that is
    ahead of them is cut back only for the total."""
    common = _CommonPeriods.of(places)
    entries, for_total = [], []
    for place in places:
        watch = watches[place.name]
        expected = forecasts.get(place.name)
        aligned = place
        if common.can_align(place.cases) and not common.in_step(place.cases):
            aligned = common.aligned(place)
            expected = None
        periods_behind = len(aligned.cases) - len(place.cases)
        if periods_behind > 0:
            watch = _overdue(watch, place.cases, periods_behind)
        if expected is None and can_be_forecast(aligned):
            expected = PlaceForecast.of(from_counts(aligned, settings, seed))
        entry = Entry(
            place=aligned,
            fitted=place.name in fitted,
            standing=standing(aligned),
            watch=watch,
            expected=expected,
        )
        if common.in_step(aligned.cases):
            for_total.append(entry)
        if periods_behind < 0:
            entry = replace(
                entry, place=place, standing=standing(place), expected=forecasts.get(place.name)
            )
        entries.append(entry)
    return Overview(entries, total=_total(for_total, common.per_year, seed))


def _total(entries: list[Entry], per_year: int, seed: int) -> PlacesTotal:
    """Of places whose last periods end together."""
    members = [entry for entry in entries if np.isfinite(entry.standing.completed_cases)] or entries
    longest = max((entry.place.cases for entry in members), key=len)
    counts = np.full((len(members), len(longest)), nan)
    for row, entry in zip(counts, members, strict=True):
        row[-len(entry.place.cases) :] = completed(entry.place)
    mean_counts = np.nansum(counts, axis=1) / np.maximum(np.isfinite(counts).sum(axis=1), 1)
    mostly_in = mean_counts @ np.isfinite(counts) >= 0.9 * mean_counts.sum()
    cases = replace(longest, value=np.where(mostly_in, np.nansum(counts, axis=0), nan))
    rho = national.correlation(counts, per_year)
    forecasts = [entry.expected for entry in members if entry.expected]
    expected = None
    if forecasts:
        rng = random_stream(seed, "total")
        expected = PlaceForecast(
            periods=national.total([forecast.periods for forecast in forecasts], rho, rng),
            year_total=national.total([forecast.year_total for forecast in forecasts], rho, rng),
        )
    return PlacesTotal(members=members, cases=cases, expected=expected, correlation=rho)
