"""What the Snakefile needs before any job runs. Light to import, as every `snakemake` loads it."""

import atexit
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from hashlib import file_digest
from pathlib import Path
from typing import Any

from malariafit.config import Plan, digest, load_plan
from malariafit.errors import InputError
from malariafit.files import json_text, write_if_changed, write_text
from malariafit.machine import explained
from malariafit.read.places.notes import notes_path
from malariafit.steps.paths import NOW, RESULTS, SCRATCH
from malariafit.unfinished import sweep


def data_hashes(plan: Plan) -> dict[str, str]:
    """The SHA-256 of each data file. Time stamps would miss a file replaced by an older one."""
    paths = list(plan.config.data.paths())
    notes = notes_path(plan.config.data.cases.path)
    if notes.exists():
        paths.append(notes)
    mend = "Put the file there, or change `data` in config.yaml."
    return {path.as_posix(): _hash(path, mend) for path in paths}


def own_plan_hash(plan: Plan) -> str:
    """That of the user's own national plan, or nothing if none is to be scored."""
    planning = plan.config.planning
    if planning.own_plan is None or planning.national_budget is None:
        return ""
    mend = "Put the file there, or change `planning.own_plan` in config.yaml."
    return _hash(planning.own_plan.path.expanduser(), mend)


def _hash(path: Path, mend: str) -> str:
    try:
        status = path.stat()
        return _sha256(path.absolute(), (status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    except OSError as failure:
        raise InputError(f"cannot be opened ({failure.strerror})", mend, path) from None


@cache
def _sha256(path: Path, edition: tuple[int, ...]) -> str:
    """A process reads a file once, unless it is edited meanwhile and so has another `edition`."""
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def prepare(overrides: dict[str, Any]) -> tuple[Plan, list[str]]:
    """The plan, and the command that runs a step. Bad input ends the run here.

    Jobs read the settings from a file named by its content, so that an edit to config.yaml in
    the middle of a run reaches none of them.
    """
    with _ending_with_a_message():
        plan = load_plan(Path("config.yaml"), overrides)
        # So that a missing file is named before any job starts.
        data_hashes(plan)
        own_plan_hash(plan)
        settings = SCRATCH / f"settings-{digest(plan.as_written)}.json"
        write_if_changed(settings, json_text({"config": plan.as_written}))
    return plan, [sys.executable, "-m", "malariafit.steps", str(settings)]


def begin_run() -> None:
    """Mark the run's start. What killed jobs were writing is removed now, and again at its end."""
    for folder in (RESULTS, SCRATCH):
        sweep(folder)
    atexit.register(sweep, RESULTS.absolute())
    with _ending_with_a_message():
        write_text(NOW, str(time.time_ns()))


@contextmanager
def _ending_with_a_message() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        print(f"error: {explained(error) or error}", file=sys.stderr, flush=True)
        raise SystemExit(1) from None
