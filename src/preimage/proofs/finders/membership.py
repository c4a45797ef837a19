"""Whether words are preimages of the blocks after any number of steps, by evolving them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from preimage.automata.layers.automaton import Automaton
from preimage.blocks import Array, Block
from preimage.errors import ensure
from preimage.rules.rule import Rule, advance, outputs
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.jit import kernel, should_stand_in, zeroed

# The work of the NumPy stand-in, in the moves that `should_stand_in` counts: cells for one move, and moves for a step.
_CELLS_A_MOVE, _MOVES_A_STEP = 50, 20


@kernel
def _evolve_into(cells: Array, lengths: Array, table: Array, lead: int, rows: Array, spans: Array) -> Array:
    """Evolve each word in place down to the length of the blocks, and look it up in their automaton."""
    k = rows.shape[1]
    answers = zeroed(np.empty(len(lengths), np.uint8))
    start = 0
    first_cell_weight = len(table) // k
    for number in range(len(lengths)):
        length = lengths[number]
        word = cells[start : start + length]
        start += length
        while length > len(spans):
            window = 0
            for position in range(min(lead, length)):
                window = window * k + word[position]
            length -= lead
            for position in range(length):
                window = window * k + word[position + lead]
                leaving = word[position]
                word[position] = table[window]
                window -= leaving * first_cell_weight
        if length == len(spans):
            state = 1
            for position in range(length):
                state = int(rows[spans[position, 0] + state, word[position]])
            answers[number] = state
    return answers


class Membership:
    """The union over n of f^-n(blocks), for a rule with two inputs or more."""

    def __init__(self, rule: Rule, blocks: Sequence[Block], meter: Meter) -> None:
        self.meter = meter
        self.rule = rule
        self.blocks = blocks
        self.length = len(blocks[0])
        self._automaton = Automaton.of(blocks, rule.states)

    def _by_numpy(self, cells: Array, lengths: Array) -> Array:
        """Stand in for `_evolve_into`. Words of one length are evolved together."""
        answers, starts = np.zeros(len(lengths), np.uint8), np.cumsum(lengths) - lengths
        for length in np.unique(lengths).tolist():
            steps, rest = divmod(length - self.length, self.rule.inputs - 1)
            if steps >= 0 and not rest:
                chosen = np.flatnonzero(lengths == length)
                images = advance(self.rule, cells[starts[chosen, None] + np.arange(length)], steps)
                states = np.ones(len(chosen), np.uint32)
                for layer, column in zip(self._automaton.layers, images.T, strict=True):
                    states = layer[states, column]
                answers[chosen] = states
        return answers

    def holds(self, words: Sequence[bytes]) -> Array:
        ensure(self.rule.inputs > 1, "a rule with one input never shortens a word")
        cells = np.frombuffer(bytearray(b"".join(words)), np.uint8)
        lengths = np.fromiter(map(len, words), np.int64, len(words))
        evolved = int(lengths @ lengths) // (self.rule.inputs - 1)
        self.meter.spend(costs.WORD_ASKED(len(words)) + costs.WORD_EVOLVED(evolved))
        if should_stand_in(_evolve_into, evolved // _CELLS_A_MOVE + _MOVES_A_STEP * int(np.unique(lengths).sum())):
            return self._by_numpy(cells, lengths)
        rows, spans = self._automaton.rows, self._automaton.spans
        answers: Array = _evolve_into(cells, lengths, outputs(self.rule), self.rule.inputs - 1, rows, spans)
        return answers
