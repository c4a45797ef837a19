"""Exact linear dependencies among sparse vectors of integers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

Sparse: TypeAlias = dict[int, int]  # the entries that are not 0, by position


def _subtract(vector: Sparse, times: int, other: Sparse) -> None:
    for position, value in other.items():
        if entry := vector.get(position, 0) - times * value:
            vector[position] = entry
        else:
            del vector[position]


def _primitive(vector: Sparse) -> Sparse:
    divisor = math.gcd(*vector.values())
    return vector if divisor == 1 else {position: value // divisor for position, value in vector.items()}


def dependencies(vectors: Iterable[Sparse], report: Callable[[int, int], None]) -> Iterator[Sparse]:
    """Yield a vanishing combination for each vector that depends on earlier vectors, as a coefficient for each index.

    The combinations are a basis of all vanishing combinations. The highest position is eliminated first, so a matrix
    that is nearly triangular stays sparse. `report` is told how many entries were just handled, and how many are held.

    >>> list(dependencies([{0: 2}, {1: 1}, {0: 1, 1: 1}], lambda handled, held: None))
    [{2: 2, 1: -2, 0: -1}]
    """
    pivots: dict[int, Sparse] = {}
    held = 0
    for number, given in enumerate(vectors):
        vector = {~number: 1, **given}  # the negative positions record the combination
        while (highest := max(vector)) in pivots:
            pivot = pivots[highest]
            if (scale := abs(pivot[highest]) // math.gcd(pivot[highest], vector[highest])) > 1:
                vector = {position: value * scale for position, value in vector.items()}
            _subtract(vector, vector[highest] // pivot[highest], pivot)
            if scale > 1:
                vector = _primitive(vector)
            report(len(vector) + len(pivot), held)
        held += len(vector)
        report(len(given), held)
        if highest >= 0:
            pivots[highest] = vector
        else:
            yield {~position: value for position, value in _primitive(vector).items()}
