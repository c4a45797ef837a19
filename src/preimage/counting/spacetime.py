"""The probability of blocks in space and time.

Pull the last row back by a step, fix the cells of the row before it, and so on up to the first row. The result is a set
of ordinary blocks or, under a probabilistic rule, a weighted sum of blocks.
"""

from __future__ import annotations

import itertools
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import cast

import numpy as np

from preimage.aliases import Exact
from preimage.blocks import (
    MAX_MATCHES,
    Array,
    Block,
    BlocksLike,
    all_blocks,
    as_blocks,
    with_gaps,
    with_wildcards,
    words,
)
from preimage.counting.observed import Observed
from preimage.counting.ordinary import Ordinary, added_up, ask_blocks
from preimage.counting.question import RuleT
from preimage.counting.random_rules import Engine, RandomQuestion
from preimage.counting.sums import BlockQuestion
from preimage.observables.spacetime import SpaceTime, Window
from preimage.observables.sums import MAX_DIGITS, MAX_SUMMANDS, BlockSum, SumLike
from preimage.rules.line_rule import LineRule
from preimage.rules.random_rule import AnyRule, RandomRule
from preimage.rules.rule import Rule
from preimage.runtime.budget import Meter
from preimage.text.exact import plain


def _as_a_function(rule: LineRule, window: Window) -> Array:
    """Return the window's probability, given each word at the step of the window's first row."""
    k, length = rule.states, window.width
    values: Array = np.ones(k**length, int)
    for back, row in enumerate(reversed(range(len(window.rows)))):
        if back:
            values, length = rule.pulled_back(values, length), length + rule.inputs - 1
        for position, cell in window.fixed(row):
            values.reshape(k ** (position - back * rule.offsets[0]), k, -1)[:, np.arange(k) != cell] = 0
    return values


def _without_free_ends(values: Array, states: int) -> Array:
    while len(values) > states and (values.reshape(states, -1) == values[: len(values) // states]).all():
        values = values[: len(values) // states]
    while len(values) > states and (values[::states] == values.reshape(-1, states).T).all():
        values = values[::states]
    return values


def _as_blocks(values: Array, states: int) -> SumLike | None:
    """Return a function of words as a set or as a sum, unless the sum is past the limits."""
    listed = words(states, next(length for length in itertools.count(1) if states**length == len(values)))
    sets = {value: [Block(word.tobytes()) for word in listed[values == value]] for value in set(values.tolist()) - {0}}
    if list(sets) == [1]:
        return sets[1]
    weights: dict[str | Block, Exact | str] = {
        str(pattern): value for value, blocks in sorted(sets.items()) for pattern in with_wildcards(blocks, states)
    }
    is_short = all(max(abs(value.numerator), value.denominator) < 10**MAX_DIGITS for value in sets)
    return BlockSum(weights or {"*": 0}) if is_short and len(weights) <= MAX_SUMMANDS else None


def columns_of(probability: Callable[[SpaceTime], Exact], states: int, length: int) -> dict[Block, Exact]:
    columns = ((word, Window.of(str(word), 1, states)) for word in all_blocks(states, length))
    return {word: probability(SpaceTime(((Fraction(1), column),), True)) for word, column in columns}


class SpaceTimeQuestion(Observed[RuleT]):
    observable: SpaceTime

    @cached_property
    def _rule(self) -> RuleT:
        """The rule on a neighbourhood that holds the cell itself, so that a row lies within the row before."""
        return self.rule.on_window(self.rule.window_with(0))

    @property
    def first_steps(self) -> int:
        return self.length(0)

    def _ask(self, blocks: BlocksLike) -> BlockQuestion:
        return replace(ask_blocks(cast(AnyRule, self.rule), blocks, self.measure), measure=self.measure)

    @cached_property
    def ordinary(self) -> Ordinary | None:
        k, length, parts = self.rule.states, self.length(0), self.observable.parts
        is_a_set = self.rule.is_deterministic and self.observable.is_a_set
        most = MAX_MATCHES if is_a_set else MAX_SUMMANDS
        if length > most.bit_length() or k**length > most or self.rule.parameters:
            return None
        values = np.zeros(k**length, object)
        for weight, window in parts:
            own = _as_a_function(self._rule, window)
            values += plain(weight) * np.repeat(own.astype(object), len(values) // len(own))
        blocks = _as_blocks(_without_free_ends(values, k) if self.measure else values, k)
        return None if blocks is None else added_up(self._ask, blocks, k)

    @abstractmethod
    def _of_window(self, window: Window, depths: range, meter: Meter) -> Iterator[Exact]:
        """Yield the probability of one block in space and time at each depth."""

    def _own_terms(self, depths: range, meter: Meter) -> Iterator[Exact]:
        return self._of_parts(self.observable, depths, meter)

    def _of_parts(self, observable: SpaceTime, depths: range, meter: Meter) -> Iterator[Exact]:
        weights, windows = zip(*observable.parts, strict=True)
        streams = [self._of_window(window, depths, meter) for window in windows]
        for values in zip(*streams, strict=True):
            yield self.tidied(sum(plain(weight) * value for weight, value in zip(weights, values, strict=True)))

    def columns(self, length: int, steps: int, meter: Meter) -> dict[Block, Exact]:
        """Return the probability of every word that one cell can spell from this step on."""
        depths = range(steps, steps + 1)
        return columns_of(lambda column: next(self._of_parts(column, depths, meter)), self.rule.states, length)


class DeterministicSpaceTime(SpaceTimeQuestion[Rule]):
    def _of_window(self, window: Window, depths: range, meter: Meter) -> Iterator[Exact]:
        from preimage.counting.large.descent import Descent
        from preimage.counting.means import mean_of

        rule, wide = self.rule, self._rule
        descent = Descent(wide, [with_gaps(str(window.rows[-1]), rule.states)], meter, both_ways=True)
        for back in range(1, len(window.rows)):
            descent.reach(back)
            for position, cell in window.fixed(window.depth - back):
                descent.restrict(position - back * wide.offsets[0], cell)
        descent.go_on_with(rule)
        for steps in depths:
            side = descent.reach(window.depth + steps)
            yield mean_of(side.automaton, side.mirrored, self.measure, meter)


class ProbabilisticSpaceTime(SpaceTimeQuestion[RandomRule]):
    def _of_window(self, window: Window, depths: range, meter: Meter) -> Iterator[Exact]:
        rule, k = self._rule, self.rule.states
        engine = Engine(RandomQuestion(rule, as_blocks(str(window.rows[-1]), k), self.measure), meter)
        automaton = engine.automaton()
        for back in range(len(window.rows) + depths[-1]):
            if back:
                automaton.step()
            for position, cell in window.fixed(window.depth - back) if 0 < back <= window.depth else ():
                kept = [[state] if state == cell else [] for state in range(k)]
                automaton = automaton.reading(position - back * rule.offsets[0], kept)
            if back - window.depth in depths:
                yield engine.mean(automaton)
