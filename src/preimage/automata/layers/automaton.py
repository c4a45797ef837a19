"""A set of equally long words, held as a minimal acyclic automaton with one layer a cell."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from preimage.automata.layers import stand_ins
from preimage.automata.layers.pull_kernels import (
    CACHED_SLOTS,
    FREE_LAYER,
    lay_out,
    mark,
    mark_by_sets,
    merge,
    name_ends,
    number_rows,
)
from preimage.automata.layers.transducer import Transducer
from preimage.blocks import ANY, Array, Block
from preimage.errors import OutOfMemory
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.jit import should_stand_in

# A kernel call covers about this many states, so the budget and Ctrl-C are checked many times a second.
_WORK_PER_CALL = 1 << 21
_UNROLLED = 4  # up to this number of states, the kernels are compiled separately for each number
_BYTES_A_PLAIN_MOVE = 60  # in the stand-in, which is more than the kernels need
_MOVES_TOGETHER, _MOVES_A_LAYER = 20, 100  # NumPy's moves in the time of one in Python, and the time to set up a layer


@dataclass(frozen=True)
class Automaton:
    """A layered automaton. Layer i consists of the `spans[i, 1]` rows from row `spans[i, 0]` on.

    A row is a state, and lists the state of the next layer that each cell leads to. In every layer state 0 is dead.
    State 1 is the initial state in the first layer, and the accepting state after the last layer. Rows 0 and 1 are a
    layer that accepts any cell, so padding a word only adds `FREE_LAYER` to the spans. The empty set has a first layer
    of width 1.

    With more than two `ends`, the automaton is a function of words, whose value is the state after the last layer.
    """

    rows: Array
    spans: Array
    ends: int = 2

    @classmethod
    def from_layers(cls, layers: Sequence[Array], ends: int = 2) -> Automaton:
        k = layers[0].shape[1]
        widths = np.array([len(layer) for layer in layers])
        rows = np.concatenate([_free_rows(k), *layers]).astype(np.uint32)
        return cls(rows, np.column_stack([2 + np.cumsum(widths) - widths, widths]), ends)

    @classmethod
    def of(cls, blocks: Sequence[Block], states: int) -> Automaton:
        """Build the automaton of distinct, equally long blocks from their prefix tree."""
        cells = np.array([np.frombuffer(block.cells, np.uint8) for block in sorted(blocks)])
        if len(cells) == 1:
            path = np.zeros((cells.size, 2, states), np.uint32)
            path[:, 1] = (np.arange(states) == cells.T) | (cells.T == ANY)
            spans = np.column_stack([2 + 2 * np.arange(cells.size), np.full(cells.size, 2)])
            return cls(np.concatenate([_free_rows(states), path.reshape(-1, states)]), spans)
        return cls.of_function(cells, np.ones(len(cells), np.uint32), states)

    @classmethod
    def of_function(cls, cells: Array, values: Array, states: int) -> Automaton:
        """Build the function that has these positive values on these words, which are in order, and 0 elsewhere."""
        branches_at = np.concatenate([[-1], (cells[1:] != cells[:-1]).argmax(axis=1)])
        names = values
        layers = []
        for position in reversed(range(cells.shape[1])):
            prefix = np.cumsum(branches_at < position)
            rows = np.zeros((prefix[-1] + 1, states), np.uint32)
            rows[prefix, cells[:, position]] = names
            numbers = number_rows(rows)
            layers.append(rows[np.unique(numbers, return_index=True)[1]])
            names = numbers[prefix]
        return cls.from_layers(layers[::-1], int(values.max()) + 1)

    @property
    def states(self) -> int:
        """The number of states of a cell."""
        return int(self.rows.shape[1])

    @property
    def length(self) -> int:
        return len(self.spans)

    @property
    def size(self) -> int:
        """The number of states of the automaton, in all layers."""
        return len(self.rows)

    @property
    def is_empty(self) -> bool:
        return bool(self.spans[0, 1] < 2)

    def layer(self, position: int) -> Array:
        start, width = self.spans[position]
        return self.rows[start : start + width]

    @property
    def layers(self) -> list[Array]:
        return list(map(self.layer, range(self.length)))

    def ungrouped(self, states: int, is_backwards: bool) -> Automaton:
        """Return the same function of words, where each cell becomes its digits in base `states`.

        The highest digit comes first, unless the automaton reads its words backwards.
        """
        digits, layers = round(math.log(self.states, states)), []
        for layer in reversed(self.layers):
            cube = layer.reshape(len(layer), *[states] * digits)
            rows = (cube.transpose(0, *range(digits, 0, -1)) if is_backwards else cube).reshape(-1, states).copy()
            for _ in range(digits - 1):
                numbers = number_rows(rows)
                layers.append(rows[np.unique(numbers, return_index=True)[1]])
                rows = numbers.astype(np.uint32).reshape(-1, states)
            layers.append(rows)
        return Automaton.from_layers(layers[::-1], self.ends)

    def padded(self, before: int, after: int = 0) -> Array:
        """Return the spans for these words with any `before` cells in front and any `after` behind."""
        spans = np.empty((before + self.length + after, 2), np.int64)
        spans[:] = FREE_LAYER
        spans[before : before + self.length] = self.spans
        return spans

    def pull_back(self, transducer: Transducer, meter: Meter) -> Automaton:
        """Return the automaton of the words that the transducer maps into this set."""
        k, shift = self.states, transducer.shift
        length = transducer.lead + self.length
        if self.is_empty:
            return Automaton(_free_rows(k), np.tile([FREE_LAYER[0], 1], (length, 1)), self.ends)
        if not merge.overloads:
            moves = (int(self.spans[:, 1].sum()) + 2 * transducer.lead + self.ends) * k * transducer.size
            plain_moves = moves // _MOVES_TOGETHER + _MOVES_A_LAYER * length
            if meter.allows(_BYTES_A_PLAIN_MOVE * moves) and should_stand_in(merge, plain_moves):
                return self._pulled_back_plainly(transducer, meter)
        spans, bounds, widest = lay_out(self.spans, transducer.lead, self.ends, shift)
        words = int(bounds[-1])
        held = self.rows.nbytes + 8 * words + 8 * widest + 96 * length
        meter.reserve(held)

        marks = np.zeros(words, np.uint64)
        pairs = np.zeros(length, np.int64)
        marks[1 << shift >> 6] = 1 << (1 << shift) % 64  # the start state with the first context
        letters = (0,) * k if k <= _UNROLLED else np.empty(k)
        shared = self.rows.ravel(), spans, transducer.moves, np.uint64(shift), letters
        calls = [(0, length)] if 64 * words < _WORK_PER_CALL else runs(spans[:, 1] << shift)
        for first, last in calls:
            meter.tick()
            if shift > 3:
                mark(*shared, marks, bounds, pairs, first, last)
            else:
                mark_by_sets(*shared, marks.view(np.uint8), bounds, pairs, first, last)
        total, most = int(pairs.sum()), int(pairs.max())

        meter.spend(costs.PULL_BACK(total))
        slots = max(min(4 * most, CACHED_SLOTS), 2 * most) + 4
        rows_needed = total + length + 3
        if max(slots, widest) >= 1 << 32:
            raise OutOfMemory("a layer of the automaton passes the limit of 2^31 states")
        meter.reserve(held + 4 * slots + 12 * most + 4 * k * rows_needed)
        rows = np.empty((rows_needed, k), np.uint32)
        new_spans = np.empty((length + 1, 2), np.int64)
        names = np.zeros((2, widest), np.uint32)
        table = np.empty(slots, np.uint32)
        work = np.empty((3, most + 1), np.uint32)
        name_ends(rows, new_spans, names, self.ends, shift, transducer.stops)
        for first, last in reversed(calls):
            meter.tick()
            merge(*shared, marks, bounds, names, table, work, rows.ravel(), new_spans, first, last)
        # The unused end of `rows` was never written, so it takes no memory.
        return Automaton(rows[: new_spans[0, 0] + new_spans[0, 1]], new_spans[:length], self.ends)

    def _pulled_back_plainly(self, transducer: Transducer, meter: Meter) -> Automaton:
        shift, spans = transducer.shift, self.padded(transducer.lead)
        layers = (self.rows[start : start + width] for start, width in spans.tolist())
        meter.tick()
        reached = stand_ins.reached_pairs(layers, transducer.output, transducer.successor, shift)
        meter.spend(costs.PULL_BACK(sum(len(pairs) for pairs, _ in reached)))
        final = np.zeros((self.ends, 1 << shift), np.int64)
        final[:, : transducer.size] = np.outer(np.arange(self.ends), transducer.stops)
        new = stand_ins.merged(reached, final.ravel(), max(int(spans[:, 1].max()), self.ends) << shift)
        widths = np.array(list(map(len, new)))
        spans = np.column_stack([2 + np.cumsum(widths) - widths, widths])[::-1].copy()
        return Automaton(np.concatenate([_free_rows(self.states), *new]).astype(np.uint32), spans, self.ends)

    def restrict(self, position: int, cell: int, meter: Meter) -> Automaton:
        """Return the words that have `cell` at `position`. This automaton is spoiled, to save a copy."""
        self.layer(position)[:, np.arange(self.states) != cell] = 0
        return self.trimmed(meter)

    def trimmed(self, meter: Meter) -> Automaton:
        """Return the minimal automaton of the same words."""
        k = self.states
        copying = Transducer(np.arange(k, dtype=np.uint32)[None], np.zeros((1, k), np.uint32), 0)
        return self.pull_back(copying, meter)


def _free_rows(states: int) -> Array:
    return np.array([[0] * states, [1] * states], np.uint32)


def runs(work: Array, limit: int = _WORK_PER_CALL) -> list[tuple[int, int]]:
    """Cut the layers into runs of about `limit` work. A layer with more than that is a run of its own."""
    done = np.cumsum(work)
    if done[-1] <= limit:
        return [(0, len(work))]
    cuts = np.flatnonzero((done[1:] // limit > done[:-1] // limit) | (work[:-1] >= limit)) + 1
    return list(pairwise([0, *cuts.tolist(), len(work)]))
