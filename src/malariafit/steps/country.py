"""Every place's counts and forecast, as the earlier jobs left them."""

from typing import Any

import pandas as pd
from pydantic import TypeAdapter

from malariafit.analyse.country.alerts import AlertRecord, watch
from malariafit.analyse.country.overview import (
    Overview,
    PlaceForecast,
    can_be_forecast,
    from_counts,
    overview,
)
from malariafit.analyse.forecast.rows import forecast_rows
from malariafit.analyse.tables import COLUMNS
from malariafit.config import Plan
from malariafit.files import read_json
from malariafit.fit.fitting import random_stream
from malariafit.read.place import Place
from malariafit.steps.jobs import slugs_to_forecast
from malariafit.steps.paths import MANIFEST, UNFITTED, place_data, place_forecast


class Country:
    """A place with no fit, or whose fit gave no forecast, is forecast here from its counts."""

    def __init__(self, plan: Plan):
        self._config = plan.config
        self.manifest = read_json(MANIFEST)
        self._fitted = [Place.load(place_data(slug)) for slug in self.manifest["places"]]
        unfitted = [Place.from_json(stored) for stored in read_json(UNFITTED)["places"]]
        self.places = self._fitted + unfitted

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

    def forecast_table(self) -> pd.DataFrame:
        """forecast.csv"""
        rows = []
        for place in self.places:
            if place.name in self._from_fits:
                rows += self._from_fits[place.name]["forecast"]
            elif place.name in self._from_counts:
                rows += forecast_rows(place, self._from_counts[place.name])
        return pd.DataFrame(rows, columns=COLUMNS["forecast"])

    def backtest_table(self) -> pd.DataFrame:
        """backtest.csv"""
        rows = [row for stored in self._from_fits.values() for row in stored["backtest"]]
        return pd.DataFrame(rows, columns=COLUMNS["backtest"])

    def overview(self) -> Overview:
        """Each place's standing, alert and forecast, and their total."""
        settings = self._config.forecast
        seed = self._config.seed
        read_watch = TypeAdapter(AlertRecord).validate_python
        read_expected = TypeAdapter(PlaceForecast).validate_python
        watches = {}
        expected = {
            name: PlaceForecast.of(forecast) for name, forecast in self._from_counts.items()
        }
        for place in self.places:
            if place.name in self._from_fits:
                stored = self._from_fits[place.name]
                watches[place.name] = read_watch(stored["watch"])
                expected[place.name] = read_expected(stored["expected"])
            else:
                rng = random_stream(seed, place.name, "alerts")
                watches[place.name] = watch(place, settings.backtest_origins, rng)
        fitted = [place.name for place in self._fitted]
        return overview(self.places, fitted, watches, expected, settings, seed)
