"""A failed job is given its real cause, and memory is blamed only on evidence."""

import errno
import os
from pathlib import Path

import pytest
from folders import ROOT

from malariafit.config import load_plan
from malariafit.files import write_text
from malariafit.machine import explained
from malariafit.steps import diagnosis
from malariafit.steps.diagnosis import FailedJob, diagnose, diagnose_run
from malariafit.steps.pace import Work
from malariafit.steps.paths import NOW
from malariafit.steps.terminal import Terminal

# As snakemake-executor-plugin-slurm 2.8 words them.
REFUSED = (
    "SLURM sbatch failed. The error message was 'sbatch: error: {}'.\n"
    "    sbatch call:\n        sbatch -A 'invalid account' -p short --qos=low --mem 1000 -t 10\n"
)
ENDED = "SLURM-job '7' failed, SLURM status is: '{}'. "
POLICY = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"
EXITED = "Command 'python -m malariafit.steps fit.log' returned non-zero exit status {}."


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (REFUSED.format("Invalid account or account/partition combination"), "`slurm_account`"),
        ("The given account x appears to be invalid. Available accounts:\ny", "accounts: y"),
        (REFUSED.format("invalid partition specified: x"), "`slurm_partition`"),
        (REFUSED.format("Invalid qos specification"), "`qos`"),
        (REFUSED.format("Requested time limit is invalid"), "Lower the rule's `runtime`"),
        (REFUSED.format(f"QOSMaxWallDurationPerJobLimit\n{POLICY}"), "refused the time limit"),
        (REFUSED.format(f"QOSMaxSubmitJobPerUserLimit\n{POLICY}"), "lower `jobs`"),
        (REFUSED.format("Closed for repairs"), "was: sbatch: error: Closed for repairs"),
        (REFUSED.format("/bin/sh: 1: sbatch: not found"), "were not found"),
        ("[Errno 2] No such file or directory: 'sacct'", "were not found"),
        (ENDED.format("TIMEOUT"), "Raise the rule's `runtime`"),
        (ENDED.format("NODE_FAIL"), "its node failed"),
        (ENDED.format("CANCELLED"), "cancelled"),
        (ENDED.format("FAILED"), "gave no cause"),
        (EXITED.format(81), "the disk is full"),
        (EXITED.format(82), "quota"),
        (EXITED.format(83), "read-only"),
        (EXITED.format(137), "killed from outside (SIGKILL)"),
        (EXITED.format(139), "crashed (SIGSEGV)"),
        ("Command 'x' died with <Signals.SIGTERM: 15>.", "killed from outside (SIGTERM)"),
        ("", "gave no cause"),
    ],
)
def test_other_causes_are_not_called_memory(message, expected):
    said = diagnose(FailedJob("fit", ["fit.log"], message))
    assert expected in said and "memory" not in said


def test_memory_is_named_on_evidence():
    Path("7.log").write_text("slurmstepd: error: Detected 1 oom_kill event in StepId=7.0.")
    for job in (
        FailedJob("fit", [], ENDED.format("OUT_OF_MEMORY")),
        FailedJob("fit", ["fit.log", "7.log"], ENDED.format("FAILED")),
        FailedJob("fit", [], EXITED.format(137), memory_ran_out=True),
        FailedJob("fit", [], EXITED.format(80)),
    ):
        assert "memory" in diagnose(job) and "`mem_mb`" in diagnose(job)


def test_a_log_that_the_disk_cut_short_does_not_hide_the_cause():
    Path("fit.log").write_text("error: results/gre")
    assert "the disk is full" in diagnose(FailedJob("fit", ["fit.log"], EXITED.format(81)))


def test_a_full_disk_is_found_when_a_node_could_say_nothing(monkeypatch):
    def over_quota(**_):
        raise OSError(errno.EDQUOT, os.strerror(errno.EDQUOT))

    monkeypatch.setattr(diagnosis.tempfile, "TemporaryFile", over_quota)
    assert "quota is used up" in diagnose(FailedJob("fit", [], ENDED.format("FAILED")))


def test_snakemakes_own_failure_to_write_is_named():
    said = diagnose_run("Traceback ...\nOSError: [Errno 30] Read-only file system: '.snakemake'")
    assert said.startswith("error: .snakemake: the folder is read-only")
    assert not diagnose_run("MissingInputException")


def test_a_refusal_is_found_however_it_is_wrapped():
    wrapped = ValueError("cannot save")
    wrapped.__cause__ = PermissionError(errno.EACCES, "Permission denied", "results/a.csv")
    assert str(explained(wrapped)).startswith("results/a.csv: permission was denied")
    from_hdf5 = RuntimeError("errno = 28, error message = 'No space left on device'")
    assert "the disk is full" in str(explained(from_hdf5))
    assert "memory ran out" in str(explained(MemoryError()))
    assert explained(FileNotFoundError(errno.ENOENT, "No such file")) is None


def test_only_the_job_that_failed_for_good_is_reported(capsys):
    terminal = Terminal(load_plan(ROOT / "config.yaml", {"models": "seirs_sei"}))
    for number, state in enumerate(("NODE_FAIL", "TIMEOUT")):
        terminal.job_started(number, Work("fit"), [])
        terminal.job_failed(number, "fit", [], ENDED.format(state))
    terminal.job_started(0, Work("fit"), [])
    terminal.job_finished(0)
    terminal.close()
    said = capsys.readouterr().err
    assert "time limit" in said and "node" not in said


def test_the_error_of_an_earlier_run_is_not_given_as_the_cause(capsys):
    Path("fit.log").write_text("error: mended long ago")
    os.utime("fit.log", (1e9, 1e9))
    write_text(NOW, "")
    terminal = Terminal(load_plan(ROOT / "config.yaml", {"models": "seirs_sei"}))
    terminal.job_started(1, Work("fit"), ["fit.log"])
    terminal.job_failed(1, "fit", ["fit.log"], ENDED.format("TIMEOUT"))
    terminal.close()
    assert "at its time limit" in capsys.readouterr().err
