"""A measure as a weighted automaton with one layer that repeats, and its image under a step of a probabilistic rule."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from preimage.blocks import Array


def pushed(start: Array, moves: Array, table: Array, times: Callable[[Array, Array], Array]) -> tuple[Array, Array]:
    """Return the initial vector and the matrix for each cell, a step later.

    Their entries are sums that are not reduced. A new state is a pair: the last cells of the row before the step, and
    an old state. `times` multiplies matrices.
    """
    k, width, _ = moves.shape
    contexts = len(table) // k
    longer = np.zeros((k, contexts, width, contexts, width), table.dtype)
    for window, probabilities in enumerate(table):
        longer[:, window // k, :, window % contexts] += probabilities[:, None, None] * moves[window % k]
    while len(start) < contexts:
        start = times(start, np.hstack(list(moves))).reshape(-1, width)
    return start.reshape(1, -1), longer.reshape(k, start.size, start.size)
