"""A linear recurrence with enough first terms to determine its sequence."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp
from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from preimage.errors import PreimageError, brief
from preimage.sequences import solution
from preimage.text.exact import to_fmpq, to_fraction

MAX_BITS = 1 << 28
MAX_UNROLLED = 100_000


@dataclass(frozen=True)
class Recurrence:
    """The sum over i of c_i(n) a(n + i) is 0 for n >= `start`; `coefficients[i]` lists c_i, lowest power first.

    `terms` begins with a(offset), and runs past `start` and past every zero of the leading coefficient.
    """

    coefficients: tuple[tuple[int, ...], ...]
    start: int
    terms: tuple[Fraction, ...]
    offset: int = 0
    symbols = ()

    def renamed(self, symbols: tuple[sp.Symbol, ...]) -> Recurrence:
        return self

    def expressions(self) -> list[sp.Expr]:
        return [sp.Add(*(c * solution.n**power for power, c in enumerate(each))) for each in self.coefficients]

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    @property
    def degree(self) -> int:
        return max(map(len, self.coefficients)) - 1

    def polynomials(self) -> list[fmpz_poly]:
        return [fmpz_poly(list(each)) for each in self.coefficients]

    def characteristic(self) -> fmpq_poly:
        """Return the monic characteristic polynomial of a recurrence with constant coefficients."""
        return fmpq_poly([each[0] if each else 0 for each in self.coefficients]) / self.coefficients[-1][0]

    def values(self, first: int, count: int) -> list[Fraction]:
        """Return `count` terms from a(first) on."""
        found = list(self.terms[first - self.offset : first - self.offset + count])
        *lower, leading = self.polynomials()
        # The last terms are integers over one denominator, so that a step takes no gcd of two large numbers.
        last = self.terms[len(self.terms) - self.order :]
        scale = fmpz(math.lcm(*(term.denominator for term in last)))
        window = [term.numerator * (scale // term.denominator) for term in last]
        for index in range(self.offset + len(self.terms), first + count):
            n = index - self.order
            term = fmpq(-sum((c(n) * value for c, value in zip(lower, window, strict=True)), fmpz()), leading(n))
            if term.q != 1:
                window = [value * term.q for value in window]
                scale = scale * term.q
            window = [*window, term.p][1:]
            if index >= first:
                found.append(to_fraction(fmpq(term.p, scale)))
        return found

    def value(self, n: int, expect: Callable[[int], None] = lambda bits: None) -> Fraction:
        """Return a(n). While a long term is computed, `expect` is told an estimate of `order` times its bits."""
        if n - self.offset < len(self.terms):
            return self.terms[n - self.offset]
        if self.degree > 0:
            if n - self.offset > MAX_UNROLLED:
                raise PreimageError(f"with polynomial coefficients, n is limited to {MAX_UNROLLED:,}")
            return self.values(n, 1)[0]
        # The coefficients of x^j modulo the characteristic polynomial express a(start + j) in the first terms.
        modulus = self.characteristic()
        power = fmpq_poly([1])
        bits = bin(n - self.start)[2:]
        for position, bit in enumerate(bits):
            power = (power * power).left_shift(int(bit)) % modulus
            size = power.numer().height_bits() + power.denom().bit_length()
            if size > 1 << 16:
                if (final := size * self.order << len(bits) - 1 - position) > MAX_BITS:
                    raise PreimageError(f"the term at n = {brief(n)} is past the limit of 2^28 bits")
                expect(final)
        first = self.values(self.start, self.order)
        return to_fraction(sum((power[i] * to_fmpq(term) for i, term in enumerate(first)), fmpq()))


def last_root(polynomial: fmpz_poly, default: int) -> int:
    """Return the largest integer zero, or `default` if that is larger."""
    return max([default, *(int(root) for root, _ in polynomial.roots())])
