"""A function of words as a weighted automaton: its value is the sum, over the word's paths, of the product of weights.

A path goes from START to STOP, and an edge whose cell is "" reads nothing. Only edges from START or to STOP read
nothing.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import TypeAlias

from .verdicts import Work

State: TypeAlias = tuple[int, Hashable]  # a group and a name. Groups only keep the vectors of `reduced` short.
Rational: TypeAlias = int | Fraction
Edge: TypeAlias = tuple[State, str, State, Rational]
Vector: TypeAlias = dict[int, int]

START: State = (-1, 0)
STOP: State = (-2, 0)


class Weighted:
    def __init__(self, edges: Iterable[Edge], work: Work) -> None:
        self.edges, self.work = list(edges), work
        self._moves: dict[tuple[State, str], list[tuple[State, Rational]]] = defaultdict(list)
        for source, cell, target, weight in self.edges:
            self._moves[source, cell].append((target, weight))
        self._known: dict[tuple[State, str], dict[State, Rational]] = {}

    def run(self, state: State, word: str) -> dict[State, Rational]:
        """Return the weight of the paths from `state` that read `word`, by the state where they end."""
        if (state, word) not in self._known:
            if word:
                found = self._after(self.run(state, word[:-1]), word[-1])
            else:
                found = self._after({START: 1}, "") if state == START else {state: 1}
            self._known[state, word] = found
        return self._known[state, word]

    def value(self, state: State, word: str) -> Rational:
        return self._after(self.run(state, word), "").get(STOP, 0)

    def _after(self, weights: dict[State, Rational], cell: str) -> dict[State, Rational]:
        found: dict[State, Rational] = defaultdict(int)
        for state, weight in weights.items():
            moves = self._moves.get((state, cell), ())
            self.work.spend(1 + len(moves) * _cost(weight))
            for target, factor in moves:
                found[target] += weight * factor
        return {state: weight for state, weight in found.items() if weight}


def _cost(number: Rational) -> int:
    return (1 if number.denominator == 1 else 4) + (number.numerator * number.denominator).bit_length() ** 2 // 500_000


def reduced(edges: list[Edge], work: Work) -> Weighted:
    """Return the same function with as few states in each group as it can have. The function 0 has no edges."""
    return Weighted(_on_a_basis(_backwards(_on_a_basis(_backwards(edges), work)), work), work)


def _backwards(edges: list[Edge]) -> list[Edge]:
    ends = {START: STOP, STOP: START}
    return [(ends.get(target, target), cell, ends.get(source, source), w) for source, cell, target, w in edges]


def _on_a_basis(edges: list[Edge], work: Work) -> list[Edge]:
    """Return the same function, with one state for each row of a basis of the vectors that words reach.

    A row is 0 at the other rows' pivots, and stands for itself divided by its own pivot's entry. So the coordinates of
    a vector are its entries at the pivots.
    """
    states = list(dict.fromkeys([START, STOP, *(state for edge in edges for state in (edge[0], edge[2]))]))
    number = {state: index for index, state in enumerate(states)}
    scale = math.lcm(*{weight.denominator for *_, weight in edges})
    step = _cost(scale)
    work.spend(3 * step * len(edges))
    moves: list[list[tuple[tuple[str, int], int, int]]] = [[] for _ in states]
    for source, cell, target, w in edges:
        moves[number[source]].append(((cell, target[0]), number[target], w.numerator * (scale // w.denominator)))

    def after_each_cell(vector: Vector) -> dict[tuple[str, int], Vector]:
        after: dict[tuple[str, int], Vector] = defaultdict(lambda: defaultdict(int))
        work.spend(4 + step * sum(len(moves[state]) for state in vector) // 2)
        for state, value in vector.items():
            for cell_and_group, target, weight in moves[state]:
                after[cell_and_group][target] += value * weight
        return after

    bases: dict[int, dict[int, Vector]] = defaultdict(dict)
    queue = [(START[0], {0: 1})]
    for group, vector in queue:
        if row := _extend(bases[group], vector, work):
            queue += [(group, longer) for (_, group), longer in after_each_cell(row).items()]
    names = {pivot: states[pivot] if pivot < 2 else (group, pivot) for group, rows in bases.items() for pivot in rows}
    return [
        (names[pivot], cell, names[target], _quotient(value, scale * row[pivot]))
        for rows in bases.values()
        for pivot, row in rows.items()
        for (cell, _), vector in after_each_cell(row).items()
        for target, value in vector.items()
        if value and target in names
    ]


def _quotient(a: int, b: int) -> Rational:
    return Fraction(a, b) if a % b else a // b


def _extend(rows: dict[int, Vector], vector: Vector, work: Work) -> Vector:
    """Reduce the vector by the `rows`, which are keyed by their pivots.

    Add a nonzero remainder to them, and return it.
    """
    vector = _primitive(vector)
    for pivot in [state for state in vector if state in rows]:
        vector = _cleared(vector, rows[pivot], pivot, work)
    if vector:
        pivot = min(vector, key=lambda state: abs(vector[state]))
        work.spend(len(rows) // 8)
        rows.update({other: _cleared(row, vector, pivot, work) for other, row in rows.items() if pivot in row})
        rows[pivot] = vector
    return vector


def _cleared(vector: Vector, row: Vector, pivot: int, work: Work) -> Vector:
    """Return a combination of the vector and the row that is 0 at the pivot."""
    a, b = row[pivot], vector[pivot]
    work.spend(4 + (len(vector) + len(row)) * _cost(a * b) // 2)
    combined = {state: a * value for state, value in vector.items()}
    for state, value in row.items():
        combined[state] = combined.get(state, 0) - b * value
    return _primitive(combined)


def _primitive(vector: Vector) -> Vector:
    common = math.gcd(*vector.values())
    return {state: value // common for state, value in vector.items() if value}
