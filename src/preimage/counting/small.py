"""Small counts in NumPy alone, which need not wait for the compiler. The method follows `Automaton.pull_back`."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Generator, Sequence

import numpy as np

from preimage.automata.weighing.passes import backwards
from preimage.blocks import Array, Block, prefix_tree
from preimage.measures.chain import AnyWeights, Chain, as_array, step_of
from preimage.rules.rule import Rule, outputs
from preimage.runtime.budget import Meter

# A count at both of these limits takes about as long as loading the cached kernels.
_MAX_LAYERS, _MAX_MOVES = 2500, 600_000
_MAX_BLOCKS, _MAX_CONTEXTS = 256, 1024


def suits(rule: Rule, blocks: Sequence[Block], weights: AnyWeights, steps: int, meter: Meter) -> bool:
    """Whether the count is small enough, and Numba is not yet loaded.

    A search, whose meter limits the work, always uses the kernels, so that its work does not depend on what was loaded
    before.
    """
    layers = steps * (2 * len(blocks[0]) + steps * (rule.inputs - 1)) // 2 + len(blocks[0])
    is_small = layers <= _MAX_LAYERS and len(blocks) <= _MAX_BLOCKS and len(rule.table) <= _MAX_CONTEXTS * rule.states
    is_light = step_of(weights).bit_length() <= 128 and meter.allows(100 * _MAX_MOVES // 2)
    return is_small and is_light and "numba" not in sys.modules and meter.work_left == float("inf")


def _tree(blocks: Sequence[Block], states: int) -> list[Array]:
    """State 0 of each later layer is dead. The first layer has only the initial state, and the end state 1 accepts."""
    first, *later = (layer + 1 for layer in prefix_tree(blocks, states))
    return [first, *(np.pad(layer, ((1, 0), (0, 0))) for layer in later)]


def _pulled(rule: Rule, layers: list[Array]) -> list[Array]:
    k = rule.states
    contexts = len(rule.table) // rule.states
    pairs = np.zeros(1, np.int64)
    moves = []
    for layer in [np.zeros((1, k), np.int64)] * (rule.inputs - 1) + layers:
        states = pairs[:, None] // contexts
        windows = pairs[:, None] % contexts * k + np.arange(k)
        pairs, positions = np.unique(
            layer[states, outputs(rule)[windows]] * contexts + windows % contexts, return_inverse=True
        )
        moves.append(positions.reshape(-1, k))
    names, pulled = pairs // contexts, []
    for move in reversed(moves):
        rows = names[move]
        names = np.zeros(len(move), np.int64)
        for column in rows.T:
            _, first, names = np.unique(names * (column.max() + 1) + column, return_index=True, return_inverse=True)
        pulled.append(rows[first])
    return pulled[::-1]


def _weigh(layers: list[Array], weights: AnyWeights) -> int:
    if isinstance(weights, Chain):
        start = deque(backwards(layers, weights), maxlen=1)[0]
        return int(as_array(weights.first) @ start[:, 0])
    values = np.array([0, 1], np.int64 if sum(weights) ** len(layers) < 1 << 63 else object)
    for layer in reversed(layers):
        values = values[layer] @ np.array(weights, values.dtype)
    return int(values[0])


def totals(
    rule: Rule, blocks: Sequence[Block], depths: range, weights: AnyWeights, meter: Meter
) -> Generator[int, None, range]:
    """Yield the totals while they are cheap, and return the depths that are left."""
    layers = _tree(blocks, rule.states)
    moves = 0
    for depth in range(depths.stop):
        if depth:
            meter.tick()
            moves += sum(layer.size for layer in layers) * len(rule.table) // rule.states
            if moves > _MAX_MOVES:
                return range(max(depth, depths.start), depths.stop)
            layers = _pulled(rule, layers)
        if depth in depths:
            yield _weigh(layers, weights)
    return range(0)
