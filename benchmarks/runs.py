"""Run the installed commands as a user would, watching each job's time and memory."""

import csv
import os
import re
import subprocess
import sys
import sysconfig
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import psutil
import yaml

from benchmarks.markdown import progress
from malariafit.steps.jobs import STEPS
from malariafit.steps.server import NAME_LENGTH

INTERVAL = 0.1
JOB_MEGABYTES = 1000
SERVER = "the fork server"  # it stands among the jobs, as a step
_PACKAGE = "malariafit.steps"
_CUT_SHORT = {step[:NAME_LENGTH]: step for step in STEPS}


@dataclass(frozen=True)
class Job:
    step: str  # the function that its rule calls
    seconds: float
    cpu_seconds: float
    megabytes: float


@dataclass(frozen=True)
class Measured:
    seconds: float
    cpu_seconds: float  # of all its processes
    jobs: list[Job]
    snakemake_megabytes: float

    @property
    def megabytes(self) -> float:
        return max(job.megabytes for job in self.jobs)

    def by_step(self) -> dict[str, list[Job]]:
        groups = defaultdict(list)
        for job in self.jobs:
            groups[job.step].append(job)
        return groups


class FitCounts(NamedTuple):
    converged: int
    total: int


def _peak_megabytes(process: psutil.Process) -> float:
    """The system's own high-water mark where it keeps one, since sampling misses brief peaks."""
    with suppress(OSError, IndexError):
        status = Path(f"/proc/{process.pid}/status").read_text()
        kilobytes = re.findall(r"VmHWM:\s*(\d+)", status)[0]
        return int(kilobytes) * 1024 / 1e6
    memory = process.memory_info()
    return getattr(memory, "peak_wset", memory.rss) / 1e6


def _cpu_seconds_of_children() -> float:
    """Of those that have ended."""
    times = os.times()
    return times.children_user + times.children_system


def _look(process: psutil.Process, began: dict[Any, float], jobs: dict[Any, Job]) -> None:
    """Bring a process's entry in `jobs` up to date, if it is a job."""
    now = time.perf_counter()
    first_seen = began.setdefault(process, now)
    command = process.cmdline()
    if command[1:3] == ["-m", _PACKAGE] and sys.platform != "linux":
        _settings, _log, step, *_ = command[3:]
    elif command[1:3] == ["-m", f"{_PACKAGE}.server"]:
        # A forked job takes its step's name, as far as the system has room for it.
        step = SERVER if "python" in process.name() else process.name()
        step = _CUT_SHORT.get(step, step)
    else:
        return
    peak = max(_peak_megabytes(process), jobs[process].megabytes if process in jobs else 0)
    cpu = process.cpu_times()
    jobs[process] = Job(
        step, seconds=now - first_seen + INTERVAL, cpu_seconds=cpu.user + cpu.system, megabytes=peak
    )


class Project:
    """A fresh `malariafit init` folder, made with the flags `files`. `caches` holds the compiled
    code. `checkout` is that of the package to run, if it is not the installed one."""

    def __init__(
        self,
        folder: Path,
        caches: Path,
        files: Sequence[str] = (),
        checkout: Path | None = None,
        **settings: Any,
    ):
        self.folder = folder
        self.environment = os.environ | {
            "MALARIAFIT_CACHE": str(caches / "malariafit"),
            "NUMBA_CACHE_DIR": str(caches / "numba"),
        }
        if checkout:
            self.environment["PYTHONPATH"] = str(checkout / "src")
        folder.mkdir()
        self.timed("malariafit", "init", ".", *files)
        config = folder / "config.yaml"
        shipped = yaml.safe_load(config.read_text(encoding="utf-8"))
        for key, setting in settings.items():
            is_part = isinstance(setting, dict) and key in shipped
            shipped[key] = shipped[key] | setting if is_part else setting
        config.write_text(yaml.safe_dump(shipped), encoding="utf-8")

    def _start(self, program: str, *arguments: str) -> subprocess.Popen:
        script = Path(sysconfig.get_path("scripts"), program)
        command = [str(script)] if script.exists() else [sys.executable, "-m", program]
        with self._log.open("wb") as log:
            return subprocess.Popen(
                [*command, *arguments],
                stdout=log,
                stderr=log,
                cwd=self.folder,
                env=self.environment,
            )

    @property
    def _log(self) -> Path:
        return self.folder.with_suffix(".log")

    @property
    def said(self) -> str:
        """What the last command printed."""
        return self._log.read_text(encoding="utf-8")

    @property
    def results_megabytes(self) -> float:
        files = (path for path in (self.folder / "results").rglob("*") if path.is_file())
        return sum(path.stat().st_size for path in files) / 1e6

    def _finish(self, process: subprocess.Popen) -> None:
        if status := process.wait():
            tail = self._log.read_text(encoding="utf-8", errors="replace")[-4000:]
            raise SystemExit(f"{tail}\n{process.args!r} gave {status}")

    def timed(self, *command: str) -> float:
        start = time.perf_counter()
        self._finish(self._start(*command))
        return time.perf_counter() - start

    def run(self, *targets: str, cores: int = 4) -> Measured:
        progress(f"snakemake in {self.folder}")
        began: dict[psutil.Process, float] = {}
        jobs: dict[psutil.Process, Job] = {}
        snakemake_megabytes = 0.0
        start = time.perf_counter()
        cpu_before = _cpu_seconds_of_children()
        snakemake = self._start("snakemake", *targets, "--cores", str(cores))
        while snakemake.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(snakemake.pid)
                snakemake_megabytes = max(snakemake_megabytes, _peak_megabytes(parent))
                for child in parent.children(recursive=True):
                    with suppress(psutil.Error):
                        _look(child, began, jobs)
            time.sleep(INTERVAL)
        self._finish(snakemake)
        return Measured(
            seconds=time.perf_counter() - start,
            cpu_seconds=_cpu_seconds_of_children() - cpu_before,
            jobs=list(jobs.values()),
            snakemake_megabytes=snakemake_megabytes,
        )

    def fit_counts(self) -> FitCounts:
        with (self.folder / "results" / "diagnostics.csv").open(encoding="utf-8-sig") as file:
            flags = [row["converged"].lower() == "true" for row in csv.DictReader(file)]
        return FitCounts(converged=sum(flags), total=len(flags))
