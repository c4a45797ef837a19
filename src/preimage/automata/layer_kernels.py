"""The two passes of a pull-back for a single layer, as `Reuse` needs them. Layers are flat, with k moves a state."""

from __future__ import annotations

import numpy as np

from preimage.automata.pull_kernels import row_numbers
from preimage.rules.block import Array
from preimage.runtime.jit import kernel


@kernel
def mark_layer(layer: Array, pairs: Array, output: Array, successor: Array) -> tuple[Array, Array]:
    """Return the moves of the pairs, as places among the pairs that they reach, and those. Pair 0 is dead."""
    contexts, k = output.shape
    moves, places = np.empty(len(pairs) * k, np.uint32), np.zeros((layer.max() + 1) * contexts, np.uint32)
    for i in range(len(pairs)):
        state, context = divmod(np.int64(pairs[i]), contexts)
        for cell in range(k):
            child = layer[state * k + output[context, cell]]
            moves[i * k + cell] = child * contexts + successor[context, cell] if child else 0
            places[moves[i * k + cell]] = 1
    reached, count = np.empty(len(places), np.uint32), 0
    for pair in range(len(places)):
        if places[pair]:
            reached[count], places[pair] = pair, count
            count += 1
    for i in range(len(moves)):
        moves[i] = places[moves[i]]
    return moves, reached[:count]


@kernel
def merge_layer(moves: Array, names: Array, k: int) -> tuple[Array, Array]:
    """Return the new layer, and the new state of each pair. With no `names`, every live pair accepts."""
    rows = np.empty((len(moves) // k, k), np.uint32)
    for i in range(len(rows)):
        for cell in range(k):
            rows[i, cell] = names[moves[i * k + cell]] if len(names) else min(moves[i * k + cell], 1)
    numbers = row_numbers(rows)
    layer = np.empty((numbers.max() + 1) * k, np.uint32)
    for i in range(len(rows)):
        for cell in range(k):
            layer[numbers[i] * k + cell] = rows[i, cell]
    return layer, numbers
