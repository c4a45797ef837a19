"""A circuit on bit planes as straight machine code, whose wires stay in registers.

The code is several times quicker than a kernel's loop over the gates, whose wires go through memory. LLVM builds it
in some milliseconds, where Numba would take tenths of a second. Kernels run it with `call_native`.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

from llvmlite import binding, ir
from numba.core.codegen import get_host_cpu_features

LANES = 8  # words in a vector

_WORD = ir.IntType(64)
_VECTOR = ir.VectorType(_WORD, LANES)


class Input(NamedTuple):
    """Where a gate finds its input for cell 0: the array, the word and the bit.

    Array 0 holds the cells, and array 1 their choices of table.
    """

    array: int
    word: int
    bit: int


class Program(NamedTuple):
    """A circuit, and where its outputs go.

    Gate (input, low, high) makes the next wire: wire `high` where the input is 1, and wire `low` elsewhere. Wires 0 and
    1 are constants. An output is its wire and the first word that it is written to. Each output has `words` words,
    which must be at least `LANES`.
    """

    gates: tuple[tuple[Input, int, int], ...]
    outputs: tuple[tuple[int, int], ...]
    words: int


def _module(program: Program) -> ir.Module:
    """Write a function of the addresses of the two arrays that are read and of the array that is written."""
    module = ir.Module()
    function = ir.Function(module, ir.FunctionType(ir.VoidType(), [_WORD] * 3), "run")
    entry, loop, end = (function.append_basic_block() for _ in range(3))
    ir.IRBuilder(entry).branch(loop)
    ir.IRBuilder(end).ret_void()
    code, last = ir.IRBuilder(loop), _WORD(8 * (program.words - LANES))
    start = code.phi(_WORD)  # in bytes. The last vector may overlap the one before

    def vector_at(array: int, word: int) -> ir.Value:
        address = code.add(code.add(function.args[array], start), _WORD(8 * word))
        return code.inttoptr(address, _VECTOR.as_pointer())

    @functools.cache
    def read(at: Input) -> ir.Value:
        if not at.bit:
            return code.load(vector_at(at.array, at.word), align=8)
        own, following = (read(Input(at.array, word, 0)) for word in (at.word, at.word + 1))
        return code.or_(code.lshr(own, _VECTOR(at.bit)), code.shl(following, _VECTOR(64 - at.bit)))

    wires = [_VECTOR(0), _VECTOR(-1)]
    for at, low, high in program.gates:
        wires.append(code.xor(wires[low], code.and_(read(at), code.xor(wires[low], wires[high]))))
    for wire, word in program.outputs:
        code.store(wires[wire], vector_at(2, word), align=8)
    following = code.add(start, _WORD(8 * LANES))
    start.add_incoming(_WORD(0), entry)
    start.add_incoming(code.select(code.icmp_signed("<", following, last), following, last), loop)
    code.cbranch(code.icmp_signed("<", start, last), loop, end)
    return module


class Native:
    """The machine code of a program. Its `address` is valid as long as this object lives."""

    def __init__(self, program: Program) -> None:
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        target = binding.Target.from_triple(binding.get_process_triple())
        machine = target.create_target_machine(binding.get_host_cpu_name(), get_host_cpu_features(), jit=True)
        self._engine = binding.create_mcjit_compiler(binding.parse_assembly(str(_module(program))), machine)
        self._engine.finalize_object()
        self.address: int = self._engine.get_function_address("run")
