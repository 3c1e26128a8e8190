"""A model's fitted form in numbered symbols, and the printing of it as Python.

Every name from the model file is replaced by a numbered one, and every expression is printed from
SymPy's tree, so no text from the file reaches the generated source.
"""

from collections.abc import Iterable, Sequence

import sympy as sp
from sympy.printing.numpy import NumPyPrinter

from malariafit.model.declared.declaration import DeclaredModel
from malariafit.model.declared.system import DENSITY, GROWTH, fit_system

EXPOSURE = sp.Symbol("exposure")


class _Printer(NumPyPrinter):
    def _print_Rational(self, number: sp.Rational) -> str:
        return repr(float(number))

    def _print_Integer(self, number: sp.Integer) -> str:
        return repr(float(number))

    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        if power.exp.is_Integer and abs(power.exp) <= 4:
            product = "*".join([f"({self._print(power.base)})"] * abs(int(power.exp)))
            return f"({product})" if power.exp > 0 else f"(1.0/({product}))"
        return super()._print_Pow(power, rational)


code = _Printer().doprint


def assign(targets: Iterable[str], expressions: Sequence[sp.Expr]) -> list[str]:
    shared, reduced = sp.cse(list(expressions), symbols=sp.numbered_symbols("t"))
    pairs = [*shared, *zip(targets, reduced, strict=True)]
    return [f"{target} = {code(expression)}" for target, expression in pairs]


def indent(lines: Iterable[str]) -> list[str]:
    return ["    " + line for line in lines]


class Numbered:
    """States are y0, y1, ...; parameters p0, ...; the shares left over in each host s0, ..."""

    def __init__(self, model: DeclaredModel):
        self.system = system = fit_system(model)
        declared = model.declaration
        infection = system.total("infection", tuple(declared.humans))
        carriers = [x for x in system.states if x.name in declared.mosquitoes and infection.has(x)]
        self.infectious = sp.Add(*carriers)
        self.infection = infection
        self.integrands = [*system.rates, system.total("case"), system.total("malaria_death")]
        used = sp.Tuple(*self.integrands, *system.outputs.values()).free_symbols
        by_name = {x.name: x for x in used - {DENSITY}}
        self.parameters = [by_name[name] for name in declared.parameters if name in by_name]
        self.y = sp.symbols(f"y:{len(system.states)}")
        self.p = sp.symbols(f"p:{len(self.parameters)}")
        self.s = sp.symbols(f"s:{len(system.remainders)}")
        old = (*system.states, *self.parameters, *system.remainders, DENSITY, GROWTH)
        new = (*self.y, *self.p, *self.s, *sp.symbols("density growth"))
        self.renaming = dict(zip(old, new, strict=True))
        self.constants: dict[sp.Expr, sp.Symbol] = {}

    def renamed(self, expression: sp.Expr) -> sp.Expr:
        return expression.xreplace(self.renaming)

    def exposed(self, expression: sp.Expr) -> sp.Expr:
        """In terms of the exposure, infectious mosquitoes a person, in place of their density."""
        if not expression.has(DENSITY):
            return expression
        moving = (*self.system.states, *self.system.remainders, DENSITY)
        terms = sp.expand(expression).as_independent(DENSITY, as_Add=True)
        swapped = sp.factor(terms[1]).xreplace({DENSITY: EXPOSURE / self.infectious})
        return terms[0] + sp.collect(swapped, moving)

    def hoisted(self, expression: sp.Expr) -> sp.Expr:
        """A sum of constants times terms that move, so that a step multiplies no parameters."""
        groups: dict[sp.Expr, sp.Expr] = {}
        for term in sp.Add.make_args(sp.expand(self.renamed(expression))):
            fixed, moving = term.as_independent(*self.y, *self.s, EXPOSURE, as_Add=False)
            groups[moving] = groups.get(moving, 0) + fixed
        total = sp.Integer(0)
        for moving, fixed in groups.items():
            fixed = sp.factor(fixed)
            sign = -1 if fixed.could_extract_minus_sign() else 1
            if not fixed.is_number:
                fresh = sp.Symbol(f"c{len(self.constants)}")
                fixed = sign * self.constants.setdefault(sign * fixed, fresh)
            total += fixed * moving
        return total
