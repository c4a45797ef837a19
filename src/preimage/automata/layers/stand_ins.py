"""Plain Python and NumPy for small automata, so that a first run need not wait for the compiler.

Each function gives exactly what its kernels give, down to the numbering of the states. A *pair* is a state of the
automaton with a state of the transducer, and is *live* unless the automaton's state is the dead state 0.
A pair is stored as `state << shift | transducer's state`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from preimage.blocks import Array, word_keys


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


def reached_pairs(layers: Iterable[Array], output: Array, successor: Array, shift: int) -> list[tuple[Array, Array]]:
    """Stand in for `mark`: return each layer's live pairs in order, and the pair after each of these and each cell."""
    start = 1 << shift  # the least live pair
    found, pairs = [], np.array([start])
    for layer in layers:
        contexts = pairs & (start - 1)
        moves = (pairs >> shift)[:, None] * layer.shape[1] + output.take(contexts, axis=0)
        targets = layer.take(moves).astype(np.int64) << shift | successor.take(contexts, axis=0)
        found.append((pairs, targets))
        is_reached = np.zeros(max(targets.max(initial=0) + 1, start), bool)
        is_reached[targets] = True
        pairs = is_reached[start:].nonzero()[0] + start
    return found


def _numbered_rows(rows: Array, bound: int) -> tuple[Array, Array]:
    """Number rows of entries below `bound` in order of first appearance. Also return whether each row is a first."""
    keys = word_keys(rows.T, len(rows), bound)
    order = keys.argsort(kind="stable")
    ordered = keys[order]
    firsts = order[ordered.searchsorted(ordered)]
    is_first = np.zeros(len(rows), bool)
    is_first[firsts] = True
    numbers = np.empty(len(rows), np.int64)
    numbers[order] = is_first.cumsum()[firsts] - 1
    return numbers, is_first


def merged(reached: Sequence[tuple[Array, Array]], final: Array, widest: int) -> list[Array]:
    """Stand in for `merge`: return the new layers, from the last to the first.

    A pair's *name* is its state in the new layer. `final` has the names of the final pairs, and no layer has over
    `widest` pairs.
    """
    layers, names, bound = [], np.zeros(widest, np.int64), int(final.max()) + 1
    names[: len(final)] = final
    for pairs, targets in reversed(reached):
        rows = np.zeros((len(pairs) + 1, targets.shape[1]), np.int64)
        rows[1:] = names.take(targets)
        numbers, is_first = _numbered_rows(rows, bound)
        layers.append(rows.compress(is_first, axis=0))
        names[pairs], bound = numbers[1:], len(layers[-1])
    return layers


def weighed(layers: Sequence[Array], weights: Sequence[int]) -> int:
    """Stand in for `weigh_plain` and `weigh_wide`."""
    values, factors = np.array([0, 1], object), np.array(weights, object)
    for layer in reversed(layers):
        values = values[layer] @ factors
    return int(values[1])
