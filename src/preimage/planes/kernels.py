"""Kernels that read one cell in the sweep for predecessors, and that compute one stage of growth."""

from __future__ import annotations

import numpy as np

from preimage.blocks import Array
from preimage.runtime.jit import inlined, kernel, zeroed

u64 = np.uint64


@inlined
def _add_where(source: Array, mask: Array, target: Array) -> None:
    """Add to each target entry its few source entries, wherever the mask is -1."""
    dropped = len(mask) // len(target)
    if dropped == 1:
        for i in range(u64(len(target))):
            target[i] += source[i] & mask[i]
    elif dropped == 2:
        for i in range(u64(len(target))):
            even, odd = u64(2) * i, u64(2) * i + u64(1)
            target[i] += (source[even] & mask[even]) + (source[odd] & mask[odd])
    else:
        for i in range(len(target)):
            for at in range(dropped * i, dropped * (i + 1)):
                target[i] += source[at] & mask[at]


@kernel
def read_cell(before: Array, moves: Array, masks: Array, kinds: Array, after: Array, first: int, last: int) -> None:
    """Fill these blocks of `after`. Both arrays are indexed by limb, state of the automaton, and the cells in hand.

    The new cell is the highest digit of `after`, and the lowest of `before` may be summed out. In a block of the kind
    c, `masks[c, v]` marks the sources whose output is v. That output leads to the state `moves[state, v]`, or to -1.
    """
    size, sources = after.shape[2] // len(kinds), masks.shape[2]
    for limb in range(len(before)):
        for block in range(first, last):
            start = block * sources % before.shape[2]
            for state in range(after.shape[1]):
                zeroed(after[limb, state, block * size : (block + 1) * size])
            for state in range(len(moves)):
                for value in range(moves.shape[1]):
                    if moves[state, value] >= 0:
                        target = after[limb, moves[state, value], block * size : (block + 1) * size]
                        _add_where(before[limb, state, start : start + sources], masks[kinds[block], value], target)


@kernel
def sum_out(before: Array, after: Array) -> None:
    """Sum over the middle of three axes. NumPy is slow where the last is short."""
    if before.shape[1:] == (2, 1):
        pairs, sums = before.reshape(-1), after.reshape(-1)
        for i in range(u64(len(sums))):
            sums[i] = pairs[u64(2) * i] + pairs[u64(2) * i + u64(1)]
        return
    zeroed(after.reshape(-1))
    for outer in range(u64(len(before))):
        for cell in range(u64(before.shape[1])):
            for inner in range(u64(before.shape[2])):
                after[outer, inner] += before[outer, cell, inner]


@inlined
def _add_row(source: Array, weight: int, target: Array, is_new: bool) -> None:
    earlier = 0 if is_new else -1  # a mask
    if weight == 1:
        for i in range(u64(len(source))):
            target[i] = (target[i] & earlier) + source[i]
    else:
        for i in range(u64(len(source))):
            target[i] = (target[i] & earlier) + source[i] * weight


@kernel
def read_rows(
    keys: Array, rows: Array, moves: Array, written: Array, kept: Array, weights: Array, size: int, after: Array
) -> Array:
    """Like `read_cell`, for a row of limbs under each key that occurs. Return the keys of the first rows of `after`.

    A key is a state and the cells in hand, which have `size` values afterwards. With the new cell as their highest
    digit, they index the output that is `written` and what is `kept` of them.
    """
    in_hand, count = len(kept) // len(weights), 0
    positions = zeroed(np.empty((moves.max() + 1) * size, np.int32))  # from 1 on
    new_keys = np.empty(len(after), np.int64)
    for source in range(len(keys)):
        state, cells = divmod(keys[source], in_hand)
        for cell in range(len(weights)):
            target, weight = moves[state, written[cell * in_hand + cells]], weights[cell]
            if target < 0:
                continue
            key = target * size + kept[cell * in_hand + cells]
            is_new = positions[key] == 0
            if is_new:
                new_keys[count], positions[key], count = key, count + 1, count + 1
            _add_row(rows[source], weight, after[positions[key] - 1], is_new)
    return new_keys[:count]


@kernel
def carry_rows(rows: Array, bits: int) -> None:
    """Move the high bits of each limb but the last into the next."""
    for row in range(u64(len(rows))):
        for limb in range(u64(rows.shape[1] - 1)):
            rows[row, limb + u64(1)] += rows[row, limb] >> bits
            rows[row, limb] &= (1 << bits) - 1


@kernel
def next_stage(before: Array, table: Array, states: int, positions: Array, after: Array) -> None:
    """A new cell reads `before` at its own row and column plus each of the `positions`."""
    windows, k = np.empty(after.shape[1], np.uint32), np.uint32(states)
    for row in range(len(after)):
        zeroed(windows)
        for read in range(len(positions)):
            cells = before[row + positions[read, 0], positions[read, 1] :]
            for i in range(u64(len(windows))):
                windows[i] = windows[i] * k + cells[i]
        for i in range(u64(len(windows))):
            after[row, i] = table[windows[i]]
