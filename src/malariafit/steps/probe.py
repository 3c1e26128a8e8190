"""How much work this machine does in a second, by a short trial on each of its cores at once.

So a slow processor counts, and so do threads that share a core, a container's quota and other
programs. Run as a script, this is one core's trial, and it imports nothing of the package.
"""

import subprocess
import sys
import time
from collections.abc import Callable

TRIAL_SECONDS = 0.3


def rounds_a_second(clock: Callable[[], float] = time.perf_counter) -> float:
    """Of a round of calls, arithmetic and small objects, which is what most of a job's time is."""
    began = clock()
    rounds = 0
    while (seconds := clock() - began) < TRIAL_SECONDS:
        roots = {str(number): (number + 0.5) ** 0.5 for number in range(2000)}
        sorted(roots, key=lambda name: roots[name] % 1)
        rounds += 1
    return rounds / seconds


def on_each_core(cores: int) -> float | None:
    """The mean of `rounds_a_second` over so many processes, or None if they cannot be run."""
    command = [sys.executable, "-I", "-S", __file__]
    try:
        trials = [
            subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
            for _ in range(cores)
        ]
        printed = [trial.communicate()[0] for trial in trials]
        return sum(map(float, printed)) / cores
    except (OSError, ValueError):
        return None


if __name__ == "__main__":
    print(rounds_a_second())
