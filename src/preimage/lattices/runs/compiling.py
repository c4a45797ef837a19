"""A circuit on bit planes in compiled code: in the kernel's loop over the gates, or as machine code of its own."""

from __future__ import annotations

import functools

from preimage.blocks import Array
from preimage.lattices.runs.step_kernels import advance_planes
from preimage.lattices.runs.wiring import Wiring
from preimage.runtime import costs
from preimage.runtime.native import LANES, Input, Native, Program

# Compiling pays from this multiple of its own cost in work for the loop. The multiple is above 1 since the loop is
# quicker on a long lattice than `costs.GATE` says, and machine code saves only about two thirds of the loop's time.
_PAYS_FROM = 4


class Compiler:
    """Compiles a program once the loop over its gates has done, or is about to do, enough work for that to pay."""

    def __init__(self, program: Program) -> None:
        self._program, self._work_left = program, _PAYS_FROM * costs.NATIVE_GATE(len(program.gates))
        self.native: Native | None = None

    def expect(self, work: float) -> None:
        if work > self._work_left and not self.native and self._program.words >= LANES:
            self.native = Native(self._program)

    def advance(self, wiring: Wiring, work_a_step: float, state: Array, steps: int, mark: Array, kept: Array) -> int:
        native = self.native  # kept alive here, whatever another thread does
        taken = int(advance_planes(wiring, native.address if native else 0, state, steps, mark, kept))
        self._work_left -= taken * work_a_step
        self.expect(0)
        return taken


_compiler_of = functools.lru_cache(maxsize=32)(Compiler)


def compiler_of(wiring: Wiring, gates: Array, outputs: list[int]) -> Compiler:
    """The `gates` and `outputs` are the wiring's circuit before its wires were renumbered."""
    size, rows = wiring.size, wiring.gates[:, :3].tolist()
    reads = (Input(int(plane >= wiring.planes), plane * size + word, bit) for plane, word, bit in rows)
    wired = tuple((read, low, high) for read, (_, low, high) in zip(reads, gates.tolist(), strict=True))
    written = tuple((wire, plane * size + wiring.first) for plane, wire in enumerate(outputs))
    return _compiler_of(Program(wired, written, wiring.words))
