"""Find an equation from some terms, and confirm it exactly on terms that the fit did not use."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction

import sympy as sp
from flint import fmpq_poly, fmpz_mpoly

from preimage.algebra import curves, linear
from preimage.algebra.parameters import to_flint
from preimage.algebra.primes import primes
from preimage.algebra.relations import PROBE, Relation, Residues, in_p, lifted, powers
from preimage.aliases import Exact
from preimage.runtime import costs
from preimage.sequences.algebraic.law import Algebraic
from preimage.sequences.evidence import SPARE_TERMS, Fit, is_convincing
from preimage.text.exact import to_fmpq, to_fraction

MAX_DEGREE = 8
_MAX_FITTED = 450  # later terms only confirm


def least_curve(
    series: Callable[[int], Sequence[int]], symbolic: bool, spend: Callable[[float], None], lowest: int = 2
) -> tuple[fmpz_mpoly, int] | None:
    """Return the polynomial of the least degree that vanishes at a series, which is given modulo any prime.

    Also return the number of terms that determine the polynomial. The later terms are checked modulo one prime only.
    """
    for prime in primes():
        try:
            residues = series(prime)
            break
        except ZeroDivisionError:
            continue
    rows = powers(residues, MAX_DEGREE + 1, prime)

    def solve(relation: Relation, size: int, prime: int) -> Residues:
        spend(costs.RELATION_SOLVED(len(relation.rows) ** 2))
        return relation.solve(powers(series(prime), size, prime), prime)

    for size in range(lowest + 1, MAX_DEGREE + 2):
        spend(costs.MATRIX_ENTRY(len(residues) ** 2))
        if relation := Relation.first_among(rows[:size], prime, SPARE_TERMS):
            values = lifted(functools.partial(solve, relation, size))
            return (curves.from_multiples(in_p(values, symbolic), size), relation.rows[-1] + 1) if values else None
    return None


def _holds_for_all_p(curve: fmpz_mpoly, terms: Sequence[fmpq_poly]) -> bool:
    """Whether the series is a root of the curve for every p, as far as the terms go.

    One large p decides, since an integer polynomial is 0 if it vanishes at a p above twice its largest coefficient.
    """
    scale = math.lcm(*(int(term.denom()) for term in terms))
    size = scale + sum(abs(int(c)) for term in terms for c in (term * scale).numer().coeffs())
    p = 1 << (sum(abs(int(c)) for c in curve.coeffs()) * size ** int(curve.degrees()[1])).bit_length() + 1
    return not curves.at_series(curves.at_p(curve, Fraction(p)), fmpq_poly([term(p) for term in terms]), len(terms))


def fit_algebraic(
    terms: Sequence[Exact], offset: int, spend: Callable[[float], None], symbol: sp.Symbol | None = None
) -> Fit[Algebraic] | None:
    """Return an equation of degree 2 or more that the spare terms are evidence enough for."""
    if len(terms) <= SPARE_TERMS:
        return None
    polynomials = [to_flint(term, symbol) for term in terms] if symbol else []
    values = [each(PROBE) for each in polynomials] or [to_fmpq(term) for term in terms]
    found = least_curve(functools.partial(linear.residues, values[:_MAX_FITTED]), bool(symbol), spend)
    if found is None:
        return None
    curve, used = found
    parts = curves.factors(curve)
    if len(parts) > 1 or parts[0].degrees() != curve.degrees() or curve.degrees()[1] < 2:
        return None
    spend(costs.CURVE_CHECKED(sum(value.height_bits() for value in values) * int(curve.degrees()[1])))
    series = fmpq_poly(values)
    numeric = curves.at_p(curve, Fraction(PROBE))
    lost = curves.contact(numeric, series.truncate(_MAX_FITTED), min(len(terms), _MAX_FITTED))
    used = max(used, 2 * lost + 1)
    if not is_convincing(list(map(to_fraction, values)), used, 0, 1, []):
        return None
    # The equation tests a term only in the coefficient that comes `lost` positions later.
    if curves.at_series(numeric, series, len(terms) + lost) or (symbol and not _holds_for_all_p(curve, polynomials)):
        return None
    return Fit(Algebraic.of(parts[0], tuple(terms), offset, symbol), used)
