"""`griffin`'s equations on its working grid, for diffrax and SciPy: episodes under given bites.

A state is [T D A U P IB IC ID, age, class], and the episodes so far.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.peers.xla import OPTIONS, diffrax, jax, jnp
from malariafit.arrays import Array
from malariafit.model.griffin import YEAR, kernels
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
        return AgedTask(
            self.nodes, {k: v[draws] for k, v in self.values.items()}, self.eir[:, draws]
        )

    def inputs(self) -> tuple[dict[str, Array], Array]:
        """What the peers are handed: the parameters with their tables by age, and the first
        state."""
        values = self.values
        tables = {
            "share": WORKING.shares(values)[:, None],
            "biting": WORKING.biting_by_age(values)[:, None] * WORKING.biting_by_class(values),
            "maternal": WORKING.maternal(values)[:, None],
            "strength": WORKING.suppression(values)[:, None],
        }
        start = Population(WORKING, values, self.eir[0]).cells()[: kernels.INFECTS]
        return {name: values[name] for name in kernels.PARAMETERS} | tables, start


def slopes(xp: Any, y: Any, p: Any, eir: Any) -> tuple[list[Any], Any]:
    """Each row's derivative, and episodes a day. `xp` is NumPy, or JAX's."""
    t, d, a, u, protected, blocking, clinical, hiding = y

    def chance(name: str, immunity: Any, strength: Any = 1) -> Any:
        power = xp.exp(p[f"{name}_shape"] * xp.log(xp.abs(immunity) / p[f"{name}_scale"] + 1e-30))
        return p[f"{name}_floor"] + (1 - p[f"{name}_floor"]) / (1 + strength * power)

    bites, ageing = eir / YEAR * p["biting"], xp.asarray(AGEING, t.dtype)
    force = bites * p["infection_max"] * chance("infection", blocking)
    sickens = p["illness_max"] * chance(
        "illness", clinical + p["maternal"] * clinical[WORKING.mothers]
    )
    open_to_it, leaving = p["share"] - t - d - protected, ageing + p["death_rate"]
    ill = sickens * force * open_to_it
    states = [
        p["treated_share"] * ill - p["treated_exit"] * t,
        (1 - p["treated_share"]) * ill - p["illness_exit"] * d,
        force * open_to_it - ill + p["illness_exit"] * d - (force + p["patent_exit"]) * a,
        p["patent_exit"] * a - (force + p["subpatent_exit"]) * u,
        p["treated_exit"] * t - p["prophylaxis_exit"] * protected,
    ]

    def younger(x: Any) -> Any:
        return xp.concatenate([xp.zeros_like(x[:1]), x[:-1]])

    change = [own + younger(ageing * x) - leaving * x for own, x in zip(states, y[:5], strict=True)]
    boosts = (
        ("infection", blocking, bites),
        ("illness", clinical, force),
        ("detection", hiding, force),
    )
    for name, x, boost in boosts:
        gain = boost / (1 + p[f"{name}_pause"] * boost)
        change.append(gain - x / p[f"{name}_memory"] + leaving * (younger(x) - x))
    return change, (ill @ xp.asarray(WORKING.weights, t.dtype)).sum()


# From a setting to the episodes as [segment, draw].
Solve = Callable[[float], Array]


def with_scipy(method: str, task: AgedTask) -> Solve:
    """The setting is the relative tolerance."""
    given, start = task.inputs()

    def one(n: int, rtol: float) -> Array:
        p, log_eir = {name: v[..., n] for name, v in given.items()}, np.log(task.eir[:, n])

        def field(day: float, y: Array) -> Array:
            eir = np.exp(np.interp(day, task.nodes, log_eir))
            change, episodes = slopes(np, y[:-1].reshape(start.shape[:-1]), p, eir)
            return np.append(change, episodes)

        span, first = task.nodes[[0, -1]], np.append(start[..., n], 0)
        path = solve_ivp(field, span, first, method, task.nodes, rtol=rtol, atol=rtol * 1e-3)
        return np.diff(path.y[-1]) if path.success else np.full(len(log_eir) - 1, np.nan)

    return lambda rtol: np.column_stack([one(n, rtol) for n in range(task.size)])


def with_diffrax(method: str, task: AgedTask, number: Any = np.float32) -> Solve:
    """The setting is the steps in a segment, or for an adaptive method the relative tolerance. Like
    our solver it has single precision, unless it is given another."""
    solver, adaptive = getattr(diffrax, method.split(",")[0])(), "adaptive" in method

    def one(p: Any, start: Any, log_eir: Any, setting: Any) -> Any:
        def segment(state: Any, inputs: Any) -> Any:
            length, low, rise = inputs

            def field(day: Any, y: Any, _: Any) -> Any:
                eir = jnp.exp(low + rise * day / length).astype(number)
                change, episodes = slopes(jnp, y[:-1], p, eir)

                return (*change, episodes)

            control = diffrax.PIDController(setting, setting * 1e-3) if adaptive else None
            found = diffrax.diffeqsolve(
                *(diffrax.ODETerm(field), solver, 0 * length, length),
                *(length / (16 if adaptive else setting), (*state, number(0))),
                stepsize_controller=control or diffrax.ConstantStepSize(),
                **OPTIONS | {"max_steps": 400},
            )
            *state, episodes = (y[0] for y in found.ys)
            return tuple(state), episodes

        inputs = np.diff(task.nodes).astype(number), log_eir[:-1], jnp.diff(log_eir)
        return jax.lax.scan(segment, tuple(start), inputs)[1]

    batch = jax.jit(jax.vmap(one, (-1, -1, -1, None), 1))
    given = jax.tree.map(lambda x: jnp.asarray(x, number), (*task.inputs(), np.log(task.eir)))
    return lambda setting: np.asarray(batch(*given, number(setting)), float)
