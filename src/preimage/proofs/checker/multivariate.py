"""Polynomials in several variables with integer coefficients. Variable 0 is p, or the first letter."""

from __future__ import annotations

from collections import defaultdict
from typing import TypeAlias

from .polynomials import Number, coefficients_of

Operand: TypeAlias = "int | Multi"

# A monomial is one integer, with this many bits for each power. The limit on work keeps powers far below 2^40.
_BITS = 40


class Multi:
    def __init__(self, terms: dict[int, int]) -> None:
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
        parts: dict[int, dict[int, int]] = defaultdict(dict)
        for monomial, c in self.terms.items():
            power = (monomial >> _BITS * number) % (1 << _BITS)
            parts[power][monomial - (power << _BITS * number)] = c
        return {power: Multi(part) for power, part in parts.items()}

    def below(self, number: int, power: int) -> Multi:
        """Drop the terms that have this power of a variable, or a higher one."""
        return Multi({m: c for m, c in self.terms.items() if (m >> _BITS * number) % (1 << _BITS) < power})

    @property
    def size(self) -> int:
        """Roughly the plain steps that it takes to multiply it by one term."""
        return 1 + len(self.terms) * (1 + max(map(int.bit_length, self.terms.values()), default=0) // 512)

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: Operand) -> Multi:
        total = dict(self.terms)
        for monomial, c in Multi.of(other).terms.items():
            total[monomial] = total.get(monomial, 0) + c
        return Multi(total)

    def __mul__(self, other: Operand) -> Multi:
        product: dict[int, int] = defaultdict(int)
        ours = list(self.terms.items())
        for theirs, b in Multi.of(other).terms.items():
            for monomial, a in ours:
                product[monomial + theirs] += a * b
        return Multi(product)

    def __sub__(self, other: Operand) -> Multi:
        return self + other * -1

    __radd__, __rmul__ = __add__, __mul__


ZERO = Multi({})
