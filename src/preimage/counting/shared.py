"""Terms that one rule's questions share. By shift-invariance, some blocks' terms follow from other blocks' terms."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from fractions import Fraction

from preimage.aliases import Exact
from preimage.counting.deterministic import Question
from preimage.counting.relations import relation_to, total_weight
from preimage.errors import BudgetExceeded, OutOfWork


class _Remembered:
    """A question's terms, computed once and kept. Each reader gets the terms, and then the error that ended them."""

    def __init__(self, question: Question, terms: Iterator[Exact]) -> None:
        self.question = question
        self._rest = terms
        self._known = list[Exact]()
        self._stop: BudgetExceeded = OutOfWork("the terms ran out")

    def __iter__(self) -> Iterator[Exact]:
        for n in itertools.count():
            if n == len(self._known):
                try:
                    self._known.append(next(self._rest))
                except BudgetExceeded as stop:
                    self._stop = type(stop)(str(stop))  # without the frames that hold the automaton
                except StopIteration:
                    pass
            if n == len(self._known):
                raise self._stop
            yield self._known[n]


class SharedTerms:
    def __init__(self) -> None:
        self._fetched: list[_Remembered] = []

    def forget(self) -> None:
        """Let go of the automata."""
        self._fetched.clear()

    def remember(self, question: Question, terms: Iterator[Exact]) -> Iterator[Exact]:
        if question.parameters:
            return terms
        self._fetched.append(_Remembered(question, terms))
        return iter(self._fetched[-1])

    def derived(self, question: Question) -> Iterator[Exact] | None:
        """Return the question's terms if they are a linear combination of the terms of earlier questions."""
        alike = [e for e in self._fetched if (e.question.rule, e.question.initial) == (question.rule, question.initial)]
        if not alike or not (relation := relation_to(question, [each.question for each in alike])):
            return None
        parts = [(weight, each) for weight, each in zip(relation.weights, alike, strict=True) if weight]
        return _combined(question, relation.constant, parts)


def _combined(question: Question, constant: Fraction, parts: list[tuple[Fraction, _Remembered]]) -> Iterator[Exact]:
    streams = [(weight, each.question, iter(each)) for weight, each in parts]
    for n in itertools.count():
        probability = constant + sum(
            weight * Fraction(next(terms)) / total_weight(asked, n) for weight, asked, terms in streams
        )
        yield probability if question.measure else int(probability * total_weight(question, n))
