"""The backward pass that sums the weights of an automaton's words, in integers of any size.

A state holds `limbs` 32-bit words. Limbs are in radix 2^31 and may exceed it:
carries move up one limb a layer rather than ripple, so the limbs of a number do not wait for each other
and the loops over them vectorise. That needs the weights that meet in one sum to total less than 2^30.

Every pass is checked modulo `PRIME`, in plain arithmetic that knows nothing of carries.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from preimage.blocks import Array
from preimage.runtime.jit import kernel, zeroed

u64: Any = np.uint64
RADIX_BITS = 31
MAX_STEP_WEIGHT = 1 << 30
PRIME = (1 << 31) - 19
_MASK = u64((1 << RADIX_BITS) - 1)


@kernel
def weigh_plain(
    rows: Array, spans: Array, limbs: Array, weights: Array, buffers: Array,
    first: int, last: int, share: int, shares: int,
) -> None:  # fmt: skip
    """Go backwards through layers `last - 1` to `first`, with a number for each state and a weight for each cell.

    `buffers[i % 2]` holds layer i. Only the `share`-th of `shares` slices of each layer is done.
    """
    sums = zeroed(np.empty(limbs[first] + 1, np.uint64))
    for i in range(last - 1, first - 1, -1):
        start, width = spans[i, 0], spans[i, 1]
        values, below = buffers[i % 2], buffers[1 - i % 2]
        size, size_below = u64(limbs[i]), u64(limbs[i + 1])
        sums[size] = 0
        for state in range(width * share // shares, width * (share + 1) // shares):
            child = u64(rows[u64(start + state), 0]) * size_below
            weight = u64(weights[0])
            for j in range(size_below):
                sums[j + u64(1)] = u64(below[child + j]) * weight
            for cell in range(1, len(weights)):
                child = u64(rows[u64(start + state), cell]) * size_below
                weight = u64(weights[cell])
                for j in range(size_below):
                    sums[j + u64(1)] += u64(below[child + j]) * weight
            for j in range(size):
                values[u64(state) * size + j] = (sums[j + u64(1)] & _MASK) + (sums[j] >> u64(RADIX_BITS))


@kernel
def weigh_modulo(rows: Array, spans: Array, weights: Array, residues: Array) -> int:
    """Return the total weight modulo `PRIME`, given the weights' residues. It is the check on `weigh_plain`.

    `residues` is two rows of zeros, as long as any layer is wide.
    """
    residues[len(spans) % 2, 1] = 1
    for i in range(len(spans) - 1, -1, -1):
        start, width = spans[i, 0], spans[i, 1]
        values, below = residues[i % 2], residues[1 - i % 2]
        for state in range(width):
            total = u64(0)
            for cell in range(len(weights)):
                total += u64(below[rows[u64(start + state), cell]]) * u64(weights[cell])
                if total >> u64(63):
                    total %= u64(PRIME)
            values[u64(state)] = total % u64(PRIME)
    return int(residues[0, 1])
