"""Sums of the n-th powers of the roots of some polynomials, which are the traces of a matrix's powers."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias

from flint import fmpz_poly

from preimage.sequences.linear.recurrence import Recurrence

Spectrum: TypeAlias = Counter[tuple[int, ...]]  # monic polynomials with no root 0, each from its lowest power up


def irreducible(spectrum: Spectrum) -> Spectrum:
    found: Spectrum = Counter()
    for polynomial, copies in spectrum.items():
        for factor, power in fmpz_poly(list(polynomial)).factor()[1]:
            found[tuple(map(int, factor.coeffs()))] += copies * power
    return found


def _of_one(polynomial: tuple[int, ...]) -> Recurrence:
    """Return the recurrence for the power sums of one polynomial's roots. Newton's identities give the first sums."""
    falling, sums = polynomial[-2::-1], list[int]()
    for n, coefficient in enumerate(falling, 1):
        sums.append(-n * coefficient - sum(c * s for c, s in zip(falling, reversed(sums), strict=False)))
    return Recurrence(tuple((c,) for c in polynomial), 1, tuple(map(Fraction, sums)), 1)


def power_sum(spectrum: Spectrum, n: int, expect: Callable[[int], None]) -> int:
    return sum(copies * int(_of_one(factor).value(n, expect)) for factor, copies in irreducible(spectrum).items())


def power_sums(spectrum: Spectrum) -> Recurrence:
    """Return the minimal recurrence of the power sums for n >= 1. Its characteristic polynomial has each root once."""
    factors = irreducible(spectrum)
    product = math.prod((fmpz_poly(list(factor)) for factor in factors), start=fmpz_poly([1]))
    count = max(product.degree(), 1)
    columns = [[copies * term for term in _of_one(factor).values(1, count)] for factor, copies in factors.items()]
    terms = tuple(sum((column[position] for column in columns), Fraction(0)) for position in range(count))
    return Recurrence(tuple((int(c),) for c in product.coeffs()), 1, terms, 1)
