"""SciPy's odeint, with the right-hand side compiled by Numba."""

from typing import Any

import numpy as np
from numba import njit
from scipy.integrate import odeint

from benchmarks.peers import ABSOLUTE, TOLERANCES, Solve
from benchmarks.task import Task, slopes
from malariafit.arrays import Array

METHODS = {"LSODA": TOLERANCES, "LSODA, told of the bends": TOLERANCES}
_slopes = njit(slopes)


@njit
def _field(y: Array, day: float, table: Array, p: Array, free: bool) -> Any:
    days, people, growth, log_drive = table[0], table[1], table[2], table[3]
    n: Any = min(max(np.searchsorted(days, day) - 1, 0), len(days) - 2)
    along = (day - days[n]) / (days[n + 1] - days[n])
    drive = np.exp(log_drive[n] + along * (log_drive[n + 1] - log_drive[n]))
    return _slopes(y, p, drive, growth[n], people[n] + along * (people[n + 1] - people[n]), free)


def build(method: str, first: Task) -> Solve:
    grid = first.pieces
    knows_bends = method != "LSODA"
    # One array is the cheapest to hand to Numba. Each draw fills in the last row.
    table = np.array([grid.nodes, grid.people, np.append(grid.growth, 0), grid.nodes])
    log_drive = table[-1]
    years = first.grid.nodes[first.bounds]
    # odeint moves on to the next critical time only at an output time.
    days = np.union1d(years, grid.nodes) if knows_bends else years
    wanted = np.searchsorted(days, years)

    def solve(task: Task, rtol: float) -> Array:
        bends = grid.nodes[1:] if knows_bends else None
        options = {"rtol": rtol, "atol": rtol * ABSOLUTE, "tcrit": bends, "mxstep": 9999}
        totals = np.empty((len(years), task.size))
        for draw in range(task.size):
            log_drive[:] = task.log_drive[task.bends, draw]
            inputs = (table, task.parameters[:, draw].copy(), task.free)
            start = np.append(task.start[:, draw], 0)
            totals[:, draw] = odeint(_field, start, days, inputs, **options)[wanted, -1]
        return np.diff(totals, axis=0)

    return solve
