"""The machine instructions that Numba does not expose.

The vector operations are portable LLVM, which maps them to whatever vector units the host has. They take
arrays of 16-bit or 32-bit words. A *tile* is such an array, whose rows are vectors.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.types import Type
from numba.core.typing import Signature
from numba.extending import intrinsic

# A vector is two halves. Shuffles that stay within a half are the quick ones.
HALF_BYTES = 16

_INDEX = ir.IntType(64)
_TRANSFER = "values starts left tile top ledger entry"  # the arguments of `gather` and `scatter`

Values: TypeAlias = Sequence[ir.Value]
Lowering: TypeAlias = tuple[Signature, Callable[[BaseContext, ir.IRBuilder, Signature, Values], ir.Value]]


def _lowest_bit(typing_context: object, word: Type) -> Lowering:
    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 1))

    return types.uint64(types.uint64), generate


def _bit_count(typing_context: object, word: Type) -> Lowering:
    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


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


def _zeroed(typing_context: object, array: Type) -> Lowering:
    """Fill a contiguous array with zeros, and return it. `np.zeros` takes several times as long to compile."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        parts = context.make_array(array)(context, builder, arguments[0])
        cgutils.memset(builder, parts.data, builder.mul(parts.itemsize, parts.nitems), 0)
        context.nrt.incref(builder, array, arguments[0])
        return arguments[0]

    return array(array), generate


def _call_native(typing_context: object, address: Type, first: Type, second: Type, written: Type) -> Lowering:
    """Run the `Native` code at an address on three contiguous arrays."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        arrays = zip(signature.args[1:], arguments[1:], strict=True)
        starts = [
            builder.ptrtoint(context.make_array(kind)(context, builder, own).data, _INDEX) for kind, own in arrays
        ]
        builder.call(builder.inttoptr(arguments[0], ir.FunctionType(ir.VoidType(), [_INDEX] * 3).as_pointer()), starts)
        return context.get_dummy_value()

    return types.void(types.int64, first, second, written), generate


class _Vectors:
    """Writes the LLVM code of one intrinsic.

    `names` are the names of the intrinsic's arguments. The dtype of the argument "tile" sets the size of a word.
    """

    def __init__(
        self, context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values, names: str
    ):
        self._context = context
        self.builder = builder
        self._types = dict(zip(names.split(), signature.args, strict=True))
        self.arguments = dict(zip(names.split(), arguments, strict=True))
        self.bits = self._types["tile"].dtype.bitwidth
        self.half = 8 * HALF_BYTES // self.bits
        self.lanes = 2 * self.half

    def _data(self, array: str) -> ir.Value:
        return self._context.make_array(self._types[array])(self._context, self.builder, self.arguments[array]).data

    def vector_of(self, array: str) -> ir.VectorType:
        return ir.VectorType(ir.IntType(self._types[array].dtype.bitwidth), self.lanes)

    def row(self, array: str, number: str, *, after: int = 0, as_type: ir.VectorType | None = None) -> ir.Value:
        """Point at the row `after` rows past the row that the argument `number` names."""
        index = self.builder.mul(self.builder.add(self.arguments[number], _INDEX(after)), _INDEX(self.lanes))
        vector = as_type or self.vector_of(array)
        return self.builder.bitcast(self.builder.gep(self._data(array), [index]), vector.as_pointer())

    def halves(self) -> Iterator[ir.Value]:
        """Point at half a vector for each lane, at `values[starts[lane] + left]`."""
        column = self.builder.gep(self._data("values"), [self.arguments["left"]])
        half = ir.VectorType(ir.IntType(self.bits), self.half).as_pointer()
        for lane in range(self.lanes):
            start = self.builder.load(self.builder.gep(self._data("starts"), [_INDEX(lane)]))
            yield self.builder.bitcast(self.builder.gep(column, [start]), half)

    def widened(self, number: str) -> ir.Value:
        """Load a row of the tile, in words as wide as the words of the sums."""
        return self.builder.zext(self.load(self.row("tile", number)), self.vector_of("sums"))

    def load(self, pointer: ir.Value) -> ir.Value:
        return self.builder.load(pointer, align=2)

    def store(self, vector: ir.Value, pointer: ir.Value) -> None:
        self.builder.store(vector, pointer, align=2)

    def shuffle(self, first: ir.Value, second: ir.Value, order: Sequence[int]) -> ir.Value:
        return self.builder.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), len(order))(list(order)))

    def transposed(self, lines: list[ir.Value]) -> list[ir.Value]:
        """Transpose two square matrices, the lines' first halves and their second halves, by perfect shuffles."""
        quarter = self.half // 2
        low = [at + i + other for at in (0, self.half) for i in range(quarter) for other in (0, self.lanes)]
        orders = low, [position + quarter for position in low]
        for _ in range(quarter.bit_length()):
            lines = [self.shuffle(lines[i], lines[i + quarter], order) for i in range(quarter) for order in orders]
        return lines

    def enter(self, lines: list[ir.Value]) -> None:
        """Add the lines to the checksums: words in even lanes to row `entry` of the ledger, the rest to the next row.

        The words of the ledger are twice as wide as the words of the lines.
        """
        builder = self.builder
        double = ir.VectorType(ir.IntType(2 * self.bits), self.half)
        pairs = [builder.bitcast(line, double) for line in lines]
        bits = double([self.bits] * self.half)
        odd = reduce(builder.add, [builder.lshr(pair, bits) for pair in pairs])
        even = builder.sub(reduce(builder.add, pairs), builder.shl(odd, bits))
        for after, total in enumerate((even, odd)):
            row = self.row("ledger", "entry", after=after, as_type=double)
            self.store(builder.add(self.load(row), total), row)


def _gather(
    typing_context: object, values: Type, starts: Type, left: Type, tile: Type, top: Type, ledger: Type, entry: Type
) -> Lowering:
    """Set lane i of row `top + j` of the tile to `values[starts[i] + left + j]`, for j below half the number of lanes.

    The words are also added to the `ledger` of checksums.
    """

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        code = _Vectors(context, builder, signature, arguments, _TRANSFER)
        halves = list(map(code.load, code.halves()))
        lines = [code.shuffle(halves[i], halves[i + code.half], range(code.lanes)) for i in range(code.half)]
        code.enter(lines)
        for after, line in enumerate(code.transposed(lines)):
            code.store(line, code.row("tile", "top", after=after))
        return context.get_dummy_value()

    return types.void(values, starts, types.uint64, tile, types.uint64, ledger, types.uint64), generate


def _scatter(
    typing_context: object, values: Type, starts: Type, left: Type, tile: Type, top: Type, ledger: Type, entry: Type
) -> Lowering:
    """The reverse of `gather`."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        code = _Vectors(context, builder, signature, arguments, _TRANSFER)
        lines = code.transposed([code.load(code.row("tile", "top", after=after)) for after in range(code.half)])
        code.enter(lines)
        for lane, position in enumerate(code.halves()):
            side, line = divmod(lane, code.half)
            code.store(
                code.shuffle(lines[line], lines[line], range(side * code.half, (side + 1) * code.half)), position
            )
        return context.get_dummy_value()

    return types.void(values, starts, types.uint64, tile, types.uint64, ledger, types.uint64), generate


def _add_rows(typing_context: object, sums: Type, to: Type, tile: Type, first: Type, second: Type) -> Lowering:
    """Set a row of `sums`, whose words may be wider, to the sum of two rows of the tile."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        code = _Vectors(context, builder, signature, arguments, "sums to tile first second")
        code.store(builder.add(code.widened("first"), code.widened("second")), code.row("sums", "to"))
        return context.get_dummy_value()

    return types.void(sums, types.uint64, tile, types.uint64, types.uint64), generate


def _add_scaled(typing_context: object, sums: Type, to: Type, tile: Type, row: Type, weight: Type) -> Lowering:
    """Add a multiple of a row of the tile to a row of `sums`, whose words may be wider."""

    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        code = _Vectors(context, builder, signature, arguments, "sums to tile row weight")
        weight = builder.insert_element(code.vector_of("tile")(None), code.arguments["weight"], ir.IntType(32)(0))
        in_every_lane = builder.zext(code.shuffle(weight, weight, [0] * code.lanes), code.vector_of("sums"))
        total = code.row("sums", "to")
        code.store(builder.add(code.load(total), builder.mul(code.widened("row"), in_every_lane)), total)
        return context.get_dummy_value()

    return types.void(sums, types.uint64, tile, types.uint64, tile.dtype), generate


add_rows = intrinsic(_add_rows)
add_scaled = intrinsic(_add_scaled)
bit_count = intrinsic(_bit_count)
call_native = intrinsic(_call_native)
gather = intrinsic(_gather)
scatter = intrinsic(_scatter)
lowest_bit = intrinsic(_lowest_bit)
prefetch = intrinsic(_prefetch)
zeroed = intrinsic(_zeroed)
