"""What the Snakefile needs before any job runs. Light to import, as every `snakemake` loads it."""

import shutil
import sys
from contextlib import suppress
from hashlib import file_digest
from pathlib import Path
from typing import Any

from filelock import FileLock

from malariafit.config import Plan, digest, load_plan
from malariafit.errors import InputError
from malariafit.files import json_text, write_if_changed
from malariafit.read.places.notes import notes_path

SCRATCH = Path(".snakemake", "malariafit")
_RUNNING = FileLock(SCRATCH / "running.lock", thread_local=False)


def data_hashes(plan: Plan) -> dict[str, str]:
    """The SHA-256 of each data file. Time stamps would miss a file replaced by an older one."""
    notes = notes_path(plan.config.data.cases.path)
    hashes = {}
    for path in plan.config.data.paths() + [notes] * notes.exists():
        try:
            with path.open("rb") as file:
                hashes[path.as_posix()] = file_digest(file, "sha256").hexdigest()
        except OSError as failure:
            mend = "Put the file there, or change `data` in config.yaml."
            raise InputError(f"cannot be opened ({failure.strerror})", mend, path) from None
    return hashes


def recover() -> None:
    """Clear what a killed run left behind, so that the same command carries on.

    The system lets go of our own lock when its holder dies, as it cannot of Snakemake's. The marks
    on unfinished files can go too: files are written whole, and receipts say which are due.
    """
    # Another run is alive, or the file system has no locks.
    with suppress(OSError, NotImplementedError):
        _RUNNING.acquire(blocking=False)
        for name in ("locks", "incomplete"):
            for mark in SCRATCH.with_name(name).glob("*"):
                shutil.rmtree(mark) if mark.is_dir() else mark.unlink()


def lift_rate_limit(workflow: Any) -> None:
    """Drop Snakemake's default limit of 100 jobs a second, which no local run comes near.

    Under any limit each look at the ready jobs sets a timer for the next, and each job that ends
    starts one more such chain. In a country's run they grow to a hundred looks a second. No flag
    turns the limit off. A stricter one is the user's own, and stays.
    """
    limit = workflow.scheduling_settings.max_jobs_per_timespan
    if limit and limit.max_jobs / limit.timespan >= 100:
        workflow.scheduler.job_rate_limiter = None


def prepare(overrides: dict[str, Any]) -> tuple[Plan, list[str]]:
    """The plan, and the command that runs a step. Bad input ends the run here.

    Jobs read the settings from a file named by its content, so that an edit to config.yaml in
    the middle of a run reaches none of them.
    """
    try:
        plan = load_plan(Path("config.yaml"), overrides)
        data_hashes(plan)  # so that a missing file is named before any job starts
    except InputError as error:
        print(f"error: {error}", file=sys.stderr, flush=True)
        raise SystemExit(1) from None
    settings = SCRATCH / f"settings-{digest(plan.as_written)}.json"
    write_if_changed(settings, json_text({"config": plan.as_written}))
    return plan, [sys.executable, "-m", "malariafit.steps", str(settings)]
