"""Polynomials in the user's parameters, between SymPy and flint, and quotients of them."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from fractions import Fraction

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz_mpoly

from preimage.aliases import Exact
from preimage.errors import ensure
from preimage.text.exact import to_fmpq, to_fraction


def to_mpoly(value: Exact, symbols: Sequence[sp.Symbol]) -> fmpq_mpoly:
    ring = fmpq_mpoly_ctx.get(("v", len(symbols)), "lex")
    if isinstance(value, int | Fraction):
        return ring.constant(to_fmpq(value))
    terms = {}
    for term in sp.Add.make_args(value):  # much quicker than Poly, where it is expanded already
        c, rest = term.as_coeff_Mul()
        powers = dict(rest.as_powers_dict()) if rest != 1 else {}
        if not set(powers) <= set(symbols):
            ensure((expanded := sp.expand(value)) != value, "an expression is no polynomial in its parameters")
            return to_mpoly(expanded, symbols)
        terms[tuple(int(powers.get(symbol, 0)) for symbol in symbols)] = fmpq(c.p, c.q)
    return ring.from_dict(terms)


def from_mpoly(polynomial: fmpq_mpoly | fmpz_mpoly, values: Sequence[sp.Expr | int]) -> sp.Expr:
    """Convert a flint polynomial to SymPy, with `values` substituted for its variables."""
    are_symbols = all(isinstance(value, sp.Symbol) for value in values)
    terms = []
    for powers, c in polynomial.terms():
        monomial = sp.Mul(*map(sp.Pow, values, map(int, powers)))
        factor = sp.Rational(int(c.numerator), int(c.denominator))
        # The factors are in SymPy's order already, and SymPy is slow to sort them.
        if are_symbols and factor != 1 and any(powers):
            terms.append(sp.Mul(factor, *sp.Mul.make_args(monomial), evaluate=False))
        else:
            terms.append(factor * monomial)
    return sp.Add(*terms)


def to_flint(polynomial: Exact, symbol: sp.Symbol) -> fmpq_poly:
    by_power = {int(power): c for (power,), c in to_mpoly(polynomial, [symbol]).terms()}
    return fmpq_poly([by_power.get(power, 0) for power in range(max(by_power, default=0) + 1)])


def from_flint(polynomial: fmpq_poly, symbol: sp.Symbol) -> sp.Expr:
    return sp.Add(*(sp.Rational(to_fraction(c)) * symbol**power for power, c in enumerate(polynomial.coeffs())))


def factored(value: sp.Expr) -> sp.Expr:
    """Factor a rational function of a probability as people write it: p (1 - p), not -p (p - 1)."""
    half = dict.fromkeys(value.free_symbols, sp.S.Half)
    factors = []
    for factor in sp.Mul.make_args(sp.factor(value)):
        base, exponent = factor.as_base_exp()
        factors += [(-1) ** exponent, (-base) ** exponent] if base.is_Add and base.subs(half) < 0 else [factor]
    return sp.Mul(*factors)


class Ratio:
    """A quotient of two polynomials, in lowest terms and with a monic denominator."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: fmpq_mpoly, denominator: fmpq_mpoly | None = None) -> None:
        if denominator is not None and not denominator.is_one():
            common = numerator.gcd(denominator) * denominator.leading_coefficient()
            numerator, denominator = numerator / common, denominator / common
        self.numerator, self.denominator = numerator, numerator**0 if denominator is None else denominator

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def __add__(self, other: Ratio) -> Ratio:
        if self.denominator == other.denominator:
            return Ratio(self.numerator + other.numerator, self.denominator)
        return Ratio(
            self.numerator * other.denominator + other.numerator * self.denominator,
            self.denominator * other.denominator,
        )

    def __neg__(self) -> Ratio:
        return Ratio(-self.numerator, self.denominator)

    def __mul__(self, other: Ratio) -> Ratio:
        return Ratio(self.numerator * other.numerator, self.denominator * other.denominator)

    def __truediv__(self, other: Ratio) -> Ratio:
        return Ratio(self.numerator * other.denominator, self.denominator * other.numerator)

    def height_bits(self) -> int:
        """Measure the cost of arithmetic on this quotient, on the same scale as the bits of a fraction.

        The constants only price work, and change no result. A true denominator costs more, since it needs gcds.
        """
        size = len(self.numerator) + len(self.denominator)
        return 2000 + 150 * size + (size if len(self.denominator) == 1 else 12 * size) * math.isqrt(size) * 10


def _is_monomial(term: sp.Expr) -> bool:
    """Whether a term is a rational times positive powers of symbols. This is much quicker than `is_polynomial`."""
    return all(
        each.is_Rational
        or each.is_Symbol
        or (each.is_Pow and each.base.is_Symbol and each.exp.is_Integer and each.exp.p > 0)
        for each in sp.Mul.make_args(term)
    )


def to_ratio(value: Exact, symbols: Sequence[sp.Symbol]) -> Ratio:
    """Read a sum of products and quotients of polynomials."""
    total, polynomial = Ratio(to_mpoly(0, symbols)), []
    for term in sp.Add.make_args(sp.S.One * value):
        if _is_monomial(term) or term.is_polynomial():
            polynomial.append(term)
        elif term.is_Pow:
            base = to_ratio(term.base, symbols)
            total += Ratio(base.denominator ** int(-term.exp), base.numerator ** int(-term.exp))
        else:
            total += functools.reduce(Ratio.__mul__, (to_ratio(factor, symbols) for factor in term.args))
    return total + Ratio(to_mpoly(sp.Add(*polynomial), symbols))


def from_ratio(value: Ratio, symbols: Sequence[sp.Symbol]) -> sp.Expr:
    """Return a quotient of expanded polynomials, scaled so that the denominator's lowest term has the coefficient 1.

    Equal values are then equal expressions.
    """
    lowest = min(value.denominator.terms(), key=lambda term: (sum(term[0]), term[0]))[1]
    return from_mpoly(value.numerator / lowest, symbols) / from_mpoly(value.denominator / lowest, symbols)
