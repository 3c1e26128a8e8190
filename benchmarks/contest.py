"""Each peer's fastest method, at the loosest setting that is accurate enough."""

import time
import warnings
from dataclasses import dataclass
from importlib import import_module

from benchmarks.markdown import progress
from benchmarks.peers import Solve
from benchmarks.task import ACCURACY, Task, worst_error
from malariafit.arrays import Array

DIFFRAX = "diffrax, jit and vmap"
PEERS = {"libRoadRunner": "sbml", DIFFRAX: "xla", "SciPy odeint": "lsoda"}
CLOSE = 1.7


@dataclass(frozen=True)
class Entry:
    peer: str
    method: str
    setting: float
    error: float
    cpu_seconds: float  # for one trajectory

    @property
    def label(self) -> str:
        if not self.setting:
            return self.method
        return f"{self.method}{', rtol' if self.setting < 1 else ':'} {self.setting:g}"

    def build(self, task: Task) -> Solve:
        return import_module(f"benchmarks.peers.{PEERS[self.peer]}").build(self.method, task)


def cpu_seconds(solve: Solve, task: Task, setting: float) -> float:
    """For one trajectory: the best of a second's repeats."""
    times: list[float] = []
    while sum(times) < 1:
        start = time.process_time()
        solve(task, setting)
        times.append(time.process_time() - start)
    return min(times) / task.size


def _tuned(peer: str, method: str, task: Task, exact: Array, first: Task) -> Entry | None:
    module = import_module(f"benchmarks.peers.{PEERS[peer]}")
    solve = module.build(method, first)
    for setting in module.METHODS[method]:
        # Most settings fail on the first few draws, which spares solving the rest.
        if worst_error(solve(task.only(slice(8)), setting), exact[:, :8]) > ACCURACY:
            continue
        if (error := worst_error(solve(task, setting), exact)) <= ACCURACY:
            return Entry(peer, method, setting, error, cpu_seconds(solve, first, setting))
    return None


def contenders(peer: str, task: Task, exact: Array, batch: int | None = None) -> list[Entry]:
    """The methods that are accurate on the whole task, fastest first when given `batch` draws at a
    time. One timing is noisy, so those within `CLOSE` times the fastest are kept."""
    entries = []
    for method in import_module(f"benchmarks.peers.{PEERS[peer]}").METHODS:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the loosest settings diverge
            entry = _tuned(peer, method, task, exact, task.only(slice(batch)))
        if entry:
            entries.append(entry)
            progress(f"{peer}, {entry.label}: {entry.cpu_seconds * 1e6:,.0f} µs")
        else:
            progress(f"{peer}, {method}: never accurate enough")
    if not entries:
        raise SystemExit(f"{peer} never came within {ACCURACY:g} of the reference")
    entries.sort(key=lambda entry: entry.cpu_seconds)
    return [entry for entry in entries if entry.cpu_seconds <= CLOSE * entries[0].cpu_seconds]
