"""libRoadRunner: one model compiled by LLVM and reused, with its values set as whole arrays."""

import antimony
import numpy as np
import roadrunner
import sympy as sp

from benchmarks.peers import ABSOLUTE, TOLERANCES, Solve
from benchmarks.task import PARAMETERS, STATES, Task, slopes
from malariafit.arrays import Array

METHODS = {
    f"CVODE {family}, {form}": TOLERANCES
    for family in ("BDF", "Adams")
    for form in ("piecewise", "ramps")
}


def _search(days: Array, pieces: list[str]) -> str:
    """The piece that holds the present time, found by bisection."""
    if len(pieces) == 1:
        return pieces[0]
    n = len(pieces) // 2
    before = _search(days[:n], pieces[:n])
    after = _search(days[n:], pieces[n:])
    return f"piecewise({before}, time < {days[n]}, {after})"


def _line(days: Array, heights: list[str], bends: list[str], form: str) -> str:
    """A broken line. CVODE stops at each turn of a `piecewise`, and steps across a sum of ramps."""
    if form == "ramps":
        ramps = (f"{bend} * max(time - {day}, 0)" for bend, day in zip(bends, days, strict=False))
        return " + ".join([heights[0], *ramps])
    pieces = [f"{heights[n]} + {bends[n]} * (time - {days[n]})" for n in range(len(bends))]
    return _search(days, pieces)


def _gradients(days: Array, values: Array, form: str) -> Array:
    gradients = np.diff(values.T) / np.diff(days)
    return (np.diff(gradients, prepend=0) if form == "ramps" else gradients).T


def _text(task: Task, form: str) -> tuple[str, list[str]]:
    """The model in Antimony, and the names of the constants that a draw sets."""
    grid = task.pieces
    count = len(task.bends) - 1
    y = sp.symbols(f"y:{len(STATES) + 1}")
    p = sp.symbols(f"p:{len(PARAMETERS)}")
    heights = [f"h{n}" for n in range(count)]
    bends = [f"b{n}" for n in range(count)]
    rises = _gradients(grid.nodes, grid.people, form)
    people = _line(grid.nodes, [*map(str, grid.people)], [f"({x})" for x in rises], form)
    growth = _search(grid.nodes, [*map(str, grid.growth)])
    if form == "ramps":
        changes = zip(np.diff(grid.growth), grid.nodes[1:], strict=False)
        steps = [
            f"({x}) * min(max(1e6 * (time - {d}), 0), 1)" for x, d in changes if abs(x) > 1e-15
        ]
        growth = " + ".join([str(grid.growth[0]), *steps])
    rates = slopes(y, p, sp.Symbol("drive"), sp.Symbol("growth"), sp.Symbol("people"), task.free)
    constants = [*map(str, p), *heights, *bends]
    # Species take the order in which they are first named.
    lines = [f"species {x} = 0" for x in y] + [f"{name} = 0" for name in constants]
    lines += [f"drive := exp({_line(grid.nodes, heights, bends, form)})"]
    lines += [f"people := {people}", f"growth := {growth}"]
    lines += [f"{x}' = {rate}" for x, rate in zip(y, rates, strict=True)]
    return "\n".join(lines).replace("**", "^"), constants


def build(method: str, first: Task) -> Solve:
    form = method.split()[-1]
    text, constants = _text(first, form)
    if antimony.loadAntimonyString(text) < 0:
        raise RuntimeError(antimony.getLastError())
    roadrunner.Logger.setLevel(roadrunner.Logger.LOG_FATAL)
    runner = roadrunner.RoadRunner(antimony.getSBMLString(antimony.getMainModuleName()))
    runner.timeCourseSelections = [f"y{len(STATES)}"]
    model = runner.model
    integrator = runner.integrator
    integrator.stiff = "BDF" in method
    known = model.getGlobalParameterIds()
    slots = np.array([known.index(name) for name in constants], np.int32)
    days = first.pieces.nodes
    years = first.grid.nodes[first.bounds].tolist()

    def solve(task: Task, rtol: float) -> Array:
        integrator.relative_tolerance = rtol
        integrator.absolute_tolerance = rtol * ABSOLUTE
        drive = task.log_drive[task.bends]
        values = np.vstack([task.parameters, drive[:-1], _gradients(days, drive, form)]).T.copy()
        starts = np.vstack([task.start, np.zeros(task.size)]).T.copy()
        totals = np.full((len(years), task.size), np.nan)
        for draw in range(task.size):
            model.setTime(0)
            model.setGlobalParameterValues(slots, values[draw])
            model.setFloatingSpeciesAmounts(starts[draw])
            try:
                totals[:, draw] = np.asarray(runner.simulate(times=years))[:, 0]
            except RuntimeError:
                continue
        return np.diff(totals, axis=0)

    return solve
