"""Whether a job's results are current, decided from content.

Dates do not survive a clone, and Snakemake's own records are not kept with the results. So each job
leaves a receipt under results/, with a fingerprint of its settings and of every file that it was
made from or wrote.
"""

import os
import time
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from malariafit.config import Plan
from malariafit.files import read_json, write_json
from malariafit.steps.jobs import Job, made_from
from malariafit.steps.paths import HISTORY, RECEIPTS, RESULTS

_BINARY = (".nc", ".png", ".xlsx")
Fingerprints = dict[str, str | None]


@dataclass(frozen=True)
class Receipt:
    job: Job
    settings: str
    read: Fingerprints
    wrote: Fingerprints


def fingerprint(path: Path) -> str | None:
    """None if the file is missing. Line endings do not count, as git may change them."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    content = content if path.suffix in _BINARY else content.replace(b"\r\n", b"\n")
    return f"{len(content)}-{zlib.crc32(content):08x}"


def _fingerprints(paths: Iterable[Path]) -> Fingerprints:
    return {path.as_posix(): fingerprint(path) for path in paths}


def receipt_path(job: Job) -> Path:
    """Where a job's receipt is kept."""
    return RECEIPTS / f"{'.'.join([job.step, *job.arguments])}.json"


def _load(path: Path) -> Receipt | None:
    """One that cannot be read is no proof of anything, and its job is simply done again."""
    try:
        stored = read_json(path)
        job = Job(stored["job"]["step"], tuple(stored["job"]["arguments"]))
        return Receipt(job, stored["settings"], dict(stored["read"]), dict(stored["wrote"]))
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def open_receipt(job: Job, plan: Plan) -> Receipt:
    """What a job is made from, taken before it starts."""
    settings, inputs = made_from(job, plan)
    return Receipt(job, settings, _fingerprints(inputs), {})


def close_receipt(receipt: Receipt, written: Iterable[Path]) -> None:
    """Record a job that ended well, and remove what it wrote last time and has not now."""
    own = {p for p in written if p.is_relative_to(RESULTS) and p.parent not in (HISTORY, RECEIPTS)}
    receipt.wrote.update(_fingerprints(sorted(own)))
    earlier = _load(receipt_path(receipt.job))
    for name, was in (earlier.wrote if earlier else {}).items():
        path = Path(name)
        inside = path.is_relative_to(RESULTS) and ".." not in path.parts
        if inside and name not in receipt.wrote and was and fingerprint(path) == was:
            path.unlink()
    write_json(receipt_path(receipt.job), receipt)


def amend_receipt(job: Job) -> None:
    """Record that a later job has added to an earlier one's files, which leaves it current."""
    if receipt := _load(receipt_path(job)):
        receipt.wrote.update(_fingerprints(map(Path, list(receipt.wrote))))
        write_json(receipt_path(job), receipt)


class Audit:
    """The results as they stand now. It remembers, so make another once a job has run."""

    def __init__(self, plan: Plan):
        self._plan = plan
        found = filter(None, map(_load, sorted(RECEIPTS.glob("*.json"))))
        self._receipts = {receipt.job: receipt for receipt in found}
        self._makers = {name: job for job, each in self._receipts.items() for name in each.wrote}
        self._current: dict[Job, bool] = {}
        self._seen: Fingerprints = {}

    def is_current(self, job: Job) -> bool:
        """Whether the job, and every job before it, would only write again what is there."""
        if job not in self._current:
            self._current[job] = False  # and so it stays, should receipts lead in a circle
            self._current[job] = job in self._receipts and self._holds(self._receipts[job])
        return self._current[job]

    def _holds(self, receipt: Receipt) -> bool:
        settings, inputs = made_from(receipt.job, self._plan)
        names = [path.as_posix() for path in inputs]
        return (
            (settings, names) == (receipt.settings, list(receipt.read))
            and all(self._unchanged(*pair) for pair in (receipt.read | receipt.wrote).items())
            and all(name in self._makers and self.is_current(self._makers[name]) for name in names)
        )

    def _unchanged(self, name: str, was: str | None) -> bool:
        if name not in self._seen:
            self._seen[name] = fingerprint(Path(name))
        return self._seen[name] == was

    def backdate(self, job: Job) -> None:
        """Put any of a job's files that are dated ahead of the clock behind it, as after unzipping
        in another time zone. Snakemake would take them to be newer than everything."""
        receipt, now = self._receipts.get(job), time.time()
        for path in map(Path, receipt.read | receipt.wrote if receipt else ()):
            if path.exists() and path.stat().st_mtime > now:
                os.utime(path, (now - 3600, now - 3600))
