"""Sequences of polynomials in a probability p: their recurrence, closed form and limit as functions of p."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp
from flint import fmpq_poly

from preimage.errors import PreimageError
from preimage.sequences.exponential import (
    closed_form,
    components,
    from_flint,
    kind_of,
    limit_cycle,
    period_of,
    solve_constant,
    to_flint,
)
from preimage.sequences.fitting import Fit, fit_constant
from preimage.sequences.linear import primitive
from preimage.sequences.recurrence import Recurrence
from preimage.sequences.solution import Solution, n
from preimage.text.exact import to_fmpq, to_fraction

MAX_UNROLLED = 2000
_BITS = 128
PROBE = Fraction(1, 1 << _BITS)


def is_never_negative(polynomial: sp.Expr) -> bool:
    """Return whether a polynomial in one symbol is at least 0 from 0 to 1."""
    if not polynomial.free_symbols:
        return bool(polynomial >= 0)
    odd, factors = sp.Poly(polynomial).sqf_list()
    for factor, times in factors:
        if times % 2:
            odd *= factor(sp.S.Half)
            if any(0 < root < 1 for root in factor.real_roots()):
                return False
    return bool(odd > 0)


@dataclass(frozen=True)
class ParametricRecurrence:
    """The sum over i of `coefficients[i]` a(n + i) is 0 for n >= `start`. The last coefficient is 1."""

    coefficients: tuple[sp.Expr, ...]
    start: int
    terms: tuple[sp.Expr, ...]
    symbol: sp.Symbol
    offset = 0
    degree = 0

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    def value(self, index: int) -> sp.Expr:
        if index < len(self.terms):
            return self.terms[index]
        if index > MAX_UNROLLED:
            raise PreimageError(f"with a symbolic p, n is limited to {MAX_UNROLLED:,}: use the closed form")
        lower = [to_flint(c, self.symbol) for c in self.coefficients[:-1]]
        window = [to_flint(term, self.symbol) for term in self.terms[self.start : self.start + self.order]]
        for _ in range(index - self.start):
            window = [*window, -sum((c * term for c, term in zip(lower, window, strict=True)), fmpq_poly())][1:]
        return from_flint(window[0], self.symbol) if window else sp.S.Zero

    def at(self, p: sp.Expr) -> Recurrence:
        """Return the recurrence for one rational p. Roots that vanish there lengthen its transient."""
        values = [c.subs(self.symbol, p) for c in self.coefficients]
        zeros = next(i for i, value in enumerate(values) if value)
        terms = tuple(to_fraction(term.subs(self.symbol, p)) for term in self.terms[: self.start + self.order])
        return Recurrence(tuple((c,) for c in primitive(values[zeros:])), self.start + zeros, terms)


def _read_digits(value: Fraction) -> fmpq_poly:
    """Return the polynomial with small coefficients that takes this value at `PROBE`."""
    degree = ((value.denominator & -value.denominator).bit_length() + _BITS // 2) // _BITS
    value *= 1 << _BITS * degree
    number, digits, half = value.numerator, [], 1 << _BITS - 1
    for _ in range(degree + 1):
        number, digit = divmod(number + half, 2 * half)
        digits.append(digit - half)
    return fmpq_poly(digits[::-1]) / value.denominator


def from_probe(found: Recurrence, symbol: sp.Symbol, terms: Sequence[sp.Expr] = ()) -> ParametricRecurrence:
    """Guess the recurrence for every p from the one at `PROBE`, whose digits spell the polynomials."""
    leading = found.coefficients[-1][0]
    coefficients = tuple(from_flint(_read_digits(Fraction(c, leading)), symbol) for (c,) in found.coefficients)
    return ParametricRecurrence(coefficients, found.start, tuple(terms), symbol)


def fit_parametric(terms: Sequence[sp.Expr], symbol: sp.Symbol) -> Fit[ParametricRecurrence] | None:
    """Fit the values at one tiny p, and test the polynomials that this suggests exactly."""
    polynomials = [to_flint(term, symbol) for term in terms]
    found = fit_constant([to_fraction(polynomial(to_fmpq(PROBE))) for polynomial in polynomials])
    if found is None:
        return None
    law = from_probe(found.law, symbol, terms)
    coefficients = [to_flint(c, symbol) for c in law.coefficients]
    for index in range(law.start, len(terms) - law.order):
        if sum(c * polynomials[index + i] for i, c in enumerate(coefficients)) != 0:
            return None
    return Fit(law, found.used)


def _zeros(polynomials: Sequence[sp.Expr], symbol: sp.Symbol) -> list[sp.Expr]:
    """Return where in [0, 1] any of the polynomials vanishes."""
    roots = {root for each in polynomials if each.has(symbol) for root in sp.Poly(each, symbol).real_roots()}
    return sorted(root for root in roots if 0 <= root <= 1)


def solve_parametric(recurrence: ParametricRecurrence) -> Solution:
    """Solve a sequence of probabilities.

    They are bounded, so for 0 <= p <= 1 no root lies outside the unit circle. A root that depends on p
    is on the circle only where its factor shares a root with its own reversal, which a resultant shows.
    """
    p, start = recurrence.symbol, recurrence.start
    first = recurrence.terms[start : start + recurrence.order]
    parts = components(recurrence.coefficients, first, start, sp.QQ.frac_field(p))
    expr = closed_form(parts)
    poles = _zeros([sp.denom(sp.cancel(c)) for part in parts for c in part.weight.coeffs()], p)
    undefined = [at for at in poles if not at.is_Rational or not expr.subs(n, start).subs(p, at).is_finite]
    undefined += [at for at in poles if at not in undefined and expr.subs(p, at).subs(n, start).has(sp.nan, sp.zoo)]
    fading = {part.factor for part in parts if not period_of(part)}
    touching = [
        sp.numer(sp.cancel(factor.resultant(sp.Poly(factor.all_coeffs()[::-1], factor.gen, domain=factor.domain))))
        for factor in fading
    ]
    cycle = () if 0 in touching else limit_cycle(parts)
    exceptions = {}
    for at in sorted({*poles, *_zeros(touching, p)}) if cycle else ():
        actual = solve_constant(recurrence.at(at)).cycle if at.is_Rational else ()
        generic = [limit.subs(p, at) for limit in cycle]
        if not actual or generic * len(actual) != list(actual) * len(generic):
            exceptions[at] = actual
    return Solution(expr, start, cycle, kind_of(cycle, bool(fading)), None, tuple(sorted(undefined)), exceptions)
