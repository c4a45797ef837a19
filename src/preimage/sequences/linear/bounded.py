"""The minimal recurrence of a sequence that is known to obey some recurrence, perhaps a long one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpz_poly

from preimage.errors import ensure
from preimage.sequences.linear.recurrence import Recurrence


class Denominator(NamedTuple):
    """From n = `start` on, the terms have a generating function with this denominator, whose constant term is not 0."""

    polynomial: fmpz_poly
    start: int

    @classmethod
    def geometric(cls, ratios: Sequence[int], period: int, start: int) -> Denominator:
        """Return the denominator for terms that are a sum of geometric sequences along each residue modulo `period`.

        A ratio that is listed more than once allows a polynomial in n as its coefficient.
        """
        product = fmpz_poly([1])
        for ratio in ratios:
            product *= fmpz_poly([1, -ratio])
        return cls(product.inflate(period), start)

    def summed(self, ratio: int) -> Denominator:
        """Return the denominator of b(n) = `ratio` b(n - 1) + a(n)."""
        return Denominator(self.polynomial * fmpz_poly([1, -ratio]), self.start)

    @property
    def needed(self) -> int:
        """The number of first terms that determine the sequence."""
        return self.start + self.polynomial.degree()

    def _numerator(self, terms: Sequence[int | Fraction]) -> fmpz_poly:
        """Return the numerator of the generating function, times an integer that clears the terms' denominators."""
        scale = math.lcm(*(term.denominator for term in terms))
        return fmpz_poly([int(term * scale) for term in terms]).mul_low(self.polynomial, len(terms))

    def fits(self, terms: Sequence[int | Fraction]) -> bool:
        return self._numerator(terms).degree() < self.needed

    def least(self, terms: Sequence[int | Fraction]) -> Recurrence:
        """Return the minimal recurrence, by reducing the generating function. Terms past the `needed` are a check."""
        numerator = self._numerator(terms)
        ensure(numerator.degree() < self.needed, "a sequence does not obey the recurrence that was derived for it")
        common = numerator.gcd(self.polynomial)
        numerator, denominator = numerator // common, self.polynomial // common
        sign = 1 if denominator[0] > 0 else -1
        start = max(numerator.degree() - denominator.degree() + 1, 0)
        first = terms[: start + denominator.degree() + 1]
        coefficients = tuple((sign * int(c),) for c in denominator.coeffs()[::-1])
        return Recurrence(coefficients, start, tuple(map(Fraction, first)))
