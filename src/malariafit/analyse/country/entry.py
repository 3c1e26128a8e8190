"""All that the overview shows of one place."""

from dataclasses import dataclass

import numpy as np

from malariafit.analyse.country.alerts import CHECK_DATA, AlertRecord
from malariafit.analyse.country.incidence import Incidence
from malariafit.analyse.country.seasons import Seasonality
from malariafit.analyse.country.settings import Level
from malariafit.analyse.country.standing import Standing
from malariafit.analyse.forecast.ensemble import Forecast, forecast_counts
from malariafit.analyse.forecast.settings import LEAST_COUNTS, ForecastSettings
from malariafit.analyse.records import Numbers
from malariafit.fit.fitting import random_stream
from malariafit.read.place import Place
from malariafit.read.places.redrawing import Newcomer, Redrawing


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
    region: str
    fitted: bool
    standing: Standing
    rate: float  # in its last year, at the strata's level
    stratum: str
    yearly_incidence: dict[int, Incidence]
    steps_with_data: tuple[Level, ...]
    season: Seasonality | None
    smc_eligible: bool | None
    watch: AlertRecord
    redrawings: tuple[Redrawing, ...]  # the likely ones that it has a part in
    newcomers: tuple[Newcomer, ...]  # itself if it is one, and any that may explain its fall
    periods_silent: int  # since its last report, unless a redrawing has ended it
    is_silent_by_zeros: bool  # whether its file has zeros for those periods
    expected: PlaceForecast | None

    @property
    def changes_of_ground(self) -> tuple[Redrawing | Newcomer, ...]:
        """Those that are likely, and those that are only possible."""
        return (*self.redrawings, *self.newcomers)

    @property
    def alert_kind(self) -> str:
        """That of its latest counts, or else `CHECK_DATA` if all its figures are in doubt."""
        if self.watch.alert.kind:
            return self.watch.alert.kind
        return CHECK_DATA if self.changes_of_ground or self.place.cases_exceed_people else ""


def can_be_forecast(place: Place) -> bool:
    """Whether it has enough counts, and one in its last year."""
    believed = np.isfinite(place.cases.value)
    return bool(believed.sum() >= LEAST_COUNTS and believed[-place.cases.per_year :].any())


def from_counts(place: Place, settings: ForecastSettings, seed: int) -> Forecast:
    """A forecast with no transmission model."""
    horizon = settings.periods_ahead(place.cases.per_year)
    rng = random_stream(seed, place.name, "counts alone")
    return forecast_counts(place.cases_in_full, horizon, rng)
