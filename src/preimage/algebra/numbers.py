"""Algebraic numbers, each as its minimal polynomial and a ball that holds one root of it."""

from __future__ import annotations

from typing import NamedTuple

import sympy as sp
from flint import acb, fmpz_mpoly, fmpz_poly

from preimage.algebra.curves import X, Y, embedded, univariate

_MAX_DEGREE = 400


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

    def real_value(self) -> sp.Expr:
        """Return it in radicals up to the degree 2, and as a numbered root past that. It must be real."""
        real = sorted(
            (ball for ball, _ in self.polynomial.complex_roots() if ball.imag == 0), key=lambda b: b.real.mid()
        )
        places = [place for place, ball in enumerate(real) if ball.overlaps(self.ball)]
        if len(places) != 1:
            raise Undecided
        polynomial = sp.Poly([int(c) for c in reversed(self.polynomial.coeffs())], sp.Symbol("x"))
        return sp.rootof(polynomial, places[0], radicals=polynomial.degree() <= 2)
