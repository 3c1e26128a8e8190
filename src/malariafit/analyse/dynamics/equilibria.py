"""Every feasible endemic equilibrium, from three searches that back each other up."""

from collections.abc import Iterable

import numpy as np

from malariafit.analyse.dynamics.balance import Balance
from malariafit.analyse.dynamics.bifurcation import FIRST_SHARE
from malariafit.analyse.dynamics.branch import Branch
from malariafit.model.declared.published import Equations


def endemic_states(
    equations: Equations, branch: Branch | None, starts: np.ndarray, ends: Iterable[np.ndarray]
) -> list[np.ndarray]:
    """In order of prevalence.

    The branch from R0 = 1 holds them all in the usual models. Newton's method from scattered
    `starts`, and from the `ends` of long runs, looks for any that are not joined to it.
    """
    structure = equations.structure
    states = branch.equilibria() if branch else []
    new_infections = structure.infections & (equations.flows(starts[0]) > 0)
    everywhere = Balance.reached_from(equations, structure.gains @ new_infections)
    guesses = [(everywhere, start) for start in starts]
    for end in ends:
        occupied = end > FIRST_SHARE * equations.sizes
        if occupied[structure.infected].any() and not any(_same(end, x, 1e-4) for x in states):
            guesses.append((Balance.reached_from(equations, occupied), end))
    for balance, guess in guesses:
        if not balance.occupied[structure.infected].any():
            continue
        point = balance.solve(balance.point(np.maximum(guess, 1e-30)), steps=25)
        if point is None:
            continue
        state = balance.state(point)
        infected = (state / structure.sizes(state))[structure.infected].max()
        if infected > FIRST_SHARE and not any(_same(state, other, 1e-5) for other in states):
            states.append(state)
    return sorted(states, key=lambda state: equations.outputs(state)["prevalence"])


def _same(state: np.ndarray, other: np.ndarray, tolerance: float) -> bool:
    return np.allclose(state[other > 0], other[other > 0], rtol=tolerance, atol=0)
