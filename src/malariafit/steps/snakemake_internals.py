"""Every use of what Snakemake does not promise to keep: the attributes of its `workflow` object,
its files under .snakemake, and the fields and wording of its log.

If one of these changes, a run loses a comfort and goes on as under plain Snakemake.
"""

import atexit
import logging
import os
import re
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from operator import attrgetter
from pathlib import Path
from typing import Any

from filelock import FileLock

from malariafit.config import Plan
from malariafit.steps.diagnosis import diagnose_run, read_logs
from malariafit.steps.pace import Work
from malariafit.steps.paths import SCRATCH
from malariafit.steps.runner import CALM
from malariafit.steps.terminal import Terminal

_RUNNING = FileLock(SCRATCH / "running.lock", thread_local=False)
# With any of these the user has asked Snakemake to print more, or less.
_OUTPUT_FLAGS = ("verbose", "printshellcmds", "dryrun", "quiet", "debug_dag")
_NEEDED_EVENTS = {"run_info", "job_info", "job_finished", "job_error"}
_PREAMBLE_EVENTS = ("workflow_started", "resources_info")
_PREAMBLE = (
    "Building DAG",
    "Using shell",
    "Assuming unrestricted",
    "host:",
    "Updating checkpoint",
)
_BEGUN = re.compile(r"^(?:local)?rule (\w+):$", re.MULTILINE)
_INTERRUPTED = ("Terminating processes on user request", "Will exit after finishing")


def _flag(workflow: Any, name: str, *, if_missing: bool) -> bool:
    try:
        return bool(attrgetter(name)(workflow))
    except AttributeError:
        return if_missing


def is_main_process(workflow: Any) -> bool:
    """Whether this is the user's own command, and not one that runs a job on a cluster's node."""
    return _flag(workflow, "is_main_process", if_missing=True)


def runs_locally(workflow: Any) -> bool:
    """Whether the jobs run on this machine."""
    return _flag(workflow, "local_exec", if_missing=False)


def forces_some_jobs(workflow: Any) -> bool:
    """Whether the user gave --forcerun or --force. In doubt, dates are left to Snakemake."""
    names = ("dag_settings.forcerun", "dag_settings.forcetargets")
    return any(_flag(workflow, name, if_missing=True) for name in names)


def forces_all_jobs(workflow: Any) -> bool:
    """Whether the user gave --forceall."""
    return _flag(workflow, "dag_settings.forceall", if_missing=False)


def recover() -> None:
    """Clear what a killed run left behind, so that the same command carries on.

    The system lets go of our own lock when its holder dies, as it cannot of Snakemake's. The marks
    on unfinished files can go too: files are written whole, and receipts say which are due.
    """
    # Another run is alive, or the file system has no locks.
    with suppress(OSError, NotImplementedError):
        _RUNNING.acquire(blocking=False)
        for folder in (".snakemake/locks", ".snakemake/incomplete"):
            for mark in Path(folder).glob("*"):
                if mark.is_dir():
                    shutil.rmtree(mark)
                else:
                    mark.unlink()


def lift_rate_limit(workflow: Any) -> None:
    """Drop Snakemake's default limit of 100 jobs a second, which no local run comes near.

    Under any limit each look at the ready jobs sets a timer for the next, and each job that ends
    starts one more such chain. In a country's run they grow to a hundred looks a second. No flag
    turns the limit off. A stricter one is the user's own, and stays.
    """
    with suppress(AttributeError, TypeError):
        limit = workflow.scheduling_settings.max_jobs_per_timespan
        if limit and limit.max_jobs / limit.timespan >= 100:
            workflow.scheduler.job_rate_limiter = None


def calm_down(workflow: Any, plan: Plan) -> None:
    """Give the terminal to `Terminal`, unless a flag has asked Snakemake for more, or for less.

    This puts a filter on the handler that Snakemake prints with, so its own log file stays whole.
    A logger plugin would need a flag or a profile, which project folders that already exist lack.
    """
    if any(_flag(workflow, f"output_settings.{name}", if_missing=True) for name in _OUTPUT_FLAGS):
        return
    if not _logs_needed_events():
        return
    for handler in logging.getLogger("snakemake.logging").handlers:
        if handler.name == "DefaultStreamHandler":
            log_filter = LogFilter(workflow, Terminal(plan))
            handler.addFilter(log_filter)
            _keep_messages_of_groups()
            # On a full disk, each line that its log file lost would print a traceback.
            logging.raiseExceptions = False
            atexit.register(log_filter.close)


def _keep_messages_of_groups() -> None:
    """Snakemake logs a group's failure without the executor's message, such as why Slurm refused
    it. It does log any further keyword."""
    with suppress(ImportError, AttributeError):
        from snakemake.jobs import GroupJob

        log_error = GroupJob.log_error

        def with_message(group: Any, msg: str | None = None, *rest: Any, **fields: Any) -> None:
            log_error(group, msg, *rest, executor_message=msg, **fields)

        GroupJob.log_error = with_message  # type: ignore[method-assign, assignment]


def _logs_needed_events() -> bool:
    try:
        from snakemake_interface_logger_plugins.common import LogEvent

        return _NEEDED_EVENTS.issubset(map(str, LogEvent))
    except (ImportError, TypeError):
        return False


class LogFilter(logging.Filter):
    """Holds back Snakemake's account of a run, and tells the terminal what happens.

    Until jobs start it drops only the preamble and rewords what the machine refused, so other
    commands are as ever. From the first record that it cannot read, it lets everything through.
    """

    def __init__(self, workflow: Any, terminal: Terminal):
        self._workflow = workflow
        self._terminal = terminal
        self._running = False
        self._given_up = False
        self._failed_with_group: set[int] = set()  # jobs whose own record of that is still to come

    def filter(self, record: logging.LogRecord) -> bool:
        """Whether Snakemake is to print this itself."""
        if self._given_up:
            return True
        event = str(getattr(record, "event", ""))
        if event == "run_info" and not self._running:
            self._running = True
            # Only now, so that jobs speak for themselves if this record never comes.
            os.environ[CALM] = "1"
        if not self._running:
            if event == "error" and (error := diagnose_run(record.getMessage())):
                self._terminal.say(error)
                return False
            is_preamble = event in _PREAMBLE_EVENTS or str(record.msg).startswith(_PREAMBLE)
            return record.levelno >= logging.ERROR or not is_preamble
        try:
            self._relay(event, record)
        except Exception:  # whatever it is, it would otherwise end the run
            self._given_up = True
            self._terminal.step_aside()
        return self._given_up

    def _relay(self, event: str, record: logging.LogRecord) -> None:
        terminal = self._terminal
        fields = vars(record)
        if str(record.msg).startswith(_INTERRUPTED):
            terminal.interrupted = True
        if event == "job_info":
            work = _work(fields["rule_name"], fields["wildcards"])
            terminal.job_started(fields["jobid"], work, list(fields["log"]))
            if not terminal.announced:
                self._announce()
        elif event == "job_finished":
            terminal.job_finished(fields["job_id"])
        elif event == "group_error":
            self._group_failed(fields)
        elif event == "job_error" and fields["jobid"] in self._failed_with_group:
            self._failed_with_group.remove(fields["jobid"])
        elif event == "job_error":
            message = fields.get("rule_msg") or ""
            terminal.job_failed(
                fields["jobid"], fields["rule_name"], _paths(fields["log"]), message
            )
        elif record.levelno >= logging.ERROR:
            terminal.complain(record.getMessage())
        elif record.levelno >= logging.WARNING:
            terminal.say(record.getMessage())

    def _group_failed(self, fields: dict[str, Any]) -> None:
        """One error stands for all its jobs. The cluster's log names the last that began."""
        jobs = fields["job_error_info"]
        self._failed_with_group.update(job["jobid"] for job in jobs)
        of_cluster = _paths(fields["aux_logs"])
        begun = _BEGUN.findall(read_logs(of_cluster))
        rule = begun[-1] if begun else jobs[0]["rule_name"]
        logs = _paths(log for job in jobs if job["rule_name"] == rule for log in job["log"])
        logs = list(dict.fromkeys([*logs, *of_cluster]))
        self._terminal.job_failed(
            jobs[0]["jobid"], rule, logs, fields.get("executor_message") or ""
        )

    def _announce(self) -> None:
        workflow = self._workflow
        due = [_work(job.rule.name, job.wildcards) for job in workflow.dag.needrun_jobs()]
        cores = workflow.resource_settings.cores or 1
        self._terminal.announce(due, cores=cores, local=runs_locally(workflow))

    def close(self) -> None:
        """To be called as the process ends."""
        if self._given_up:
            self._terminal.show_unread_logs()
        elif self._running:
            self._terminal.close()


def _paths(logs: Iterable[str]) -> list[str]:
    """Snakemake may add a remark in brackets to a log's path."""
    return [str(log).split(" (")[0] for log in logs]


def _work(rule: str, wildcards: Mapping[str, str]) -> Work:
    return Work(
        rule,
        location=wildcards.get("location", ""),
        model=wildcards.get("model", ""),
        trend=wildcards.get("trend", ""),
    )
