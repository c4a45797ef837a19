"""Some states die out geometrically from any initial condition, because the mean of a function of a few cells does.

For extinction, all the rule's states but one die out. For ergodicity, the state "unsure" of the rule's envelope does.
"""

from __future__ import annotations

import itertools
from fractions import Fraction

from ..expectation import Transitions, after_a_step, flux_through, values_on_words
from ..random_problem import MAX_PARAMETERS, RandomProblem
from ..reading import fields, integer, items, rational
from ..verdicts import Proved, cells_text, need
from . import Kind
from .bounds import MAX_WORK

MAX_WIDTH = 12


class Decay:
    """After n steps a cell has a dying state with a probability of at most `constant` times `factor` to the n.

    That holds for each value of the rule's parameter in the `span`, if it has one.
    """

    def __init__(self, constant: object, factor: object, span: object) -> None:
        self.constant, self.factor = rational(constant), rational(factor)
        self.span = list(map(rational, items(span, "range", 0, 2)))


class Extinction(Decay):
    def __init__(self, problem: RandomProblem, given: object) -> None:
        state, *rest = fields(given, "state constant factor range")
        super().__init__(*rest)
        self.state = integer(state, "state", 0, len(problem.cells) - 1)


def check_extinction(problem: RandomProblem, given: object, proof: object) -> Proved:
    claim = Extinction(problem, given)
    dying = set(range(len(problem.cells))) - {claim.state}
    return Proved(claim, f"a mean of {states_die_out(problem, rules_at_the_ends(problem, claim), dying, claim, proof)}")


def check_ergodicity(problem: RandomProblem, given: object, proof: object) -> Proved:
    constant, factor = fields(given, "constant factor")
    claim = Decay(constant, factor, [])
    (transitions,) = rules_at_the_ends(problem, claim)
    integer((len(problem.cells) + 1) ** (problem.lead + 1), "the size of the envelope", 1, 1 << 13)
    unsure = {len(problem.cells)}
    evidence = states_die_out(problem, [envelope(transitions)], unsure, claim, proof)
    return Proved(claim, f"the envelope's mean of {evidence}")


def rules_at_the_ends(problem: RandomProblem, claim: Decay) -> list[Transitions]:
    """Return the transition probabilities at each end of the span. Every rule in the span is a mixture of these."""
    if not problem.parameters and not claim.span:
        return [problem.numbers()]
    need(
        len(problem.parameters) == 1 and len(claim.span) == 2,
        "a range is for a rule with one parameter, which needs one",
    )
    probabilities = (probability for row in problem.chances.values() for probability in row.values())
    need(
        all(sum(powers) <= 1 for each in probabilities for powers, _ in each.by_powers(MAX_PARAMETERS)),
        "a probability is not linear",
    )
    ends = list(map(problem.numbers, claim.span))
    need(
        claim.span[0] <= claim.span[1] and min(min(map(min, rows)) for rows in ends) >= 0,
        "the range is not one of rules",
    )
    return ends


def envelope(transitions: Transitions) -> Transitions:
    """Return the rule with one more state, "unsure".

    Each other state gets its least probability over all ways to fill in the unsure inputs, and "unsure" gets the rest.
    """
    k = len(transitions[0])
    inputs = next(cells for cells in itertools.count(1) if k**cells == len(transitions))
    table = dict(zip(itertools.product(range(k), repeat=inputs), transitions, strict=True))
    rows = []
    for window in itertools.product(range(k + 1), repeat=inputs):
        readings = itertools.product(*(range(k) if cell == k else [cell] for cell in window))
        least = [min(column) for column in zip(*map(table.__getitem__, readings), strict=True)]
        rows.append([*least, 1 - sum(least, Fraction())])
    return rows


def states_die_out(
    problem: RandomProblem, ends: list[Transitions], dying: set[int], claim: Decay, proof: object
) -> str:
    problem.work.limit = MAX_WORK
    _, given_width, given_values, given_flux = fields(proof, "kind width values flux")
    k, width = len(ends[0][0]), integer(given_width, "width", 1, MAX_WIDTH)
    values = values_on_words(given_values, "values", k, width)
    flux = values_on_words(given_flux, "flux", k, width + problem.lead - 1)
    function_sees_the_dying_states(values, k, dying, claim)
    need(0 <= claim.factor < 1, "the factor is not from 0 to below 1")
    for means in after_a_step(values, width, ends, problem.work):
        for word, later in enumerate(means):
            allowed = claim.factor * values[word % len(values)] + flux_through(flux, word, k)
            need(later <= allowed, "a step does not shrink the function's mean by the factor")
    return f"{cells_text(width)} that shrinks"


def function_sees_the_dying_states(values: list[Fraction], k: int, dying: set[int], claim: Decay) -> None:
    """The function is never negative.

    On a word whose first cell is dying, the function is at least its greatest value divided by the constant.
    """
    least = min(value for word, value in enumerate(values) if word * k // len(values) in dying)
    need(min(values) >= 0 and least > 0, "the function does not see every dying cell")
    need(max(values) <= claim.constant * least, "the constant is too small")


KIND = Kind("extinction", 5, RandomProblem, check_extinction)
ERGODIC_KIND = Kind("ergodicity", 5, RandomProblem, check_ergodicity)
