"""Polynomials in several variables with rational coefficients. Variable 0 is p, or the first parameter."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import TypeAlias

from .polynomials import Number, coefficients_of

Rational: TypeAlias = int | Fraction
Operand: TypeAlias = "Number | Multi"

# A monomial is one integer, whose digits in this base are its powers. The limit on work keeps powers far below it.
_BASE = (1 << 40) + 613  # a power of 2 would make the hashes of monomials collide
_FEW_TERMS = 20  # up to this many, multiplying term by term is quicker


class Multi:
    def __init__(self, terms: Mapping[int, Rational]) -> None:
        self.terms = {monomial: c for monomial, c in terms.items() if c}

    @classmethod
    def of(cls, value: Number | Multi) -> Multi:
        return value if isinstance(value, Multi) else cls(dict(enumerate(coefficients_of(value))))

    @classmethod
    def variable(cls, number: int, power: int = 1) -> Multi:
        return cls({power * _BASE**number: 1})

    @classmethod
    def joined(cls, number: int, coefficients: list[Multi]) -> Multi:
        """Return the polynomial in variable `number` with these coefficients, in which that variable must not occur."""
        parts = enumerate(coefficients)
        return cls({m + power * _BASE**number: c for power, part in parts for m, c in part.terms.items()})

    def split(self, number: int) -> dict[int, Multi]:
        """Return the coefficient of each power of a variable that occurs."""
        parts: dict[int, dict[int, Rational]] = defaultdict(dict)
        for monomial, c in self.terms.items():
            power = monomial // _BASE**number % _BASE
            parts[power][monomial - power * _BASE**number] = c
        return {power: Multi(part) for power, part in parts.items()}

    def below(self, number: int, power: int) -> Multi:
        """Drop the terms that have this power of a variable, or a higher one."""
        return Multi({m: c for m, c in self.terms.items() if m // _BASE**number % _BASE < power})

    @classmethod
    def monomial(cls, coefficient: Rational, powers: list[int]) -> Multi:
        return cls({sum(power * _BASE**number for number, power in enumerate(powers)): coefficient})

    def by_powers(self, variables: int) -> Iterator[tuple[tuple[int, ...], Rational]]:
        for monomial, c in self.terms.items():
            yield tuple(monomial // _BASE**number % _BASE for number in range(variables)), c

    @property
    def is_number(self) -> bool:
        return set(self.terms) <= {0}

    @property
    def constant(self) -> Fraction:
        return Fraction(self.terms.get(0, 0))

    @property
    def size(self) -> int:
        """Roughly how many plain steps it takes to multiply the polynomial by one term."""
        return 1 + sum(
            1 + c.bit_length() // 512 if isinstance(c, int) else 4 + (c.numerator * c.denominator).bit_length() // 128
            for c in self.terms.values()
        )

    @property
    def packed_size(self) -> int:
        """Like `size`, for `_packed_product`, where the terms that differ only in variable 0 are one long number."""
        longest = max(c.numerator.bit_length() for c in self.terms.values())
        highest = max(monomial % _BASE for monomial in self.terms)
        return len({monomial // _BASE for monomial in self.terms}) * (1 + (highest + 1) * (longest + 40) // 1000)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Multi) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: Operand) -> Multi:
        total = dict(self.terms)
        for monomial, c in Multi.of(other).terms.items():
            total[monomial] = total.get(monomial, 0) + c
        return Multi(total)

    def __mul__(self, other: Operand) -> Multi:
        if isinstance(other, Multi) and are_packed(self, other):
            return _packed_product(self, other)
        product: dict[int, Rational] = defaultdict(int)
        ours = list(self.terms.items())
        for theirs, b in Multi.of(other).terms.items():
            for monomial, a in ours:
                product[monomial + theirs] += a * b
        return Multi(product)

    def __sub__(self, other: Operand) -> Multi:
        return self + other * -1

    def __rsub__(self, other: Operand) -> Multi:
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


def are_packed(first: Multi, second: Multi) -> bool:
    """Whether to multiply by `_packed_product`, which is quicker for large polynomials with integer coefficients."""
    is_large = min(len(first.terms), len(second.terms)) > _FEW_TERMS
    if not is_large or not all(isinstance(c, int) for each in (first, second) for c in each.terms.values()):
        return False
    return packed_work(first, second) < first.size * second.size // 3


def packed_work(first: Multi, second: Multi) -> int:
    return first.packed_size * second.packed_size + 4 * (len(first.terms) + len(second.terms))


def _packed_product(first: Multi, second: Multi) -> Multi:
    """Put 2^width in for variable 0, multiply, and read the coefficients back as digits of either sign.

    A coefficient of the product is below half of 2^width, so the digits are the coefficients.
    """
    first_total, second_total = (sum(abs(int(c)) for c in each.terms.values()) for each in (first, second))
    width = (first_total * second_total).bit_length() + 1

    def packed(polynomial: Multi) -> dict[int, int]:
        values: dict[int, int] = defaultdict(int)
        for monomial, c in polynomial.terms.items():
            others, power = divmod(monomial, _BASE)
            values[others] += int(c) << width * power
        return values

    product: dict[int, int] = defaultdict(int)
    for (ours, a), (theirs, b) in itertools.product(packed(first).items(), packed(second).items()):
        product[ours + theirs] += a * b
    terms, half = {}, 1 << width - 1
    for others, value in product.items():
        for power in range(value.bit_length() // width + 1):
            digit = (value + half & 2 * half - 1) - half
            terms[others * _BASE + power] = digit
            value = value - digit >> width
    return Multi(terms)


ZERO = Multi({})
