"""An initial measure on groups of neighbouring cells. A group's state is the numeral that its cells spell."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from preimage.blocks import words
from preimage.measures.bernoulli import Measure, Probability
from preimage.measures.chain import Chain, Move
from preimage.measures.initial import Initial, MarkovMeasure


def _expanded(value: Probability) -> Probability:
    return value if isinstance(value, Fraction) else value.expand()


@dataclass(frozen=True)
class GroupedMarkov(MarkovMeasure):
    """A hidden state is a pair: a group's numeral, and the hidden state of the chain `cells` at the group's end.

    The chain starts from the cells' own stationary law. If the cells' chain is periodic, the chain of groups may have
    other stationary laws too.
    """

    cells: MarkovMeasure
    size: int

    @property
    def has_every_word(self) -> bool:
        return self.cells.has_every_word

    @functools.cached_property
    def chain(self) -> Chain[Probability]:
        own = self.cells.chain
        paths: dict[tuple[int, int, int], Probability] = {(each, 0, each): Fraction(1) for each in range(own.hidden)}
        for _ in range(self.size):
            shorter, paths = paths, defaultdict(Fraction)
            for (start, numeral, end), weight in shorter.items():
                for move in (move for move in own.moves if move.source == end):
                    paths[start, numeral * own.states + move.cell, move.target] += weight * move.weight
        numbers = {pair: number for number, pair in enumerate(sorted({key[1:] for key in paths}))}
        first: list[Probability] = [Fraction(0)] * len(numbers)
        moves = []
        for (start, numeral, end), weight in paths.items():
            first[numbers[numeral, end]] += own.first[start] * weight
            sources = (number for (_, last), number in numbers.items() if last == start)
            moves += [Move(source, numeral, numbers[numeral, end], _expanded(weight)) for source in sources]
        scale = 1 if self.is_symbolic else math.lcm(*(weight.denominator for weight in first))
        starts = tuple(_expanded(weight * scale) for weight in first)
        return Chain(self.states, starts, tuple(sorted(moves, key=lambda move: move[:3])), (Fraction(1),) * len(first))


def in_groups(initial: Initial, states: int, size: int) -> Initial:
    if size == 1:
        return initial
    if isinstance(initial, MarkovMeasure):
        return GroupedMarkov(initial.markov, states**size, initial, size)
    products = [math.prod(initial.probabilities[cell] for cell in word) for word in words(states, size).tolist()]
    return Measure.of(list(map(_expanded, products)), states**size)
