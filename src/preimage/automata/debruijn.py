"""Preimages of a long word, as a product of de Bruijn matrices.

A context is a word of m - 1 cells. Entry (u, v) of a word's matrix counts its preimages that begin with u
and end with v. Multiplying neighbours in a balanced tree keeps the cost near that of the last product.
"""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Sequence

import numpy as np
from flint import fmpz, fmpz_mat

from preimage.blocks import Array, Block, words
from preimage.rules.rule import Rule, outputs
from preimage.runtime.budget import Meter

LONG_WORD = 2000  # from here on the automaton's cost, which is quadratic in the length, is the larger
MAX_CONTEXTS = 64  # a product of two matrices costs the cube of this


def suits(rule: Rule, blocks: Sequence[Block], steps: int) -> bool:
    lead = steps * (rule.inputs - 1)
    return len(blocks) == 1 and len(blocks[0]) >= LONG_WORD and lead < 7 and rule.states**lead <= MAX_CONTEXTS


def draw(weights: Sequence[int], ticket: int) -> tuple[int, int]:
    """Return the index of the weight that holds `ticket`, and the ticket's offset within that weight."""
    for index, weight in enumerate(weights):
        if ticket < weight:
            return index, ticket
        ticket -= weight
    raise AssertionError("the ticket is past the total")


class Tree:
    """A balanced tree of matrix products, whose `top` is the matrix of a word.

    The leaves are the matrices of pieces of the word that are short enough for 64-bit entries. NumPy computes many
    leaves at once.
    """

    def __init__(self, rule: Rule, word: Block, meter: Meter, keep: bool = False) -> None:
        k = self._states = rule.states
        self._lead, self._meter = rule.inputs - 1, meter
        contexts = len(rule.table) // k
        self._successor = np.arange(contexts * k).reshape(contexts, k) % contexts
        self._allowed = outputs(rule).reshape(contexts, k) == np.arange(k)[:, None, None]
        piece = int(62 / math.log2(k))
        cells = np.frombuffer(word.cells, np.uint8)
        in_full_pieces = len(cells) // piece * piece
        rows = cells[:in_full_pieces].reshape(-1, piece)
        batch = max((1 << 16) // contexts**2, 1)
        self._batches = [rows[at : at + batch] for at in range(0, len(rows), batch)] + [cells[None, in_full_pieces:]]
        meter.reserve(int(contexts**2 * (len(rows) + 1) * 16 * (math.log2(len(rows) + 2) if keep else 2)))
        level = [
            fmpz_mat(matrix)
            for part in self._batches
            for matrix in self._suffixes(part, np.eye(contexts, dtype=np.int64)[None], False)[0].tolist()
        ]
        self._levels = []
        while len(level) > 1:
            if keep:
                self._levels.append(level)
            level = [self._times(level[i : i + 2]) for i in range(0, len(level), 2)]
        self.top = level[0]

    def _times(self, pair: list[fmpz_mat]) -> fmpz_mat:
        self._meter.tick()
        return pair[0] * pair[1] if len(pair) > 1 else pair[0]

    def _suffixes(self, pieces: Array, ends: Array, keep: bool) -> list[Array]:
        """Return the matrices of the pieces times the columns `ends`.

        With `keep`, the list goes on with the same products for ever shorter suffixes of the pieces.
        """
        self._meter.tick()
        found = [np.broadcast_to(ends, (len(pieces), *ends.shape[1:]))]
        for cells in pieces.T[::-1]:
            allowed, below = self._allowed[cells], found[0]
            values = sum(below[:, self._successor[:, a]] * allowed[:, :, a, None] for a in range(self._states))
            found = [np.asarray(values), *found] if keep else [np.asarray(values)]
        return found

    def sample(self, draws: random.Random) -> Block:
        """Draw the contexts at both ends, then between each two halves, then the cells of all pieces."""

        def pick(weights: list[fmpz]) -> int:
            return draw(weights, draws.randrange(int(sum(weights))))[0]

        contexts = range(self.top.nrows())
        ends = list(divmod(pick(self.top.entries()), len(contexts)))
        for level in reversed(self._levels):
            finer = ends[:1]
            for i, (u, v) in enumerate(itertools.pairwise(ends)):
                if 2 * i + 1 < len(level):
                    finer.append(pick([level[2 * i][u, c] * level[2 * i + 1][c, v] for c in contexts]))
                finer.append(v)
            ends = finer
        generator = np.random.default_rng(draws.getrandbits(128))
        drawn = [words(self._states, self._lead, np.array(ends[:1]))]
        at = 0
        for pieces in self._batches:
            context, last = (np.array(ends[at + side : at + side + len(pieces)]) for side in (0, 1))
            counts = self._suffixes(pieces, np.eye(len(contexts), dtype=np.int64)[last, :, None], True)
            each = np.arange(len(pieces))[:, None]
            cells = np.empty_like(pieces)
            for position in range(pieces.shape[1]):
                weights = (
                    counts[position + 1][each, self._successor[context], 0]
                    * self._allowed[pieces[:, position], context]
                )
                bounds = weights.cumsum(axis=1)
                cells[:, position] = (generator.integers(bounds[:, -1:]) >= bounds).sum(axis=1)
                context = self._successor[context, cells[:, position]]
            drawn.append(cells)
            at += len(pieces)
        return Block(b"".join(part.tobytes() for part in drawn))
