"""Arithmetic in a model file: parsed against a whitelist and interpreted, never executed."""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

FUNCTIONS = ("exp", "log", "sqrt")
MAX_LENGTH = 2000
MAX_POWER = 12
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_TYPESET = str.maketrans({"^": "**", "−": "-", "–": "-", "×": "*", "·": "*", "\n": " "})
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


@dataclass(frozen=True)
class Expression:
    text: str
    tree: ast.expr
    # The tree holds `_0`, `_1`, ... in place of these, so that `lambda` can be a parameter.
    words: tuple[str, ...]

    @property
    def names(self) -> list[str]:
        """The words in it that are not functions."""
        return [word for word in self.words if word not in FUNCTIONS]

    def evaluate(
        self, values: Mapping[str, Any], library: Any, number: Callable[[str], Any] = float
    ) -> Any:
        """The value, given each name's. `library` is NumPy or SymPy, for the functions."""

        def visit(node: Any) -> Any:
            if isinstance(node, ast.Constant):
                return number(repr(node.value))
            if isinstance(node, ast.Name):
                return values[self._word(node)]
            if isinstance(node, ast.Call):
                return getattr(library, self._word(node.func))(visit(node.args[0]))
            operands = [node.left, node.right] if isinstance(node, ast.BinOp) else [node.operand]
            return _OPERATORS[type(node.op)](*map(visit, operands))

        return visit(self.tree)

    def _word(self, node: Any) -> str:
        return self.words[int(node.id[1:])]

    def _is_arithmetic(self, node: ast.AST, in_power: bool = False) -> bool:
        match node:
            case ast.Constant(value=number) if isinstance(number, int | float):
                return abs(number) < 1e100
            case ast.Name():
                return bool(re.fullmatch(r"_\d+", node.id)) and self._word(node) not in FUNCTIONS
            case ast.Call(func=ast.Name(), args=[argument], keywords=[]):
                return self._word(node.func) in FUNCTIONS and self._is_arithmetic(argument)
            case ast.UnaryOp(op=op) if type(op) in _OPERATORS:
                return self._is_arithmetic(node.operand, in_power)
            case ast.BinOp(op=ast.Pow()):
                # Towers of powers and huge exponents would hang the algebra.
                constants = [n for n in ast.walk(node.right) if isinstance(n, ast.Constant)]
                return (
                    not in_power
                    and self._is_arithmetic(node.left, in_power=True)
                    and self._is_arithmetic(node.right, in_power=True)
                    and all(abs(float(repr(n.value))) <= MAX_POWER for n in constants)
                )
            case ast.BinOp(op=op) if type(op) in _OPERATORS:
                return all(self._is_arithmetic(part, in_power) for part in (node.left, node.right))
        return False


def parse(text: str) -> Expression:
    """Raises ValueError if `text` is anything but arithmetic."""
    words = tuple(dict.fromkeys(_NAME.findall(text)))
    masked = _NAME.sub(lambda word: f"_{words.index(word[0])}", text).translate(_TYPESET).strip()
    try:
        if len(text) <= MAX_LENGTH and "#" not in text:
            expression = Expression(text, ast.parse(masked, mode="eval").body, words)
            if expression._is_arithmetic(expression.tree):
                return expression
    except (SyntaxError, ValueError, RecursionError, MemoryError, IndexError):
        pass
    raise ValueError(f"'{text[:80]}' is not arithmetic")
