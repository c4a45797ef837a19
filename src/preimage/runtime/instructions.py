"""The machine instructions that Numba does not expose.

The vector operations are portable LLVM, which maps them to whatever vector units the host has.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.types import Type
from numba.core.typing import Signature
from numba.extending import intrinsic

LANES = 16
SQUARE = 8

Values: TypeAlias = Sequence[ir.Value]
Lowering: TypeAlias = tuple[Signature, Callable[[BaseContext, ir.IRBuilder, Signature, Values], ir.Value]]


def _lowest_bit(typing_context: object, word: Type) -> Lowering:
    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 1))

    return types.uint64(types.uint64), generate


def _prefetch(typing_context: object, array: Type, index: Type) -> Lowering:
    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        flag = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
        call = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(call, [address, flag(0), flag(3), flag(1)])  # read, keep in every cache, data
        return context.get_dummy_value()

    return types.void(array, types.uint64), generate


def _vector_at(
    context: BaseContext, builder: ir.IRBuilder, kind: Type, array: ir.Value, index: ir.Value, lanes: int
) -> ir.Value:
    data = context.make_array(kind)(context, builder, array).data
    vector = ir.VectorType(ir.IntType(kind.dtype.bitwidth), lanes)
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _transpose(
    typing_context: object, source: Type, rows: Type, left: Type, target: Type, columns: Type, top: Type
) -> Lowering:
    """Set `target[columns[j] + top + i] = source[rows[i] + left + j]` for i and j below `SQUARE`."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        def line(side: int, number: int) -> ir.Value:
            starts = context.make_array(signature.args[side + 1])(context, builder, arguments[side + 1]).data
            start = builder.load(builder.gep(starts, [ir.IntType(64)(number)]))
            index = builder.add(start, arguments[side + 2])
            return _vector_at(context, builder, signature.args[side], arguments[side], index, SQUARE)

        lines = [builder.load(line(0, i), align=4) for i in range(SQUARE)]
        places = [line(3, j) for j in range(SQUARE)]
        order = ir.VectorType(ir.IntType(32), SQUARE)
        for bit in (1, 2, 4):  # exchange this bit between the number of a line and the place in it
            low = order([i - bit + SQUARE if i & bit else i for i in range(SQUARE)])
            high = order([i + SQUARE if i & bit else i + bit for i in range(SQUARE)])
            lines = [
                builder.shuffle_vector(lines[i & ~bit], lines[i | bit], high if i & bit else low) for i in range(SQUARE)
            ]
        for vector, place in zip(lines, places, strict=True):
            builder.store(vector, place, align=4)
        return context.get_dummy_value()

    return types.void(source, rows, types.uint64, target, columns, types.uint64), generate


def _add_scaled(typing_context: object, sums: Type, to: Type, values: Type, at: Type, weight: Type) -> Lowering:
    """Do `sums[to : to + LANES] += values[at : at + LANES] * weight`, from 32 bits into 32 or 64."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        total = _vector_at(context, builder, signature.args[0], arguments[0], arguments[1], LANES)
        term = _vector_at(context, builder, signature.args[2], arguments[2], arguments[3], LANES)
        narrow, wide = (ir.VectorType(ir.IntType(bits), LANES) for bits in (32, signature.args[0].dtype.bitwidth))
        factor = builder.insert_element(narrow(None), arguments[4], ir.IntType(32)(0))
        factor = builder.zext(builder.shuffle_vector(factor, factor, narrow([0] * LANES)), wide)
        product = builder.mul(builder.zext(builder.load(term, align=4), wide), factor)
        builder.store(builder.add(builder.load(total, align=4), product), total, align=4)
        return context.get_dummy_value()

    return types.void(sums, types.uint64, values, types.uint64, types.uint32), generate


add_scaled = intrinsic(_add_scaled)
transpose = intrinsic(_transpose)
lowest_bit = intrinsic(_lowest_bit)
prefetch = intrinsic(_prefetch)
