"""Trajectories a second, against other solvers at the same accuracy on the same cores."""

import multiprocessing
import re
import time
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from numba import cfunc

from benchmarks.contest import DIFFRAX, PEERS, Entry, best_entry, cpu_seconds
from benchmarks.markdown import say, table, verdict
from benchmarks.peers import Solve
from benchmarks.task import ACCURACY, Task, posterior_task, reference, straightened, worst_error
from malariafit.model.cache import generated_module
from malariafit.model.declaration import load_model
from malariafit.model.solver import Solver
from malariafit.read.place import Array

TARGET = 20
OURS = "malariafit"
COPIES = 16  # of the draws, in the larger batch
ROUNDS, ROUND_SECONDS = 3, 1.0


def _ours() -> Solve:
    solver = Solver(load_model("seirs_sei"))

    def solve(task: Task, _: float) -> Array:
        inputs = task.parameters, task.start, task.grid
        return task.yearly(solver.run(*inputs, log_density=task.log_drive, keep_states=False).cases)

    return solve


def _worker(entry: Entry, task: Task, ready: Any) -> list[float]:
    """Trajectories a second in each round, which every worker starts together."""
    try:
        solve = _ours() if entry.peer == OURS else entry.build(task)
        solve(task, entry.setting)
    except BaseException:
        ready.abort()
        raise
    rates = []
    for _ in range(ROUNDS):
        ready.wait()
        start, solved = time.perf_counter(), 0
        while time.perf_counter() - start < ROUND_SECONDS:
            solved += solve(task, entry.setting).shape[1]
        rates.append(solved / (time.perf_counter() - start))
    return rates


def _rate(entry: Entry, task: Task, cores: int) -> float:
    context = multiprocessing.get_context("spawn")
    with context.Manager() as manager, ProcessPoolExecutor(cores, context) as pool:
        ready = manager.Barrier(cores)
        jobs = [pool.submit(_worker, entry, task, ready) for _ in range(cores)]
        return float(np.median(np.sum([job.result() for job in jobs], axis=0)))


def _race(task: Task, cores: int) -> None:
    exact = reference(task)
    entries = [best_entry(peer, task, exact) for peer in PEERS]
    error = worst_error(_ours()(task, 0), exact)
    ours = Entry(OURS, "as shipped", 0, error, cpu_seconds(_ours(), task, 0))
    large = task.only(np.tile(np.arange(task.size), COPIES))
    rates: dict[tuple[Entry, int], float] = {}
    for entry in (ours, *entries):
        # The other two solve one draw at a time, whatever the batch.
        for batch in (task, large) if entry.peer in (OURS, DIFFRAX) else (task,):
            rates[entry, batch.size] = _rate(entry, batch, cores)
    rows = [
        [entry.peer, entry.label, f"{entry.error:.1e}", f"{size:,}", f"{rate:,.0f}"]
        + [f"{entry.cpu_seconds * 1e6:,.1f}" if size == task.size else ""]
        for (entry, size), rate in rates.items()
    ]
    header = ["Solver", "Method", "Worst error", "Batch", "Trajectories a second"]
    table([*header, "Least CPU µs each"], rows)

    def lead(largest: int) -> float:
        within = [(entry, rate) for (entry, size), rate in rates.items() if size <= largest]
        fastest_peer = max(rate for entry, rate in within if entry is not ours)
        return max(rate for entry, rate in within if entry is ours) / fastest_peer

    met = verdict(lead(large.size) >= TARGET and error <= ACCURACY)
    say(
        f"Target, {TARGET} times the fastest peer within {ACCURACY:g}, each at its better batch: "
        f"{met} ({lead(large.size):.1f} times; {lead(task.size):.1f} at a batch of {task.size})."
    )


def _instructions() -> str:
    """Count the arithmetic in the kernel's machine code. Numba cannot show code that it cached."""
    import llvmlite.binding as llvm

    if not llvm.get_process_triple().startswith("x86_64"):
        return "The kernel's instructions were not inspected: only x86-64 is understood."
    module = generated_module(load_model("seirs_sei"))
    options = module.OPTIONS | {"cache": False}
    kernel: Any = cfunc(module.advance._sig, **options)(module.advance.__wrapped__)
    code = kernel._library.get_asm_str()
    found = re.findall(
        r"^\s*v?(?:add|sub|mul|div|fn?m(?:add|sub)\d+)([ps])d\s.*%([xyz])mm", code, re.M
    )
    widths = [{"x": 2, "y": 4, "z": 8}[register] for kind, register in found if kind == "p"]
    return (
        f"Of the kernel's {len(found)} floating-point arithmetic instructions, {len(widths)} are "
        f"packed, with up to {max(widths, default=1)} numbers each. "
        f"Target, mostly vector instructions: {verdict(2 * len(widths) > len(found))}."
    )


def report(options: Namespace) -> None:
    task = posterior_task(options.draws, free=True)
    say("## Solver")
    say(
        f"seirs_sei runs freely for {len(task.bounds) - 1} years, for {task.size} draws from the "
        "Greater Accra posterior. The error is the worst in any yearly case total, relative to "
        "LSODA at 1e-11. Each peer has its fastest method, at the loosest setting that keeps "
        f"within {ACCURACY:g} on these very draws. Each solver runs in {options.cores} processes "
        f"at once, already compiled. A rate is the median of {ROUNDS} rounds, by the clock."
    )
    say("### Under each draw's fitted mosquito density, tabulated by quarter")
    _race(task, options.cores)
    say("### Under a density that changes at one steady rate, the easiest for an implicit solver")
    _race(straightened(task), options.cores)
    say(_instructions())
