"""Chaining two transducers, and finding the states that have the same future."""

from __future__ import annotations

import numpy as np

from preimage.automata.layers.pull_kernels import row_numbers
from preimage.blocks import Array
from preimage.runtime.jit import kernel, zeroed


@kernel
def refined_classes(successor: Array, classes: Array) -> tuple[Array, Array]:
    """Moore's algorithm. Classes count up in order of first appearance."""
    size, k = successor.shape
    rows = np.empty((size, k + 1), np.uint32)
    before, last = -1, 0
    while True:
        for state in range(size):
            last = max(last, int(classes[state]))
        if last == before:
            break
        before = last
        for state in range(size):
            rows[state, k] = classes[state]
            for cell in range(k):
                rows[state, cell] = classes[successor[state, cell]]
        classes = row_numbers(rows)
    members = np.empty(last + 1, np.int64)
    for state in range(size - 1, -1, -1):
        members[classes[state]] = state
    return classes, members


@kernel
def chained(
    output: Array, successor: Array, later_output: Array, later_successor: Array, lead: int
) -> tuple[Array, Array]:
    """Return the outputs and successors of one transducer that feeds another, from their states after `lead` zeros."""
    size, k = output.shape
    # Pairs of states are numbered from 1 on, and 0 marks a pair that has not been reached.
    numbers = zeroed(np.empty((len(later_output), size), np.uint32))
    found = zeroed(np.empty((len(later_output) * size, 2), np.uint32))
    for _ in range(lead):
        found[0, 0] = later_successor[found[0, 0], output[0, 0]]
    numbers[found[0, 0], 0], count, pair = 1, 1, 0
    outputs = np.empty((len(found), k), np.uint32)
    successors = np.empty((len(found), k), np.uint32)
    while pair < count:
        later, first = found[pair, 0], found[pair, 1]
        for cell in range(k):
            after = later_successor[later, output[first, cell]], successor[first, cell]
            if not numbers[after]:
                numbers[after], found[count, 0], found[count, 1] = count + 1, after[0], after[1]
                count += 1
            outputs[pair, cell], successors[pair, cell] = later_output[later, output[first, cell]], numbers[after] - 1
        pair += 1
    return outputs[:count], successors[:count]
