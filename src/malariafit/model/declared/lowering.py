"""A generated kernel, turned from Python's syntax tree straight into LLVM instructions.

Numba's own analysis of a long function takes several times as long as LLVM then needs to compile
it. The kernels are plain arithmetic on one array, which needs no such analysis. Numba still does
the rest: it optimises for this processor, and keeps the machine code.
"""

import ast
import inspect
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

REAL, WHOLE = ir.DoubleType(), ir.IntType(64)
# Each operator's instruction for real numbers. Without its f, it is that for whole numbers.
_ARITHMETIC = {ast.Add: "fadd", ast.Sub: "fsub", ast.Mult: "fmul"}
_COMPARISONS = {ast.Lt: "<", ast.Gt: ">"}
_FUNCTIONS = {"abs": "fabs", "exp": "exp", "log": "log", "sqrt": "sqrt"}


def lowered(function: Callable[..., None]) -> Any:
    """`function(w, *numbers)` for Numba code to call, as `f(w, numbers)`, where `w` is a pointer.

    It may hold only what `_Lowering` knows. A variable keeps the type of its first value.
    """

    def build(_: Any, builder: Any, signature: Any, values: Any) -> None:
        (definition,) = ast.parse(inspect.getsource(function)).body
        assert isinstance(definition, ast.FunctionDef)
        lowering = _Lowering(builder, values[0])
        for n, argument in enumerate(definition.args.args[1:]):
            lowering.store(ast.Name(argument.arg), builder.extract_value(values[1], n))
        lowering.run(definition.body)

    def typed(_: Any, work: Any, numbers: Any) -> Any:
        return types.void(work, numbers), build

    return intrinsic(typed)


class _Lowering:
    """Truth values are the whole numbers 0 and 1."""

    def __init__(self, builder: Any, work: Any):
        self.b, self.work = builder, work
        self.variables: dict[str, Any] = {}

    def run(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            match statement:
                case ast.Assign(targets, value):
                    result = self.value(value)
                    for target in targets:
                        self.store(target, result)
                case ast.AugAssign(target, operator, value):
                    self.store(target, self.value(ast.BinOp(target, operator, value)))
                case ast.For(target, ast.Call(ast.Name("range"), [count]), body):
                    with cgutils.for_range(self.b, self.value(count)) as loop:
                        self.store(target, loop.index)
                        self.run(body)
                case ast.If(test, body, []):
                    with self.b.if_then(self.holds(test)):
                        self.run(body)
                case _:
                    raise NotImplementedError(ast.unparse(statement))

    def place(self, target: ast.expr) -> Any:
        if isinstance(target, ast.Name):
            return self.variables[target.id]
        assert isinstance(target, ast.Subscript)
        return self.b.gep(self.work, [self.value(target.slice)], inbounds=True)

    def store(self, target: ast.expr, value: Any) -> None:
        if isinstance(target, ast.Name) and target.id not in self.variables:
            self.variables[target.id] = cgutils.alloca_once(self.b, value.type)
        self.b.store(value, self.place(target))

    def real(self, value: Any) -> Any:
        return value if value.type == REAL else self.b.sitofp(value, REAL)

    def holds(self, test: ast.expr) -> Any:
        return self.b.icmp_signed("!=", self.value(test), WHOLE(0))

    def value(self, node: ast.expr) -> Any:
        b = self.b
        match node:
            case ast.Constant(number):
                return WHOLE(number) if isinstance(number, int) else REAL(number)
            case ast.Attribute(ast.Name("numpy"), constant):
                return REAL(getattr(np, constant))
            case ast.Name() | ast.Subscript():
                return b.load(self.place(node))
            case ast.UnaryOp(ast.USub(), operand):
                return b.fneg(self.real(self.value(operand)))
            case ast.UnaryOp(ast.Not(), operand):
                return b.zext(b.not_(self.holds(operand)), WHOLE)
            case ast.BinOp(left, operator, right):
                return self.operate(operator, self.value(left), self.value(right))
            case ast.Compare(left, [operator], [right]):
                sides = (self.real(self.value(side)) for side in (left, right))
                return b.zext(b.fcmp_ordered(_COMPARISONS[type(operator)], *sides), WHOLE)
            case ast.IfExp(test, body, otherwise):
                return b.select(self.holds(test), self.value(body), self.value(otherwise))
            case ast.Call(ast.Name(name) | ast.Attribute(_, name), arguments):
                return self.call(name, *(self.real(self.value(each)) for each in arguments))
        raise NotImplementedError(ast.unparse(node))

    def operate(self, operator: ast.operator, left: Any, right: Any) -> Any:
        match operator:
            case ast.BitOr():
                return self.b.or_(left, right)
            case ast.Div():
                return self.b.fdiv(self.real(left), self.real(right))
            case ast.Pow():
                return self.builtin("pow", self.real(left), self.real(right))
        instruction = _ARITHMETIC[type(operator)]
        if left.type == right.type == WHOLE:
            return getattr(self.b, instruction.removeprefix("f"))(left, right, flags=["nsw"])
        return getattr(self.b, instruction)(self.real(left), self.real(right))

    def call(self, name: str, *arguments: Any) -> Any:
        """`max` and `min` keep a first argument that is NaN, as Python's do."""
        b, zero = self.b, REAL(0.0)
        if beyond := {"max": ">", "min": "<"}.get(name):
            return reduce(lambda x, y: b.select(b.fcmp_ordered(beyond, y, x), y, x), arguments)
        if name == "sign":
            return b.fsub(*(b.uitofp(b.fcmp_ordered(op, *arguments, zero), REAL) for op in "><"))
        return self.builtin(_FUNCTIONS[name], *arguments)

    def builtin(self, name: str, *arguments: Any) -> Any:
        kind = ir.FunctionType(REAL, [REAL] * len(arguments))
        return self.b.call(self.b.module.declare_intrinsic(f"llvm.{name}", [REAL], kind), arguments)
