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

REAL = ir.DoubleType()
INTEGER = ir.IntType(64)
# Each operator's instruction for real numbers. Without its f, it is that for integers.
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
        work, numbers = values
        lowering = _Lowering(builder, work)
        for n, argument in enumerate(definition.args.args[1:]):
            lowering.store(ast.Name(argument.arg), builder.extract_value(numbers, n))
        lowering.run(definition.body)

    def typed(_: Any, work: Any, numbers: Any) -> Any:
        return types.void(work, numbers), build

    return intrinsic(typed)


class _Lowering:
    """Truth values are the integers 0 and 1."""

    def __init__(self, builder: Any, work: Any):
        self.builder = builder
        self.work = work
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
                    with cgutils.for_range(self.builder, self.value(count)) as loop:
                        self.store(target, loop.index)
                        self.run(body)
                case ast.If(test, body, []):
                    with self.builder.if_then(self.holds(test)):
                        self.run(body)
                case _:
                    raise NotImplementedError(ast.unparse(statement))

    def place(self, target: ast.expr) -> Any:
        if isinstance(target, ast.Name):
            return self.variables[target.id]
        assert isinstance(target, ast.Subscript)
        return self.builder.gep(self.work, [self.value(target.slice)], inbounds=True)

    def store(self, target: ast.expr, value: Any) -> None:
        if isinstance(target, ast.Name) and target.id not in self.variables:
            self.variables[target.id] = cgutils.alloca_once(self.builder, value.type)
        self.builder.store(value, self.place(target))

    def real(self, value: Any) -> Any:
        return value if value.type == REAL else self.builder.sitofp(value, REAL)

    def holds(self, test: ast.expr) -> Any:
        return self.builder.icmp_signed("!=", self.value(test), INTEGER(0))

    def value(self, node: ast.expr) -> Any:
        builder = self.builder
        match node:
            case ast.Constant(number):
                return INTEGER(number) if isinstance(number, int) else REAL(number)
            case ast.Attribute(ast.Name("numpy"), constant):
                return REAL(getattr(np, constant))
            case ast.Name() | ast.Subscript():
                return builder.load(self.place(node))
            case ast.UnaryOp(ast.USub(), operand):
                return builder.fneg(self.real(self.value(operand)))
            case ast.UnaryOp(ast.Not(), operand):
                return builder.zext(builder.not_(self.holds(operand)), INTEGER)
            case ast.BinOp(left, operator, right):
                return self.operate(operator, self.value(left), self.value(right))
            case ast.Compare(left, [operator], [right]):
                sides = (self.real(self.value(side)) for side in (left, right))
                holds = builder.fcmp_ordered(_COMPARISONS[type(operator)], *sides)
                return builder.zext(holds, INTEGER)
            case ast.IfExp(test, body, otherwise):
                return builder.select(self.holds(test), self.value(body), self.value(otherwise))
            case ast.Call(ast.Name(name) | ast.Attribute(_, name), arguments):
                return self.call(name, *(self.real(self.value(item)) for item in arguments))
        raise NotImplementedError(ast.unparse(node))

    def operate(self, operator: ast.operator, left: Any, right: Any) -> Any:
        match operator:
            case ast.BitOr():
                return self.builder.or_(left, right)
            case ast.Div():
                return self.builder.fdiv(self.real(left), self.real(right))
            case ast.Pow():
                return self.builtin("pow", self.real(left), self.real(right))
        instruction = _ARITHMETIC[type(operator)]
        if left.type == right.type == INTEGER:
            return getattr(self.builder, instruction.removeprefix("f"))(left, right, flags=["nsw"])
        return getattr(self.builder, instruction)(self.real(left), self.real(right))

    def call(self, name: str, *arguments: Any) -> Any:
        """`max` and `min` keep a first argument that is NaN, as Python's do."""
        builder = self.builder
        if name in ("max", "min"):
            beyond = ">" if name == "max" else "<"
            return reduce(
                lambda x, y: builder.select(builder.fcmp_ordered(beyond, y, x), y, x), arguments
            )
        if name == "sign":
            (number,) = arguments
            positive = builder.uitofp(builder.fcmp_ordered(">", number, REAL(0.0)), REAL)
            negative = builder.uitofp(builder.fcmp_ordered("<", number, REAL(0.0)), REAL)
            return builder.fsub(positive, negative)
        return self.builtin(_FUNCTIONS[name], *arguments)

    def builtin(self, name: str, *arguments: Any) -> Any:
        kind = ir.FunctionType(REAL, [REAL] * len(arguments))
        function = self.builder.module.declare_intrinsic(f"llvm.{name}", [REAL], kind)
        return self.builder.call(function, arguments)
