"""A finite automaton that accepts the preimages for all n, read from the inside out.

It first reads a core of 1 to `lead` cells. Each further letter is `lead` cells: the first `left` of them
go before the word and the rest after it. A core or letter is numbered as a numeral in base k.
"""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .. import recurrence
from ..arithmetic.polynomials import Number, cost
from ..problem import Problem, reachable
from ..reading import automaton, fields, integer
from ..recurrence import Claim, Reduction
from ..verdicts import need
from . import Kind


def check(problem: Problem, claim: Claim, proof: object) -> Reduction:
    need(claim.degree == 0, "this kind of proof is for constant coefficients")
    need(problem.lead > 0, "a folded automaton needs a rule with two inputs or more")
    folded = Folded(problem, proof)
    accepts_exactly_the_blocks(problem, folded)
    agrees_on_word_and_image(problem, folded)
    # By Cayley and Hamilton, W has a recurrence whose order is the number of states.
    states = len(folded.moves)
    return Reduction(
        lambda count: folded.totals(count, problem.weight), states, f"folded automaton with {states} states"
    )


class Folded:
    def __init__(self, problem: Problem, proof: object) -> None:
        _, left, given = fields(proof, "kind left automaton")
        self.problem = problem
        self.left = integer(left, "left", 0, problem.lead)
        self.moves, self.accepting = automaton(given, len(problem.cells) ** problem.lead)
        self.wraps = (problem.length - 1) // problem.lead  # a block is a core and this many letters
        self.cores = list(problem.words(problem.length - self.wraps * problem.lead))
        self.letters = list(problem.words(problem.lead))

    def move(self, state: int, letter: str) -> int:
        return self.moves[state][int(letter, len(self.problem.cells))]

    def state_after(self, word: str) -> int:
        if len(word) <= self.problem.lead:
            return self.move(0, word)
        end = len(word) - (self.problem.lead - self.left)
        return self.move(self.state_after(word[self.left : end]), word[: self.left] + word[end:])

    def totals(self, count: int, weight: Callable[[str], Number]) -> list[Number]:
        """Return the weight of the accepted words that are as long as the preimages of 0 to `count` - 1 steps."""
        vector: dict[int, Number] = {0: 1}
        found: list[Number] = []
        for depth in range(self.wraps + count):
            weights = [weight(letter) for letter in (self.letters if depth else self.cores)]
            before = vector
            vector = defaultdict(int)
            for state, value in before.items():
                self.problem.work.spend(len(weights) * cost(value, weights[-1]))
                for letter, factor in enumerate(weights):
                    vector[self.moves[state][letter]] += value * factor
            found.append(sum(value for state, value in vector.items() if state in self.accepting))
        return found[self.wraps :]


def accepts_exactly_the_blocks(problem: Problem, folded: Folded) -> None:
    """It accepts every block, and no more words of that length than there are blocks."""
    for block in problem.blocks:
        need(folded.state_after(block) in folded.accepting, "the automaton rejects a block")
    (accepted,) = folded.totals(1, lambda letter: 1)
    need(accepted == len(problem.blocks), "the automaton accepts a word that is not a block")


class Words(NamedTuple):
    """All words with these `lead` cells at each end that lead to `state`, and whose images lead to `image_state`."""

    letters: int  # how many they have, counted only until they are longer than the blocks
    state: int
    image_state: int
    head: str
    tail: str


def agrees_on_word_and_image(problem: Problem, folded: Folded) -> None:
    """It accepts a word that is longer than the blocks exactly when it accepts the word's image."""
    lead = problem.lead

    def with_one_letter(word: str) -> Words:
        return Words(1, folded.state_after(word), folded.state_after(problem.image(word)), word[:lead], word[-lead:])

    def with_one_more_letter(words: Words) -> Iterator[Words]:
        for letter in folded.letters:
            front = letter[: folded.left] + words.head
            back = words.tail + letter[folded.left :]
            letter_of_image = problem.image(front) + problem.image(back)
            yield Words(
                letters=min(words.letters + 1, folded.wraps + 1),
                state=folded.move(words.state, letter),
                image_state=folded.move(words.image_state, letter_of_image),
                head=front[:lead],
                tail=back[-lead:],
            )

    shortest = map(with_one_letter, problem.words(len(folded.cores[0]) + lead))
    for words in reachable(shortest, with_one_more_letter, problem.work):
        if words.letters > folded.wraps:
            agrees = (words.state in folded.accepting) == (words.image_state in folded.accepting)
            need(agrees, "the automaton tells a word from its image")


KIND = Kind("folded", 1, Problem, functools.partial(recurrence.check, check))
