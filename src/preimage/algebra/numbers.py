"""Algebraic numbers, each as its minimal polynomial and a ball that holds one root of it."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable
from typing import NamedTuple

import sympy as sp
from flint import acb, arb, fmpz_mpoly, fmpz_poly

from preimage.algebra.curves import X, Y, embedded, univariate
from preimage.text.precision import working_precision

_MAX_DEGREE = 400
_EASILY_FACTORED = 1 << 64
_X = sp.Symbol("x")


class Undecided(ArithmeticError):
    """The balls are too wide to settle a question, or the work is past its limit."""


class Root(NamedTuple):
    polynomial: fmpz_poly
    ball: acb

    @classmethod
    def all_of(cls, polynomial: fmpz_poly) -> list[Root]:
        return [cls(factor, ball) for factor, _ in polynomial.factor()[1] for ball, _ in factor.complex_roots()]

    @classmethod
    def within(cls, polynomial: fmpz_poly, ball: acb) -> Root:
        """Return the root that is known to lie in the ball."""
        if polynomial.degree() > _MAX_DEGREE:
            raise Undecided
        found = [root for root in cls.all_of(polynomial) if root.ball.overlaps(ball)]
        if len(found) != 1:
            raise Undecided
        return found[0]

    def image(self, relation: fmpz_mpoly, ball: acb) -> Root:
        """Return the y in the ball at which the relation vanishes, with this number as x."""
        if self.polynomial.degree() * relation.degrees()[1] > _MAX_DEGREE:
            raise Undecided
        return Root.within(univariate(embedded(self.polynomial, X).resultant(relation, "x")), ball)

    def plus(self, other: Root) -> Root:
        return self.image(embedded(other.polynomial, Y - X), self.ball + other.ball)

    def inverse_modulus(self) -> Root:
        if self.ball.imag == 0:
            return self.image(X * Y - (1 if self.ball.real > 0 else -1), acb(1 / abs(self.ball)))
        # The conjugate, 1 / (x y^2), is a root of the same polynomial.
        return self.image(embedded(fmpz_poly(self.polynomial.coeffs()[::-1]), X * Y**2), acb(1 / abs(self.ball)))

    def is_the_same(self, other: Root) -> bool:
        """Each ball holds one root only, so this is exact."""
        return bool(self.polynomial == other.polynomial and self.ball.overlaps(other.ball))

    def real_value(self) -> sp.Expr:
        """Return it as a SymPy number. It must be real."""
        real = sorted((ball for ball, _ in self.polynomial.complex_roots() if ball.imag == 0), key=_middle)
        places = [place for place, ball in enumerate(real) if ball.overlaps(self.ball)]
        if len(places) != 1:
            raise Undecided
        return real_root(self.polynomial, places[0])


def _middle(ball: acb) -> arb:
    return ball.real.mid()


def real_root(irreducible: fmpz_poly, place: int, variable: sp.Symbol = _X) -> sp.Expr:
    """Return a real root, counted from the least: in radicals up to the degree 2, and as a numbered root past that.

    SymPy tidies a root by factoring integers. For long ones that may not end, or may fail with a ValueError.
    """
    coefficients = [int(c) for c in reversed(irreducible.coeffs())]
    polynomial = sp.Poly(coefficients, variable)
    if len(coefficients) == 2:
        return sp.Rational(-coefficients[1], coefficients[0])
    if len(coefficients) == 3:
        a, b, c = coefficients
        with contextlib.suppress(ValueError):
            return sp.Rational(-b, 2 * a) + (2 * place - 1) * sp.sqrt(b * b - 4 * a * c) / (2 * abs(a))
    elif max(math.gcd(*coefficients[1:]), math.gcd(*coefficients[:-1])) < _EASILY_FACTORED:
        with contextlib.suppress(ValueError):
            return sp.rootof(polynomial, place, radicals=False)
    return sp.CRootOf._new(sp.PurePoly(polynomial), place)


def bits_for(polynomials: Iterable[fmpz_poly]) -> int:
    """Return a precision that grows with the coefficients, as roots then lie closer to each other and to 1."""
    return 300 + 2 * max((each.height_bits() for each in polynomials), default=0)


def chances_among_roots(polynomial: fmpz_poly) -> list[sp.Expr]:
    """Return the roots from 0 to 1, in order."""
    found = []
    with working_precision(bits_for([polynomial])):
        for factor, _ in polynomial.factor()[1]:
            real = sorted((ball for ball, _ in factor.complex_roots() if ball.imag == 0), key=_middle)
            inside = [place for place, ball in enumerate(real) if not (ball.real < 0 or ball.real > 1)]
            found += [(_middle(real[place]), real_root(factor, place)) for place in inside]
    return [root for _, root in sorted(found, key=lambda pair: pair[0])]
