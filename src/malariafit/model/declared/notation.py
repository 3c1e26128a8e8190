"""The symbol that stands for each name of a model, and the order in which names are written."""

import re
from collections import Counter
from dataclasses import dataclass

import sympy as sp

from malariafit.model.declared.declaration import ModelFile
from malariafit.model.protocol import DRIVER

_SUBSCRIPTS = dict(zip("0123456789aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", strict=True))


def is_subtracted(term: sp.Expr) -> bool:
    """Whether a term of a sum is written with a minus sign."""
    coefficient, _ = term.as_coeff_Mul()
    return bool(coefficient < 0)


@dataclass(frozen=True)
class Notation:
    symbols: dict[str, str]  # in writing order: parameters, definitions, compartments
    compartments: frozenset[str]

    @classmethod
    def of(cls, model: ModelFile) -> "Notation":
        """Each parameter's declared symbol, where no other name shares it."""
        declared = model.declaration
        wanted = {name: entry.symbol or name for name, entry in declared.parameters.items()}
        wanted |= {DRIVER: wanted.get(DRIVER, "m"), "growth": "g"}
        wanted |= {name: name for name in (*declared.definitions, *declared.compartments)}
        # One symbol for two things would make an equation wrong, so both keep their names.
        uses = Counter(wanted.values())
        symbols = {name: text if uses[text] == 1 else name for name, text in wanted.items()}
        return cls(symbols, frozenset(declared.compartments))

    def parts(self, name: str) -> tuple[str, str]:
        """The base and the subscript: ρ_h and S1 have one, and human_death has none."""
        text = self.symbols.get(name, name)
        match = re.fullmatch(r"([^\W\d_])_(\w{1,3})|([^\W\d_]+)(\d+)", text)
        if not match:
            return text, ""
        base, subscript = filter(None, match.groups())
        return base, subscript

    def plain(self, name: str) -> str:
        """A name's symbol as text, with a Unicode subscript where there is one."""
        base, subscript = self.parts(name)
        if all(character in _SUBSCRIPTS for character in subscript):
            return base + "".join(_SUBSCRIPTS[character] for character in subscript)
        return f"{base}_{subscript}"

    def rank(self, expression: sp.Expr) -> list[int]:
        """Sorts numbers first, then parameters as declared, then compartments."""
        order = list(self.symbols)
        places = (order.index(x.name) for x in expression.free_symbols if x.name in order)
        return sorted(places, reverse=True)

    def factor_rank(self, factor: sp.Expr) -> tuple[bool, bool, list[int]]:
        """Within a product, brackets follow single parameters and compartments come last."""
        varies = any(x.name in self.compartments for x in factor.free_symbols)
        base, _ = factor.as_base_exp()
        # A bracket that holds compartments goes before the single ones, as in b (1 - S) I.
        goes_later = not base.is_Add if varies else base.is_Add
        return varies, goes_later, self.rank(factor)

    def terms(self, total: sp.Expr) -> list[tuple[bool, sp.Expr]]:
        """Whether each term is subtracted, and its size. Gains come first."""
        terms = sorted(sp.Add.make_args(total), key=self.rank)
        gains = [(False, term) for term in terms if not is_subtracted(term)]
        losses = [(True, -term) for term in terms if is_subtracted(term)]
        return gains + losses
