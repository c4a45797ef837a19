"""A set of patterns that is closed under preimages, and on which the measure obeys a recurrence.

After `transient` steps, `period` more steps only move the blocks by `shift` cells, except at some defects.
The defects lie in the language V of an automaton, the preimage of a pattern of V is a disjoint union of
patterns of V, and every v in V has sum over i of `relation[i]` W(i, v) = 0, where W(i, v) weighs the
i-step preimages of v. With a period of 0 the defects are the blocks' own preimages. If `conserved` is 1,
the defects need not lie in V, because they cancel.

An empty V gives a shift identity, a conservation law or exact emulation. All words give Hedlund's theorem.
"""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from .basics import (
    Claim,
    Problem,
    automaton,
    coefficients_of,
    fields,
    integer,
    items,
    need,
    polynomial,
    reachable,
    simplest,
)


def check(problem: Problem, claim: Claim, proof: Any) -> tuple[Callable[[int], list[Any]], int]:
    names = "kind transient period shift conserved automaton relation"
    _, transient, period, shift, conserved, given, relation = fields(proof, names)
    transient, period = integer(transient, "transient", 0, 40), integer(period, "period", 0, 40)
    shift = integer(shift, "shift", 0, period * problem.lead)
    relation = [polynomial(c) for c in items(relation, "relation", 1, 12)]
    need(isinstance(relation[-1], int) and relation[-1], "the relation's last coefficient must be a nonzero integer")
    language = Language(problem, given)

    early = preimages(problem, problem.blocks, transient)
    late = preimages(problem, early, period)
    problem.spend(4 * (len(early) + 1) * len(problem.cells) ** (period * problem.lead))
    pads = [(u, t) for u in problem.words(shift) for t in problem.words(period * problem.lead - shift) if period]
    moved = {u + word + t for word in early for u, t in pads}
    if integer(conserved, "conserved", 0, 1):
        check_conserved(problem, late, moved, problem.length + (transient + period) * problem.lead)
    else:
        for defect in [*patterns(problem, late - moved), *patterns(problem, moved - late)]:
            need(language.holds(defect), "a defect is outside the invariant set")
    if len(language.accepting) < len(language.moves):  # the set of all words is plainly closed
        check_closed(problem, language)
    check_relation(problem, language, relation)
    return functools.partial(totals, problem), transient + period + len(relation) - 1


class Language:
    def __init__(self, problem: Problem, given: Any) -> None:
        rows, self.accepting = automaton(given, len(problem.cells))
        self.moves = [dict(zip(problem.cells, row, strict=True)) for row in rows]
        self.dead = {q for q, row in enumerate(rows) if set(row) == {q}} - self.accepting

    def run(self, word: str, state: int = 0) -> int:
        for cell in word:
            state = self.moves[state][cell]
        return state

    def holds(self, word: str, state: int = 0) -> bool:
        return self.run(word, state) in self.accepting


def preimages(problem: Problem, words: set[str], steps: int = 1) -> set[str]:
    for _ in range(steps):
        found = set()
        for word in words:
            partial = list(problem.words(problem.lead))
            for i, cell in enumerate(word):
                problem.spend(4 * len(partial) * len(problem.cells))
                partial = [w + a for w in partial for a in problem.cells if problem.table[w[i:] + a] == cell]
            found.update(partial)
        words = found
    return words


def patterns(problem: Problem, words: set[str]) -> Iterator[str]:
    """Write equally long words as a disjoint union of patterns: drop each end cell that takes every value."""

    def drop_first(words: set[str]) -> Iterator[set[str]]:
        while words:
            problem.spend(len(words))
            rests = {w[1:] for w in words if w and all(a + w[1:] in words for a in problem.cells)}
            yield {w[::-1] for w in words if w[1:] not in rests}
            words = rests

    return (word for group in drop_first(words) for rest in drop_first(group) for word in rest)


def check_conserved(problem: Problem, late: set[str], moved: set[str], length: int) -> None:
    """Check that the defects are the difference of a flux at two neighbouring places, so that they cancel."""

    def excess(word: str) -> int:
        return (word in late) - (word in moved)

    problem.spend(len(problem.cells) ** length * length // 2)
    flux = {u: sum(excess(u[:i].rjust(length, "0")) for i in range(1, length)) for u in problem.words(length - 1)}
    need(all(excess(w) == flux[w[1:]] - flux[w[:-1]] for w in problem.words(length)), "the defects do not cancel")


def check_closed(problem: Problem, language: Language) -> None:
    """Check that the preimages of each word of V, without the end cells that do not matter, are in V."""
    failure, lead, edge = "the invariant set is not closed under preimages", problem.lead, 2 * problem.lead
    if 0 in language.dead:
        return
    for word in (word for length in range(1, 3 * lead) for word in problem.words(length) if language.holds(word)):
        need(all(map(language.holds, patterns(problem, preimages(problem, {word})))), failure)

    # In a preimage of 4 * lead cells or more, each end decides alone how many of its cells do not matter.
    def is_free(before: str, cells: int, after: str) -> bool:
        return len({problem.image(before + middle + after) for middle in problem.words(cells)}) == 1

    ends = list(problem.words(edge))
    heads = {w: w[max(a for a in range(lead + 1) if is_free("", a, w[a:])) :] for w in ends}
    tails = {w: w[: edge - max(b for b in range(lead + 1) if is_free(w[: edge - b], b, ""))] for w in ends}

    def longer(node: tuple[int, int, str]) -> Iterator[tuple[int, int, str]]:
        image_state, state, tail = node  # `state` has read all but the tail
        for cell in problem.cells if image_state not in language.dead else "":
            word = tail + cell
            yield language.run(problem.table[word[lead:]], image_state), language.run(word[0], state), word[1:]

    starts = [(language.run(problem.image(h + t)), language.run(heads[h]), t) for h in ends for t in ends]
    for image_state, state, tail in reachable(problem, starts, longer):
        need(image_state not in language.accepting or language.holds(tails[tail], state), failure)


def check_relation(problem: Problem, language: Language, relation: list[Any]) -> None:
    """Check the relation on every word of V, by checking it on a basis.

    The vector of a word v holds, for each i, `relation[i]` times the weight of the i-step preimages of v
    with each ending. One more cell maps it linearly, and the relation says that its entries sum to 0.
    """
    image = functools.cache(problem.image)
    first = {(i, w): c * problem.weight(w) for i, c in enumerate(relation) for w in problem.words(i * problem.lead)}
    bases: dict[int, list[dict[Any, Any]]] = defaultdict(list)
    queue = [(0, first)]
    for state, vector in queue:
        if state in language.dead or not extend_basis(problem, bases[state], vector):
            continue
        need(state not in language.accepting or not sum(vector.values()), "the relation fails on the invariant set")
        after: dict[str, dict[Any, Any]] = {cell: defaultdict(int) for cell in problem.cells}
        for (i, ending), value in vector.items():
            problem.spend(len(problem.cells), value)
            for cell, weight in problem.weights.items():
                after[image(ending + cell, i)][i, (ending + cell)[1:]] += value * weight
        queue += [(language.run(cell, state), after[cell]) for cell in problem.cells]


def extend_basis(problem: Problem, basis: list[dict[Any, Any]], vector: dict[Any, Any]) -> bool:
    """Add the vector unless it is a combination of the basis. The first key of a row is its pivot."""
    vector = {key: value for key, value in vector.items() if value}
    for row in basis:
        pivot = next(iter(row))
        if pivot in vector:
            a, b = row[pivot], vector[pivot]
            problem.spend(2 * (len(row) + len(vector)), a, b, min(a, b, key=lambda v: len(coefficients_of(v))))
            mixed = {key: a * vector.get(key, 0) - b * row.get(key, 0) for key in vector | row}
            common = math.gcd(*(c for value in mixed.values() for c in coefficients_of(value)))
            vector = {key: simplest([c // common for c in coefficients_of(v)]) for key, v in mixed.items() if v}
    if vector:
        basis.append(vector)
    return bool(vector)


def totals(problem: Problem, count: int) -> list[Any]:
    """Return W(0) to W(`count` - 1). The preimages are a list of layers; each maps (state, cell) to a state."""
    layers: list[dict[Any, Any]] = [{(b[:i], b[i]): b[: i + 1] for b in problem.blocks} for i in range(problem.length)]
    start: Any = ""
    found = []
    for n in range(count):
        values = {start: 1}
        for layer in layers:
            values, before = defaultdict(int), values
            for (state, cell), target in layer.items():
                problem.spend(1, before.get(state, 0))
                values[target] += before.get(state, 0) * problem.weights[cell]
        found.append(sum(values.values()))
        if n + 1 < count:
            layers, start = pull_back(problem, layers, start)
    return found


def pull_back(problem: Problem, layers: list[dict[Any, Any]], start: Any) -> tuple[list[dict[Any, Any]], Any]:
    """A new state is an old state and the last cells read. Then states with equal moves are merged."""
    pulled: list[dict[Any, Any]] = []
    states = {(start, "")}
    for layer in [dict[Any, Any]()] * problem.lead + layers:
        problem.spend(4 * len(states) * len(problem.cells))
        moves = {}
        for old, last in states:
            for cell in problem.cells:
                if len(last) < problem.lead:
                    moves[(old, last), cell] = old, last + cell
                elif (old, problem.table[last + cell]) in layer:
                    moves[(old, last), cell] = layer[old, problem.table[last + cell]], (last + cell)[1:]
        pulled.append(moves)
        states = set(moves.values())
    names = dict.fromkeys(states, 0)
    for i, moves in reversed(list(enumerate(pulled))):
        rows = {state: tuple(names.get(moves.get((state, cell), ())) for cell in problem.cells) for state, _ in moves}
        numbers = {row: number for number, row in enumerate(set(rows.values())) if set(row) != {None}}
        pulled[i] = {
            (numbers[row], cell): target
            for row in numbers
            for cell, target in zip(problem.cells, row, strict=True)
            if target is not None
        }
        names = {state: numbers[row] for state, row in rows.items() if row in numbers}
    return pulled, names.get((start, ""))
