"""LLVM vectors as values in numba, which LLVM maps to the processor at hand.

A vector is one row of a two-dimensional array of small integers. A mask is a vector that holds -1
where it is true and 0 elsewhere, so adding a mask counts down.
"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

BLOCK = 32
"""Lanes come in blocks of this many."""


class Vector(types.Type):
    """Numba's type for so many lanes of integers with so many bits."""

    def __init__(self, bits: int, lanes: int) -> None:
        self.bits, self.lanes = bits, lanes
        super().__init__(f"Vector({lanes} x int{bits})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    """Tells numba to hold such a value as one LLVM vector."""

    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.IntType(kind.bits), kind.lanes))


def _row(context: Any, builder: Any, signature: Any, arguments: Any, vector: Any) -> Any:
    """A pointer to the row that the first two arguments name."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(array.data, vector.as_pointer()), [row])


def _splat(builder: Any, value: Any, vector: Any) -> Any:
    first = builder.insert_element(vector(None), value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, vector.count)(None))


@intrinsic
def load(typing: Any, array: Any, row: Any, blocks: Any) -> Any:
    """`blocks` is a tuple with an item per block, which makes the width part of the type."""
    kind = Vector(array.dtype.bitwidth, BLOCK * len(blocks))

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        place = _row(context, builder, signature, arguments, context.get_value_type(kind))
        return builder.load(place, align=1)

    return kind(array, row, blocks), emit


@intrinsic
def store(typing: Any, array: Any, row: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        place = _row(context, builder, signature, arguments, arguments[2].type)
        builder.store(arguments[2], place, align=1)

    return types.void(array, row, vector), emit


@intrinsic
def add_where(typing: Any, array: Any, row: Any, mask: Any, amount: Any) -> Any:
    """Add to a row of wider integers, whose lanes lie as `wide_places` says. The sum wraps around.

    Each wide word of the mask holds several lanes. Shifts pick them out faster than widening would.
    """
    bits = array.dtype.bitwidth
    ratio = bits // mask.bits
    part = ir.VectorType(ir.IntType(bits), mask.lanes // ratio)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        whole = _row(
            context, builder, signature, arguments, ir.VectorType(part.element, mask.lanes)
        )
        each = _splat(builder, context.cast(builder, arguments[3], amount, array.dtype), part)
        words, first = (
            builder.bitcast(arguments[2], part),
            builder.bitcast(whole, part.as_pointer()),
        )
        for k in range(ratio):
            on_top = builder.shl(words, part([bits - mask.bits * (k + 1)] * part.count))
            added = builder.and_(builder.ashr(on_top, part([bits - 1] * part.count)), each)
            place = builder.gep(first, [cgutils.int32_t(k)])
            builder.store(builder.add(builder.load(place, align=1), added), place, align=1)

    return types.void(array, row, mask, amount), emit


def wide_places(lanes: int, ratio: int) -> Any:
    """Where `add_where` keeps each lane, in integers `ratio` times as wide as the mask's."""
    words, within = np.divmod(np.arange(lanes, dtype=np.uint32), ratio)
    return (within if sys.byteorder == "little" else ratio - 1 - within) * (lanes // ratio) + words


@intrinsic
def anywhere(typing: Any, mask: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # Folding block by block keeps LLVM from taking the vector apart into bytes.
        words = ir.VectorType(ir.IntType(64), mask.lanes * mask.bits // 64)
        folded = builder.bitcast(arguments[0], words)
        while (half := folded.type.count // 2) >= 4:
            picks = ir.VectorType(cgutils.int32_t, half)
            low, high = (picks(list(range(start, start + half))) for start in (0, half))
            folded = builder.or_(*(builder.shuffle_vector(folded, folded, p) for p in (low, high)))
        octets = builder.bitcast(folded, ir.VectorType(cgutils.int8_t, BLOCK))
        signs = builder.bitcast(
            builder.icmp_signed("<", octets, octets.type(None)), cgutils.int32_t
        )
        return builder.icmp_unsigned("!=", signs, signs.type(0))

    return types.boolean(mask), emit


def _lane_by_lane(operation: Callable[[Any, Any, Any], Any]) -> Any:
    """A function of a vector, and of another vector or one number for all lanes."""

    def function(typing: Any, first: Any, second: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            left, right = arguments
            if not isinstance(second, Vector):
                number = context.cast(builder, right, second, types.Integer(f"int{first.bits}"))
                right = _splat(builder, number, left.type)
            return builder.sext(operation(builder, left, right), left.type)

        return first(first, second), emit

    return intrinsic(function)


plus = _lane_by_lane(lambda builder, a, b: builder.add(a, b))
minus = _lane_by_lane(lambda builder, a, b: builder.sub(a, b))
both = _lane_by_lane(lambda builder, a, b: builder.and_(a, b))
differs = _lane_by_lane(lambda builder, a, b: builder.xor(a, b))
equal = _lane_by_lane(lambda builder, a, b: builder.icmp_signed("==", a, b))
most = _lane_by_lane(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), b, a))
below = _lane_by_lane(lambda builder, a, b: builder.icmp_signed("<", a, b))
