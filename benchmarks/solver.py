"""Trajectories a second, against other solvers at the same accuracy on the same cores."""

import multiprocessing
import time
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from numba import cfunc

from benchmarks.contest import DIFFRAX, PEERS, Entry, contenders, cpu_seconds
from benchmarks.machine import instructions
from benchmarks.markdown import say, table, verdict
from benchmarks.peers import Solve
from benchmarks.task import ACCURACY, Task, posterior_task, reference, straightened, worst_error
from malariafit.arrays import Array
from malariafit.model.catalogue import load_model
from malariafit.model.declared.cache import generated_module
from malariafit.model.declared.solver import Solver

TARGET = 20
OURS = "malariafit"
COPIES = 16  # of the draws, in the larger batch
ROUNDS = 7
ROUND_SECONDS = 1.0


class Runner(NamedTuple):
    """One solver, with the batch that it is timed on."""

    entry: Entry
    batch: Task


def _ours() -> Solve:
    solver = Solver(generated_module(load_model("seirs_sei")), "free")

    def solve(task: Task, _: float) -> Array:
        return task.yearly(solver.run(task.parameters, task.start, task.grid, task.log_drive).cases)

    return solve


def _worker(runners: list[Runner], ready: Any) -> Array:
    """[round, runner]: trajectories a second. Every worker starts each timing together.

    The runners take turns within a round, so that a slow spell of the machine falls on all alike.
    """
    try:
        solvers = [_ours() if e.peer == OURS else e.build(task) for e, task in runners]
        for solve, (entry, task) in zip(solvers, runners, strict=True):
            solve(task, entry.setting)
        rates = np.empty((ROUNDS, len(runners)))
        for turn, n in np.ndindex(rates.shape):
            entry, task = runners[n]
            ready.wait()
            start = time.perf_counter()
            solved = 0
            while time.perf_counter() - start < ROUND_SECONDS:
                solved += solvers[n](task, entry.setting).shape[1]
            rates[turn, n] = solved / (time.perf_counter() - start)
    except BaseException:
        ready.abort()
        raise
    return rates


def _rates(runners: list[Runner], cores: int) -> Array:
    context = multiprocessing.get_context("spawn")
    with context.Manager() as manager, ProcessPoolExecutor(cores, context) as pool:
        ready = manager.Barrier(cores)
        jobs = [pool.submit(_worker, runners, ready) for _ in range(cores)]
        return np.sum([job.result() for job in jobs], axis=0)


def _race(task: Task, cores: int) -> None:
    exact = reference(task)
    solve = _ours()
    our_entry = Entry(
        peer=OURS,
        method="with every state at every quarter",
        setting=0,
        error=worst_error(solve(task, 0), exact),
        cpu_seconds=cpu_seconds(solve, task, 0),
    )
    entries = [our_entry, *(entry for peer in PEERS for entry in contenders(peer, task, exact))]
    large = task.only(np.tile(np.arange(task.size), COPIES))
    runners = []
    for entry in entries:
        runners.append(Runner(entry, task))
        # The other two solve one draw at a time, whatever the batch.
        if entry.peer in (OURS, DIFFRAX):
            runners.append(Runner(entry, large))
    rates = _rates(runners, cores)
    typical = np.median(rates, axis=0)
    # Of a peer's methods, the table shows the one that was fastest at each batch size.
    shown: dict[tuple[str, int], int] = {}
    for n, (entry, batch) in enumerate(runners):
        key = entry.peer, batch.size
        if key not in shown or typical[n] > typical[shown[key]]:
            shown[key] = n
    rows = []
    for n in shown.values():
        entry, batch = runners[n]
        least = f"{entry.cpu_seconds * 1e6:,.1f}" if batch is task else ""
        figures = [f"{entry.error:.1e}", f"{batch.size:,}", f"{typical[n]:,.0f}", least]
        rows.append([entry.peer, entry.label, *figures])
    header = ["Solver", "Method", "Worst error", "Batch", "Trajectories a second"]
    table([*header, "Least CPU µs each"], rows)

    is_ours = np.array([runner.entry.peer == OURS for runner in runners])
    ours = np.argmax(np.where(is_ours, typical, 0))
    peer = np.argmax(np.where(is_ours, 0, typical))
    lead = typical[ours] / typical[peer]
    rounds = rates[:, ours] / rates[:, peer]
    say(
        f"Target, {TARGET} times the fastest peer within {ACCURACY:g}, each at its better batch: "
        f"{verdict(lead >= TARGET and our_entry.error <= ACCURACY)} ({lead:.1f} times; single "
        f"rounds gave {rounds.min():.1f} to {rounds.max():.1f}). The peers return only totals."
    )


def _machine_code() -> str:
    """Numba cannot show code that it cached, so the kernel is compiled again."""
    module = generated_module(load_model("seirs_sei"))
    options = module.OPTIONS | {"cache": False}
    kernel: Any = cfunc(module.free_advance._sig, **options)(module.free_advance.__wrapped__)
    return kernel._library.get_asm_str()


def report(options: Namespace) -> None:
    task = posterior_task(options.draws, free=True)
    say("## Solver")
    say(
        f"seirs_sei runs freely for {len(task.bounds) - 1} years, for {task.size} draws from the "
        "Greater Accra posterior. The error is the worst in any yearly case total, relative to "
        "LSODA at 1e-11. Each peer has its fastest method, at the loosest setting that keeps "
        f"within {ACCURACY:g} on these very draws. Each solver runs in {options.cores} processes "
        f"at once, already compiled. A rate is the median of {ROUNDS} rounds, by the clock, in "
        "which the solvers take turns."
    )
    say("### Under each draw's fitted mosquito density, tabulated by quarter")
    _race(task, options.cores)
    say("### Under a density that changes at one steady rate, the easiest for an implicit solver")
    _race(straightened(task), options.cores)
    say(instructions(_machine_code()))
