"""A path of a Markov chain."""

from __future__ import annotations

import numpy as np

from preimage.blocks import Array
from preimage.runtime.jit import kernel


@kernel
def walk(bounds: Array, draws: Array) -> Array:
    """Return a path with a state for each draw, where `bounds[s]` has the cumulative probabilities after state s.

    Each row of `bounds` rises to 1. The last row is the initial distribution.
    """
    states = np.empty(len(draws), np.uint8)
    row = len(bounds) - 1
    for position in range(len(draws)):
        state = 0
        while draws[position] >= bounds[row, state]:
            state += 1
        states[position] = row = state
    return states
