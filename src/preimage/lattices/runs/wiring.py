"""A rule's circuit on bit planes, in the form that the kernel takes, and the kernel's stand-in in NumPy."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from preimage.blocks import Array
from preimage.lattices.lattice import Lattice, Neighbours, binary_digits
from preimage.lattices.runs.in_python import on_arrays

_ONES = ~np.uint64(0)
_SHIFTS = [np.array(bits, np.uint64) for bits in range(64)]  # NumPy shifts by an array sooner than by a number
_SHIFTED = "given[{0}] >> given[{2}] | given[{1}] << given[{3}]"


class Wiring(NamedTuple):
    """A circuit on bit planes, each of which has one binary digit of every cell.

    A gate's row is its plane, the word and the bit of its input for cell 0, its two wires as in a `Circuit`, and the
    wire that it sets. The last gates write the first `planes` instead, and the other planes never change. Cell 0 is in
    word `first`. The `margins` are as `_in_pieces` returns them.
    """

    gates: Array
    planes: int
    size: int  # the words of each plane. The planes follow each other in a state
    first: int
    length: int
    margins: Array
    # Each substep has its own planes for the cells' choices of table, after the cells' planes. The gates are written
    # for the first substep, and in a later one they read that substep's planes instead.
    substeps: int

    @property
    def words(self) -> int:
        """The words of a plane that hold cells."""
        return self.size - 2 * self.first


def wiring_of(lattice: Lattice, gates: Array, planes: int) -> Wiring:
    """The `gates` are the lattice's circuit, `ending_in` its outputs."""
    first = lattice.reach // 64 + 1
    inputs = [(planes + plane, 0) for plane in reversed(range(binary_digits(len(lattice.rules))))]
    inputs += [(plane, offset) for offset in lattice.offsets for plane in reversed(range(planes))]
    read, offsets = np.array(inputs)[gates[:, 0]].T
    rows = np.ascontiguousarray(np.column_stack([read, first + offsets // 64, offsets % 64, in_few_wires(gates)]))
    size, margins = -(-lattice.length // 64) + 2 * first, _in_pieces(margins_of(lattice, 64 * first))
    return Wiring(rows, planes, size, first, lattice.length, margins, lattice.substeps)


def ending_in(gates: Array, outputs: list[int]) -> Array:
    """Return a circuit whose last gates compute the outputs, in order, as the kernel requires.

    A circuit whose only output is its last gate stays as it is. Otherwise a gate is appended to copy each output wire.
    """
    if outputs == [len(gates) + 1] and len(gates):
        return gates
    return np.vstack([gates, [(0, wire, wire) for wire in outputs]])


def in_few_wires(gates: Array) -> Array:
    """Renumber the wires, and return each gate's two input wires and its output wire.

    A wire's number is reused once no later gate reads the wire, so that all wires fit in the first-level cache.
    """
    reads = gates[:, 1:].tolist()
    last_reader = {wire: gate for gate, both in enumerate(reads) for wire in both}
    renamed, free, count, rows = [0, 1], list[int](), 2, []
    for gate, both in enumerate(reads):
        renamed.append(free.pop() if free else count)
        count = max(count, renamed[-1] + 1)
        rows.append([*(renamed[wire] for wire in both), renamed[-1]])
        free += [renamed[wire] for wire in set(both) if wire > 1 and last_reader[wire] == gate]
    return np.array(rows, np.int64)


def margins_of(lattice: Neighbours, first: int) -> Array:
    """Return a row for each cell past the ends of the lattice, where cell 0 has the index `first`.

    A row has the margin cell's index, and then the index of the cell that it copies, or else -1. The third entry is the
    cell's source minus the length, which after -1 is the fixed state.
    """
    positions, sources = lattice.margins
    copied = np.where(sources < lattice.length, first + sources, -1)
    return np.column_stack([first + positions, copied, sources - lattice.length]).astype(np.int64)


def _in_pieces(margins: Array) -> Array:
    """Join the rows of `margins_of` into pieces, each of which is set at once.

    A piece is consecutive bits of one word. They all have one fixed state, or they copy consecutive bits of one word.
    A piece's row is that of its first bit, and then its number of bits.
    """
    targets, sources, fixed = margins.T
    is_first = (targets & 63 == 0) | (sources & 63 == 0)
    # Within a piece, `fixed` grows by 1 from one copied bit to the next, and by 0 from one fixed bit to the next.
    is_first[1:] |= (np.diff(targets) != 1) | (np.diff(fixed) != (sources[1:] >= 0))
    is_first[:1] = True
    firsts = np.flatnonzero(is_first)
    return np.column_stack([margins[firsts], np.diff(firsts, append=len(margins))])


class PlanesInNumPy:
    """The stand-in for the kernel `advance_planes`."""

    def __init__(self, wiring: Wiring) -> None:
        self._wiring, self._margins, rows = wiring, _Margins(wiring), wiring.gates.tolist()
        self._reads = list(dict.fromkeys(tuple(row[:3]) for row in rows))
        inputs = {
            read: _SHIFTED.format(*range(4 * at, 4 * at + 4)) if read[2] else f"given[{4 * at}]"
            for at, read in enumerate(self._reads)
        }
        self._outputs_of = on_arrays(tuple((inputs[tuple(row[:3])], *row[3:]) for row in rows), wiring.planes)

    def _given(self, planes: Array, substep: int) -> list[Array]:
        """Return for each input its words, the words after them, and how far each of the two is shifted."""
        wiring, given = self._wiring, []
        words, share = wiring.words, (len(planes) - wiring.planes) // wiring.substeps
        for plane, word, bit in self._reads:
            row = planes[plane if plane < wiring.planes else plane + substep * share, word:]
            given += [row[:words], row[1 : words + 1], _SHIFTS[bit], _SHIFTS[-bit]]
        return given

    def advance(self, state: Array, steps: int, mark: Array, kept: Array) -> int:
        wiring, outputs_of, close_margins = self._wiring, self._outputs_of, self._margins.close
        planes, first = state.reshape(-1, wiring.size), wiring.first
        cells = list(planes[: wiring.planes, first : first + wiring.words])
        substeps = [self._given(planes, substep) for substep in range(wiring.substeps)]
        has_mark, is_kept, watched = len(mark), len(kept), first
        for step in range(steps):
            for given in substeps:
                for plane, output in enumerate(outputs_of(given)):
                    cells[plane][:] = output
                close_margins(state)
            if is_kept:
                kept[step] = state
            if has_mark and state[watched] == mark[watched]:  # a word that differed before mostly still differs
                watched = int((state != mark).argmax())
                if state[watched] == mark[watched]:
                    return step + 1
        return steps


class _Margins:
    """A wiring's margins in all its planes, as arrays with an entry for each piece."""

    def __init__(self, wiring: Wiring) -> None:
        (targets, sources, fixed, widths), planes = wiring.margins.T, np.arange(wiring.planes)[:, None]
        starts, bits = planes * wiring.size, [targets & 63, sources & 63, 64 - widths]
        self._to_words, self._from_words = ((starts + (each >> 6)).ravel() for each in (targets, sources))
        self._to_bits, self._from_bits, unused = np.tile(bits, wiring.planes).astype(np.uint64)
        masks = _ONES >> unused
        self._copied = np.tile(sources >= 0, wiring.planes) * masks
        self._constant = ((sources < 0) & (fixed >> planes & 1 == 1)).ravel() * masks
        self._stays = np.full(wiring.planes * wiring.size, _ONES)
        self._stays[starts + wiring.first + (wiring.length - 1 >> 6)] = _ONES >> np.uint64(-wiring.length & 63)
        np.bitwise_and.at(self._stays, self._to_words, ~(masks << self._to_bits))
        self._only_copies_words = wiring.length % 64 == 0 and (self._copied == _ONES).all()

    def close(self, state: Array) -> None:
        """Set the margins, and clear the other bits past the last cell."""
        words = state[self._from_words]
        if self._only_copies_words:
            state[self._to_words] = words
            return
        cells = state[: len(self._stays)]
        cells &= self._stays
        np.add.at(state, self._to_words, (words >> self._from_bits & self._copied | self._constant) << self._to_bits)
