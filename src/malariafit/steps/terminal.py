"""What a run shows on the terminal, in place of Snakemake's account of every job.

It is a filter on the handler that Snakemake prints with, so Snakemake's own log file stays whole.
A logger plugin would need a flag or a profile, which project folders that already exist lack.
"""

import atexit
import logging
import os
import re
import shutil
import sys
import textwrap
import time
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from malariafit.config import Plan
from malariafit.report.words import counted, listing
from malariafit.steps.pace import Pace, Work, duration
from malariafit.steps.runner import CALM

_PREAMBLE = (
    "Building DAG",
    "Using shell",
    "Assuming unrestricted",
    "host:",
    "Updating checkpoint",
)
_INTERRUPTED = ("Terminating processes on user request", "Will exit after finishing")
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e]")
_SILENT = ("workflow_started", "resources_info")
# The rules whose logs are written for the user, and are shown at the end.
_CLOSING = ("main_report", "validate", "overview")
MOST_NOTICES, PLAIN_LINES, BAR = 12, 5, 24


def calm_down(workflow: Any, plan: Plan) -> None:
    """Take over the terminal, unless a flag has asked Snakemake for more, or for less."""
    asked = workflow.output_settings
    if asked.verbose or asked.printshellcmds or asked.dryrun or asked.quiet or asked.debug_dag:
        return
    for handler in logging.getLogger("snakemake.logging").handlers:
        if handler.name == "DefaultStreamHandler":
            terminal = Terminal(workflow, plan)
            handler.addFilter(terminal)
            os.environ[CALM] = "1"
            atexit.register(terminal.close)


def _work(rule: str, wildcards: Any) -> Work:
    return Work(rule, *(wildcards.get(name, "") for name in ("location", "model", "trend")))


def _read(logs: Iterable[str]) -> str:
    found = (Path(log) for log in logs if Path(log).is_file())
    return "".join(path.read_text(encoding="utf-8", errors="replace") for path in found)


class Terminal(logging.Filter):
    """Until jobs start it drops only Snakemake's preamble, so other commands are as ever."""

    def __init__(self, workflow: Any, plan: Plan):
        self._workflow, self._pace, self._live = workflow, Pace(plan), sys.stderr.isatty()
        self._running = self._interrupted = False
        self._started: dict[int, Any] = {}
        self._began = self._done = self._total = 0.0
        self._planned: set[Work] = set()
        self._bar, self._lines = "", 0
        self._notices: Counter[str] = Counter()
        self._errors: list[str] = []
        self._complaints: list[str] = []  # Snakemake's, which matter if no job has failed
        self._closing = ""

    def filter(self, record: logging.LogRecord) -> bool:
        """Whether Snakemake is to print this itself."""
        event, fields = str(getattr(record, "event", "")), vars(record)
        self._running |= event == "run_info"
        if not self._running:
            return event not in _SILENT and not str(record.msg).startswith(_PREAMBLE)
        self._interrupted |= str(record.msg).startswith(_INTERRUPTED)
        if event == "job_info":
            self._started[fields["jobid"]] = fields
            self._announce()
        elif event == "job_finished" and fields["job_id"] in self._started:
            self._finish(self._started.pop(fields["job_id"]))
        elif event == "job_error":
            self._errors.append(self._error(fields))
        elif record.levelno >= logging.ERROR:
            self._complaints.append(record.getMessage())
        elif record.levelno >= logging.WARNING:
            self._say(record.getMessage())
        return False

    def _announce(self) -> None:
        """Once the data have been read, it is known what there is to do."""
        if self._total:
            return
        due = [_work(job.rule.name, job.wildcards) for job in self._workflow.dag.needrun_jobs()]
        if any(work.rule == "ingest" for work in due):
            return
        self._planned = set(due)
        self._began, self._total = time.monotonic(), sum(map(self._pace.seconds, due))
        wait = f": about {duration(self._seconds_left())}" * self._workflow.local_exec
        self._say(f"{self._described(due)}{wait}.")
        self._show()

    def _described(self, due: list[Work]) -> str:
        if fits := [work for work in due if work.rule == "fit"]:
            places = sorted({self._pace.name(work.location) for work in fits})
            where = listing(places) if len(places) <= 3 else f"{len(places)} places"
            models = listing(sorted({work.model for work in fits}))
            return f"Fitting {models} to {where} ({counted(len(fits), 'fit')})"
        if any(work.rule == "calibration_part" for work in due):
            return "Fitting simulated data sets"
        return "Nothing to refit. Working out the rest"

    def _seconds_left(self) -> float:
        """The usual pace counts as a minute's evidence beside this run's own."""
        usable = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
        cores = min(self._workflow.resource_settings.cores or 1, usable)
        pace = (time.monotonic() - self._began + 60) / (self._done + 60 * cores)
        return pace * (self._total - self._done)

    def _finish(self, job: dict[str, Any]) -> None:
        log = _read(job["log"])
        if job["rule_name"] in _CLOSING:
            self._closing = log
        else:
            for line in log.splitlines():
                if line.startswith(("note: ", "warning: ")):
                    self._notice(line)
        if (work := _work(job["rule_name"], job["wildcards"])) in self._planned:
            self._done += self._pace.seconds(work)
            self._show()

    def _notice(self, line: str) -> None:
        kind = line.partition(":")[0]
        self._notices[kind] += 1
        if self._notices[kind] <= MOST_NOTICES:
            self._say(line)
        elif self._notices[kind] == MOST_NOTICES + 1:
            self._say(f"There are more {kind}s, in the report and in results/logs.")

    def _error(self, job: dict[str, Any]) -> str:
        logs = [log.split(" (")[0] for log in job["log"]]
        _, found, cause = _read(logs).partition("error: ")
        if found:
            return found + cause.rstrip()
        return (
            f"error: a job of the rule {job['rule_name']} was stopped, perhaps for want of memory. "
            f"See {listing(logs) or '.snakemake/log'}. The same command carries on from here."
        )

    def _show(self) -> None:
        share = min(self._done / self._total, 1)
        left = f", about {duration(self._seconds_left())} left" * (share < 0.995)
        text = f"{share:.0%} done{left}"
        if self._live:
            self._bar = f"[{'#' * round(BAR * share):<{BAR}}] {text}"
            self._write("")
        elif self._lines < (lines := int(PLAIN_LINES * share)) < PLAIN_LINES and share < 0.97:
            self._lines = lines
            self._write(text + "\n")

    def _say(self, text: str) -> None:
        if self._live:
            width = min(shutil.get_terminal_size().columns - 1, 100)
            lines = (
                textwrap.fill(each, width, subsequent_indent="  ") for each in text.split("\n")
            )
            text = "\n".join(lines)
        self._write(text + "\n")

    def _write(self, text: str) -> None:
        """Above the bar. A place's name must not be able to send the terminal a command."""
        text = _CONTROLS.sub("", text)
        blank = f"\r{'':{BAR + 40}}\r" * self._live
        print(blank + text + self._bar, end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        """The last words: the findings, or else what went wrong."""
        if not self._running:
            return
        self._bar = ""
        if self._errors and not self._interrupted:
            self._write("\n".join(list(dict.fromkeys(self._errors))[:3]) + "\n")
        elif self._started or self._interrupted:
            self._say("The run was stopped. The same command carries on from here.")
        elif self._complaints:
            self._write("\n".join(self._complaints) + "\n")
        else:
            self._say(self._closing.rstrip() or "Done.")
