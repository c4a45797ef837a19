"""The backward pass that sums the weights of an automaton's words, in integers of any size.

A state holds `limbs * contexts` 32-bit words, limb by limb. Limbs are in radix 2^31 and may exceed it:
carries move up one limb a layer rather than ripple, so the limbs of a number do not wait for each other
and the loops over them vectorise. That needs the weights that meet in one sum to total less than 2^30.

Every pass is checked modulo `PRIME`, in plain arithmetic that knows nothing of carries.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from preimage.rules.block import Array
from preimage.runtime.jit import LANES, SQUARE, add_scaled, inlined, kernel, prefetch, transpose

u64: Any = np.uint64
RADIX_BITS = 31
MAX_STEP_WEIGHT = 1 << 30
PRIME = (1 << 31) - 19
_MASK = u64((1 << RADIX_BITS) - 1)


@inlined
def _carry(sums: Array, size: np.uint64, contexts: np.uint64, values: Array, at: np.uint64) -> None:
    """Store `sums[contexts:]` with each limb's excess added to the next. The first `contexts` sums are 0."""
    for j in range(size):
        values[at + j] = (sums[contexts + j] & _MASK) + (sums[j] >> u64(RADIX_BITS))


@kernel
def weigh_plain(
    rows: Array, spans: Array, limbs: Array, weights: Array, buffers: Array,
    first: int, last: int, share: int, shares: int,
) -> None:  # fmt: skip
    """Go backwards through layers `last - 1` to `first`, with one number a state and one weight a cell.

    `buffers[i % 2]` holds layer i. Only the `share`-th of `shares` slices of each layer is done.
    """
    sums = np.zeros(limbs[first] + 1, np.uint64)
    for i in range(last - 1, first - 1, -1):
        start, width = spans[i]
        values, below = buffers[i % 2], buffers[1 - i % 2]
        size, size_below = u64(limbs[i]), u64(limbs[i + 1])
        sums[size] = 0
        for state in range(width * share // shares, width * (share + 1) // shares):
            child, weight = u64(rows[u64(start + state), 0]) * size_below, u64(weights[0])
            for j in range(size_below):
                sums[j + u64(1)] = u64(below[child + j]) * weight
            for cell in range(1, len(weights)):
                child, weight = u64(rows[u64(start + state), cell]) * size_below, u64(weights[cell])
                for j in range(size_below):
                    sums[j + u64(1)] += u64(below[child + j]) * weight
            _carry(sums, size, u64(1), values, u64(state) * size)


@kernel
def weigh_modulo(rows: Array, spans: Array, weights: Array) -> int:
    """Return the total weight modulo `PRIME`, given the weights' residues. It is the check on `weigh_plain`."""
    residues = np.zeros((2, max(spans[:, 1].max(), 2)), np.uint32)
    residues[len(spans) % 2, 1] = 1
    for i in range(len(spans) - 1, -1, -1):
        start, width = spans[i]
        values, below = residues[i % 2], residues[1 - i % 2]
        for state in range(width):
            total = u64(0)
            for cell in range(len(weights)):
                total += u64(below[rows[u64(start + state), cell]]) * u64(weights[cell])
                if total >> u64(63):
                    total %= u64(PRIME)
            values[u64(state)] = total % u64(PRIME)
    return int(residues[0, 1])


@inlined
def _enter(column: Array, values: Array, at: np.uint64, size: np.uint64) -> None:
    for j in range(size):
        column[j] += u64(values[at + j])


@kernel
def _balances(ledger: Array, sources: Array, targets: Array, weights: Array, groups: Array, contexts: int) -> bool:
    """Return whether the sum of some states is the image of the sums of their children, modulo `PRIME`.

    Row y of the ledger sums the children by the cell y, word by word, and the last row sums the states.
    """
    prime = u64(PRIME)
    residues = np.zeros((len(ledger), contexts), np.uint64)
    for row in range(len(ledger)):
        for j in range(ledger.shape[1] - contexts, -1, -contexts):
            for c in range(contexts):
                residues[row, c] = ((residues[row, c] << u64(RADIX_BITS)) + ledger[row, j + c]) % prime
    expected = np.zeros(contexts, np.uint64)
    for cell in range(len(groups) - 1):
        for edge in range(groups[cell], groups[cell + 1]):
            expected[targets[edge]] += residues[cell, sources[edge]] * u64(weights[edge]) % prime
    differences = u64(0)
    for c in range(contexts):
        differences |= expected[c] % prime ^ residues[-1, c]
    return bool(differences == 0)


@inlined
def _aligned(size: int, kind: type) -> Array:
    """Return zeros that start on a cache line, so that no vector straddles two."""
    room: Array = np.zeros(size + 16, kind)
    return room[(-np.int64(room.ctypes.data) & 63) // room.itemsize :]


@kernel
def weigh_dense(
    rows: Array, spans: Array, limbs: Array, sources: Array, targets: Array, weights: Array, groups: Array,
    contexts: np.uint64, buffers: Array, first: int, last: int, share: int, shares: int,
) -> bool:  # fmt: skip
    """Like `weigh_plain`, with one number for each state and each of `SQUARE` or more transducer states.

    Edges `groups[y]` to `groups[y + 1] - 1` write the cell y. Each adds its weight times context
    `sources[e]` of the child to context `targets[e]` of the state. The edges jump about, so `LANES`
    states at a time are transposed into a tile, where one edge is one vector operation.

    A second pass would cost several times this one. But a step is linear, so it must also map the sum of
    the children to the sum of the states. Return whether it did in every layer.
    """
    k, lanes, square = len(groups) - 1, u64(LANES), u64(SQUARE)
    stride = contexts * lanes
    tile = _aligned(limbs[first] * np.int64(stride), np.uint32)
    sums = _aligned((limbs[first] + 1) * np.int64(stride), np.uint64)
    narrow = _aligned(np.int64(stride), np.uint32)
    ahead = np.empty(LANES, np.uint64)
    in_tile = np.arange(SQUARE).astype(np.uint64) * lanes
    low, high = np.empty(SQUARE, np.uint64), np.empty(SQUARE, np.uint64)
    for i in range(last - 1, first - 1, -1):
        start, width = spans[i]
        values, below = buffers[i % 2], buffers[1 - i % 2]
        size, size_below = u64(limbs[i]) * contexts, u64(limbs[i + 1]) * contexts
        is_narrow = limbs[i] == 1  # then no sum passes 31 bits, and nothing is carried
        result = narrow if is_narrow else tile
        final = width * (share + 1) // shares - 1
        ledger = np.zeros((k + 1, np.int64(size)), np.uint64)  # under 2^31 states, so no sum passes 2^63
        for state in range(width * share // shares, final + 1, LANES):
            if is_narrow:
                for j in range(stride):
                    narrow[j] = 0
            else:
                for j in range(size * lanes):
                    sums[stride + j] = 0
            for cell in range(k):
                # Lanes past the final state repeat it, and the last square overlaps the one before.
                for lane in range(SQUARE):
                    low[lane] = u64(rows[u64(start + min(state + lane, final)), cell]) * size_below
                    high[lane] = u64(rows[u64(start + min(state + lane + SQUARE, final)), cell]) * size_below
                for lane in range(LANES):
                    ahead[lane] = u64(rows[u64(start + min(state + lane + LANES, final)), cell]) * size_below
                for j in range(u64(0), size_below, square):
                    left = min(j, size_below - square)
                    for lane in range(SQUARE):  # the next tile's cache lines, a few at a time
                        prefetch(below, ahead[u64(lane) + (j & square)] + (j & ~square))
                    transpose(below, low, left, tile, in_tile, left * lanes)
                    transpose(below, high, left, tile, in_tile, left * lanes + square)
                if is_narrow:
                    for edge in range(groups[cell], groups[cell + 1]):
                        add_scaled(narrow, u64(targets[edge]) * lanes, tile, u64(sources[edge]) * lanes, weights[edge])
                    continue
                for limb in range(u64(0), size_below * lanes, stride):
                    for edge in range(groups[cell], groups[cell + 1]):
                        to = stride + limb + u64(targets[edge]) * lanes
                        add_scaled(sums, to, tile, limb + u64(sources[edge]) * lanes, weights[edge])
            if not is_narrow:
                _carry(sums, size * lanes, stride, tile, u64(0))
            for lane in range(SQUARE):
                low[lane] = u64(min(state + lane, final)) * size
                high[lane] = u64(min(state + lane + SQUARE, final)) * size
            for j in range(u64(0), size, square):
                left = min(j, size - square)
                transpose(result, in_tile, left * lanes, values, low, left)
                transpose(result, in_tile, left * lanes + square, values, high, left)
            for each in range(state, min(state + LANES, final + 1)):
                for cell in range(k):
                    _enter(ledger[cell], below, u64(rows[u64(start + each), cell]) * size_below, size_below)
                _enter(ledger[k], values, u64(each) * size, size)
        if not _balances(ledger, sources, targets, weights, groups, np.int64(contexts)):
            return False
    return True
