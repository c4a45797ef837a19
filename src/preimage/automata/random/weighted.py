"""The probability of a block given the initial word, as a layered automaton with exact weights.

`layer[cell][state]` maps states of the next layer to weights. The first layer has one state, and so has the end.
After each step the layers are reduced to their rank: forwards to the span of the prefixes' vectors, and backwards to
the span of the suffixes' vectors.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Generic, Protocol, Self, TypeAlias, TypeVar

from preimage.blocks import Block, prefix_tree
from preimage.measures.chain import Chain
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_BYTES_A_WEIGHT = 150


class TooExpensive(Exception):
    """The automaton's work has passed its `limit`."""


class Field(Protocol):
    def __add__(self, other: Self) -> Self: ...
    def __mul__(self, other: Self) -> Self: ...
    def __truediv__(self, other: Self) -> Self: ...
    def __neg__(self) -> Self: ...
    def height_bits(self) -> int: ...


Weight = TypeVar("Weight", bound=Field)
Vector: TypeAlias = dict[int, Weight]
Layer: TypeAlias = list[list[Vector[Weight]]]


def _add(total: Vector[Weight], vector: Vector[Weight], factor: Weight, shift: int = 0) -> float:
    """Add a multiple of the vector, shifted by `shift` positions, and return the work."""
    for position, value in vector.items():
        position, value = position + shift, value * factor
        if position in total and not (value := value + total[position]):
            del total[position]
        else:
            total[position] = value
    return costs.EXACT_OPERATION(1 + len(vector) * (1 + value.height_bits() // 250)) if vector else 0


class WeightedAutomaton(Generic[Weight]):
    def __init__(self, blocks: Sequence[Block], table: Sequence[Sequence[Weight]], one: Weight, meter: Meter) -> None:
        """`table[window][state]` is the probability that the window gives the state."""
        self._k = len(table[0])
        self._one = one
        self._meter = meter
        self.work = 0.0
        self._table = [[(state, probability) for state, probability in enumerate(row) if probability] for row in table]
        self._contexts = len(table) // self._k
        self.limit = math.inf
        self.layers: list[Layer[Weight]] = [
            [[{} if target < 0 else {target: one} for target in row] for row in layer.T.tolist()]
            for layer in prefix_tree(blocks, self._k)
        ]

    @property
    def width(self) -> int:
        return max(len(layer[0]) for layer in self.layers)

    def _spend(self, work: float) -> None:
        self.work += work
        if self.work > self.limit:
            raise TooExpensive
        self._meter.spend(work)

    def _reduced(self, images: list[list[Vector[Weight]]]) -> tuple[Layer[Weight], list[Vector[Weight]]]:
        """Return the vectors in a basis of their span, and that basis. Reduced echelon form keeps the basis sparse."""
        basis: dict[int, Vector[Weight]] = {}
        for vector in sorted((vector for row in images for vector in row), key=len):
            rest = dict(vector)
            work = costs.EXACT_OPERATION()
            for pivot in vector.keys() & basis.keys():
                work += _add(rest, basis[pivot], -vector[pivot])
            if rest:
                pivot = min(rest, key=lambda position: rest[position].height_bits())
                row = {position: value / rest[pivot] for position, value in rest.items()}
                work += sum(_add(other, row, -other[pivot]) for other in basis.values() if pivot in other)
                basis[pivot] = row
            self._spend(work)
        names = {pivot: name for name, pivot in enumerate(basis)}
        layer = [[{names[p]: c for p, c in vector.items() if p in names} for vector in row] for row in images]
        return layer, list(basis.values())

    def _pulled(self) -> Iterator[Layer[Weight]]:
        """Yield the layers of one more step. A state is a context times the old width, plus an old state."""
        k = self._k
        contexts = self._contexts
        size = 1
        while size < contexts:
            yield [[{context * k + cell: self._one} for context in range(size)] for cell in range(k)]
            size *= k
        basis = [{context: self._one} for context in range(contexts)]
        widths = [*(len(layer[0]) for layer in self.layers), 1]
        for position, layer in enumerate(self.layers):
            images: Layer[Weight] = [[{} for _ in basis] for _ in range(k)]
            is_last = position + 1 == len(self.layers)
            work = costs.EXACT_LAYER()
            for row, vector in enumerate(basis):
                for pair, value in vector.items():
                    context, state = divmod(pair, widths[position])
                    for cell in range(k):
                        shift = 0 if is_last else (context * k + cell) % contexts * widths[position + 1]
                        for output, probability in self._table[context * k + cell]:
                            if moves := layer[output][state]:
                                work += _add(images[cell][row], moves, value * probability, shift)
            self._spend(work)
            reduced, basis = (images, []) if is_last else self._reduced(images)
            yield reduced

    def step(self) -> None:
        layers = list(self._pulled())
        columns = [{0: self._one}]
        self._meter.reserve(_BYTES_A_WEIGHT * sum(len(vector) for layer in layers for row in layer for vector in row))
        for position in reversed(range(len(layers))):
            images: Layer[Weight] = [[{} for _ in columns] for _ in range(self._k)]
            work = costs.EXACT_LAYER()
            for rows, found in zip(layers[position], images, strict=True):
                into = _transposed(rows)
                for column, image in zip(columns, found, strict=True):
                    work += sum(_add(image, into[state], value) for state, value in column.items() if state in into)
            self._spend(work)
            reduced, columns = self._reduced(images) if position else (images, [{}])
            layers[position] = [
                [by_state.get(i, {}) for i in range(len(columns))] for by_state in map(_transposed, reduced)
            ]
        self.layers = layers

    def reading(self, position: int, cells: Sequence[Iterable[int]]) -> Self:
        """Return the automaton that reads cell a at this position as the sum of `cells[a]`."""
        layer = self.layers[position]
        summed: Layer[Weight] = [[{} for _ in layer[0]] for _ in cells]
        for rows, own in zip(summed, cells, strict=True):
            self._spend(sum(_add(rows[i], vector, self._one) for cell in own for i, vector in enumerate(layer[cell])))
        other = copy.copy(self)
        other.layers = [*self.layers[:position], summed, *self.layers[position + 1 :]]
        return other

    def _through(self, vector: Vector[Weight], layers: list[Layer[Weight]], chain: Chain[Weight]) -> Vector[Weight]:
        """Return the weight of each state after these layers. The chain may end in any hidden state."""
        vectors = [{state: value * weight for state, value in vector.items()} for weight in chain.first]
        for layer in layers:
            before = vectors
            vectors = [{} for _ in before]
            work = 0.0
            for source, cell, target, weight in chain.moves:
                for state, value in before[source].items() if weight else ():
                    work += _add(vectors[target], layer[cell][state], value * weight)
            self._spend(work)
        for other in vectors[1:]:
            _add(vectors[0], other, self._one)
        return vectors[0]

    def weigh(self, chain: Chain[Weight]) -> Weight | None:
        """Return the sum over all words of the automaton's value times the chain's weight, or None for 0."""
        return self._through({0: self._one}, self.layers, chain).get(0)

    def weigh_across(self, left: Chain[Weight], right: Chain[Weight], cut: int) -> Weight | None:
        """Like `weigh`, where one chain weighs the first `cut` cells and another the rest."""
        return self._through(self._through({0: self._one}, self.layers[:cut], left), self.layers[cut:], right).get(0)


def _transposed(rows: Iterable[Vector[Weight]]) -> dict[int, Vector[Weight]]:
    columns: dict[int, Vector[Weight]] = {}
    for row, vector in enumerate(rows):
        for column, value in vector.items():
            columns.setdefault(column, {})[row] = value
    return columns
