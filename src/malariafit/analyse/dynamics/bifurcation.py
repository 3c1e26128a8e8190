"""What happens at R0 = 1, by the centre-manifold theorem of Castillo-Chavez and Song (2004)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from malariafit.analyse.dynamics.balance import Balance
from malariafit.analyse.dynamics.branch import Branch, follow
from malariafit.analyse.dynamics.r0 import r0_at_factors
from malariafit.analyse.dynamics.stability import is_stable
from malariafit.model.declared.published import COMPLEX_STEP, Equations

# The infected share at which the branch is picked up. An equilibrium below it is not found.
FIRST_SHARE = 1e-12

Direction = Literal["forward", "backward", "undecided"]


@dataclass(frozen=True)
class Bifurcation:
    """R0 is brought to 1 by multiplying every infection of humans by `factor`.

    Near there, prevalence p changes by a p^2 / 2 + b p log(multiplier / factor) a day.
    """

    direction: Direction
    a: float
    b: float
    factor: float
    lower_r0: float | None  # the least r0 with an endemic equilibrium, where that is below 1
    complete: bool  # whether the branch of endemic equilibria was followed to its end
    r0: tuple[float, ...]  # this and the next two run along the branch
    prevalence: tuple[float, ...]
    stable: tuple[bool, ...]


def bifurcate(equations: Equations) -> tuple[Bifurcation, Branch] | None:
    """None where no amount of transmission to humans gives a simple threshold."""
    factor = _threshold_factor(equations)
    vectors = None if factor is None else _null_vectors(equations, factor)
    if factor is None or vectors is None:
        return None
    left, right = vectors
    a, b, direction = _coefficients(equations, factor, left, right)
    branch = _endemic_branch(equations, factor, right)

    coordinates = branch.balance.occupied.sum() + 1
    points = np.reshape(branch.points, (-1, coordinates)).T
    states = branch.balance.state(points)
    factors = np.exp(points[-1])
    r0 = r0_at_factors(equations, factors)
    stable = []
    for n, state in enumerate(states.T):
        if abs(r0[n] - 1) > 1e-8 or n > len(r0) / 2:
            stable.append(is_stable(np.linalg.eigvals(equations.jacobian(state, factors[n]))))
        else:
            # So near the threshold, rounding hides the leading eigenvalue and the theorem decides.
            stable.append(a < 0)
    bifurcation = Bifurcation(
        direction=direction,
        a=a,
        b=b,
        factor=factor,
        lower_r0=min((float(r0[n]) for n in branch.folds if r0[n] < 1), default=None),
        complete=branch.complete,
        r0=tuple(r0.tolist()),
        prevalence=tuple(equations.outputs(states)["prevalence"].tolist()),
        stable=tuple(stable),
    )
    return bifurcation, branch


def _coefficients(
    equations: Equations, factor: float, left: np.ndarray, right: np.ndarray
) -> tuple[float, float, Direction]:
    """The theorem's a and b, and the direction that a gives.

    With f the rates, v and w the left and right null vectors, and p the log of the factor,

        a = sum of v_k w_i w_j d2f_k / dx_i dx_j,        b = sum of v_k w_i d2f_k / dx_i dp,

    at the disease-free state.
    """
    free = equations.disease_free
    # Along this diagonal of the complex plane the second derivative appears with no subtraction.
    reach = 1e-3 / abs(right / equations.sizes).max()
    diagonal = np.outer(right, reach * np.exp(0.25j * np.pi) * np.array([1, -1]))
    terms = left * equations.rates(free[:, None] + diagonal, factor).imag.sum(axis=1) / reach**2
    a = float(terms.sum())
    # The Jacobian is linear in the factor, so this is its slope by the factor's log.
    jacobian_slope = equations.jacobian(free, factor) - equations.jacobian(free, 0.0)
    b = float(left @ jacobian_slope @ right[equations.structure.free])
    if abs(a) <= 1e-8 * abs(terms).sum():
        return a, b, "undecided"
    return a, b, "backward" if a > 0 else "forward"


def _endemic_branch(equations: Equations, factor: float, right: np.ndarray) -> Branch:
    """The equilibria that leave the disease-free state along the right null vector."""
    infected = equations.structure.infected
    shares = right / equations.sizes
    balance = Balance.reached_from(equations, infected & (shares > 1e-13 * shares[infected].max()))
    start = equations.disease_free + FIRST_SHARE * right / shares[infected].max()
    guess = balance.point(np.maximum(start, FIRST_SHARE**2 * equations.sizes), factor)
    return follow(balance, guess, outward=np.r_[infected[balance.occupied], 0.0])


def _threshold_factor(equations: Equations) -> float | None:
    def excess(log_factor: float) -> float:
        return r0_at_factors(equations, np.exp([log_factor]))[0] - 1

    if not excess(-60) < 0 < excess(60):
        return None
    return float(np.exp(brentq(excess, -60, 60, xtol=1e-15, maxiter=300)))


def _null_vectors(equations: Equations, factor: float) -> tuple[np.ndarray, np.ndarray] | None:
    """The left one over the free states and the right one over all, in units of prevalence."""
    structure = equations.structure
    free = equations.disease_free
    jacobian = equations.jacobian(free, factor)
    ill = structure.infected[structure.free]
    left, right = np.zeros((2, len(ill)))
    block = jacobian[np.ix_(ill, ill)]
    for vector, matrix in ((left, block.T), (right, block)):
        eigenvalues, eigenvectors = np.linalg.eig(matrix)
        vector[ill] = abs(eigenvectors[:, eigenvalues.real.argmax()])
    try:
        right[~ill] = -np.linalg.solve(jacobian[np.ix_(~ill, ~ill)], jacobian[~ill] @ right)
    except np.linalg.LinAlgError:
        return None
    full = structure.embedding @ right
    rise = equations.outputs(free + 1j * COMPLEX_STEP * full)["prevalence"].imag / COMPLEX_STEP
    if not rise > 0:
        rise = (full / equations.sizes)[structure.infected].max()
    return left * rise / (left @ right), full / rise
