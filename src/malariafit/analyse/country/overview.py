"""All that the overview shows, for each place and for their total."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import nan

import numpy as np

from malariafit.analyse.country.alerts import (
    CHECK_DATA,
    EPIDEMIC,
    Alert,
    AlertRecord,
    judge,
    longest_rise,
)
from malariafit.analyse.country.common_periods import CommonPeriods
from malariafit.analyse.country.entry import Entry, PlaceForecast, can_be_forecast, from_counts
from malariafit.analyse.country.incidence import steps_with_data, yearly_incidence
from malariafit.analyse.country.redrawn import as_one_place, linked_names
from malariafit.analyse.country.seasons import seasonality, smc_eligible
from malariafit.analyse.country.settings import SeasonSettings, StrataSettings
from malariafit.analyse.country.silence import without_silent_zeros
from malariafit.analyse.country.standing import Standing, YearOnYear, standing
from malariafit.analyse.country.totals import (
    AreaTotal,
    Ground,
    Newcomers,
    TotalForecast,
    newcomers,
    region_totals,
    total_cases,
    total_forecast,
)
from malariafit.analyse.forecast.settings import ForecastSettings
from malariafit.fit.fitting import random_stream
from malariafit.read.place import Place, Series
from malariafit.read.places.geography import Geography
from malariafit.read.places.redrawing import Newcomer, Redrawing


@dataclass(frozen=True)
class OverviewSettings:
    forecast: ForecastSettings = ForecastSettings()
    strata: StrataSettings = StrataSettings()
    seasons: SeasonSettings = SeasonSettings()
    seed: int = 1


@dataclass(frozen=True)
class WatchedPlace:
    """A place as the earlier jobs left it."""

    place: Place
    watch: AlertRecord
    fitted: bool = False
    expected: PlaceForecast | None = None


@dataclass(frozen=True)
class Overview:
    entries: list[Entry]
    periods: Series  # the common ones, as far back as any place has them, with their `total_cases`
    country: AreaTotal
    newcomers: Newcomers | None
    regions: dict[str, AreaTotal]
    forecast: TotalForecast | None
    settings: OverviewSettings

    @property
    def has_completeness(self) -> bool:
        """Whether any place is known to lack some of its reports."""
        return any(entry.place.completeness is not None for entry in self.entries)


def overview(
    places: Sequence[WatchedPlace], geography: Geography, settings: OverviewSettings
) -> Overview:
    """A place that is out of step with the rest is brought to their last period, and is then
    forecast from its counts alone. One that is ahead of them is cut back only for the totals."""
    common = CommonPeriods.of([watched.place for watched in places])
    grounds = [_ground(watched, common, geography, settings) for watched in places]
    for names in linked_names(geography.redrawings):
        grounds = _with_joined(grounds, names, common, settings)
    entries = {part.place.name: part for ground in grounds for part in ground.parts}
    in_step = [ground.place for ground in grounds if common.in_step(ground.place.cases)]
    return Overview(
        entries=[entries[watched.place.name] for watched in places],
        periods=total_cases(in_step),
        country=AreaTotal.of(grounds, common),
        newcomers=newcomers(grounds, common, geography.newcomers),
        regions=region_totals(grounds, common),
        forecast=total_forecast(grounds, common, settings.seed),
        settings=settings,
    )


def _counts_forecast(place: Place, settings: OverviewSettings) -> PlaceForecast | None:
    if not can_be_forecast(place):
        return None
    return PlaceForecast.of(from_counts(place, settings.forecast, settings.seed))


def _ground(
    watched: WatchedPlace, common: CommonPeriods, geography: Geography, settings: OverviewSettings
) -> Ground:
    """Of one place alone."""
    place = without_silent_zeros(watched.place)
    aligned = common.aligned(place)
    periods_behind = len(aligned.cases) - len(place.cases)
    expected = watched.expected
    if periods_behind or expected is None or place is not watched.place:
        expected = _counts_forecast(aligned, settings)
    if periods_behind >= 0:
        watched = replace(watched, expected=expected)
    entry = _entry(watched, place, aligned if periods_behind > 0 else place, geography, settings)
    return Ground(aligned, (entry,), expected if common.in_step(aligned.cases) else None)


def _entry(
    watched: WatchedPlace,
    place: Place,
    shown: Place,
    geography: Geography,
    settings: OverviewSettings,
) -> Entry:
    """`place` ends with its last report. `shown` also has any periods that it has yet to report."""
    care = geography.care_seeking.get(place.name)
    redrawings = tuple(each for each in geography.redrawings if place.name in each.places)
    has_ended = place.name in geography.ended
    periods_silent = 0 if has_ended else len(shown.cases) - len(place.cases)
    last_year = standing(shown, care)
    if _redrawn_within(shown.cases, redrawings, periods=2 * shown.cases.per_year):
        last_year = replace(last_year, crude=YearOnYear(), adjusted=YearOnYear())
    rate = last_year.incidence.at(settings.strata.level)
    season = seasonality(place, settings.seasons)
    return Entry(
        place=shown,
        region=geography.regions.region_of.get(place.name, ""),
        fitted=watched.fitted,
        standing=last_year,
        rate=rate,
        stratum=settings.strata.stratum(rate),
        yearly_incidence=yearly_incidence(place, care),
        steps_with_data=steps_with_data(place, care),
        season=season,
        smc_eligible=smc_eligible(season, rate, settings.seasons),
        watch=_overdue(watched.watch, place.cases, periods_silent),
        redrawings=redrawings,
        newcomers=tuple(each for each in geography.newcomers if _bears_on(each, shown, last_year)),
        periods_silent=periods_silent,
        is_silent_by_zeros=place is not watched.place,
        expected=None if has_ended else watched.expected,
    )


def _bears_on(newcomer: Newcomer, place: Place, last_year: Standing) -> bool:
    """Whether the place is the newcomer, or shows a fall that may be its loss to it."""
    if newcomer.name == place.name:
        return bool(newcomer.likeliest_donor)
    is_compared = _redrawn_within(place.cases, [newcomer], periods=2 * place.cases.per_year)
    has_fallen = is_compared and last_year.adjusted.direction < 0
    return has_fallen and newcomer.likeliest_donor == place.name


def _redrawn_within(
    cases: Series, redrawings: Sequence[Redrawing | Newcomer], periods: int
) -> bool:
    """Whether the place's last periods do not all cover the same ground."""
    first_day = cases.start[-periods:][0]
    return any(np.datetime64(redrawing.start) > first_day for redrawing in redrawings)


def _overdue(watch: AlertRecord, cases: Series, periods_silent: int) -> AlertRecord:
    """A missing report becomes the alert, unless it would hide an epidemic of late."""
    if not periods_silent:
        return watch
    if watch.alert.kind == EPIDEMIC and periods_silent < max(2, cases.per_year // 6):
        return watch
    return replace(watch, alert=Alert(kind=CHECK_DATA, reason="missing", row=len(cases), count=nan))


def _with_joined(
    grounds: list[Ground], names: set[str], common: CommonPeriods, settings: OverviewSettings
) -> list[Ground]:
    """With one ground for the places of these `names`."""
    linked, others = [], []
    for ground in grounds:
        if ground.place.name in names and common.in_step(ground.place.cases):
            linked.append(ground)
        else:
            others.append(ground)
    if len(linked) < 2:
        return grounds
    whole = as_one_place([each.place for each in linked], [each.place for each in others])
    verdict = judge(whole, random_stream(settings.seed, whole.name, "alerts"))
    parts = tuple(_in_view_of_whole(part, verdict) for each in linked for part in each.parts)
    return [*others, Ground(whole, parts, _counts_forecast(whole, settings))]


def _in_view_of_whole(part: Entry, verdict: Alert) -> Entry:
    """A place that has just taken over another's cases has no epidemic, unless their sum has."""
    alert = part.watch.alert
    if alert.kind != EPIDEMIC or verdict.kind == EPIDEMIC:
        return part
    if not _redrawn_within(part.place.cases, part.redrawings, longest_rise(part.place.cases) + 1):
        return part
    no_alert = replace(alert, kind="", reason="", since=None, may_be_slip=False)
    return replace(part, watch=replace(part.watch, alert=no_alert))
