"""The disease-free state and R0, by the next-generation method of van den Driessche and
Watmough (2002)."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from malariafit.model.declared.system import GROWTH, System


@dataclass(frozen=True)
class NextGeneration:
    """Near the disease-free state, the infected compartments change as (F - V) x."""

    infected: tuple[sp.Symbol, ...]
    infections: sp.Matrix  # F
    transitions: sp.Matrix  # V
    r0_cycle: sp.Expr | None  # the squared spectral radius of F V^-1, where it has a formula


@cache
def disease_free(system: System) -> dict[sp.Symbol, sp.Expr]:
    """Each state's value with no infection, in terms of the parameters."""
    model = system.model
    uninfected = {x: sp.Integer(0) for x in system.states if x.name in model.declaration.infected}
    rates = {
        state: sp.cancel(system.closed(rate).xreplace(uninfected))
        for state, rate in zip(system.states, system.rates, strict=True)
    }
    for state in uninfected:
        if rates.pop(state) != 0:
            cause = f"'{state}' fills even when nobody is infected, so R0 is not defined"
            mend = "Make every flow into it depend on an infected compartment."
            raise model.document.error(("infected",), cause, mend)
    try:
        solutions = sp.solve(list(rates.values()), list(rates), dict=True) if rates else [{}]
    except NotImplementedError:
        cause = "the disease-free state has no formula"
        mend = "Simplify the births and deaths of the uninfected compartments."
        raise model.document.error(("flows",), cause, mend) from None
    # Logistic births also allow an empty population, which is not the state that is meant.
    solutions.sort(key=lambda solution: sum(value == 0 for value in solution.values()))
    if not solutions or set(solutions[0]) != set(rates):
        cause = "the model has no single disease-free state"
        mend = "Give each uninfected compartment a way out, such as death, and balance births."
        raise model.document.error(("flows",), cause, mend)
    return {x: sp.factor((uninfected | solutions[0])[x]) for x in system.states}


@cache
def next_generation(system: System, diluted: bool = False) -> NextGeneration:
    """R0 counts infections, not shares. A growing population thins the infected share but ends no
    infection, so it is left out of F and V unless `diluted`."""
    free = disease_free(system)
    names = system.model.declaration.infected
    rows = [n for n, state in enumerate(system.states) if state.name in names]
    infected = tuple(system.states[n] for n in rows)

    def linearised(rates: list[sp.Expr]) -> sp.Matrix:
        slopes = system.closed(sp.Matrix(rates)).jacobian(infected)
        return (slopes if diluted else slopes.xreplace({GROWTH: 0})).xreplace(free)

    gains = [system.total("infection", into=(state.name,)) for state in infected]
    losses = [gain - system.rates[n] for gain, n in zip(gains, rows, strict=True)]
    infections = linearised(gains).applyfunc(sp.factor)
    transitions = linearised(losses).applyfunc(sp.factor)
    try:
        matrix = transitions.T.LUsolve(infections.T).T
    except ValueError:
        cause = "an infected compartment has no way out, so R0 is infinite"
        raise system.model.document.error(("infected",), cause, "Add recovery or death.") from None
    entered = [n for n in range(len(rows)) if any(infections[n, :])]
    return NextGeneration(
        infected=infected,
        infections=infections,
        transitions=transitions,
        r0_cycle=_cycle(matrix[entered, entered]),
    )


def _cycle(matrix: sp.Matrix) -> sp.Expr | None:
    """The squared spectral radius, if the matrix K has at most two non-zero eigenvalues.

    Their sum is tr K, and the sum of their squares is tr K^2. So the larger is

        (tr K + sqrt(2 tr K^2 - (tr K)^2)) / 2.
    """
    # Exact arithmetic at an arbitrary point gives the rank that holds for all but special values.
    ordered = sorted(matrix.free_symbols, key=str)
    point = {x: sp.Rational(1, sp.prime(n + 3)) for n, x in enumerate(ordered)}
    if not matrix or (matrix.xreplace(point) ** matrix.rows).rank() > 2:
        return None
    trace = matrix.trace()
    trace_of_square = (matrix * matrix).trace()
    if trace == 0:
        return sp.factor(trace_of_square / 2)
    return ((trace + sp.sqrt(sp.factor(2 * trace_of_square - trace**2))) / 2) ** 2
