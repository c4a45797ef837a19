"""Bounds on all later terms of a sequence, and the digits that they settle."""

from __future__ import annotations

import itertools
import math
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, cast

from preimage.text.exact import decimal_text, number_text, places_to_resolve

if TYPE_CHECKING:  # reading a survey needs no SymPy
    from preimage.sequences.linear.recurrence import Recurrence

Pair: TypeAlias = tuple[Fraction, Fraction]

UNBOUNDED = cast(Fraction, math.inf)  # the upper end of a pair, where there is none
REFUTED = "proved bounds refute its limit"

ALL_PLACES = 4000  # more than any bounds have
_KEPT_DIGITS, _SHOWN_DIGITS = 5, 2  # decimal places past the first significant digit of an interval's width


def rounded_outwards(lower: Fraction, upper: Fraction) -> Pair:
    """Return bounds with fewer digits, rounded outwards and clipped to the interval from 0 to 1."""
    lower = max(lower, Fraction(0))
    upper = min(upper, Fraction(1))
    if lower == upper:
        return lower, upper
    scale = 10 ** (places_to_resolve(upper - lower) + _KEPT_DIGITS)
    return Fraction(math.floor(lower * scale), scale), Fraction(math.ceil(upper * scale), scale)


def bound_text(bound: Fraction) -> str:
    return "inf" if bound == UNBOUNDED else number_text(bound)


def pair_texts(pair: Pair, most_places: int = ALL_PLACES) -> tuple[str, str]:
    """Return decimals that enclose the pair."""
    lower, upper = pair
    if lower >= upper or pair == (0, 1) or upper == UNBOUNDED:
        return bound_text(lower), bound_text(upper)
    places = min(places_to_resolve(upper - lower) + _SHOWN_DIGITS, most_places)
    return decimal_text(lower, places, math.floor), decimal_text(upper, places, math.ceil)


def settled_digits(pair: Pair) -> str | None:
    """Return the decimal digits that every number within the pair starts with, if there are any.

    >>> settled_digits((Fraction("0.18569"), Fraction("0.18571"))), settled_digits((Fraction("0.59"), Fraction("0.6")))
    ('0.185', None)
    >>> settled_digits((Fraction("-0.0599"), Fraction("-0.0591")))
    '-0.059'
    """
    lower, upper = pair
    if upper == UNBOUNDED:
        return None
    places = places_to_resolve(upper - lower) if lower < upper else 0
    digits = zip(*(decimal_text(abs(bound), places, math.floor) for bound in pair), strict=False)
    common = "".join(low for low, _ in itertools.takewhile(lambda both: both[0] == both[1], digits))
    if not common.partition(".")[2] or lower < 0 <= upper:
        return None
    return f"-{common}" if lower < 0 else common


class Enclosure(NamedTuple):
    """`pairs[n % len(pairs)]` encloses the term for every n >= `start`."""

    pairs: tuple[Pair, ...] = ((Fraction(0), Fraction(1)),)
    start: int = 0

    @classmethod
    def of_periodic(cls, law: Recurrence, period: int) -> Enclosure | None:
        """Return the terms as exact bounds, if they repeat with this period from the start of the recurrence.

        With constant coefficients a(n + period) - a(n) obeys the recurrence too, so `order` zeros make it 0 for every
        n.
        """
        values = law.values(law.start, law.order + period)
        if law.degree or values[: law.order] != values[period:]:
            return None
        by_residue = (values[(residue - law.start) % period] for residue in range(period))
        return cls(tuple((value, value) for value in by_residue), law.start)

    @property
    def says_nothing(self) -> bool:
        return set(self.pairs) == {(0, 1)}

    @property
    def width(self) -> Fraction:
        return max(upper - lower for lower, upper in self.pairs)
