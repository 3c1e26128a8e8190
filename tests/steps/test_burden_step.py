"""The job that sets the scale of deaths, and what a place's page makes of it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from quick_fits import fit_of, series

from malariafit.analyse.assessment import assess
from malariafit.config import load_plan
from malariafit.files import write_json
from malariafit.fit import fitting
from malariafit.read.places.geography import Geography
from malariafit.read.places.redrawing import Redrawing
from malariafit.report.assets import Assets
from malariafit.report.place.burden import answers, burden_section
from malariafit.steps import burden, jobs, paths
from malariafit.steps.scenarios import scenario_sections, scenarios_for_fit

SLUG, FIT = "testville", ("griffin", "transmission")
SETTINGS = {
    "models": ["seirs_sei", "griffin"],
    "scenarios": [{"name": "nets", "intervention": "bed_nets", "coverage": 0.3}],
    "planning": {"years": 1, "draws": 64, "coverage_map": [], "costs": {"bed_nets": 2}},
}


def plan_with(**more):
    return load_plan(Path("config.yaml"), SETTINGS | more)


@pytest.fixture(scope="module")
def assessed():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fitting, "COSTLY_PRIOR_DRAWS", 50)
        return assess(fit_of("griffin"), plan_with().config.mcmc)


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_json(paths.MANIFEST, {"places": {SLUG: "Testville"}})
    write_json(paths.UNFITTED, {"places": []})
    write_json(paths.GEOGRAPHY, Geography())
    write_json(paths.place_data(SLUG), fit_of("griffin").problem.place)


def test_the_estimate_bears_on_no_fit_or_scenario_and_ties_pages_together_only_if_given():
    plans = plan_with(), plan_with(national_deaths=100)
    for job in (
        ("fits.fit", (SLUG, *FIT)),
        ("fits.assess", (SLUG, *FIT)),
        ("fits.scenarios", (SLUG,)),
    ):
        without, given = (jobs.made_from(jobs.Job(*job), plan) for plan in plans)
        assert without == given
    without, given = (jobs.made_from(jobs.Job("pages.place", (SLUG,)), plan) for plan in plans)
    assert set(given.files) - set(without.files) == {paths.death_scale_file(*FIT)}


def scales_at(plan, assessed, eir):
    """`eir` stands in for the bites by which a fit is judged."""
    course = replace(assessed.course, yearly={"eir": np.full((3, 1), eir)})
    write_json(paths.fit_folder(SLUG, *FIT) / "assessment.json", replace(assessed, course=course))
    burden.scale(plan, *FIT)
    return burden.scales_of(plan)


def test_the_tables_and_the_advice_are_on_the_estimates_scale(assessed):
    plan = plan_with(national_deaths={"estimate": 100, "lower": 80, "upper": 150})
    assert "no fit can be relied on" in scales_at(plan, assessed, eir=500)[FIT].obstacle
    scales = scales_at(plan, assessed, eir=50)
    (scaled,) = burden.scaled_fits({FIT: assessed}, scales).values()
    assert scaled.bands["deaths_last"] == pytest.approx([100, 80, 150], rel=0.03)
    assert np.array_equal(scaled.bands["severe_last"], assessed.bands["severe_last"])

    own = [scenarios_for_fit(fit_of("griffin"), plan.config.scenarios, plan.config.planning)]
    stored = burden.scaled_appraisals(own, {FIT: assessed}, scales)
    rows = {(row["scenario"], row["quantity"]): row["median"] for row in stored[0]["rows"]}
    assert rows["baseline", "deaths"] == pytest.approx(102, rel=0.1)
    assets = Assets(paths.RESULTS, light=True)
    for appraisals, is_own in ((own, True), (stored, False)):
        _, sections = scenario_sections(appraisals, FIT, assets)
        advice = sections[0].blocks[0]
        assert "DALYs" in advice.text and ("model's own scale" in advice.text) == is_own
    titles = {cell for s in sections for b in s.blocks if b.kind == "table" for cell in b.items[0]}
    assert titles >= {"Deaths averted", "DALYs averted", "Cost per DALY averted (USD)"}


def test_the_people_of_a_renamed_place_are_counted_once(assessed):
    old = replace(fit_of("griffin").problem.place, name="Old")
    write_json(paths.UNFITTED, {"places": [old]})
    plan = plan_with(national_deaths=100)
    assert scales_at(plan, assessed, eir=50)[FIT].share_fitted == 0.5
    renaming = Redrawing("renaming", "2015-01-01", before=("Old",), after=("Testville",))
    write_json(paths.GEOGRAPHY, Geography(redrawings=(renaming,)))
    assert scales_at(plan, assessed, eir=50)[FIT].share_fitted == 1


def test_reported_deaths_stand_beside_the_models_own(assessed):
    place = fit_of("griffin").problem.place
    assert "reported" not in answers(place, assessed.burden, None)[0].sentence
    place = replace(place, deaths=series("Y", 1234 - np.arange(8)[::-1]))
    sentence = answers(place, assessed.burden, None)[0].sentence
    assert "model's own" in sentence and sentence.endswith("1,234 deaths were reported.")
    table, *text = burden_section(place, assessed.burden, None, Assets(paths.RESULTS)).blocks
    assert [row[0] for row in table.items[1:]] == ["Under 5", "5 to 14", "15 and over", "All ages"]
    assert "1,234" in text[0].text and "national_deaths" in text[1].text
