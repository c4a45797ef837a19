"""Search for the proofs that checker/kinds/invariant.py checks: shift identities, and invariant sets of patterns.

The invariant set is guessed as all words that look, through a short window, like the defects' preimages. A wrong guess
here only costs a refusal by the checker.
"""

from __future__ import annotations

import contextlib
import itertools
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from preimage.blocks import Array, Block, numbers_of, words
from preimage.counting.deterministic import Question
from preimage.errors import OutOfMemory, OutOfWork
from preimage.proofs.checker.kinds.invariant import patterns, trimmed_ends
from preimage.proofs.checker.problem import Preimages
from preimage.proofs.checker.verdicts import Work
from preimage.proofs.finders.encoding import Fields, scaled_coefficients, symbol_of
from preimage.proofs.finders.general_encoding import is_general
from preimage.proofs.finders.guessed_sets import SHAPES, GuessedSet, TooLarge
from preimage.rules.rule import advance
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.sequences.linear.fitting import fit_constant
from preimage.sequences.linear.parametric import PROBE, from_probe
from preimage.text.exact import number_text

# Past each of these sizes the checker would refuse the certificate, or take too long over it.
_MAX_TABLE = 1 << 17  # words whose images are tabulated
_MAX_WORDS = 6000  # preimages of one pattern
_MAX_CONTEXTS = 1 << 12  # entries of a vector in the check of the relation
_MAX_RELATION = 8  # order of the relation
_MAX_LONG_RELATION = 24  # order of a relation that is checked step by step
# A pattern whose sequence needs more automaton states than this has no short relation.
_MAX_STATES = 1_000_000
_STEADY = 7  # a relation goes to the checker once this many more words leave it unchanged
# Defects count as dying away if two more steps leave at most this share of them.
_DYING = 0.8


class Motion(NamedTuple):
    """After `transient` steps, `period` more steps mostly move the blocks by `shift` cells."""

    transient: int
    period: int
    shift: int


class Defects(NamedTuple):
    """The words of `length` cells on which a motion fails, by number.

    The `gained` give a block only at the later step, and the `lost` only at the earlier step.
    """

    motion: Motion
    length: int
    gained: Array
    lost: Array


def _proof(
    states: int, moves: list[list[int]], accepting: Sequence[int], relation: list[str], motion: Motion
) -> Fields:
    return {
        "transient": motion.transient,
        "period": motion.period,
        "shift": motion.shift,
        "conserved": 0,
        "automaton": {"moves": moves or [[0] * states], "accepting": list(accepting)},
        "relation": relation,
    }


def balance_proofs(question: Question, meter: Meter) -> Iterator[Fields]:
    """Hedlund's theorem: under a surjective rule every word has k^(m-1) preimages."""
    k = question.rule.states
    if question.is_balanced:
        yield _proof(k, [], [0], [str(-(k ** (question.rule.inputs - 1))), "1"], Motion(0, 0, 0))


def all_defects(question: Question, meter: Meter) -> Iterator[Defects]:
    """Yield the defects of each transient and period, with the shift that leaves the fewest."""
    rule = question.rule
    k = question.rule.states
    lead = question.rule.inputs - 1
    if k ** question.length(0) > _MAX_TABLE:
        return
    inside = np.zeros(k ** question.length(0), bool)
    inside[numbers_of(question.blocks, k)] = True
    tables = [inside]
    for steps in range(41):
        length = question.length(steps)
        if k**length > _MAX_TABLE:
            return
        meter.spend(costs.DEFECT_TABLE(k**length * length) + costs.DEFECT_STEP(steps))
        if steps:
            images = advance(rule, words(k, length))
            tables.append(tables[-1][images @ k ** np.arange(images.shape[1])[::-1]])
        late = tables[-1]
        yield Defects(Motion(steps, 0, 0), length, np.flatnonzero(late), np.flatnonzero([]))
        for period in range(1, steps + 1):
            early = tables[steps - period]
            moved = [np.tile(np.repeat(early, k ** (period * lead - s)), k**s) for s in range(period * lead + 1)]
            shift = min(range(len(moved)), key=lambda s: np.count_nonzero(late != moved[s]))
            gained = np.flatnonzero(late > moved[shift])
            lost = np.flatnonzero(late < moved[shift])
            yield Defects(Motion(steps - period, period, shift), length, gained, lost)


def _shift_proofs(question: Question, defects: Iterable[Defects]) -> Iterator[Fields]:
    """Yield the identities that have no defects, or whose defects seem to cancel."""
    k = question.rule.states
    for motion, length, gained, lost in defects:
        if len(gained) == len(lost) and _cancel(gained, lost, k, length):
            yield {**_proof(k, [], [], ["1"], motion), "conserved": int(len(gained) > 0)}


def _cancel(gained: Array, lost: Array, k: int, length: int) -> bool:
    """Return whether each of some random rings holds as many gained defects as lost defects."""
    rings = np.random.default_rng(0).integers(k, size=(200, 101))
    numbers = sum(np.roll(rings, position, axis=1) * k**position for position in range(length))
    return bool((np.isin(numbers, gained).sum(axis=1) == np.isin(numbers, lost).sum(axis=1)).all())


class Closure:
    """Patterns and their preimages, with the end cells that do not matter dropped as the checker drops them."""

    def __init__(self, question: Question, meter: Meter) -> None:
        rule, self.meter = question.rule, meter
        self._problem = Preimages(number_text(rule.code), rule.states, rule.inputs, Work(limit=math.inf))
        self.cells, self.lead, self.table = self._problem.cells, self._problem.lead, self._problem.table
        self._heads, self._tails = trimmed_ends(self._problem)
        self.known: dict[str, list[str]] = {}

    def merged(self, group: set[str]) -> list[str]:
        return list(patterns(self._problem, group))

    def pulled(self, word: str) -> list[str]:
        if word not in self.known:
            found = list(self._problem.words(self.lead))
            edge = 2 * self.lead
            for i, cell in enumerate(word):
                self.meter.spend(costs.PATTERN_PULLED(len(found) * len(self.cells)))
                found = [w + a for w in found for a in self.cells if self.table[w[i:] + a] == cell]
                if len(found) > _MAX_WORDS:
                    raise TooLarge
            if len(word) < 3 * self.lead:
                self.known[word] = self.merged(set(found))
            else:
                ends = ((w[:edge], w[edge : len(w) - edge], w[len(w) - edge :]) for w in found)
                cuts = {self._heads[head] + middle + self._tails[tail] for head, middle, tail in ends}
                self.known[word] = sorted(cuts)
        return self.known[word]


def _relations(question: Question, guess: GuessedSet, meter: Meter, is_long: bool) -> Iterator[list[str]]:
    """Fit one recurrence to a random mixture of the sequences of ever more words of the set."""
    draws = random.Random(0)
    pools = [word for word in guess.added if 0 < len(word) <= 24], guess.samples(draws, 50, 20)
    sample = [Block(word) for pool in pools for word in draws.sample(pool, min(len(pool), 16))]
    measure = question.measure
    symbol = symbol_of(question)
    if measure and symbol:
        measure = measure.with_values({symbol.name: PROBE})
    mixture = [Fraction(0)] * (2 * (_MAX_LONG_RELATION if is_long else _MAX_RELATION) + 2)
    used, steady = -1, 0
    draws.shuffle(sample)
    for count, block in enumerate(sample, 1):
        weight = draws.randrange(1, 1 << 20)
        terms = Question(question.rule, (block,), measure).terms(range(len(mixture)), meter.limited_to(_MAX_STATES))
        try:
            mixture = [total + weight * term for total, term in zip(mixture, terms, strict=True)]
        except (OutOfWork, OutOfMemory):
            meter.tick()
            return
        if (found := fit_constant(mixture, spare=4)) is None:
            return
        used, steady = found.used, steady + 1 if found.used == used else 0
        if steady == _STEADY or (count == len(sample) and steady < _STEADY):
            law = from_probe(found.law, [symbol]) if symbol else found.law
            relation = ["0"] * law.start + scaled_coefficients(question, law)
            contexts = question.rule.states ** ((len(relation) - 1) * (question.rule.inputs - 1))
            if not is_long and (len(relation) > _MAX_RELATION + 1 or contexts > _MAX_CONTEXTS):
                return
            yield relation


def invariant_sets(
    question: Question, held: list[str], closure: Closure, is_long: bool = False
) -> Iterator[tuple[list[list[int]], list[int], list[str]]]:
    """Yield guesses at a closed set that holds these patterns: its moves, its accepting states, its relation."""
    for guess in itertools.starmap(GuessedSet, SHAPES):
        with contextlib.suppress(TooLarge):
            guess.close(held, closure)
            for relation in _relations(question, guess, closure.meter, is_long):
                yield *guess.minimal(closure.cells), relation


def can_have_a_set(question: Question) -> bool:
    """The checker takes no invariant set with a parameter in version 7."""
    is_small = question.rule.states ** (4 * (question.rule.inputs - 1)) <= _MAX_TABLE
    return is_small and not (question.parameters and is_general(question))


def _set_proofs(question: Question, every: Sequence[Defects], meter: Meter, is_long: bool = False) -> Iterator[Fields]:
    """Yield candidates for the two least periods whose defects die away."""
    k = question.rule.states
    if not can_have_a_set(question):
        return
    closure = Closure(question, meter)
    tried = 0
    for period in range(7):
        ours = [each for each in every if each.motion.period == period]
        shares = [(len(each.gained) + len(each.lost)) / k**each.length for each in ours]
        if len(ours) < 3 or shares[-1] > _DYING * shares[-3] or (tried := tried + 1) > 2:
            continue
        for motion, length, *kinds in [each for each in ours if each.motion.shift == ours[-1].motion.shift][:3]:
            groups = [{str(Block(word.tobytes())) for word in words(k, length, numbers)} for numbers in kinds]
            defects = [pattern for group in groups for pattern in closure.merged(group)]
            for moves, accepting, relation in invariant_sets(question, defects, closure, is_long):
                yield _proof(k, moves, accepting, relation, motion)


def invariant_proofs(question: Question, meter: Meter) -> Iterator[Fields]:
    """Identities are quick to find, and come first. The search for a set leaves half of the work to other finders."""
    first, again = itertools.tee(all_defects(question, meter))
    yield from _shift_proofs(question, first)
    yield from _set_proofs(question, list(again), meter.limited_to(meter.work_left / 2))


def long_relation_proofs(question: Question, meter: Meter) -> Iterator[Fields]:
    if question.rule.inputs > 1 and not symbol_of(question):
        for proof in _set_proofs(question, list(all_defects(question, meter)), meter, is_long=True):
            yield {name: value for name, value in proof.items() if name != "conserved"}
