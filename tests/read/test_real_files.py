"""Files as their owners saved them. They cannot be redistributed, so these skip without them."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from folders import REAL, needs_real_files

from malariafit.read.places.ingest import ingest
from malariafit.read.reading import Reading
from malariafit.read.settings import DataSettings
from malariafit.read.tables.series import read_series, read_table

DHIMS = "ghana_dhims_monthly_2015_2024.csv"
ECUADOR = "ecuador_eloro_monthly.csv"
pytestmark = needs_real_files


@pytest.mark.parametrize(
    ("file", "options", "place", "year", "count", "total"),
    [
        (DHIMS, {"value": "Upper East|pos"}, None, None, 120, 2_708_550),
        (DHIMS, {"value": "pos"}, "Upper East", None, 120, 2_708_550),
        ("ghana_census_regions.csv", {}, "Greater Accra", 2021, 1, 5_455_692),
        ("ghana_dhs_rdt_prevalence_region.csv", {}, "Greater Accra", 2014, 1, 11.8),
        ("who_gho_confirmed_wide.csv", {}, "Ghana", None, 18, 55_262_082),
        ("worldbank_population_wide.csv", {}, "Ghana", 2016, 1, 28_206_728),
        ("malawi_dhis2_pivot_rdt.csv", {}, None, None, None, 71_879_442),
        ("laos_dhis2_analytics_dengue.json", {}, None, None, 707, 15_656),
        (ECUADOR, {"location": "Canton", "value": "cases"}, None, None, None, 62_120),
        (ECUADOR, {"where": "parasite=Vivax"}, None, None, None, 33_610),
        (ECUADOR, {}, "Piñas", None, 348, 808),
    ],
)
def test_known_totals(file, options, place, year, count, total):
    table = read_table(REAL / file, **options)
    table = table[table.location == place] if place else table
    table = table[table.start.dt.year == year] if year else table
    assert table.value.sum() == total
    assert count in (None, table.value.count())


def test_malawis_five_zones_are_totals_of_its_facilities():
    path = REAL / "malawi_dhis2_pivot_rdt.csv"
    table = read_series(Reading(DataSettings(cases=path).cases, role="cases"))
    columns = pd.read_csv(path).filter(like="NMCP")
    zones = columns.filter(regex=" Zone$")
    assert len(table.totals) == zones.shape[1] == 5
    assert np.nansum([row.value for row in table.rows]) == columns.sum().sum() - zones.sum().sum()


def test_climate():
    table = read_table(REAL / "ghana_climate_monthly_region.csv", value="rain_mm_day")
    assert (table.location.nunique(), table.start.nunique(), len(table)) == (16, 132, 16 * 132)


def test_ecuador_adds_cases_and_not_people():
    result = ingest(DataSettings(cases=ECUADOR), None, REAL)
    machala = next(place for place in result.places if place.slug == "machala")
    assert (machala.cases.value[0], machala.population.value[0]) == (4 + 53, 157_607)
    assert [place.name for place in result.skipped] == ["Chilla"]


def test_ugandas_five_exports_give_its_districts_by_age():
    files = {"cases": {"path": "uganda/dhis2_*.csv", "value": "105-EP01c"}}
    table = read_series(Reading(DataSettings.model_validate(files).cases, REAL, "cases"))
    assert len(table.places) == 146 and np.nansum([r.value for r in table.rows]) == 63_442_996
    by_band = Counter()
    for label, places in table.by_age.items():
        band = {"0-28Dys": "0-4", "29Dys-4Yrs": "0-4"}.get(label, label.removesuffix("Yrs"))
        for row in (row for rows in places.values() for row in rows if row.value > 0):
            by_band[row.location, f"{row.period.start:%Y-%m}", band] += row.value
    tidied = pd.read_csv(REAL / "uganda" / "cases_by_age.csv").query("cases > 0")
    assert by_band == {tuple(key): cases for *key, cases in tidied.itertuples(index=False)}
