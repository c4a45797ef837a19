"""Sequences that count objects of several *sorts*, where appending a digit to n maps the counts linearly."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

import numpy as np
from flint import fmpq_mat, fmpz_mat
from numpy.typing import NDArray

from preimage.algebra.linear import pivots
from preimage.errors import ensure
from preimage.runtime import costs
from preimage.sequences.digital.regular import Regular, Subsequence, digits
from preimage.sequences.linear.bounded import Denominator

_WATCHED, _LONGEST_PERIOD, _MOST_DEGREE = 1200, 96, 3  # terms, for guessing a polynomial for each residue of n

Sort = TypeVar("Sort", bound=Hashable)
Vector = NDArray[np.object_]
Spend = Callable[[float], None]


def spanning(base: int, vector_at: Callable[[int], Iterable[int]], spend: Spend) -> list[int]:
    """Return some n whose vectors span the vectors of all n, given that one more digit maps a vector linearly.

    So a linear relation that holds at these n holds at every n.
    """
    found, newest = [0], [0]
    while newest:
        tried = found + [base * n + digit for n in newest for digit in range(base) if base * n + digit]
        columns = fmpz_mat([list(vector_at(n)) for n in tried]).transpose()
        spend(costs.SPANNED_ENTRY(columns.nrows() * len(tried)))
        newest = [tried[column] for column in pivots(fmpq_mat(columns)) if column >= len(found)]
        found += newest
    return found


def _lumped(values: Sequence[Hashable], moves: Sequence[Sequence[Mapping[int, int]]], spend: Spend) -> list[int]:
    """Return a class number for each sort, in the coarsest partition that respects the values and the moves.

    Sorts in one class have the same value, and each digit maps them to equally many objects of each class.
    """
    keys: Sequence[Hashable] = values
    classes: list[int] = []
    while True:
        numbers: dict[Hashable, int] = {}
        before, classes = classes, [numbers.setdefault(key, len(numbers)) for key in keys]
        if before == classes:
            return classes
        spend(costs.PLACE_KIND(len(moves) * len(moves[0])))
        keys = [
            (own, *(frozenset(_by_class(each, classes).items()) for each in row))
            for own, row in zip(classes, moves, strict=True)
        ]


def _by_class(counts: Mapping[int, int], classes: Sequence[int]) -> Counter[int]:
    found: Counter[int] = Counter()
    for sort, count in counts.items():
        found[classes[sort]] += count
    return found


class Counted:
    """A sequence that adds up the values of a population of objects. `first` has the number of each sort at n = 0.

    Appending a digit to n replaces each object by the objects that `after(sort, digit)` counts.

    Term n is the sum of `value` over the objects at n or, with `total`, over the objects at all of 0 to n.
    """

    def __init__(
        self,
        base: int,
        first: Mapping[Sort, int],
        after: Callable[[Sort, int], Mapping[Sort, int]],
        value: Callable[[Sort], int | Fraction],
        total: bool,
        spend: Spend,
    ) -> None:
        self.base, self._spend = base, spend
        sorts = [(sort, False) for sort in first]  # the flag says that the object belongs to an earlier n
        numbers, moves = {each: number for number, each in enumerate(sorts)}, []

        def number_of(sort: Sort, is_earlier: bool) -> int:
            if numbers.setdefault((sort, is_earlier), len(sorts)) == len(sorts):
                sorts.append((sort, is_earlier))
            return numbers[sort, is_earlier]

        for sort, is_earlier in sorts:
            children, row = [after(sort, digit) for digit in range(base)], [Counter[int]() for _ in range(base)]
            spend(costs.PLACE_KIND(base * sum(map(len, children))))
            for digit, own in itertools.product(range(base), repeat=2):
                if is_earlier or own == digit or (total and own < digit):
                    for child, count in children[own].items():
                        row[digit][number_of(child, is_earlier or own < digit)] += count
            moves.append(row)
        values = [value(sort) for sort, _ in sorts]
        classes = _lumped(values, moves, spend)
        chosen = np.unique(classes, return_index=True)[1].tolist()
        self._values: Vector = np.array([values[each] for each in chosen], object)
        self._moves = [self._listed(_by_class(moves[each][digit], classes) for each in chosen) for digit in range(base)]
        start = _by_class(dict(enumerate(first.values())), classes)
        self._vectors = {0: np.array([start[number] for number in range(len(chosen))], object)}
        ensure((self._after(self._vectors[0], 0) == self._vectors[0]).all(), "a leading 0 changes a count")

    @staticmethod
    def _listed(rows: Iterable[Mapping[int, int]]) -> tuple[NDArray[np.intp], NDArray[np.intp], Vector]:
        """Return a sparse matrix as three arrays: the source, the target and the count of each entry."""
        moves = [(source, *each) for source, row in enumerate(rows) for each in row.items()]
        sources, targets, counts = np.array(moves, int).reshape(-1, 3).T
        return sources, targets, counts.astype(object)

    def _after(self, vector: Vector, digit: int, backwards: bool = False) -> Vector:
        sources, targets, counts = self._moves[digit]
        self._spend(costs.SPANNED_ENTRY(len(sources)))
        found = np.zeros(len(vector), object)
        np.add.at(found, sources if backwards else targets, vector[targets if backwards else sources] * counts)
        return found

    def _vector(self, n: int) -> Vector:
        if n not in self._vectors:
            self._vectors[n] = self._after(self._vector(n // self.base), n % self.base)
        return self._vectors[n]

    def term(self, n: int) -> int | Fraction:
        found: int | Fraction = self._vector(n) @ self._values
        return found

    def regular(self) -> Regular | None:
        telling = spanning(self.base, self._vector, self._spend)
        vectors = np.array([self._vector(n) for n in telling])

        def sample(part: Subsequence) -> list[Fraction]:
            values = self._values
            for digit in reversed(digits(part.step + part.first, self.base)[1:]):
                values = self._after(values, digit, backwards=True)
            self._spend(costs.SPANNED_ENTRY(vectors.size + 4 * len(telling) ** 2))
            return list(map(Fraction, vectors @ values))

        return Regular.of(self.base, sample, len(telling))

    def _is_polynomial(self, degree: int, period: int, start: int) -> bool:
        """Whether, from n = `start` on, the terms are a polynomial of this degree for each residue modulo `period`.

        The vector that holds 1, n, n^2, ... in a slot for the residue of n is also mapped linearly by a digit, so
        finitely many n decide.
        """

        def powers(n: int) -> list[int]:
            found = [0] * ((start + period) * (degree + 1))
            position = min(n, start + (n - start) % period) * (degree + 1)
            found[position : position + degree + 1] = (n**power for power in range(degree + 1))
            return found

        telling = spanning(self.base, lambda n: [*self._vector(n), *powers(n)], self._spend)
        scale = math.lcm(*(Fraction(each).denominator for each in self._values))
        alone = fmpz_mat(list(map(powers, telling))).rank()
        return bool(fmpz_mat([[*powers(n), int(scale * self.term(n))] for n in telling]).rank() == alone)

    def denominator(self) -> Denominator | None:
        """Return the generating function's denominator, if the terms are proved to be eventually quasi-polynomial."""
        terms = np.array(list(map(self.term, range(_WATCHED))), object)
        for period in range(1, _LONGEST_PERIOD + 1):
            differences = terms
            for degree in range(_MOST_DEGREE + 1):
                differences = differences[period:] - differences[:-period]
                start = int(np.flatnonzero(differences).max(initial=-1)) + 1
                if start < _WATCHED // 6:
                    is_proved = self._is_polynomial(degree, period, start)
                    return Denominator.geometric([1] * (degree + 1), period, start) if is_proved else None
        return None
