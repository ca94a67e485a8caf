"""A number type for compiled kernels that holds one value for each of several cases.

A kernel written with it reads as if it solved one case, and runs `LANES` of them in vector
registers. Numba's own vectoriser cannot do that across a sparse loop: it goes back to memory for
every entry. LLVM splits the vectors to fit whichever processor it compiles for.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from gridrisk_tasks.arrays import Floats

LANES = 16
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_CACHE_LINE_BYTES = 64


def lane_rows(rows: int) -> Floats:
    """Zeros for `load` and `store`, aligned so that no vector straddles two cache lines."""
    spare = np.zeros(rows * LANES + _CACHE_LINE_BYTES // 8)
    start = -spare.ctypes.data % _CACHE_LINE_BYTES // 8
    return spare[start : start + rows * LANES].reshape(rows, LANES)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name=f"Lanes{LANES}")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _row_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    first = builder.gep(array.data, [builder.mul(row, cgutils.intp_t(LANES))])
    return builder.bitcast(first, _VECTOR.as_pointer())


def _as_vector(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == _lanes:
        return value
    number = context.cast(builder, value, numba_type, types.float64)
    first = builder.insert_element(ir.Constant(_VECTOR, None), number, cgutils.int32_t(0))
    everywhere = ir.Constant(ir.VectorType(cgutils.int32_t, LANES), None)
    return builder.shuffle_vector(first, first, everywhere)


def _load(typing: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, arguments), align=8)

    return _lanes(array, row), generate


def _store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _row_pointer(context, builder, signature, arguments), align=8)

    return types.void(array, row, _lanes), generate


def _spread(typing: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _as_vector(context, builder, arguments[0], number)

    return _lanes(number), generate


def _binary(instruction: Callable[[Any, Any, Any], Any]) -> Any:
    def define(typing: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return instruction(
                builder,
                _as_vector(context, builder, arguments[0], left),
                _as_vector(context, builder, arguments[1], right),
            )

        return _lanes(left, right), generate

    return intrinsic(define)


def _define_operator(name: str, *operators: Callable[..., Any]) -> None:
    apply = _binary(lambda builder, a, b: getattr(builder, name)(a, b))

    def choose(left, right):  # type: ignore[no-untyped-def]  # Numba compares the two signatures.
        return (lambda left, right: apply(left, right)) if _lanes in (left, right) else None

    for each in operators:
        overload(each)(choose)


def _larger_magnitude(builder: Any, largest: Any, value: Any) -> Any:
    negated = builder.fneg(value)
    size = builder.select(builder.fcmp_ordered(">", value, negated), value, negated)
    return builder.select(builder.fcmp_ordered(">", size, largest), size, largest)


def _smaller(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), left, right)


def _excess(builder: Any, value: Any, wanted: Any) -> Any:
    is_free = builder.fcmp_unordered("uno", wanted, wanted)
    return builder.select(is_free, ir.Constant(_VECTOR, None), builder.fsub(value, wanted))


def _multiply_add(typing: Any, left: Any, right: Any, total: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        shape = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        fused = cgutils.get_or_insert_function(builder.module, shape, f"llvm.fmuladd.v{LANES}f64")
        typed = zip(arguments, signature.args, strict=True)
        return builder.call(fused, [_as_vector(context, builder, *each) for each in typed])

    return _lanes(left, right, total), generate


def _lanes_above(typing: Any, value: Any, limit: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        typed = zip(arguments, signature.args, strict=True)
        above = builder.fcmp_ordered(">", *(_as_vector(context, builder, *each) for each in typed))
        return builder.zext(builder.bitcast(above, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(value, limit), generate


def _largest(typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        shape, name = ir.FunctionType(ir.DoubleType(), [_VECTOR]), "llvm.vector.reduce.fmax"
        reduce = cgutils.get_or_insert_function(builder.module, shape, f"{name}.v{LANES}f64")
        return builder.call(reduce, arguments)

    return types.float64(_lanes), generate


def _magnitude(typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        shape = ir.FunctionType(_VECTOR, [_VECTOR])
        absolute = cgutils.get_or_insert_function(builder.module, shape, f"llvm.fabs.v{LANES}f64")
        return builder.call(absolute, arguments)

    return _lanes(_lanes), generate


load = intrinsic(_load)
"""`load(array, row)`, from an array made by `lane_rows`."""
store = intrinsic(_store)
"""`store(array, row, value)`."""
spread = intrinsic(_spread)
"""`spread(number)`: the same number in every lane."""
multiply_add = intrinsic(_multiply_add)
"""`multiply_add(left, right, total)`: left x right + total, in one step if the processor can."""
larger_magnitude = _binary(_larger_magnitude)
"""`larger_magnitude(largest, value)`: max(largest, |value|) in each lane, passing over NaN."""
smaller = _binary(_smaller)
"""`smaller(left, right)`: the lesser in each lane."""
excess = _binary(_excess)
"""`excess(value, wanted)`: value - wanted in each lane, or 0 where `wanted` is NaN."""
magnitude = intrinsic(_magnitude)
"""`magnitude(value)`: |value| in each lane."""
largest = intrinsic(_largest)
"""`largest(value)`: the largest of its lanes, passing over NaN."""
lanes_above = intrinsic(_lanes_above)
"""`lanes_above(value, limit)`: an integer with a bit set for each lane where value > limit."""

_define_operator("fadd", operator.add, operator.iadd)
_define_operator("fsub", operator.sub, operator.isub)
_define_operator("fmul", operator.mul)
_define_operator("fdiv", operator.truediv)
