"""The subset construction, with sets of states as the bits of an integer."""

from __future__ import annotations

from collections.abc import Sequence

from preimage.rules.rule import Rule


def context_moves(rule: Rule) -> list[list[int]]:
    """Return, for each output and each context of m - 1 cells, the set of contexts that can follow."""
    contexts = len(rule.table) // rule.states
    moves = [[0] * contexts for _ in range(rule.states)]
    for window, output in enumerate(rule.table):
        moves[output][window // rule.states] |= 1 << window % contexts
    return moves


def follow(states: int, moves: Sequence[int]) -> int:
    """Return the union of the moves of a set of states."""
    found = 0
    while states:
        state = states.bit_length() - 1
        found |= moves[state]
        states ^= 1 << state
    return found
