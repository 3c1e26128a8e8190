"""The estimate of a run's time, and the groups in which a cluster gets its jobs."""

import re
from collections import Counter

import pytest
import yaml
from folders import ROOT

from malariafit.config import load_plan
from malariafit.project import INVENTED
from malariafit.starter.timing import overview_work, whole_work
from malariafit.steps import pace, probe
from malariafit.steps.pace import Pace, Progress, Work

RULES = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("workflow/rules/*.smk"))
BODIES = dict(re.findall(r"^rule (\w+):(.*?)(?=^rule|^checkpoint|\Z)", RULES, re.M | re.S))
PLAN = load_plan(INVENTED / "config.yaml")
SLUGS = [f"place-{n}" for n in range(20)]


@pytest.fixture
def even(monkeypatch):
    """Every job takes 10 seconds, and the imports 4."""
    monkeypatch.setattr(Pace, "seconds", lambda *_: 10.0)
    monkeypatch.setattr(Pace, "measured", lambda *_: 4.0)
    return Pace(PLAN, dict.fromkeys(SLUGS, 48))


def test_init_counts_every_rule_of_a_run_and_each_has_been_measured():
    work = whole_work(PLAN, SLUGS)
    counts = Counter(each.rule for each in work)
    assert set(counts) == set(BODIES) - {"death_scale", "calibration_part", "validate"}
    assert (counts["fit"], counts["own_estimate"], counts["pool"]) == (40, 20, 1)
    assert set(overview_work(PLAN, SLUGS)) <= set(work)
    of_plan = Pace(PLAN, {})
    assert {of_plan.row(each) for each in work} <= set(pace._usual()["seconds"]["light"])


def test_cores_share_the_work_but_not_a_chain_or_the_last_jobs(even):
    fits = [Work("fit", slug) for slug in SLUGS]
    due = [Work("compile_model"), *fits, Work("place_page"), Work("main_report")]
    assert even.in_all(due, cores=2) == 4 + 220 / 2 + 10
    assert even.in_all(due, cores=100) == 4 + 30 + 10


def test_a_machine_of_half_the_speed_is_told_twice_the_time(even, monkeypatch):
    usual = pace._usual()["rounds_a_second"]
    due = [Work("fit", slug) for slug in SLUGS]

    def estimate(rounds):
        monkeypatch.setattr(probe, "on_each_core", lambda _: rounds)
        return Progress(even, due, cores=1, local=True).seconds_left()

    assert estimate(usual) == pytest.approx(204, rel=0.02)
    assert estimate(usual / 2) == pytest.approx(408, rel=0.02)
    assert estimate(None) == pytest.approx(204, rel=0.02)


def test_the_probe_runs_and_one_that_cannot_says_so(monkeypatch):
    assert probe.on_each_core(1) > 0
    monkeypatch.setattr("sys.executable", "no such program")
    assert probe.on_each_core(1) is None


def test_on_slurm_every_rule_of_a_place_is_in_a_group():
    path = ROOT / "workflow/profiles/slurm/config.yaml"
    profile = yaml.safe_load(path.read_text(encoding="utf-8"))
    of_a_place = {rule for rule, body in BODIES.items() if "wildcards.location" in body}
    assert of_a_place <= set(profile["groups"]) <= set(BODIES)
    assert set(profile["group-components"]) == set(profile["groups"].values())
