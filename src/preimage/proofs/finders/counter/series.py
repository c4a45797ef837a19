"""The series of a one-counter automaton, as polynomials in one algebraic series t over one denominator.

The series are computed modulo primes. t is a series of the continuations up to the counter's first fall, or a
combination of such series.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import fmpz_mpoly, nmod_poly
from numpy.typing import NDArray

from preimage.algebra import curves
from preimage.algebra.linear import modular_matrix, pivots
from preimage.algebra.primes import PRIME_BITS, primes
from preimage.algebra.relations import (
    PROBE,
    Relation,
    Residues,
    in_p,
    lifted,
    multiples,
    powers,
    solved,
)
from preimage.proofs.finders.counter.machines import CounterMachine, Row
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.sequences.algebraic.fitting import MAX_DEGREE, least_curve
from preimage.sequences.evidence import SPARE_TERMS

_LENGTHS = (40, 80, 160, 260, 400)  # the lengths of the series, tried in order
_GENERATORS = 8  # how many series are tried as a generator of all the others


class Solved(NamedTuple):
    """`numerators` has the ground states' series, and then the raised states', state by state."""

    curve: fmpz_mpoly
    terms: list[list[int]]
    denominator: fmpz_mpoly
    numerators: list[fmpz_mpoly]


class Continuations:
    """The checker's system of equations, solved one order at a time. `weights` are by state and letter."""

    def __init__(self, machine: CounterMachine, period: int, weights: Sequence[Sequence[int]], meter: Meter) -> None:
        self._machine = machine
        self._period = period
        self._weights = weights
        self.meter = meter
        self.exits = sorted({move for row in machine.raised for move in row.moves if move.change == -1})
        rows = machine.ground + machine.raised
        self._risen = sorted({move.target for row in rows for move in row.moves if move.change == 1})
        self.longest = (1 << 64 - 2 * PRIME_BITS) // max(len(self.exits), 1)
        self._from_ground, self._from_raised = map(self._successor_indices, machine)
        self.modulo = functools.cache(self._modulo)

    def _successor_indices(self, rows: list[Row]) -> NDArray[np.int64]:
        """Return an index for what follows each move: first the states' series, then the rises, then the exits."""
        rises = {target: position for position, target in enumerate(self._risen, len(rows))}
        falls = {move: position for position, move in enumerate(self.exits, len(rows) + len(rises))}
        return np.array(
            [[rises[m.target] if m.change > 0 else falls.get(m, m.target) for m in row.moves] for row in rows]
        )

    def _modulo(self, prime: int, length: int) -> tuple[Residues, Residues]:
        """Return the ground and the raised series, by order, state and column."""
        q = self._period
        risen = self._risen
        exits = len(self.exits)
        modulus = np.uint64(prime)
        weights = np.array([[weight % prime for weight in row] for row in self._weights], np.uint64)[:, None]
        moves, grounds = weights.size, len(self._machine.ground)
        self.meter.spend(length * costs.SERIES_ORDER((4 * moves + length * len(risen) * exits) * (q + exits)))
        ground, raised = (
            np.zeros((length, len(rows), q + exits * i), np.uint64) for i, rows in enumerate(self._machine)
        )
        for series, rows, own, positions, onward in (
            (raised, self._machine.raised, weights[grounds:], self._from_raised, [exit.target for exit in self.exits]),
            (ground, self._machine.ground, weights[:grounds], self._from_ground, [exit.landing for exit in self.exits]),
        ):
            series[0, :, :q] = [[row.accepts >> r & 1 for r in range(q)] for row in rows]
            falling = np.zeros((len(risen), length, exits), np.uint64)
            after = np.zeros_like(series[:, onward])
            leaving = np.eye(exits, series.shape[2], q, np.uint64)
            for n in range(length - 1):
                falling[:, n], after[length - 1 - n] = raised[n, risen, q:], series[n, onward]
                through = falling[:, : n + 1].reshape(len(risen), -1) @ after[length - 1 - n :].reshape(
                    -1, series.shape[2]
                )
                through[:, :q] += raised[n, risen, :q]
                following = np.concatenate([series[n], through % modulus, leaving * (n == 0)])
                series[n + 1] = (own @ following[positions])[:, 0] % modulus
        return ground, raised

    def every(self, prime: int, length: int) -> Residues:
        """Return all the series, one a column."""
        return np.hstack([part.reshape(length, -1) for part in self.modulo(prime, length)])

    def returns(self, prime: int, length: int) -> Residues:
        """Return the series from each exit to each next exit. They generate the field of all the other series."""
        targets = [exit.target for exit in self.exits]
        return self.modulo(prime, length)[1][:, targets, self._period :].reshape(length, -1)


def _mixed(series: Residues, prime: int) -> Residues:
    """Return a random combination of the columns, whose denominator is very likely their common denominator."""
    return np.asarray(series @ np.random.default_rng(0).integers(1, 1 << 16, series.shape[1], np.uint64) % prime)


def _generators(system: Continuations, prime: int, length: int) -> Iterator[Residues]:
    """Yield the weights of some combinations of the returns: their trace, single returns, and a small mixture."""
    returns = system.returns(prime, length)
    size = len(system.exits)
    yield np.eye(size, dtype=np.uint64).ravel()
    distinct = [
        position for position in np.unique(returns, axis=1, return_index=True)[1] if returns[2:, position].any()
    ]
    yield from np.eye(size * size, dtype=np.uint64)[sorted(distinct)[:_GENERATORS]]
    yield np.random.default_rng(0).integers(3, size=size * size).astype(np.uint64)


class _Basis(NamedTuple):
    """The mixture of all series is in `relation` with the powers of t below `degree`."""

    t: Callable[[int], list[int]]
    degree: int
    relation: Relation


def _bases(system: Continuations, length: int) -> Iterator[_Basis]:
    prime = next(primes())
    mixture = _mixed(system.every(prime, length), prime)
    for weights in _generators(system, prime, length):

        def t(prime: int, weights: Residues = weights) -> list[int]:
            return list(map(int, system.returns(prime, length) @ weights % prime))

        rows = powers(t(prime), MAX_DEGREE + 1, prime)
        for degree in range(1, MAX_DEGREE + 1):
            system.meter.spend(costs.MATRIX_ENTRY(length**2))
            if Relation.first_among(rows[: degree + 1], prime, SPARE_TERMS):
                if relation := Relation.first_among(np.vstack([rows[:degree], mixture]), prime, SPARE_TERMS):
                    yield _Basis(t, degree, relation)
                break


def _in_basis(system: Continuations, length: int, basis: _Basis, symbolic: bool) -> list[list[list[int]]] | None:
    """Return the coefficients of the denominator, and then the coefficients of each numerator."""
    t, degree, relation = basis
    height = len(relation.rows) // (degree + 1) + 1
    first = next(primes())
    rows = pivots(modular_matrix(multiples(powers(t(first), degree, first), degree * height).T, first))
    distinct, positions = np.unique(system.every(first, length), axis=1, return_index=True, return_inverse=True)[1:]

    def solve(prime: int) -> Residues:
        system.meter.spend(len(rows) * (costs.BASIS_ENTRY(len(rows)) + costs.SERIES_ENTRY(len(distinct))))
        series = system.every(prime, length)
        basic = powers(t(prime), degree, prime)
        weights = relation.solve(np.vstack([basic, _mixed(series, prime)]), prime)
        denominator = np.zeros((1, length), np.uint64)
        denominator[0, : len(weights) // (degree + 1)] = weights[degree :: degree + 1]
        cleared = multiples(denominator, length)[rows] @ series[:, distinct] % np.uint64(prime)
        return np.append(denominator[0, :height], solved(multiples(basic, len(rows))[rows], cleared, prime).T)

    if len(rows) < degree * height or not (values := lifted(solve)):
        return None
    found = in_p(values, symbolic)
    starts = height + len(rows) * positions.ravel()
    return [found[:height], *(found[start : start + len(rows)] for start in starts)]


def _first_terms(basis: _Basis, curve: fmpz_mpoly, pole: int, symbolic: bool) -> list[list[int]] | None:
    """Return enough terms of t to single it out, and to show that no numerator leaves a pole."""
    prime = next(primes())
    t = basis.t(prime)
    slope = nmod_poly([], prime)
    for part in reversed(curves.in_x(curves.at_p(curve.derivative("y"), Fraction(PROBE)))):
        slope = slope.mul_low(nmod_poly(t, prime), len(t)) + nmod_poly(part, prime)
    lost = next((power for power in range(len(t)) if slope[power]), len(t))
    count = max(2 * lost + 1, lost + pole)
    values = lifted(lambda prime: np.array([*basis.t(prime)[:count], 1], np.uint64))
    return (values and in_p(values, symbolic)[:-1]) or None


def solve(system: Continuations, symbolic: bool) -> Solved | None:
    for length in (length for length in _LENGTHS if length <= system.longest):
        if basis := min(_bases(system, length), key=lambda basis: len(basis.relation.rows), default=None):
            found = least_curve(basis.t, symbolic, system.meter.spend, basis.degree)
            listed = found and _in_basis(system, length, basis, symbolic)
            if not found or not listed:
                return None
            denominator = curves.from_multiples(listed[0], 1)
            terms = _first_terms(basis, found[0], min(int(powers[0]) for powers in denominator.monoms()), symbolic)
            build = functools.cache(lambda each, degree=basis.degree: curves.from_multiples(each, degree))
            return (
                terms and Solved(found[0], terms, denominator, [build(tuple(map(tuple, each))) for each in listed[1:]])
            ) or None
    return None
