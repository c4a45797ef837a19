"""Regular sequences: those whose subsequences a(b^e n + r) are combinations of a few of them, for one base b."""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from typing import NamedTuple, TypeAlias

import sympy as sp

from preimage.algebra.linear import solve
from preimage.aliases import Exact
from preimage.sequences.solution import Definition, Solution, digit_count, n
from preimage.text.exact import plain, to_fmpq

_STATED_TERMS = 3

Row: TypeAlias = tuple[Fraction, ...]
Vector: TypeAlias = list[int | Fraction]


class Subsequence(NamedTuple):
    """The terms a(`step` n + `first`)."""

    step: int
    first: int

    def part(self, base: int, digit: int) -> Subsequence:
        """Return the subsequence of the terms at the n that end in this digit."""
        return Subsequence(self.step * base, self.first + self.step * digit)


class DigitalLaw(ABC):
    """A law in the digits of n, which has no recurrence of a fixed order."""

    order = None
    degree = 1
    start = 0

    def expressions(self) -> list[sp.Expr]:
        return []

    @abstractmethod
    def value(self, index: int) -> Exact: ...

    @property
    def terms(self) -> tuple[Exact, ...]:
        return tuple(map(self.value, range(_STATED_TERMS)))


@dataclass(frozen=True)
class Regular(DigitalLaw):
    """The terms of `basis[i]` at the n that end in a digit are the combination `rows[digit][i]` of the basis.

    The basis starts with the sequence itself, and `initial` holds its terms at n = 0.
    """

    base: int
    basis: tuple[Subsequence, ...]
    rows: tuple[tuple[Row, ...], ...]
    initial: Row
    offset: int = 0  # the first n that the user has a term for
    symbols = ()

    @classmethod
    def of(cls, base: int, sample: Callable[[Subsequence], Sequence[Fraction]], most: int) -> Regular | None:
        """Find the relations that hold on each subsequence's sample, which starts at n = 0.

        Return None if the basis needs more than `most` subsequences, or a sample is empty.
        """
        basis = [Subsequence(1, 0)]
        samples = [list(map(to_fmpq, sample(basis[0])))]
        rows: list[list[Row]] = [[] for _ in range(base)]
        for parent in basis:
            for digit in range(base):
                part = parent.part(base, digit)
                if not (values := list(map(to_fmpq, sample(part)))):
                    return None
                known = list(zip(*samples, strict=False))[: len(values)]
                found = solve(known, values[: len(known)])
                if found is None:
                    found = [*[Fraction(0)] * len(basis), Fraction(1)]
                    basis.append(part)
                    samples.append(values)
                if len(basis) > most:
                    return None
                rows[digit].append(tuple(found))
        padded = tuple(tuple(row + (Fraction(0),) * (len(basis) - len(row)) for row in each) for each in rows)
        return cls(base, tuple(basis), padded, tuple(Fraction(sample(each)[0]) for each in basis))

    def renamed(self, symbols: tuple[sp.Symbol, ...]) -> Regular:
        return self

    @cached_property
    def _entries(self) -> list[list[list[tuple[int, int | Fraction]]]]:
        """The rows without their zeros. Most entries are integers, which are much quicker than fractions."""
        return [[[(j, plain(c)) for j, c in enumerate(row) if c] for row in each] for each in self.rows]

    def _after(self, vector: Vector, digit: int) -> Vector:
        return [sum(c * vector[j] for j, c in row) for row in self._entries[digit]]

    def value(self, index: int) -> Fraction:
        return Fraction(reduce(self._after, digits(index, self.base), list(map(plain, self.initial)))[0])

    def gives(self, terms: Sequence[Exact]) -> bool:
        """Return whether the law's sequence starts with these terms."""
        vectors = [list(map(plain, self.initial))]
        for index, term in enumerate(terms):
            if index:
                vectors.append(self._after(vectors[index // self.base], index % self.base))
            if vectors[index][0] != term:
                return False
        return True

    @cached_property
    def product(self) -> sp.Expr | None:
        """The closed form, where each digit only multiplies the term."""
        if len(self.basis) > 1:
            return None
        factors = (
            sp.Rational(rows[0][0]) ** digit_count(n, digit, self.base) for digit, rows in enumerate(self.rows) if digit
        )
        return sp.Mul(sp.Rational(self.initial[0]), *factors) if self.initial[0] else sp.S.Zero

    def relations(self, name: str) -> Iterator[Definition]:
        """Yield the relations, and then the first terms, which the relations do not determine."""
        a = sp.Function(name)
        terms = [a(step * n + first) for step, first in self.basis]
        for (position, parent), digit in itertools.product(enumerate(self.basis), range(self.base)):
            if (part := parent.part(self.base, digit)) not in self.basis:
                combination = sp.Add(
                    *(sp.Rational(c) * term for c, term in zip(self.rows[digit][position], terms, strict=True))
                )
                yield Definition(a(part.step * n + part.first), combination)
        for first, value in {each.first: value for each, value in zip(self.basis, self.initial, strict=True)}.items():
            yield Definition(a(first), sp.Rational(value))

    def function(self, name: str) -> sp.Expr:
        """Return the law as a function of n with this name, which gives its term once n is a number."""

        def evaluate(_: type, index: sp.Expr) -> sp.Expr | None:
            return sp.Rational(self.value(int(index))) if index.is_Integer and index >= 0 else None

        return type(name, (sp.Function,), {"eval": classmethod(evaluate), "is_integer": True})(n)


def digits(number: int, base: int) -> list[int]:
    """Return the digits, from the highest on. 0 has none."""
    found = []
    while number:
        number, digit = divmod(number, base)
        found.append(digit)
    return found[::-1]


def solve_regular(law: Regular) -> Solution:
    return Solution(law.product, law.offset)
