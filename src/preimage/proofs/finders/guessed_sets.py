"""Guess a regular set of patterns: all words that look, through a short window, like the words added so far."""

from __future__ import annotations

import random
from typing import Protocol

import numpy as np

from preimage.automata.layers.transducer import refine
from preimage.runtime import costs
from preimage.runtime.budget import Meter

# Past each of these sizes the checker would refuse the certificate, or take too long over it.
_MAX_QUEUE, _MAX_MOVES = 60_000, 1500
# A set that is still growing after this many rounds is not closing.
_MAX_ROUNDS = 12
# The width and run of each `GuessedSet` to try. The coarsest is first, since it gives the smallest certificate.
SHAPES = ((5, 9), (8, 5), (10, 6))


class TooLarge(Exception):
    pass


class Closure(Protocol):
    meter: Meter

    def pulled(self, word: str) -> list[str]:
        """Return the patterns on which the word depends, one step earlier."""


class GuessedSet:
    """The words that use only the moves of the words added so far.

    A state is the last `width` cells read. A run of more than `run` equal cells is cut by two, so that
    the state keeps its parity however long it grows.
    """

    def __init__(self, width: int, run: int) -> None:
        self.width, self.run = width, run
        self.moves: dict[str, dict[str, str]] = {"<": {}}
        self.accepting: set[str] = set()
        self.added: list[str] = []

    def add(self, word: str) -> bool:
        """Add the word to the set, and return whether the set grew."""
        state, new = "<", False
        for cell in word:
            row = self.moves[state]
            if cell not in row:
                row[cell] = state[:-1] if state.endswith(cell * self.run) else (state + cell)[-self.width :]
                self.moves.setdefault(row[cell], {})
                new = True
            state = row[cell]
        new |= state not in self.accepting
        self.accepting.add(state)
        if new:
            self.added.append(word)
        return new

    def samples(self, draws: random.Random, walks: int, length: int) -> list[str]:
        """Return the accepted prefixes of some random walks."""
        found: dict[str, None] = {}
        for _ in range(walks):
            state, word = "<", ""
            while self.moves[state] and len(word) < length:
                cell, state = draws.choice(list(self.moves[state].items()))
                word += cell
                if state in self.accepting:
                    found[word] = None
        return list(found)

    def close(self, defects: list[str], closure: Closure) -> None:
        """Add preimages until the preimages of many random words bring nothing new."""
        draws = random.Random(0)
        queue = list(defects)
        for _ in range(_MAX_ROUNDS):
            size = len(queue)
            for word in queue:
                closure.meter.spend(costs.PATTERN_ADDED(len(word)))
                if self.add(word):
                    queue += closure.pulled(word)
                if len(queue) > _MAX_QUEUE or len(self.moves) > _MAX_MOVES:
                    raise TooLarge
            if len(queue) == size and queue != defects:
                return
            queue = [w for word in self.samples(draws, 150, 2 * self.width + 2) for w in closure.pulled(word)]
        raise TooLarge

    def minimal(self, cells: str) -> tuple[list[list[int]], list[int]]:
        states = [*self.moves, "dead"]
        number = {state: index for index, state in enumerate(states)}
        moves = np.array([[number[self.moves.get(s, {}).get(a, "dead")] for a in cells] for s in states])
        accepts = np.array([state in self.accepting for state in states])
        classes, members = refine(moves, (accepts != accepts[0]).astype(np.uint32))
        return classes[moves[members]].tolist(), np.flatnonzero(accepts[members]).tolist()
