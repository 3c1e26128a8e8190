"""What a run shows on the terminal, in place of Snakemake's account of every job.

It learns what happens from `snakemake_internals.LogFilter`, and the rest from the jobs' logs.
"""

import re
import shutil
import sys
import textwrap
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from malariafit.config import Plan
from malariafit.report.words import counted, listing
from malariafit.steps.pace import Pace, Progress, Work, duration
from malariafit.steps.paths import LOGS, NOW

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e]")
# The rules whose logs are written for the user, and are shown at the end.
_CLOSING = ("main_report", "validate", "overview")
_STOPPED = "The run was stopped. The same command carries on from here."
MOST_NOTICES = 12  # of notes, and of warnings
MOST_ERRORS = 3
PLAIN_LINES = 5  # in a pipe, progress is told in this many parts
BAR_WIDTH = 24


class StartedJob(NamedTuple):
    work: Work
    logs: Sequence[str]


def _read(logs: Iterable[str | Path]) -> str:
    paths = [Path(log) for log in logs if Path(log).is_file()]
    return "".join(path.read_text(encoding="utf-8", errors="replace") for path in paths)


def _error_in(logs: Iterable[str | Path]) -> str:
    """From "error: " to the end, or nothing."""
    _, prefix, cause = _read(logs).partition("error: ")
    return prefix + cause.rstrip()


class Terminal:
    """The plan, notes and warnings, the progress, and last the findings or the errors."""

    def __init__(self, plan: Plan):
        self.interrupted = False
        self._pace = Pace(plan)
        self._live = sys.stderr.isatty()
        self._unfinished: dict[int, StartedJob] = {}
        self._progress: Progress | None = None
        self._bar = ""
        self._parts_told = 0
        self._notices: Counter[str] = Counter()
        self._logs_read: set[Path] = set()
        self._errors: list[str] = []
        self._complaints: list[str] = []  # Snakemake's, which matter if no job has failed
        self._findings = ""

    @property
    def announced(self) -> bool:
        return self._progress is not None

    def announce(self, due: Sequence[Work], *, cores: int, local: bool) -> None:
        """Say what there is to do. That is known only once the data have been read."""
        if any(work.rule == "ingest" for work in due):
            return
        self._progress = Progress(self._pace, due, cores)
        text = self._described(due)
        if local:
            text += f": about {duration(self._progress.seconds_left())}"
        self.say(f"{text}.")
        self._show(self._progress)

    def _described(self, due: Sequence[Work]) -> str:
        fits = [work for work in due if work.rule == "fit"]
        if fits:
            places = sorted({self._pace.name(work.location) for work in fits})
            where = listing(places) if len(places) <= 3 else f"{len(places)} places"
            models = listing(sorted({work.model for work in fits}))
            return f"Fitting {models} to {where} ({counted(len(fits), 'fit')})"
        if any(work.rule == "calibration_part" for work in due):
            return "Fitting simulated data sets"
        return "Nothing to refit. Working out the rest"

    def job_started(self, number: int, work: Work, logs: Sequence[str]) -> None:
        self._unfinished[number] = StartedJob(work, logs)

    def job_finished(self, number: int) -> None:
        if number not in self._unfinished:
            return
        job = self._unfinished.pop(number)
        log = _read(job.logs)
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

    def job_failed(self, rule: str, logs: Sequence[str]) -> None:
        killed = (
            f"error: a job of the rule {rule} was stopped, perhaps for want of memory. "
            f"See {listing(list(logs)) or '.snakemake/log'}. The same command carries on from here."
        )
        self._errors.append(_error_in(logs) or killed)
        self._logs_read.update(map(Path, logs))

    def complain(self, text: str) -> None:
        """Keep an error of Snakemake's own for the end."""
        self._complaints.append(text)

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
        # A job may have failed without Snakemake's saying which, as in a group on a cluster.
        unreported = [_error_in(job.logs) for job in self._unfinished.values()]
        errors = self._errors or [error for error in unreported if error]
        if self.interrupted:
            self.say(_STOPPED)
        elif errors:
            distinct = list(dict.fromkeys(errors))
            self._write("\n".join(distinct[:MOST_ERRORS]) + "\n")
        elif self._complaints or self._unfinished:
            self._write("".join(f"{text}\n" for text in self._complaints))
            if self._unfinished:
                self.say(_STOPPED)
        else:
            self.say(self._findings.rstrip() or "Done.")

    def step_aside(self) -> None:
        """Snakemake prints from here on. First show the errors that were kept for the end."""
        self._bar = ""
        self.say("Snakemake's log is not in the form that malariafit knows, so it is shown whole.")
        self._write("".join(f"{text}\n" for text in (*self._errors, *self._complaints)))

    def show_unread_logs(self) -> None:
        """The last words after `step_aside`: what the jobs wrote, with any errors last."""
        # `NOW` is dated by the same clock as the logs. Any dated well ahead came with a copy.
        began = NOW.stat().st_mtime
        written = {
            log: log.stat().st_mtime for log in LOGS.rglob("*.log") if log not in self._logs_read
        }
        logs = [log for log in written if began <= written[log] <= time.time() + 60]
        logs.sort(key=lambda log: (bool(_error_in([log])), written[log]))
        self._write(_read(logs))
