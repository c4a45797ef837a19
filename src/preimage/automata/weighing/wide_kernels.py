"""Passes that weigh an automaton with weights of any size."""

from __future__ import annotations

import numpy as np

from preimage.blocks import Array
from preimage.runtime.jit import kernel, prefetch, zeroed

u64 = np.uint64
_LOW = u64(0xFFFFFFFF)
_AHEAD = 8  # states, whose children are fetched while this one is summed


@kernel
def weigh_wide(
    rows: Array, spans: Array, limbs: Array, pieces: Array, buffers: Array,
    first: int, last: int, share: int, shares: int,
) -> None:  # fmt: skip
    """Like `weigh_plain`, with full limbs of 32 bits.

    A row of `pieces` is a cell, the index of a limb, and that limb of the cell's weight.

    The halves of the products are summed apart, so that fewer than 2^30 pieces cannot overflow.
    """
    room = 0
    for piece in range(len(pieces)):
        room = max(room, limbs[first] + pieces[piece, 1] + 1)
    low = np.empty(room, np.uint64)
    high = np.empty(room, np.uint64)
    for i in range(last - 1, first - 1, -1):
        start, width = spans[i, 0], spans[i, 1]
        values, below = buffers[i % 2], buffers[1 - i % 2]
        size, size_below = u64(limbs[i]), u64(limbs[i + 1])
        for state in range(width * share // shares, width * (share + 1) // shares):
            for cell in range(rows.shape[1]):
                ahead = u64(rows[u64(start + min(state + _AHEAD, width - 1)), cell]) * size_below
                for j in range(u64(0), min(size_below, u64(64)), u64(16)):
                    prefetch(below, ahead + j)
            for j in range(size):
                low[j] = high[j] = 0
            for piece in range(len(pieces)):
                child = u64(rows[u64(start + state), pieces[piece, 0]]) * size_below
                position = u64(pieces[piece, 1])
                weight = u64(pieces[piece, 2])
                for j in range(size_below):
                    product = u64(below[child + j]) * weight
                    low[position + j] += product & _LOW
                    high[position + j] += product >> u64(32)
            carry = u64(0)
            at = u64(state) * size
            for j in range(size):
                carry += low[j]
                values[at + j] = carry & _LOW
                carry = (carry >> u64(32)) + high[j]


@kernel
def weigh_forwards(rows: Array, spans: Array, ends: int, first: Array, moves: Array, prime: np.uint64) -> Array:
    """Return the weight of the words that reach each end state and hidden state, up to multiples of a 31-bit prime.

    A row of `moves` is a chain's source, cell, target and weight.
    """
    widest = ends
    for i in range(len(spans)):
        widest = max(widest, spans[i, 1])
    hidden = len(first)
    sums = zeroed(np.empty((2, widest * hidden), np.uint64))
    for source in range(hidden):
        sums[0, hidden + source] = first[source]
    for i in range(len(spans)):
        start, width = spans[i, 0], spans[i, 1]
        here, after = sums[i % 2], sums[1 - i % 2]
        zeroed(after[: hidden * (spans[i + 1, 1] if i + 1 < len(spans) else ends)])
        for at in range(hidden * width):
            here[at] %= prime
        for state in range(1, width):
            for move in range(len(moves)):
                target = u64(rows[u64(start + state), moves[move, 1]]) * u64(hidden) + moves[move, 2]
                total = after[target] + here[u64(state * hidden) + moves[move, 0]] * u64(moves[move, 3])
                after[target] = total % prime if total >> u64(62) else total
    return sums[len(spans) % 2, : ends * hidden]
