"""A Numba type that holds one number for each of several parameter sets, as an LLVM vector.

Its arithmetic is vector instructions on any processor that has them. So the kernels read as
equations for one parameter set, and their speed does not depend on what a loop vectoriser can
prove. An array whose last axis is `ROW_BYTES` long is a list of rows. Its numbers may be of double
or of single precision, and a row then holds twice as many.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

ROW_BYTES = 128
Lanes = Any  # as an annotation: it exists only in compiled code
# Numba supplies the first argument of each such function, which a type checker cannot know.
intrinsic: Callable[[Any], Any] = extending.intrinsic
_FUSED = ("contract",)


class LanesType(types.Type):
    def __init__(self, number: Any):
        self.number = number
        self.width = 8 * ROW_BYTES // number.bitwidth
        self.double = number == types.float64
        super().__init__(f"{number}x{self.width}")

    @property
    def floats(self) -> ir.VectorType:
        """Its type in LLVM."""
        return ir.VectorType(ir.DoubleType() if self.double else ir.FloatType(), self.width)


@register_model(LanesType)
class LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType):
        super().__init__(manager, kind, kind.floats)


class _Emitter:
    """Writes the instructions for one precision."""

    def __init__(self, builder: Any, kind: LanesType):
        self.builder, self.kind = builder, kind
        self.floats = kind.floats
        self.integers = ir.VectorType(ir.IntType(kind.number.bitwidth), kind.width)
        self.limits = np.finfo(str(kind.number))
        self.mantissa_bits = self.constant(self.limits.nmant)
        # Adding this leaves a number's nearest integer in its lowest bits.
        self.rounder = self.constant(1.5 * 2**self.limits.nmant)

    def constant(self, number: float) -> Any:
        kind = self.integers if isinstance(number, int) else self.floats
        return ir.Constant(kind, [number] * self.kind.width)

    def broadcast(self, number: Any) -> Any:
        first = self.builder.insert_element(self.constant(0.0), number, cgutils.int32_t(0))
        zeros = ir.Constant(ir.VectorType(cgutils.int32_t, self.kind.width), None)
        return self.builder.shuffle_vector(first, first, zeros)

    def bits(self, value: Any) -> Any:
        return self.builder.bitcast(value, self.integers)

    def at_least(self, value: Any, bound: Any) -> Any:
        return self.builder.select(self.builder.fcmp_ordered("<", value, bound), bound, value)

    def at_most(self, value: Any, bound: Any) -> Any:
        return self.builder.select(self.builder.fcmp_ordered(">", value, bound), bound, value)

    def polynomial(self, x: Any, coefficients: Sequence[float]) -> Any:
        """By Horner's rule. The constant term is first."""
        total = self.constant(coefficients[-1])
        for coefficient in coefficients[-2::-1]:
            product = self.builder.fmul(total, x, flags=_FUSED)
            total = self.builder.fadd(product, self.constant(coefficient), flags=_FUSED)
        return total

    def log2(self, value: Any) -> Any:
        """With the value as 2^n m, and m near 1, log m = 2 artanh(s) for s = (m - 1) / (m + 1)."""
        b = self.builder
        one = self.constant(1.0)
        bits = self.bits(self.at_least(value, self.constant(1e-30)))
        n = b.ashr(b.sub(bits, self.bits(self.constant(math.sqrt(0.5)))), self.mantissa_bits)
        m = b.bitcast(b.sub(bits, b.shl(n, self.mantissa_bits)), self.floats)
        s = b.fdiv(b.fsub(m, one), b.fadd(m, one))
        powers = range(1, 10 if self.kind.double else 6, 2)
        series = self.polynomial(b.fmul(s, s), [2 / k / math.log(2) for k in powers])
        n_as_float = b.fsub(b.bitcast(b.add(n, self.bits(self.rounder)), self.floats), self.rounder)
        return b.fadd(n_as_float, b.fmul(s, series, flags=_FUSED), flags=_FUSED)

    def exp2(self, value: Any) -> Any:
        """By Taylor's series about the nearest integer, which is then added to the exponent."""
        b = self.builder
        limit = self.limits.maxexp / 2
        x = self.at_most(self.at_least(value, self.constant(-limit)), self.constant(limit))
        rounded = b.fadd(x, self.rounder)
        terms = [math.log(2) ** k / math.factorial(k) for k in range(9 if self.kind.double else 6)]
        series = self.polynomial(b.fsub(x, b.fsub(rounded, self.rounder)), terms)
        exponent = b.shl(self.bits(rounded), self.mantissa_bits)
        return b.bitcast(b.add(self.bits(series), exponent), self.floats)


def _lowered(build: Callable[..., Any]) -> Callable[..., Any]:
    """`build` takes an emitter and the arguments, with any plain number copied to every lane."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = signature.return_type
        emitter = _Emitter(builder, lanes)
        vectors = []
        for value, kind in zip(arguments, signature.args, strict=True):
            if kind != lanes:
                value = emitter.broadcast(context.cast(builder, value, kind, lanes.number))
            vectors.append(value)
        return build(emitter, *vectors)

    return lower


def _define(function: Callable[..., Any], instruction: str) -> None:
    """Give an arithmetic operator its LLVM instruction, where either side is lanes."""

    def result(a: Any, b: Any) -> Any:
        return next((kind for kind in (a, b) if isinstance(kind, LanesType)), None)

    type_callable(function)(lambda _: result)
    lower = _lowered(lambda emit, a, b: getattr(emit.builder, instruction)(a, b, flags=_FUSED))
    for pair in (LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType):
        lower_builtin(function, *pair)(lower)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """That of a row, for a call whose first two arguments are an array and the row's number."""
    array_type, row_type = signature.args[:2]
    array, row = arguments[:2]
    data = context.make_array(array_type)(context, builder, array).data
    row = context.cast(builder, row, row_type, types.intp)
    return builder.gep(
        builder.bitcast(data, LanesType(array_type.dtype).floats.as_pointer()), [row]
    )


@intrinsic
def get(_: Any, array: Any, row: Any) -> Any:
    """A row of a C-ordered array. Its bounds are not checked."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return LanesType(array.dtype)(array, row), lower


@intrinsic
def put(_: Any, array: Any, row: Any, value: Any) -> Any:
    """Write a row. Its bounds are not checked."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        *_, lanes = arguments
        builder.store(lanes, _address(context, builder, signature, arguments), align=4)

    return types.none(array, row, LanesType(array.dtype)), lower


@intrinsic
def zeros(_: Any, array: Any) -> Any:
    """A row of them, in an array's precision."""
    lanes = LanesType(array.dtype)
    return lanes(array), lambda *_: ir.Constant(lanes.floats, None)


@intrinsic
def at_least(_: Any, value: Any, bound: Any) -> Any:
    """The larger, lane by lane. A NaN value stays NaN."""
    return value(value, bound), _lowered(_Emitter.at_least)


@intrinsic
def at_most(_: Any, value: Any, bound: Any) -> Any:
    """The smaller, lane by lane. A NaN value stays NaN."""
    return value(value, bound), _lowered(_Emitter.at_most)


@intrinsic
def log2(_: Any, value: Any) -> Any:
    """Of max(value, 1e-30): to 1e-9, or to 2e-6 in single precision."""
    return value(value), _lowered(_Emitter.log2)


@intrinsic
def exp2(_: Any, value: Any) -> Any:
    """Held far from overflow: to 1e-9, or to 4e-6 in single precision."""
    return value(value), _lowered(_Emitter.exp2)
