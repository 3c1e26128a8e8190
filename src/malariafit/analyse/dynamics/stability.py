"""An equilibrium and its local stability, by eigenvalues and by Routh and Hurwitz's test."""

from dataclasses import dataclass
from decimal import Decimal, localcontext
from typing import Any, Literal

import numpy as np

from malariafit.model.declared.published import Equations


@dataclass(frozen=True)
class Equilibrium:
    kind: Literal["disease_free", "endemic"]
    prevalence: float
    stable: bool
    state: dict[str, float]
    eigenvalues: tuple[tuple[float, float], ...]  # real and imaginary parts, per day; slowest first
    outputs: dict[str, float]
    characteristic_polynomial: tuple[float, ...]  # from the highest power down
    hurwitz_determinants: tuple[float, ...]
    hurwitz_positive: bool


def is_stable(eigenvalues: np.ndarray) -> bool:
    """An eigenvalue within rounding of zero, as at R0 = 1, does not count as negative."""
    return bool(eigenvalues.real.max() < -1e-14 * abs(eigenvalues).max())


def describe(equations: Equations, state: np.ndarray) -> Equilibrium:
    """An equilibrium's outputs and local stability, from its full state."""
    jacobian = equations.jacobian(state)
    eigenvalues = np.sort_complex(np.linalg.eigvals(jacobian))[::-1]
    polynomial, determinants = routh_hurwitz(jacobian)
    outputs = {name: float(value) for name, value in equations.outputs(state).items()}
    return Equilibrium(
        kind="endemic" if state[equations.structure.infected].any() else "disease_free",
        prevalence=outputs["prevalence"],
        stable=is_stable(eigenvalues),
        state=dict(zip(equations.structure.names, state.tolist(), strict=True)),
        eigenvalues=tuple((value.real, value.imag) for value in eigenvalues.tolist()),
        outputs=outputs,
        characteristic_polynomial=tuple(map(float, polynomial)),
        hurwitz_determinants=tuple(map(float, determinants)),
        hurwitz_positive=all(determinant > 0 for determinant in determinants),
    )


def routh_hurwitz(jacobian: np.ndarray) -> tuple[list[Decimal], list[Decimal]]:
    """The characteristic polynomial (by Faddeev and LeVerrier) and its Hurwitz determinants.

    From c_0 = 1 and M_0 = 0,    M_k = J (M_{k-1} + c_{k-1} I)    and    c_k = -tr(M_k) / k.

    No eigenvalue is used, so this is a second opinion. Both steps cancel heavily, hence the digits.
    """
    size = len(jacobian)
    with localcontext(prec=60 + 10 * size):
        matrix = np.array([[Decimal(cell) for cell in row] for row in jacobian.tolist()])
        polynomial = [Decimal(1)]
        product = matrix * 0
        for power in range(1, size + 1):
            product = matrix @ (product + np.eye(size, dtype=object) * polynomial[-1])
            polynomial.append(-np.trace(product) / power)
        padded = dict(enumerate(polynomial))
        hurwitz = np.array(
            [[padded.get(2 * j - i + 1, Decimal(0)) for j in range(size)] for i in range(size)]
        )
        return polynomial, [_determinant(hurwitz[:n, :n].copy()) for n in range(1, size + 1)]


def _determinant(matrix: Any) -> Decimal:
    result = Decimal(1)
    for n in range(len(matrix)):
        pivot = n + abs(matrix[n:, n]).argmax()
        if matrix[pivot, n] == 0:
            return Decimal(0)
        if pivot != n:
            matrix[[n, pivot]] = matrix[[pivot, n]]
            result = -result
        result *= matrix[n, n]
        matrix[n + 1 :, n:] -= np.outer(matrix[n + 1 :, n] / matrix[n, n], matrix[n, n:])
    return result
