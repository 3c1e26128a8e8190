"""Real places that are hard to fit. They cannot be redistributed, so these skip without them."""

from pathlib import Path

import numpy as np
import pytest
from folders import REAL, needs_real_files

import malariafit
from malariafit.read.places.ingest import ingest
from malariafit.read.settings import DataSettings

UGANDA = {name: REAL / "uganda" / f"{name}.csv" for name in ("cases", "population")}
GHANA = {
    "cases": {"path": REAL / "ghana_dhims_monthly_2015_2024.csv", "value": "pos"},
    "population": REAL / "ghana_census_regions.csv",
}
pytestmark = needs_real_files


@pytest.mark.parametrize(
    ("data", "location", "model", "trend"),
    [
        *(
            (UGANDA, f"{name} District", "seirs_sei", "transmission")
            for name in ("Nakapiripirit", "Lyantonde", "Manafwa")
        ),
        (GHANA, "Upper East", "seirs_sei", "reporting"),
        (GHANA, "Upper East", "itn_relapse", "transmission"),
    ],
)
def test_it_converges_in_few_steps(data, location, model, trend):
    options = {"location": location, "trend": trend, "mcmc": {"max_steps": 3000}}
    assert malariafit.fit_model(model, data=data, **options).converged


def test_luweros_slip_and_its_short_december_make_no_trend():
    posterior = malariafit.fit_model(data=UGANDA, location="Luwero District")
    assert posterior.discounted()["reason"].tolist() == ["high", "incomplete"]
    assert posterior.fitted()["observed"].max() == 326_468
    median, lower, upper = posterior.summary().loc["reported_change"]
    assert -0.15 < lower < 0 < upper < 0.15 and abs(median) < 0.05


def test_ugandas_last_december_is_discounted_everywhere_and_little_else_is():
    places = ingest(DataSettings.model_validate(UGANDA), None, Path()).places
    december = [p for p in places if p.cases.end[-1] == np.datetime64("2024-12-31")]
    assert len(december) > 100 and all(np.isnan(p.cases.value[-1]) for p in december)
    assert sum(len(p.discounts) for p in places) - len(december) < 0.002 * 60 * len(places)
