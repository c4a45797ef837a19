"""Means after n steps, computed directly: a function of words is an automaton with one layer for each cell.

`layer[cell][state]` is a state of the next layer. State 0 starts, and the state after the last layer is the
function's value.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

from .measures import Measure, Scalar, cost_of
from .problem import Preimages

Layer: TypeAlias = Sequence[Sequence[int]]

STEPS_A_CONTEXT = 20  # steps of work for a context, besides the steps for its states


def layers_of(problem: Preimages, values: dict[str, int]) -> list[Layer]:
    """Return the function that has these values on some equally long words, and is 0 on all others."""
    layers: list[Layer] = []
    states = values
    for length in reversed(range(len(min(values)))):
        prefixes = sorted({word[:length] for word in values})
        problem.work.spend(4 * len(values))
        off_the_tree = [0] if length else []  # state 0 of a later layer has read no prefix of a listed word
        layers.append([off_the_tree + [states.get(prefix + cell, 0) for prefix in prefixes] for cell in problem.cells])
        states = {prefix: state for state, prefix in enumerate(prefixes, 1)}
    return layers[::-1]


def pull_back(problem: Preimages, table: dict[str, str], layers: list[Layer]) -> list[Layer]:
    """Return the function whose value at a word is the value of `layers` at the word's image under `table`.

    A new state is a context, which is the last `lead` cells read, and the old state after the image so far.
    """
    k = len(problem.cells)
    contexts = len(problem.cells) ** problem.lead
    outputs = [problem.cells.index(table[window]) for window in sorted(table)]
    ignoring: Layer = [[0]] * k  # the first `lead` cells add nothing to the image
    layers = [ignoring] * problem.lead + layers

    def moves(layer: Layer, context: int, states: Iterable[int]) -> Iterator[tuple[int, Iterable[int]]]:
        """Yield, for each cell, the next context and the successor of each old state."""
        for window in range(context * k, context * k + k):
            yield window % contexts, map(layer[outputs[window]].__getitem__, states)

    # Forwards: the old states that occur with each context.
    reached: list[dict[int, list[int]]] = [{0: [0]}]
    for layer in layers:
        problem.work.spend(sum(STEPS_A_CONTEXT + k * len(states) for states in reached[-1].values()))
        after: dict[int, set[int]] = defaultdict(set)
        for context, states in reached[-1].items():
            for next_context, next_states in moves(layer, context, states):
                after[next_context].update(next_states)
        reached.append({context: list(states) for context, states in after.items()})

    # Backwards: new states that have the same row of moves get the same name.
    names = {context: {value: value for value in values} for context, values in reached.pop().items()}
    pulled: list[Layer] = []
    for layer in reversed(layers):
        name_of_row: dict[tuple[int, ...], int] = defaultdict(itertools.count().__next__)
        later, names = names, {}
        for context, states in reached.pop().items():
            rows = zip(*(map(later[c].__getitem__, each) for c, each in moves(layer, context, states)), strict=True)
            names[context] = dict(zip(states, map(name_of_row.__getitem__, rows), strict=True))
        pulled.append([[row[cell] for row in name_of_row] for cell in range(k)])
    return pulled[::-1]


def weigh(problem: Preimages, layers: list[Layer], measure: Measure) -> dict[int, Scalar]:
    """Return the total weight of the words that have each value. `weights[g][state]` is for the hidden state g."""
    weights: list[dict[int, Scalar]] = [{0: weight} for weight in measure.start]
    for layer in layers:
        before = weights
        weights = [defaultdict(int) for _ in before]
        for targets, matrix in zip(layer, measure.matrices.values(), strict=True):
            for (g, h), factor in matrix.items():
                problem.work.spend(len(before[g]) * cost_of(next(iter(before[g].values()), 0)))
                after = weights[h]
                for state, weight in before[g].items():
                    after[targets[state]] += weight * factor
    by_value: dict[int, Scalar] = defaultdict(int)
    for own, end in zip(weights, measure.end, strict=True):
        for value, weight in own.items():
            by_value[value] += weight * end
    return by_value


def totals(problem: Preimages, count: int) -> list[Scalar]:
    """Return W(0) to W(`count` - 1)."""
    layers = layers_of(problem, dict.fromkeys(problem.blocks, 1))
    found = [weigh(problem, layers, problem.measure)[1]]
    while len(found) < count:
        layers = pull_back(problem, problem.table, layers)
        found.append(weigh(problem, layers, problem.measure)[1])
    return found
