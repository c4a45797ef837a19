"""The claim that W obeys a recurrence, and its test on as many terms as a proof says are enough."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from .arithmetic.polynomials import Number, cost, has_integer_zero_from
from .problem import Problem
from .reading import fields, integer, items, polynomials
from .verdicts import Malformed, Proved, Work, need


class Claim:
    """W begins with `terms`, and the sum of `coefficients[i][e]` n^e W(n + i) is 0 for every n >= `start`."""

    def __init__(self, given: object) -> None:
        start, coefficients, terms = fields(given, "start coefficients terms")
        self.start = integer(start, "start", 0, 200)
        self.coefficients = [
            polynomials(each, "a coefficient", 1, 5) for each in items(coefficients, "coefficients", 1, 201)
        ]
        self.order = len(self.coefficients) - 1
        self.degree = max(map(len, self.coefficients)) - 1
        self.terms = polynomials(terms, "terms", max(self.start + self.order, 1), 500)


class Reduction(NamedTuple):
    """What a proof establishes: the recurrence holds for good if it holds for `enough` consecutive n.

    `totals(count)` computes W(0) to W(count - 1).
    """

    totals: Callable[[int], list[Number]]
    enough: int
    evidence: str


def recurrence_determines_the_sequence(problem: Problem, claim: Claim) -> None:
    """The leading coefficient vanishes for no p, and at no n from which a term past the stated ones follows."""
    leading = [c for c in claim.coefficients[-1] if isinstance(c, int)]
    if leading != claim.coefficients[-1] or not leading[-1]:
        raise Malformed("the leading coefficient must not vanish or depend on p")
    if has_integer_zero_from(leading, len(claim.terms) - claim.order, problem.work):
        raise Malformed("the first terms stop before a zero of the leading coefficient")
    has_p = not all(isinstance(weight, int) for weight in problem.weights.values())
    if not has_p and not all(isinstance(c, int) for each in claim.coefficients for c in each):
        raise Malformed("only the recurrence depends on p")


def first_terms_are_right(stated: list[Number], totals: list[Number]) -> None:
    for n, term in enumerate(stated):
        need(not term - totals[n], f"the stated term at n = {n} is wrong")


def recurrence_holds_on(claim: Claim, totals: list[Number], work: Work) -> None:
    for n in range(claim.start, len(totals) - claim.order):
        work.spend(claim.order * (claim.degree + 1) * cost(totals[n]))
        residual: Number = 0
        for i, coefficient in enumerate(claim.coefficients):
            for e, c in enumerate(coefficient):
                residual = residual + c * n**e * totals[n + i]
        need(not residual, f"the recurrence fails at n = {n}")


def check(
    reduce: Callable[[Problem, Claim, object], Reduction], problem: Problem, given: object, proof: object
) -> Proved:
    claim = Claim(given)
    recurrence_determines_the_sequence(problem, claim)
    reduction = reduce(problem, claim, proof)
    totals = reduction.totals(max(claim.start + reduction.enough + claim.order, len(claim.terms)))
    first_terms_are_right(claim.terms, totals)
    recurrence_holds_on(claim, totals, problem.work)
    return Proved(claim, reduction.evidence)
