"""A recurrence that holds under every shift-invariant measure, since it is an identity among a few patterns."""

from __future__ import annotations

import functools
from collections.abc import Iterator

from .. import recurrence
from ..arithmetic.multivariate import ZERO, Multi
from ..curves import product
from ..measures import Scalar
from ..patterns import ONE, Combination, collected, normal_form, one_step_earlier
from ..random_problem import GeneralRandomProblem, RandomTable
from ..reading import fields
from ..recurrence import Claim, Reduction
from ..verdicts import need
from . import Kind


def check(problem: RandomTable, claim: Claim, proof: object) -> Reduction:
    """The proof has no data: the checker derives the identity from the claim."""
    fields(proof, "kind")
    need(claim.degree == 0, "this kind of proof is for constant coefficients")
    powers = [dict.fromkeys(problem.blocks, ONE)]  # the probability of the blocks, given the cells n steps before
    while len(powers) < max(claim.start + claim.order + 1, len(claim.terms)):
        powers.append(one_step_earlier(problem, powers[-1]))
    recurrence_leaves_no_pattern(problem, claim, powers)
    totals = [total_of(problem, each, problem.length + n * problem.lead) for n, each in enumerate(powers)]
    return Reduction(lambda count: totals[:count], 1, "an identity among a few patterns")


def recurrence_leaves_no_pattern(problem: RandomTable, claim: Claim, powers: list[Combination]) -> None:
    """At its first n, the recurrence's combination of patterns has the mean 0 under every shift-invariant measure.

    So the mean is 0 after any number of steps.
    """

    def terms() -> Iterator[tuple[str, Multi]]:
        for i, (coefficient,) in enumerate(claim.coefficients):
            factor = Multi.of(coefficient * problem.measure.sum ** (i * problem.lead))
            for pattern, c in powers[claim.start + i].items():
                yield pattern, product(factor, c, problem.work)

    need(not normal_form(problem, collected(terms())), "the recurrence is no identity")


def total_of(problem: RandomTable, combination: Combination, length: int) -> Scalar:
    """Return the combination's mean times the weight of all words of this length."""
    measure, total = problem.measure, ZERO
    for pattern, c in combination.items():
        for (g, _), weight in measure.matrix(pattern, problem.work).items():
            scaled = Multi.of(measure.start[g] * weight * measure.sum ** (length - len(pattern)))
            total += product(c, scaled, problem.work)
    return total


KIND = Kind("identity", 7, GeneralRandomProblem, functools.partial(recurrence.check, check))
