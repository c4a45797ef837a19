"""A one-counter automaton for the windows, from their residual languages and a walk.

The walk gives each prefix a *level*. Prefixes whose level is below a floor are ground states. Prefixes in a band of
levels above the floor are raised states, and the counter counts bands. A prefix that leaves the band is brought back by
a *pump*, a word that moves the level by one band and ends in the same cells. A wrong guess here only costs a refusal by
the checker.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
import random
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from preimage.automata.layers.pull_kernels import number_rows
from preimage.automata.layers.transducer import refine
from preimage.blocks import words
from preimage.proofs.checker.machine import Move
from preimage.proofs.finders.counter.walks import Walk
from preimage.proofs.finders.counter.windows import Frame, Prefix, Residuals
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_MAX_PREFIXES = 4000
_MAX_BAND, _BANDS = 12, 3  # the widest band of levels, and how many suitable bands are tried
_FLOORS = (1, 2, 4)  # in units of the largest change that a letter makes
_PUMP_CELLS = 24  # a multiple of the period of every short background, so that a pump leaves its phase alone
_PUMP_UNITS = 3  # a pumped prefix is at most this many times as long
_SAMPLES, _PASSING = 24, 0.9  # a share of the samples may fail, since they are still too near the floor to forget it
_FAR = 1000  # a level at which the walk is not reflected


class _Misfit(Exception):
    """The walk, the floor or the band gives no finite automaton."""


class _Unbounded(Exception):
    """The walk leaves too many states, and a higher floor or a wider band would leave more."""


class Row(NamedTuple):
    """`accepts` has bit r set if the window gives a block at the r-th step of a period."""

    accepts: int
    moves: list[Move]


class CounterMachine(NamedTuple):
    ground: list[Row]
    raised: list[Row]


class _Node(NamedTuple):
    prefix: Prefix
    last: bytes
    context: int
    level: int


@functools.lru_cache(1 << 12)
def _pump(
    walk: Walk, letters: tuple[bytes, ...], jump: int, last: bytes, context: int, change: int
) -> tuple[bytes | None, int]:
    """Return a word that ends in `last`, restores the context and moves the level by `change`, staying high; or None.

    Also return the number of moves tried. The result is cached across a rule's questions. Each caller is still charged
    for the moves, so that no answer depends on what was asked before.
    """
    letter = len(letters[0])
    tried = 0
    follow = functools.cache(walk.follow)
    slack = jump * (1 + len(last) // letter)
    allowed = range(_FAR + min(change, 0) - slack, _FAR + max(change, 0) + 2 * slack)
    reached = {(context, _FAR): (_FAR, b"")}  # for each (context, level), the path to it whose lowest level is highest
    unit = max(_PUMP_CELLS // letter, 4)
    for size in range(len(last) // letter + 1, _PUMP_UNITS * unit + 1):
        tried += len(reached) * len(letters)
        before, reached = reached, {}
        for (at, (lowest, word)), cells in itertools.product(before.items(), letters):
            if (to := follow(*at, cells))[1] in allowed:
                reached[to] = max(reached.get(to, (0, b"")), (min(lowest, to[1]), word + cells))
        if size % unit == 0:
            ends = [path for at, path in reached.items() if follow(*at, last) == (context, _FAR + change)]
            if ends:
                return max(ends)[1] + last, tried
    return None, tried


class _Learner:
    def __init__(self, residuals: Residuals, frame: Frame, walk: Walk, memory: int, meter: Meter) -> None:
        """The last `memory` letters of a prefix are kept when it is moved by a band."""
        self.residuals = residuals
        self.walk = walk
        self.meter = meter
        self.kept = memory * frame.letter
        self.letters = [word.tobytes() for word in words(len(walk.change[0]), frame.letter)]
        contexts = range(len(walk.change))
        self.jump = max(abs(walk.follow(c, _FAR, letter)[1] - _FAR) for c in contexts for letter in self.letters)
        self.start = _Node(residuals.empty, b"", 0, 0)
        self.pump = functools.cache(self._charged_pump)

    def extend(self, node: _Node, cells: bytes) -> _Node:
        self.meter.spend(costs.PREFIX_EXTENDED(len(cells)))
        last = (node.last + cells)[-self.kept :]
        return _Node(
            self.residuals.extend(node.prefix, cells), last, *self.walk.follow(node.context, node.level, cells)
        )

    def _charged_pump(self, last: bytes, context: int, change: int) -> bytes | None:
        found, tried = _pump(self.walk, tuple(self.letters), self.jump, last, context, change)
        self.meter.spend(costs.PUMP_MOVE(tried))
        return found

    def moved(self, node: _Node, change: int) -> _Node:
        if (pump := self.pump(node.last, node.context, change)) is None:
            raise _Misfit
        return self.extend(node, pump)

    def samples(self, level: int) -> list[_Node]:
        """Return some random prefixes that have just climbed to this level."""
        draws = random.Random(0)
        found = list[_Node]()
        for _ in range(_SAMPLES):
            node = self.extend(self.start, b"".join(draws.choices(self.letters, k=draws.randrange(1, 6))))
            while node.level < level and node.prefix.length < 2 * _PUMP_CELLS:
                options = (self.extend(node, b"".join(draws.choices(self.letters, k=2))) for _ in range(4))
                node = max(options, key=lambda option: option.level)
            if node.level >= level:
                found.append(node)
        return found

    def forgets(self, samples: list[_Node], band: int) -> int:
        """Return for how many samples a pump up by a band and a pump down restore the prefix's residual language."""
        sign = self.residuals.signature
        return sum(sign(node.prefix) == sign(self.moved(self.moved(node, band), -band).prefix) for node in samples)

    def machine(self, floor: int, band: int) -> CounterMachine:
        numbers: dict[tuple[bytes, int, int], int] = {}
        nodes: list[_Node] = []
        accepts: list[int] = []
        waiting: deque[tuple[int, int, _Node]] = deque()
        moves: dict[tuple[int, int], Move] = {}

        def state_of(node: _Node) -> int:
            if len(nodes) > _MAX_PREFIXES:
                raise _Unbounded
            if (signature := self.residuals.signature(node.prefix)) is None:
                raise _Misfit
            state = numbers.setdefault((signature[1], node.context, node.level), len(nodes))
            if state == len(nodes):
                nodes.append(node)
                accepts.append(signature[0])
            return state

        state_of(self.start)
        # Moves out of the band come last, so that each state is known by a short prefix.
        for state in itertools.count():
            while state == len(nodes) and waiting:
                source, letter, node = waiting.popleft()
                change = 1 if node.level >= floor + band else -1
                target = state_of(self.moved(node, -change * band))
                if not floor <= nodes[target].level < floor + band:
                    raise _Misfit
                moves[source, letter] = Move(target, change, state_of(node) if change < 0 else target)
            if state == len(nodes):
                break
            for letter, cells in enumerate(self.letters):
                node = self.extend(nodes[state], cells)
                was_raised = nodes[state].level >= floor
                if node.level >= floor + band or (was_raised and node.level < floor):
                    waiting.append((state, letter, node))
                else:
                    target = state_of(node)
                    moves[state, letter] = Move(target, int(node.level >= floor and not was_raised), target)
        table = np.array([[moves[state, a] for a in range(len(self.letters))] for state in range(len(nodes))])
        return _minimal(table, np.array(accepts), np.array([node.level >= floor for node in nodes]))


def _minimal(moves: np.ndarray, accepts: np.ndarray, raised: np.ndarray) -> CounterMachine:
    """Merge the states that have the same moves. `moves[state, letter]` is a target, a change and a landing."""
    targets, changes, landings = moves.transpose(2, 0, 1)
    kinds = number_rows(np.column_stack([raised, accepts, changes + 1]).astype(np.uint32))
    classes, members = refine(np.column_stack([targets, landings]), kinds)
    is_raised = raised[members]
    names = (np.where(is_raised, is_raised.cumsum(), (~is_raised).cumsum()) - 1)[classes].tolist()

    def row(state: int) -> Row:
        listed = moves[state].tolist()
        return Row(int(accepts[state]), [Move(names[t], c, names[landing] * (c < 0)) for t, c, landing in listed])

    return CounterMachine([*map(row, members[~is_raised])], [*map(row, members[is_raised])])


def machines(residuals: Residuals, frame: Frame, walks: Iterable[Walk], meter: Meter) -> Iterator[CounterMachine]:
    """Yield machines with the narrowest bands and ever higher floors.

    Walks for which too few samples pass the test of `forgets` are tried last.
    """

    def built(learner: _Learner, bands: list[int]) -> Iterator[CounterMachine]:
        with contextlib.suppress(_Unbounded):
            for height, band in itertools.product(_FLOORS, bands):
                with contextlib.suppress(_Misfit):
                    yield learner.machine(height * learner.jump + 2, band)

    doubtful = []
    for walk in walks:
        learner = _Learner(residuals, frame, walk, -(-(walk.memory + 2) // frame.letter), meter)
        samples = learner.samples(3 * learner.jump)
        passed = 0
        bands = []
        for band in range(learner.jump, _MAX_BAND + 1) if samples else ():
            with contextlib.suppress(_Misfit):
                if (passed := passed or learner.forgets(samples, band)) < _PASSING * len(samples):
                    break
                bands.append(band)
                if len(bands) == _BANDS:
                    break
        if passed >= _PASSING * _SAMPLES:
            yield from built(learner, bands)
        else:
            doubtful.append((learner, bands))
    for learner, bands in doubtful:
        yield from built(learner, bands)
