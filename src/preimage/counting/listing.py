"""The preimages themselves: in order, or at random."""

from __future__ import annotations

import functools
import itertools
import math
import random
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from preimage.automata import debruijn
from preimage.automata.layers.automaton import Automaton
from preimage.automata.weighing.weigh import suffix_weights
from preimage.blocks import Array, Block, blocks_in_rows, blocks_of, texts_of, words
from preimage.counting.counts import depths_to
from preimage.counting.deterministic import Question
from preimage.counting.large.descent import Descent, Side
from preimage.errors import PreimageError, require_integer
from preimage.runtime.budget import Meter
from preimage.runtime.progress import doing

MAX_SAMPLE_CELLS = 1 << 30
_WORDS_A_GROUP, _CELLS_A_GROUP = 1024, 1 << 20
_DRAWN_TOGETHER = 4096
_KEPT_ENDINGS = 512  # lists of word endings that are cached, which take at most about 25 MB

Node = TypeVar("Node")


@doing("building the preimages")
def _build(question: Question, steps: int, meter: Meter) -> Side:
    return Descent(question.rule, question.blocks, meter).reach(depths_to(steps)[-1])


def _walk(
    start: Node, length: int, states: int, follow: Callable[[Node, int, int], Node | None]
) -> Iterator[tuple[bytes, Node]]:
    """Yield in order each word along which `follow(node, position, cell)` never answers None, with its last node."""
    nodes = [start]
    cells = bytearray()
    cell = 0
    while True:
        if len(cells) == length:
            yield bytes(cells), nodes[-1]
        if cell < states and len(cells) < length:
            node = follow(nodes[-1], len(cells), cell)
            if node is None:
                cell += 1
                continue
            nodes.append(node)
            cells.append(cell)
            cell = 0
        elif cells:
            nodes.pop()
            cell = cells.pop() + 1
        else:
            return


def _forward_groups(automaton: Automaton, split: int) -> Iterator[list[bytes]]:
    """Yield a group for each prefix of `split` cells. The automaton starts in state 1, and its state 0 is dead."""
    starts = automaton.spans[:, 0].tolist()

    def follow(state: int, position: int, cell: int) -> int | None:
        return automaton.rows.item(starts[position] + state, cell) or None

    @functools.lru_cache(_KEPT_ENDINGS)
    def endings(state: int, position: int) -> list[bytes]:
        if position == automaton.length:
            return [b""]
        found: list[bytes] = []
        for cell in range(automaton.states):
            if child := follow(state, position, cell):
                found += map(bytes([cell]).__add__, endings(child, position + 1))
        return found

    for prefix, state in _walk(1, split, automaton.states, follow):
        yield [prefix + ending for ending in endings(state, split)]


def _mirrored_groups(automaton: Automaton, split: int) -> Iterator[list[bytes]]:
    """Run the automaton backwards over a prefix, on the set of states that fit, and forwards over each ending."""

    def follow(fitting: Array, position: int, cell: int) -> Array | None:
        fitting = fitting[automaton.layer(automaton.length - 1 - position)[:, cell]]
        return fitting if fitting.any() else None

    cells = words(automaton.states, automaton.length - split)
    reached = np.ones(len(cells), np.intp)
    for position, column in enumerate(cells.T[::-1]):
        reached = automaton.layer(position)[reached, column]
    endings, reached = [ending.tobytes() for ending in cells[reached > 0]], reached[reached > 0]
    for prefix, fitting in _walk(np.array([False, True]), split, automaton.states, follow):
        yield [prefix + ending for ending in itertools.compress(endings, fitting[reached].tobytes())]


def _groups_in(automaton: Automaton, mirrored: bool) -> Iterator[list[bytes]]:
    """Yield the words in order, in groups that share all but their last cells. A group costs one step of a walk."""
    if automaton.is_empty:
        return iter(())
    most = max(min(_WORDS_A_GROUP, _CELLS_A_GROUP // automaton.length), 1)
    split = max(automaton.length - int(math.log(most, automaton.states)), 0)
    return (_mirrored_groups if mirrored else _forward_groups)(automaton, split)


def words_in(automaton: Automaton, mirrored: bool) -> Iterator[Block]:
    """Yield the words in order, each reversed if the automaton is `mirrored`."""

    def batches() -> Iterator[list[Block]]:
        """The batches double in size, so the first word comes at once and `blocks_of` soon gets many together."""
        found, size = itertools.chain.from_iterable(_groups_in(automaton, mirrored)), 1
        while batch := list(itertools.islice(found, size)):
            yield blocks_of(batch)
            size = min(2 * size, _CELLS_A_GROUP // (automaton.length + 40) + 1)

    return itertools.chain.from_iterable(batches())


def _words_at(automaton: Automaton, below: list[Array], ranks: Array, meter: Meter) -> Array:
    """Return a row for each rank: the word with that index, from 0, in the automaton's sorted list of words.

    `below` has the number of words from each state of each layer. These numbers and the ranks are Python integers.
    """
    cells, states = np.zeros((automaton.length, len(ranks)), np.uint8), np.ones(len(ranks), np.intp)
    for position, column in meter.ticking(enumerate(cells)):
        layer, passing = automaton.layer(position), np.arange(len(ranks))
        for cell in range(automaton.states - 1):
            counts = below[position + 1][layer[states[passing], cell]]
            is_past = ranks[passing] >= counts
            passing = passing[is_past]
            ranks[passing] -= counts[is_past]
            column[passing] = cell + 1
        states = layer[states, column]
    return cells.T


def drawn_from(automaton: Automaton, size: int, draws: random.Random, meter: Meter) -> list[Block]:
    below = list(suffix_weights(automaton, (1,) * automaton.states, meter, keep=True))[::-1]
    found = []
    for start in range(0, size, _DRAWN_TOGETHER):
        ranks = np.array([draws.randrange(below[0][1]) for _ in range(min(_DRAWN_TOGETHER, size - start))], object)
        found += blocks_in_rows(_words_at(automaton, below, ranks, meter))
    return found


class Listing(NamedTuple):
    """The preimages that a question counts."""

    question: Question

    def listed(self, steps: int, meter: Meter) -> Iterator[Block]:
        side = _build(self.question, steps, meter)
        return words_in(side.automaton, side.mirrored)

    def texts(self, steps: int, meter: Meter) -> Iterator[str]:
        """Yield the text of each listed preimage, without making its block."""
        side = _build(self.question, steps, meter)
        return itertools.chain.from_iterable(map(texts_of, _groups_in(side.automaton, side.mirrored)))

    def sampled(self, steps: int, size: int, draws: random.Random, meter: Meter) -> list[Block]:
        question = self.question
        size = require_integer(size, "the size of the sample", 0, MAX_SAMPLE_CELLS // (100 + question.length(steps)))
        if debruijn.suits(question.rule, question.blocks, steps):
            tree = debruijn.Tree(question.rule**steps, question.blocks[0], meter, keep=True)
            if not any(tree.top.entries()):
                raise PreimageError(f"there is no {steps}-step preimage to sample")
            return [tree.sample(draws) for _ in meter.ticking(range(size))]
        side = _build(question, steps, meter)
        automaton = side.automaton
        if automaton.is_empty:
            raise PreimageError(f"there is no {steps}-step preimage to sample")
        drawn = drawn_from(automaton, size, draws, meter)
        return blocks_of([word.cells[::-1] for word in drawn]) if side.mirrored else drawn
