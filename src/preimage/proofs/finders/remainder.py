"""Search for a sum that the rule conserves, but for some words that die out.

Where particles meet and annihilate, the probability of each kind is hard, but their effects on a block may cancel.
The defects are then the difference of a flux, plus a remainder that an invariant set can hold.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from flint import fmpq_mat

from preimage.algebra.linear import pivots
from preimage.blocks import Array, Block, words
from preimage.counting.deterministic import Question
from preimage.proofs.finders.encoding import Fields
from preimage.proofs.finders.invariant import Closure, Defects, all_defects, can_have_a_set, invariant_sets
from preimage.rules.rule import advance_ring
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_MAX_WORDS = 1 << 8  # the most words as long as the defects
_SAMPLE_CELLS, _SAMPLE_STEPS = 1 << 14, 96  # of the random ring that shows which words die out
_TRIED = 3  # how many remainders are tried


def _absent_words(question: Question, longest: int, meter: Meter) -> list[tuple[int, int]]:
    """Return the length and number of each word that a long random ring has lost, the shortest first."""
    k = question.rule.states
    meter.spend(_SAMPLE_STEPS * costs.SAMPLE_STEP(_SAMPLE_CELLS))
    rings = [np.random.default_rng(0).integers(k, size=_SAMPLE_CELLS, dtype=np.uint8)]
    for steps in (_SAMPLE_STEPS, 1, 1):
        rings.append(advance_ring(question.rule, rings[-1], steps))
    late = np.array(rings[1:], np.int64)
    numbers = np.zeros_like(late)
    absent = []
    for length in range(1, longest + 1):
        numbers = numbers * k + np.roll(late, 1 - length, axis=1)
        absent += [(length, int(number)) for number in np.setdiff1d(np.arange(k**length), numbers)]
    return absent


def _without_flux(values: Array, states: int) -> Array:
    """Subtract from each column, a function of words, the difference of the flux summed from the word of zeros.

    The result is 0 exactly if the function is the difference of a flux. Rows that are all 0 are left out.
    """
    windows = np.arange(len(values))
    contexts = len(values) // states
    flux = np.zeros_like(values[:contexts])
    for dropped in (states**power for power in range(20) if states**power < contexts):
        flux += values[windows[:contexts] // dropped]
    left = values - flux[windows % contexts] + flux[windows // states]
    return np.asarray(left[left.any(axis=1)])


def _remainder(defects: Defects, absent: list[tuple[int, int]], states: int, meter: Meter) -> dict[str, str] | None:
    """Write the defects, up to a flux, in absent words that are as short as they can be."""
    usable = [(length, number) for length, number in absent if length <= defects.length]
    columns = np.zeros((states**defects.length, len(usable) + 1), np.int64)
    for column, (length, number) in enumerate(usable):
        extensions = states ** (defects.length - length)
        columns[number * extensions : (number + 1) * extensions, column] = 1
    columns[defects.gained, -1] = 1
    columns[defects.lost, -1] = -1
    meter.spend(costs.RATIONAL_ENTRY(columns.size))
    if not len(rows := _without_flux(columns, states)):
        return None
    reduced = fmpq_mat(rows.tolist()).rref()[0]
    if len(usable) in (chosen := pivots(reduced)):
        return None
    solution = ((usable[column], reduced[row, len(usable)]) for row, column in enumerate(chosen))
    return {str(Block(words(states, length, np.array([number]))[0])): str(c) for (length, number), c in solution if c}


def remainder_proofs(question: Question, meter: Meter) -> Iterator[Fields]:
    k, lead = question.rule.states, question.rule.inputs - 1
    if not lead or k ** question.length(1) > _MAX_WORDS or not can_have_a_set(question):
        return
    deepest = max(steps for steps in range(11) if k ** question.length(steps) <= _MAX_WORDS)
    absent = _absent_words(question, question.length(deepest), meter)
    closure = Closure(question, meter.limited_to(meter.work_left / 2))  # the rest is for other finders
    tried = 0
    for defects in all_defects(question, meter):
        transient, period, _ = defects.motion
        if transient + period > deepest or tried == _TRIED:
            return
        if remainder := _remainder(defects, absent, k, meter):
            tried += 1
            for moves, accepting, relation in invariant_sets(question, list(remainder), closure):
                yield {
                    "transient": transient,
                    "period": period,
                    "remainder": list(map(list, remainder.items())),
                    "automaton": {"moves": moves, "accepting": accepting},
                    "relation": relation,
                }
