"""An invariant set whose relation is too long to check on the preimages of many steps at once.

The theorem is that of `invariant.py`. Write M for the weight, as a function on V, and T for the map that takes a
function on V to its sums over the patterns of each word's preimage. The relation says that r(T) M is 0. Horner's rule
computes r(T) M one step at a time, and each intermediate function is a small weighted automaton, because it is 0
outside V.
"""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from .. import recurrence
from ..layers import totals
from ..measures import Scalar, as_integer
from ..problem import Problem, reachable
from ..reading import fields, integer, polynomials
from ..recurrence import Claim, Reduction
from ..verdicts import need
from ..weighted import START, STOP, Edge, Rational, State, Weighted, reduced
from . import Kind
from .invariant import (
    Language,
    defects_lie_in_the_set,
    find_defects,
    patterns,
    set_is_closed_under_preimages,
    trimmed_ends,
)

MAX_ORDER = 32


def check(problem: Problem, claim: Claim, proof: object) -> Reduction:
    _, j, q, s, given, r = fields(proof, "kind transient period shift automaton relation")
    transient, period = integer(j, "transient", 0, 40), integer(q, "period", 0, 40)
    language = Language(problem, given)
    relation = [as_integer(c) for c in polynomials(r, "relation", 1, MAX_ORDER + 1)]
    need(claim.degree == 0, "this kind of proof is for constant coefficients")
    need(problem.lead, "this kind of proof is for rules with two inputs or more")
    need(relation[-1], "the relation's last coefficient must be a nonzero integer")
    defects = find_defects(problem, transient, period, integer(s, "shift", 0, period * problem.lead))
    defects_lie_in_the_set(problem, defects, language)
    set_is_closed_under_preimages(problem, language)
    functions = relation_holds_step_by_step(problem, language, relation)
    signed = [
        (pattern, sign * problem.sum ** (defects.length - len(pattern)))
        for sign, words in ((1, defects.gained), (-1, defects.lost))
        for pattern in patterns(problem, words)
    ]
    on_defects = [sum(c * function.value(START, pattern) for pattern, c in signed) for function in functions]

    def totals_from_the_defects(count: int) -> list[Scalar]:
        found = totals(problem, transient + period)[: transient + period]
        for n, change in zip(range(count - len(found)), _undo_horner(relation, on_defects), strict=False):
            found.append(change + (found[n + transient] * problem.sum ** (period * problem.lead) if period else 0))
        return found

    evidence = f"invariant set with {len(language.moves)} states"
    return Reduction(totals_from_the_defects, transient + period + len(relation) - 1, evidence)


def _undo_horner(relation: list[int], sums: list[Rational]) -> Iterator[int]:
    """Yield D(0), D(1), ..., where `sums[n]`, or 0 past the last, is r[-1] D(n) + r[-2] D(n - 1) + ..."""
    latest_first: list[int] = []
    while True:
        known = sum(c * value for c, value in zip(relation[-2::-1], latest_first, strict=False))
        given = sums[len(latest_first)] if len(latest_first) < len(sums) else 0
        latest_first.insert(0, int(Fraction(given - known, relation[-1])))  # a sum of integer weights
        yield latest_first[0]


def relation_holds_step_by_step(problem: Problem, language: Language, relation: list[int]) -> list[Weighted]:
    """Return the functions of Horner's rule: r[-1] M, then T of it plus r[-2] M, and so on. The last must be 0."""
    step = Step(problem, language)
    functions = [Weighted([], problem.work)]
    for coefficient in reversed(relation):
        functions.append(reduced([*step.applied_to(functions[-1]), *step.weight_times(coefficient)], problem.work))
    need(not functions[-1].edges, "the relation fails on the invariant set")
    return functions[1:]


class Step:
    """T, as a machine that reads a word of V and writes the patterns of its preimage, each along a path of its own.

    A node is a `weighted.State`. Its group is the state of V's automaton. Its name is the word read so far while that
    word is short, and then the last 2 * lead cells of one preimage, which are not written yet. The weight of a path is
    the weight of the cells that it drops.
    """

    def __init__(self, problem: Problem, language: Language) -> None:
        self.problem, self.language = problem, language
        self.heads, self.tails = trimmed_ends(problem)
        self.moves: dict[State, list[tuple[str, str, State, int]]] = defaultdict(list)  # read, written, target, weight
        self.moves[START].append(("", "", (0, ("word", "")), 1))
        for length in range(3 * problem.lead):
            for word in problem.words(length):
                self._add_short(word)
        for head, written in self.heads.items():
            for tail in self.tails:
                word = problem.image(head + tail)
                dropped = as_integer(problem.weight(head[: len(head) - len(written)]))
                self._add(self._short(word[:-1]), word[-1], written, ("tail", tail), dropped)
        for state in range(len(language.moves)):
            for tail in self.tails:
                self._add_long(state, tail)

    def _short(self, word: str) -> State:
        return self.language.run(word), ("word", word)

    def _add(self, source: State, read: str, written: str, name: tuple[str, str], weight: int) -> None:
        self.problem.work.spend(4)
        if (state := self.language.run(read, source[0])) not in self.language.dead:
            self.moves[source].append((read, written, (state, name), weight))

    def _add_short(self, word: str) -> None:
        problem = self.problem
        if word:
            self._add(self._short(word[:-1]), word[-1], "", ("word", word), 1)
        if self.language.holds(word):
            for pattern in patterns(problem, problem.preimages({word})):
                dropped = problem.sum ** (len(word) + problem.lead - len(pattern))
                self.moves[self._short(word)].append(("", pattern, STOP, dropped))

    def _add_long(self, state: int, tail: str) -> None:
        problem, node = self.problem, (state, ("tail", tail))
        for cell in problem.cells:
            self._add(node, problem.table[tail[problem.lead :] + cell], tail[0], ("tail", tail[1:] + cell), 1)
        if state in self.language.accepting:
            written = self.tails[tail]
            self.moves[node].append(("", written, STOP, as_integer(problem.weight(tail[len(written) :]))))

    def applied_to(self, function: Weighted) -> list[Edge]:
        """Return the edges of T applied to the function: the function's automaton reads what this machine writes."""
        edges: list[Edge] = []

        def state_of(node: State, inner: State) -> State:
            return node if node == START else (node[0], (node[1], inner))

        def successors(pair: tuple[State, State]) -> Iterator[tuple[State, State]]:
            node, inner = pair
            source = state_of(node, inner)
            for read, written, target, weight in self.moves[node]:
                if target == STOP:
                    edges.append((source, read, STOP, weight * function.value(inner, written)))
                    continue
                for after, factor in (function.run(inner, written) if written else {inner: 1}).items():
                    edges.append((source, read, state_of(target, after), factor if weight == 1 else weight * factor))
                    yield target, after

        for _ in reachable([(START, START)], successors, self.problem.work):
            pass
        return [edge for edge in edges if edge[-1]]

    def weight_times(self, coefficient: int) -> Iterator[Edge]:
        yield START, "", (0, "weight"), coefficient
        for state, row in enumerate(self.language.moves):
            for cell, target in row.items():
                yield (state, "weight"), cell, (target, "weight"), as_integer(self.problem.weights[cell])
            if state in self.language.accepting:
                yield (state, "weight"), "", STOP, 1


KIND = Kind("invariant", 5, Problem, functools.partial(recurrence.check, check))
