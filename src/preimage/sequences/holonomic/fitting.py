"""Find a recurrence with polynomial coefficients, and confirm it exactly on terms that the fit did not use."""

from __future__ import annotations

import bisect
import functools
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpz_poly, nmod_mat

from preimage.algebra.linear import modular_matrix, pivots, primitive, residues, solve_square, suitable_prime
from preimage.runtime import costs
from preimage.sequences.evidence import SPARE_TERMS, Fit
from preimage.sequences.linear.fitting import holds_from, is_confirmed
from preimage.sequences.linear.recurrence import Recurrence, last_root
from preimage.text.exact import to_fmpq

MAX_UNKNOWNS = 700
_NARROW_PRIME = 2_123_456_789  # an arbitrary bound, below which NumPy can multiply two residues
# Exceptional first terms would inflate a fit with polynomial coefficients, so it first leaves this many out.
SKIPPED_TERMS = 8


def fit_polynomial(
    terms: Sequence[Fraction], offset: int, skip: int, spend: Callable[[float], None]
) -> Fit[Recurrence] | None:
    """Return a recurrence with polynomial coefficients, of the least order and then degree that the terms show.

    The first `skip` terms are left out of the fit. Where most terms are 0 or repeat, a polynomial that vanishes at the
    n of the other terms solves the equations of a low order and confirms nothing, so the search goes on.
    """
    prime = suitable_prime(terms[skip:], _NARROW_PRIME)
    values = np.array(residues(terms[skip:], prime), np.int64)
    usable = min(len(values), MAX_UNKNOWNS + 50)

    def system(order: int, degree: int) -> nmod_mat:
        spend(costs.MATRIX_ENTRY(usable * (order + 1) * (degree + 1)))
        n = (np.arange(usable - order) + offset + skip) % prime
        columns = []
        for i in range(order + 1):
            column = values[i : i + len(n)]
            for _ in range(degree + 1):
                columns.append(column)
                column = column * n % prime
        return modular_matrix(np.column_stack(columns), prime)

    def fits(order: int, degree: int) -> bool:
        return bool(system(order, degree).rank() < (order + 1) * (degree + 1))

    def highest_degree(order: int) -> int:
        return min(len(values) - SPARE_TERMS - order + 1, MAX_UNKNOWNS) // (order + 1) - 1

    lowest = 1
    for corner in range(1, usable):
        highest = highest_degree(corner)
        if highest < 1 or (corner + 1) * (highest + 1) + corner > usable:
            break
        while highest_degree(corner + 1) < highest and lowest <= corner and fits(corner, highest):
            order = bisect.bisect(range(corner), False, lowest, key=functools.partial(fits, degree=highest))
            degree = bisect.bisect(range(highest), False, key=functools.partial(fits, order))
            found = _lift(system(order, degree), order, degree, terms, offset, skip)
            if found and is_confirmed(found):
                return found
            lowest = order + 1
    return None


def _lift(
    matrix: nmod_mat, order: int, degree: int, terms: Sequence[Fraction], offset: int, skip: int
) -> Fit[Recurrence] | None:
    """Solve the first independent equations exactly. All later terms are then a test."""
    exact = [to_fmpq(term) for term in terms]
    columns = pivots(matrix)
    rows = [skip + row for row in pivots(matrix.transpose())]
    if not rows or rows[-1] + order + 1 + SPARE_TERMS > len(terms):
        return None
    free = min(set(range(matrix.ncols())) - set(columns))

    def entry(row: int, column: int) -> fmpq:
        return exact[row + column // (degree + 1)] * (row + offset) ** (column % (degree + 1))

    solved = solve_square([[entry(r, c) for c in columns] for r in rows], [-entry(r, free) for r in rows])
    vector = {**dict(zip(columns, solved, strict=True)), free: Fraction(1)}
    numbers = primitive([vector.get(column, 0) for column in range(matrix.ncols())])
    polynomials = [fmpz_poly(numbers[i : i + degree + 1]) for i in range(0, len(numbers), degree + 1)]
    # Exceptional first terms show up as a common factor of the coefficients that vanishes at their n.
    common = functools.reduce(fmpz_poly.gcd, polynomials)
    polynomials = [polynomial // common for polynomial in polynomials]
    while polynomials[0] == 0:
        polynomials = [polynomial(fmpz_poly([-1, 1])) for polynomial in polynomials[1:]]
    if polynomials[-1] == 0:
        return None
    start = holds_from(polynomials, exact, offset)
    determined = max(start, last_root(polynomials[-1], offset - 1) + 1 - offset) + len(polynomials) - 1
    used = max(determined, rows[-1] + order + 1)
    if used + SPARE_TERMS > len(terms):
        return None
    coefficients = tuple(tuple(map(int, polynomial.coeffs())) for polynomial in polynomials)
    return Fit(Recurrence(coefficients, start + offset, tuple(terms), offset), used)
