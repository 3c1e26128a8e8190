"""One invented country from a seed: its truths, and the files that its programme would have."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd

from malariafit.example import outlines, records, setting
from malariafit.example.truth import AGES, UNDER_5, TrueDistrict, true_districts
from malariafit.files import csv_text

# That of the files that are shipped.
SEED = 1
_KEYS = ["location", "period"]
_LAST_YEAR = slice(-12, None)


@dataclass(frozen=True)
class InventedCountry:
    """`files` are texts by their paths in a project. Those under truth/ are for people to read."""

    districts: dict[str, TrueDistrict]
    files: dict[str, str]


def invent_country(seed: int = SEED) -> InventedCountry:
    """The seed sets each district's bites, fevers and care, and the chance in every count."""
    rng = np.random.default_rng(seed)
    districts = true_districts(rng)
    reports = pd.concat(records.clinic_reports(district, rng) for district in districts.values())
    tables = {
        "data/cases.csv": _cases(reports),
        "data/tests.csv": reports[[*_KEYS, "tests"]],
        "data/suspected.csv": reports[[*_KEYS, "suspected"]],
        "data/presumed.csv": reports[[*_KEYS, "presumed"]],
        "data/completeness.csv": reports[[*_KEYS, "reports received", "reports expected"]],
        "data/population.csv": _population(),
        "data/ages.csv": _ages(),
        "data/regions.csv": _regions(),
        "data/care_seeking.csv": _care_seeking(districts),
        "data/surveys.csv": records.surveys(districts, rng),
        "data/campaigns.csv": _campaigns(),
        "data/own_plan.csv": pd.DataFrame(
            setting.OWN_PLAN.items(), columns=["location", "package"]
        ),
        "truth/districts.csv": _district_truths(districts),
        "truth/campaigns.csv": _campaign_truths(districts),
    }
    files = {name: csv_text(table) for name, table in tables.items()}
    files["data/districts.geojson"] = json.dumps(outlines.feature_collection()) + "\n"
    return InventedCountry(districts, files)


def _cases(reports: pd.DataFrame) -> pd.DataFrame:
    by_age = reports.melt(_KEYS, list(AGES), var_name="age", value_name="cases")
    return by_age.sort_values(_KEYS, kind="stable")


def _population() -> pd.DataFrame:
    middles = np.arange(setting.YEARS) + 0.5
    rows = [
        (district, year, round(people))
        for district in setting.REGION_OF
        for year, people in enumerate(records.people(district, middles), setting.FIRST_YEAR)
    ]
    return pd.DataFrame(rows, columns=[*_KEYS, "population"])


def _ages() -> pd.DataFrame:
    percent = 100 * np.diff([0, UNDER_5, setting.UNDER_15, 1])
    return pd.DataFrame({"age": ["under 5", "5-14", "15+"], "population": percent.round(1)})


def _regions() -> pd.DataFrame:
    rows = [(district, region.name) for district, region in setting.REGION_OF.items()]
    return pd.DataFrame(rows, columns=["location", "region"])


def _care_seeking(districts: dict[str, TrueDistrict]) -> pd.DataFrame:
    traits = [district.traits for district in districts.values()]
    rows = [(t.name, t.public, t.private, 1 - t.public - t.private) for t in traits]
    return pd.DataFrame(rows, columns=["location", "public", "private", "none"]).round(2)


def _campaigns() -> pd.DataFrame:
    rows = [
        (each.location, each.month, *each.as_written, each.coverage, each.resistance)
        for each in setting.CAMPAIGNS
    ]
    columns = ["location", "date", "intervention", "product", "coverage", "resistance"]
    return pd.DataFrame(rows, columns=columns)


def _district_truths(districts: dict[str, TrueDistrict]) -> pd.DataFrame:
    """In the last year. `prevalence` and `rdt` are as in places.csv."""
    return pd.DataFrame(
        {
            "location": name,
            "prevalence": district.prevalence["microscopy"][_LAST_YEAR].mean(),
            "rdt": district.prevalence["rdt"][_LAST_YEAR].mean(),
            "episodes_a_person": district.episodes[_LAST_YEAR].mean(),
            "reporting": district.traits.reporting,
            "eir_before_campaigns": district.traits.eir,
        }
        for name, district in districts.items()
    ).round(3)


def _campaign_truths(districts: dict[str, TrueDistrict]) -> pd.DataFrame:
    """`ratio` is what results/campaigns.csv estimates."""
    return pd.DataFrame(
        {
            "location": name,
            "date": campaign.month,
            "reached": campaign.reached,
            "year": year,
            "ratio": district.ratio(campaign, year),
        }
        for campaign in setting.CAMPAIGNS
        for name, district in districts.items()
        if campaign.is_in(name)
        for year in range(1, int(setting.YEARS - campaign.start) + 1)
    ).round(3)
