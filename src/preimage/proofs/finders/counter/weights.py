"""The weight of each letter after each state of a one-counter automaton.

Under a Markov measure the weight depends on the previous cell, so each state must remember that cell.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import fmpq_poly

from preimage.algebra.relations import PROBE
from preimage.blocks import words
from preimage.counting.deterministic import Question
from preimage.measures.chain import Chain
from preimage.proofs.checker.machine import Move
from preimage.proofs.finders.counter.machines import CounterMachine, Row
from preimage.proofs.finders.encoding import first_weights, integer_chain
from preimage.sequences.linear.parametric import is_never_negative


class Weighted(NamedTuple):
    """A machine with the letters' `weights`: a row for each ground state, and then for each raised state.

    One more cell multiplies the total weight of all words by `step`.
    """

    machine: CounterMachine
    weights: list[list[int]]
    step: int


def can_be_weighted(question: Question) -> bool:
    """Whether each cell leads to one hidden state, and the terms are numbers or polynomials in one parameter."""
    chain = question.initial.chain
    is_told = (
        len({(move.cell, move.target) for move in chain.moves}) == len({m.cell for m in chain.moves}) == chain.states
    )
    is_plain = len(question.parameters) < 2 and all(map(is_never_negative, sp.Tuple(*question.initial.entries)))
    return is_told and is_plain and sum(first_weights(question), fmpq_poly()).degree() == 0


def weighted(machine: CounterMachine, question: Question, letter: int) -> Weighted:
    chain = integer_chain(question, PROBE)
    if chain.hidden > 1:
        return _under_a_chain(machine, chain, letter)
    return Weighted(machine, [chain.weigh(words(chain.states, letter)).tolist()] * sum(map(len, machine)), chain.step)


def _under_a_chain(machine: CounterMachine, chain: Chain[int], letter: int) -> Weighted:
    """Split each state by the measure's hidden state.

    The start state has no hidden state, and is never entered again.
    """
    letters = words(chain.states, letter)
    after = [next(move.target for move in chain.moves if move.cell == cell) for cell in letters[:, -1]]
    numbers: tuple[dict[tuple[int, int], int], ...] = {(0, -1): 0}, {}  # of the ground states, and of the raised states
    rows: tuple[list[Row], list[Row]] = [], []

    def number(is_raised: bool, state: int, hidden: int) -> int:
        return numbers[is_raised].setdefault((state, hidden), len(numbers[is_raised]))

    def split(move: Move, hidden: int, is_raised: bool) -> Move:
        landing = number(False, move.landing, hidden) if move.change < 0 else 0
        return Move(number(is_raised or move.change > 0, move.target, hidden), move.change, landing)

    while unfinished := [level for level in (False, True) if len(rows[level]) < len(numbers[level])]:
        is_raised = unfinished[0]
        for state, _ in list(numbers[is_raised])[len(rows[is_raised]) :]:
            old = machine[is_raised][state]
            rows[is_raised].append(
                Row(old.accepts, [split(*each, is_raised) for each in zip(old.moves, after, strict=True)])
            )
    starts = [*map(tuple, np.eye(chain.hidden, dtype=int).tolist()), chain.first]
    by_hidden = [replace(chain, first=start).weigh(letters).tolist() for start in starts]
    return Weighted(CounterMachine(*rows), [by_hidden[hidden] for level in numbers for _, hidden in level], chain.step)
