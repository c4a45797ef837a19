"""The cells on which the blocks depend after n steps, and the exact residual languages of prefixes."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from preimage.automata.layers.automaton import Automaton
from preimage.automata.layers.transducer import Transducer
from preimage.blocks import Array, numbers_of, words
from preimage.counting.deterministic import Question
from preimage.rules.rule import advance
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.jit import kernel, should_stand_in

# Margins are measured between these depths, which every period up to 4 divides.
_EARLY, _LATE = 12, 24
MAX_LETTERS = 64
_MAX_BASE_WORDS = 1 << 14
# Two prefixes count as equivalent if no continuation of up to this many cells tells them apart.
_HORIZON = 48
_LONGEST_PREFIX = 200
_MOVES_A_LAYER = 20  # NumPy hashes a layer in the time that a stand-in takes for this many moves
_MIX = np.uint64(0x9E3779B97F4A7C15)


class Frame(NamedTuple):
    """`period` steps add a letter of `letter` cells to the window, and leave `margin` cells on its left unread.

    At first the window has `length` cells, and the blocks start `place` cells into it. The names of the fields are
    those of the certificate's "frame".
    """

    period: int
    letter: int
    margin: int
    place: int
    length: int


def _margins(automaton: Automaton) -> tuple[int, int]:
    """Return how many cells at each end do not matter."""
    branches = (automaton.rows != automaton.rows[:, :1]).any(axis=1)
    read = [
        position
        for position, (start, width) in enumerate(automaton.spans.tolist())
        if branches[start : start + width].any()
    ]
    return (read[0], automaton.length - 1 - read[-1]) if read else (0, 0)


def frame_of(question: Question, meter: Meter) -> Frame | None:
    """Return the narrowest frame that holds the cells that matter, as far as some steps show."""
    rule, lead = question.rule, question.rule.inputs - 1
    automaton = Automaton.of(question.blocks, rule.states)
    transducer = Transducer.of(rule)
    margins = [(0, 0)]
    for _ in range(_LATE):
        automaton = automaton.pull_back(transducer, meter)
        margins.append(_margins(automaton))
    speeds = [Fraction(late - early, _LATE - _EARLY) for early, late in zip(margins[_EARLY], margins[-1], strict=True)]
    period = math.lcm(*(speed.denominator for speed in speeds))
    left, right = (int(speed * period) for speed in speeds)
    letter = period * lead - left - right
    if period > 4 or min(left, right) < 0 or letter < 1 or rule.states**letter > MAX_LETTERS:
        return None
    position = max(n // period * left - free for n, (free, _) in enumerate(margins))
    after = max(n // period * right + n % period * lead - free for n, (_, free) in enumerate(margins))
    length = -(-(position + question.length(0) + max(after, (period - 1) * lead)) // letter) * letter
    return Frame(period, letter, left, position, length) if rule.states**length <= _MAX_BASE_WORDS else None


def _first_function(question: Question, frame: Frame) -> Automaton:
    """Bit r of a window's value says whether it gives a block after r steps."""
    k = question.rule.states
    size = question.length(0)
    cells = words(k, frame.length)
    values = np.zeros(k**frame.length, np.uint32)
    for r in range(frame.period):
        found = advance(question.rule, cells, r)[:, frame.place : frame.place + size] @ k ** np.arange(size)[::-1]
        values |= np.isin(found, numbers_of(question.blocks, k)).astype(np.uint32) << r
    return Automaton.of_function(cells[values > 0], values[values > 0], k)


class Prefix(NamedTuple):
    """A word, by its length and its state in the automaton of each number of letters."""

    length: int
    states: Array


@kernel
def _hashed(rows: Array, spans: Array, ends: int, length: int) -> tuple[Array, Array]:
    """Return the moves of the first `length` layers as one table, and a hash of each state's function.

    The cells of the later layers do not matter, so those layers are followed along the cell 0.
    """
    below = np.arange(ends).astype(np.uint64)
    for position in range(len(spans) - 1, length - 1, -1):
        later = below
        below = np.empty(spans[position, 1], np.uint64)
        for state in range(len(below)):
            below[state] = later[rows[spans[position, 0] + state, 0]]
    after = spans[:length, 1].sum()
    moves = np.zeros((after + len(below), rows.shape[1]), np.int64)
    hashes = np.empty(after + len(below), np.uint64)
    for state in range(len(below)):
        hashes[after + state] = below[state]
    for position in range(length - 1, -1, -1):
        start, width = spans[position]
        for state in range(after - width, after):
            mixed = np.uint64(1)
            for cell in range(rows.shape[1]):
                moves[state, cell] = after + rows[start + state - after + width, cell]
                mixed = (mixed ^ mixed >> np.uint64(29)) * _MIX + hashes[moves[state, cell]]
            hashes[state] = (mixed ^ mixed >> np.uint64(31)) * _MIX
        after -= width
    return moves, hashes


def _hashed_by_numpy(automaton: Automaton, first: int, length: int) -> tuple[Array, Array]:
    """Stand in for `_hashed`, on the layers from `first` on."""
    layers, below = automaton.layers[first:], np.arange(automaton.ends, dtype=np.uint64)
    for layer in reversed(layers[length:]):
        below = below[layer[:, 0]]
    after = sum(map(len, layers[:length]))
    moves, hashes = [np.zeros((len(below), automaton.states), np.int64)], [below]
    for layer in reversed(layers[:length]):
        mixed = np.ones(len(layer), np.uint64)
        for column in hashes[-1][layer.T]:
            mixed = (mixed ^ mixed >> np.uint64(29)) * _MIX + column
        moves.append(layer.astype(np.int64) + after)
        hashes.append((mixed ^ mixed >> np.uint64(31)) * _MIX)
        after -= len(layer)
    return np.concatenate(moves[::-1]), np.concatenate(hashes[::-1])


class Residuals:
    """The automata of all windows up to some length, side by side, with a hash of each state's function."""

    def __init__(self, question: Question, frame: Frame, meter: Meter) -> None:
        self._letter, self._horizon = frame.letter, _HORIZON // frame.letter
        automaton = _first_function(question, frame)
        transducer = Transducer.of(question.rule)
        self._first = frame.length // frame.letter
        windows = []
        for n in range((_LONGEST_PREFIX + _HORIZON) // frame.letter + 1):
            for _ in range(frame.period if n else 0):
                automaton = automaton.pull_back(transducer, meter)
            windows.append(self._window(automaton, n * frame.margin, frame.length + n * frame.letter, meter))
        sizes = np.cumsum([0] + [len(moves) for moves, _ in windows])
        self._moves = np.concatenate([moves + at for (moves, _), at in zip(windows, sizes, strict=False)]).T.copy()
        self._hashes = np.concatenate([hashes for _, hashes in windows])
        self.empty = Prefix(0, sizes[:-1] + 1)

    @staticmethod
    def _window(automaton: Automaton, first: int, length: int, meter: Meter) -> tuple[Array, Array]:
        """Return the moves and hashes of some layers as one table. An end state's hash is its value."""
        meter.spend(costs.WINDOW_LAYER(automaton.length) + automaton.size)
        if should_stand_in(_hashed, _MOVES_A_LAYER * automaton.length):
            return _hashed_by_numpy(automaton, first, length)
        found: tuple[Array, Array] = _hashed(automaton.rows, automaton.spans[first:], automaton.ends, length)
        return found

    def extend(self, prefix: Prefix, cells: bytes) -> Prefix:
        states = prefix.states
        for cell in cells:
            states = self._moves[cell][states]
        return Prefix(prefix.length + len(cells), states)

    def signature(self, prefix: Prefix) -> tuple[int, bytes] | None:
        """Return the word's own value and the hashes of its residual languages, or None if the word is too long."""
        if prefix.length > _LONGEST_PREFIX:
            return None
        ending_here = prefix.length // self._letter - self._first  # the automaton that ends here
        hashes = self._hashes[prefix.states[max(ending_here, 0) : ending_here + self._horizon]]
        return int(hashes[0]) if ending_here >= 0 else 0, hashes.tobytes()
