"""Primes whose residues NumPy can multiply and add without overflow, and integers from their residues."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

from flint import fmpz

from preimage.errors import ensure

PRIME_BITS = 26  # so that 4096 products of residues add up within 64 bits


def primes() -> Iterator[int]:
    """Yield primes of `PRIME_BITS` bits, from an arbitrary point down, so that they hardly ever divide an input."""
    candidates = range((1 << PRIME_BITS) - 54321, 1 << PRIME_BITS - 1, -2)
    return (number for number in candidates if fmpz(number).is_prime())


def primes_for(bits: float) -> int:
    """Return how many of the `primes` determine a number of this many bits, plus one prime as a check."""
    return int(bits / (PRIME_BITS - 0.1 if bits < 1e6 else PRIME_BITS - 1)) + 2


def from_residues(residues: Callable[[int], Sequence[int]], bounds: Sequence[int], threads: int) -> list[int]:
    """Return the integers, each from 0 to its bound, that are `residues(prime)` modulo each prime."""
    moduli = list(itertools.islice(primes(), primes_for(max(bounds).bit_length())))
    totals = [0] * len(bounds)
    modulus = 1
    pool = ThreadPoolExecutor(threads)
    try:
        for prime, found in zip(moduli, pool.map(residues, moduli), strict=True):
            inverse = pow(modulus, -1, prime)
            totals = [
                total + (new - total) * inverse % prime * modulus for total, new in zip(totals, found, strict=True)
            ]
            modulus *= prime
    finally:
        pool.shutdown(cancel_futures=True)
    ensure(modulus > max(bounds) and all(map(int.__le__, totals, bounds)), "the residues of a total disagree")
    return totals
