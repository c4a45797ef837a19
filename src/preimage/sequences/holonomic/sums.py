"""Closed forms as one sum, where a recurrence has a hypergeometric solution h.

The differences of a(n) / h(n) obey a recurrence of one order less. If that has a closed form, a(n) is h(n) times
its partial sums.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import sympy as sp
from flint import fmpq_poly

from preimage.algebra.linear import primitive
from preimage.algebra.parameters import factored, to_flint
from preimage.algebra.regions import Region
from preimage.aliases import Exact
from preimage.sequences.holonomic.hypergeometric import (
    Family,
    hypergeometric_solutions,
    solve_polynomial,
    term_expression,
)
from preimage.sequences.linear.exponential import solve_constant, times_power
from preimage.sequences.linear.recurrence import Recurrence, last_root
from preimage.sequences.solution import Solution, n, unused_symbol
from preimage.text.exact import to_fraction

_MAX_TRIED = 4


def _partial_sums(first: sp.Expr, start: int, summand: sp.Expr) -> sp.Expr:
    """Return `first` plus the sum from `start` to n - 1, with any plain sign in front."""
    k = unused_symbol("kj", summand.free_symbols)
    sign = -1 if summand.could_extract_minus_sign() else 1
    return first + sign * sp.Sum((sign * summand).subs(n, k), (k, start, n - 1))


def _recurrence(coefficients: Sequence[fmpq_poly], start: int, terms: Sequence[Fraction], offset: int) -> Recurrence:
    """Build a recurrence with the coefficients' common factor cancelled.

    That factor must not vanish from `start` on.
    """
    common = functools.reduce(fmpq_poly.gcd, coefficients)
    rows = [(each // common).coeffs() for each in coefficients]
    numbers = iter(primitive([c for row in rows for c in row]))
    return Recurrence(tuple(tuple(itertools.islice(numbers, len(row))) for row in rows), start, tuple(terms), offset)


def _over(recurrence: Recurrence, family: Family, factor: sp.Expr) -> Solution | None:
    """Solve the recurrence by reduction of order, with the solution h = the family's term times `factor`."""
    ratio = sp.Rational(family.ratio) * sp.Mul(*((n + sp.Rational(a)) ** e for a, e in family.rising))
    numerator, denominator = (
        to_flint(each, n) for each in sp.fraction(sp.cancel(ratio * factor.subs(n, n + 1) / factor))
    )
    order = recurrence.order
    shifts = [fmpq_poly([j, 1]) for j in range(recurrence.order)]
    scaled = list(map(fmpq_poly, recurrence.polynomials()))
    for i, j in itertools.product(range(order + 1), range(order)):
        scaled[i] *= (numerator if j < i else denominator)(shifts[j])
    singular = numerator * denominator * scaled[-1] * to_flint(sp.numer(factor) * sp.denom(factor), n)
    first = last_root(singular.numer(), max(recurrence.start, 0) - 1) + 1
    factor *= sp.sign(factor.subs(n, first))
    term = term_expression(family, factor)
    values = enumerate(recurrence.values(first, 2 * order + 2), first)
    quotients = [value / to_fraction((family.expression() * factor).subs(n, at)) for at, value in values]
    differences = [later - earlier for earlier, later in itertools.pairwise(quotients)]
    lower = _recurrence([sum(scaled[j + 1 :]) for j in range(order)], first, differences, first)
    if not lower.degree or (summand := (solved := solve_polynomial(lower)).expr) is None:
        return None

    def quotient(at: int) -> sp.Expr:
        return sp.Rational(recurrence.value(at)) / term.subs(n, at)

    start = first + order
    while start > max(recurrence.offset, 0) and (before := quotient(start - 1)).is_Rational:
        if quotient(start) - before != summand.subs(n, start - 1):
            break
        start -= 1
    if solved.valid_from > first + order or not quotient(start).is_Rational:
        return None
    return Solution(term * _partial_sums(quotient(start), start, summand), start)


def as_sum(recurrence: Recurrence) -> Solution | None:
    """Return the shortest closed form with one sum, if there is one."""
    if recurrence.order < 2 or not recurrence.coefficients[0]:
        return None
    solutions = dict.fromkeys((family, sp.cancel(factor)) for family, factor in hypergeometric_solutions(recurrence))
    simplest = sorted(solutions, key=lambda each: sp.count_ops(each[1]))[:_MAX_TRIED]
    found = filter(None, (_over(recurrence, family, factor) for family, factor in simplest))
    return min(found, key=lambda solution: len(str(solution.expr)), default=None)


def as_symbolic_sum(
    coefficients: Sequence[sp.Expr], start: int, terms: Sequence[Exact], symbol: sp.Symbol, region: Region
) -> Solution | None:
    """Solve a recurrence in n and p whose terms, or their differences, are c(p)^n times a hypergeometric term."""
    summed = len(coefficients) == 3 and sp.expand(sum(coefficients)) == 0
    if summed:
        coefficients = [-coefficients[0], coefficients[2]]
        parts = [b - a for a, b in itertools.pairwise(terms)]
    else:
        parts = list(terms)
    if len(coefficients) != 2:
        return None
    in_p, in_n = sp.factor(-coefficients[0] / coefficients[1]).as_independent(n, as_Add=False)
    if in_n.has(symbol) or in_n == 1:
        return None
    number, in_p = in_p.as_content_primitive()
    numerator, denominator = (to_flint(each, n) for each in sp.fraction(sp.cancel(number * in_n)))
    first = (
        last_root((numerator * denominator * to_flint(sp.gcd(coefficients).subs(symbol, 0) or 1, n)).numer(), start - 1)
        + 1
    )
    plain = solve_polynomial(_recurrence([-numerator, denominator], first, [Fraction(1)], first))
    if plain.expr is None or plain.valid_from > first or first >= len(parts):
        return None
    summand = times_power(factored(sp.cancel(parts[first] / in_p**first)), factored(in_p)) * plain.expr
    while first and sp.cancel(summand.subs(n, first - 1) - parts[first - 1]) == 0:
        first -= 1
    found = Solution(_partial_sums(factored(sp.S.One * terms[first]), first, summand) if summed else summand, first)
    poles = to_flint(sp.denom(sp.together(summand.subs(n, first))), symbol).numer()
    return replace(found, undefined_at=tuple(region.roots(poles, symbol)))


def solve_recurrence(recurrence: Recurrence) -> Solution:
    """Solve the recurrence by the method that its coefficients call for, with one sum if nothing simpler will do."""
    if not recurrence.degree:
        return solve_constant(recurrence)
    found = solve_polynomial(recurrence)
    summed = as_sum(recurrence) if found.expr is None else None
    return replace(found, expr=summed.expr, valid_from=summed.valid_from) if summed else found
