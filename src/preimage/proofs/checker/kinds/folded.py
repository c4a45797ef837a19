"""A finite automaton that accepts the preimages for all n, read from the inside out.

It first reads a core of 1 to `lead` cells. Each further letter is `lead` cells: some of them go before the
word and the rest after it. How many go before is `left` or, for a centre that drifts at a fractional speed, each of a
list in turn. A core or letter is numbered as a numeral in base k.
"""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .. import recurrence
from ..arithmetic.polynomials import Number, cost
from ..problem import Problem, reachable
from ..reading import automaton, fields, integer, items
from ..recurrence import Claim, Reduction
from ..verdicts import need
from . import Kind


def check(problem: Problem, claim: Claim, proof: object, drifts: bool = False) -> Reduction:
    need(claim.degree == 0, "this kind of proof is for constant coefficients")
    need(problem.lead > 0, "a folded automaton needs a rule with two inputs or more")
    folded = Folded(problem, proof, drifts)
    accepts_exactly_the_blocks(problem, folded)
    agrees_on_word_and_image(problem, folded)
    # By Cayley and Hamilton, W has a recurrence whose order is the number of states.
    states = len(folded.moves)
    return Reduction(
        lambda count: folded.totals(count, problem.weight), states, f"folded automaton with {states} states"
    )


class Folded:
    def __init__(self, problem: Problem, proof: object, drifts: bool) -> None:
        _, left, given = fields(proof, "kind left automaton")
        self.problem = problem
        self.lefts = [
            integer(each, "left", 0, problem.lead) for each in (items(left, "left", 2, 6) if drifts else [left])
        ]
        self.moves, self.accepting = automaton(given, len(problem.cells) ** problem.lead)
        self.wraps = (problem.length - 1) // problem.lead  # a block is a core and this many letters
        self.cores = list(problem.words(problem.length - self.wraps * problem.lead))
        self.letters = list(problem.words(problem.lead))

    def move(self, state: int, letter: str) -> int:
        return self.moves[state][int(letter, len(self.problem.cells))]

    def left(self, number: int) -> int:
        """Return how many cells of a letter go before the word. The first after the core has the number 0."""
        return self.lefts[number % len(self.lefts)]

    def state_after(self, word: str) -> int:
        lead = self.problem.lead
        if len(word) <= lead:
            return self.move(0, word)
        left = self.left((len(word) - 1) // lead - 1)
        end = len(word) - (lead - left)
        return self.move(self.state_after(word[left:end]), word[:left] + word[end:])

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
    """All words with these `lead` cells at each end that lead to `state`, and whose images lead to `image_state`.

    With a drifting centre an image may have cells `before` and `after` what has been read of it, which do not yet make
    up its next letter. The three numbers of letters are kept modulo the length of the list.
    """

    letters: int  # how many they have, counted only until they are longer than the blocks
    state: int
    image_state: int
    head: str
    tail: str
    phase: int  # the letters of the word
    image_phase: int  # the letters of the image that have been read
    first_phase: int  # the letters that the word had at first
    before: str = ""
    after: str = ""


def agrees_on_word_and_image(problem: Problem, folded: Folded) -> None:
    """It accepts a word that is longer than the blocks exactly when it accepts the word's image.

    Where an image has its core depends on the word's number of letters modulo the list. So each word is reached from a
    shortest one with the same remainder, and is judged when that remainder comes round, with all of its image read.
    """
    lead, period = problem.lead, len(folded.lefts)

    def shortest() -> Iterator[Words]:
        for letters in range(1, period + 1):
            for word in problem.words(len(folded.cores[0]) + letters * lead):
                yield Words(
                    letters=min(letters, folded.wraps + 1),
                    state=folded.state_after(word),
                    image_state=folded.state_after(problem.image(word)),
                    head=word[:lead],
                    tail=word[-lead:],
                    phase=letters % period,
                    image_phase=letters - 1,
                    first_phase=letters % period,
                )

    def with_one_more_letter(words: Words) -> Iterator[Words]:
        for letter in folded.letters:
            front = letter[: folded.left(words.phase)] + words.head
            back = words.tail + letter[folded.left(words.phase) :]
            before = problem.image(front) + words.before
            after = words.after + problem.image(back)
            image_state, image_phase = words.image_state, words.image_phase
            while len(before) >= (left := folded.left(image_phase)) and len(after) >= lead - left:
                image_state = folded.move(image_state, before[len(before) - left :] + after[: lead - left])
                before, after = before[: len(before) - left], after[lead - left :]
                image_phase = (image_phase + 1) % period
            yield Words(
                letters=min(words.letters + 1, folded.wraps + 1),
                state=folded.move(words.state, letter),
                image_state=image_state,
                head=front[:lead],
                tail=back[-lead:],
                phase=(words.phase + 1) % period,
                image_phase=image_phase,
                first_phase=words.first_phase,
                before=before,
                after=after,
            )

    for words in reachable(shortest(), with_one_more_letter, problem.work):
        if words.letters > folded.wraps and words.phase == words.first_phase:
            agrees = (words.state in folded.accepting) == (words.image_state in folded.accepting)
            need(agrees, "the automaton tells a word from its image")


KIND = Kind("folded", 1, Problem, functools.partial(recurrence.check, check))
DRIFTING_KIND = Kind("folded", 4, Problem, functools.partial(recurrence.check, functools.partial(check, drifts=True)))
