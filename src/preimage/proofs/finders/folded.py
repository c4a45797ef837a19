"""Learn the folded automaton of all preimages with Angluin's L*. checker/kinds/folded.py defines the folding."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from preimage.blocks import words
from preimage.counting.deterministic import Question
from preimage.counting.large.descent import Side
from preimage.proofs.finders.encoding import Fields
from preimage.proofs.finders.membership import Membership
from preimage.rules.rule import advance
from preimage.runtime import costs
from preimage.runtime.budget import Meter

Letters = tuple[int, ...]

MAX_LETTERS = 64
_WATCHED_STEPS, _MAX_WATCHED_STATES = 12, 100_000  # for measuring how the widest layer drifts
_MAX_STARTS = 1024  # the most words with one period of letters, from which the search for counterexamples starts
# A language that is not regular needs ever longer experiments, so give up at this many letters past a block's.
_MAX_DEPTH = 14


class _Rim(NamedTuple):
    """The ends of a word, which decide the letters that its image gains. The checker's `Words` explains the fields."""

    head: bytes
    tail: bytes
    phase: int
    image_phase: int
    first_phase: int
    before: bytes = b""
    after: bytes = b""


class _Learner:
    """A state is a row: the answers to the experiments after the word that leads to it."""

    def __init__(self, oracle: Membership, lefts: tuple[int, ...]) -> None:
        rule = oracle.rule
        self.oracle = oracle
        self.lefts = lefts
        self.k = rule.states
        self.lead = rule.inputs - 1
        self.wraps, core = divmod(oracle.length - 1, self.lead)
        self.cores = [bytes(word) for word in words(self.k, core + 1)]
        self.letters = [bytes(word) for word in words(self.k, self.lead)]
        self.access: list[Letters] = [()]
        self.experiments: list[Letters] = [()]
        self.rows: dict[Letters, bytes] = {}
        self.moves: list[list[int]] = []
        self.accepting: list[bool] = []
        self._image = functools.cache(self._image_of)
        self._starts: list[tuple[Letters, Letters, _Rim]] = []
        self._after = functools.cache(self._after_each_letter)

    def _left(self, number: int) -> int:
        return self.lefts[number % len(self.lefts)]

    def _sides(self, letters: Letters, first: int = 0) -> tuple[bytes, bytes]:
        """Return the cells that the letters put on each side of a word that has `first` letters already."""
        cut = [(self.letters[letter], self._left(number)) for number, letter in enumerate(letters, first)]
        before = b"".join([cells[:left] for cells, left in reversed(cut)])
        return before, b"".join([cells[left:] for cells, left in cut])

    def unfold(self, letters: Letters) -> bytes:
        """Return the word, or nothing if the first letter is no core."""
        if not letters or letters[0] >= len(self.cores):
            return b""
        return self.cores[letters[0]].join(self._sides(letters[1:]))

    def _fill(self, prefixes: list[Letters]) -> None:
        self.oracle.meter.spend(costs.ROW(len(prefixes)) + costs.EXPERIMENT(len(self.experiments)))
        missing = [(p, len(self.rows.get(p, b""))) for p in prefixes]
        by_phase = [[self._sides(each, phase) for each in self.experiments] for phase in range(len(self.lefts))]
        asked = []
        for prefix, known in missing:
            if known < len(sides := by_phase[(len(prefix) - 1) % len(by_phase)]):
                word = self.unfold(prefix)
                if prefix:
                    asked += [word and word.join(side) for side in sides[known:]]
                else:
                    asked += map(self.unfold, self.experiments[known:])
        answers = self.oracle.holds(asked).tobytes()
        at = 0
        for prefix, known in missing:
            self.rows[prefix] = self.rows.get(prefix, b"") + answers[at : at + len(self.experiments) - known]
            at += len(self.experiments) - known

    def close(self, most: int) -> bool:
        """Add states until every move leads to a known state. Return False if that takes more than `most` states."""
        alphabet = range(len(self.letters))
        self._fill([(), *((*word, letter) for word in self.access for letter in alphabet)])
        numbers = {self.rows[word]: state for state, word in enumerate(self.access)}
        self.moves = []
        for word in self.access:
            longer = [(*word, letter) for letter in alphabet]
            if longer[0] not in self.rows:
                self._fill(longer)
            for each in longer:
                if numbers.setdefault(self.rows[each], len(numbers)) == len(self.access):
                    self.access.append(each)
            if len(self.access) > most:
                return False
            self.moves.append([numbers[self.rows[each]] for each in longer])
        self.accepting = [bool(self.rows[word][0]) for word in self.access]
        return True

    def run(self, letters: Letters) -> int:
        return functools.reduce(lambda state, letter: self.moves[state][letter], letters, 0)

    def refine(self, wrong: Letters) -> None:
        """Add the suffix at which swapping a prefix for its state's word changes the answer (Rivest, Schapire)."""
        answers = self.oracle.holds(
            [self.unfold(self.access[self.run(wrong[:cut])] + wrong[cut:]) for cut in range(len(wrong) + 1)]
        )
        self.experiments.append(wrong[int(np.flatnonzero(answers != answers[-1])[-1]) + 1 :])

    def fold(self, word: bytes) -> Letters:
        if len(word) <= self.lead:
            return (self.cores.index(word),)
        left = self._left((len(word) - 1) // self.lead - 1)
        end = len(word) - self.lead + left
        return (*self.fold(word[left:end]), self.letters.index(word[:left] + word[end:]))

    def _image_of(self, word: bytes) -> bytes:
        return advance(self.oracle.rule, np.frombuffer(word, np.uint8)).tobytes() if len(word) > self.lead else b""

    def _after_each_letter(self, rim: _Rim) -> list[tuple[list[int], _Rim]]:
        """Return the letters that the image gains, and the new rim."""
        lead, period, found = self.lead, len(self.lefts), []
        for letter in self.letters:
            front = letter[: self._left(rim.phase)] + rim.head
            back = rim.tail + letter[self._left(rim.phase) :]
            before = self._image(front) + rim.before
            after = rim.after + self._image(back)
            gained: list[int] = []
            while len(before) >= (left := self._left(rim.image_phase + len(gained))) and len(after) >= lead - left:
                gained.append(self.letters.index(before[len(before) - left :] + after[: lead - left]))
                before, after = before[: len(before) - left], after[lead - left :]
            phases = (rim.phase + 1) % period, (rim.image_phase + len(gained)) % period, rim.first_phase
            found.append((gained, _Rim(front[:lead], back[-lead:], *phases, before, after)))
        return found

    def _shortest(self) -> Iterator[tuple[Letters, Letters, _Rim]]:
        """Yield the words of up to one period of letters, each with its image and its rim."""
        period, alphabet = len(self.lefts), range(len(self.letters))
        for count in range(1, period + 1):
            for start in itertools.product(range(len(self.cores)), *[alphabet] * count):
                word = self.unfold(start)
                rim = _Rim(word[: self.lead], word[-self.lead :], count % period, count - 1, count % period)
                yield start, self.fold(self._image(word)), rim

    def suspects(self) -> Iterator[Letters]:
        """Yield words of which the hypothesis gets at least one wrong, unless it is right on all words."""
        yield from (self.fold(block.cells) for block in self.oracle.blocks)
        reached: dict[int, list[Letters]] = {0: [()]}
        # Keep one more word for each state than there are blocks: if the state accepts, one of them is then wrong.
        for depth in range(self.wraps + 1):
            before, reached = reached, {}
            for state, paths in before.items():
                for letter in range(len(self.letters if depth else self.cores)):
                    kept = reached.setdefault(self.moves[state][letter], [])
                    kept += [(*path, letter) for path in paths[: len(self.oracle.blocks) + 1 - len(kept)]]
        yield from (path for state, paths in reached.items() if self.accepting[state] for path in paths)

        self._starts = self._starts or list(self._shortest())
        trails = {
            (min(len(start) - 1, self.wraps + 1), self.run(start), self.run(image), rim): start
            for start, image, rim in self._starts
        }
        queue = list(trails)
        for node in queue:
            self.oracle.meter.spend(costs.FOLDED_MOVE(len(self.letters)))
            depth, state, image_state, rim = node
            is_judged = depth > self.wraps and rim.phase == rim.first_phase
            if is_judged and self.accepting[state] != self.accepting[image_state]:
                yield from (trails[node], self.fold(self._image(self.unfold(trails[node]))))
                return
            depth = min(depth + 1, self.wraps + 1)
            for letter, (gained, new_rim) in enumerate(self._after(rim)):
                reached_by_image = image_state
                for each in gained:
                    reached_by_image = self.moves[reached_by_image][each]
                if (successor := (depth, self.moves[state][letter], reached_by_image, new_rim)) not in trails:
                    trails[successor] = (*trails[node], letter)
                    queue.append(successor)


def _learn(learner: _Learner, most: int) -> bool:
    """Refine the automaton until it is right, or return False on giving up."""
    while learner.close(most):
        suspects = list(learner.suspects())
        truths = learner.oracle.holds([learner.unfold(word) for word in suspects])
        wrong = [w for w, truth in zip(suspects, truths, strict=True) if truth != learner.accepting[learner.run(w)]]
        if not wrong:
            return True
        if len(wrong[0]) > learner.wraps + _MAX_DEPTH:
            return False
        learner.refine(wrong[0])
    return False


def automaton_for(question: Question, lefts: Letters, most: int, meter: Meter) -> Fields | None:
    """Return a folded automaton of up to `most` states for these `lefts`, or None if none is learnt."""
    if not 1 < question.rule.states ** (question.rule.inputs - 1) <= MAX_LETTERS:
        return None
    learner = _Learner(Membership(question.rule, question.blocks, meter), lefts)
    if not _learn(learner, most):
        return None
    accepting = [state for state, accepts in enumerate(learner.accepting) if accepts]
    return {"moves": learner.moves, "accepting": accepting}


def left_field(lefts: Letters) -> list[int] | int:
    return list(lefts) if lefts[1:] else lefts[0]


def _proofs(question: Question, folds: Iterable[Letters], most: int, meter: Meter) -> Iterator[Fields]:
    """Yield an automaton for the first of the folds that has one."""
    for lefts in folds:
        if automaton := automaton_for(question, lefts, most, meter):
            yield {"left": left_field(lefts), "automaton": automaton}
            return


def folded_proofs(question: Question, meter: Meter, most: int) -> Iterator[Fields]:
    return _proofs(question, integer_folds(question, meter), most, meter)


def drifting_proofs(question: Question, meter: Meter, most: int) -> Iterator[Fields]:
    return _proofs(question, drifting_folds(question, meter), most, meter)


def integer_folds(question: Question, meter: Meter) -> Iterator[Letters]:
    """Yield the `lefts` of the centres that move by an integer number of cells, from the middle outwards."""
    lead = question.rule.inputs - 1
    return ((left,) for left in sorted(range(lead + 1), key=lambda left: abs(2 * left - lead)))


def drifting_folds(question: Question, meter: Meter) -> Iterator[Letters]:
    """Yield the `lefts` of a centre that drifts by halves or thirds of a cell, if the preimages' widest layer does."""
    rule = question.rule
    side = Side.of(rule, question.blocks, mirrored=False)
    widest = []
    while side.depth < 2 * _WATCHED_STEPS:
        if side.automaton.size > _MAX_WATCHED_STATES:
            return
        side.step(meter)
        widest.append(int(side.automaton.spans[:, 1].argmax()))
    speed = Fraction(widest[-1] - widest[-1 - _WATCHED_STEPS], _WATCHED_STEPS)
    period = speed.denominator
    if period in (2, 3) and 0 < speed < rule.inputs - 1 and rule.states ** (period * (rule.inputs - 1)) <= _MAX_STARTS:
        yield tuple(math.floor(speed * (number + 1)) - math.floor(speed * number) for number in range(period))
