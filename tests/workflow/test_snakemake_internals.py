"""If Snakemake's internals change, a run goes on as plain Snakemake and loses no error."""

import logging
import re
from types import SimpleNamespace

import pytest
from folders import ROOT
from projects import Project

from malariafit.config import load_plan
from malariafit.steps import snakemake_internals as internals
from malariafit.steps.runner import CALM
from malariafit.steps.terminal import Terminal

INGEST = "results/data/joined.csv"
# This and a change stand at the top of a Snakefile. Snakemake's handlers are set to print only a
# record's message, so that they can do without the fields that are taken away.
PATCHING = """
import logging

printer = logging.getLogger("snakemake.logging").handlers[0]
printer.setFormatter(logging.Formatter("snakemake says: %(message)s"))

def alter(event, change):
    def altered(record):
        if str(getattr(record, "event", "")) == event:
            change(vars(record))
        return True

    printer.addFilter(altered)

def rename(event, field):
    alter(event, lambda fields: fields.update(renamed=fields.pop(field)))

for other in logging.getLogger("snakemake.logging").handlers[1:]:
    other.setFormatter(logging.Formatter())
"""
# Snakemake itself still needs its attributes, so they are hidden only from malariafit.
NO_ATTRIBUTES = """
from inspect import getmembers, isfunction, signature
from malariafit.steps import snakemake_internals

for name, function in getmembers(snakemake_internals, isfunction):
    if name[0] != "_" and "workflow" in signature(function).parameters:
        setattr(snakemake_internals, name, lambda _, *rest, f=function: f(object(), *rest))
"""
CHANGES = {
    "no handler": "printer.name = 'Printer'",
    "no start of the run": "alter('run_info', lambda fields: fields.pop('event'))",
    "a field of a start": "rename('job_info', 'wildcards')",
    "a field of an error": "rename('job_error', 'log')",
    "every attribute": NO_ATTRIBUTES,
}


def changed_project(folder, change):
    project = Project(folder, "models: [seirs_sei]\n")
    project.write("Snakefile", f"{PATCHING}\n{change}\n{(folder / 'Snakefile').read_text()}")
    return project


def spoil_the_data(project):
    project.append("data/cases.csv", "Greater Accra,2012,many,1\n")


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_after_a_change_snakemake_speaks_and_the_jobs_error_is_shown(tmp_path, change):
    project = changed_project(tmp_path / "project", change)
    spoil_the_data(project)
    said = project.run(INGEST, succeeds=False)
    assert "snakemake says: Error in rule ingest" in said and "Traceback" not in said
    assert len(re.findall(r"^error: data.cases.csv.*many", said, re.M)) == 1


def test_an_error_that_snakemake_does_not_tie_to_its_job_is_shown(tmp_path):
    change = "alter('job_error', lambda fields: fields.pop('event'))"
    project = changed_project(tmp_path / "project", change)
    spoil_the_data(project)
    assert re.search(r"^error: data.cases.csv.*many", project.run(INGEST, succeeds=False), re.M)


def test_after_a_change_a_run_still_ends_well_and_shows_its_notes(tmp_path):
    project = changed_project(tmp_path / "project", "rename('job_finished', 'job_id')")
    project.append("data/cases.csv", "Short,2010,0,1\n")
    said = project.run(INGEST)
    assert "snakemake says: Finished" in said and said.count("note: Short is not fitted") == 1
    assert "stopped" not in said and len(project.table("data/joined.csv"))


def test_a_workflow_with_none_of_the_attributes_gets_the_plain_answers():
    workflow = SimpleNamespace()
    assert internals.is_main_process(workflow) and not internals.runs_locally(workflow)
    assert internals.forces_some_jobs(workflow) and not internals.forces_all_jobs(workflow)
    internals.lift_rate_limit(workflow)


def test_the_terminal_is_not_taken_if_an_event_has_gone(monkeypatch):
    handler = logging.NullHandler()
    handler.name = "DefaultStreamHandler"
    monkeypatch.setattr(logging.getLogger("snakemake.logging"), "handlers", [handler])
    flags = dict.fromkeys(("verbose", "printshellcmds", "dryrun", "quiet", "debug_dag"), False)
    workflow = SimpleNamespace(output_settings=SimpleNamespace(**flags))
    plan = load_plan(ROOT / "config.yaml", {"models": "seirs_sei"})
    with monkeypatch.context() as patch:
        patch.setattr("snakemake_interface_logger_plugins.common.LogEvent", ["run_info"])
        internals.calm_down(workflow, plan)
    assert not handler.filters
    internals.calm_down(workflow, plan)
    assert handler.filters


def test_errors_that_were_held_back_are_shown_on_giving_up(monkeypatch, capsys):
    monkeypatch.setenv(CALM, "")
    plan = load_plan(ROOT / "config.yaml", {"models": "seirs_sei"})
    log_filter = internals.LogFilter(SimpleNamespace(), Terminal(plan))

    def passes(message, level=logging.INFO, **fields):
        record = logging.makeLogRecord({"msg": message, "levelno": level, **fields})
        return log_filter.filter(record)

    assert not passes("Job stats", event="run_info")
    assert not passes("The disk is full", logging.ERROR)
    # This workflow has no `dag`.
    assert passes("Rule: fit", event="job_info", jobid=1, rule_name="fit", wildcards={}, log=[])
    assert "The disk is full" in capsys.readouterr().err and passes("Anything else")


def test_a_failed_group_gives_one_error_for_the_rule_that_it_was_on(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv(CALM, "")
    monkeypatch.chdir(tmp_path)
    plan = load_plan(ROOT / "config.yaml", {"models": "seirs_sei"})
    log_filter = internals.LogFilter(SimpleNamespace(), Terminal(plan))
    (tmp_path / "7.log").write_text("rule fit:\n    jobid: 1\nrule forecast:\n    jobid: 2\n")
    rules = ("fit", "forecast", "expected")
    jobs = [{"jobid": n, "rule_name": rule, "log": []} for n, rule in enumerate(rules)]
    ended = "SLURM-job '7' failed, SLURM status is: 'TIMEOUT'."
    group = {"job_error_info": jobs, "aux_logs": ["7.log"], "executor_message": ended}
    records = [{"event": "run_info"}, {"event": "group_error", **group}]
    for fields in [*records, *({"event": "job_error", **job} for job in jobs)]:
        assert not log_filter.filter(logging.makeLogRecord({"levelno": logging.INFO, **fields}))
    log_filter.close()
    (error,) = capsys.readouterr().err.splitlines()
    assert error.startswith("error: a job of the rule forecast failed: Slurm ended it at its time")


def test_no_other_file_touches_them():
    touching = re.compile(
        r"""\bworkflow\.\w | getattr\(workflow  # its object
        | (import|from)\ snakemake(?!_internals|\.utils\ import\ min_version)  # its modules
        | snakemake\.logging | StreamHandler" | LogRecord | \bjob_info\b | \bjobid\b  # its log
        | Building\ DAG | Terminating\ processes  # its wording
        | \.snakemake/(locks|incomplete)  # its files
        """,
        re.VERBOSE,
    )
    files = [ROOT / "Snakefile", *ROOT.glob("workflow/**/*.smk"), *ROOT.glob("src/**/*.py")]
    touch = [path.name for path in files if touching.search(path.read_text(encoding="utf-8"))]
    assert touch == ["snakemake_internals.py"]
