"""Linear algebra for fitting: decide modulo a prime, then solve over the rationals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat, nmod, nmod_mat
from numpy.typing import NDArray

from preimage.text.exact import to_fraction


def residues(terms: Sequence[Fraction | fmpq], prime: int) -> list[int]:
    """Return the terms modulo the prime. Raise ZeroDivisionError if the prime divides a denominator."""
    return [int(nmod(term.numerator, prime) / term.denominator) for term in terms]


def modular_matrix(entries: NDArray[np.integer], prime: int) -> nmod_mat:
    """Return the matrix modulo the prime. It is built from integers, which flint reads more quickly than residues."""
    return nmod_mat(fmpz_mat(*entries.shape, entries.ravel().tolist()), prime)


def suitable_prime(terms: Sequence[Fraction], below: int) -> int:
    """Return the largest prime under `below` that divides no denominator."""
    primes = (number for number in range(below, 1, -1) if fmpz(number).is_prime())
    return next(prime for prime in primes if all(term.denominator % prime for term in terms))


def pivots(matrix: nmod_mat | fmpq_mat) -> list[int]:
    """Return the pivot columns of a flint matrix: each column that is independent of the columns before it."""
    reduced, rank = matrix.rref()
    found: list[int] = []
    column = 0
    while len(found) < rank:
        if reduced[len(found), column] != 0:
            found.append(column)
        column += 1
    return found


def solve(rows: Sequence[Sequence[fmpq]], right: Sequence[fmpq]) -> list[Fraction] | None:
    """Return the solution of any linear system whose free unknowns are 0, or None if it has no solution."""
    unknowns = len(rows[0])
    matrix = fmpq_mat([[*row, value] for row, value in zip(rows, right, strict=True)]).rref()[0]
    solution = [Fraction(0)] * unknowns
    for row, column in enumerate(pivots(matrix)):
        if column == unknowns:
            return None
        solution[column] = to_fraction(matrix[row, unknowns])
    return solution


def solve_square(rows: Sequence[Sequence[fmpq]], right: Sequence[fmpq]) -> list[Fraction]:
    """Solve a nonsingular system by p-adic lifting, whose cost follows the size of the answer."""
    if not rows:
        return []
    solution = fmpq_mat(rows).solve(fmpq_mat([[value] for value in right]), algorithm="dixon")
    return [to_fraction(value) for value in solution.entries()]


def primitive(values: Sequence[int | Fraction | fmpq]) -> list[int]:
    """Scale rationals to coprime integers, of which the last that is not 0 is positive."""
    scale = math.lcm(*(int(value.denominator) for value in values))
    numbers = [int(value.numerator) * (scale // int(value.denominator)) for value in values]
    divisor = math.gcd(*numbers) * (1 if next(n for n in reversed(numbers) if n) > 0 else -1)
    return [number // divisor for number in numbers]
