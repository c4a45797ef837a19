"""W(n) computed directly: the preimages are held as an automaton with one layer for each cell."""

from __future__ import annotations

from collections import defaultdict
from typing import TypeAlias

from .polynomials import Number, cost
from .problem import Problem

# A layer maps a state and a cell to a state of the next layer, and has no entry where no word goes on.
# State 0 starts, and every state after the last layer accepts.
Layer: TypeAlias = dict[tuple[int, str], int]
Pair: TypeAlias = tuple[int, str]  # a state after the image so far, and the last cells of the word


def layers_of(words: set[str]) -> list[Layer]:
    """Return the tree of the prefixes of some equally long words."""
    layers: list[Layer] = [{} for _ in min(words)]
    for word in words:
        state = 0
        for layer, cell in zip(layers, word, strict=True):
            state = layer.setdefault((state, cell), len(layer))
    return layers


def pull_back(problem: Problem, layers: list[Layer]) -> list[Layer]:
    """Return the layers of the preimages: they run the old layers on the image as they read a word."""
    pulled: list[Layer] = []
    numbers: dict[Pair, int] = {(0, ""): 0}
    for place in range(-problem.lead, len(layers)):
        problem.work.spend(4 * len(numbers) * len(problem.cells))
        pairs, numbers, moves = numbers, {}, {}
        for (state, last), number in pairs.items():
            for cell in problem.cells:
                window = last + cell
                if place < 0:
                    pair = state, window
                elif (state, problem.table[window]) in layers[place]:
                    pair = layers[place][state, problem.table[window]], window[1:]
                else:
                    continue
                moves[number, cell] = numbers.setdefault(pair, len(numbers))
        pulled.append(moves)
    return _merged(pulled)


def _merged(layers: list[Layer]) -> list[Layer]:
    """Going backwards, merge the states that have the same moves, and drop those that have none."""
    names = dict.fromkeys(layers[-1].values(), 0)
    merged: list[Layer] = []
    for layer in reversed(layers):
        rows: dict[int, list[tuple[str, int]]] = defaultdict(list)
        for (state, cell), target in layer.items():
            if target in names:
                rows[state].append((cell, names[target]))
        numbers: dict[tuple[tuple[str, int], ...], int] = {}
        names = {state: numbers.setdefault(tuple(row), len(numbers)) for state, row in rows.items()}
        merged.append({(number, cell): target for row, number in numbers.items() for cell, target in row})
    return merged[::-1]


def weigh(problem: Problem, layers: list[Layer]) -> Number:
    values: dict[int, Number] = {0: 1}
    for layer in layers:
        before, values = values, defaultdict(int)
        for (state, cell), target in layer.items():
            problem.work.spend(cost(before[state]))
            values[target] += before[state] * problem.weights[cell]
    return sum(values.values())


def totals(problem: Problem, count: int) -> list[Number]:
    """Return W(0) to W(`count` - 1)."""
    layers = layers_of(problem.blocks)
    found = [weigh(problem, layers)]
    while len(found) < count:
        layers = pull_back(problem, layers)
        found.append(weigh(problem, layers))
    return found
