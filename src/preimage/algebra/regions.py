"""The region of parameter values in which some polynomials are probabilities, and other polynomials' zeros in it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpz_poly

from preimage.algebra.numbers import roots_where
from preimage.algebra.parameters import factored, from_mpoly, to_flint, to_mpoly
from preimage.text.decimals import approximate
from preimage.text.exact import to_fmpq

_DIGITS = 60  # digits to which two neighbouring roots are evaluated, to find a fraction between them


def _signs_of_bernstein_coefficients(polynomial: fmpq_mpoly) -> set[int]:
    """Return the signs of the Bernstein coefficients, of which the polynomial is a weighted mean on the unit cube."""
    degrees = polynomial.degrees()
    signs = set()
    for corner in itertools.product(*(range(degree + 1) for degree in degrees)):
        total = sum(
            c * math.prod(map(fmpq, map(math.comb, corner, e), map(math.comb, degrees, e)))
            for e, c in polynomial.terms()
        )
        signs.add((total > 0) - (total < 0))
    return signs


@dataclass(frozen=True)
class Region:
    """The parameter values at which each of the `probabilities` lies from 0 to 1.

    A parameter that occurs in none of the `probabilities` is taken to lie from 0 to 1 itself.

    >>> a = sp.Symbol("a")
    >>> Region.of([a + sp.S.Half]).interval(a), Region.of([a**2]).zeros([(a + 1) * (a - 2)], [a])
    ((-1/2, 1/2), [-1])
    """

    probabilities: frozenset[sp.Expr] = frozenset()
    is_everything: bool = False  # for a user's own terms, whose parameters are any real numbers

    @classmethod
    def of(cls, probabilities: Iterable[object]) -> Region:
        return cls(frozenset(each for each in probabilities if getattr(each, "free_symbols", None)))

    def at(self, symbol: sp.Symbol, value: sp.Expr) -> Region:
        return Region.of(sp.expand(each.subs(symbol, value)) for each in self.probabilities)

    def _constraints(self, symbol: sp.Symbol) -> list[fmpz_poly]:
        """Return polynomials in this parameter alone that are at least 0 in the region.

        Probabilities with several parameters are left out, which can only widen the parameter's range.
        """
        if self.is_everything:
            return []
        holding = [each for each in self.probabilities if each.has(symbol)] or [symbol]
        own = [to_flint(each, symbol) for each in holding if each.free_symbols == {symbol}]
        return [side.numer() for each in own for side in (each, 1 - each)]

    def roots(self, polynomial: fmpz_poly, symbol: sp.Symbol) -> list[sp.Expr]:
        """Return the real roots that the parameter may take, in order."""
        return roots_where(polynomial, self._constraints(symbol))

    def _ends(self, symbol: sp.Symbol) -> list[sp.Expr]:
        return self.roots(math.prod(self._constraints(symbol), start=fmpz_poly([1])), symbol)

    def is_empty(self, symbol: sp.Symbol) -> bool:
        return bool(self._constraints(symbol)) and not self._ends(symbol)

    def interval(self, symbol: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
        """Return the least and the greatest value of the parameter, if its values form one interval."""
        ends = self._ends(symbol)
        for pair in itertools.pairwise(ends):
            low, high = (approximate(end, _DIGITS) for end in pair)
            if low is None or high is None or any(c(to_fmpq((low + high) / 2)) < 0 for c in self._constraints(symbol)):
                return None
        return (ends[0], ends[-1]) if len(ends) > 1 else None

    def _has_no_zero(self, polynomial: sp.Expr) -> bool:
        """Return True only if the polynomial surely has no zero in the region.

        Either it is an affine function of one probability with its zero outside 0 to 1, or its Bernstein coefficients
        on a box around the region all have one sign.
        """
        for each in self.probabilities:
            factor, rest = sp.div(polynomial, each, *sorted(polynomial.free_symbols | each.free_symbols, key=str))
            if factor.is_Rational and factor and rest.is_Rational and not 0 <= -rest / factor <= 1:
                return True
        symbols = list(polynomial.free_symbols)
        stretched = {}
        for symbol in symbols:
            if not (ends := self._ends(symbol)):
                return False
            low = ends[0] if ends[0].is_Rational else sp.floor(ends[0])
            high = ends[-1] if ends[-1].is_Rational else sp.ceiling(ends[-1])
            stretched[symbol] = low + (high - low) * symbol
        return _signs_of_bernstein_coefficients(to_mpoly(sp.expand(polynomial.xreplace(stretched)), symbols)) in (
            {1},
            {-1},
        )

    def zeros(self, polynomials: Sequence[sp.Expr], symbols: Sequence[sp.Symbol]) -> list[sp.Expr]:
        """Return values of a single parameter, or else equations, that cover the polynomials' zeros in the region."""
        if len(symbols) == 1:
            factors = (to_flint(each, *symbols).numer() for each in polynomials if each.has(*symbols))
            return self.roots(math.prod(factors, start=fmpz_poly([1])), *symbols)
        found = set()
        for factor, _ in (each for polynomial in polynomials for each in to_mpoly(polynomial, symbols).factor()[1]):
            expr = from_mpoly(factor, symbols)
            if len(own := list(expr.free_symbols)) == 1:
                found |= {sp.Eq(*own, at) for at in self.zeros([expr], own)}
            elif not self._has_no_zero(expr):
                found.add(sp.Eq(factored(expr), 0))
        return sorted(found, key=str)

    def poles(self, expr: sp.Expr, symbols: Sequence[sp.Symbol]) -> list[sp.Expr]:
        """Return the parameter values, as `zeros` does, at which an expression divides by zero for every n or x."""
        divisors = (power.base for power in expr.atoms(sp.Pow) if power.exp.is_negative)
        factors = (factor for each in divisors for factor, _ in sp.factor_list(sp.numer(sp.together(each)))[1])
        return self.zeros([each for each in factors if each.free_symbols <= set(symbols)], symbols) if symbols else []
