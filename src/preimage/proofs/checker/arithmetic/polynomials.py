"""Polynomials with integer coefficients, and exact answers about their signs and zeros."""

from __future__ import annotations

import itertools
import math
from typing import TypeAlias

from ..verdicts import Work

Number: TypeAlias = "int | Poly"


class Poly:
    """A polynomial in one variable, lowest power first. A constant is a plain int, so a Poly is never 0."""

    def __init__(self, coefficients: list[int]) -> None:
        self.coefficients = coefficients

    def __add__(self, other: Number) -> Number:
        pairs = itertools.zip_longest(self.coefficients, coefficients_of(other), fillvalue=0)
        return from_coefficients([a + b for a, b in pairs])

    def __mul__(self, other: Number) -> Number:
        short, long = sorted([self.coefficients, coefficients_of(other)], key=len)
        product = [0] * (len(short) + len(long) - 1)
        for i, a in enumerate(short):
            product[i : i + len(long)] = [c + a * b for c, b in zip(product[i:], long, strict=False)]
        return from_coefficients(product)

    def __sub__(self, other: Number) -> Number:
        return self + other * -1

    def __rsub__(self, other: Number) -> Number:
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


def from_coefficients(coefficients: list[int]) -> Number:
    while len(coefficients) > 1 and not coefficients[-1]:
        coefficients.pop()
    return Poly(coefficients) if len(coefficients) > 1 else coefficients[0]


def coefficients_of(value: Number) -> list[int]:
    return value.coefficients if isinstance(value, Poly) else [value]


def degree(value: Number) -> int:
    return len(coefficients_of(value)) - 1


def power(base: Number, exponent: int) -> Number:
    result: Number = 1
    for _ in range(exponent):
        result = result * base
    return result


def cost(*operands: Number) -> int:
    """Return roughly how many plain steps it takes to multiply the operands or, given one operand, to add to it."""
    steps = 1
    for each in map(coefficients_of, operands):
        steps *= 1 + len(each) * (1 + max(map(int.bit_length, each)) // 2048) // 8
    return steps


def has_integer_zero_from(coefficients: list[int], first: int, work: Work) -> bool:
    """Return whether the polynomial vanishes at some integer n >= `first`.

    No zero is larger than 1 + the largest coefficient (Cauchy). An interval has none if the value at its
    start outweighs the rest of the Taylor series there, and any other interval is halved.
    """
    intervals = [(first, max(first, 1 + max(map(abs, coefficients))))]
    while intervals:
        low, high = intervals.pop()
        work.spend(len(coefficients) ** 2 * (1 + high.bit_length() // 256))
        taylor = [
            sum(math.comb(e, i) * c * low ** (e - i) for e, c in enumerate(coefficients) if e >= i)
            for i in range(len(coefficients))
        ]
        if taylor[0] == 0:
            return True
        if abs(taylor[0]) <= sum(abs(c) * (high - low) ** i for i, c in enumerate(taylor) if i):
            middle = (low + high) // 2
            intervals += [(low, middle), (middle + 1, high)]
    return False


def is_never_negative(value: Number, work: Work) -> bool:
    """Return whether the polynomial is at least 0 for every p from 0 to 1.

    With p = u / (1 + u), and the denominator cleared, that is a question about all u > 0.
    """
    highest = degree(value)
    work.spend((highest + 1) ** 2 * cost(value))
    in_u = [
        sum(c * math.comb(highest - i, j - i) for i, c in enumerate(coefficients_of(value)[: j + 1]))
        for j in range(highest + 1)
    ]
    if min(in_u) >= 0:
        return True
    while in_u[0] == 0:  # a factor u changes no sign
        del in_u[0]
    return in_u[0] > 0 and _positive_zeros_of_odd_order(from_coefficients(in_u), work) == 0


def _positive_zeros_of_odd_order(value: Number, work: Work) -> int:
    """Count the positive zeros of odd order of a polynomial f. Sturm's chain counts all the distinct positive zeros.

    The chain ends in gcd(f, f'), whose zeros of odd order are the zeros of f of even order.
    """
    if not isinstance(value, Poly):
        return 0
    chain = [value, from_coefficients([i * c for i, c in enumerate(value.coefficients)][1:])]
    while rest := _remainder(chain[-2], chain[-1], work):
        chain.append(rest * -1)
    at_zero = _sign_changes([coefficients_of(each)[0] for each in chain])
    at_infinity = _sign_changes([coefficients_of(each)[-1] for each in chain])
    return at_zero - at_infinity - _positive_zeros_of_odd_order(chain[-1], work)


def _remainder(dividend: Number, divisor: Number, work: Work) -> Number:
    """Return a positive multiple of the remainder."""
    leading = coefficients_of(divisor)[-1]
    while dividend and degree(dividend) >= degree(divisor):
        work.spend(cost(dividend, divisor))
        term = [0] * (degree(dividend) - degree(divisor)) + [coefficients_of(dividend)[-1] * leading]
        dividend = dividend * leading**2 - divisor * from_coefficients(term)
        common = math.gcd(*coefficients_of(dividend)) or 1
        dividend = from_coefficients([c // common for c in coefficients_of(dividend)])
    return dividend


def _sign_changes(values: list[int]) -> int:
    signs = [value > 0 for value in values if value]
    return sum(a != b for a, b in itertools.pairwise(signs))
