"""What the overview takes from the places' pages and from pooling."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import pandas as pd

from malariafit.analyse.country.overview import Overview
from malariafit.analyse.history import PlaceRecord
from malariafit.analyse.pooling import tables
from malariafit.analyse.pooling.regional import AreaFigures, PlaceFigures, area_figures
from malariafit.analyse.pooling.results import MICROSCOPY, CheckedSurvey, Pooling
from malariafit.analyse.records import load_record
from malariafit.arrays import Array
from malariafit.config import Plan
from malariafit.fit.fitting import random_stream
from malariafit.read.places.geography import Geography
from malariafit.read.places.surveyed_areas import WHOLE_COUNTRY
from malariafit.steps.jobs import is_pooled
from malariafit.steps.paths import GEOGRAPHY, place_parts
from malariafit.steps.place_parts import PlaceParts
from malariafit.steps.pooling import joint_scores, pooling_of


@dataclass(frozen=True)
class CountryEstimates:
    """Of the headline fits. It is empty before the full run."""

    records: dict[str, PlaceRecord] = field(default_factory=dict)
    places: list[PlaceFigures] = field(default_factory=list)  # those that can be relied on
    areas: list[AreaFigures] = field(default_factory=list)
    pooling: Pooling = field(default_factory=Pooling)
    # These are of the first pooled model, even if the headline is another.
    checks: list[CheckedSurvey] = field(default_factory=list)

    @classmethod
    def load(cls, plan: Plan, names: Mapping[str, str], overview: Overview) -> Self:
        """`names` are the fitted places', by slug."""
        entries = {entry.place.name: entry for entry in overview.entries}
        records = {}
        places = []
        for slug, name in names.items():
            parts = load_record(PlaceParts, place_parts(slug))
            records[name] = parts.record
            if parts.record.is_sound:
                place = entries[name].place
                last_year = place.cases.middle[-place.cases.per_year :]
                people = float(place.people(last_year).mean())
                region = entries[name].region
                places.append(PlaceFigures(name, region, people, parts.quantiles, parts.harm))
        pooling = pooling_of(plan, *plan.headline)
        scores = joint_scores(pooling, *plan.headline)
        ended = Geography.load(GEOGRAPHY).ended
        present = [place for place in places if place.name not in ended]
        areas = area_figures(present, scores, random_stream(plan.config.seed, "regions"))
        checks = pooling.checks
        if not is_pooled(plan, plan.headline.model):
            pooled = [fit for fit in plan.fits if is_pooled(plan, fit.model)]
            checks = pooling_of(plan, *pooled[0]).checks if pooled else []
        return cls(records, places, areas, pooling, checks)

    def with_total(self, prevalence: Mapping[str, Array]) -> dict[str, Array]:
        """The places' bands of prevalence, and that of them all as `WHOLE_COUNTRY`."""
        if not self.areas:
            return dict(prevalence)
        bands = self.areas[-1].bands
        return {**prevalence, WHOLE_COUNTRY: bands.get(MICROSCOPY, bands["prevalence"])}

    def tables(self, places: pd.DataFrame) -> dict[str, pd.DataFrame]:
        """By their files' names. `places` is places.csv, which gains columns."""
        return {
            "places": places.merge(tables.place_columns(self.places), how="left", on="location"),
            "regions": tables.regions_table(self.areas),
            "survey_check": tables.survey_check_table(self.checks),
        }
