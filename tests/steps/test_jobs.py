"""The list of steps, and what a process does only once."""

import inspect
import os
import re
from importlib import import_module
from importlib.util import find_spec
from unittest.mock import Mock

from folders import ROOT

from malariafit.config import load_plan
from malariafit.steps import launch, server
from malariafit.steps.jobs import STEPS


def test_the_steps_are_those_that_the_rules_run():
    rules = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("workflow/rules/*.smk"))
    assert set(re.findall(r"\{log:q\} ([\w.]+)", rules)) == set(STEPS)
    assert len({step[: server.NAME_LENGTH] for step in STEPS}) == len(STEPS)
    assert set(server.UNHURRIED) <= set(STEPS)
    for step, made_from in STEPS.items():
        module, name = step.split(".")
        function = getattr(import_module(f"malariafit.steps.{module}"), name)
        counts = {len(inspect.signature(f).parameters) for f in (function, made_from)}
        assert len(counts) == 1, step


def test_every_module_that_the_server_preloads_exists():
    """The server would pass over a missing one in silence, and every job would be slower."""
    assert [name for name in server.PRELOADED if not find_spec(name)] == []


def test_a_data_file_is_hashed_again_only_if_it_is_edited(tmp_path, monkeypatch):
    cases = tmp_path / "cases.csv"
    cases.write_text("one")
    data = {"cases": str(cases), "population": str(cases)}
    plan = load_plan(tmp_path / "config.yaml", {"models": "seirs_sei", "data": data})
    monkeypatch.setattr(launch, "file_digest", Mock(wraps=launch.file_digest))
    first = launch.data_hashes(plan)
    assert launch.data_hashes(plan) == first and launch.file_digest.call_count == 1
    cases.write_text("two")
    os.utime(cases, (0, 0))
    assert launch.data_hashes(plan) != first
