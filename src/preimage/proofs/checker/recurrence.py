"""The claim that W obeys a recurrence, and its test on as many terms as a proof says are enough."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from .arithmetic.polynomials import has_integer_zero_from
from .measures import Scalar, cost_of
from .problem import Alphabet
from .reading import fields, integer, items
from .verdicts import Malformed, Proved, Work, need

ProblemT = TypeVar("ProblemT", bound=Alphabet)


class Claim:
    """W begins with `terms`, and the sum of `coefficients[i][e]` n^e W(n + i) is 0 for every n >= `start`."""

    def __init__(self, problem: Alphabet, given: object) -> None:
        start, coefficients, terms = fields(given, "start coefficients terms")
        self.start = integer(start, "start", 0, 200)
        self.coefficients = [
            problem.scalars(each, "a coefficient", 1, 5) for each in items(coefficients, "coefficients", 1, 201)
        ]
        self.order = len(self.coefficients) - 1
        self.degree = max(map(len, self.coefficients)) - 1
        self.terms = problem.scalars(terms, "terms", max(self.start + self.order, 1), 500)


class Reduction(NamedTuple):
    """What a proof establishes: the recurrence holds for all n >= `start` if it holds for the first `enough` of them.

    `totals(count)` computes W(0) to W(count - 1).
    """

    totals: Callable[[int], Sequence[Scalar]]
    enough: int
    evidence: str


def recurrence_determines_the_sequence(problem: Alphabet, claim: Claim) -> None:
    """The leading coefficient is free of parameters, and is not 0 at any n needed for a term past the stated terms."""
    leading = [c for c in claim.coefficients[-1] if isinstance(c, int)]
    if leading != claim.coefficients[-1] or not leading[-1]:
        raise Malformed("the leading coefficient must not vanish or depend on p")
    if has_integer_zero_from(leading, len(claim.terms) - claim.order, problem.work):
        raise Malformed("the first terms stop before a zero of the leading coefficient")
    if not problem.parameters and not all(isinstance(c, int) for each in claim.coefficients for c in each):
        raise Malformed("only the recurrence depends on p")


def first_terms_are_right(stated: Sequence[Scalar], totals: Sequence[Scalar]) -> None:
    for n, term in enumerate(stated):
        need(not term - totals[n], f"the stated term at n = {n} is wrong")


def recurrence_holds_on(claim: Claim, totals: Sequence[Scalar], work: Work) -> None:
    for n in range(claim.start, len(totals) - claim.order):
        work.spend(claim.order * (claim.degree + 1) * cost_of(totals[n]))
        residual: Scalar = 0
        for i, coefficient in enumerate(claim.coefficients):
            for e, c in enumerate(coefficient):
                residual = residual + c * n**e * totals[n + i]
        need(not residual, f"the recurrence fails at n = {n}")


def check(
    reduce: Callable[[ProblemT, Claim, object], Reduction], problem: ProblemT, given: object, proof: object
) -> Proved:
    need(problem.is_a_set, "a formula is for a set of blocks, with no shares")
    claim = Claim(problem, given)
    recurrence_determines_the_sequence(problem, claim)
    reduction = reduce(problem, claim, proof)
    totals = reduction.totals(max(claim.start + reduction.enough + claim.order, len(claim.terms)))
    first_terms_are_right(claim.terms, totals)
    recurrence_holds_on(claim, totals, problem.work)
    return Proved(claim, reduction.evidence)
