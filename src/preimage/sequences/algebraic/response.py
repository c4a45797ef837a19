"""The limits of a sequence of probabilities as functions of p, piece by piece.

At s = 1 and s = -1, the limit of (1 - x/s) y as x tends to s is a root of a polynomial whose coefficients depend on p.
For x inside the unit circle, (1 - x/s) y is continuous in p, and close to s it cannot pass from one root to another. So
the limit is continuous wherever the polynomial does not vanish identically, and it follows one root between the values
of p at which two roots meet. One rational p in each such interval tells which root.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import sympy as sp
from flint import fmpz_mpoly

from preimage.algebra.curves import ONE, P, X, Y, coefficients_in, factors, univariate
from preimage.algebra.numbers import RealRoot, Undecided
from preimage.algebra.parameters import factored, from_mpoly
from preimage.algebra.regions import Region
from preimage.sequences.algebraic.law import Algebraic
from preimage.sequences.algebraic.limits import behaviour
from preimage.text.decimals import approximate
from preimage.text.exact import to_fraction

_MAX_PIECES = 12
_DIGITS = 50


class Response(NamedTuple):
    cycle: tuple[sp.Expr, ...]
    exceptions: dict[sp.Expr, tuple[sp.Expr, ...]]


def _edge(curve: fmpz_mpoly, s: int) -> fmpz_mpoly:
    """Return the polynomial in y and p that vanishes at the limit of (1 - x/s) y."""
    parts = coefficients_in(curve.compose(s * (1 - X), Y, P), "y")
    scaled = sum(part * Y**i * X ** (len(parts) - 1 - i) for i, part in enumerate(parts))
    return next(filter(None, coefficients_in(scaled, "x")))


def _discriminant(edge: fmpz_mpoly) -> fmpz_mpoly:
    """Return a polynomial in p that vanishes where two roots in y meet, or a root goes to infinity."""
    return edge.resultant(edge.derivative("y"), "y") * coefficients_in(edge, "y")[-1]


def _touching(curve: fmpz_mpoly) -> fmpz_mpoly:
    """Return a polynomial in p that vanishes wherever y could have a pole on the unit circle, other than at 1 or -1."""
    product = ONE
    for factor in factors(coefficients_in(curve, "y")[-1]):
        parts = coefficients_in(factor, "x")
        if len(parts) > 2:
            # x = (1 + iy)/(1 - iy) runs over the circle. There the real and the imaginary part must vanish.
            on_circle = coefficients_in(
                sum(c * (1 + Y) ** i * (1 - Y) ** (len(parts) - 1 - i) for i, c in enumerate(parts)), "y"
            )
            even, odd = (sum((c * Y**j for j, c in enumerate(on_circle[r::2])), 0 * ONE) for r in (0, 1))
            product *= even.resultant(odd, "y")
    return product


def _between(low: sp.Expr, high: sp.Expr) -> Fraction:
    """Return the simplest fraction inside the interval."""
    fractions = (
        sp.Rational(a, b) for b in itertools.count(2) for a in range(int(low.evalf() * b), int(high.evalf() * b) + 1)
    )
    return to_fraction(next(each for each in fractions if low < each < high))


def _limits_at(law: Algebraic, p: Fraction) -> tuple[sp.Expr, ...]:
    return behaviour(single, True, False).cycle if (single := law.at(p)) else ()


def _roots(edge: fmpz_mpoly, symbol: sp.Symbol) -> Iterator[sp.Expr]:
    """Yield the roots in y as functions of p: in radicals up to the degree 2, and past that degree as `RealRoot`s."""
    y = sp.Dummy()
    for factor in factors(edge):
        if (degree := factor.degrees()[1]) > 2:
            coefficients = [factored(from_mpoly(c, [0, 0, symbol])) for c in coefficients_in(factor, "y")]
            yield from (RealRoot(position, *coefficients) for position in range(degree))
        elif degree:
            yield from sp.roots(from_mpoly(factor, [0, y, symbol]), y)


def _root_through(edge: fmpz_mpoly, p: Fraction, value: Fraction, symbol: sp.Symbol) -> sp.Expr:
    """Return the root of `edge` that has about this value at p.

    Some root is known to be the limit, so it is enough that all other roots differ from the value.
    """
    at_p = {root: root.subs(symbol, p) for root in _roots(edge, symbol)}
    real = {root: approximate(each, _DIGITS) for root, each in at_p.items() if each.is_real}
    close = [root for root, each in real.items() if each is None or abs(each - value) < Fraction(10, 10**_DIGITS)]
    if len(close) != 1:
        raise Undecided
    return close[0]


def _tidy(limit: sp.Expr) -> sp.Expr:
    return limit if limit.has(RealRoot) else factored(sp.together(limit))


def _piecewise(values: list[sp.Expr], ends: list[sp.Expr], symbol: sp.Symbol) -> sp.Expr:
    pieces = [
        (value, symbol < end) for value, later, end in zip(values, values[1:], ends, strict=False) if value != later
    ]
    return sp.Piecewise(*pieces, (values[-1], True))


def response(law: Algebraic, region: Region) -> Response:
    """Return the limits as piecewise functions of the parameter, and the values at which they fail.

    Raise `Undecided` unless the limits have a period of 1 or 2, and the parameter's values are an interval.
    """

    def zeros(polynomial: fmpz_mpoly) -> set[sp.Expr]:
        return set(region.roots(univariate(polynomial), law.symbol))

    edges = [_edge(law.curve, s) for s in (1, -1)]
    touching = _touching(law.curve)
    if not touching or not (interval := region.interval(law.symbol)):
        raise Undecided
    vanishing = math.prod(functools.reduce(fmpz_mpoly.gcd, coefficients_in(edge, "y")) for edge in edges)
    special = zeros(touching * vanishing)
    meeting = zeros(vanishing)
    for edge in edges:
        plain = math.prod((factor for factor in factors(edge) if factor.degrees()[1]), start=ONE)
        meeting |= zeros(_discriminant(plain))
    ends = sorted(meeting | set(interval))
    if len(ends) > _MAX_PIECES:
        raise Undecided
    even, odd = [], []
    for low, high in itertools.pairwise(ends):
        p = _between(low, min(each for each in (*special, high) if each > low))
        if len(cycle := _limits_at(law, p)) not in (1, 2):
            raise Undecided
        first, last = (approximate(limit, _DIGITS) for limit in (cycle[0], cycle[-1]))
        if first is None or last is None:
            raise Undecided
        shares = (first + last) / 2, (first - last) / 2
        steady, swing = (_root_through(edge, p, share, law.symbol) for edge, share in zip(edges, shares, strict=True))
        even.append(_tidy(steady + swing))
        odd.append(_tidy(steady - swing))
    cycle = tuple(_piecewise(values, ends[1:], law.symbol) for values in ([even] if even == odd else [even, odd]))
    exceptions = {}
    # Where two complex roots become real, the numbering of the real roots changes, so a `RealRoot` is in doubt.
    named = [
        each for edge in edges for each in factors(edge) if each.degrees()[1] > 2 and sp.Tuple(*cycle).has(RealRoot)
    ]
    doubtful = set().union(*(zeros(_discriminant(each)) for each in named))
    for at in sorted({*special, *doubtful, *(end for end in ends if end.is_Rational)}):
        actual = _limits_at(law, to_fraction(at)) if at.is_Rational else ()
        generic = [limit.subs(law.symbol, at) for limit in cycle]
        if not actual or generic * len(actual) != list(actual) * len(generic):
            exceptions[at] = actual
    return Response(cycle, exceptions)
