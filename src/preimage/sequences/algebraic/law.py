"""An equation for a generating function, with enough first terms to single out its root."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import sympy as sp
from flint import fmpq_poly, fmpz_mpoly, fmpz_poly

from preimage.algebra import curves
from preimage.algebra.parameters import from_flint, to_flint
from preimage.algebra.relations import PROBE
from preimage.aliases import Exact
from preimage.errors import PreimageError, require_integer
from preimage.sequences import solution
from preimage.sequences.algebraic.differential import recurrence_of
from preimage.sequences.linear.recurrence import Recurrence, last_root
from preimage.text.exact import to_fmpq, to_fraction

# The terms below this index come from Newton's method, and later terms from the recurrence.
_NEWTON_TERMS = 1200
MAX_SYMBOLIC_TERMS, MAX_SOLVED_TERMS = 1000, 120
# Past this product of degrees the recurrence fills pages, and no closed form is sought from it.
READABLE_SIZE = 24


@dataclass(frozen=True)
class Algebraic:
    """An irreducible polynomial vanishes at y = the sum of a(offset + n) x^n, which starts with `terms`.

    `monomials` lists the powers of x, y and the `symbol`, each with its coefficient.
    """

    monomials: tuple[tuple[tuple[int, ...], int], ...]
    terms: tuple[Exact, ...]
    offset: int = 0
    symbol: sp.Symbol | None = None
    _later: dict[int, Fraction] = field(default_factory=dict, compare=False, repr=False)
    _polynomials: list[fmpq_poly] = field(default_factory=list, compare=False, repr=False)

    degree = 1  # an algebraic law's recurrence has coefficients that change with n

    @classmethod
    def of(
        cls, curve: fmpz_mpoly, terms: tuple[Exact, ...], offset: int = 0, symbol: sp.Symbol | None = None
    ) -> Algebraic:
        monomials = tuple((tuple(map(int, powers)), int(c)) for powers, c in curve.terms())
        return cls(monomials, terms, offset, symbol)

    @classmethod
    def of_constant(cls, recurrence: Recurrence) -> Algebraic:
        """Return the equation of degree 1 for a recurrence with constant coefficients."""
        denominator = fmpq_poly(recurrence.characteristic().coeffs()[::-1])
        numerator = denominator.mul_low(
            fmpq_poly(list(map(to_fmpq, recurrence.terms))), recurrence.start - recurrence.offset + recurrence.order
        )
        scale = numerator.denom() * denominator.denom()
        parts = (curves.embedded((each * scale).numer(), curves.X) for each in (denominator, numerator))
        return cls.of((next(parts) * curves.Y - next(parts)).primitive()[1], recurrence.terms, recurrence.offset)

    @property
    def curve(self) -> fmpz_mpoly:
        return curves.RING.from_dict(dict(self.monomials))

    @property
    def size(self) -> int:
        """The product of the curve's degrees in x and y, which predicts the size of the recurrence."""
        return int(math.prod(self.curve.degrees()[:2]))

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        return (self.symbol,) if self.symbol else ()

    @property
    def terms_that_single_out(self) -> int:
        """The least number of first terms that tells the sequence from every other root of the equation."""
        values = [to_flint(term, self.symbol)(PROBE) if self.symbol else to_fmpq(term) for term in self.terms]
        return 1 + curves.contact(curves.at_p(self.curve, Fraction(PROBE)), fmpq_poly(values), len(values))

    def renamed(self, symbols: tuple[sp.Symbol, ...]) -> Algebraic:
        if self.symbol is None:
            return self
        terms = tuple(sp.Tuple(*self.terms).xreplace({self.symbol: symbols[0]}))
        return Algebraic(self.monomials, terms, self.offset, symbols[0])

    def series(self, length: int) -> fmpq_poly:
        """Return the first terms, where there is no symbol."""
        known = fmpq_poly([to_fmpq(term) for term in self.terms])
        return curves.extended(self.curve, known, len(self.terms), length).truncate(length)

    def at(self, p: Fraction) -> Algebraic | None:
        """Return the law at one value of p, or None if the terms do not single out a root of the curve there."""
        values = [to_flint(term, self.symbol)(to_fmpq(p)) for term in self.terms]
        curve = curves.branch_of(curves.at_p(self.curve, p), fmpq_poly(values), len(values))
        return Algebraic.of(curve, tuple(map(to_fraction, values))) if curve else None

    @cached_property
    def _relation(self) -> tuple[list[list[list[int]]], int]:
        """The recurrence's coefficients, by shift, power of n and power of the symbol, and its first n."""
        coefficients, start = recurrence_of(self.curve)
        shifted = [each.compose(curves.X - self.offset, curves.Y, curves.P) for each in coefficients]
        by_power = [map(curves.univariate, curves.coefficients_in(each, "x")) for each in shifted]
        return [[list(map(int, c.coeffs())) or [0] for c in each] for each in by_power], start + self.offset

    @property
    def start(self) -> int:
        return self._relation[1]

    @property
    def order(self) -> int:
        return len(self._relation[0]) - 1

    def expressions(self) -> list[sp.Expr]:
        n = solution.n
        return [
            sp.Add(*(c * n**j * (self.symbol or 1) ** e for j, in_p in enumerate(each) for e, c in enumerate(in_p)))
            for each in self._relation[0]
        ]

    @cached_property
    def recurrence(self) -> Recurrence:
        """The recurrence that follows from the equation, where there is no symbol."""
        coefficients = tuple(tuple(c for (c,) in each) if each != [[0]] else () for each in self._relation[0])
        first = last_root(fmpz_poly(list(coefficients[-1])), self.start - 1) + 1 + self.order
        series = self.series(length := max(first - self.offset, len(self.terms)))
        terms = tuple(to_fraction(series[i]) for i in range(length))
        return Recurrence(coefficients, self.start, terms, self.offset)

    def value(self, n: int) -> Exact:
        index = n - self.offset
        if index < len(self.terms):
            return self.terms[index]
        if self.symbol:
            return self._polynomial(index)
        if index >= _NEWTON_TERMS:
            return self.recurrence.value(n)
        if index not in self._later:
            series = self.series(length := min(max(index + 1, 2 * len(self._later)), _NEWTON_TERMS))
            self._later.update({i: to_fraction(series[i]) for i in range(length)})
        return self._later[index]

    def _polynomial(self, n: int) -> sp.Expr:
        """Return term number n, counted from the first term, as a polynomial in the symbol."""
        if n > MAX_SYMBOLIC_TERMS:
            raise PreimageError(f"with a symbolic p, n is limited to {MAX_SYMBOLIC_TERMS:,}: give p a value")
        terms = self._polynomials.copy() or [to_flint(term, self.symbol) for term in self.terms]
        if self.size > READABLE_SIZE:  # the law's recurrence would be vast
            require_integer(n, "with a symbolic p and so large an equation, n", high=MAX_SOLVED_TERMS)
            while len(terms) <= n:
                terms.append(curves.next_term(self.curve, terms))
        else:
            self._extend_by_the_recurrence(terms, n)
        self._polynomials[:] = terms
        return from_flint(terms[n], self.symbol)

    def _extend_by_the_recurrence(self, terms: list[fmpq_poly], n: int) -> None:
        coefficients = [list(map(fmpq_poly, each)) for each in self._relation[0]]
        for at in range(len(terms) - self.order, n + 1 - self.order):
            *lower, leading = (sum(c * (at + self.offset) ** j for j, c in enumerate(each)) for each in coefficients)
            if at + self.offset < self.start or not leading:
                terms.append(curves.next_term(self.curve, terms))
            else:
                terms.append(-sum(c * term for c, term in zip(lower, terms[at:], strict=True)) / leading)
