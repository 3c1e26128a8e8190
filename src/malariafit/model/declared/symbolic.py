"""A model's fitted form in numbered symbols, and the printing of it as Python.

Every name from the model file is replaced by a numbered one, and every expression is printed from
SymPy's tree, so no text from the file reaches the generated source.
"""

from collections.abc import Iterable, Sequence

import sympy as sp
from sympy.printing.numpy import NumPyPrinter

from malariafit.model.declared.forms import integrands
from malariafit.model.declared.system import DENSITY, GROWTH, System, symbol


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
    """Lines that give each target its expression, computing shared parts once."""
    shared, reduced = sp.cse(list(expressions), symbols=sp.numbered_symbols("t"))
    pairs = [*shared, *zip(targets, reduced, strict=True)]
    return [f"{target} = {code(expression)}" for target, expression in pairs]


def indent(lines: Iterable[str]) -> list[str]:
    """Lines of source, one level further in."""
    return ["    " + line for line in lines]


class Numbering:
    """A safe name for each symbol of a system: p0, p1, ... for the parameters that it uses, y0, ...
    for its states, and s0, ... for what is left over in each host."""

    def __init__(self, system: System):
        self.system = system
        used = sp.Tuple(*integrands(system), *system.outputs.values()).free_symbols - {DENSITY}
        self.parameters = [name for name in system.model.parameters if symbol(name) in used]
        self.y = sp.symbols(f"y:{len(system.states)}")
        self.p = sp.symbols(f"p:{len(self.parameters)}")
        s = sp.symbols(f"s:{len(system.remainders)}")
        old = (*system.states, *map(symbol, self.parameters), *system.remainders, DENSITY, GROWTH)
        new = (*self.y, *self.p, *s, *sp.symbols("density growth"))
        self._renaming = dict(zip(old, new, strict=True))

    def renamed(self, expression: sp.Expr) -> sp.Expr:
        """An expression in the safe names."""
        return sp.S(expression).xreplace(self._renaming)

    def formula(
        self, name: str, expressions: Iterable[sp.Expr], inputs: Sequence[sp.Symbol] = ()
    ) -> list[str]:
        """The source of a NumPy function that returns a list. It takes the parameters `p`, and as
        far as it needs them `growth`, `density`, the states `y` and the values `x` of `inputs`."""
        x = dict(zip(inputs, sp.symbols(f"x:{len(inputs)}"), strict=True))
        closed = [self.renamed(self.system.closed(sp.S(e).xreplace(x))) for e in expressions]
        targets = [f"out{n}" for n in range(len(closed))]
        used = sp.Tuple(*closed).free_symbols
        body = []
        for array, symbols in {"p": self.p, "y": self.y, "x": x.values()}.items():
            body += [f"{item} = {array}[{n}]" for n, item in enumerate(symbols) if item in used]
        body += [*assign(targets, closed), f"return [{', '.join(targets)}]"]
        return [f"def {name}(p, growth=0.0, density=None, y=None, x=None):", *indent(body)]
