"""Bounds on P(n) for all later n, from two functions of a few cells whose means cannot move outwards.

A function is a list of its values on all words of one length, in order. The blocks start `position` cells into these
words. The function for the lower bound is given with its sign changed, so that one check serves both.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from ..expectation import after_a_step, flux_through, values_on_words
from ..measures import as_integer
from ..random_problem import GeneralRandomProblem, RandomProblem, RandomTable
from ..reading import fields, integer, rational
from ..verdicts import Proved, cells_text, need
from . import Kind
from .bounds import MAX_WORK, Bounds

MAX_WORDS = 1 << 12


class Function(NamedTuple):
    """A function on words.

    One step takes the excess of its mean over `level` to at most `factor` times as much, as `flux` proves.
    """

    values: list[Fraction]
    flux: list[Fraction]
    factor: Fraction
    level: Fraction


def check(problem: RandomTable, given_claim: object, proof: object) -> Proved:
    problem.work.limit = MAX_WORK
    need(not problem.parameters, "bounds need numbers for all probabilities")
    claim = Bounds(given_claim)
    need(claim.period == 1, "bounds for a probabilistic rule have one pair")
    _, given_width, given_position, *given = fields(proof, "kind width place upper lower")
    width = integer(given_width, "width", problem.length, 12)
    position = integer(given_position, "place", 0, width - problem.length)
    integer(len(problem.cells) ** (width + problem.lead), "the number of words", 1, MAX_WORDS)
    upper, lower = (read_function(problem, width, each) for each in given)

    for function, sign in ((upper, 1), (lower, -1)):
        function_lies_above_the_blocks(problem, function, sign, width, position)
        mean_cannot_rise(problem, function, width)
    means_lie_within_the_bounds(problem, upper, lower, width, claim)
    return Proved(claim, f"monotone means of {cells_text(width)}")


def read_function(problem: RandomTable, width: int, given: object) -> Function:
    values, flux, factor, level = fields(given, "values flux factor level")
    on_words = values_on_words(values, "values", len(problem.cells), width)
    on_ends = values_on_words(flux, "flux", len(problem.cells), width + problem.lead - 1)
    return Function(on_words, on_ends, rational(factor), rational(level))


def function_lies_above_the_blocks(
    problem: RandomTable, function: Function, sign: int, width: int, position: int
) -> None:
    for word, value in zip(problem.words(width), function.values, strict=True):
        here = problem.shares.get(word[position : position + problem.length], 0)
        need(value >= sign * here, "the two functions do not enclose the blocks")


def mean_cannot_rise(problem: RandomTable, function: Function, width: int) -> None:
    """For each word w, (the mean of U on the images of w) - level is at most

        factor (U(end of w) - level) + flux(w without its first cell) - flux(w without its last cell).

    The factor is from 0 to 1.
    """
    values, flux, factor, level = function
    need(0 <= factor <= 1, "a factor is not from 0 to 1")
    (means,) = after_a_step(values, width, [problem.numbers()], problem.work)
    for word, later in enumerate(means):
        allowed = factor * (values[word % len(values)] - level) + flux_through(flux, word, len(problem.cells))
        need(later - level <= allowed, "the mean of a function can move the wrong way")


def initial_weights(problem: RandomTable, length: int) -> list[int]:
    """Return the weight of each word of this length. `lists[g]` holds the weights that end in the hidden state g."""
    k, measure = len(problem.cells), problem.measure
    lists = [[as_integer(weight)] for weight in measure.start]
    for _ in range(length):
        problem.work.spend(len(lists[0]) * max(k * len(lists), sum(map(len, measure.matrices.values()))))
        before = lists
        lists = [[0] * (k * len(before[0])) for _ in before]
        for cell, matrix in enumerate(measure.matrices.values()):
            for (g, h), weight in matrix.items():
                factor = as_integer(weight)
                lists[h][cell::k] = [
                    old + value * factor for old, value in zip(lists[h][cell::k], before[g], strict=True)
                ]
    return list(map(sum, zip(*lists, strict=True)))


def distribution(problem: RandomTable, width: int, steps: int) -> list[int]:
    """Return numbers in proportion to the probabilities of all words of this length after that many steps."""
    k = len(problem.cells)
    contexts = len(problem.cells) ** problem.lead
    transitions = problem.numbers()
    scale = math.lcm(*(probability.denominator for row in transitions for probability in row))
    rows = [[int(probability * scale) for probability in row] for row in transitions]
    cells = width + steps * problem.lead
    found = initial_weights(problem, cells)
    for _ in range(steps):
        cells -= problem.lead
        for _ in range(cells):  # each pass sums over the first cell of the word, and appends a cell of the image
            problem.work.spend(k * len(found) * (1 + max(found).bit_length() // 512) // 2)
            run = len(found) // len(rows)
            before = found
            found = [0] * len(found)
            for window, row in enumerate(rows):
                part, start = before[window * run : (window + 1) * run], window % contexts * run * k
                for cell, probability in filter(lambda pair: pair[1], enumerate(row)):
                    positions = slice(start + cell, start + run * k, k)
                    found[positions] = [
                        total + probability * value for total, value in zip(found[positions], part, strict=True)
                    ]
        found = [sum(found[word :: k**cells]) for word in range(k**cells)]
    return found


def means_lie_within_the_bounds(
    problem: RandomTable, upper: Function, lower: Function, width: int, claim: Bounds
) -> None:
    """The means at the first claimed step lie within the bounds, and so does the level where a factor is below 1.

    Bounds of 0 and 1 need no proof.
    """
    weights = distribution(problem, width, claim.start)

    def most(function: Function) -> Fraction:
        mean = sum(
            (value * probability for value, probability in zip(function.values, weights, strict=True)), Fraction()
        )
        return max(mean / sum(weights), function.level) if function.factor < 1 else mean / sum(weights)

    ((low, high),) = claim.pairs
    need(low <= max(-most(lower), Fraction(0)), "the lower bound is above the mean that proves it")
    need(high >= min(most(upper), Fraction(1)), "the upper bound is below the mean that proves it")


KIND = Kind("bounds", 2, RandomProblem, check)
GENERAL_KIND = Kind("bounds", 7, GeneralRandomProblem, check)
