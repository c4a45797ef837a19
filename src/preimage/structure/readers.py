"""The nondeterministic automaton of the image of a set of words, and its subset construction."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from preimage.automata.subsets import bytes_of_a_subset, follow, simulation_preorder, subset_of
from preimage.errors import PreimageError
from preimage.rules.rule import Rule
from preimage.runtime import costs
from preimage.runtime.budget import Meter

MAX_CONTEXTS = 1 << 14
_MAX_COMPARISONS = 1 << 24  # of moves, in a round of the simulation preorder

Moves: TypeAlias = tuple[tuple[int | None, ...], ...]


def context_count(rule: Rule) -> int:
    if len(rule.table) // rule.states > MAX_CONTEXTS:
        raise PreimageError(f"for images and orphans, states^(inputs - 1) is limited to {MAX_CONTEXTS:,}")
    return len(rule.table) // rule.states


def _pairs(rule: Rule, moves: Moves, meter: Meter) -> tuple[int, list[list[int]], list[list[int]]]:
    """Number the pairs of a state and a context. Return how many can start, and each move's target and output.

    The starting pairs come first. A move that does not exist has the target -1.
    """
    k, contexts = rule.states, context_count(rule)
    pairs = [(0, 0)]
    for _ in range(rule.inputs - 1):
        pairs = [(q, c * k + a) for state, c in pairs for a, q in enumerate(moves[state]) if q is not None]
    starts, numbers = len(pairs), {pair: number for number, pair in enumerate(pairs)}
    targets: list[list[int]] = []
    for state, context in meter.ticking(pairs):
        meter.reserve(k * len(pairs) ** 2 // 4)
        targets.append([-1] * k)
        for cell, target in enumerate(moves[state]):
            if target is not None:
                pair = target, (context * k + cell) % contexts
                targets[-1][cell] = numbers.setdefault(pair, len(pairs))
                if len(numbers) > len(pairs):
                    pairs.append(pair)
    return starts, targets, [list(rule.table[context * k : context * k + k]) for _, context in pairs]


class Reader:
    """Reads the images under a rule of the words that `moves` accepts.

    A *subset* has a bit for each pair of a state and a context that can have given the cells so far, and is 0 if the
    cells have no preimage. A reader that `prunes` drops a pair from a subset if another member simulates that pair,
    which changes no answer and makes far fewer subsets.
    """

    def __init__(self, rule: Rule, moves: Moves, meter: Meter, prunes: bool = True) -> None:
        starts, targets, outputs = _pairs(rule, moves, meter)
        self.size = size = len(targets)
        # A pair's entry has the bit of the first equivalent pair. From bit `size` on, the entry has the bits of the
        # pairs that this pair strictly simulates.
        if prunes and (size * rule.states) ** 2 <= _MAX_COMPARISONS:
            simulates = simulation_preorder(np.array(targets), np.array(outputs), meter)
            firsts = (simulates & simulates.T).argmax(axis=1).tolist()
            below = map(subset_of, simulates & ~simulates.T)
            entries = [1 << first | lower << size for first, lower in zip(firsts, below, strict=True)]
        else:
            entries = [1 << pair for pair in range(size)]
        self._all, self._cells_at = (1 << size) - 1, range(0, 2 * size * rule.states, 2 * size)
        self._moves = [0] * size  # for each pair, its targets' entries side by side, by the cell that is read
        for pair in meter.ticking(range(size)):
            for target, output in zip(targets[pair], outputs[pair], strict=True):
                if target >= 0:
                    self._moves[pair] |= entries[target] << self._cells_at[output]
        self.start = self._maximal(follow((1 << starts) - 1, entries))[0]
        self._bytes = rule.states * size**2 // 4

    def _maximal(self, entries: int) -> list[int]:
        """Return for each cell the pairs in its entries that no other pair there strictly simulates."""
        kept = entries & ~(entries >> self.size)
        return [kept >> first & self._all for first in self._cells_at]

    def after(self, subset: int, cell: int) -> int:
        return self._maximal(follow(subset, self._moves))[cell]

    def row(self, subset: int, held: int, meter: Meter) -> list[int]:
        """Return the subset after each cell, for a search that already holds `held` subsets in memory."""
        meter.spend(costs.SUBSET_MEMBER(len(self._cells_at) * subset.bit_count() * (1 + self.size // 2048)))
        meter.reserve(self._bytes + held * bytes_of_a_subset(self.size))
        return self._maximal(follow(subset, self._moves))
