"""What a run says last when the machine or the cluster fails it."""

import os
import sys

import pytest
from projects import Project

INGEST = "results/data/joined.csv"
# Python imports this as each process of a run starts. The first job to write meets the fault.
FAULT = """
import errno, os, pathlib, signal

write_text = pathlib.Path.write_text

def faulty(path, *arguments, **options):
    written = write_text(path, *arguments, **options)
    if path.parts[0] == "results" and not os.path.exists("struck"):
        open("struck", "w").close()
        {fault}
    return written

pathlib.Path.write_text = faulty
"""
KILL = "os.kill(os.getpid(), signal.SIGKILL)"
FILL_THE_DISK = (
    "os.remove('results/logs/ingest.log'); os.symlink('/dev/full', 'results/logs/ingest.log'); "
    "raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))"
)
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full and signals")


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "project", "models: [seirs_sei]\n")


def run_with(fault, project, monkeypatch, *flags, succeeds=False):
    project.write("sitecustomize.py", FAULT.format(fault=fault))
    monkeypatch.setenv("PYTHONPATH", str(project.folder), prepend=os.pathsep)
    said = project.run(INGEST, *flags, succeeds=succeeds)
    assert (project.folder / "struck").exists() and not list(project.folder.rglob("*.part"))
    assert "Traceback" not in said and "memory" not in said
    return said


def test_a_full_disk_is_named_though_the_log_cannot_be_written(project, monkeypatch):
    said = run_with(FILL_THE_DISK, project, monkeypatch)
    assert "rule ingest failed: the disk is full. Free some space" in said.splitlines()[-1]


def test_a_killed_job_is_called_killed(project, monkeypatch):
    assert "killed from outside (SIGKILL)" in run_with(KILL, project, monkeypatch)


def test_a_run_that_succeeds_on_a_retry_ends_well(project, monkeypatch):
    said = run_with(KILL, project, monkeypatch, "--retries", "1", succeeds=True)
    assert said.endswith("Done.\n") and "error" not in said.lower()


def test_a_refused_account_is_named(project, tmp_path, monkeypatch):
    pytest.importorskip("snakemake_executor_plugin_slurm")
    refusal = "Batch job submission failed: Invalid account or account/partition combination"
    scripts = dict.fromkeys(("sacct", "sacctmgr", "scancel", "scontrol", "sinfo", "squeue"), "")
    scripts["sbatch"] = f"echo 'sbatch: error: {refusal}' >&2; exit 1"
    for name, script in scripts.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    flags = ["--profile", "workflow/profiles/slurm", "--slurm-init-seconds-before-status-checks=1"]
    said = project.run(*flags, "--seconds-between-status-checks=1", succeeds=False)
    assert "error: Slurm refused the account" in said and refusal in said and "memory" not in said
