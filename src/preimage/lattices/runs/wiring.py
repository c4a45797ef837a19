"""A rule's circuit on bit planes, in the form that the kernel takes, and the kernel's stand-in in NumPy."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from preimage.blocks import Array

_ONES = ~np.uint64(0)


class Wiring(NamedTuple):
    """A circuit on bit planes, each of which has one binary digit of every cell.

    A gate's row is its plane, the word and the bit of its input for cell 0, its two wires as in a `Circuit`, and the
    wire that it sets. The last gates write the first `planes` instead, and the other planes never change. Cell 0 is in
    word `first`. The `margins` are as `in_pieces` returns them.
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


def in_pieces(margins: Array) -> Array:
    """Join the rows of `margins_of` into pieces: consecutive bits of one word, with one state or from one word.

    A piece's row is that of its first bit, and then its number of bits.
    """
    targets, sources, fixed = margins.T
    is_first = (targets & 63 == 0) | (sources & 63 == 0)
    is_first[1:] |= (np.diff(targets) != 1) | (np.diff(fixed) != (sources[1:] >= 0))
    is_first[:1] = True
    firsts = np.flatnonzero(is_first)
    return np.column_stack([margins[firsts], np.append(firsts[1:], len(margins))[: len(firsts)] - firsts])


def advance_in_numpy(wiring: Wiring, state: Array, steps: int, mark: Array, kept: Array) -> int:
    """The stand-in for the kernel `advance_planes`."""
    planes, words = state.reshape(-1, wiring.size), -(-wiring.length // 64)
    share, close_margins = (len(planes) - wiring.planes) // wiring.substeps, _margin_closer(wiring, state)
    by_input = [(read, list(gates)) for read, gates in itertools.groupby(wiring.gates.tolist(), lambda gate: gate[:3])]
    wires: dict[int, Array | np.uint64] = {0: np.uint64(0), 1: _ONES}
    newest = deque[Array | np.uint64](maxlen=wiring.planes)
    for step in range(steps):
        for substep in range(wiring.substeps):
            for (plane, word, bit), gates in by_input:
                row = planes[plane if plane < wiring.planes else plane + substep * share, word:]
                chosen = row[:words] >> bit | row[1 : words + 1] << 64 - bit if bit else row[:words]
                for *_, low, high, wire in gates:
                    wires[wire] = wires[low] ^ chosen & (wires[low] ^ wires[high]) if low else chosen & wires[high]
                    newest.append(wires[wire])
            for plane, output in enumerate(newest):
                planes[plane, wiring.first : wiring.first + words] = output
            close_margins()
        if len(kept):
            kept[step] = state
        if len(mark) and (state == mark).all():
            return step + 1
    return steps


def _margin_closer(wiring: Wiring, state: Array) -> Callable[[], None]:
    """Return a function that sets the margins of `state`, and clears the other bits past its last cell."""
    (targets, sources, fixed, widths), planes = wiring.margins.T, np.arange(wiring.planes)[:, None]
    starts, mask = planes * wiring.size, np.tile(_ONES >> (64 - widths).astype(np.uint64), wiring.planes)
    to_words, from_words = ((starts + (bits >> 6)).ravel() for bits in (targets, sources))
    to_bits, from_bits = (np.tile(bits & 63, wiring.planes).astype(np.uint64) for bits in (targets, sources))
    copied = np.tile(sources >= 0, wiring.planes) * mask
    constant = ((sources < 0) & (fixed >> planes & 1 == 1)).ravel() * mask
    stays = np.full_like(state, _ONES)
    stays[starts + wiring.first + (wiring.length - 1 >> 6)] = _ONES >> np.uint64(-wiring.length & 63)
    np.bitwise_and.at(stays, to_words, ~(mask << to_bits))

    def close() -> None:
        np.bitwise_and(state, stays, out=state)
        np.add.at(state, to_words, (state[from_words] >> from_bits & copied | constant) << to_bits)

    return close
