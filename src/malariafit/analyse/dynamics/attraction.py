"""Where runs from many starts end up: evidence about global behaviour, and not a proof."""

from dataclasses import dataclass

import numpy as np

from malariafit.analyse.dynamics.simulation import integrate
from malariafit.model.declared.published import Equations

STARTS = 24
HORIZON_DAYS = 1e10
MAX_STEPS = 15_000
# A trickle of infection, as a share a day. Without it a deep trough between epidemics rounds to
# zero, and the run seems to settle on a disease-free state that is unstable.
TRICKLE = 1e-22


@dataclass(frozen=True)
class GlobalCheck:
    starts: int
    settled: tuple[int, ...]  # how many ended at each equilibrium, in the order of the equilibria
    unsettled: int  # still moving, as on a cycle
    note: str = "Numerical evidence, not proof."


def scattered_starts(equations: Equations, count: int = STARTS) -> np.ndarray:
    """Feasible states, one a row, from heavily infected down to about one in a million."""
    structure = equations.structure
    random = np.random.default_rng(0)
    half = count // 2
    seeding = np.r_[np.ones(count - half), np.logspace(-1, -6, half)]
    starts = random.exponential(size=(count, len(structure.names)))
    starts[:, structure.infected] *= seeding[:, None]
    for group in structure.groups:
        # Where a population can change, disease only lowers it from its disease-free size.
        size = random.uniform(0.05, 1, count) if structure.free[group].all() else 1.0
        scale = size * equations.sizes[group][0] / starts[:, group].sum(axis=1)
        starts[:, group] *= scale[:, None]
    return starts


def long_run(equations: Equations, start: np.ndarray) -> np.ndarray | None:
    """The state after a very long time, or None if the run keeps moving."""
    infected = equations.structure.infected
    sizes = equations.sizes
    days = np.array([0, 1, HORIZON_DAYS])
    floor = np.where(infected, TRICKLE, 1e-12) * sizes
    states = integrate(
        equations,
        start,
        days,
        tolerance=1e-6,
        floor=floor,
        inflow=TRICKLE * sizes * infected,
        max_steps=MAX_STEPS,
    )
    return None if states is None else states[:, -1]


def tally(
    equations: Equations, ends: list[np.ndarray | None], equilibria: list[np.ndarray]
) -> GlobalCheck:
    """Count the runs that ended at each equilibrium. An end of None did not settle."""
    settled = [0] * len(equilibria)
    targets = np.array(equilibria)
    for end in ends:
        if end is not None:
            distances = (abs(end - targets) / (targets + 1e-7 * equations.sizes)).max(axis=1)
            if distances.min() < 1e-2:
                settled[distances.argmin()] += 1
    return GlobalCheck(starts=len(ends), settled=tuple(settled), unsettled=len(ends) - sum(settled))
