"""The linear programs for bounds under a probabilistic rule. Floats choose a vertex, and it is then solved exactly."""

from __future__ import annotations

import contextlib
import functools
from fractions import Fraction
from typing import NamedTuple

import highspy
import numpy as np

from preimage.algebra.linear import solve_square
from preimage.blocks import Array, numbers_of, words
from preimage.counting.random_rules import RandomQuestion
from preimage.errors import BudgetExceeded, OutOfTime
from preimage.measures.drawing import frequencies_of
from preimage.proofs.checker.kinds import random_bounds
from preimage.proofs.checker.kinds.bounds import MAX_WORK
from preimage.proofs.finders.encoding import Candidate, Fields
from preimage.proofs.finders.general_encoding import is_general
from preimage.proofs.finders.linear_program import Rows, is_optimal, minimised
from preimage.proofs.finders.random_encoding import general_random_fields, random_problem_fields
from preimage.proofs.finders.submitting import certify
from preimage.results.formula import Certificate
from preimage.rules.random_rule import float_probabilities, spread_forwards
from preimage.runtime import costs
from preimage.runtime.budget import Meter, last_word
from preimage.sequences.enclosure import rounded_outwards
from preimage.text.exact import number_text, to_fmpq, to_fraction

# A factor of 1 suits rules that freeze, and a smaller factor suits rules that forget their initial condition. With 0
# the bound holds after one step from any initial condition, so it is at least as close as what the rule's transition
# probabilities give.
_FACTORS = (Fraction(1), Fraction(9, 10), Fraction(1, 2), Fraction(0))
_MAX_WORDS, _MAX_WIDTH, _MAX_STEPS = 512, 12, 40
_RARE_COST = 1e-5  # on every value, so that the values of rare words do not drift
_ROUNDING = Fraction(1, 10**9)  # far above the error of the floats that suggest the bounds
_CHECKING = 0.8  # of the work, for the checker's means
_BYTES_A_WORD = 300
_ITERATIONS_A_ROW = 100  # at most, for the simplex method


class _Side(NamedTuple):
    most: Fraction
    fields: Fields


class _Program:
    """The linear program for one width. The unknowns are the function's values, the flux and the level.

    A row of `_images` is the distribution of one word's image.
    """

    def __init__(self, question: RandomQuestion, width: int, steps: int) -> None:
        rule = question.rule
        self.width = width
        self.steps = steps
        k, length = rule.states, width + rule.inputs - 1
        self.position = (width - question.length(0)) // 2
        middles = np.arange(k**width) // k ** (width - self.position - question.length(0)) % k ** question.length(0)
        shares = np.full(k ** question.length(0), to_fmpq(0))
        shares[numbers_of(question.blocks, k)] = list(map(to_fmpq, question.values.values()))
        self._here = shares[middles]
        windows = (
            np.lib.stride_tricks.sliding_window_view(words(k, length), rule.inputs, axis=1)
            @ k ** np.arange(rule.inputs)[::-1]
        )
        table = np.array([list(map(to_fmpq, row)) for row in rule.chances], object)
        self._images = np.array([functools.reduce(np.multiply.outer, table[row]).ravel() for row in windows])
        frequencies = frequencies_of(question.initial, width + steps * (rule.inputs - 1))
        for _ in range(steps):
            frequencies = spread_forwards(float_probabilities(rule), frequencies)
        self._frequencies, self._k = frequencies, k

    def _matrix(self, factor: Fraction) -> Array:
        count, size = self._images.shape
        rows = np.arange(len(self._images))
        matrix = np.full((count, size + count // self._k + 1), to_fmpq(0))
        matrix[:, :size], matrix[:, -1] = self._images, to_fmpq(factor - 1)
        matrix[rows, rows % size] -= to_fmpq(factor)
        matrix[rows, size + rows % (count // self._k)] -= 1
        matrix[rows, size + rows // self._k] += 1
        return matrix

    def side(self, sign: int, factor: Fraction, meter: Meter) -> _Side | None:
        matrix = self._matrix(factor)
        least = sign * self._here
        count, columns = matrix.shape
        size = len(least)
        meter.spend(costs.EXACT_PROGRAM(matrix.size))
        # With a factor below 1 the bound is the level, which must then be at least the mean.
        cost = np.zeros(columns)
        cost[:size], cost[-1] = _RARE_COST / size + self._frequencies * (factor == 1), factor < 1
        solver = minimised(cost, least.astype(float), Rows.of(matrix.astype(float)), _ITERATIONS_A_ROW * count, meter)
        if not is_optimal(solver):
            return None
        basis = solver.getBasis()
        free, slack = (
            np.array([s == highspy.HighsBasisStatus.kBasic for s in each])
            for each in (basis.col_status, basis.row_status)
        )
        point = np.append(least, np.full(columns - size, to_fmpq(0))) * ~free
        try:
            solved = solve_square(matrix[~slack][:, free].tolist(), (-(matrix[~slack] @ point)).tolist())
        except (ZeroDivisionError, ValueError):
            return None
        point[free] = list(map(to_fmpq, solved))
        texts = list(map(str, point))
        if (point[:size] < least).any() or (matrix @ point > 0).any() or max(map(len, texts)) > 4000:
            return None
        mean = Fraction(point[:size].astype(float) @ self._frequencies) + _ROUNDING
        level = to_fraction(point[-1])
        fields = {"values": texts[:size], "flux": texts[size:-1], "factor": str(factor), "level": texts[-1]}
        if factor == 0 and self.steps:
            return _Side(level, fields)
        return _Side(mean if factor == 1 else max(mean, level), fields)


def _deepest(question: RandomQuestion, width: int, work: float, meter: Meter) -> _Program | None:
    """Return the program of this width, as deep as the checker can follow it with this much work."""
    k, lead = question.rule.states, question.rule.inputs - 1
    hidden = question.initial.chain.hidden
    moves = 0 if hidden == 1 else k * hidden + len(question.initial.chain.moves)
    allowed = min(costs.CHECKER_STEP.affords(work), 0.5 * MAX_WORK)

    def is_affordable(cells: int) -> bool:
        checking = k ** (cells + 1) * cells * (1 if lead else _MAX_STEPS) + k**cells * moves
        return checking <= allowed and meter.allows(_BYTES_A_WORD * k**cells * hidden)

    steps = [n for n in range(_MAX_STEPS) if is_affordable(width + n * lead)]
    return _Program(question, width, steps[-1]) if steps and k ** (width + lead) <= _MAX_WORDS else None


def _sides(program: _Program, meter: Meter) -> tuple[_Side, _Side] | None:
    sides = (filter(None, [program.side(sign, factor, meter) for factor in _FACTORS]) for sign in (1, -1))
    upper, lower = (min(each, key=lambda side: side.most, default=None) for each in sides)
    return (upper, lower) if upper and lower else None


def find_random_bounds(question: RandomQuestion, meter: Meter) -> Certificate | None:
    """Return a certificate of the closest bounds found. Checking it takes most of the work.

    If the clock stops the checker, the best width is tried again with fewer steps.
    """
    best: tuple[_Program, _Side, _Side] | None = None
    work = meter.affordable
    searching = meter.limited_to((1 - _CHECKING) * meter.work_left)
    narrowest = 1 - 1e-6
    with contextlib.suppress(BudgetExceeded):
        for width in range(question.length(0), _MAX_WIDTH + 1):
            if not (program := _deepest(question, width, _CHECKING * work, meter)):
                break
            if sides := _sides(program, searching):
                upper, lower = sides
                if (gap := min(upper.most, Fraction(1)) + min(lower.most, Fraction(0))) < narrowest:
                    best, narrowest = (program, upper, lower), 0.99 * float(gap)
    if best is None:
        return None
    try:
        return _certified(question, *best, meter.on_the_clock())
    except OutOfTime:
        shallow = _deepest(question, best[0].width, last_word(work), meter)
        if shallow and (sides := _sides(shallow, meter.overtime())):
            return _certified(question, shallow, *sides, meter.overtime())
        raise


def _certified(
    question: RandomQuestion, program: _Program, upper: _Side, lower: _Side, meter: Meter
) -> Certificate | None:
    low, high = rounded_outwards(-lower.most, upper.most)
    least, most = question.own_bounds  # rounding must not make the bounds worse than these
    pair = max(low, min(least, -lower.most)), min(high, max(most, upper.most))
    claim = {"start": program.steps, "bounds": [list(map(number_text, pair))]}
    proof = {"width": program.width, "place": program.position, "upper": upper.fields, "lower": lower.fields}
    if is_general(question):
        return certify(random_bounds.GENERAL_KIND, general_random_fields(question), Candidate(claim, proof), meter)
    return certify(random_bounds.KIND, random_problem_fields(question), Candidate(claim, proof), meter)
