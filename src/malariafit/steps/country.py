"""Every place's counts and forecast, as the earlier jobs left them."""

from itertools import chain
from typing import Any

import pandas as pd
from pydantic import TypeAdapter

from malariafit.analyse.country.alerts import AlertRecord, watch
from malariafit.analyse.country.entry import PlaceForecast, can_be_forecast, from_counts
from malariafit.analyse.country.overview import Overview, OverviewSettings, WatchedPlace, overview
from malariafit.analyse.forecast.rows import forecast_rows
from malariafit.analyse.tables import COLUMNS
from malariafit.config import Plan
from malariafit.files import read_json
from malariafit.fit.fitting import random_stream
from malariafit.read.place import Place
from malariafit.read.places.geography import Geography
from malariafit.steps.jobs import slugs_to_forecast
from malariafit.steps.paths import GEOGRAPHY, MANIFEST, place_forecast
from malariafit.steps.stored_data import every_place

_ALERT_RECORD = TypeAdapter(AlertRecord)
_PLACE_FORECAST = TypeAdapter(PlaceForecast)


class Country:
    """A place with no fit, or whose fit gave no forecast, is forecast here from its counts."""

    def __init__(self, plan: Plan):
        self._config = plan.config
        self.manifest = read_json(MANIFEST)
        self.places = every_place(self.manifest["places"])

        self._from_fits: dict[str, dict[str, Any]] = {}  # the content of forecast.json
        for slug in slugs_to_forecast():
            stored = read_json(place_forecast(slug))
            if "watch" in stored:
                self._from_fits[self.manifest["places"][slug]] = stored
        self._from_counts = {
            place.name: from_counts(place, self._config.forecast, self._config.seed)
            for place in self.places
            if place.name not in self._from_fits and can_be_forecast(place)
        }

    @property
    def title(self) -> str:
        """Of a page about them all."""
        where = self.places[0].name if len(self.places) == 1 else f"{len(self.places)} places"
        return self._config.report.title or f"Malaria in {where}"

    @property
    def reasons_not_fitted(self) -> list[str]:
        """A line for each place whose data allow no fit."""
        return [f"{place['name']}: {place['reason']}" for place in self.manifest["skipped"]]

    def forecasts(self) -> dict[str, list[dict[str, Any]]]:
        """The rows of forecast.csv, for each place that has any."""
        rows = {}
        for place in self.places:
            if place.name in self._from_fits:
                rows[place.name] = self._from_fits[place.name]["forecast"]
            elif place.name in self._from_counts:
                rows[place.name] = forecast_rows(place, self._from_counts[place.name])
        return rows

    def forecast_table(self) -> pd.DataFrame:
        """forecast.csv"""
        rows = chain.from_iterable(self.forecasts().values())
        return pd.DataFrame(list(rows), columns=COLUMNS["forecast"])

    def backtest_table(self) -> pd.DataFrame:
        """backtest.csv"""
        rows = [row for stored in self._from_fits.values() for row in stored["backtest"]]
        return pd.DataFrame(rows, columns=COLUMNS["backtest"])

    def overview(self) -> Overview:
        """Each place's standing, alert and forecast, and their total."""
        config = self._config
        settings = OverviewSettings(config.forecast, config.strata, config.seasons, config.seed)
        places = [self._watched(place) for place in self.places]
        return overview(places, Geography.load(GEOGRAPHY), settings)

    def _watched(self, place: Place) -> WatchedPlace:
        if stored := self._from_fits.get(place.name):
            record = _ALERT_RECORD.validate_python(stored["watch"])
            expected = _PLACE_FORECAST.validate_python(stored["expected"])
            return WatchedPlace(place, record, fitted=True, expected=expected)
        rng = random_stream(self._config.seed, place.name, "alerts")
        forecast = self._from_counts.get(place.name)
        return WatchedPlace(
            place,
            watch(place, self._config.forecast.backtest_origins, rng),
            fitted=place.name in self.manifest["places"].values(),
            expected=PlaceForecast.of(forecast) if forecast else None,
        )
