"""Equations as MathML Core. It has no line breaking, so each term is a `math` element of its
own, and the browser wraps between them."""

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from itertools import count

import sympy as sp

from malariafit.model.declared.notation import Notation, is_subtracted
from malariafit.model.declared.system import System

# About as many characters as fit across a phone.
WIDEST = 30
# Named fonts first: on Linux the generic `math` family is often an ordinary text font.
_STYLE = "margin:.2em 0;font-family:'Cambria Math','STIX Two Math','DejaVu Math TeX Gyre',math"


def _mo(text: str) -> str:
    return f'<mo form="infix">{text}</mo>'


def _bracketed(inner: str) -> str:
    tag = "<mo>" if "<mfrac>" in inner else '<mo stretchy="false">'
    return f"<mrow>{tag}(</mo>{inner}{tag})</mo></mrow>"


def _math(inner: str) -> str:
    return f'<math displaystyle="true" style="{_STYLE}"><mrow>{inner}</mrow></math>'


@dataclass(frozen=True)
class Typesetter:
    notation: Notation

    def definition(self, name: sp.Symbol, value: sp.Expr) -> str:
        """The line `name = value`."""
        return self._equation(self._mathml(name), value)

    def derivative(self, state: sp.Symbol, rate: sp.Expr, system: System) -> str:
        """With the losses that are proportional to the state gathered into one term."""
        variables = (*system.states, *system.remainders)
        terms = sp.Add.make_args(rate)
        losses = [t for t in terms if is_subtracted(t) and not (t / state).has(*variables)]
        per_head = sp.Add(*(-loss / state for loss in losses))
        gathered = sp.Mul(-1, min(per_head, sp.expand(per_head), key=sp.count_ops), state)
        d = '<mi mathvariant="normal">d</mi>'
        left = f"<mfrac><mrow>{d}{self._mathml(state)}</mrow><mrow>{d}<mi>t</mi></mrow></mfrac>"
        return self._equation(left, sp.Add(*(t for t in terms if t not in losses), gathered))

    def r0_cycle(self, formula: sp.Expr) -> list[str]:
        """The formula, followed by the factors that had to be named to make it fit."""
        taken = {text.replace("_", "") for text in self.notation.symbols.values()}
        names = (sp.Symbol(f"K_{n}") for n in count(1) if f"K{n}" not in taken)
        left = "<msub><mi>R</mi><mtext>cycle</mtext></msub>"
        pending = [(left, formula)]
        lines = []
        for left, value in pending:
            short, named = self._shortened(value, names)
            lines.append(self._equation(left, short))
            pending.extend((self._mathml(name), part) for name, part in named)
        return lines

    def _shortened(
        self, value: sp.Expr, names: Iterator[sp.Symbol]
    ) -> tuple[sp.Expr, list[tuple[sp.Symbol, sp.Expr]]]:
        named: list[tuple[sp.Symbol, sp.Expr]] = []
        while True:
            wide = [term for term in sp.Add.make_args(value) if self._width(term) > WIDEST]
            sides = [max(sp.fraction(term), key=self._width) for term in wide]
            sums = {total for side in sides for total in side.atoms(sp.Add)}
            if not sums:
                return value, named
            longest = max(sp.ordered(sums), key=self._width)
            name = next(names)
            named.append((name, longest))
            value = value.xreplace({longest: name})

    def _width(self, value: sp.Expr) -> float:
        if value.is_Symbol:
            base, subscript = self.notation.parts(value.name)
            return len(base) + 0.7 * len(subscript)
        if value.is_Mul:
            sides = sp.fraction(value)
            return max(sum(map(self._width, sp.Mul.make_args(side))) for side in sides)
        return sum(map(self._width, value.args)) + (2 * len(value.args) if value.is_Add else 0.7)

    def _equation(self, left: str, right: sp.Expr) -> str:
        first, *rest = self._terms(right)
        return "<wbr>".join(map(_math, [left + _mo("="), first, *rest]))

    def _terms(self, total: sp.Expr) -> list[str]:
        terms = []
        for n, (minus, term) in enumerate(self.notation.terms(total)):
            if n > 0:
                sign = _mo("−" if minus else "+")
            elif minus:
                sign = "<mo>−</mo>"
            else:
                sign = ""
            terms.append(sign + self._factor(term))
        return terms

    def _factor(self, value: sp.Expr) -> str:
        return _bracketed(self._mathml(value)) if value.is_Add else self._mathml(value)

    def _mathml(self, value: sp.Expr) -> str:
        if value.is_Symbol:
            base, subscript = map(escape, self.notation.parts(value.name))
            tag = "mn" if subscript.isdigit() else "mi"
            name = f"<mi>{base}</mi>"
            return f"<msub>{name}<{tag}>{subscript}</{tag}></msub>" if subscript else name
        if value.is_number and value.is_Atom and not value.is_negative:
            return f"<mn>{float(value):.8g}</mn>"
        if value.is_Add or is_subtracted(value):
            return f"<mrow>{''.join(self._terms(value))}</mrow>"
        if isinstance(value, sp.Function):
            return f"<mrow><mi>{value.func}</mi>{_bracketed(self._mathml(value.args[0]))}</mrow>"
        top, bottom = sp.fraction(value)
        if bottom != 1:
            return f"<mfrac>{self._mathml(top)}{self._mathml(bottom)}</mfrac>"
        if value.is_Pow:
            if value.exp == sp.S.Half:
                return f"<msqrt>{self._mathml(value.base)}</msqrt>"
            inner = self._mathml(value.base)
            base = inner if value.base.is_Atom else _bracketed(inner)
            return f"<msup>{base}{self._mathml(value.exp)}</msup>"
        factors = map(self._factor, sorted(value.args, key=self.notation.factor_rank))
        space = '<mspace width="0.17em"></mspace>'
        return f"<mrow>{space.join(factors)}</mrow>"
