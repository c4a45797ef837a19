"""Linear relations among power series, with polynomials as coefficients: found modulo primes, then lifted.

A symbolic p is replaced by the integer `PROBE`, whose powers keep the coefficients of a polynomial apart.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import nmod_poly
from numpy.typing import NDArray

from preimage.algebra.linear import modular_matrix, pivots
from preimage.algebra.primes import primes

Residues: TypeAlias = NDArray[np.uint64]

MAX_UNKNOWNS = 400
_MAX_PRIMES, _MAX_UNLUCKY = 2000, 5
PROBE = math.lcm(*range(1, 23)) ** 2 << 30
_MAX_SHARED = 1 << 20  # the largest common factor that the values of coprime polynomials may have at the probe


def powers(series: Sequence[int], count: int, prime: int) -> Residues:
    """Return the powers 0 to `count` - 1 of a series, one a row."""
    found = np.zeros((count, len(series)), np.uint64)
    base = nmod_poly(list(series), prime)
    power = nmod_poly([1], prime)
    for row in found:
        row[: len(power)] = list(map(int, power.coeffs()))
        power = power.mul_low(base, len(series))
    return found


def multiples(series: Residues, count: int) -> Residues:
    """Return a matrix whose columns are the first `count` of: each series, each times x, each times x^2, and so on."""
    size, length = series.shape
    columns = np.zeros((length, -(-count // size), size), np.uint64)
    for power in range(min(columns.shape[1], length)):
        columns[power:, power] = series[:, : length - power].T
    return columns.reshape(length, -1)[:, :count]


class Relation(NamedTuple):
    """Column number `len(rows)` of `multiples` is a combination of the earlier columns, which the `rows` determine."""

    rows: list[int]

    @classmethod
    def first_among(cls, series: Residues, prime: int, spare: int) -> Relation | None:
        """Return the relation of the least degree, if `spare` terms are left to confirm it."""
        count = min(series.shape[1] - spare + 1, MAX_UNKNOWNS)
        if count < 2:
            return None
        columns = multiples(series, count)
        independent = pivots(modular_matrix(columns, prime))
        free = min(set(range(count + 1)) - set(independent))
        if free in (0, count):
            return None
        rows = pivots(modular_matrix(columns[:, :free].T, prime))
        return cls(rows) if rows[-1] + spare < series.shape[1] else None

    def solve(self, series: Residues, prime: int) -> Residues:
        """Return the relation's coefficient for each column of `multiples`, modulo the prime. The last is 1."""
        columns = multiples(series, len(self.rows) + 1)[self.rows]
        return np.append((prime - solved(columns[:, :-1], columns[:, -1:], prime)) % prime, np.uint64(1))


def solved(square: Residues, right: Residues, prime: int) -> Residues:
    """Solve `square` X = `right` modulo the prime. Raise ZeroDivisionError if `square` is singular modulo the prime."""
    left = modular_matrix(square, prime)
    if right.shape[1] == 1:
        return np.array(list(map(int, left.solve(modular_matrix(right, prime)).entries())), np.uint64)[:, None]
    return np.array(list(map(int, left.inv().entries())), np.uint64).reshape(square.shape) @ right % np.uint64(prime)


def _denominator(residue: int, modulus: int) -> int:
    """Return the denominator of the fraction with this residue whose numerator is below sqrt(modulus)."""
    a, b = (modulus, residue % modulus)
    u, v = (0, 1)
    bound = math.isqrt(modulus)
    while b > bound:
        quotient, rest = divmod(a, b)
        (a, b), (u, v) = (b, rest), (v, u - quotient * v)
    return abs(v)


def _integers(residues: Sequence[int], modulus: int) -> list[int] | None:
    """Return the least integers in proportion to the fractions with these residues, if they are small enough."""
    scale = 1
    bound = math.isqrt(modulus) >> 12
    half = modulus // 2
    for residue in residues:
        if abs((residue * scale + half) % modulus - half) > bound:
            scale *= _denominator(residue * scale, modulus)
            if scale > bound:
                return None
    return [(residue * scale + half) % modulus - half for residue in residues]


def lifted(solve: Callable[[int], Residues]) -> list[int] | None:
    """Return integers in proportion to the fractions that `solve` gives modulo each prime, or None.

    The result comes from rational reconstruction, and is only a guess: the caller must test it.
    """
    total: NDArray[np.object_] | int = 0
    modulus, unlucky, attempt = 1, 0, 2.0
    for count, prime in zip(range(1, _MAX_PRIMES), primes(), strict=False):
        try:
            residues = solve(prime).ravel()
        except ZeroDivisionError:
            if (unlucky := unlucky + 1) > _MAX_UNLUCKY:
                return None
            continue
        known = np.array(total % prime, np.int64)
        steps = (residues.astype(np.int64) - known) * pow(modulus, -1, prime) % prime
        total = total + steps.astype(object) * modulus
        modulus = modulus * prime
        if count >= attempt:
            attempt = 1.25 * count
            if found := _integers(np.asarray(total).tolist(), modulus):
                return found
    return None


def _digits(value: int) -> list[int]:
    digits = []
    while value:
        value, digit = divmod(value + PROBE // 2, PROBE)
        digits.append(digit - PROBE // 2)
    return digits


def in_p(values: Sequence[int], symbolic: bool) -> list[list[int]]:
    """Return polynomials in p, lowest power first, that are in proportion to these values at `PROBE`.

    The coefficients are the values' digits in base `PROBE`. If a common factor g of the values has been cancelled, a
    digit is not small but close to `PROBE` times a fraction with the denominator g, which reveals g.
    """
    if not symbolic:
        return [[value] for value in values]
    scale = 1
    for value in values:
        for position in range(len(_digits(value * scale))):
            digit = value * scale // PROBE**position % PROBE
            if scale < _MAX_SHARED**2:
                scale *= Fraction(digit, PROBE).limit_denominator(_MAX_SHARED).denominator
    found = [_digits(value * scale) for value in values]
    common = math.gcd(*(digit for digits in found for digit in digits))
    return [[digit // common for digit in digits] for digits in found]
