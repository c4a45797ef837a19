"""An initial measure as a weighted automaton, which is how the counting reads a Markov measure."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from preimage.blocks import Array

Weight = TypeVar("Weight")
Other = TypeVar("Other")


class Move(NamedTuple, Generic[Weight]):
    source: int
    cell: int
    target: int
    weight: Weight


@dataclass(frozen=True)
class Chain(Generic[Weight]):
    """A weighted automaton. A word's weight is the sum of the weights of the paths of `moves` that spell the word.

    A path runs through hidden states, and its weight is the product of `first` at its first state, its moves' weights,
    and `last` at its last state. All moves into one hidden state write the same cell, unless there is only one hidden
    state, as in a Bernoulli measure. One more cell multiplies the total weight of all words by `step`.
    """

    states: int
    first: tuple[Weight, ...]
    moves: tuple[Move[Weight], ...]
    last: tuple[Weight, ...]
    step: int = 1

    @property
    def hidden(self) -> int:
        return len(self.first)

    def map(self, convert: Callable[[Weight], Other]) -> Chain[Other]:
        moves = tuple(Move(source, cell, target, convert(weight)) for source, cell, target, weight in self.moves)
        return Chain(self.states, tuple(map(convert, self.first)), moves, tuple(map(convert, self.last)), self.step)

    def transposed(self) -> Chain[Weight]:
        """Return the chain that gives each word, read backwards, the same weight. The chain must be stationary."""
        if self.hidden == 1:
            return self
        written = {move.target: move.cell for move in self.moves}
        moves = tuple(Move(target, written[source], source, weight) for source, _, target, weight in self.moves)
        return replace(self, first=self.last, moves=moves, last=self.first)

    def matrices(self, kind: DTypeLike) -> Array:
        """Return the weights by cell, source and target."""
        found: Array = np.zeros((self.states, self.hidden, self.hidden), kind)
        for source, cell, target, weight in self.moves:
            found[cell, source, target] = weight
        return found

    def weigh(self, words: Array) -> Array:
        """Return the weight of each row of cells."""
        values = np.tile(as_array(self.first), (len(words), 1))
        for cells in words.T:
            before, values = values, np.zeros_like(values)
            for source, cell, target, weight in self.moves:
                values[cells == cell, target] += before[cells == cell, source] * as_array((weight,))
        return np.asarray(values @ as_array(self.last))


Weights: TypeAlias = tuple[int, ...]  # of the states, in a Bernoulli measure
AnyWeights: TypeAlias = Weights | Chain[int]


def as_array(values: tuple[object, ...]) -> Array:
    """Return an array of objects. `np.array` would take a polynomial for a list, and put an integer in 64 bits."""
    return np.fromiter(values, object, len(values))


def as_chain(weights: AnyWeights) -> Chain[int]:
    if isinstance(weights, Chain):
        return weights
    moves = tuple(Move(0, cell, 0, weight) for cell, weight in enumerate(weights))
    return Chain(len(weights), (1,), moves, (1,), sum(weights))


def step_of(weights: AnyWeights) -> int:
    return weights.step if isinstance(weights, Chain) else sum(weights)


def total_weight(weights: AnyWeights, length: int) -> int:
    """Return the weight of all words of this length."""
    chain = as_chain(weights)
    return int(sum(map(int.__mul__, chain.first, chain.last)) * chain.step**length)


def is_reversible(weights: AnyWeights) -> bool:
    """Whether each path, and so each word, is as likely as its reverse. That holds in every chain of two states."""
    if not isinstance(weights, Chain):
        return True
    first, last = weights.first, weights.last
    flows = {(source, target): first[source] * weight * last[target] for source, _, target, weight in weights.moves}
    return all(flows.get((target, source)) == flow for (source, target), flow in flows.items())


def mirror_of(weights: AnyWeights) -> AnyWeights:
    """Return weights for the words read backwards."""
    return weights if is_reversible(weights) else as_chain(weights).transposed()
