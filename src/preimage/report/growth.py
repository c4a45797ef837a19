"""A growth rate and its logarithm, as decimals that enclose them."""

from __future__ import annotations

import math
from fractions import Fraction

from flint import arb

from preimage.results.statements import GrowthRate
from preimage.text.exact import decimal_text, to_fmpq
from preimage.text.precision import working_precision

_PLACES = 12


def _outwards(lower: Fraction, upper: Fraction) -> list[str]:
    if lower == upper and lower.denominator == 1:
        return [str(lower)] * 2
    return [decimal_text(lower, _PLACES, math.floor), decimal_text(upper, _PLACES, math.ceil)]


def _exactly(point: arb) -> Fraction:
    mantissa, exponent = map(int, point.man_exp())
    return mantissa * Fraction(2) ** exponent


def rate_texts(growth: GrowthRate) -> list[str]:
    return _outwards(growth.lower, growth.upper)


def logarithm_texts(growth: GrowthRate) -> list[str] | None:
    """Return decimals that enclose the rate's natural logarithm, or None if the rate may be 0."""
    if not growth.lower:
        return None
    with working_precision(128):
        lower, upper = (arb(to_fmpq(end)).log() for end in (growth.lower, growth.upper))
        return _outwards(_exactly(lower.lower()), _exactly(upper.upper()))


def enclosing(ends: list[str], name: str, sign: str = "<=") -> str:
    return f"{name} = {ends[0]}" if ends[0] == ends[1] else f" {sign} {name} {sign} ".join(ends)
