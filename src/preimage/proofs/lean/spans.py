"""Vectors of polynomials in p, and what they span with polynomial coefficients.

Nothing is divided by a polynomial, so that the linear relations hold at every p.
"""

from __future__ import annotations

import math
from typing import TypeAlias

from flint import fmpq, fmpq_poly

Vector: TypeAlias = list[fmpq_poly]


def _minus_multiple(vector: Vector, times: fmpq_poly, row: Vector) -> Vector:
    return [a - times * b for a, b in zip(vector, row, strict=True)]


def _primitive(vector: Vector) -> Vector:
    """Return the vector's multiple with the least integer coefficients."""
    denominator = math.lcm(*(int(each.denom()) for each in vector))
    common = math.gcd(*(int((each * denominator).numer().content()) for each in vector))
    return [each * fmpq(denominator, common) for each in vector]


class Span:
    """`rows` is a basis in echelon form with integer coefficients, by the position of each row's first entry."""

    def __init__(self) -> None:
        self.rows: dict[int, Vector] = {}

    def add(self, vector: Vector) -> bool:
        """Return whether the span grew. Euclid's algorithm settles each pivot."""
        grew = False
        for pivot in range(len(vector)):
            while vector[pivot]:
                if pivot not in self.rows:
                    self.rows[pivot] = _primitive(vector)
                    return True
                row = self.rows[pivot]
                vector = _minus_multiple(vector, vector[pivot] // row[pivot], row)
                if vector[pivot]:
                    self.rows[pivot], vector, grew = _primitive(vector), row, True
        return grew

    def coefficients(self, vector: Vector) -> dict[int, fmpq_poly]:
        """Return the multiples of the rows that add up to a vector of the span, by pivot."""
        found = {}
        for pivot, row in sorted(self.rows.items()):
            if times := vector[pivot] // row[pivot]:
                found[pivot], vector = times, _minus_multiple(vector, times, row)
        return found
