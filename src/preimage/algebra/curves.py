"""Polynomials in x, y and p with integer coefficients, and the power series y(x) at which they vanish."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq_mpoly_ctx, fmpq_poly, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

RING = fmpz_mpoly_ctx.get(("x", "y", "p"), "lex")
X, Y, P = RING.gens()
ONE = RING.constant(1)


def from_multiples(coefficients: Sequence[Sequence[int]], powers_of_y: int) -> fmpz_mpoly:
    """Build a curve from the coefficients of 1, y, y^2, ..., then x, x y, x y^2, and so on, each a polynomial in p."""
    positions = enumerate(coefficients)
    return RING.from_dict({(*divmod(at, powers_of_y), e): c for at, each in positions for e, c in enumerate(each) if c})


def coefficients_in(polynomial: fmpz_mpoly, variable: str) -> list[fmpz_mpoly]:
    """Return the coefficient of each power of a variable, lowest first."""
    position = RING.names().index(variable)
    parts: list[dict[tuple[int, ...], int]] = [{} for _ in range(max(polynomial.degrees()[position], 0) + 1)]
    for powers, c in polynomial.terms():
        parts[powers[position]][(*powers[:position], 0, *powers[position + 1 :])] = c
    return list(map(RING.from_dict, parts))


def univariate(polynomial: fmpz_mpoly) -> fmpz_poly:
    """Convert a polynomial in which at most one of x, y and p occurs to a polynomial in one variable."""
    by_power = {int(sum(powers)): c for powers, c in polynomial.terms()}
    return fmpz_poly([by_power.get(power, 0) for power in range(max(by_power, default=0) + 1)])


def embedded(polynomial: fmpz_poly, variable: fmpz_mpoly) -> fmpz_mpoly:
    value = 0 * ONE
    for c in reversed(polynomial.coeffs()):
        value = value * variable + c
    return value


def in_x(curve: fmpz_mpoly) -> list[fmpz_poly]:
    """Return the coefficient of each power of y as a polynomial in x. The curve must be free of p."""
    return list(map(univariate, coefficients_in(curve, "y")))


def factors(polynomial: fmpz_mpoly) -> list[fmpz_mpoly]:
    return [factor for factor, _ in polynomial.factor()[1]]


def at_p(polynomial: fmpz_mpoly, p: Fraction) -> fmpz_mpoly:
    """Substitute a value for p, and clear the denominators with a power of the value's denominator."""
    parts = coefficients_in(polynomial, "p")
    scaled = (part * p.numerator**e * p.denominator ** (len(parts) - 1 - e) for e, part in enumerate(parts))
    return sum(scaled, 0 * ONE)


def at_series(curve: fmpz_mpoly, series: fmpq_poly, length: int) -> fmpq_poly:
    value = fmpq_poly()
    for coefficient in reversed(in_x(curve)):
        value = value.mul_low(series, length) + coefficient
    return value.truncate(length)


def contact(curve: fmpz_mpoly, series: fmpq_poly, length: int) -> int:
    """Return the order in x to which the curve's derivative in y vanishes at the series, or `length` if that is less.

    More than twice that many terms single out a root of the curve (Hensel).
    """
    slope = at_series(curve.derivative("y"), series, length)
    return next((power for power in range(length) if slope[power]), length)


def extended(curve: fmpz_mpoly, series: fmpq_poly, known: int, length: int) -> fmpq_poly:
    """Return `length` terms of the root that starts with the `known` terms of the series, by Newton's method."""
    lost = contact(curve, series, known)
    if known <= 2 * lost:
        raise ArithmeticError("too few terms to single out a root")
    while known < length:
        gained = min(known - lost, length - known)
        error = at_series(curve, series, known + gained + lost).right_shift(known + lost)
        slope = at_series(curve.derivative("y"), series, gained + lost).right_shift(lost)
        series = series - error.mul_low(_inverse(slope, gained), gained).left_shift(known)
        known = known + gained
    return series


def next_term(curve: fmpz_mpoly, terms: Sequence[fmpq_poly]) -> fmpq_poly:
    """Return the next term of the curve's root that starts with these terms, which are polynomials in p."""
    ring = fmpq_mpoly_ctx.get(RING.names(), "lex")
    series = ring.from_dict({(i, 0, e): c for i, term in enumerate(terms) for e, c in enumerate(term.coeffs())})

    def lowest_terms(polynomial: fmpz_mpoly, length: int) -> dict[int, fmpq_poly]:
        value = ring.constant(0)
        for coefficient in reversed(coefficients_in(polynomial, "y")):
            value = (value * series + ring.from_dict(coefficient.to_dict())) % ring.gen(0) ** length
        found: dict[int, fmpq_poly] = defaultdict(fmpq_poly)
        for (i, _, e), c in value.terms():
            found[int(i)][int(e)] = c
        return found

    slopes = lowest_terms(curve.derivative("y"), len(terms) // 2 + 1)
    lost = min(slopes)
    return -lowest_terms(curve, len(terms) + lost + 1)[len(terms) + lost] / slopes[lost]


def _inverse(series: fmpq_poly, length: int) -> fmpq_poly:
    if length == 1:
        return fmpq_poly([1 / series[0]])
    half = _inverse(series, (length + 1) // 2)
    return half.mul_low(2 - series.mul_low(half, length), length)


def branch_of(polynomial: fmpz_mpoly, series: fmpq_poly, length: int) -> fmpz_mpoly | None:
    """Return the irreducible factor that vanishes at the series, if these terms single out a factor and its root."""
    found = [factor for factor in factors(polynomial) if factor.degrees()[1] and not at_series(factor, series, length)]
    return found[0] if len(found) == 1 and length > 2 * contact(found[0], series, length) else None


class Element(NamedTuple):
    """A rational function of x, p and a root y of a curve. The numerator has a lower degree in y than the curve.

    The denominator has no y.
    """

    numerator: fmpz_mpoly
    denominator: fmpz_mpoly


def reduced(numerator: fmpz_mpoly, denominator: fmpz_mpoly, curve: fmpz_mpoly) -> Element:
    degree = curve.degrees()[1]
    leading = coefficients_in(curve, "y")[-1]
    while (excess := numerator.degrees()[1] - degree) >= 0:
        numerator = numerator * leading - coefficients_in(numerator, "y")[-1] * Y**excess * curve
        denominator = denominator * leading
    common = functools.reduce(fmpz_mpoly.gcd, coefficients_in(numerator, "y"), denominator)
    return Element(numerator / common, denominator / common)
