"""What the overview says has changed, with no full run and no fits."""

import shutil
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from projects import Project

from malariafit.config import load_plan
from malariafit.steps import country, data, overview, paths
from malariafit.steps.jobs import COUNTS_ONLY

STORED_RUN = Path(__file__).parents[1] / "stored" / "format-1" / "run-00001.json"
CONFIG = "report: {light: true, source: Ministry of Health}\nforecast: {backtest_origins: 0}\n"
COUNTS = {"Ada": [900, 940, 910, 930, 920], "Bawa": [500, 520, 490, 510, 505]}


@pytest.fixture
def project(tmp_path, monkeypatch):
    made = Project(tmp_path / "project", CONFIG)
    monkeypatch.chdir(made.folder)
    # Every place is then forecast from its counts.
    monkeypatch.setattr(country, "slugs_to_forecast", list)
    return made


def opening(project, counts=None):
    if counts:
        rows = [
            (name, 2015 + n, count, 10_000)
            for name in counts
            for n, count in enumerate(counts[name])
        ]
        table = pd.DataFrame(rows, columns=["location", "year", "cases", "population"])
        table.to_csv("data/cases.csv", index=False)
    plan = load_plan(Path("config.yaml"))
    data.read_data(plan)
    overview.page(plan, COUNTS_ONLY)
    return project.text("overview.html").split("Contents")[0]


def test_a_new_year_and_a_revision_are_told_until_the_inputs_change_again(project):
    first = opening(project, COUNTS)
    assert f"{date.today():%B %Y}, from cases by year for 2015 to 2019." in first
    assert "Source: Ministry of Health (cases.csv)." in first and "What changed" not in first

    later = {"Ada": [*COUNTS["Ada"], 3000], "Bawa": [500, 520, 490, 510, 545, 515], "Cheku": [7]}
    said = opening(project, later)
    for expected in (
        "A new alert of an epidemic: Ada.",
        "New counts: 2020, in Ada and Bawa. Revised: 1 count in Bawa, by +40 cases.",
        "95% interval: 1 of 2. Above it: Ada.",
        "New in the run: Cheku.",
        "went from 1,425 cases in the year to 31 December 2019 to 3,515 cases in",
        "In another stratum: Ada (very low to moderate).",
    ):
        assert expected in said
    assert "settings" not in said and "2019: 505 to 545" in project.text("overview.html")

    project.replace("config.yaml", "light: true", "light: true, notice: Draft")
    assert opening(project) == f"Draft {said}"
    assert not paths.HISTORY.exists()


def test_a_stored_run_stands_in_for_a_record_that_is_missing_or_spoilt(project):
    paths.HISTORY.mkdir(parents=True)
    shutil.copy(STORED_RUN, paths.HISTORY)
    assert "What changed" not in opening(project)

    paths.OVERVIEW_HISTORY.write_text("{")
    project.append("data/cases.csv", "Greater Accra,2012,1000000,7000\n")
    said = opening(project)
    assert "New counts: 2012, in Greater Accra." in said and "stratum" not in said
    assert (paths.HISTORY / STORED_RUN.name).read_bytes() == STORED_RUN.read_bytes()
