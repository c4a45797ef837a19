"""Ever closer functions above and below the blocks.

Each function looks further back than the last at the windows with the most flow in the last linear program's dual.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from preimage.blocks import words
from preimage.counting.deterministic import Question
from preimage.proofs.finders.bounds.contexts import Contexts, listing
from preimage.proofs.finders.bounds.graph import Graph, Lines, graph_of, lines_of, words_that_can_occur
from preimage.proofs.finders.bounds.program import exactly, expected_work, minimise
from preimage.proofs.finders.bounds.sample import MAX_PERIOD, Sample
from preimage.runtime import costs
from preimage.runtime.budget import Meter

UNSEEN = 1e-6  # the sample cannot show a smaller gap
_BETTER = 1.01  # a function must be closer by this factor to replace a simpler function
_MAX_CONTEXT, _MAX_EDGES = 100, 400_000
# Each round adds `_GROWTH` contexts for each window in use, and is expected to cost `_COST_FACTOR` times the last
# round.
_GROWTH, _COST_FACTOR = 0.3, 2.0
# The words that can occur get longer while there are fewer than this many for each window.
_WORDS_A_WINDOW = 1.5
_FIRST_CELLS = 4  # with two states, the first windows are this much longer than the blocks
# A period whose gap is x times the least gap is tried further only when its next round is x^`_GREED` times cheaper.
_GREED = 4
_STILL = 0.02  # periods that change less than this share of the sample's cells count as about equally promising
# A set of words or edges is abandoned once the work that is left cannot pay this much for each member.
_WORK_A_FIRST_WORD, _WORK_A_WORD, _WORK_AN_EDGE = 1000, 300, 30


class Function(NamedTuple):
    """A function as the checker reads it. `gap` is its excess over the blocks in the sample."""

    period: int
    length: int
    scale: int
    values: dict[bytes, int]
    gap: float
    checking: int  # about how many steps the checker takes to see that the function's mean cannot rise


class _Occurring:
    """The graphs of the words that can occur, cached, since the upper and the lower function share them."""

    def __init__(self, question: Question, sample: Sample, transient: int, meter: Meter) -> None:
        self.question = question
        self.sample = sample
        self.transient = transient
        self.meter = meter
        self._known: dict[tuple[int, int], Lines | None] = {}

    def lines(self, period: int, length: int) -> Lines | None:
        if (period, length) not in self._known:
            most = min(self.meter.work_left / _WORK_A_WORD, _MAX_EDGES / 4)
            lag = self.sample.lags[period]
            self._known[period, length] = lines_of(
                self.question.rule, period, length, lag, self.transient, most, self.meter
            )
        return self._known[period, length]


class _Strand:
    """The search for the upper function (`sign` 1) or the negated lower function (-1), with one period.

    `work` is the expected work of its next round.
    """

    def __init__(self, occurring: _Occurring, contexts: Contexts, sign: int, period: int) -> None:
        question = occurring.question
        self._occurring = occurring
        self._contexts = contexts
        self.sign = sign
        self.period = period
        self._length = period * (question.rule.inputs - 1) + question.length(0)
        self._unit = math.lcm(*(share.denominator for share in question.shares))  # makes the blocks' values integers
        self._blocks = {block.cells: int(share * self._unit) for block, share in question.values.items()}
        self.best: Function | None = None
        self._waiting: tuple[Lines, Graph] | None = None
        self.work = float(question.rule.states**self._length)

    def _lines(self) -> Lines | None:
        lines = self._occurring.lines(self.period, self._length)
        while lines and lines.words < _WORDS_A_WINDOW * len(self._contexts.words) and self._length < 40:
            if not (longer := self._occurring.lines(self.period, self._length + 1)):
                break
            lines, self._length = longer, self._length + 1
        return lines

    def advance(self) -> None:
        """Build the next graph, or solve the linear program of the waiting graph, whose size predicts the work."""
        meter, self.work = self._occurring.meter, math.inf
        if waiting := self._waiting:
            self._waiting, before = None, meter.work_left
            if self._solve(*waiting):
                self.work = _COST_FACTOR * (before - meter.work_left)
            return
        meter.spend(costs.CONTEXT_WINDOW(len(self._contexts.windows)))
        lines = self._lines()
        if lines and (
            graph := graph_of(lines, self._contexts, int(min(meter.work_left / _WORK_AN_EDGE, _MAX_EDGES)), meter)
        ):
            self._waiting = (lines, graph)
            self.work = expected_work(graph)

    def _solve(self, lines: Lines, graph: Graph) -> bool:
        """Solve the graph's linear program, and keep its function if that is the best so far.

        Return whether there are more contexts to try.
        """
        contexts = self._contexts
        meter = self._occurring.meter
        shortest = self._occurring.question.length(0)
        windows = [contexts.windows[window] for window in graph.windows]
        least = np.array([self.sign * self._blocks.get(window[-shortest:], 0) for window in windows])
        frequencies = self._occurring.sample.frequencies(contexts, meter)[graph.windows]
        if not (solution := minimise(graph, least, frequencies, meter)):
            return False
        gap = max(float(frequencies @ (solution.values - least)) / self._unit, UNSEEN)
        if (not self.best or gap * _BETTER < self.best.gap) and (exact := exactly(graph, least, solution.values)):
            values, scale = exact
            defaults = {block: self.sign * scale * value for block, value in sorted(self._blocks.items())}
            listed = listing(dict(zip(windows, values.tolist(), strict=True)), defaults)
            checking = lines.words * (20 + (8 + self.period) * lines.length // 2) + 25 * graph.size
            self.best = Function(self.period, lines.length, scale * self._unit, listed, gap, checking)
        strained = (int(w) for w in graph.windows[np.argsort(-solution.flow, kind="stable")])
        new = (w for w in strained if not contexts.keeps(w) and len(contexts.windows[w]) <= _MAX_CONTEXT)
        if fresh := list(itertools.islice(new, max(int(_GROWTH * len(windows)), 4))):
            self._contexts = contexts.refined(fresh)
        return bool(fresh)


def _closest(strands: list[_Strand]) -> tuple[Function, Function] | None:
    upper, lower = ([each.best for each in strands if each.best and each.sign == sign] for sign in (1, -1))
    pairs = [(high, low) for high in upper for low in lower if math.lcm(high.period, low.period) <= MAX_PERIOD]
    return min(pairs, key=lambda pair: sum(each.gap * _BETTER**each.period for each in pair), default=None)


def closer_pairs(
    question: Question, sample: Sample, transient: int, meter: Meter
) -> Iterator[tuple[Function, Function]]:
    """Yield the best upper function and the best negated lower function so far, after each round."""
    k = question.rule.states
    width = question.length(0) + (_FIRST_CELLS if k == 2 else 0)
    if k ** (width + question.rule.inputs) >= 1 << 62:
        return
    if (first := words_that_can_occur(question.rule, width, 1, meter.work_left / _WORK_A_FIRST_WORD, meter)) is None:
        return
    contexts = Contexts((word[:-1].tobytes() for word in words(k, width, first)), k)
    occurring = _Occurring(question, sample, transient, meter)
    strands = [_Strand(occurring, contexts, sign, period) for period in sample.periods for sign in (1, -1)]

    def gap(sign: int, period: int = 0) -> float:
        """Return the least gap so far among the periods that divide `period`. The default, 0, admits all periods."""
        return min((s.best.gap for s in strands if s.best and s.sign == sign and period % s.period == 0), default=1.0)

    def price(strand: _Strand) -> float:
        behind = gap(strand.sign, strand.period) / gap(strand.sign)
        restless = (sample.changes[strand.period] + _STILL) / (min(sample.changes.values()) + _STILL)
        return strand.work * behind**_GREED * restless * sample.doubt(strand.period) / gap(strand.sign) ** 2

    while ready := [each for each in strands if each.work < meter.work_left and gap(each.sign) > UNSEEN]:
        min(ready, key=price).advance()
        if pair := _closest(strands):
            yield pair
