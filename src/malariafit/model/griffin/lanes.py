"""A Numba type that holds one number for each of several parameter sets, as an LLVM vector.

Its arithmetic is vector instructions on any processor that has them. So the kernels read as
equations for one parameter set, and their speed does not depend on what a loop vectoriser can
prove. An array whose last axis is `ROW_BYTES` long is a list of rows. Its numbers may be of double
or of single precision, and a row then holds twice as many.

Numba does not notice a change here. After one, delete the kernels' files in `__pycache__`.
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
        self.number, self.width = number, 8 * ROW_BYTES // number.bitwidth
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
        self.b, self.kind, self.floats = builder, kind, kind.floats
        self.integers = ir.VectorType(ir.IntType(kind.number.bitwidth), kind.width)
        self.limits = np.finfo(str(kind.number))
        # Adding this leaves a number's nearest integer in its lowest bits.
        self.rounder = self.all(1.5 * 2**self.limits.nmant)

    def all(self, number: float) -> Any:
        kind = self.integers if isinstance(number, int) else self.floats
        return ir.Constant(kind, [number] * self.kind.width)

    def spread(self, number: Any) -> Any:
        first = self.b.insert_element(self.all(0.0), number, cgutils.int32_t(0))
        zeros = ir.Constant(ir.VectorType(cgutils.int32_t, self.kind.width), None)
        return self.b.shuffle_vector(first, first, zeros)

    def bits(self, value: Any) -> Any:
        return self.b.bitcast(value, self.integers)

    def bounded(self, value: Any, beyond: str, bound: Any) -> Any:
        return self.b.select(self.b.fcmp_ordered(beyond, value, bound), bound, value)

    def polynomial(self, x: Any, coefficients: Sequence[float]) -> Any:
        total = self.all(coefficients[-1])
        for each in coefficients[-2::-1]:
            total = self.b.fadd(self.b.fmul(total, x, flags=_FUSED), self.all(each), flags=_FUSED)
        return total

    def log2(self, value: Any) -> Any:
        """With the value as 2^n m, and m near 1, log m = 2 artanh((m - 1) / (m + 1))."""
        b, shift, one = self.b, self.all(self.limits.nmant), self.all(1.0)
        bits = self.bits(self.bounded(value, "<", self.all(1e-30)))
        octave = b.ashr(b.sub(bits, self.bits(self.all(math.sqrt(0.5)))), shift)
        near_1 = b.bitcast(b.sub(bits, b.shl(octave, shift)), self.floats)
        s = b.fdiv(b.fsub(near_1, one), b.fadd(near_1, one))
        powers = range(1, 10 if self.kind.double else 6, 2)
        series = self.polynomial(b.fmul(s, s), [2 / k / math.log(2) for k in powers])
        whole = b.fsub(b.bitcast(b.add(octave, self.bits(self.rounder)), self.floats), self.rounder)
        return b.fadd(whole, b.fmul(s, series, flags=_FUSED), flags=_FUSED)

    def exp2(self, value: Any) -> Any:
        """By Taylor's series about the nearest integer."""
        b, reach = self.b, self.limits.maxexp / 2
        x = self.bounded(self.bounded(value, "<", self.all(-reach)), ">", self.all(reach))
        rounded = b.fadd(x, self.rounder)
        terms = [math.log(2) ** k / math.factorial(k) for k in range(9 if self.kind.double else 6)]
        series = self.polynomial(b.fsub(x, b.fsub(rounded, self.rounder)), terms)
        octaves = b.shl(self.bits(rounded), self.all(self.limits.nmant))
        return b.bitcast(b.add(self.bits(series), octaves), self.floats)


def _lowered(build: Callable[..., Any]) -> Callable[..., Any]:
    """`build` takes an emitter and the arguments, with any plain number copied to every lane."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = signature.return_type
        emitter = _Emitter(builder, lanes)
        vectors = [
            value
            if kind == lanes
            else emitter.spread(context.cast(builder, value, kind, lanes.number))
            for value, kind in zip(arguments, signature.args, strict=True)
        ]
        return build(emitter, *vectors)

    return lower


def _define(function: Callable[..., Any], instruction: str) -> None:
    def result(a: Any, b: Any) -> Any:
        return next((kind for kind in (a, b) if isinstance(kind, LanesType)), None)

    type_callable(function)(lambda _: result)
    lower = _lowered(lambda emit, a, b: getattr(emit.b, instruction)(a, b, flags=_FUSED))
    for pair in (LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType):
        lower_builtin(function, *pair)(lower)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = signature.args[0]
    data = context.make_array(array)(context, builder, arguments[0]).data
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, LanesType(array.dtype).floats.as_pointer()), [row])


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
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.none(array, row, LanesType(array.dtype)), lower


@intrinsic
def zeros(_: Any, array: Any) -> Any:
    """A row of them, in an array's precision."""
    lanes = LanesType(array.dtype)
    return lanes(array), lambda *_: ir.Constant(lanes.floats, None)


@intrinsic
def at_least(_: Any, value: Any, bound: Any) -> Any:
    """The larger, lane by lane. A NaN value stays NaN."""
    return value(value, bound), _lowered(lambda emit, x, least: emit.bounded(x, "<", least))


@intrinsic
def at_most(_: Any, value: Any, bound: Any) -> Any:
    """The smaller, lane by lane. A NaN value stays NaN."""
    return value(value, bound), _lowered(lambda emit, x, most: emit.bounded(x, ">", most))


@intrinsic
def log2(_: Any, value: Any) -> Any:
    """Of max(value, 1e-30): to 1e-9, or to 2e-6 in single precision."""
    return value(value), _lowered(_Emitter.log2)


@intrinsic
def exp2(_: Any, value: Any) -> Any:
    """Held far from overflow: to 1e-9, or to 4e-6 in single precision."""
    return value(value), _lowered(_Emitter.exp2)
