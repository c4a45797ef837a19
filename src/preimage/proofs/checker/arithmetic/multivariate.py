"""Polynomials in several variables with rational coefficients. Variable 0 is p, or the first letter."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import TypeAlias

from .polynomials import Number, coefficients_of

Rational: TypeAlias = int | Fraction
Operand: TypeAlias = "int | Multi"

# A monomial is one integer, with this many bits for each power. The limit on work keeps powers far below 2^40.
_BITS = 40


class Multi:
    def __init__(self, terms: Mapping[int, Rational]) -> None:
        self.terms = {monomial: c for monomial, c in terms.items() if c}

    @classmethod
    def of(cls, value: Number | Multi) -> Multi:
        return value if isinstance(value, Multi) else cls(dict(enumerate(coefficients_of(value))))

    @classmethod
    def variable(cls, number: int, power: int = 1) -> Multi:
        return cls({power << _BITS * number: 1})

    @classmethod
    def joined(cls, number: int, coefficients: list[Multi]) -> Multi:
        """Return the polynomial in this variable that has these coefficients, which must be free of it."""
        parts = enumerate(coefficients)
        return cls({m + (power << _BITS * number): c for power, part in parts for m, c in part.terms.items()})

    def split(self, number: int) -> dict[int, Multi]:
        """Return the coefficient of each power of a variable that occurs."""
        parts: dict[int, dict[int, Rational]] = defaultdict(dict)
        for monomial, c in self.terms.items():
            power = (monomial >> _BITS * number) % (1 << _BITS)
            parts[power][monomial - (power << _BITS * number)] = c
        return {power: Multi(part) for power, part in parts.items()}

    def below(self, number: int, power: int) -> Multi:
        """Drop the terms that have this power of a variable, or a higher one."""
        return Multi({m: c for m, c in self.terms.items() if (m >> _BITS * number) % (1 << _BITS) < power})

    @classmethod
    def monomial(cls, coefficient: Rational, powers: list[int]) -> Multi:
        return cls({sum(power << _BITS * number for number, power in enumerate(powers)): coefficient})

    def by_powers(self, variables: int) -> Iterator[tuple[tuple[int, ...], Rational]]:
        for monomial, c in self.terms.items():
            yield tuple((monomial >> _BITS * number) % (1 << _BITS) for number in range(variables)), c

    @property
    def is_number(self) -> bool:
        return set(self.terms) <= {0}

    @property
    def constant(self) -> Fraction:
        return Fraction(self.terms.get(0, 0))

    @property
    def size(self) -> int:
        """Roughly the plain steps that it takes to multiply it by one term."""
        return 1 + sum(
            1 + c.bit_length() // 512 if isinstance(c, int) else 4 + (c.numerator * c.denominator).bit_length() // 128
            for c in self.terms.values()
        )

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
        product: dict[int, Rational] = defaultdict(int)
        ours = list(self.terms.items())
        for theirs, b in Multi.of(other).terms.items():
            for monomial, a in ours:
                product[monomial + theirs] += a * b
        return Multi(product)

    def __sub__(self, other: Operand) -> Multi:
        return self + other * -1

    __radd__, __rmul__ = __add__, __mul__


ZERO = Multi({})
