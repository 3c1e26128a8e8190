"""What a run shows on the terminal, in place of Snakemake's account of every job.

It learns what happens from `snakemake_internals.LogFilter`, and the rest from the jobs' logs.
"""

import re
import shutil
import sys
import textwrap
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from malariafit.config import Plan
from malariafit.files import read_json
from malariafit.report.words import counted, listing
from malariafit.steps.diagnosis import (
    CARRY_ON,
    FailedJob,
    diagnose,
    diagnose_run,
    error_in,
    memory_kills,
    read_logs,
)
from malariafit.steps.pace import Pace, Progress, Work, duration
from malariafit.steps.paths import LOGS, MANIFEST, NOW

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e]")
# The rules whose logs are written for the user, and are shown at the end.
_CLOSING = ("main_report", "validate", "overview", "plan")
_STOPPED = f"The run was stopped. {CARRY_ON}"
MOST_NOTICES = 12  # of notes, and of warnings
MOST_ERRORS = 3
PLAIN_LINES = 5  # in a pipe, progress is told in this many parts
BAR_WIDTH = 24


class StartedJob(NamedTuple):
    work: Work
    logs: Sequence[str]
    memory_kills: int  # the machine's count when the job started


class Terminal:
    """The plan, notes and warnings, the progress, and last the findings or the errors."""

    def __init__(self, plan: Plan):
        self.interrupted = False
        # `NOW` is dated by the same clock as the logs.
        self._began = NOW.stat().st_mtime if NOW.exists() else 0.0
        self._plan = plan
        self._of_the_project = plan.config.report.notice
        self._live = sys.stderr.isatty()
        self._unfinished: dict[int, StartedJob] = {}
        self._progress: Progress | None = None
        self._bar = ""
        self._parts_told = 0
        self._notices: Counter[str] = Counter()
        self._logs_read: set[Path] = set()
        self._errors: dict[int, str] = {}  # by job, until it is tried again
        self._complaints: list[str] = []  # Snakemake's, which matter if no job has failed
        self._complained_last = False  # with no job finished since
        self._findings = ""

    @property
    def announced(self) -> bool:
        return self._progress is not None

    def announce(self, due: Sequence[Work], *, cores: int, local: bool) -> None:
        """Say what there is to do. That is known only once the data have been read."""
        if any(work.rule == "ingest" for work in due):
            return
        manifest = read_json(MANIFEST) if MANIFEST.exists() else {}
        pace = Pace(self._plan, manifest.get("periods", {}))
        self._progress = Progress(pace, due, cores, local=local)
        text = self._described(due, names=manifest.get("places", {}))
        if local:
            text += f": about {duration(self._progress.seconds_left())}"
        self.say(f"{text}.")
        self._show(self._progress)

    def _described(self, due: Sequence[Work], names: Mapping[str, str]) -> str:
        fits = [work for work in due if work.rule == "fit"]
        if fits:
            places = sorted({names.get(work.location, work.location) for work in fits})
            where = listing(places) if len(places) <= 3 else f"{len(places)} places"
            models = listing(sorted({work.model for work in fits}))
            return f"Fitting {models} to {where} ({counted(len(fits), 'fit')})"
        if any(work.rule == "calibration_part" for work in due):
            return "Fitting simulated data sets"
        return "Nothing to refit. Working out the rest"

    def job_started(self, number: int, work: Work, logs: Sequence[str]) -> None:
        self._unfinished[number] = StartedJob(work, logs, memory_kills())
        self._errors.pop(number, None)

    def job_finished(self, number: int) -> None:
        self._complained_last = False
        self._errors.pop(number, None)
        if number not in self._unfinished:
            return
        job = self._unfinished.pop(number)
        log = read_logs(job.logs)
        if job.work.rule in _CLOSING:
            self._findings = log
        else:
            self._logs_read.update(map(Path, job.logs))
            for line in log.splitlines():
                if line.startswith(("note: ", "warning: ")):
                    self._notice(line)
        if self._progress and job.work in self._progress.planned:
            self._progress.finish(job.work)
            self._show(self._progress)

    def job_failed(self, number: int, rule: str, logs: Sequence[str], message: str) -> None:
        """Keep the cause for the end. `message` is the executor's, if it has one."""
        # A complaint that quotes the job's command, and so its log, tells how it ended.
        about_job = [text for text in self._complaints if any(log in text for log in logs)]
        self._complaints = [text for text in self._complaints if text not in about_job]
        started = self._unfinished.get(number)
        failed = FailedJob(
            rule,
            self._of_this_run(logs),
            message="\n".join([*about_job, message]).strip(),
            memory_ran_out=started is not None and memory_kills() > started.memory_kills,
        )
        self._errors[number] = diagnose(failed)
        self._logs_read.update(map(Path, logs))

    def _of_this_run(self, logs: Sequence[str]) -> list[str]:
        """A job that never started on its node still has the log of an earlier run."""
        paths = [Path(log) for log in logs]
        return [str(log) for log in paths if log.is_file() and log.stat().st_mtime >= self._began]

    def complain(self, text: str) -> None:
        """Keep an error of Snakemake's own for the end."""
        self._complaints.append(text)
        self._complained_last = True

    def _notice(self, line: str) -> None:
        kind, _, _ = line.partition(":")
        self._notices[kind] += 1
        if self._notices[kind] <= MOST_NOTICES:
            self.say(line)
        elif self._notices[kind] == MOST_NOTICES + 1:
            self.say(f"There are more {kind}s, in the report and in results/logs.")

    def _show(self, progress: Progress) -> None:
        share = progress.share_done
        text = f"{share:.0%} done"
        if share < 0.995:
            text += f", about {duration(progress.seconds_left())} left"
        parts_done = int(PLAIN_LINES * share)
        if self._live:
            self._bar = f"[{'#' * round(BAR_WIDTH * share):<{BAR_WIDTH}}] {text}"
            self._write("")
        elif parts_done > self._parts_told and share < 0.97:
            self._parts_told = parts_done
            self._write(text + "\n")

    def say(self, text: str) -> None:
        """Print a line or more, wrapped if a person is watching."""
        if self._live:
            width = min(shutil.get_terminal_size().columns - 1, 100)
            lines = [
                textwrap.fill(line, width, subsequent_indent="  ") for line in text.split("\n")
            ]
            text = "\n".join(lines)
        self._write(text + "\n")

    def _write(self, text: str) -> None:
        """Above the bar. A place's name must not be able to send the terminal a command."""
        text = _CONTROLS.sub("", text)
        if self._live:
            text = f"\r{'':{BAR_WIDTH + 40}}\r{text}"
        print(text + self._bar, end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        """The last words: the findings, or else what went wrong."""
        self._bar = ""
        if self.interrupted:
            self.say(_STOPPED)
        elif self._errors or self._unfinished or self._complained_last:
            self._show_failure()
        else:
            if self._of_the_project:
                self.say(self._of_the_project)
            self.say(self._findings.rstrip() or "Done.")

    def _show_failure(self) -> None:
        complaints = "".join(f"{text}\n" for text in self._complaints)
        # A job may have failed without Snakemake's saying which, as in a group on a cluster.
        unreported = [error_in(self._of_this_run(job.logs)) for job in self._unfinished.values()]
        errors = [*(self._errors.values() or unreported)]
        if not any(errors):
            errors = [diagnose_run(complaints)]
        if distinct := list(dict.fromkeys(filter(None, errors))):
            self._write("\n".join(distinct[:MOST_ERRORS]) + "\n")
            return
        self._write(complaints)
        if self._unfinished:
            self.say(_STOPPED)

    def step_aside(self) -> None:
        """Snakemake prints from here on. First show the errors that were kept for the end."""
        self._bar = ""
        self.say("Snakemake's log is not in the form that malariafit knows, so it is shown whole.")
        self._write("".join(f"{text}\n" for text in (*self._errors.values(), *self._complaints)))

    def show_unread_logs(self) -> None:
        """The last words after `step_aside`: what the jobs wrote, with any errors last."""
        # Any log dated well ahead came with a copy.
        written = {
            log: log.stat().st_mtime for log in LOGS.rglob("*.log") if log not in self._logs_read
        }
        logs = [log for log in written if self._began <= written[log] <= time.time() + 60]
        logs.sort(key=lambda log: (bool(error_in([log])), written[log]))
        self._write(read_logs(logs))
