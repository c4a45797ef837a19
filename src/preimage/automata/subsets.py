"""The subset construction, with sets of states as the bits of an integer."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from preimage.blocks import Array
from preimage.rules.rule import Rule
from preimage.runtime import costs
from preimage.runtime.budget import Meter


def context_moves(rule: Rule) -> list[list[int]]:
    """Return, for each output and each context of m - 1 cells, the set of contexts that can follow."""
    contexts = len(rule.table) // rule.states
    moves = [[0] * contexts for _ in range(rule.states)]
    for window, output in enumerate(rule.table):
        moves[output][window // rule.states] |= 1 << window % contexts
    return moves


def subset_of(members: Array) -> int:
    """Return the integer whose bit i is set where `members[i]` is not 0."""
    return int.from_bytes(np.packbits(members, bitorder="little").tobytes(), "little")


def bytes_of_a_subset(states: int) -> int:
    """Return the memory that a search takes for each set of so many states that it has seen."""
    return 300 + states // 7


def follow(states: int, moves: Sequence[int]) -> int:
    """Return the union of the moves of a set of states."""
    found = 0
    while states:
        state = states.bit_length() - 1
        found |= moves[state]
        states ^= 1 << state
    return found


def simulation_preorder(targets: Array, letters: Array, meter: Meter) -> Array:
    """Return whether state q simulates state p, at [q, p]. If so, q accepts every word that p accepts.

    Move i of state p reads `letters[p, i]` and leads to `targets[p, i]`, or does not exist if that is -1. Every state
    accepts. The result is the largest relation in which q answers each move of p, on the same letter, with a move to a
    state that simulates the target.
    """
    size, count = targets.shape
    letters = np.where(targets < 0, -1, letters)
    simulates = np.ones((size, size), bool)
    while True:
        meter.spend(costs.SIMULATED_MOVE((size * count) ** 2))
        # answers[letter, q, r]: whether q has a move on that letter to a state that simulates r
        answers = np.zeros((letters.max() + 2, size, size), bool)
        for move in range(count):
            answers[letters[:, move], np.arange(size)] |= simulates[targets[:, move]]
        answers[-1] = True
        by_target = np.ascontiguousarray(answers.swapaxes(1, 2))
        kept = np.ascontiguousarray(by_target[letters, targets].all(axis=1).T)
        if np.array_equal(kept, simulates):
            return simulates
        simulates = kept
