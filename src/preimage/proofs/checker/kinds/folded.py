"""A finite automaton that accepts the preimages for all n, read from the inside out.

`inside_out.py` says how the automaton reads. A core or letter is numbered as a numeral in base k.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator
from typing import NamedTuple

from .. import recurrence
from ..inside_out import InsideOut, read_lefts
from ..measures import Measure
from ..problem import GeneralProblem, Preimages, Problem, reachable
from ..reading import automaton, fields, items
from ..recurrence import Claim, Reduction
from ..verdicts import need
from . import Kind


def check(problem: Preimages, claim: Claim, proof: object, drifts: bool = False) -> Reduction:
    _, left, given = fields(proof, "kind left automaton")
    folded = checked(problem, claim, items(left, "left", 2, 6) if drifts else [left], given)
    # By Cayley and Hamilton, W has a recurrence whose order is the number of states. The phase changes no weight.
    return Reduction(functools.partial(folded.totals, problem.measure), len(folded.moves), str(folded))


def check_in_general(problem: Preimages, claim: Claim, proof: object) -> Reduction:
    """Check a proof of version 7.

    Many terms in several parameters are expensive, so a `relation` may replace the longer recurrence that the
    Cayley-Hamilton theorem gives.
    """
    _, left, given, listed = fields(proof, "kind left automaton relation")
    folded = checked(problem, claim, read_lefts(left), given)
    return Reduction(functools.partial(folded.totals, problem.measure), folded.order(listed), str(folded))


def checked(problem: Preimages, claim: Claim, lefts: list[object], given: object) -> Folded:
    need(claim.degree == 0, "this kind of proof is for constant coefficients")
    folded = Folded(problem, lefts, given)
    accepts_exactly_the_blocks(problem, folded)
    agrees_on_word_and_image(problem, folded)
    return folded


class Folded(InsideOut[int]):
    def __init__(self, problem: Preimages, lefts: list[object], given: object) -> None:
        super().__init__(problem, lefts)
        self.moves, self.accepting = automaton(given, len(problem.cells) ** problem.lead)

    def __str__(self) -> str:
        return f"folded automaton with {len(self.moves)} states"

    def move(self, state: int, letter: str) -> int:
        return self.moves[state][int(letter, len(self.problem.cells))]

    def after_core(self, core: str) -> list[int]:
        return [self.move(0, core)]

    def after_letter(self, state: int, letter: str) -> list[int]:
        return [self.move(state, letter)]

    def accepts(self, state: int) -> bool:
        return state in self.accepting

    def state_after(self, word: str) -> int:
        lead = self.problem.lead
        if len(word) <= lead:
            return self.move(0, word)
        left = self.left((len(word) - 1) // lead - 1)
        end = len(word) - (lead - left)
        return self.move(self.state_after(word[left:end]), word[:left] + word[end:])


def accepts_exactly_the_blocks(problem: Preimages, folded: Folded) -> None:
    """The automaton accepts every block, and no more words of that length than there are blocks."""
    for block in problem.blocks:
        need(folded.state_after(block) in folded.accepting, "the automaton rejects a block")
    (accepted,) = folded.totals(Measure.bernoulli(dict.fromkeys(problem.cells, 1), len(problem.cells)), 1)
    need(accepted == len(problem.blocks), "the automaton accepts a word that is not a block")


class Words(NamedTuple):
    """All words with these `lead` cells at each end that lead to `state`, and whose images lead to `image_state`.

    With a drifting centre an image may have cells `before` and `after` the part that has been read, which do not yet
    make up its next letter. The three phases count letters modulo the length of the list `left`.
    """

    letters: int  # how many letters the words have, counted only until they are longer than the blocks
    state: int
    image_state: int
    head: str
    tail: str
    phase: int  # the letters of the word
    image_phase: int  # the letters of the image that have been read
    first_phase: int  # the letters that the word had at first
    before: str = ""
    after: str = ""


def agrees_on_word_and_image(problem: Preimages, folded: Folded) -> None:
    """The automaton accepts a word that is longer than the blocks exactly when it accepts the word's image.

    The position of an image's core depends on the word's number of letters modulo the length of the list `left`. So
    each word is reached from a shortest word with the same remainder, and is tested when its number of letters has that
    remainder again. By then all of its image has been read.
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
GENERAL_KIND = Kind("folded", 7, GeneralProblem, functools.partial(recurrence.check, check_in_general))
