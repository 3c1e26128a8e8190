"""The sentences follow the results, and the sections hold what was stored."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest

from malariafit.analyse.scenarios.appraisal import appraise
from malariafit.analyse.scenarios.settings import DEFAULT_SCENARIOS, PlanningSettings, Scenario
from malariafit.report.assets import Assets
from malariafit.report.page import write_page
from malariafit.report.scenarios.comparison import Comparison
from malariafit.report.scenarios.findings import what_would_help
from malariafit.report.scenarios.phrases import chance, needed, share
from malariafit.steps.scenarios import scenario_sections, scenarios_for_fit

PLAN = PlanningSettings(coverage_map=())


@pytest.fixture(scope="module")
def simple(fit_of):
    return appraise(fit_of(), DEFAULT_SCENARIOS, PLAN)


@pytest.fixture(scope="module")
def stubborn(fit_of):
    return appraise(fit_of("reservoir"), DEFAULT_SCENARIOS, PLAN)


def answer(*appraisals):
    return what_would_help(Comparison.of(appraisals))


def test_the_answer_carries_the_spread_and_the_warning(simple, stubborn):
    text = answer(simple, stubborn)
    high, low = (share(fit.outcomes[0].intervals["share_averted"][0]) for fit in (simple, stubborn))
    assert f"“bed nets” (30% extra coverage) averts most in both models: {low} to {high}" in text
    assert "in the simpler model seirs_sei" in text and "but in the model reservoir" in text
    assert "assumed coverage and efficacy" in text
    assert "simpler" not in answer(simple, replace(stubborn, compartments=4))
    assert "but in" not in answer(simple, replace(simple, model="twin"))


def test_unconverged_fits_have_no_say(simple, stubborn):
    text = answer(replace(stubborn, converged=False), simple)
    assert "reservoir" not in text and "1 fit that did not converge is left out" in text
    assert "in the one model counted, seirs_sei" in text
    assert answer(replace(simple, converged=False)).startswith("No fit converged")


def test_a_place_already_below_1_is_not_told_to_get_there(fit_of):
    text = answer(appraise(fit_of(shape="falling"), DEFAULT_SCENARIOS, PLAN))
    assert "already below 1" in text and "gives R0" not in text


@pytest.mark.parametrize(
    ("model", "intervention", "coverage", "opening"),
    [
        ("seirs_sei", "bed_nets", 0.2, "The scenario “mine” (20% extra coverage) averts"),
        ("seirs_sei", "bed_nets", 0, "None of the scenarios"),
        ("spitr", "preventive_treatment", 0.2, "No converged fit gives numbers"),
    ],
)
def test_a_lone_scenario_is_not_ranked(fit_of, tmp_path, model, intervention, coverage, opening):
    scenario = Scenario(name="mine", intervention=intervention, coverage=coverage)
    plan = PlanningSettings(coverage_map=(), costs={intervention: 1}, budget=1000)
    stored = scenarios_for_fit(fit_of(model), [scenario], plan)
    text, sections = scenario_sections([stored], Assets(tmp_path))
    assert text.startswith(opening) and "ranking" not in text
    assert len(sections) == 3


def test_rounding_never_claims_more_than_was_found():
    assert [chance(0.899), chance(1), chance(0)] == ["89%", "over 99%", "under 1%"]
    assert [needed(0.341), needed(0.07), share(0.998)] == ["35%", "7%", "over 99%"]


def test_from_fits_to_a_page(fit_of, tmp_path):
    name = "=_<b>$nets$ & {more}"
    scenarios = [Scenario(name=name, intervention="preventive_treatment", coverage=0.2)]
    stored = [
        json.loads(
            json.dumps(scenarios_for_fit(fit, scenarios, PlanningSettings()), allow_nan=False)
        )
        for fit in (fit_of(), fit_of("spitr"))
    ]
    columns = ["location", "model", "trend", "scenario", "quantity", "median", "lower", "upper"]
    for row in stored[0]["rows"]:
        assert list(row) == columns and row["location"] == "Testville"
        assert row["lower"] <= row["median"] <= row["upper"]
    assert (name, "cases_averted") in {(r["scenario"], r["quantity"]) for r in stored[0]["rows"]}
    stored[1]["converged"] = False
    _, sections = scenario_sections(stored, Assets(tmp_path))
    write_page(tmp_path, "report.html", "Scenarios", [], sections)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b>" not in page and "&lt;b&gt;$nets$" in page
    assert "spitr (not converged) gives no number" in page and "Do not act on them" in page
    assert page.count("<figure>") == 4
    assert "$nets$" in (tmp_path / "figures/scenario_cases.svg").read_text(encoding="utf-8")
    assert "\n=" not in (tmp_path / "tables/scenario_outcomes.csv").read_text(encoding="utf-8")


def test_no_scenarios_leave_no_rows_and_no_sections(fit_of, tmp_path):
    stored = scenarios_for_fit(fit_of(), (), PLAN)
    assert stored["rows"] == [] and stored["converged"] is True
    assert scenario_sections([stored], Assets(tmp_path)) == ("", [])


@pytest.mark.parametrize(
    ("module", "heavy"),
    [
        ("report.scenarios.sections", {"numba", "scipy"}),
        ("analyse.scenarios.appraisal", {"matplotlib"}),
    ],
)
def test_each_half_imports_only_what_it_needs(module, heavy):
    code = f"import sys, malariafit.steps.scenarios, malariafit.{module}; print(*sys.modules)"
    assert not heavy & set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
