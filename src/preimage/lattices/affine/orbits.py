"""The orbit of one row under an affine rule, by algebra. A composite modulus is taken one prime power at a time."""

from __future__ import annotations

import bisect
import math
from dataclasses import replace

import numpy as np
from flint import fmpz_mod_poly_ctx, nmod_poly

from preimage.algebra.orders import least_period, prime_powers
from preimage.blocks import Array
from preimage.lattices.affine.maps import AffineMap
from preimage.lattices.lattice import Lattice
from preimage.rules.affine import affine_form
from preimage.rules.rule import Rule, advance_ring
from preimage.runtime import costs
from preimage.runtime.budget import Meter

MAX_DIGITS = 4096  # of all cells


def _relation(step: AffineMap, prime: int, start: Array, meter: Meter) -> nmod_poly:
    """Return a monic polynomial in the map that takes the vector to 0, by Wiedemann's method.

    A random projection of the iterates has a recurrence. The recurrence may miss a factor, or hold only modulo the
    prime, so the method is repeated on the vector that remains. The random choices change only the number of rounds.
    """
    relation, rest, draws = nmod_poly([1], step.modulus), start, np.random.default_rng(0)
    while rest.any():
        lowest = rest // math.gcd(step.modulus, *rest.tolist())
        projection = draws.integers(prime, size=step.size)
        terms = [int(projection @ vector) % prime for vector in step.iterates(lowest, 2 * step.size, meter)]
        factor = nmod_poly(list(map(int, fmpz_mod_poly_ctx(prime).minpoly(terms).coeffs())), step.modulus)
        relation, rest = relation * factor, step.under(factor, rest, meter)
    return relation


class _Trajectory:
    """The orbit of a vector modulo a prime power.

    The vector at step t is x^t modulo the `_relation`, with each x^i read as the vector at step i.
    """

    def __init__(self, step: AffineMap, prime: int, start: Array, meter: Meter) -> None:
        self._prime, self._modulus, self._meter = prime, step.modulus, meter
        self._relation = _relation(step, prime, start % step.modulus, meter)
        self._degree = self._relation.degree()
        meter.reserve(2 * self._degree * step.size)
        first = step.iterates(start % step.modulus, self._degree, meter)
        self._first = np.array([vector.astype(np.uint8) for vector in first])

    def after(self, steps: int) -> Array:
        self._meter.spend(costs.POWER_BIT(self._degree * steps.bit_length()) + costs.LINEAR_STEP(self._first.size))
        power = nmod_poly([0, 1], self._modulus).pow_mod(steps, self._relation)
        multiples = np.array(list(map(int, power.coeffs())), np.int64)
        return np.asarray(np.einsum("i,ij->j", multiples, self._first[: len(multiples)]) % self._modulus)

    def orbit(self) -> tuple[int, int]:
        """The factor x of the relation gives the transient, and the orders of its other factors the period."""
        late = self._degree * self._modulus.bit_length()  # past any transient
        on_the_cycle = self.after(late)
        factors = nmod_poly(list(map(int, self._relation.coeffs())), self._prime).factor()[1]
        period = least_period(
            self._prime,
            (factor.degree() for factor, _ in factors),
            (max(copies for _, copies in factors) * self._modulus).bit_length(),
            lambda steps: np.array_equal(self.after(late + steps), on_the_cycle),
            self._meter,
        )

        def is_on_the_cycle(steps: int) -> bool:
            return np.array_equal(self.after(steps + period), self.after(steps))

        return bisect.bisect_left(range(late), True, key=is_on_the_cycle), period


def _trajectories(step: AffineMap, cells: Array, meter: Meter) -> dict[int, _Trajectory]:
    return {
        power: _Trajectory(replace(step, modulus=power), prime, step.vector_of(cells), meter)
        for prime, power in prime_powers(step.modulus).items()
    }


def _joined(remainders: dict[int, Array], modulus: int) -> Array:
    """Join the remainders modulo each prime power, by the Chinese remainder theorem."""
    parts = (each * (modulus // power) * pow(modulus // power, -1, power) for power, each in remainders.items())
    return np.asarray(sum(parts) % modulus)


def affine_orbit(lattice: Lattice, cells: Array, meter: Meter) -> tuple[int, int] | None:
    """Return the transient and the period, or None if the rule is not affine or the lattice too large."""
    if (step := next(AffineMap.each_of(lattice, MAX_DIGITS), None)) is None:
        return None
    transients, periods = zip(*(each.orbit() for each in _trajectories(step, cells, meter).values()), strict=True)
    return max(transients), math.lcm(*periods)


def _round_a_ring(multiples: dict[int, int], cells: Array, steps: int, prime: int, power: int, meter: Meter) -> Array:
    """Return the cells modulo the power of a prime q, under a linear rule.

    With s = power / q, s·q steps are s steps of the same rule with its inputs q times as far apart (Frobenius).
    """

    def stepped(cells: Array, spacing: int, times: int) -> Array:
        for _ in range(times):
            meter.spend(costs.LINEAR_STEP(len(cells) * len(multiples)))
            terms = [np.roll(cells, -offset * spacing) * each for offset, each in multiples.items()]
            cells = np.asarray(np.sum(terms, axis=0, dtype=np.int16) % power)
        return cells

    rounds, left = divmod(steps, power // prime)
    cells, spacing = stepped(cells.astype(np.int16) % power, 1, left), 1
    while rounds:
        rounds, digit = divmod(rounds, prime)
        cells, spacing = stepped(cells, spacing, digit * power // prime), spacing * prime % len(cells)
    return cells


def _on_a_ring(rule: Rule, cells: Array, steps: int, meter: Meter) -> Array | None:
    """Return the ring after the steps, or None if the rule is not affine.

    The result is that of the rule's linear part, plus the state that the steps give a ring of zeros.
    """
    k = rule.states
    if (form := affine_form(rule, k)) is None:
        return None
    multiples = dict(zip(rule.offsets, form.multiples.ravel().tolist(), strict=True))
    linear = {power: _round_a_ring(multiples, cells, steps, q, power, meter) for q, power in prime_powers(k).items()}
    uniform = Rule.from_table(advance_ring(rule, np.arange(k, dtype=np.uint8)[:, None]).ravel(), k)
    return (_joined(linear, k) + (uniform**steps).table[0]) % k


def affine_row(lattice: Lattice, cells: Array, steps: int, meter: Meter) -> Array | None:
    """Return the cells after any number of steps, or None as in `affine_orbit`. A ring may have any length."""
    if lattice.ring_rule and (found := _on_a_ring(lattice.ring_rule, cells, steps, meter)) is not None:
        return found
    if (step := next(AffineMap.each_of(lattice, MAX_DIGITS), None)) is None:
        return None
    remainders = {power: each.after(steps) for power, each in _trajectories(step, cells, meter).items()}
    return step.cells_of(_joined(remainders, step.modulus))
