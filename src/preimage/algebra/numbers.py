"""Algebraic numbers, each as its minimal polynomial and a ball that holds one root of it."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import sympy as sp
from flint import acb, arb, fmpq_poly, fmpz_mpoly, fmpz_poly
from sympy.printing.latex import LatexPrinter

from preimage.algebra.curves import X, Y, embedded, univariate
from preimage.text.exact import to_fmpq
from preimage.text.precision import working_precision

_MAX_DEGREE = 400
_EASILY_FACTORED = 1 << 64  # SymPy factors an integer below this in a moment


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
        # With x this root and y = 1/|x|, the conjugate of x is 1 / (x y^2), which is a root of the same polynomial.
        return self.image(embedded(fmpz_poly(self.polynomial.coeffs()[::-1]), X * Y**2), acb(1 / abs(self.ball)))

    def is_the_same(self, other: Root) -> bool:
        """Whether two roots are equal. Each ball holds only one root of its polynomial, so the test is exact."""
        return bool(self.polynomial == other.polynomial and self.ball.overlaps(other.ball))

    def real_value(self) -> sp.Expr:
        """Return this root as a SymPy number. The root must be real."""
        positions = [position for position, ball in enumerate(_real_balls(self.polynomial)) if ball.overlaps(self.ball)]
        if len(positions) != 1:
            raise Undecided
        return real_root(self.polynomial, positions[0])


def _real_balls(polynomial: fmpz_poly) -> list[acb]:
    return sorted((ball for ball, _ in polynomial.complex_roots() if ball.imag == 0), key=lambda ball: ball.real.mid())


def real_root(irreducible: fmpz_poly, position: int) -> sp.Expr:
    """Return a real root, counted from the least: in radicals up to the degree 2, and as a numbered root past that.

    SymPy simplifies a root by factoring integers. For long integers that may not end, or may raise a ValueError.
    """
    coefficients = [int(c) for c in reversed(irreducible.coeffs())]
    polynomial = sp.Poly(coefficients, sp.Symbol("x"))
    if len(coefficients) == 2:
        return sp.Rational(-coefficients[1], coefficients[0])
    if len(coefficients) == 3:
        a, b, c = coefficients
        with contextlib.suppress(ValueError):
            return sp.Rational(-b, 2 * a) + (2 * position - 1) * sp.sqrt(b * b - 4 * a * c) / (2 * abs(a))
    elif max(math.gcd(*coefficients[1:]), math.gcd(*coefficients[:-1])) < _EASILY_FACTORED:
        with contextlib.suppress(ValueError):
            return sp.rootof(polynomial, position, radicals=False)
    return sp.CRootOf._new(sp.PurePoly(polynomial), position)  # noqa: SLF001


def bits_for(polynomials: Iterable[fmpz_poly]) -> int:
    """Return a precision that grows with the coefficients, as roots then lie closer to each other and to 1."""
    return 300 + 2 * max((each.height_bits() for each in polynomials), default=0)


def _real_roots(polynomial: fmpz_poly) -> list[tuple[arb, fmpz_poly, int]]:
    """Return the real roots in increasing order, with multiplicity.

    Each is given as its ball, its minimal polynomial, and its position among that polynomial's real roots.
    """
    with working_precision(bits_for([polynomial])):
        found = [
            (ball.real, factor, position)
            for factor, times in polynomial.factor()[1]
            for position, ball in [*enumerate(_real_balls(factor))] * times
        ]
    return sorted(found, key=lambda root: root[0].mid())


def roots_where(polynomial: fmpz_poly, constraints: Sequence[fmpz_poly]) -> list[sp.Expr]:
    """Return the different real roots, in order, except roots at which one of the constraints is surely negative."""
    roots = _real_roots(polynomial)
    with working_precision(bits_for([polynomial, *constraints])):
        kept = [
            (factor, position) for ball, factor, position in roots if not any(each(ball) < 0 for each in constraints)
        ]
    return list(dict.fromkeys(real_root(*each) for each in kept))


def roots_from_0_to_1(polynomial: fmpz_poly) -> list[sp.Expr]:
    return roots_where(polynomial, [fmpz_poly([0, 1]), fmpz_poly([1, -1])])


def largest_real_root(polynomial: fmpz_poly) -> sp.Expr:
    _, factor, position = _real_roots(polynomial)[-1]
    return real_root(factor, position)


class RealRoot(sp.Function):
    """`RealRoot(i, c0, c1, ...)` is the real root of c0 + c1 y + ... that has i others below it.

    The coefficients may hold parameters. Once they are numbers it evaluates to a number, or to NaN if there is no such
    root.
    """

    @classmethod
    def eval(cls, position: sp.Integer, *coefficients: sp.Expr) -> sp.Expr | None:
        if not all(c.is_Rational or c.is_Float for c in coefficients):
            return None
        roots = _real_roots(fmpq_poly([to_fmpq(sp.Rational(c)) for c in coefficients]).numer())
        return real_root(*roots[position][1:]) if coefficients[-1] and position < len(roots) else sp.nan

    def polynomial(self) -> sp.Expr:
        y = sp.Symbol("w" if any(symbol.name == "y" for symbol in self.free_symbols) else "y")
        return sp.Add(*(c * y**power for power, c in enumerate(self.args[1:])))

    def _latex(self, printer: LatexPrinter) -> str:
        return rf"\operatorname{{root}}_{{{self.args[0] + 1}}}\left({printer.doprint(self.polynomial())}\right)"
