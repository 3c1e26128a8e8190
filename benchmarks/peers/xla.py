"""diffrax, as its FAQ advises: 64 bits, the whole batch in one jit, compiled once.

The state is a tuple of scalars, so that vmap makes each compartment one contiguous vector.
"""

import os
from typing import Any

os.environ.setdefault("EQX_ON_ERROR", "nan")
os.environ.setdefault("JAX_PLATFORMS", "cpu")

import diffrax
import jax
import jax.numpy as jnp
import numpy as np

from benchmarks.peers import ABSOLUTE, TOLERANCES, Solve
from benchmarks.task import Task, slopes
from malariafit.arrays import Array

jax.config.update("jax_enable_x64", True)

STEPS = [*range(4, 40), *range(40, 200, 8)]
METHODS = {
    "Tsit5, adaptive": TOLERANCES,
    "Bosh3, adaptive": TOLERANCES,
    "Kvaerno5, adaptive": TOLERANCES,
    "Tsit5, fixed steps a quarter": STEPS,
    "Bosh3, fixed steps a quarter": STEPS,
    "Heun, fixed steps a quarter": STEPS,
}
OPTIONS = {"throw": False, "max_steps": 20_000, "adjoint": diffrax.ForwardMode()}


def _adaptive(solver: Any, task: Task) -> Any:
    grid = task.pieces
    years = task.grid.nodes[task.bounds]

    def solve_draw(p: Any, start: Any, log_drive: Any, rtol: Any) -> Any:
        days, people, growth = map(jnp.asarray, (grid.nodes, grid.people, grid.growth))
        log_drive = log_drive[task.bends]

        def field(day: Any, y: Any, _: Any) -> Any:
            n = jnp.clip(jnp.searchsorted(days, day) - 1, 0, len(days) - 2)
            along = (day - days[n]) / (days[n + 1] - days[n])
            drive = jnp.exp(log_drive[n] + along * (log_drive[n + 1] - log_drive[n]))
            size = people[n] + along * (people[n + 1] - people[n])
            return slopes(y, p, drive, growth[n], size, task.free)

        solution = diffrax.diffeqsolve(
            diffrax.ODETerm(field),
            solver,
            t0=0.0,
            t1=years[-1],
            dt0=1.0,
            y0=(*start, 0.0),
            saveat=diffrax.SaveAt(ts=years, fn=lambda day, y, _: y[-1]),
            stepsize_controller=diffrax.PIDController(rtol, rtol * ABSOLUTE, step_ts=days),
            **OPTIONS,
        )
        return jnp.diff(solution.ys)

    return solve_draw


def _fixed(solver: Any, task: Task) -> Any:
    """Every draw shares its clock, so nothing is looked up or masked inside a step."""
    grid = task.grid

    def solve_draw(p: Any, start: Any, log_drive: Any, steps: Any) -> Any:
        def segment(state: Any, inputs: Any) -> Any:
            length, growth, people, gained, low, rise = inputs

            def field(day: Any, y: Any, _: Any) -> Any:
                along = day / length
                drive = jnp.exp(low + along * rise)
                return slopes(y, tuple(p), drive, growth, people + along * gained, task.free)

            solution = diffrax.diffeqsolve(
                diffrax.ODETerm(field),
                solver,
                t0=0.0,
                t1=length,
                dt0=length / steps,
                y0=(*state, 0.0),
                **OPTIONS,
            )
            *state, cases = (y[0] for y in solution.ys)
            return tuple(state), cases

        shared = (np.diff(grid.nodes), grid.growth, grid.people[:-1], np.diff(grid.people))
        _, cases = jax.lax.scan(
            segment, tuple(start), (*shared, log_drive[:-1], jnp.diff(log_drive))
        )
        return jnp.diff(jnp.append(0, jnp.cumsum(cases))[task.bounds])

    return solve_draw


def build(method: str, first: Task) -> Solve:
    solver = getattr(diffrax, method.split(",")[0])()
    solve_draw = (_adaptive if "adaptive" in method else _fixed)(solver, first)
    batch = jax.jit(jax.vmap(solve_draw, in_axes=(1, 1, 1, None), out_axes=1))

    def solve(task: Task, setting: float) -> Array:
        if task.size > first.size:
            parts = (task.only(slice(n, n + first.size)) for n in range(0, task.size, first.size))
            return np.hstack([solve(part, setting) for part in parts])
        # A batch of another size would be compiled anew.
        draws = np.minimum(np.arange(first.size), task.size - 1)
        full = task if task.size == first.size else task.only(draws)
        cases = batch(full.parameters, full.start, full.log_drive, float(setting))
        return np.asarray(cases)[:, : task.size]

    return solve
