"""Steps of one lattice, in place. A state holds the margins too, so that equal cells make equal states.

Each kernel writes the state after every step into `kept`, unless `kept` is empty. The kernel stops early at a state
that equals `mark`, unless `mark` is empty, and returns the number of steps taken.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from preimage.blocks import Array
from preimage.lattices.runs.wiring import Wiring
from preimage.runtime.jit import call_native, inlined, kernel, zeroed

u64 = np.uint64
_WORDS, _CELLS = 512, 4096  # processed at a time, so that the wires or the windows stay in the first-level cache


@inlined
def _copy(source: Array, target: Array) -> None:
    for at in range(len(target)):
        target[at] = source[at]


@inlined
def _is_at(state: Array, mark: Array) -> bool:
    at = 0
    while at < len(mark) and state[at] == mark[at]:
        at += 1
    return 0 < at == len(mark)


@inlined
def _aligned(rows: int, words: int, first: int) -> Array:
    """Return an empty array whose word `first` starts a cache line. A vector that straddles two lines is slower."""
    spare = np.empty(rows * words + 8, np.uint64)
    return spare[-(np.int64(spare.ctypes.data) // 8 + first) & 7 :][: rows * words].reshape(rows, words)


@inlined
def _close_planes(wiring: Wiring, state: Array) -> None:
    margins = wiring.margins
    for plane in range(wiring.planes):
        start = plane * wiring.size
        state[start + wiring.first + (wiring.length - 1 >> 6)] &= ~u64(0) >> u64(-wiring.length & 63)
        for row in range(len(margins)):
            target, source, mask = margins[row, 0], margins[row, 1], ~u64(0) >> u64(64 - margins[row, 3])
            if source < 0:
                bits = u64(-(margins[row, 2] >> plane & 1))
            else:
                bits = state[start + (source >> 6)] >> u64(source & 63)
            word, position = start + (target >> 6), u64(target & 63)
            state[word] = state[word] & ~(mask << position) | (bits & mask) << position


@kernel
def advance_planes(wiring: Wiring, native: int, state: Array, steps: int, mark: Array, kept: Array) -> int:
    """`native` is the address of the gates as machine code, or else 0."""
    gates, size, words = wiring.gates, wiring.size, wiring.length + 63 >> 6
    wires = _aligned(len(gates) + 2, _WORDS, 0)
    for at in range(min(_WORDS, words)):
        wires[0, at], wires[1, at] = 0, ~u64(0)
    both = _aligned(2, len(state) + 7 & -8, wiring.first)
    _copy(state, both[0, : len(state)])
    _copy(state, both[1, : len(state)])
    share = (len(state) // size - wiring.planes) // wiring.substeps
    taken = substep = turn = 0
    while taken < steps:
        now, later = both[turn], both[1 - turn]
        if native:
            call_native(native, now, now[substep * share * size :], later)
        for start in range(0, 0 if native else words, _WORDS):
            count = u64(min(_WORDS, words - start))
            for gate in range(len(gates)):
                read = gates[gate, 0] + (substep * share if gates[gate, 0] >= wiring.planes else 0)
                cells, bit = now[read * size + gates[gate, 1] + start :], u64(gates[gate, 2])
                low, high = wires[gates[gate, 3]], wires[gates[gate, 4]]
                plane = gate - len(gates) + wiring.planes
                wire = wires[gates[gate, 5]] if plane < 0 else later[plane * size + wiring.first + start :]
                if not bit:  # as in a batch, where neighbours are whole words apart
                    for i in range(count):
                        wire[i] = low[i] ^ cells[i] & (low[i] ^ high[i])
                    continue
                for i in range(count):
                    chosen = cells[i] >> bit | cells[i + u64(1)] << u64(1) << u64(63) - bit
                    wire[i] = low[i] ^ chosen & (low[i] ^ high[i])
        _close_planes(wiring, later)
        turn, substep = 1 - turn, substep + 1
        if substep < wiring.substeps:
            continue
        if len(kept):
            _copy(later, kept[taken])
        taken, substep = taken + 1, 0
        if _is_at(later, mark):
            break
    _copy(both[turn], state)
    return taken


class Tables(NamedTuple):
    """The tables one after the other, each cell's choice, the index of cell 0, and the rows of `margins_of`.

    Where a rule has no table, its entries are by the cell's own state, and then by whether each input is 1.
    """

    entries: Array
    choices: Array
    states: int
    offsets: Array
    first: int
    margins: Array
    has_table: bool


@inlined
def _close_bytes(margins: Array, state: Array) -> None:
    for row in range(len(margins)):
        state[margins[row, 0]] = margins[row, 2] if margins[row, 1] < 0 else state[margins[row, 1]]


@kernel
def advance_bytes(tables: Tables, state: Array, steps: int, mark: Array, kept: Array) -> int:
    length, margins, k = len(tables.choices), tables.margins, np.uint32(tables.states)
    windows, both = np.empty(_CELLS, np.uint32), np.empty((2, len(state)), np.uint8)
    _copy(state, both[0])
    taken = 0
    while taken < steps:
        now, later = both[taken & 1], both[~taken & 1]
        for start in range(0, length, _CELLS):
            count, own = u64(min(_CELLS, length - start)), u64(tables.first + start)
            for i in range(count):
                windows[i] = tables.choices[u64(start) + i]
            if not tables.has_table:
                for i in range(count):
                    windows[i] = now[own + i]
            for read in range(len(tables.offsets)):
                at = u64(tables.first + start + tables.offsets[read])
                if tables.has_table:
                    for i in range(count):
                        windows[i] = windows[i] * k + now[at + i]
                else:
                    for i in range(count):
                        windows[i] = windows[i] * np.uint32(2) + np.uint32(now[at + i] == 1)
            for i in range(count):
                later[own + i] = tables.entries[windows[i]]
        _close_bytes(margins, later)
        if len(kept):
            _copy(later, kept[taken])
        taken += 1
        if _is_at(later, mark):
            break
    _copy(both[taken & 1], state)
    return taken


class Turns(NamedTuple):
    """The tables one after the other, and the fields of `Updates`. `outside` has the source of each margin cell."""

    entries: Array
    states: int
    offsets: Array
    length: int
    outside: Array
    cells: Array
    choices: Array
    ends: Array


@kernel
def advance_in_turn(turns: Turns, state: Array, steps: int, mark: Array, kept: Array) -> int:
    """The state is rows of cells with no margins. A substep visits only the cells that it updates."""
    length, k, cells, reach = turns.length, turns.states, turns.cells, len(turns.outside) // 2
    new, taken = np.empty(length, np.uint8), 0
    while taken < steps:
        for first in range(0, len(state), length):
            row, start = state[first:], 0
            for end in turns.ends:
                for update in range(start, end):
                    window = np.int64(turns.choices[u64(update)])
                    for offset in turns.offsets:
                        source = cells[u64(update)] + offset
                        if u64(source) >= u64(length):
                            source = turns.outside[reach + (source if source < 0 else source - length)]
                        window = window * k + (row[u64(source)] if source < length else source - length)
                    new[u64(update - start)] = turns.entries[u64(window)]
                for update in range(start, end):
                    row[u64(cells[u64(update)])] = new[u64(update - start)]
                start = end
        if len(kept):
            _copy(state, kept[taken])
        taken += 1
        if _is_at(state, mark):
            break
    return taken


@kernel
def advance_drawn(bounds: Array, first: int, margins: Array, floats: Array, state: Array, kept: Array) -> None:
    """Take a step for each row of `floats`. A new state is the number of `bounds[window]` that a float reaches.

    The bounds are in units of 2^-53, and `margins` is as in `Tables`. Cell 0 reads consecutive cells of `state` from
    index `first` on. Here `kept` gets the cells without their margins.
    """
    length, k = u64(floats.shape[1]), np.uint32(bounds.shape[1] + 1)
    windows, cells = np.empty(length, np.uint32), state[len(margins) // 2 :]
    for step in range(len(floats)):
        zeroed(windows)
        read, entries = u64(first), 1
        while entries < len(bounds):
            for i in range(length):
                windows[i] = windows[i] * k + state[read + i]
            read, entries = read + u64(1), entries * int(k)
        for bound in range(bounds.shape[1]):
            for i in range(length):
                is_reached = floats[step, i] * 2.0**53 >= bounds[windows[i], bound]
                cells[i] = (cells[i] if bound else np.uint8(0)) + np.uint8(is_reached)
        _close_bytes(margins, state)
        if len(kept):
            _copy(cells, kept[step])


@kernel
def unpack_batch(planes: Array, starts: Array, stride: int, order: int, lattices: Array) -> None:
    """Write each lattice's cells from bit planes, in which a word has one cell of 64 lattices.

    Cell i of lattice j is in word `starts[i] + j // 64 * stride` of each plane, at the bit `j % 64 ^ order`.
    """
    length, words = u64(len(starts)), np.empty(len(starts), np.uint64)
    for first in range(0, len(lattices), 64):
        for plane in range(len(planes)):
            for i in range(length):
                words[i] = planes[plane, u64(starts[i] + (first >> 6) * stride)]
            for row in range(first, min(first + 64, len(lattices))):
                bit = u64(row & 63 ^ order)
                for i in range(length):
                    lower = lattices[u64(row), i] if plane else np.uint8(0)
                    lattices[u64(row), i] = lower | (words[i] >> bit & u64(1)) << u64(plane)


@kernel
def frame_rows(rows: Array, first: int, reach: int, margins: Array, constants: Array) -> None:
    """Move each row's cells from index `first` to `reach`, and set its `margins`, which are as in `Tables`."""
    length = rows.shape[1] - 2 * reach
    cells = np.empty(length, rows.dtype)
    for row in rows:
        _copy(row[first:], cells)
        _copy(cells, row[reach : reach + length])
        for at in range(len(margins)):
            row[margins[at, 0]] = constants[margins[at, 2]] if margins[at, 1] < 0 else row[margins[at, 1]]
