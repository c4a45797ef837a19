"""Whether the *spare* terms, which a fit did not use, are enough evidence for the fit.

Evidence is counted in bits. A term is worth its length in bits if its value is new, and an eighth of that if the value
is a repeat: any slowly changing sequence repeats itself for a while.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar

SPARE_TERMS = 10  # terms that a fit must predict, beyond the terms that it used
# `SPARE_TERMS` are evidence enough for a transient up to `_FREE_TRANSIENT` and an order up to `_FREE_ORDER`.
# Each further order needs one more bit. Each further term of the transient needs `_BITS_FOR_AN_EXCEPTION`, or twice
# that with polynomial coefficients, which can imitate more.
_FREE_TRANSIENT, _BITS_FOR_AN_EXCEPTION, _FREE_ORDER = 5, 2, 10
# A relation may hold on two stretches of a long transient and fail after each, as a constant does on a staircase like
# the floor of sqrt(n). Then the spare terms must be worth this many times the best of those stretches.
_STAIRCASE = 16
# A sequence that needs polynomial coefficients keeps taking new values. The fit must predict this many.
_NEW_VALUES = 3


def _worth(terms: Sequence[Fraction]) -> list[float]:
    seen = set()
    worth = []
    for term in terms:
        bits = term.numerator.bit_length() + term.denominator.bit_length() - 1
        worth.append(max(bits / 8 if term in seen else bits, 1))
        seen.add(term)
    return worth


def is_convincing(terms: Sequence[Fraction], used: int, order: int, degree: int, held: Sequence[bool]) -> bool:
    """Whether the terms after the first `used` confirm a relation of this order, with coefficients of this degree.

    `held[i]` says whether the relation gave term i + `order`, for each i of the transient.
    """
    if degree and len(set(terms[used:]) - set(terms[:used])) < _NEW_VALUES:
        return False
    worth = _worth(terms)
    exceptions = max(len(held) - _FREE_TRANSIENT, 0)
    needed: float = _BITS_FOR_AN_EXCEPTION * (2 if degree else 1) * exceptions + max(order - _FREE_ORDER, 0)
    runs = itertools.groupby(zip(held, worth[order:], strict=False), key=lambda pair: pair[0])
    stretches = [sum(bits for _, bits in run) for holds, run in runs if holds]
    if len(held) > 2 * _FREE_TRANSIENT and len(stretches) > 1:
        needed = max(needed, _STAIRCASE * max(stretches))
    return len(terms) - used >= SPARE_TERMS and sum(worth[used:]) >= needed


Found = TypeVar("Found", covariant=True)


class Fit(NamedTuple, Generic[Found]):
    law: Found
    used: int  # the number of first terms that determine the law
