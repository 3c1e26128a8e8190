"""The overview, which needs only the data and the forecasts."""

import logging
from collections.abc import Mapping
from typing import Any

import pandas as pd
from pydantic import TypeAdapter

from malariafit.analyse.country.alerts import Watch, watch
from malariafit.analyse.country.overview import Expected, can_be_forecast, from_counts, overview
from malariafit.analyse.forecast.rows import forecast_rows
from malariafit.analyse.history import PlaceRecord
from malariafit.analyse.tables import COLUMNS
from malariafit.config import Plan
from malariafit.files import read_json, write_csv
from malariafit.fit.fitting import random_stream
from malariafit.read.place import Place
from malariafit.read.places.boundaries import Atlas
from malariafit.report import discounts
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section
from malariafit.report.brief import brief
from malariafit.report.country.estimates import estimates_section, not_fitted_section, prevalences
from malariafit.report.country.page import overview_page
from malariafit.report.country.places import places_table
from malariafit.report.page import write_page
from malariafit.steps.paths import ATLAS, MANIFEST, RESULTS, UNFITTED, place_data

log = logging.getLogger(__name__)
PAGE = "overview.html"


class Country:
    """Every place's counts and forecast, as the earlier jobs left them."""

    def __init__(self, plan: Plan):
        self._config = config = plan.config
        self.manifest = read_json(MANIFEST)
        fitted = [Place.load(place_data(slug)) for slug in self.manifest["places"]]
        self.places = fitted + [Place.from_json(each) for each in read_json(UNFITTED)["places"]]
        stored = {p.name: read_json(RESULTS / p.slug / "forecast.json") for p in fitted}
        rows: dict[str, list[Any]] = {"forecast": [], "backtest": []}
        watches, forecasts, readers = {}, {}, (TypeAdapter(Watch), TypeAdapter(Expected))
        for place in self.places:
            if "watch" in (own := stored.get(place.name, {})):
                watches[place.name] = readers[0].validate_python(own["watch"])
                forecasts[place.name] = readers[1].validate_python(own["expected"])
                for name, table in rows.items():
                    table += own[name]
                continue
            rng = random_stream(config.seed, place.name, "alerts")
            watches[place.name] = watch(place, config.forecast.backtest_origins, rng)
            if can_be_forecast(place):
                forecast = from_counts(place, config.forecast, config.seed)
                forecasts[place.name] = Expected.of(forecast)
                rows["forecast"] += forecast_rows(place, forecast)
        self.tables = {name: pd.DataFrame(own, columns=COLUMNS[name]) for name, own in rows.items()}
        self._found = overview(
            self.places, list(stored), watches, forecasts, config.forecast, config.seed
        )

    @property
    def title(self) -> str:
        """Of the page."""
        where = f"{len(self.places)} places" if self.places[1:] else self.places[0].name
        return self._config.report.title or f"Malaria in {where}"

    def write(
        self, records: Mapping[str, PlaceRecord] | None = None
    ) -> tuple[list[Block], list[Section]]:
        """Write overview.html and places.csv, with the headline fits if their `records` are given.
        Returns the page's first screen and its sections."""
        assets = Assets(RESULTS, light=self._config.report.light)
        atlas = TypeAdapter[Atlas | None](Atlas | None).validate_python(read_json(ATLAS)["atlas"])
        prevalence, whose = prevalences(records or {})
        lead, sections = overview_page(
            self._found,
            self.tables["backtest"],
            atlas,
            prevalence if records else None,
            whose,
            assets,
        )
        cautions, estimates = estimates_section(records or {}, assets)
        left_out, listed = discounts.of_places(self.places, assets)
        reasons = [f"{place['name']}: {place['reason']}" for place in self.manifest["skipped"]]
        lead, sections = [*lead, *left_out, *cautions], [*sections, estimates, listed]
        write_csv(RESULTS / "places.csv", places_table(self._found.entries, prevalence))
        write_page(RESULTS, PAGE, self.title, lead, [*sections, not_fitted_section(reasons)])
        return lead, sections


def page(plan: Plan) -> None:
    """Write the overview, forecast.csv and backtest.csv."""
    country = Country(plan)
    for name, table in country.tables.items():
        write_csv(RESULTS / f"{name}.csv", table)
    lead, _ = country.write()
    log.info("\n".join([*brief(lead), f"The overview is {RESULTS / PAGE}"]))
