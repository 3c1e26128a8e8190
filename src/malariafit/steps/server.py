"""A process that imports the scientific libraries once for a run, and forks for each job.

Importing them takes longer than most jobs do. A fork is as much a process of its own as any other
job's, so nothing passes from one job to the next. It is used only on Linux: Windows cannot fork,
and macOS's own libraries do not survive it. There each job starts afresh. On a cluster, each
group of jobs has a server of its own.
"""

import atexit
import gc
import os
import select
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import warnings
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from malariafit.steps.client import ADDRESS, SIGNALLED, end_quietly_on_interrupt
from malariafit.steps.runner import ONE_THREAD, run, stored_plan
from malariafit.unfinished import discard_own

PRELOADED = (
    "arviz",
    "emcee",
    "h5netcdf",
    "xarray",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_svg",
    "scipy.integrate",
    "sympy.codegen.ast",
    "sympy.sets.setexpr",
    "sympy.tensor.tensor",
    "scipy.stats",
    "malariafit.steps.fits",
    "malariafit.steps.pages",
    "malariafit.steps.fit_page",
    "malariafit.steps.place_page",
    "malariafit.report.model.with_ages",
    "malariafit.report.scenarios.sections",
    "malariafit.steps.forecast",
    "malariafit.steps.overview",
    "malariafit.analyse.scenarios.appraisal",
    "malariafit.fit.sampler.schedule",
    "malariafit.model.declared.codegen",
    "malariafit.model.declared.dynamics",
    "malariafit.model.griffin.dynamics",
)
# glibc would hand each large array back to the system, and fault its pages in again for the next.
KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(64 << 20)}
# Compiling and algebra make millions of objects and little garbage. Python's own figure is 700.
OBJECTS_A_COLLECTION = 50_000
# No long chain of jobs waits for these. With more jobs than cores they give way to the others, or
# the run would end with one core idle while the other works through the scenarios.
UNHURRIED = ("fits.assess", "fits.sensitivity", "pages.fit", "pages.model", "pages.reproduction")
NICENESS = 5
# A forked job takes its step's name, of which Linux keeps this much.
NAME_LENGTH = 15
# How often to look for a job that was killed, and so could not say that it had ended.
WATCH_SECONDS = 0.5


def start() -> None:
    """Serve this process's jobs until it ends. If that cannot be done they run by themselves."""
    if sys.platform != "linux":
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
        # Only this user can enter the folder.
        folder = tempfile.mkdtemp(prefix="malariafit-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        address = str(Path(folder, "jobs"))
        listener.bind(address)
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=KEEP_MEMORY | os.environ | ONE_THREAD,
        )
        atexit.register(server.communicate)
        os.environ[ADDRESS] = address


def start_on_node() -> None:
    """Snakemake runs a cluster's job in one process, which starts another for each step of a group.
    The first serves them all."""
    if ADDRESS not in os.environ:
        start()


@cache
def _load() -> None:
    # Importing makes little garbage, and looking for it takes a sixth of the time.
    gc.disable()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for name in PRELOADED:
                import_module(name)
        # Numba reads in its tables of functions only when it first compiles or loads one.
        import_module("numba").njit(lambda: 0)()
        import_module("malariafit.steps.warm_up").warm_up()
        # The collector would otherwise walk all this in every job, and so copy it.
        gc.freeze()
        gc.set_threshold(OBJECTS_A_COLLECTION)
    finally:
        gc.enable()


def _work(line: socket.socket, request: list[str]) -> NoReturn:
    """The forked job. It ends at once if its rule's process does, or the server."""

    def watch() -> None:
        select.select([line, sys.stdin], [], [])
        discard_own()
        os._exit(1)

    try:
        settings, log, step, *arguments = request
        threading.Thread(target=watch, daemon=True).start()
        # So that `ps` and the benchmarks can tell the jobs apart.
        with suppress(OSError):
            Path("/proc/self/comm").write_text(step[:NAME_LENGTH])
        if step in UNHURRIED:
            os.nice(NICENESS)
        status = run(settings, log, step, *arguments)
        line.send(bytes([status]))
    finally:
        os._exit(0)


def _serve(listener: socket.socket) -> None:
    """Until standard input closes, which it does however the run ends."""
    lines: dict[int, socket.socket] = {}  # by the process of each job
    while True:
        readable, _, _ = select.select([listener, sys.stdin], [], [], WATCH_SECONDS)
        if sys.stdin in readable:
            break
        if listener in readable:
            _start_job(listener, lines)
        _reap(lines, wait=False)
    _reap(lines, wait=True)


def _start_job(listener: socket.socket, lines: dict[int, socket.socket]) -> None:
    line, _ = listener.accept()
    request = os.fsdecode(line.recv(1 << 16)).split("\0")
    # The job meets any such failure again, and reports it.
    with suppress(Exception):
        settings, _, step, *_ = request
        stored_plan(settings)
        # Reading needs none of this, and an error in the data should come at once.
        if step != "data.read_data":
            _load()
    with warnings.catch_warnings():
        # Python 3.12 warns of any other thread. The only one is pyarrow's allocator's, if that is
        # installed, and it prepares for a fork.
        warnings.filterwarnings("ignore", ".* is multi-threaded", DeprecationWarning)
        process = os.fork()
    if not process:
        for inherited in (listener, *lines.values()):
            inherited.close()
        _work(line, request)
    lines[process] = line


def _reap(lines: dict[int, socket.socket], *, wait: bool) -> None:
    """Collect the jobs that have ended, or `wait` for all. Answer for any that was killed."""
    for process in list(lines):
        ended, status = os.waitpid(process, 0 if wait else os.WNOHANG)
        if ended:
            with lines.pop(process) as line, suppress(OSError):
                if os.WIFSIGNALED(status):
                    line.send(bytes([SIGNALLED + os.WTERMSIG(status)]))


if __name__ == "__main__":
    end_quietly_on_interrupt()
    _serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)
