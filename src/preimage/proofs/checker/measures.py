"""A shift-invariant initial measure, as a weighted automaton. A Bernoulli measure has a single hidden state.

Each cell has a matrix of weights between the hidden states. A word's weight is the vector `start`, times its cells'
matrices in order, times the vector `end`. A weight is an integer, or a polynomial with integer coefficients.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from .arithmetic.multivariate import Multi
from .arithmetic.polynomials import Number, cost
from .reading import fields, integer, items, monomials
from .verdicts import Malformed, Work

MAX_PARAMETERS, MAX_HIDDEN = 3, 256

Scalar: TypeAlias = "Number | Multi"
Matrix: TypeAlias = dict[tuple[int, int], Scalar]  # by source and target


def cost_of(*operands: Scalar) -> int:
    """Return roughly how many plain steps it takes to multiply the operands."""
    return math.prod(1 + each.size // 2 if isinstance(each, Multi) else cost(each) for each in operands)


def as_integer(value: Scalar) -> int:
    if not isinstance(value, int):
        raise Malformed("this kind of proof is for a number p, not a symbol")
    return value


class Measure(NamedTuple):
    """One more cell multiplies the weight of all words by `sum`."""

    start: list[Scalar]
    matrices: dict[str, Matrix]
    end: list[Scalar]
    sum: int

    @classmethod
    def bernoulli(cls, weights: Mapping[str, Scalar], total: int) -> Measure:
        return cls([1], {cell: {(0, 0): weight} for cell, weight in weights.items()}, [1], total)

    @classmethod
    def of_probabilities(cls, probabilities: dict[str, Multi]) -> Measure:
        """Return a Bernoulli measure, with the probabilities scaled to the least weights with integer coefficients."""
        total = math.lcm(*(c.denominator for each in probabilities.values() for c in each.terms.values()))
        weights = {
            cell: Multi({m: int(c * total) for m, c in each.terms.items()}) for cell, each in probabilities.items()
        }
        return cls.bernoulli({cell: _plain(weight) for cell, weight in weights.items()}, total)

    def mirrored(self) -> Measure:
        """Return the measure that gives each word, read from the right, the same weight."""
        transposed = {cell: {(h, g): w for (g, h), w in matrix.items()} for cell, matrix in self.matrices.items()}
        return Measure(self.end, transposed, self.start, self.sum)

    def total_weight(self, length: int) -> Scalar:
        """Return the weight of all words of this length."""
        total: Scalar = sum(first * last for first, last in zip(self.start, self.end, strict=True))
        return (_plain(total) if isinstance(total, Multi) else total) * int(self.sum**length)

    def matrix(self, word: str, work: Work) -> Matrix:
        """Return the product of the matrices of the word's cells."""
        product: Matrix = {(g, g): 1 for g in range(len(self.start))}
        for cell in word:
            before, product = product, defaultdict(int)
            work.spend(len(before) * len(self.matrices[cell]))
            for (g, h), first in before.items():
                for (source, target), second in self.matrices[cell].items():
                    if source == h:
                        work.spend(cost_of(first, second) - 1)
                        product[g, target] += first * second
        return product


def read_parameters(given: object) -> list[str]:
    names = items(given, "letters", 0, MAX_PARAMETERS)
    parameters = [name for name in names if isinstance(name, str) and re.fullmatch(r"[^\W\d]\w{0,20}", name)]
    if len(set(parameters) - {"n"}) != len(names):
        raise Malformed("the parameters must be different short names other than n")
    return parameters


def scalar(text: object, parameters: int) -> int | Multi:
    return _plain(monomials(text, parameters))


def _plain(value: Multi) -> int | Multi:
    return int(value.constant) if value.is_number and value.constant.denominator == 1 else value


def _weight(text: object, parameters: int) -> int | Multi:
    value = monomials(text, parameters)
    if not all(isinstance(c, int) for c in value.terms.values()):
        raise Malformed("a weight must have whole coefficients")
    return _plain(value)


def read_measure(given: object, cells: str, parameters: int, work: Work) -> Measure:
    """Read a measure. A move is a source, a cell, a target and a weight. The vector `end` is all 1s."""
    given_start, moves, given_sum = fields(given, "start moves sum")
    start: list[Scalar] = [_weight(text, parameters) for text in items(given_start, "start", 1, MAX_HIDDEN)]
    matrices: dict[str, Matrix] = {cell: {} for cell in cells}
    for move in items(moves, "moves", 1, MAX_HIDDEN**2):
        source, cell, target, weight = items(move, "a move", 4, 4)
        entry = integer(source, "a source", 0, len(start) - 1), integer(target, "a target", 0, len(start) - 1)
        if not isinstance(cell, str) or cell not in matrices or entry in matrices[cell]:
            raise Malformed("a move must write one of the rule's cells, and be listed once")
        matrices[cell][entry] = _weight(weight, parameters)
    if not isinstance(total := scalar(given_sum, 0), int) or total < 1:
        raise Malformed("the weights must sum to a positive integer")
    measure = Measure(start, matrices, [1] * len(start), total)
    weights_are_probabilities(measure)
    is_stationary(measure, work)
    is_stationary(measure.mirrored(), work)
    return measure


def weights_are_probabilities(measure: Measure) -> None:
    """No weight is a negative number, and `start` does not sum to 0.

    Polynomial weights need no sign, since a claim with parameters is an identity in the parameters.
    """
    weights = [*measure.start, *(weight for matrix in measure.matrices.values() for weight in matrix.values())]
    if any(isinstance(weight, int) and weight < 0 for weight in weights) or not measure.total_weight(0):
        raise Malformed("a weight is negative, or those of the start sum to 0")


def is_stationary(measure: Measure, work: Work) -> None:
    """The vector `start`, times the sum of all the matrices, is `sum` times `start`.

    For the mirrored measure, this says that each row of the summed matrices adds up to `sum`. So a free cell at either
    end of a word leaves the word's probability as it is.
    """
    after: list[Scalar] = [0] * len(measure.start)
    for matrix in measure.matrices.values():
        for (source, target), weight in matrix.items():
            work.spend(cost_of(measure.start[source], weight))
            after[target] += measure.start[source] * weight
    if any(new - old * measure.sum for new, old in zip(after, measure.start, strict=True)):
        raise Malformed("the initial measure is not stationary, or a row of its weights has another sum")
