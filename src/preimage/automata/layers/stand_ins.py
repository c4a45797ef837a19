"""Plain Python for small automata, so that a first run need not wait for the compiler.

Each function gives exactly what its kernels give, down to the numbering of the states.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from preimage.blocks import Array

Layer = Sequence[Sequence[int]]  # for each state, the next state after each cell


def numbered(items: Iterable[Hashable]) -> list[int]:
    """Return a number for each item, equal for equal items, counting up in order of first appearance."""
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(item, len(numbers)) for item in items]


def refined(successor: Array, classes: Array) -> tuple[Array, Array]:
    """Stand in for `refined_classes`."""
    while True:
        finer = np.array(numbered(map(tuple, np.column_stack([classes, classes[successor]]).tolist())), np.uint32)
        if finer.max() == classes.max():
            return classes, np.unique(classes, return_index=True)[1]
        classes = finer


def reached_pairs(layers: Iterable[Layer], moves: Sequence[Sequence[int]], shift: int) -> list[dict[int, list[int]]]:
    """Stand in for `mark`: return the live pairs of each layer in order, each with the pair after each cell."""
    split = [[(move & 255, move >> 8) for move in own] for own in moves]
    start = 1 << shift  # the least live pair
    found, pairs = [], [start]
    for layer in layers:
        targets = {
            pair: [layer[pair >> shift][output] << shift | context for output, context in split[pair % start]]
            for pair in pairs
        }
        found.append(targets)
        pairs = sorted({target for own in targets.values() for target in own if target >= start})
    return found


def merged(reached: Sequence[dict[int, list[int]]], names: dict[int, int], states: int) -> list[Layer]:
    """Stand in for `merge`: return the new layers, from the last to the first.

    `names` has the values of the final pairs.
    """
    layers: list[Layer] = []
    for targets in reversed(reached):
        rows = {(0,) * states: 0}
        names = {
            pair: rows.setdefault(tuple([names.get(target, 0) for target in own]), len(rows))
            for pair, own in targets.items()
        }
        layers.append(list(rows))
    return layers


def weighed(layers: Sequence[Array], weights: Sequence[int]) -> int:
    """Stand in for `weigh_plain` and `weigh_wide`."""
    values, factors = np.array([0, 1], object), np.array(weights, object)
    for layer in reversed(layers):
        values = values[layer] @ factors
    return int(values[1])
