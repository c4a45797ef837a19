"""The limits of a sequence of probabilities as functions of p, piece by piece.

At s = 1 and s = -1, the limit of (1 - x/s) y is a root of a polynomial in p. For x inside the circle the function
is continuous in p, and close to s it cannot pass from one root to another. So the limit is continuous wherever
that polynomial does not vanish outright, and it follows one root between the values of p at which two meet.
One rational p in each such interval tells which.
"""

from __future__ import annotations

import functools
import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import sympy as sp
from flint import fmpz_mpoly

from preimage.algebra.curves import ONE, P, X, Y, at_p, coefficients_in, factors, univariate
from preimage.algebra.letters import factored, from_mpoly
from preimage.algebra.numbers import Undecided, roots_from_0_to_1
from preimage.sequences.algebraic.law import Algebraic
from preimage.sequences.algebraic.limits import behaviour
from preimage.text.exact import to_fraction

_MAX_PIECES = 12


class Response(NamedTuple):
    cycle: tuple[sp.Expr, ...]
    exceptions: dict[sp.Expr, tuple[sp.Expr, ...]]


def _edge(curve: fmpz_mpoly, s: int) -> fmpz_mpoly:
    """Return the polynomial in y and p that vanishes at the limit of (1 - x/s) y."""
    parts = coefficients_in(curve.compose(s * (1 - X), Y, P), "y")
    scaled = sum(part * Y**i * X ** (len(parts) - 1 - i) for i, part in enumerate(parts))
    return next(filter(None, coefficients_in(scaled, "x")))


def _zeros(polynomial: fmpz_mpoly) -> set[sp.Expr]:
    return set(roots_from_0_to_1(univariate(polynomial)))


def _touching(curve: fmpz_mpoly) -> fmpz_mpoly:
    """Return a polynomial in p that vanishes wherever y could have a pole on the unit circle but at 1 or -1."""
    product = ONE
    for factor in factors(coefficients_in(curve, "y")[-1]):
        parts = coefficients_in(factor, "x")
        if len(parts) > 2:
            # x = (1 + iy)/(1 - iy) runs over the circle. There the real and the imaginary part must vanish.
            turned = coefficients_in(
                sum(c * (1 + Y) ** i * (1 - Y) ** (len(parts) - 1 - i) for i, c in enumerate(parts)), "y"
            )
            even, odd = (sum((c * Y**j for j, c in enumerate(turned[r::2])), 0 * ONE) for r in (0, 1))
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


def _root_through(edge: fmpz_mpoly, p: Fraction, value: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """Return the root of the edge, as a function, that has this value at p."""
    y = sp.Dummy()
    for factor in factors(edge):
        if factor.degrees()[1] in (1, 2) and not value.has(sp.CRootOf) and at_p(factor, p):
            for root in sp.roots(from_mpoly(factor, [0, y, symbol]), y):
                if sp.minimal_polynomial(root.subs(symbol, p) - value, y) == y:
                    return root
    raise Undecided


def _piecewise(values: list[sp.Expr], ends: list[sp.Expr], symbol: sp.Symbol) -> sp.Expr:
    pieces = [
        (value, symbol < end) for value, later, end in zip(values, values[1:], ends, strict=False) if value != later
    ]
    return sp.Piecewise(*pieces, (values[-1], True))


def response(law: Algebraic) -> Response:
    """Raise `Undecided` unless the limits have a period of 1 or 2, and a form in square roots at most."""
    edges = [_edge(law.curve, s) for s in (1, -1)]
    touching = _touching(law.curve)
    if not touching:
        raise Undecided
    vanishing = math.prod(functools.reduce(fmpz_mpoly.gcd, coefficients_in(edge, "y")) for edge in edges)
    special = _zeros(touching * vanishing)
    meeting = _zeros(vanishing)
    for edge in edges:
        plain = math.prod((factor for factor in factors(edge) if factor.degrees()[1]), start=ONE)
        meeting |= _zeros(plain.resultant(plain.derivative("y"), "y") * coefficients_in(plain, "y")[-1])
    ends = sorted(meeting | {sp.S.Zero, sp.S.One})
    if len(ends) > _MAX_PIECES:
        raise Undecided
    even, odd = [], []
    for low, high in itertools.pairwise(ends):
        p = _between(low, min(each for each in (*special, high) if each > low))
        if len(cycle := _limits_at(law, p)) not in (1, 2):
            raise Undecided
        shares = ((cycle[0] + sign * cycle[-1]) / 2 for sign in (1, -1))
        steady, swing = (_root_through(edge, p, share, law.symbol) for edge, share in zip(edges, shares, strict=True))
        even.append(factored(sp.together(steady + swing)))
        odd.append(factored(sp.together(steady - swing)))
    cycle = tuple(_piecewise(values, ends[1:], law.symbol) for values in ([even] if even == odd else [even, odd]))
    exceptions = {}
    for at in sorted({*special, *(end for end in ends if end.is_Rational)}):
        actual = _limits_at(law, to_fraction(at)) if at.is_Rational else ()
        generic = [limit.subs(law.symbol, at) for limit in cycle]
        if not actual or generic * len(actual) != list(actual) * len(generic):
            exceptions[at] = actual
    return Response(cycle, exceptions)
