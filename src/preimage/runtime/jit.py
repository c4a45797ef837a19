"""Numba, configured in one place, and the machine instructions that it does not expose.

The vector operations are portable LLVM, which maps them to whatever vector units the host has.
"""

from __future__ import annotations

import threading
import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils, event
from numba.extending import intrinsic

from preimage.runtime.budget import Clock

LANES = 16
SQUARE = 8


class _CompileTimer(event.Listener):
    """Numba takes its compiler lock, perhaps several deep, to compile a kernel or to load one."""

    def __init__(self) -> None:
        self._starts: dict[int, list[float]] = defaultdict(list)

    def on_start(self, _: Any) -> None:
        self._starts[threading.get_ident()].append(time.monotonic())

    def on_end(self, _: Any) -> None:
        starts = self._starts[threading.get_ident()]
        if len(starts) == 1:
            Clock.compiling += time.monotonic() - starts[0]
        del starts[-1:]


event.register("numba:compiler_lock", _CompileTimer())


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, release the interpreter lock, and cache the machine code.

    Numba caches beside the source or, where that is read-only, in the user's cache folder.
    """
    try:
        return njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # no writable folder at all: compile in each process
        return njit(nogil=True, error_model="numpy")(function)


def inlined(function: Callable[..., Any]) -> Any:
    return njit(inline="always", error_model="numpy")(function)


def _lowest_bit(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 1))

    return types.uint64(types.uint64), generate


def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        flag = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
        call = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(call, [address, flag(0), flag(3), flag(1)])  # read, keep in every cache, data
        return context.get_dummy_value()

    return types.void(array, types.uint64), generate


def _vector_at(context: Any, builder: Any, kind: Any, array: Any, index: Any, lanes: int) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    vector = ir.VectorType(ir.IntType(kind.dtype.bitwidth), lanes)
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _transpose(typing_context: Any, source: Any, rows: Any, left: Any, target: Any, columns: Any, top: Any) -> Any:
    """Set `target[columns[j] + top + i] = source[rows[i] + left + j]` for i and j below `SQUARE`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def line(side: int, number: int) -> Any:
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


def _add_scaled(typing_context: Any, sums: Any, to: Any, values: Any, at: Any, weight: Any) -> Any:
    """Do `sums[to : to + LANES] += values[at : at + LANES] * weight`, from 32 bits into 64."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        total = _vector_at(context, builder, signature.args[0], arguments[0], arguments[1], LANES)
        term = _vector_at(context, builder, signature.args[2], arguments[2], arguments[3], LANES)
        narrow, wide = (ir.VectorType(ir.IntType(bits), LANES) for bits in (32, 64))
        factor = builder.insert_element(narrow(None), arguments[4], ir.IntType(32)(0))
        factor = builder.zext(builder.shuffle_vector(factor, factor, narrow([0] * LANES)), wide)
        product = builder.mul(builder.zext(builder.load(term, align=4), wide), factor)
        builder.store(builder.add(builder.load(total, align=8), product), total, align=8)
        return context.get_dummy_value()

    return types.void(sums, types.uint64, values, types.uint64, types.uint32), generate


add_scaled: Any = intrinsic(_add_scaled)
transpose: Any = intrinsic(_transpose)
lowest_bit: Any = intrinsic(_lowest_bit)
prefetch: Any = intrinsic(_prefetch)
