"""The sentences follow the results, and the sections hold what was stored."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest
from quick_fits import fit_of

from malariafit.analyse.scenarios.appraisal import appraise
from malariafit.analyse.scenarios.results import CoverageMap
from malariafit.analyse.scenarios.settings import (
    DEFAULT_SCENARIOS,
    PlanningSettings,
    Scenario,
    withdrawals,
)
from malariafit.files import plain
from malariafit.report.assets import Assets
from malariafit.report.page import write_page
from malariafit.report.scenarios.findings import answer, what_would_help
from malariafit.report.scenarios.phrases import chance, needed, share
from malariafit.steps.scenarios import scenario_sections, scenarios_for_fit

TREND = "transmission"
PLAN = PlanningSettings(coverage_map=())


@pytest.fixture(scope="module")
def simple():
    return appraise(fit_of(), DEFAULT_SCENARIOS, PLAN)


def test_the_advice_is_short_and_follows_the_results(simple):
    text = what_would_help(simple)
    assert "Of the 6 tried singly, “bed nets” at 30% extra coverage averts most: " in text
    assert share(simple.outcomes[0].intervals["share_averted"].median) in text
    assert "simple model promises more" in text and text.count(". ") == 1
    assert "%" not in what_would_help(replace(simple, converged=False))
    assert "most of 6 tried singly" in str(answer(simple)) and "promises more" in str(
        answer(simple)
    )
    assert answer(simple, failed={"bed_nets"}).in_doubt
    assert not answer(simple, failed={"indoor_spraying"}).in_doubt
    assert "%" not in str(answer(replace(simple, converged=False)))


def test_the_advice_is_the_headline_models_alone(tmp_path):
    plan = PlanningSettings(years=2, in_place=[{"intervention": "bed_nets", "coverage": 0.6}])
    scenarios = [DEFAULT_SCENARIOS[4], *withdrawals(["bed_nets"])]
    stored = [
        scenarios_for_fit(fit_of(model), scenarios, plan) for model in ("seirs_sei", "griffin")
    ]
    advice, sections = scenario_sections(stored, ("griffin", TREND), Assets(tmp_path))
    (lead,), (chart,) = advice
    text = sections[0].blocks[0]
    rows = {(row["scenario"], row["quantity"]): row["median"] for row in stored[1]["rows"]}
    assert lead.figure == share(rows["preventive treatment", "share_averted"])
    assert "effects from other places" in lead.sentence and "other places" in chart.text
    assert share(rows["preventive treatment", "share_averted_under_5"]) in text.text
    assert f"rise by {-rows['withdraw bed nets', 'share_averted']:.0%}" in text.text
    assert chart.kind == "figure" and text.text.count(". ") == 3
    assert "Simple models tend to promise more" in sections[1].blocks[0].text
    drawn = (tmp_path / "figures/scenario_outcomes.svg").read_text(encoding="utf-8")
    assert "SEIRS humans" in drawn and "seirs_sei" not in drawn


@pytest.mark.parametrize(
    ("model", "intervention", "coverage", "opening"),
    [
        ("seirs_sei", "bed_nets", 0.2, "The scenario “mine” at 20% extra coverage averts"),
        ("seirs_sei", "bed_nets", 0, "None of the scenarios"),
        ("spitr", "preventive_treatment", 0.2, "This model gives no numbers"),
    ],
)
def test_a_lone_scenario_is_not_ranked(tmp_path, model, intervention, coverage, opening):
    scenario = Scenario(name="mine", intervention=intervention, coverage=coverage)
    plan = PlanningSettings(coverage_map=(), costs={intervention: 1}, budget=1000)
    stored = scenarios_for_fit(fit_of(model), [scenario], plan)
    advice, sections = scenario_sections([stored], (model, TREND), Assets(tmp_path))
    text = sections[0].blocks[0].text
    assert text.startswith(opening) and "order" not in text
    (lead,) = advice.answers
    assert "the most of" not in lead.sentence
    assert bool(lead.interval) == opening.endswith("averts")
    assert len({section.key for section in sections}) == len(sections) == 4


def test_rounding_never_claims_more_than_was_found():
    assert [chance(0.899), chance(1), chance(0)] == ["89%", "over 99%", "under 1%"]
    assert [needed(0.341), needed(0.07), share(0.998)] == ["35%", "7%", "over 99%"]


def test_from_fits_to_a_page(tmp_path):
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
    _, sections = scenario_sections(stored, ("seirs_sei", TREND), Assets(tmp_path))
    write_page(tmp_path, "report.html", "Scenarios", [], sections, notice="")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b>" not in page and "&lt;b&gt;$nets$" in page
    assert "(SPITR) (not converged) gives no number" in page and "Do not act on them" in page
    assert page.count("<figure>") == 4
    assert "$nets$" in (tmp_path / "figures/scenario_cases.svg").read_text(encoding="utf-8")
    assert "\n=" not in (tmp_path / "tables/scenario_outcomes.csv").read_text(encoding="utf-8")


def test_no_scenarios_leave_no_rows_and_no_sections(tmp_path):
    stored = scenarios_for_fit(fit_of(), (), PLAN)
    assert stored["rows"] == [] and stored["converged"] is True
    advice, sections = scenario_sections([stored], ("seirs_sei", TREND), Assets(tmp_path))
    assert advice == ([], []) and sections == []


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


def test_a_map_of_cases_that_cannot_be_made_is_explained(simple, tmp_path):
    pair = [outcome.measures[0] for outcome in simple.outcomes[:2]]
    blocked = replace(simple, coverage_map=CoverageMap("share_averted", pair, "it has too many"))
    stored = scenarios_for_fit(fit_of(), DEFAULT_SCENARIOS[:1], PLAN) | plain(blocked)
    _, sections = scenario_sections([stored], ("seirs_sei", TREND), Assets(tmp_path, light=True))
    assert sections[0].blocks[-1].text.endswith("has no map of these: it has too many.")
