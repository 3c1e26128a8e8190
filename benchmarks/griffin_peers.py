"""`griffin`'s equations on its working grid, for diffrax and SciPy: episodes under given bites.

They are (3) to (8) of docs/griffin.md. A state is [T D A U P I_B I_C I_D, age, class], and the
episodes so far.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.peers.xla import OPTIONS, diffrax, jax, jnp
from malariafit.arrays import Array
from malariafit.model.griffin import YEAR
from malariafit.model.griffin.kernels import rows
from malariafit.model.griffin.population import Population
from malariafit.model.griffin.strata import WORKING

AGEING = WORKING.ageing[:, None]


@dataclass(frozen=True)
class AgedTask:
    """The draws are the last axis."""

    nodes: Array
    values: dict[str, Array]
    eir: Array  # [node, draw]; its logarithm goes straight from one to the next

    @property
    def size(self) -> int:
        return self.eir.shape[1]

    def only(self, draws: Any) -> "AgedTask":
        values = {name: value[draws] for name, value in self.values.items()}
        return AgedTask(self.nodes, values, self.eir[:, draws])

    def inputs(self) -> tuple[dict[str, Array], Array]:
        """What the peers are handed: the parameters with their tables by age, and the first
        state."""
        values = self.values
        tables = {
            "share": WORKING.shares(values)[:, None],
            "biting": WORKING.biting_by_age(values)[:, None] * WORKING.biting_by_class(values),
            "maternal": WORKING.maternal(values)[:, None],
        }
        start = Population(WORKING, values, self.eir[0]).cells()[: rows.INFECTS]
        return {name: values[name] for name in rows.PARAMETERS} | tables, start


def slopes(xp: Any, y: Any, p: Any, eir: Any) -> tuple[list[Any], Any]:
    """Each row's derivative, and episodes a day. `xp` is NumPy, or JAX's."""
    t, d, a, u, protected, i_b, i_c, i_d = y

    def hill(name: str, immunity: Any) -> Any:
        power = xp.exp(p[f"{name}_shape"] * xp.log(xp.abs(immunity) / p[f"{name}_scale"] + 1e-30))
        return p[f"{name}_floor"] + (1 - p[f"{name}_floor"]) / (1 + power)

    bites = eir / YEAR * p["biting"]
    force = bites * p["infection_max"] * hill("infection", i_b)
    phi = p["illness_max"] * hill("illness", i_c + p["maternal"] * i_c[WORKING.mothers])
    infectable = p["share"] - t - d - protected
    ill = phi * force * infectable
    states = [
        p["treated_share"] * ill - p["treated_exit"] * t,
        (1 - p["treated_share"]) * ill - p["illness_exit"] * d,
        force * infectable - ill + p["illness_exit"] * d - (force + p["patent_exit"]) * a,
        p["patent_exit"] * a - (force + p["subpatent_exit"]) * u,
        p["treated_exit"] * t - p["prophylaxis_exit"] * protected,
    ]

    def younger(x: Any) -> Any:
        return xp.concatenate([xp.zeros_like(x[:1]), x[:-1]])

    ageing = xp.asarray(AGEING, t.dtype)
    leaving = ageing + p["death_rate"]
    change = [
        flow + younger(ageing * x) - leaving * x
        for flow, x in zip(states, y[: rows.STATE_ROWS], strict=True)
    ]
    immunities = (("infection", i_b, bites), ("illness", i_c, force), ("detection", i_d, force))
    for name, x, stimulus in immunities:
        gain = stimulus / (1 + p[f"{name}_pause"] * stimulus)
        change.append(gain - x / p[f"{name}_memory"] + leaving * (younger(x) - x))
    return change, (ill @ xp.asarray(WORKING.weights, t.dtype)).sum()


# From a setting to the episodes as [segment, draw].
Solve = Callable[[float], Array]


def with_scipy(method: str, task: AgedTask) -> Solve:
    """The setting is the relative tolerance."""
    inputs, start = task.inputs()

    def one(n: int, rtol: float) -> Array:
        p = {name: value[..., n] for name, value in inputs.items()}
        log_eir = np.log(task.eir[:, n])

        def field(day: float, y: Array) -> Array:
            eir = np.exp(np.interp(day, task.nodes, log_eir))
            change, episodes = slopes(np, y[:-1].reshape(start.shape[:-1]), p, eir)
            return np.append(change, episodes)

        path = solve_ivp(
            field,
            t_span=task.nodes[[0, -1]],
            y0=np.append(start[..., n], 0),
            method=method,
            t_eval=task.nodes,
            rtol=rtol,
            atol=rtol * 1e-3,
        )
        return np.diff(path.y[-1]) if path.success else np.full(len(log_eir) - 1, np.nan)

    return lambda rtol: np.column_stack([one(n, rtol) for n in range(task.size)])


def with_diffrax(method: str, task: AgedTask, number: Any = np.float32) -> Solve:
    """The setting is the steps in a segment, or for an adaptive method the relative tolerance. Like
    our solver it has single precision, unless it is given another."""
    solver_name, _, stepping = method.partition(",")
    solver = getattr(diffrax, solver_name)()

    def one(p: Any, start: Any, log_eir: Any, setting: Any) -> Any:
        def segment(state: Any, inputs: Any) -> Any:
            length, low, rise = inputs

            def field(day: Any, y: Any, _: Any) -> Any:
                eir = jnp.exp(low + rise * day / length).astype(number)
                change, episodes = slopes(jnp, y[:-1], p, eir)
                return (*change, episodes)

            if "adaptive" in stepping:
                controller = diffrax.PIDController(rtol=setting, atol=setting * 1e-3)
                first_step = length / 16
            else:
                controller = diffrax.ConstantStepSize()
                first_step = length / setting
            solution = diffrax.diffeqsolve(
                diffrax.ODETerm(field),
                solver,
                t0=0 * length,
                t1=length,
                dt0=first_step,
                y0=(*state, number(0)),
                stepsize_controller=controller,
                **OPTIONS | {"max_steps": 400},
            )
            *state, episodes = (y[0] for y in solution.ys)
            return tuple(state), episodes

        inputs = np.diff(task.nodes).astype(number), log_eir[:-1], jnp.diff(log_eir)
        _, episodes = jax.lax.scan(segment, tuple(start), inputs)
        return episodes

    batch = jax.jit(jax.vmap(one, in_axes=(-1, -1, -1, None), out_axes=1))
    p, start = jax.tree.map(lambda x: jnp.asarray(x, number), task.inputs())
    log_eir = jnp.asarray(np.log(task.eir), number)
    return lambda setting: np.asarray(batch(p, start, log_eir, number(setting)), float)
