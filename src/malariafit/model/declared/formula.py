"""The formula of R0, grouped as one would write it by hand."""

from functools import cache

import sympy as sp

from malariafit.model.declared.system import System
from malariafit.model.declared.threshold import next_generation


@cache
def r0_cycle_formula(system: System) -> sp.Expr | None:
    """None where the next-generation matrix is too large for its eigenvalue to have a formula."""
    formula = next_generation(system).r0_cycle
    return None if formula is None else _grouped(formula)


def _grouped(product: sp.Expr) -> sp.Expr:
    """Each long factor regrouped, and turned round to read 1 - p and not -(p - 1)."""
    sign = 1
    factors = []
    for factor in sp.Mul.make_args(product):
        base, power = factor.as_base_exp()
        if base.is_Add and power.is_Integer and base.is_polynomial():
            # Rates and shares are small, so its sign at a small value is the one that counts.
            if base.xreplace(dict.fromkeys(base.free_symbols, sp.Rational(1, 97))) < 0:
                base = -base
                sign *= (-1) ** power
            base = _shortest(base)
        factors.append(base**power)
    return sp.Mul(sign, *factors)


def _shortest(polynomial: sp.Expr) -> sp.Expr:
    """As two factored parts, with and without whichever symbol makes them shortest."""
    terms = sp.Add.make_args(polynomial)
    if len(terms) > 60:
        return polynomial
    splits = []
    for name in sorted(polynomial.free_symbols, key=str):
        holding = [term for term in terms if term.has(name)]
        if 1 < len(holding) < len(terms):
            part = sp.Add(*holding)
            splits.append((sp.factor(part), sp.factor(polynomial - part)))
    best = min(splits, key=sp.count_ops, default=None)
    return polynomial if best is None else sp.Add(*map(_grouped, best))
