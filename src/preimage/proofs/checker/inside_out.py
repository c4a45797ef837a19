"""The weight of the paths of an automaton that reads words from the inside out.

The automaton first reads a core of 1 to `lead` cells. Each further letter is `lead` cells: some of them go before the
word and the rest after it. The number that go before is `left`. For a centre that drifts at a fractional speed, `left`
is a list, whose entries are used cyclically; the *phase* is the position in that list.
"""

from __future__ import annotations

import functools
import itertools
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Generic, TypeAlias, TypeVar

from .measures import Measure, Scalar, cost_of
from .problem import Preimages, reachable
from .reading import integer, items
from .verdicts import need

MAX_RELATION = 40

State = TypeVar("State", bound=Hashable)
Entry: TypeAlias = tuple[int, State, int, int]  # a phase, a state, and the hidden state at each end of the word
Vector: TypeAlias = dict[Entry[State], Scalar]


def read_lefts(given: object) -> list[object]:
    return items(given, "left", 2, 6) if isinstance(given, list) else [given]


class InsideOut(ABC, Generic[State]):
    """An automaton that reads words from the inside out. A word with several paths is counted once for each path."""

    def __init__(self, problem: Preimages, lefts: list[object]) -> None:
        need(problem.lead > 0, "a folded automaton needs a rule with two inputs or more")
        self.problem = problem
        self.lefts = [integer(each, "left", 0, problem.lead) for each in lefts]
        self.wraps = (problem.length - 1) // problem.lead  # a block is a core and this many letters
        self.cores = list(problem.words(problem.length - self.wraps * problem.lead))
        self.letters = list(problem.words(problem.lead))

    @abstractmethod
    def after_core(self, core: str) -> Iterable[State]: ...

    @abstractmethod
    def after_letter(self, state: State, letter: str) -> Iterable[State]: ...

    @abstractmethod
    def accepts(self, state: State) -> bool: ...

    def left(self, number: int) -> int:
        """Return how many cells of letter `number` go before the word.

        The first letter after the core has the number 0.
        """
        return self.lefts[number % len(self.lefts)]

    def _of_the_cores(self, measure: Measure) -> Vector[State]:
        vector: Vector[State] = defaultdict(int)
        for core in self.cores:
            for (g, h), weight in measure.matrix(core, self.problem.work).items():
                for state in self.after_core(core):
                    vector[0, state, g, h] += weight
        return vector

    def _step(self, measure: Measure) -> Callable[[Entry[State]], Vector[State]]:
        """Return the image of each unit vector under one more letter, whose matrices multiply from the two sides."""
        matrix = functools.cache(functools.partial(measure.matrix, work=self.problem.work))

        @functools.cache
        def image(entry: Entry[State]) -> Vector[State]:
            phase, state, g, h = entry
            found: Vector[State] = defaultdict(int)
            for letter in self.letters:
                before, after = matrix(letter[: self.left(phase)]), matrix(letter[self.left(phase) :])
                self.problem.work.spend(len(before) + len(after))
                fronts = [(outer, weight) for (outer, inner), weight in before.items() if inner == g]
                backs = [(outer, weight) for (inner, outer), weight in after.items() if inner == h]
                targets = self.after_letter(state, letter) if fronts and backs else ()
                for target, (first, front), (last, back) in itertools.product(targets, fronts, backs):
                    self.problem.work.spend(cost_of(front, back))
                    found[(phase + 1) % len(self.lefts), target, first, last] += front * back
            return found

        return image

    def vectors(self, measure: Measure) -> Iterator[Vector[State]]:
        """Yield, for n = 0, 1, ..., the weight by `Entry` of the words that are as long as n-step preimages."""
        vector, image = self._of_the_cores(measure), self._step(measure)
        for letters in itertools.count():
            if letters >= self.wraps:
                yield vector
            before, vector = vector, defaultdict(int)
            for entry, value in before.items():
                for later, factor in image(entry).items():
                    self.problem.work.spend(cost_of(value, factor))
                    vector[later] += value * factor

    def totals(self, measure: Measure, count: int) -> list[Scalar]:
        """Return the weight of the accepted words that are as long as the preimages of 0 to `count` - 1 steps."""
        found: list[Scalar] = []
        for vector in itertools.islice(self.vectors(measure), count):
            total: Scalar = 0
            for (_, state, g, h), value in vector.items():
                if self.accepts(state):
                    self.problem.work.spend(cost_of(measure.start[g], value))
                    total += measure.start[g] * value * measure.end[h]
            found.append(total)
        return found

    def order(self, listed: object) -> int:
        """Return the order of a recurrence that the totals obey: the order of the relation, if one is listed.

        Otherwise the order is the number of entries that the vectors use, by Cayley and Hamilton.
        """
        problem = self.problem
        if relation := problem.scalars(listed, "relation", 0, MAX_RELATION + 1):
            relation_holds_for_the_vectors(self, relation)
            return len(relation) - 1
        return len(list(reachable(self._of_the_cores(problem.measure), self._step(problem.measure), problem.work)))


def relation_holds_for_the_vectors(automaton: InsideOut[State], relation: list[Scalar]) -> None:
    """The sum over i of `relation[i]` times vector i is 0.

    A letter maps vectors linearly, so all later shifts are 0 too.
    """
    need(isinstance(relation[-1], int) and relation[-1], "the relation's last coefficient must be a nonzero integer")
    total: Vector[State] = defaultdict(int)
    for coefficient, vector in zip(relation, automaton.vectors(automaton.problem.measure), strict=False):
        for entry, value in vector.items():
            automaton.problem.work.spend(cost_of(coefficient, value))
            total[entry] += coefficient * value
    need(not any(total.values()), "the relation fails on the weights of the automaton's states")
