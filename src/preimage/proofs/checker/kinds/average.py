"""Bounds on every limit of the time average of P(n), from any shift-invariant initial condition.

The lower bound is 1 minus an upper bound for all other blocks. The blocks are the first cells of the words.
"""

from __future__ import annotations

from fractions import Fraction

from ..expectation import after_a_step, flux_through, values_on_words
from ..random_problem import RandomProblem
from ..reading import fields, integer, items, rational
from ..verdicts import Proved, cells_text, need
from . import Kind
from .bounds import MAX_WORK
from .decay import MAX_WIDTH


class Average:
    def __init__(self, given: object) -> None:
        self.lower, self.upper = map(rational, items(fields(given, "bounds")[0], "bounds", 2, 2))


def check(problem: RandomProblem, given: object, proof: object) -> Proved:
    problem.work.limit = MAX_WORK
    need(not problem.parameters, "bounds need numbers for all probabilities")
    claim = Average(given)
    _, given_width, upper, lower = fields(proof, "kind width upper lower")
    width = integer(given_width, "width", max(problem.length - problem.lead, 1), MAX_WIDTH)
    need(most_on_any_word(problem, width, upper, True) <= claim.upper, "the upper bound fails on a word")
    need(most_on_any_word(problem, width, lower, False) <= 1 - claim.lower, "the lower bound fails on a word")
    return Proved(claim, f"a balance over {cells_text(width)}")


def most_on_any_word(problem: RandomProblem, width: int, given: object, inside: bool) -> Fraction:
    """Return the maximum over all words of: an indicator, plus what a step adds to the function U, minus the flux.

    The indicator is 1 if the word starts with a block or, where `inside` is false, if it starts with none.
    """
    given_values, given_flux = fields(given, "values flux")
    k = len(problem.cells)
    values = values_on_words(given_values, "values", k, width)
    flux = values_on_words(given_flux, "flux", k, width + problem.lead - 1)
    (means,) = after_a_step(values, width, [problem.numbers()], problem.work)
    here = [(word[: problem.length] in problem.blocks) == inside for word in problem.words(width + problem.lead)]
    return max(
        here[word] + later - values[word % len(values)] - flux_through(flux, word, k)
        for word, later in enumerate(means)
    )


KIND = Kind("average", 5, RandomProblem, check)
