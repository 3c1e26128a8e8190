"""Why Slurm refused a job or ended it, from its own words, and what to change."""

import re
from typing import NamedTuple

PROFILE = "workflow/profiles/slurm/config.yaml"


class Sign(NamedTuple):
    pattern: str
    cause: str
    mend: str


_ABSENT = Sign(
    r"\b(sbatch|sacct|sacctmgr|squeue|sinfo)\b: (command )?not found"
    r"|No such file or directory: '(sbatch|sacct|sacctmgr|squeue|sinfo|sshare)'"
    r"|Neither 'sacct' nor 'squeue'",
    "Slurm's commands, such as sbatch, were not found",
    "Run this on the cluster's login node with Slurm on your PATH, or leave out `--profile`.",
)
# The first that matches counts. The general ones come last, as Slurm adds them to the others.
_REFUSALS = (
    _ABSENT,
    Sign(
        r"invalid account|account \S+ appears to be invalid",
        "Slurm refused the account",
        f"Set `slurm_account` in {PROFILE} to one of yours that may use the partition. "
        "`sshare -U` lists yours.",
    ),
    Sign(
        r"invalid qos",
        "Slurm refused the QoS",
        f"Change or remove `qos` in {PROFILE}, or `--slurm-qos`.",
    ),
    Sign(
        r"time limit is invalid|MaxWall|PartitionTimeLimit",
        "Slurm refused the time limit",
        f"Lower the rule's `runtime` in {PROFILE}, or choose a partition that allows it.",
    ),
    Sign(
        r"memory specification|MaxMem",
        "Slurm refused the memory asked for",
        f"Lower the rule's `mem_mb` in {PROFILE}, or choose a partition that has it.",
    ),
    Sign(
        r"invalid partition|no partition specified|(use|access) this partition|partition not avail",
        "Slurm refused the partition",
        f"Set `slurm_partition` in {PROFILE} to one that you may use. `sinfo -s` lists them.",
    ),
    Sign(
        r"violates accounting/QOS policy",
        "Slurm refused a job that passes a limit of your account or QoS",
        f"Check `slurm_account` in {PROFILE}, and lower `jobs` or the rule's `runtime` there.",
    ),
    Sign(
        r"unable to contact slurm controller",
        "Slurm's controller did not answer",
        "Try again later, or ask those who run the cluster.",
    ),
    Sign(r"sbatch failed|job submission failed", "Slurm refused the job", f"Check {PROFILE}."),
)
_ENDINGS = (
    Sign(
        r"'OUT_OF_MEMORY'|\boom[-_]kill",
        "Slurm ended it when it ran out of memory",
        f"Raise the rule's `mem_mb` in {PROFILE}.",
    ),
    Sign(
        r"'TIMEOUT'|DUE TO TIME LIMIT",
        "Slurm ended it at its time limit",
        f"Raise the rule's `runtime` in {PROFILE}.",
    ),
    Sign(
        r"'NODE_FAIL'|'BOOT_FAIL'|DUE TO NODE FAILURE",
        "its node failed",
        "Add `--retries 2` to have such jobs tried again.",
    ),
    Sign(
        r"'PREEMPTED'|DUE TO PREEMPTION",
        "Slurm gave its node to another job",
        "Add `--retries 2` to have such jobs tried again.",
    ),
    Sign(r"'CANCELLED", "it was cancelled in Slurm", "`sacct` shows by whom."),
)


def _first(signs: tuple[Sign, ...], text: str) -> Sign | None:
    return next((sign for sign in signs if re.search(sign.pattern, text, re.IGNORECASE)), None)


def refusal(message: str) -> str:
    """The cause, the mend and Slurm's own words if a job could not be submitted, or nothing."""
    # The command that follows names an account, a partition and a time, whatever was wrong.
    words, _, _ = message.partition("sbatch call:")
    words, _, _ = words.partition("For further error details")
    sign = _first(_REFUSALS, words)
    if sign is None:
        return ""
    quoted = re.search(r"error message was '(.*)'", words, re.DOTALL)
    said = " ".join((quoted[1] if quoted else words).split())
    return f"{sign.cause}. {sign.mend}\n  The message was: {said}"


def ending(evidence: str) -> str:
    """The cause and the mend if a job's state or its log shows that Slurm ended it, or nothing."""
    sign = _first(_ENDINGS, evidence)
    return f"{sign.cause}. {sign.mend}" if sign else ""
