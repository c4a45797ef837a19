"""The closed form, the generating function and the limits that follow from an equation."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from fractions import Fraction

import sympy as sp
from flint import fmpq_poly, fmpz_mpoly

from preimage.algebra import curves
from preimage.algebra.numbers import Undecided
from preimage.algebra.parameters import factored, from_mpoly
from preimage.algebra.regions import Region
from preimage.sequences.algebraic.law import READABLE_SIZE, Algebraic
from preimage.sequences.algebraic.limits import behaviour
from preimage.sequences.algebraic.response import response
from preimage.sequences.holonomic.sums import as_symbolic_sum, solve_recurrence
from preimage.sequences.linear.exponential import kind_of
from preimage.sequences.solution import Solution
from preimage.text.exact import to_fmpq


def _closed_form(law: Algebraic, region: Region) -> Solution:
    if law.size > READABLE_SIZE or (law.symbol and law.offset):
        return Solution(None, law.offset)
    if law.symbol:
        found = as_symbolic_sum(law.expressions(), law.start, law.terms, law.symbol, region)
    else:
        found = solve_recurrence(law.recurrence)
    return Solution(None, law.offset) if found is None or found.expr is None else found


def solve_algebraic(law: Algebraic, bounded: bool, region: Region) -> Solution:
    found = _closed_form(law, region)
    if law.symbol and region.is_everything:
        return found
    if law.symbol:
        with contextlib.suppress(Undecided):
            cycle, exceptions = response(law, region)
            return replace(
                found, cycle=cycle, kind=kind_of(cycle, True) if cycle[1:] else None, limit_exceptions=exceptions
            )
        return found
    # An irrational series with integer coefficients has a singularity inside the unit circle (Fatou).
    if not bounded and all(Fraction(term).denominator == 1 for term in law.terms):
        return found
    cycle, kind, rate, asymptotic = behaviour(law, bounded)
    rate = found.rate if rate is None else rate
    return replace(found, cycle=cycle, kind=kind, rate=rate, asymptotic=asymptotic) if cycle else found


def _readable(polynomial: fmpz_mpoly, x: sp.Symbol, symbol: sp.Symbol | None) -> sp.Expr:
    """Factor a polynomial in x and p, with each factor by powers of x and starting with a positive term."""
    constant, parts = polynomial.factor()
    product = [sp.Integer(int(constant))]
    for factor, times in parts:
        by_power = [from_mpoly(c, [1, 1, symbol or 1]) for c in curves.coefficients_in(factor, "x")]
        sign = -1 if next(filter(None, by_power)).subs(symbol or x, sp.Rational(1, 7)) < 0 else 1
        product += [sign**times, sp.Add(*(factored(sign * c) * x**i for i, c in enumerate(by_power))) ** times]
    return sp.Mul(*product)


def equation(law: Algebraic, x: sp.Symbol, y: sp.Symbol) -> sp.Expr:
    """Return the polynomial for the sum of a(n) x^n, by powers of y."""
    parts = curves.coefficients_in(law.curve, "y")
    shifted = [
        part * curves.X ** abs(law.offset * (i if law.offset < 0 else len(parts) - 1 - i))
        for i, part in enumerate(parts)
    ]
    common = curves.X ** min(min(powers[0] for powers in part.monoms()) for part in shifted if part)
    return sp.Add(*(_readable(part / common, x, law.symbol) * y**i for i, part in enumerate(shifted) if part))


def quadratic_root(law: Algebraic, x: sp.Symbol) -> sp.Expr | None:
    """Solve an equation of degree 2. The radicand is 1 at x = 0, so the principal root is the right one."""
    parts = curves.coefficients_in(law.curve, "y")
    if len(parts) != 3:
        return None
    c, b, a = parts
    discriminant, radicand = b * b - 4 * a * c, curves.ONE
    for factor, times in discriminant.factor()[1]:
        radicand *= factor if times % 2 and factor.degrees()[0] else 1
    first = radicand.subs({"x": 0})
    outside = (discriminant / radicand * first).sqrt()  # 2 a y + b = ± outside * sqrt(radicand / first)

    # The sign of the square root shows in the lowest power of x, at any p where that power's coefficient is not 0.
    samples = (Fraction(1, denominator) for denominator in range(7, 200))
    lowest = next(filter(None, curves.coefficients_in(outside, "x")))
    p = next(each for each in samples if curves.at_p(lowest, each))
    at = to_fmpq(p)
    series = fmpq_poly([to_fmpq((sp.S.One * term).subs(law.symbol or x, p)) for term in law.terms])
    slope = curves.at_series(curves.at_p(law.curve, p).derivative("y"), series, len(law.terms))
    sign = 1 if next(filter(None, slope.coeffs())) * curves.univariate(lowest)(at) > 0 else -1

    divisor = from_mpoly(first, [1, 1, law.symbol or 1])
    inside = [
        factored(from_mpoly(each, [1, 1, law.symbol or 1]) / divisor) for each in curves.coefficients_in(radicand, "x")
    ]
    root = sp.sqrt(sp.Add(*(each * x**i for i, each in enumerate(inside))))
    common = b.gcd(outside).gcd(2 * a)
    rational, weight, below = (_readable(each / common, x, law.symbol) for each in (-b, sign * outside, 2 * a))
    if below.subs(law.symbol or x, p).subs(x, p) < 0:
        rational, weight, below = -rational, -weight, -below
    return x**law.offset * (rational + weight * root) / below
