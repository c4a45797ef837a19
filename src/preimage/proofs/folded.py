"""Learn the folded automaton of all preimages with Angluin's L*. checker/kinds/folded.py defines the folding."""

from __future__ import annotations

import functools
from collections.abc import Iterator

import numpy as np

from preimage.counting.deterministic import Question
from preimage.proofs.claims import Fields
from preimage.proofs.membership import Membership
from preimage.rules.block import words
from preimage.rules.rule import advance
from preimage.runtime import costs
from preimage.runtime.budget import Meter

Letters = tuple[int, ...]

MAX_LETTERS = 64
# A language that is not regular shows itself by ever longer experiments.
_MAX_DEPTH = 14


class _Learner:
    """A state is a row: the answers to the experiments after the word that leads to it."""

    def __init__(self, oracle: Membership, left: int) -> None:
        rule = oracle.rule
        self.oracle = oracle
        self.left = left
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

    def _sides(self, letters: Letters) -> tuple[bytes, bytes]:
        before = b"".join([self.letters[letter][: self.left] for letter in reversed(letters)])
        return before, b"".join([self.letters[letter][self.left :] for letter in letters])

    def unfold(self, letters: Letters) -> bytes:
        """Return the word, or nothing if the first letter is no core."""
        if not letters or letters[0] >= len(self.cores):
            return b""
        return self.cores[letters[0]].join(self._sides(letters[1:]))

    def _fill(self, prefixes: list[Letters]) -> None:
        self.oracle.meter.spend(costs.ROW(len(prefixes)) + costs.EXPERIMENT(len(self.experiments)))
        missing = [(p, len(self.rows.get(p, b""))) for p in prefixes]
        sides = [self._sides(experiment) for experiment in self.experiments]
        asked = []
        for prefix, known in missing:
            if known < len(sides):
                word = self.unfold(prefix)
                if prefix:
                    asked += [word and word.join(side) for side in sides[known:]]
                else:
                    asked += map(self.unfold, self.experiments[known:])
        answers = self.oracle.holds(asked).tobytes()
        at = 0
        for prefix, known in missing:
            self.rows[prefix] = self.rows.get(prefix, b"") + answers[at : at + len(sides) - known]
            at += len(sides) - known

    def close(self, most: int) -> bool:
        """Add states until every move leads to one. Return False if that takes more than `most`."""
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
        end = len(word) - self.lead + self.left
        return (*self.fold(word[self.left : end]), self.letters.index(word[: self.left] + word[end:]))

    def _image(self, word: bytes) -> bytes:
        return advance(self.oracle.rule, np.frombuffer(word, np.uint8)).tobytes() if len(word) > self.lead else b""

    @functools.cached_property
    def _ends(self) -> dict[tuple[bytes, bytes], list[tuple[int, tuple[bytes, bytes]]]]:
        """For the end cells of a word and each letter: the letter that the image gains, and the new ends."""
        image = functools.cache(self._image)
        lead = self.lead
        numbers = {letter: number for number, letter in enumerate(self.letters)}
        return {
            (head, tail): [
                (numbers[image(front) + image(back)], (front[:lead], back[-lead:]))
                for front, back in ((a[: self.left] + head, tail + a[self.left :]) for a in self.letters)
            ]
            for head in self.letters
            for tail in self.letters
        }

    def suspects(self) -> Iterator[Letters]:
        """Yield words of which the hypothesis gets at least one wrong, unless it is right on all words."""
        yield from (self.fold(block.cells) for block in self.oracle.blocks)
        reached: dict[int, list[Letters]] = {0: [()]}
        for depth in range(self.wraps + 1):  # one word more than there are blocks must include a wrong one
            before, reached = reached, {}
            for state, paths in before.items():
                for letter in range(len(self.letters if depth else self.cores)):
                    kept = reached.setdefault(self.moves[state][letter], [])
                    kept += [(*path, letter) for path in paths[: len(self.oracle.blocks) + 1 - len(kept)]]
        yield from (path for state, paths in reached.items() if self.accepting[state] for path in paths)

        trails: dict[tuple[int, int, int, tuple[bytes, bytes]], Letters] = {}
        for start in ((core, letter) for core in range(len(self.cores)) for letter in range(len(self.letters))):
            word = self.unfold(start)
            image_state = self.moves[0][self.cores.index(self._image(word))]
            trails[1, self.run(start), image_state, (word[: self.lead], word[-self.lead :])] = start
        queue = list(trails)
        for node in queue:
            self.oracle.meter.spend(costs.FOLDED_MOVE(len(self.letters)))
            depth, state, image_state, ends = node
            if depth > self.wraps and self.accepting[state] != self.accepting[image_state]:
                yield from (trails[node], self.fold(self._image(self.unfold(trails[node]))))
                return
            depth = min(depth + 1, self.wraps + 1)
            row = self.moves[state]
            image_row = self.moves[image_state]
            for letter, (gained, new_ends) in enumerate(self._ends[ends]):
                if (successor := (depth, row[letter], image_row[gained], new_ends)) not in trails:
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


def folded_proofs(question: Question, meter: Meter, most: int) -> Iterator[Fields]:
    """Yield a folded automaton of up to `most` states, if one is found. The centre is the first fold tried."""
    oracle = Membership(question.rule, question.blocks, meter)
    lead = oracle.rule.inputs - 1
    if not lead or oracle.rule.states**lead > MAX_LETTERS:
        return
    for left in sorted(range(lead + 1), key=lambda left: abs(2 * left - lead)):
        learner = _Learner(oracle, left)
        if _learn(learner, most):
            accepting = [state for state, accepts in enumerate(learner.accepting) if accepts]
            yield {"left": left, "automaton": {"moves": learner.moves, "accepting": accepting}}
            return
