"""Linear algebra modulo a prime of 26 bits. Residues are 32-bit, and up to 4096 products are summed unreduced."""

from __future__ import annotations

import numpy as np

from preimage.blocks import Array
from preimage.runtime.jit import inlined, kernel, zeroed

u64 = np.uint64
MAX_DIMENSION = 4000


@inlined
def _add_four(sums: Array, rows: Array, first: int, factors: Array) -> None:
    """Add multiples of four rows at once, so that the sums are loaded and stored once for all."""
    a = u64(factors[0])
    b = u64(factors[1])
    c = u64(factors[2])
    d = u64(factors[3])
    if a | b | c | d:
        w = rows[first]
        x = rows[first + 1]
        y = rows[first + 2]
        z = rows[first + 3]
        for i in range(u64(len(sums))):
            sums[i] += a * u64(w[i]) + b * u64(x[i]) + c * u64(y[i]) + d * u64(z[i])


@inlined
def _add_one(sums: Array, row: Array, factor: np.uint32) -> None:
    if factor:
        for i in range(u64(len(sums))):
            sums[i] += u64(factor) * u64(row[i])


@inlined
def _modulo(value: np.uint64, prime: np.uint64) -> np.uint32:
    """Unlike a division, this vectorises. The estimate of the quotient is off by less than 1, and is put right."""
    rest = np.int64(value - u64(np.int64(np.float64(value) * (1 / np.float64(prime)))) * prime)
    rest += np.int64(prime) if rest < 0 else 0
    return np.uint32(rest - (np.int64(prime) if rest >= np.int64(prime) else 0))


@kernel
def product(left: Array, right: Array, prime: np.uint64) -> Array:
    found = np.empty((len(left), right.shape[1]), np.uint32)
    sums = np.empty(right.shape[1], np.uint64)
    unrolled_end = len(right) // 4 * 4
    for i in range(len(left)):
        sums[:] = 0
        factors, row = left[i], found[i]
        for j in range(0, unrolled_end, 4):
            _add_four(sums, right, j, factors[j:])
        for j in range(unrolled_end, len(right)):
            _add_one(sums, right[j], factors[j])
        for position in range(u64(len(sums))):
            row[position] = _modulo(sums[position], prime)
    return found


@kernel
def through_contexts(values: Array, table: Array, prime: np.uint64) -> Array:
    """Map `values[row, next context, output, state]` to an array indexed by cell, row, context and state."""
    rows, contexts, k, width = values.shape
    found = np.empty((k, rows, contexts, width), np.uint32)
    sums = np.empty(width, np.uint64)
    for row in range(rows):
        for window in range(len(table)):
            sums[:] = 0
            for output in range(k):
                _add_one(sums, values[row, window % contexts, output], table[window, output])
            states = found[window % k, row, window // k]
            for position in range(u64(width)):
                states[position] = _modulo(sums[position], prime)
    return found


@kernel
def extend_basis(vectors: Array, basis: Array, pivots: Array, rank: int, prime: np.uint64) -> tuple[Array, int]:
    """Extend a basis in echelon form until it spans the vectors. Return their coordinates, and the new rank."""
    coordinates = zeroed(np.empty((len(vectors), len(basis)), np.uint32))
    sums = np.empty(basis.shape[1], np.uint64)
    negated = np.empty(4, np.uint32)
    for i in range(len(vectors)):
        vector = vectors[i]
        for position in range(u64(len(sums))):
            sums[position] = vector[position]
        for first in range(0, rank, 4):
            count = min(4, rank - first)
            for j in range(count):
                total = sums[pivots[first + j]]
                for earlier in range(j):
                    total += u64(negated[earlier]) * u64(basis[first + earlier, pivots[first + j]])
                coordinates[i, first + j] = factor = total % prime
                negated[j] = prime - factor if factor else u64(0)
            if count == 4:
                _add_four(sums, basis, first, negated)
            else:
                for j in range(count):
                    _add_one(sums, basis[first + j], negated[j])
        for position in range(u64(len(sums))):
            sums[position] = _modulo(sums[position], prime)
        pivot = 0
        while pivot < len(sums) and sums[pivot] == 0:
            pivot += 1
        if pivot < len(sums):
            base = sums[pivot]
            inverse = u64(1)
            exponent = prime - u64(2)
            coordinates[i, rank] = base
            while exponent:
                inverse = inverse * base % prime if exponent & u64(1) else inverse
                base, exponent = base * base % prime, exponent >> u64(1)
            row = basis[rank]
            for position in range(u64(len(sums))):
                row[position] = _modulo(sums[position] * inverse, prime)
            pivots[rank] = pivot
            rank += 1
    return coordinates, rank
