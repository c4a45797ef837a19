"""How many cycles of each period an affine rule has, from the factors of its characteristic polynomial."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from flint import nmod_mat, nmod_poly

from preimage.algebra.orders import least_period, prime_powers
from preimage.lattices.affine.maps import AffineMap
from preimage.lattices.lattice import Lattice
from preimage.runtime import costs
from preimage.runtime.budget import Meter

MAX_DIGITS = 1024  # of all cells


class CycleStructure(NamedTuple):
    """`cycles` has the number of attractors of each period, with the shortest first."""

    cycles: dict[int, int]
    longest_transient: int
    gardens: int


def _side_by_side(first: Counter[int], second: Counter[int], meter: Meter) -> Counter[int]:
    """Count pairs of vectors by period, from two counts of vectors by period.

    A pair's period is the least common multiple of the two periods.
    """
    meter.reserve(300 * len(first) * len(second))
    meter.tick()
    found: Counter[int] = Counter()
    for (a, these), (b, those) in itertools.product(first.items(), second.items()):
        found[math.lcm(a, b)] += these * those
    return found


def _order(factor: nmod_poly, meter: Meter) -> int:
    """Return the multiplicative order of x, modulo an irreducible polynomial."""
    x = nmod_poly([0, 1], factor.modulus())
    return least_period(factor.modulus(), [factor.degree()], 0, lambda steps: x.pow_mod(steps, factor) == 1, meter)


class _OverAField:
    """An affine map modulo a prime. Its linear part is what it does to the vectors that end in 0."""

    def __init__(self, step: AffineMap, meter: Meter) -> None:
        self._step, self._prime, self._meter = step, step.modulus, meter
        self._units = np.eye(step.size, dtype=np.int16)
        meter.spend(costs.LINEAR_CUBE(2 * step.size**3))
        self._matrix = nmod_mat(step.image(self._units, meter).tolist(), self._prime)
        self._minimal = self._matrix.minpoly()

    def _nullities(self, polynomial: nmod_poly) -> tuple[int, int]:
        """Return the dimension of what this polynomial in the map takes to 0: for the linear part, and in all."""
        rows = self._step.under(polynomial, self._units, self._meter).tolist()
        self._meter.spend(costs.LINEAR_CUBE(len(rows) ** 3) / 4)
        linear, affine = (len(own) - nmod_mat(own, self._prime).rank() for own in (rows[:-1], rows))
        return linear, affine

    def _belonging_to(self, factor: nmod_poly, copies: int) -> tuple[Counter[int], Counter[int]]:
        """Count by their period the vectors that a power of the factor takes to 0.

        The first count has the vectors that end in 0, and the second has all vectors.

        If the factor's j-th power is the first to take a vector to 0, the period is the factor's order times the least
        power of the prime from j on.
        """
        order, found, height = _order(factor, self._meter), (Counter({1: 1}), Counter({1: 1})), 1
        size = copies * factor.degree()
        largest = (size - 1 if factor(1) == 0 else size), size
        while True:
            nullities = self._nullities(factor**height) if self._minimal % factor ** (height + 1) == 0 else largest
            for counts, nullity in zip(found, nullities, strict=True):
                counts[order * height] += self._prime**nullity - counts.total()
            if nullities == largest:
                return found
            height *= self._prime

    def periodic_rows(self) -> Counter[int]:
        """Count by their period the periodic vectors whose last entry is 1, which are the rows of the lattice.

        Every other last entry but 0 has as many vectors.
        """
        found = Counter({1: 1})
        for factor, copies in self._matrix.charpoly().factor()[1]:
            if factor(0) != 0:
                linear, affine = self._belonging_to(factor, copies)
                if factor(1) == 0:
                    linear = Counter({period: rows // (self._prime - 1) for period, rows in (affine - linear).items()})
                found = _side_by_side(found, +linear, self._meter)
        return found

    def longest_transient(self) -> int:
        """The longest transient is the power of x in the minimal polynomial."""
        return next(power for power, coefficient in enumerate(self._minimal.coeffs()) if coefficient != 0)

    def rows_reached(self) -> int:
        return int(self._prime ** (self._step.size - 1 - self._nullities(nmod_poly([0, 1], self._prime))[0]))


def map_over_fields(lattice: Lattice) -> AffineMap | None:
    """Return the lattice's map, if it is affine and its modulus has no repeated prime factor."""
    for step in AffineMap.each_of(lattice, MAX_DIGITS):
        if all(prime == power for prime, power in prime_powers(step.modulus).items()):
            return step
    return None


def cycle_structure(step: AffineMap, meter: Meter) -> CycleStructure:
    """By the Chinese remainder theorem, a row modulo a product of primes is one independent row for each prime."""
    meter.reserve(100 * step.size**2 + 10 * step.size * step.sources.size)
    fields = [_OverAField(replace(step, modulus=prime), meter) for prime in prime_powers(step.modulus)]
    rows = Counter({1: 1})
    for field in fields:
        rows = _side_by_side(rows, field.periodic_rows(), meter)
    return CycleStructure(
        {period: rows[period] // period for period in sorted(rows)},
        max(field.longest_transient() for field in fields),
        step.modulus ** (step.size - 1) - math.prod(field.rows_reached() for field in fields),
    )
