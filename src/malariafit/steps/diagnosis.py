"""Why a job failed. A cause is named only on evidence, and otherwise the user is told so."""

import re
import signal
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from malariafit.machine import NO_MEMORY, REFUSALS, Refusal, refusal_behind, refusal_in
from malariafit.report.words import listing
from malariafit.steps import slurm
from malariafit.steps.client import SIGNALLED
from malariafit.steps.paths import LOGS, RESULTS

CARRY_ON = "The same command carries on from here."
# As Python's `subprocess` tells of a command that failed.
_EXIT = re.compile(r"non-zero exit status (?P<status>\d+)|died with <Signals\.\w+: (?P<signal>\d+)")
_PROBE_BYTES = 65_536


@dataclass(frozen=True)
class FailedJob:
    rule: str
    logs: Sequence[str]  # its own, and then any of the cluster's
    message: str  # all that Snakemake and its executor said of it
    memory_ran_out: bool = False  # on this machine, while the job ran


def read_logs(logs: Iterable[str | Path]) -> str:
    """Their text, leaving out any that is not there."""
    texts = []
    for log in map(Path, logs):
        with suppress(OSError):
            if log.is_file():
                texts.append(log.read_text(encoding="utf-8", errors="replace"))
    return "".join(texts)


def error_in(logs: Iterable[str | Path]) -> str:
    """From the line that opens with "error: " to the end of its log, or nothing."""
    for log in logs:
        if error := re.search(r"^error: .*", read_logs([log]), re.MULTILINE | re.DOTALL):
            return error[0].rstrip()
    return ""


def memory_kills() -> int:
    """How many processes Linux has killed for want of memory. Other systems do not say."""
    count = re.search(r"^oom_kill (\d+)", read_logs(["/proc/vmstat"]), re.MULTILINE)
    return int(count[1]) if count else 0


def diagnose(job: FailedJob) -> str:
    """The error to show for a job."""
    if refused := slurm.refusal(job.message):
        return f"error: {refused}"
    evidence = f"{job.message}\n{read_logs(job.logs)}"
    status = _exit_status(evidence)
    refusal = next((refusal for refusal in REFUSALS if refusal.status == status), None)
    error = error_in(job.logs)
    # A full disk can cut the log's last line short.
    if error and (refusal is None or refusal.mend in error):
        return error
    failed = f"error: a job of the rule {job.rule} failed"
    if refusal:
        return f"{failed}: {_in_words(refusal)}"
    if ended := slurm.ending(evidence):
        return f"{failed}: {ended} {CARRY_ON}"
    logs = listing(list(job.logs) or [".snakemake/log"])
    if status and status - SIGNALLED in set(signal.Signals):
        return f"{failed}: {_killed(signal.Signals(status - SIGNALLED), job, logs)}"
    if refusal := refusal_in(evidence) or _refusal_now():
        return f"{failed}: {_in_words(refusal)} See also {logs}."
    return f"{failed}, and gave no cause. See {logs}. {CARRY_ON}\n{job.message}".rstrip()


def diagnose_run(message: str) -> str:
    """The error to show if Snakemake itself was stopped by Slurm or the machine, or nothing."""
    if refused := slurm.refusal(message):
        return f"error: {refused}"
    refusal = refusal_in(message)
    if refusal is None:
        return ""
    file = re.search(r"\[Errno \d+\] [^:\n]+: '(.+?)'", message)
    return f"error: {file[1]}: {_in_words(refusal)}" if file else f"error: {_in_words(refusal)}"


def _in_words(refusal: Refusal) -> str:
    return f"{refusal.cause}. {refusal.mend} {CARRY_ON}"


def _exit_status(evidence: str) -> int | None:
    """As a shell would give it."""
    ended = _EXIT.search(evidence)
    if ended is None:
        return None
    return int(ended["status"]) if ended["status"] else SIGNALLED + int(ended["signal"])


def _refusal_now() -> Refusal | None:
    """Try to write where the jobs do. One on a cluster has no way to report a full disk."""
    folder = next(folder for folder in (LOGS, RESULTS, Path()) if folder.is_dir())
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(bytes(_PROBE_BYTES))
    except OSError as failure:
        return refusal_behind(failure)
    return None


def _killed(by: signal.Signals, job: FailedJob, logs: str) -> str:
    if by.name == "SIGKILL" and job.memory_ran_out:
        return _in_words(NO_MEMORY)
    if by.name == "SIGXCPU":
        return f"it reached the limit on processor time. Raise that (`ulimit -t`). {CARRY_ON}"
    if by.name in ("SIGSEGV", "SIGBUS", "SIGILL", "SIGFPE", "SIGABRT"):
        return f"it crashed ({by.name}). See {logs}."
    return f"it was killed from outside ({by.name}). {CARRY_ON}"
