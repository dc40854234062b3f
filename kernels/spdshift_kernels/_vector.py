"""A 64-byte vector of floats as a Numba type: 16 in single precision, 8 in double.

Loops written with it are vector code by construction, with no remainder loop and no alias check,
and sum in a fixed order. LLVM splits the vectors on processors with narrower registers.
Arithmetic operators work lane by lane, and a scalar operand stands for a vector full of it.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

Vector: TypeAlias = Any  # exists in compiled code only
Singles = NDArray[np.float32]
Doubles = NDArray[np.float64]
Indices = NDArray[np.intp]

BYTES = 64
SINGLES = BYTES // 4
DOUBLES = BYTES // 8

_FUSE = ("contract",)
_INT32 = ir.IntType(32)


def padded(length: int, lanes: int) -> int:
    """`length` rounded up to whole vectors."""
    return -(-length // lanes) * lanes


def aligned(shape: tuple[int, ...], dtype: type[np.floating[Any]]) -> NDArray[Any]:
    """An empty array that starts on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.empty(size + BYTES, np.uint8)
    start = -raw.__array_interface__["data"][0] % BYTES
    return raw[start : start + size].view(dtype).reshape(shape)


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.lanes = 8 * BYTES // dtype.bitwidth
        super().__init__(f"Vector({dtype})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        lane = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(lane, kind.lanes))


def _intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Numba's `intrinsic`, with a type. Callers leave out the definition's first argument."""
    function: Callable[..., Any] = intrinsic(definition)
    return function


def _pick(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INT32, len(lanes))(lanes))


def _as_vectors(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments, with every scalar spread over a vector of the result's type."""
    result = signature.return_type
    vectors = []
    for value, kind in zip(values, signature.args, strict=True):
        if kind != result:
            lane = context.cast(builder, value, kind, result.dtype)
            one = builder.insert_element(context.get_value_type(result)(None), lane, _INT32(0))
            value = _pick(builder, one, one, [0] * result.lanes)
        vectors.append(value)
    return vectors


def _define_operator(function: Any, instruction: str) -> None:
    def result(left: Any, right: Any) -> Any:
        return next((kind for kind in (left, right) if isinstance(kind, _VectorType)), None)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = _as_vectors(context, builder, signature, values)
        return getattr(builder, instruction)(*operands, flags=_FUSE)

    type_callable(function)(lambda _: result)
    lower_builtin(function, _VectorType, _VectorType)(generate)
    lower_builtin(function, _VectorType, types.Number)(generate)
    lower_builtin(function, types.Number, _VectorType)(generate)


_define_operator(operator.add, "fadd")
_define_operator(operator.iadd, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, index_kind = signature.args[:2]
    array = context.make_array(kind)(context, builder, values[0])
    several = isinstance(index_kind, types.BaseTuple)
    index = cgutils.unpack_tuple(builder, values[1]) if several else [values[1]]
    pointer = cgutils.get_item_pointer(context, builder, kind, array, index)
    return builder.bitcast(pointer, context.get_value_type(_VectorType(kind.dtype)).as_pointer())


@_intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The vector that starts at `array[index]`. The last axis must be contiguous and padded."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        return builder.load(_address(context, builder, signature, values), align=4, typ=vector)

    return _VectorType(array.dtype)(array, index), generate


@_intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector to `array`, starting at `index`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values), align=4)
        return context.get_dummy_value()

    return types.none(array, index, _VectorType(array.dtype)), generate


@_intrinsic
def zeros(_: Any, array: Any) -> Any:
    """A vector of zeros in the precision of `array`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.get_value_type(signature.return_type)(None)

    return _VectorType(array.dtype)(array), generate


@_intrinsic
def by_sign(_: Any, test: Any, negative: Any, otherwise: Any) -> Any:
    """`negative` in the lanes where `test` is below zero, `otherwise` in the rest."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        test, *choices = _as_vectors(context, builder, signature, values)
        return builder.select(builder.fcmp_ordered("<", test, test.type(None)), *choices)

    return test(test, negative, otherwise), generate


@_intrinsic
def clip(_: Any, vector: Any, low: Any, high: Any) -> Any:
    """Every lane brought within `low` and `high`. NaN stays NaN."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        x, low, high = _as_vectors(context, builder, signature, values)
        x = builder.select(builder.fcmp_ordered(">", low, x), low, x)
        return builder.select(builder.fcmp_ordered("<", high, x), high, x)

    return vector(vector, low, high), generate


@_intrinsic
def exp(_: Any, vector: Any) -> Any:
    """e^x to within a few roundings, for |x| < 87 in single and 708 in double precision.

    Numba would call the scalar `exp` lane by lane. Here e^x = 2^n · e^r with |r| ≤ ln(2)/2.
    """
    bits = vector.dtype.bitwidth
    mantissa, bias, degree = (23, 127, 6) if bits == 32 else (52, 1023, 12)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (x,) = values
        integers = ir.VectorType(ir.IntType(bits), vector.lanes)

        def full(value: float) -> Any:
            return x.type([value] * vector.lanes)

        def multiply_add(a: Any, b: Any, c: Any) -> Any:
            return builder.fadd(builder.fmul(a, b, flags=_FUSE), c, flags=_FUSE)

        # Adding this rounds to an integer, and leaves n + bias in the lowest bits.
        rounder = full(1.5 * 2.0**mantissa + bias)
        rounded = multiply_add(x, full(1 / math.log(2)), rounder)
        rest = multiply_add(builder.fsub(rounded, rounder), full(-math.log(2)), x)
        series = full(1 / math.factorial(degree))
        for power in reversed(range(degree)):
            series = multiply_add(series, rest, full(1 / math.factorial(power)))
        scale = builder.shl(builder.bitcast(rounded, integers), integers([mantissa] * vector.lanes))
        return builder.fmul(series, builder.bitcast(scale, x.type), flags=_FUSE)

    return vector(vector), generate


@_intrinsic
def totals(_: Any, vectors: Any) -> Any:
    """For a tuple of 1, 2 or 4 vectors, the sum of each one's lanes, in double precision."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = cgutils.unpack_tuple(builder, values[0])
        run = vectors.dtype.lanes  # adjacent lanes that still belong to one sum
        while run > 1:
            run //= 2
            # Two vectors share each addition for as long as there are two.
            pairs = list(zip(parts[::2], parts[1::2], strict=False)) or [(parts[0], parts[0])]
            width = parts[0].type.count * min(len(parts), 2)
            lower = [lane for lane in range(width) if lane // run % 2 == 0]
            upper = [lane + run for lane in lower]
            parts = [
                builder.fadd(_pick(builder, a, b, lower), _pick(builder, a, b, upper))
                for a, b in pairs
            ]
        sums = [builder.extract_element(parts[0], _INT32(lane)) for lane in range(len(vectors))]
        doubles = [context.cast(builder, x, vectors.dtype.dtype, types.float64) for x in sums]
        return context.make_tuple(builder, signature.return_type, doubles)

    return types.UniTuple(types.float64, len(vectors))(vectors), generate
