"""Blocks and their sums under a rule with a period, at one step or in space and time."""

from __future__ import annotations

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np

from preimage.aliases import Exact
from preimage.blocks import (
    ANY,
    DIGITS,
    MAX_MATCHES,
    Block,
    BlocksLike,
    all_blocks,
    as_blocks,
    choices_in,
    match_count,
    with_gaps,
    with_wildcards,
    without_classes,
    words,
)
from preimage.counting.deterministic import Question
from preimage.counting.observed import Observed, why_only_simulated
from preimage.counting.ordinary import FEW_MATCHES, Ordinary
from preimage.counting.spacetime import DeterministicSpaceTime, columns_of
from preimage.counting.sums import SumQuestion
from preimage.measures.bernoulli import Measure
from preimage.measures.grouping import in_groups
from preimage.measures.initial import Initial
from preimage.observables import tagged
from preimage.observables.spacetime import SpaceTime, Window
from preimage.observables.sums import MAX_SUMMANDS, SumLike, summands
from preimage.rules.composed import ComposedRule, TooManyStates
from preimage.runtime.budget import Meter
from preimage.text.exact import number_text

if TYPE_CHECKING:
    from preimage.rules.rule import Rule

_BYTES_A_BLOCK = 300  # with its probability


def pattern_of_groups(rule: ComposedRule, row: Block, position: int) -> str:
    """Return the pattern of the groups that hold this row of cells and wildcards, starting at `position` in a group."""
    cells = np.frombuffer(row.cells, np.uint8)
    groups = np.pad(cells, (position, -(position + len(cells)) % rule.period), constant_values=ANY)
    listed = words(rule.states, rule.period)

    def fitting(group: bytes) -> str:
        wanted = np.frombuffer(group, np.uint8)
        states = "".join(DIGITS[each] for each in np.flatnonzero(((listed == wanted) | (wanted == ANY)).all(axis=1)))
        return "*" if len(states) == len(listed) else f"[{states}]" if states[1:] else states

    keys = [group.tobytes() for group in groups.reshape(-1, rule.period)]
    return "".join(map({key: fitting(key) for key in set(keys)}.__getitem__, keys))


class PositionMean(SumQuestion):
    """A sum whose parts are sets of words of groups, one for each position. `blocks` has one word of each part."""

    @property
    def weighted(self) -> list[tuple[Fraction, tuple[Block, ...]]]:
        return [(weight, part.blocks) for weight, part in self.parts]

    def as_one_set(self) -> Iterator[Question]:
        """Yield questions with the same terms, each about one set of blocks, if the sum is a mean of its parts.

        Each group gets a tag, drawn evenly, and the first tag of a word says which part the word is tested for. There
        is a question for each offset of the rule, at which a cell reads its new tag. The smallest offsets come first.
        """
        count, length, states = len(self.parts), self.length(0), self.rule.states
        is_a_mean = all(weight == Fraction(1, count) and not part.has_gaps for weight, part in self.parts)
        if not is_a_mean or not isinstance(self.initial, Measure) or (count * states) ** length > MAX_MATCHES:
            return
        own, tags = (each.tolist() for each in reversed(np.divmod(words(count * states, length), states)))
        sets = [({block.cells for block in part.blocks}, part.length(0)) for _, part in self.parts]
        is_chosen = (bytes(cells[: sets[tag[0]][1]]) in sets[tag[0]][0] for cells, tag in zip(own, tags, strict=True))
        with contextlib.suppress(TooManyStates):
            rules = [tagged.carrying(self.rule, count, offset) for offset in sorted(self.rule.offsets, key=abs)]
            blocks = tuple(block for block in all_blocks(count * states, length) if next(is_chosen))
            measure = tagged.with_tags(self.initial, [Fraction(1, count)] * count)
            yield from (Question(cast("Rule", rule), blocks, measure) for rule in rules)


class GroupedQuestion(Observed[ComposedRule]):
    """Blocks, or a sum of them, at one step or in space and time. A set at one step also has its `blocks`."""

    observable: SpaceTime

    @classmethod
    def of_blocks(cls, rule: ComposedRule, blocks: SumLike, measure: Initial) -> GroupedQuestion:
        k = rule.states
        if given := summands(blocks, k):
            rows = [(weight, with_gaps(pattern, k)) for pattern, weight in given]
            listed = tuple(row for _, row in rows)
        else:
            listed = as_blocks(cast(BlocksLike, blocks), k)
            rows = [(Fraction(1), row) for row in with_wildcards(listed, k)]
        observable = SpaceTime(tuple((weight, Window((row,))) for weight, row in rows), not given)
        return cls(rule, listed, measure, observable=observable)

    def describe(self) -> dict[str, object]:
        about = super().describe()
        if self.blocks:
            del about["observable"]
            if not self.observable.is_a_set:
                about["weights"] = [number_text(weight) for weight, _ in self.observable.parts]
        return about

    def sequence_name(self, usual: str) -> str:
        return usual if self.blocks else "P"

    @property
    def first_steps(self) -> int:
        return self.length(0)

    @cached_property
    def _like(self) -> Question:
        rule = self.rule.grouped
        return Question(rule, (), in_groups(self.initial, self.rule.states, self.rule.period))

    def _sets(self, position: int) -> Iterator[tuple[Fraction, tuple[Block, ...]]]:
        """Yield weighted sets of words of groups, for the blocks at one position. A long gap stays a gap."""
        states = self._like.rule.states
        patterns = [
            (weight, pattern_of_groups(self.rule, row, position)) for weight, ((row,),) in self.observable.parts
        ]
        if self.observable.is_a_set and all(match_count(each, states) <= MAX_MATCHES for _, each in patterns):
            yield Fraction(1), as_blocks({pattern for _, pattern in patterns}, states)
            return
        for weight, pattern in patterns:
            written_out = math.prod(len(each) for each in choices_in(pattern, states) if len(each) < states)
            if match_count(pattern, states) <= (MAX_MATCHES if written_out > MAX_SUMMANDS else FEW_MATCHES):
                yield weight, as_blocks({pattern}, states)
            else:
                yield from ((weight, (with_gaps(each, states),)) for each in without_classes(pattern, MAX_SUMMANDS))

    def _in_space_and_time(self) -> DeterministicSpaceTime:
        like, period, parts = self._like, self.rule.period, defaultdict[Window, Fraction](Fraction)
        for weight, window in self.observable.parts:
            for position in range(period):
                rows = [pattern_of_groups(self.rule, row, position) for row in window.rows]
                width = -(-(position + window.width) // period)
                for cells in without_classes("".join(rows), MAX_SUMMANDS):
                    parts[Window.of(cells, width, like.rule.states)] += weight / period
        observable = SpaceTime(tuple((weight, window) for window, weight in parts.items()), False)
        return DeterministicSpaceTime(like.rule, (), like.measure, observable=observable)

    @cached_property
    def on_groups(self) -> Ordinary | DeterministicSpaceTime:
        """A question with the same terms, about the uniform rule on groups. Building it may raise `TooManyStates`."""
        if not self.blocks:
            return self._in_space_and_time()
        like, period = self._like, self.rule.period
        sets = [(weight / period, blocks) for position in range(period) for weight, blocks in self._sets(position)]
        if len(set(sets)) == 1 and sum(weight for weight, _ in sets) == 1 and ANY not in sets[0][1][0].cells:
            return replace(like, blocks=sets[0][1])
        sets.sort(key=lambda each: -len(each[1][0]))
        parts = tuple((weight, replace(like, blocks=blocks)) for weight, blocks in sets)
        return PositionMean(like.rule, tuple(blocks[0] for _, blocks in sets), like.measure, parts)

    @property
    def only_simulated(self) -> str:
        return why_only_simulated("this rule", lambda: self.on_groups)

    @property
    def ordinary(self) -> Ordinary | None:
        return None if self.only_simulated else cast("Ordinary | None", self.on_groups.ordinary)

    def _own_terms(self, depths: range, meter: Meter) -> Iterator[Exact]:
        return self.on_groups.terms(depths, meter)

    def distribution(self, length: int, steps: int, meter: Meter) -> dict[Block, Exact]:
        self.terms(range(steps, steps + 1), meter)  # refuses what has no exact terms
        k, period = self.rule.states, self.rule.period
        groups = -(-(length + period - 1) // period)
        meter.reserve(_BYTES_A_BLOCK * k ** (period * groups))
        like = replace(self._like, blocks=(Block([0]),))
        values = np.array(list(like.distribution(groups, steps, meter).values()), object)
        totals = sum(values.reshape(k**position, k**length, -1).sum(axis=(0, 2)) for position in range(period))
        means = (self.tidied(total / period) for total in meter.ticking(cast("list[Exact]", totals)))
        return dict(zip(all_blocks(k, length), means, strict=True))

    def columns(self, length: int, steps: int, meter: Meter) -> dict[Block, Exact]:
        def probability(column: SpaceTime) -> Exact:
            return next(replace(self, observable=column).terms(range(steps, steps + 1), meter))

        return columns_of(probability, self.rule.states, length)
