"""Decimals to stand beside exact values."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING

from flint import arb, fmpz_poly

from preimage.text.exact import exact_text, number_text, to_fmpq, to_fraction
from preimage.text.precision import working_precision

if TYPE_CHECKING:
    from sympy import Expr

DIGITS, MAX_DIGITS = 8, 1000
_GUARD_DIGITS, _MAX_FACTORS = 20, 100_000
_MAX_CANCELLED = 50_000  # the most digits that may cancel between the terms of a sum


def _significant(value: Fraction, digits: int) -> tuple[str, Fraction]:
    """Return the nearest decimal with this many significant digits, and its value."""
    size = abs(value)
    exponent = math.floor(math.log10(size.numerator) - math.log10(size.denominator)) + 1
    while Fraction(10) ** exponent > size:
        exponent -= 1
    unit = Fraction(10) ** (exponent + 1 - digits)
    text = number_text(rounded_units := round(size / unit))
    exponent = exponent + len(text) - digits
    sign = -1 if value < 0 else 1
    text = text.rstrip("0") if rounded_units * unit == size else text[:digits]
    if not -5 < exponent < digits:
        text = f"{text[0]}.{text[1:]}".rstrip(".") + f"e{exponent}"
    elif exponent < 0:
        text = "0." + "0" * (-exponent - 1) + text
    else:
        text = f"{text[: exponent + 1].ljust(exponent + 1, '0')}.{text[exponent + 1 :]}".rstrip(".")
    return f"-{text}" if sign < 0 else text, sign * rounded_units * unit


def _root(root: Expr, digits: int) -> Expr:
    """Evaluate a real `CRootOf` with FLINT, since SymPy takes seconds to isolate a root of high degree.

    SymPy numbers the real roots first, in increasing order. A root that is not real is returned unchanged.
    """
    from sympy import Float

    polynomial = fmpz_poly([int(c) for c in reversed(root.poly.clear_denoms()[1].all_coeffs())])
    with working_precision(4 * digits):
        real = sorted(each.real.mid() for each, _ in polynomial.complex_roots() if each.imag == 0)
        return Float(real[root.index].str(digits, radius=False), digits) if root.index < len(real) else root


def _product(product: Expr, digits: int) -> Expr:
    """Multiply out an infinite product whose factors are 1 plus some geometric terms."""
    from sympy import Add, Float, nan

    ((index, first, _),) = product.limits
    parts = [(term.subs(index, first), term.subs(index, first + 1)) for term in Add.make_args(product.function - 1)]
    with working_precision(4 * digits):
        terms, ratios = (
            [arb(to_fmpq(each)) for each in values] for values in zip(*((a, b / a) for a, b in parts), strict=True)
        )
        value = arb(1)
        negligible = arb(10) ** -digits
        for _ in range(_MAX_FACTORS):
            if all(abs(term) < negligible * (1 - abs(ratio)) for term, ratio in zip(terms, ratios, strict=True)):
                return Float(value.str(digits, radius=False), digits)
            value = value * (1 + sum(terms))
            terms = [term * ratio for term, ratio in zip(terms, ratios, strict=True)]
    return nan


def approximate(value: object, digits: int) -> Fraction | None:
    """Return a real number, exactly or to more than this many significant digits; or None if that cannot be done."""
    if isinstance(value, int | Fraction) or getattr(value, "is_Rational", False):
        return to_fraction(value)
    if getattr(value, "free_symbols", True):
        return None
    from sympy import CRootOf, PrecisionExhausted, Product, Rational

    close = value + Rational(0)
    working = digits + 2 * _GUARD_DIGITS
    for kind, evaluate in ((Product, _product), (CRootOf, _root)):
        close = close.xreplace({each: evaluate(each, working) for each in close.atoms(kind)})
    try:
        close = close.evalf(digits + _GUARD_DIGITS, maxn=_MAX_CANCELLED, strict=True)
    except PrecisionExhausted:
        return None
    return to_fraction(Rational(close)) if close.is_Float else None


def rounded(value: object, digits: int = DIGITS) -> str | None:
    """Return a real number to this many significant digits, or None for an integer or anything else.

    >>> rounded(Fraction(2, 3), 3), rounded(Fraction(1, 8)), rounded(Fraction(1, 3 * 10**9), 2), rounded(5)
    ('0.667', '0.125', '3.3e-10', None)
    """
    number = approximate(value, digits)
    return None if number is None or number.denominator == 1 else _significant(number, digits)[0]


def beside(value: object, digits: int = DIGITS) -> str:
    """Return the exact value followed by its decimal: after "=" if the decimal is exact, or else after "~".

    >>> beside(Fraction(1, 4)), beside(Fraction(1, 3), 4), beside(1)
    ('1/4 = 0.25', '1/3 ~ 0.3333', '1')
    """
    number = approximate(value, digits)
    if number is None or number.denominator == 1:
        return exact_text(value)
    text, shown = _significant(number, digits)
    return f"{exact_text(value)} {'=' if shown == number and hasattr(value, 'denominator') else '~'} {text}"
