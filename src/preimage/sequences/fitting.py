"""Find a recurrence from some terms, and confirm it exactly on terms that the fit did not use."""

from __future__ import annotations

import bisect
import functools
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpz_mod_poly_ctx, fmpz_poly, nmod_mat

from preimage.sequences.linear import pivots, primitive, residues, solve_square
from preimage.sequences.recurrence import Recurrence, last_root
from preimage.text.exact import to_fmpq

SPARE_TERMS = 10
MAX_UNKNOWNS = 700
# Arbitrary bounds, so that the primes below them divide nobody's terms by design.
_WIDE_PRIME, _NARROW_PRIME = 4_123_456_789_123_456_789, 2_123_456_789


class Fit(NamedTuple):
    recurrence: Any
    used: int  # the number of first terms that determine it


def _holds_from(polynomials: Sequence[Any], terms: Sequence[fmpq], offset: int) -> int:
    """Return the first index from which the relation holds on all of the terms."""
    index = len(terms) - len(polynomials)
    while index >= 0 and sum(c(index + offset) * terms[index + i] for i, c in enumerate(polynomials)) == 0:
        index -= 1
    return index + 1


def fit_constant(terms: Sequence[Fraction], offset: int = 0, spare: int = SPARE_TERMS) -> Fit | None:
    """Return the minimal recurrence with constant coefficients, if `spare` further terms confirm it."""
    if len(terms) < spare:
        return None
    reduced, prime = residues(terms, _WIDE_PRIME)
    exact = [to_fmpq(term) for term in terms]
    # Berlekamp-Massey pays two terms for each exceptional one, so later starts are tried too.
    room = len(terms) - spare
    for skip in sorted({room * eighth // 8 for eighth in range(9)} | set(range(max(room - 12, 0), room))):
        minimal = [int(c) for c in fmpz_mod_poly_ctx(prime).minpoly(reduced[skip:]).coeffs()]
        zeros = next(power for power, c in enumerate(minimal) if c)
        first, order = skip + zeros, len(minimal) - 1 - zeros
        if first + 2 * order > room:
            continue
        rows = [exact[first + i : first + i + order] for i in range(order)]
        try:
            lower = solve_square(rows, [-term for term in exact[first + order : first + 2 * order]])
        except ZeroDivisionError:  # the prime hid a dependence
            continue
        coefficients = primitive([*lower, Fraction(1)])
        start = _holds_from([fmpz_poly([c]) for c in coefficients], exact, offset)
        if start + 2 * order <= room and coefficients[0]:
            found = Recurrence(tuple((c,) for c in coefficients), start + offset, tuple(terms), offset)
            return Fit(found, start + 2 * order)
    return None


def fit_polynomial(terms: Sequence[Fraction], offset: int, skip: int, tick: Callable[[], None]) -> Fit | None:
    """Return a recurrence with polynomial coefficients, of the least order and then degree that the terms show.

    The first `skip` terms are left out of the fit, since exceptional ones would inflate it.
    """
    reduced, prime = residues(terms[skip:], _NARROW_PRIME)
    values = np.array(reduced, np.int64)
    usable = min(len(values), MAX_UNKNOWNS + 50)

    def system(order: int, degree: int) -> Any:
        tick()
        n = (np.arange(usable - order) + offset + skip) % prime
        columns = []
        for i in range(order + 1):
            column = values[i : i + len(n)]
            for _ in range(degree + 1):
                columns.append(column)
                column = column * n % prime
        return nmod_mat(np.column_stack(columns).tolist(), prime)

    def fits(order: int, degree: int) -> bool:
        return bool(system(order, degree).rank() < (order + 1) * (degree + 1))

    def top_degree(order: int) -> int:
        return min(len(values) - SPARE_TERMS - order + 1, MAX_UNKNOWNS) // (order + 1) - 1

    for corner in range(1, usable):
        degree = top_degree(corner)
        if degree < 1 or (corner + 1) * (degree + 1) + corner > usable:
            break
        if top_degree(corner + 1) < degree and fits(corner, degree):
            order = bisect.bisect(range(corner), False, key=functools.partial(fits, degree=degree))
            degree = bisect.bisect(range(degree), False, key=functools.partial(fits, order))
            return _lift(system(order, degree), order, degree, terms, offset, skip) if order else None
    return None


def _lift(matrix: Any, order: int, degree: int, terms: Sequence[Fraction], offset: int, skip: int) -> Fit | None:
    """Solve the first independent equations exactly. All later terms are then a test."""
    exact = [to_fmpq(term) for term in terms]
    columns, rows = pivots(matrix), [skip + row for row in pivots(matrix.transpose())]
    free = min(set(range(matrix.ncols())) - set(columns))

    def entry(row: int, column: int) -> fmpq:
        return exact[row + column // (degree + 1)] * (row + offset) ** (column % (degree + 1))

    solved = solve_square([[entry(r, c) for c in columns] for r in rows], [-entry(r, free) for r in rows])
    vector = {**dict(zip(columns, solved, strict=True)), free: Fraction(1)}
    numbers = primitive([vector.get(column, 0) for column in range(matrix.ncols())])
    polynomials = [fmpz_poly(numbers[i : i + degree + 1]) for i in range(0, len(numbers), degree + 1)]
    # Exceptional first terms show up as a common factor that vanishes there.
    common = functools.reduce(fmpz_poly.gcd, polynomials)
    polynomials = [polynomial // common for polynomial in polynomials]
    while polynomials[0] == 0:
        polynomials = [polynomial(fmpz_poly([-1, 1])) for polynomial in polynomials[1:]]
    if polynomials[-1] == 0 or not rows:
        return None
    start = _holds_from(polynomials, exact, offset)
    determined = max(start, last_root(polynomials[-1], offset - 1) + 1 - offset) + len(polynomials) - 1
    used = max(determined, rows[-1] + order + 1)
    if used + SPARE_TERMS > len(terms):
        return None
    coefficients = tuple(tuple(map(int, polynomial.coeffs())) for polynomial in polynomials)
    return Fit(Recurrence(coefficients, start + offset, tuple(terms), offset), used)


def fit(terms: Sequence[Fraction], offset: int, tick: Callable[[], None]) -> Fit | None:
    found = fit_constant(terms, offset)
    for skip in (8, 0) if len(terms) < 100 else (8,):
        found = found or fit_polynomial(terms, offset, skip, tick)
    return found
