"""Sequences of polynomials in some probabilities, perhaps over one denominator: recurrence, closed form and limit."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpz_poly

from preimage.algebra.linear import primitive
from preimage.algebra.numbers import roots_from_0_to_1
from preimage.algebra.parameters import Ratio, from_mpoly, from_ratio, to_flint, to_mpoly, to_ratio
from preimage.algebra.regions import Region
from preimage.errors import PreimageError
from preimage.sequences.evidence import SPARE_TERMS, Fit
from preimage.sequences.linear.exponential import (
    Component,
    closed_form,
    components,
    kind_of,
    limit_cycle,
    period_of,
    solve_constant,
)
from preimage.sequences.linear.fitting import fit_constant
from preimage.sequences.linear.recurrence import Recurrence
from preimage.sequences.solution import Solution, n
from preimage.text.exact import to_fmpq, to_fraction

MAX_UNROLLED, _MAX_MONOMIALS = 2000, 20_000
_BITS = 128
PROBE = Fraction(1, 1 << _BITS)
_MAX_HIDDEN = 1 << 40  # the largest denominator that may cancel at the probe, as 3 does in (1 - p)/3
_STRIDE = 16  # each parameter's probe is this power of the previous one's, so a degree must be below it to be read


def is_never_negative(polynomial: sp.Expr) -> bool:
    """Return whether a polynomial in one symbol is at least 0 from 0 to 1."""
    if not polynomial.free_symbols:
        return bool(polynomial >= 0)
    sign, factors = to_flint(polynomial, *polynomial.free_symbols).numer().factor_squarefree()
    odd = math.prod((factor for factor, times in factors if times % 2), start=fmpz_poly([sign]))
    return set(roots_from_0_to_1(odd)) <= {0, 1} and bool(odd(fmpq(1, 2)) > 0)


@dataclass(frozen=True)
class ParametricRecurrence:
    """The sum over i of `coefficients[i]` a(n + i) is 0 for n >= `start`. The last coefficient is 1."""

    coefficients: tuple[sp.Expr, ...]
    start: int
    terms: tuple[sp.Expr, ...]
    symbols: tuple[sp.Symbol, ...]
    offset: int = 0  # the n of `terms[0]`
    degree = 0

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    @property
    def window(self) -> tuple[sp.Expr, ...]:
        """The terms from which the recurrence starts."""
        return self.terms[self.start - self.offset :][: self.order]

    def value(self, index: int) -> sp.Expr:
        if index - self.offset < len(self.terms):
            return self.terms[index - self.offset]
        if index - self.offset > MAX_UNROLLED:
            raise PreimageError(f"with a symbolic p, n is limited to {MAX_UNROLLED:,}: use the closed form")
        lower = [to_mpoly(c, self.symbols) for c in self.coefficients[:-1]]
        window, common = _numerators(self.window, self.symbols)
        for _ in range(index - self.start if window else 0):
            window = [*window, -sum(c * term for c, term in zip(lower, window, strict=True))][1:]
            if len(window[-1]) > _MAX_MONOMIALS:
                raise PreimageError(f"the term is past the limit of {_MAX_MONOMIALS:,} monomials: use the closed form")
        return from_ratio(Ratio(window[0], common), self.symbols) if window else sp.S.Zero

    def expressions(self) -> list[sp.Expr]:
        return list(self.coefficients)

    def renamed(self, symbols: tuple[sp.Symbol, ...]) -> ParametricRecurrence:
        names = dict(zip(self.symbols, symbols, strict=True))
        coefficients, terms = (tuple(sp.Tuple(*each).xreplace(names)) for each in (self.coefficients, self.terms))
        return ParametricRecurrence(coefficients, self.start, terms, symbols, self.offset)

    def cycle_at(self, symbol: sp.Symbol, value: sp.Expr, region: Region) -> tuple[sp.Expr, ...]:
        """Return the limits where one symbol has a rational value. Roots that vanish there lengthen the transient."""
        values = [sp.expand(c.subs(symbol, value)) for c in self.coefficients]
        zeros = next(i for i, each in enumerate(values) if each != 0)
        terms = tuple(_tidy(term.subs(symbol, value)) for term in self.terms[: self.start + self.order])
        if any(term.has(sp.nan, sp.zoo) for term in terms):
            return ()
        if others := tuple(each for each in self.symbols if each != symbol):
            rest = ParametricRecurrence(tuple(values[zeros:]), self.start + zeros, terms, others)
            found = solve_parametric(rest, region.at(symbol, value))
            return () if found.limit_exceptions and self.symbols[2:] else _with_exceptions(found, others[0])
        coefficients = tuple((c,) for c in primitive(values[zeros:]))
        return solve_constant(Recurrence(coefficients, self.start + zeros, tuple(map(to_fraction, terms)))).cycle


def _tidy(value: sp.Expr) -> sp.Expr:
    return sp.expand(value) if value.is_polynomial() else sp.cancel(value)


def _with_exceptions(found: Solution, symbol: sp.Symbol) -> tuple[sp.Expr, ...]:
    """Return the limits as `Piecewise` expressions with a case for each exception, or () if one has no known limit."""
    if not all(found.limit_exceptions.values()):
        return ()
    period = math.lcm(len(found.cycle), *map(len, found.limit_exceptions.values()))
    cases = [*((cycle, sp.Eq(symbol, at)) for at, cycle in found.limit_exceptions.items()), (found.cycle, True)]
    return tuple(sp.Piecewise(*((cycle[r % len(cycle)], where) for cycle, where in cases)) for r in range(period))


def _digits(number: int, count: int) -> list[int]:
    """Return the lowest digits to the base 1/PROBE, lowest first, each between minus and plus half the base."""
    half = 1 << _BITS - 1
    digits = []
    for _ in range(count):
        number, digit = divmod(number + half, 2 * half)
        digits.append(digit - half)
    return digits


def _read_digits(value: Fraction, symbols: Sequence[sp.Symbol]) -> sp.Expr:
    """Return the polynomial with small coefficients that takes this value at the probe."""
    degree = ((value.denominator & -value.denominator).bit_length() + _BITS // 2) // _BITS
    value *= 1 << _BITS * degree
    # A denominator that has cancelled leaves digits that are close to fractions of the base.
    shares = [(digit * PROBE).limit_denominator(_MAX_HIDDEN) for digit in _digits(value.numerator, degree + 1)]
    hidden = math.lcm(*(share.denominator for share in shares))
    terms = []
    for power, digit in enumerate(reversed(_digits(value.numerator * hidden, degree + 1))):
        powers = [power // _STRIDE**i % (_STRIDE if symbols[i + 1 :] else degree + 1) for i in range(len(symbols))]
        if digit:
            terms.append(sp.Mul(sp.Rational(digit, value.denominator * hidden), *map(sp.Pow, symbols, powers)))
    return sp.Add(*terms)


def from_probe(found: Recurrence, symbols: Sequence[sp.Symbol], terms: Sequence[sp.Expr] = ()) -> ParametricRecurrence:
    """Guess the recurrence for all values from the recurrence at the probe, whose digits spell the polynomials."""
    leading = found.coefficients[-1][0]
    coefficients = tuple(_read_digits(Fraction(c, leading), symbols) for (c,) in found.coefficients)
    return ParametricRecurrence(coefficients, found.start, tuple(terms), tuple(symbols))


def plain_point(parameters: int) -> list[Fraction]:
    """Return parameter values at which a fit is cheap, and very likely has the same order as for general values."""
    return [Fraction(1, 1009 + i) for i in range(parameters)]


def probe_point(parameters: int) -> list[Fraction]:
    return [PROBE**_STRIDE**i for i in range(parameters)]


def _numerators(terms: Sequence[sp.Expr], symbols: Sequence[sp.Symbol]) -> tuple[list[fmpq_mpoly], fmpq_mpoly]:
    """Return the terms' numerators over their least common denominator, and that denominator."""
    ratios, common = [to_ratio(term, symbols) for term in terms], to_mpoly(1, symbols)
    for ratio in ratios:
        common *= ratio.denominator / common.gcd(ratio.denominator)
    return [ratio.numerator * (common / ratio.denominator) for ratio in ratios], common


def fit_parametric(terms: Sequence[sp.Expr], symbols: Sequence[sp.Symbol]) -> Fit[ParametricRecurrence] | None:
    """Fit the values at one tiny point, and test the polynomials that this suggests exactly."""
    polynomials = _numerators(terms, symbols)[0]

    def fit_at(point: Sequence[Fraction], count: int, spare: int) -> Fit[Recurrence] | None:
        return fit_constant([to_fraction(each(*map(to_fmpq, point))) for each in polynomials[:count]], spare=spare)

    found = fit_at(plain_point(len(symbols)), len(terms), SPARE_TERMS)  # a cheap test first
    found = found and fit_at(probe_point(len(symbols)), found.used + 1, 1)
    if found is None:
        return None
    law = from_probe(found.law, symbols, terms)
    coefficients = [to_mpoly(c, symbols) for c in law.coefficients]
    for index in range(law.start, len(terms) - law.order):
        if sum(c * polynomials[index + i] for i, c in enumerate(coefficients)) != 0:
            return None
    return Fit(law, found.used)


def _where_leading_term_vanishes(
    parts: Sequence[Component], symbols: Sequence[sp.Symbol], region: Region
) -> list[sp.Expr]:
    """Return the parameter values at which a lower power of n takes over as the leading term.

    The `parts` are c_j n^j r^n for one root r, in rising powers j. At these values the last c_j is 0. Values that come
    from a factor shared with r, or with all the other c_j, are left out, since the entire sum vanishes there.
    """
    if len(parts) < 2:
        return []
    *lower, highest = (to_ratio(part.weight.as_expr(), symbols).numerator for part in parts)
    all_gone = to_ratio(parts[0].factor.TC(), symbols).numerator * functools.reduce(fmpq_mpoly.gcd, lower)
    factors = [factor for factor, _ in highest.factor()[1] if factor.gcd(all_gone).is_constant()]
    return region.zeros([from_mpoly(factor, symbols) for factor in factors], symbols)


def solve_parametric(recurrence: ParametricRecurrence, region: Region) -> Solution:
    """Solve a sequence of probabilities.

    The terms are bounded in the region, so no root lies outside the unit circle. A root that depends on a symbol is on
    the circle only where its factor shares a root with the factor's own reversal, which a resultant shows.
    """
    symbols, start = recurrence.symbols, recurrence.start
    parts = components(recurrence.coefficients, recurrence.window, start, sp.QQ.frac_field(*symbols))
    expr = closed_form(parts)
    poles = region.zeros([sp.denom(sp.cancel(c)) for part in parts for c in part.weight.coeffs()], symbols)

    def position(at: sp.Expr) -> tuple[sp.Symbol, sp.Expr] | None:
        symbol, value = at.args if isinstance(at, sp.Eq) else (symbols[0], at)
        return (symbol, value) if symbol.is_Symbol and value.is_Rational else None

    def is_undefined(at: sp.Expr) -> bool:
        values = (
            [expr.subs(n, start).subs(*where), expr.subs(*where).subs(n, start)]
            if (where := position(at))
            else [sp.nan]
        )
        return any(value.has(sp.nan, sp.zoo, sp.oo) for value in values)

    if region.is_everything:  # the terms need not be bounded, so nothing is said of a limit
        return Solution(expr, start, undefined_at=tuple(filter(is_undefined, poles)))
    fading = {part.factor for part in parts if not period_of(part)}
    touching = [
        sp.numer(sp.cancel(factor.resultant(sp.Poly(factor.all_coeffs()[::-1], factor.gen, domain=factor.domain))))
        for factor in fading
    ]
    cycle = () if 0 in touching else limit_cycle(parts)
    exceptions = {}
    for at in sorted({*poles, *region.zeros(touching, symbols)}, key=sp.default_sort_key) if cycle else ():
        actual = recurrence.cycle_at(*where, region) if (where := position(at)) else ()
        generic = [limit.subs(*where) for limit in cycle] if where else []
        pairs = zip(generic * len(actual), actual * len(generic), strict=True)
        if not actual or any(b.has(sp.Piecewise) or sp.cancel(a - b) != 0 for a, b in pairs):
            exceptions[at] = actual
    undefined = tuple(filter(is_undefined, poles))
    found = Solution(expr, start, cycle, kind_of(cycle, bool(fading)), None, undefined, exceptions)
    if not cycle or sum(factor.degree() for factor in fading) > 1:
        return found  # which of several roots is the largest depends on the parameters
    transient = [part for part in parts if part.factor in fading]
    failing = sorted(
        {*exceptions, *undefined, *_where_leading_term_vanishes(transient, symbols, region)}, key=sp.default_sort_key
    )
    return replace(found, asymptotic=closed_form(transient[-1:]), asymptotic_exceptions=tuple(failing))
