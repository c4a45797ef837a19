"""The damage from one changed cell: by pairs of states of folded automata or, for an affine rule, by its polynomial.

A word of 1 + n `lead` cells has a value, which is the cell that n steps make of it. W(n) is the total weight of the
words, each counted once for every change of one cell that changes its value. So the damage is W(n) over k - 1 times the
weight of all words.
"""

from __future__ import annotations

import copy
import functools
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from .. import recurrence
from ..inside_out import InsideOut, read_lefts
from ..measures import read_measure, read_parameters
from ..problem import Preimages
from ..reading import fields, integer, items
from ..recurrence import Claim, Reduction
from ..verdicts import Proved, Work, need
from . import Kind, additive, folded

MAX_POSITION = 100

States: TypeAlias = tuple[int, ...]  # a state of each automaton


class DamageProblem(Preimages):
    """The problem of the damage. With `at`, the only change that counts is `at` cells to the left of the output cell.

    The rule's first input is `offset` cells right of its output.
    """

    KEY = "rule"

    def __init__(self, given: object, work: Work) -> None:
        code, states, inputs, offset, at, parameters, measure = fields(
            given, "rule states inputs offset at letters measure"
        )
        super().__init__(code, states, inputs, work)
        self.read_blocks(list(self.cells[1:]))
        self.ways = len(self.cells) - 1
        self.offset = integer(offset, "the offset", -MAX_POSITION, MAX_POSITION)
        self.at = None if at is None else integer(at, "at", -MAX_POSITION, MAX_POSITION)
        self.parameters = read_parameters(parameters)
        self.measure = read_measure(measure, self.cells, len(self.parameters), work)

    def about(self, cell: str) -> Preimages:
        """Return the problem of the preimages of this one cell."""
        problem = copy.copy(self)
        problem.read_blocks([cell])
        return problem


def check(problem: DamageProblem, claim: Claim, proof: object) -> Reduction:
    _, left, given, listed = fields(proof, "kind left automata relation")
    lefts, values = read_lefts(left), problem.cells[1:]
    automata = [
        folded.checked(problem.about(cell), claim, lefts, each)
        for cell, each in zip(values, items(given, "automata", len(values), len(values)), strict=True)
    ]
    pairs = Pairs(problem, lefts, automata)
    evidence = f"pairs of states of a folded automaton with {max(len(each.moves) for each in automata)} states"
    return Reduction(functools.partial(pairs.totals, problem.measure), pairs.order(listed), evidence)


class Pair(NamedTuple):
    """The states after a word and after its changed copy. They are equal only while no cell has been changed."""

    word: States
    changed: States
    read: int = 0  # how many letters were read, with the core; counted only while the change for `at` is yet to come


class Pairs(InsideOut[Pair]):
    """An automaton on two copies of a word, with a path for each change.

    Where the two copies reach the same states, their values agree, and the path ends.
    """

    def __init__(self, problem: DamageProblem, lefts: list[object], automata: list[folded.Folded]) -> None:
        super().__init__(problem, lefts)
        self.automata, self.at = automata, problem.at
        need(problem.at is None or self.lefts == [-problem.offset], "for one position, the centre must stand still")

    def _moved(self, states: States, letter: str) -> States:
        self.problem.work.spend(len(states))
        return tuple(each.move(state, letter) for each, state in zip(self.automata, states, strict=True))

    def _positions(self, read: int) -> list[int]:
        """Return the positions of the cells that come next, where the core is at 0."""
        left, right = self.left(0), self.problem.lead - self.left(0)
        if not read:
            return [0]
        return [*range(-read * left, -(read - 1) * left), *range((read - 1) * right + 1, read * right + 1)]

    def _changed_copies(self, letter: str, read: int) -> Iterator[str]:
        for index, cell in enumerate(letter):
            if self.at is None or self._positions(read)[index] == -self.at:
                yield from (letter[:index] + new + letter[index + 1 :] for new in self.problem.cells if new != cell)

    def after_core(self, core: str) -> Iterator[Pair]:
        start = (0,) * len(self.automata)
        return self.after_letter(Pair(start, start), core)

    def after_letter(self, state: Pair, letter: str) -> Iterator[Pair]:
        word = self._moved(state.word, letter)
        is_unchanged = state.word == state.changed
        for other in self._changed_copies(letter, state.read) if is_unchanged else [letter]:
            if (changed := self._moved(state.changed, other)) != word:
                yield Pair(min(word, changed), max(word, changed))
        if is_unchanged and self.at is None:
            yield Pair(word, word)
        elif is_unchanged and self.at is not None and state.read < abs(self.at):
            yield Pair(word, word, state.read + 1)

    def accepts(self, state: Pair) -> bool:
        both = zip(self.automata, state.word, state.changed, strict=True)
        return any(each.accepts(ours) != each.accepts(theirs) for each, ours, theirs in both)


class Spread(NamedTuple):
    """The damage is the number of nonzero coefficients of the first form after n steps. `parts` is as in `Affine`."""

    forms: tuple[additive.Form, ...]
    parts: additive.FormsByDigit


def check_affine(problem: DamageProblem, claim: object, proof: object) -> Proved:
    need(problem.at is None, "this kind of proof is for the size of the damage")
    _, _, forms, parts = additive.checked(problem, claim, proof)
    need(forms[0] == (1,), "the first form must be one cell")
    return Proved(Spread(forms, parts), "the rule is affine")


KIND = Kind("damage", 8, DamageProblem, functools.partial(recurrence.check, check))
AFFINE_KIND = Kind("additive", 8, DamageProblem, check_affine)
