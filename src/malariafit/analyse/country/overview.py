"""All that the overview shows, for each place and for their total."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import nan

import numpy as np

from malariafit.analyse.country import national
from malariafit.analyse.country.alerts import CHECK_DATA, EPIDEMIC, Alert, Watch
from malariafit.analyse.country.standing import Standing, completed, standing
from malariafit.analyse.forecast.ensemble import Forecast, forecast_counts
from malariafit.analyse.forecast.settings import ForecastSettings
from malariafit.analyse.records import Numbers
from malariafit.fit.design import with_future
from malariafit.fit.fitting import random_stream
from malariafit.read.place import Place, Series
from malariafit.read.places.assembly import MIN_PERIODS


@dataclass(frozen=True)
class Expected:
    """The ensemble's forecast for one place, as [..., level]."""

    periods: Numbers
    year_total: Numbers

    @classmethod
    def of(cls, forecast: Forecast) -> "Expected":
        """What is kept of a whole forecast."""
        return cls(forecast.quantiles["ensemble"], forecast.year_total)


@dataclass(frozen=True)
class Entry:
    place: Place  # with any periods that it has yet to report
    fitted: bool
    standing: Standing
    watch: Watch
    expected: Expected | None


@dataclass(frozen=True)
class Together:
    """Of the places that report by the same periods, and have done so lately."""

    members: list[Entry]
    # With each doubtful count at its expected level, and NaN where over a tenth is missing.
    cases: Series
    expected: Expected | None
    correlation: float


@dataclass(frozen=True)
class Overview:
    entries: list[Entry]
    total: Together


def can_be_forecast(place: Place) -> bool:
    """Whether it has enough counts, and one in its last year."""
    seen = np.isfinite(place.cases.value)
    return bool(seen.sum() >= MIN_PERIODS and seen[-place.cases.per_year :].any())


def from_counts(place: Place, settings: ForecastSettings, seed: int) -> Forecast:
    """A forecast with no transmission model."""
    horizon = settings.periods_ahead(place.cases.per_year)
    return forecast_counts(place.cases, horizon, random_stream(seed, place.name, "counts alone"))


def _common_end(places: Sequence[Place]) -> tuple[int, np.datetime64]:
    """The usual periods in a year, and the last day that half of the places with them have
    reached."""
    year = Counter(place.cases.per_year for place in places).most_common(1)[0][0]
    ends = sorted(place.cases.end[-1] for place in places if place.cases.per_year == year)
    return year, ends[len(ends) // 2]


def _to(place: Place, end: np.datetime64) -> Place:
    """Cut or padded to the last period that ends by `end`. Only its cases are kept."""
    behind = int((end - place.cases.end[-1]).astype(int) / np.median(place.cases.days)) + 1
    cases = with_future(place.cases, max(behind, 0)).until(end)
    own = tuple(d for d in place.discounts if d.series == "cases" and d.end <= str(end))
    return Place(place.name, place.slug, cases, place.population, discounts=own)


def overview(
    places: Sequence[Place],
    fitted: Sequence[str],
    watches: Mapping[str, Watch],
    forecasts: Mapping[str, Expected],
    settings: ForecastSettings,
    seed: int,
) -> Overview:
    """The mappings are by name, and so is `fitted`. A place that is out of step with the rest is
    brought to their last period, and is then forecast from its counts alone. One that is
    ahead of them is cut back only for the total."""
    year, end = _common_end(places)
    entries, in_step = [], []
    for given in places:
        place, watch, expected = given, watches[given.name], forecasts.get(given.name)
        if given.cases.per_year == year and given.cases.end[0] <= end != given.cases.end[-1]:
            place, expected = _to(given, end), None
        if len(place.cases) > len(given.cases):
            lately = len(place.cases) - len(given.cases) < max(2, year // 6)
            if not (lately and watch.alert.kind == EPIDEMIC):
                watch = replace(watch, alert=Alert(CHECK_DATA, "missing", len(given.cases), nan))
        if expected is None and can_be_forecast(place):
            expected = Expected.of(from_counts(place, settings, seed))
        entry = Entry(place, place.name in fitted, standing(place), watch, expected)
        in_step.append(entry)
        if len(place.cases) < len(given.cases):
            entry = Entry(given, entry.fitted, standing(given), watch, forecasts.get(given.name))
        entries.append(entry)
    return Overview(entries, _total(in_step, year, end, seed))


def _total(entries: list[Entry], year: int, end: np.datetime64, seed: int) -> Together:
    members = [
        e for e in entries if e.place.cases.per_year == year and e.place.cases.end[-1] == end
    ]
    members = [entry for entry in members if np.isfinite(entry.standing.whole)] or members
    own = [completed(entry.place) for entry in members]
    axis = max((entry.place.cases for entry in members), key=len)
    counts = np.array([np.pad(v, (len(axis) - len(v), 0), constant_values=nan) for v in own])
    sizes = np.nansum(counts, axis=1) / np.maximum(np.isfinite(counts).sum(axis=1), 1)
    present = sizes @ np.isfinite(counts) >= 0.9 * sizes.sum()
    cases = replace(axis, value=np.where(present, np.nansum(counts, axis=0), nan))
    rho, rng = national.correlation(counts, year), random_stream(seed, "total")
    if not (forecasts := [entry.expected for entry in members if entry.expected]):
        return Together(members, cases, None, rho)
    by_period = national.total([each.periods for each in forecasts], rho, rng)
    in_all = national.total([each.year_total for each in forecasts], rho, rng)
    return Together(members, cases, Expected(by_period, in_all), rho)
