"""The recurrence that follows from an equation, by exact algebra.

The derivatives of y lie in a field of finite degree over the rational functions, so a few of them and 1 are
dependent. With x d/dx as the derivative, that relation is a recurrence for the coefficients.
"""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator

from flint import fmpz_mpoly

from preimage.algebra.curves import ONE, Element, P, X, Y, coefficients_in, reduced
from preimage.errors import Fault


def _primitive(vector: list[fmpz_mpoly]) -> list[fmpz_mpoly]:
    common = functools.reduce(fmpz_mpoly.gcd, sorted(vector, key=len))
    return [entry / common for entry in vector]


def _first_dependence(elements: Iterable[Element], degree: int) -> list[fmpz_mpoly]:
    """Return polynomials in x and p, of which the last is not 0, that combine the first elements to 0."""
    basis: list[list[fmpz_mpoly]] = []
    for numerator, denominator in elements:
        # A row holds a combination of the elements, by powers of y, and then the weight of each element in it.
        row = (coefficients_in(numerator, "y") + [0 * ONE] * 2 * degree)[: 2 * degree + 1]
        row += [0 * ONE] * (2 * degree + 1 - len(row))
        row[degree + len(basis)] = denominator
        for earlier in basis:
            pivot = next(position for position, entry in enumerate(earlier) if entry)
            if row[pivot]:
                a, b = _primitive([earlier[pivot], row[pivot]])
                row = _primitive([a * ours - b * theirs for ours, theirs in zip(row, earlier, strict=True)])
        if not any(row[:degree]):
            return row[degree : degree + len(basis) + 1]
        basis.append(row)
    raise Fault("more elements than the degree of their field are independent")


def _derivatives(curve: fmpz_mpoly) -> Iterator[Element]:
    """Yield 1, and then y with x d/dx applied ever more often."""
    degree = curve.degrees()[1]
    parts = [*(curve.derivative("y") * Y**i for i in range(degree)), curve.derivative("x")]
    *weights, below = _first_dependence((reduced(part, ONE, curve) for part in parts), degree)
    slope = sum(weight * Y**i for i, weight in enumerate(weights))  # dy/dx = slope / below
    yield Element(ONE, ONE)
    numerator, denominator = reduced(Y, ONE, curve)
    while True:
        yield Element(numerator, denominator)
        change = (numerator.derivative("x") * below + numerator.derivative("y") * slope) * denominator
        numerator, denominator = reduced(
            X * (change - numerator * below * denominator.derivative("x")), below * denominator**2, curve
        )


def recurrence_of(curve: fmpz_mpoly) -> tuple[list[fmpz_mpoly], int]:
    """Return the recurrence's coefficients of a(n), a(n + 1), ..., with x standing for n, and an n from which it holds.

    The curve must be irreducible.
    """
    constant, *operator = _first_dependence(_derivatives(curve), curve.degrees()[1])
    by_power = coefficients_in(sum(each * Y**j for j, each in enumerate(operator)), "x")
    highest = len(by_power) - 1
    coefficients = [each.compose(X, X + i, P) for i, each in enumerate(reversed(by_power))]
    while not coefficients[-1]:
        coefficients.pop()
    sign = 1 if coefficients[-1].leading_coefficient() > 0 else -1
    return [sign * each for each in coefficients], max(int(constant.degrees()[0]) + 1 - highest, 0)
