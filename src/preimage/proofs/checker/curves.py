"""Polynomials in p, x and y, and their roots y(x): power series whose coefficients are polynomials in p."""

from __future__ import annotations

from .arithmetic.multivariate import ZERO, Multi, are_packed, packed_work
from .reading import multivariate, polynomials
from .verdicts import Work, need

X, Y = 1, 2
MAX_TERMS = 300


def product(first: Multi, second: Multi, work: Work) -> Multi:
    work.spend(packed_work(first, second) if are_packed(first, second) else first.size * second.size // 3)
    return first * second


class Root:
    """The power series that starts with `terms`, and at which `curve` vanishes."""

    def __init__(self, curve: object, terms: object, work: Work) -> None:
        self.curve = multivariate(curve)
        self.terms = polynomials(terms, "terms", 1, MAX_TERMS)
        self._work = work
        self._series = Multi.joined(X, list(map(Multi.of, self.terms)))
        self.sure = terms_single_out_a_root(self)

    def first_terms_of(self, polynomial: Multi, length: int) -> Multi:
        """Put the stated terms in for y, and keep the powers of x below `length`."""
        parts = polynomial.below(X, length).split(Y)
        value = ZERO
        series = self._series.below(X, length)
        for power in range(max(parts, default=0), -1, -1):
            value = product(value, series, self._work).below(X, length) + parts.get(power, ZERO)
        return value


def divides(curve: Multi, polynomial: Multi, work: Work) -> bool:
    """Whether the curve divides the polynomial, up to factors free of y.

    If so, the polynomial vanishes at each root of the curve.
    """
    degree, leading = max(curve.split(Y).items())
    while polynomial:
        power, first = max(polynomial.split(Y).items())
        if power < degree:
            return False
        multiple = product(first * Multi.variable(Y, power - degree), curve, work)
        polynomial = product(polynomial, leading, work) - multiple
    return True


def terms_single_out_a_root(root: Root) -> int:
    """Hensel's lemma. Return how many of the terms are surely the root's own.

    With the N terms put in for y, the curve vanishes to the order N, and its derivative in y to an order e with 2e < N.
    Then exactly one root agrees with the terms up to the order N - e.
    """
    count = len(root.terms)
    parts = root.curve.split(Y)
    need(not root.first_terms_of(root.curve, count), "the first terms do not solve their equation")
    derivative = sum((part * power * Multi.variable(Y, power - 1) for power, part in parts.items() if power), ZERO)
    order = min(root.first_terms_of(derivative, count).split(X), default=count)
    need(2 * order < count, "the first terms are too few to single out a root")
    return count - order
