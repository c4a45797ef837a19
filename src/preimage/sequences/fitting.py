"""Find a recurrence from some terms, and confirm it exactly on terms that the fit did not use."""

from __future__ import annotations

import bisect
import functools
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from flint import fmpq, fmpz_mod_poly_ctx, fmpz_poly, nmod_mat

from preimage.algebra.linear import pivots, primitive, residues, solve_square
from preimage.sequences.evidence import SPARE_TERMS, is_convincing
from preimage.sequences.recurrence import Recurrence, last_root
from preimage.text.exact import to_fmpq

MAX_UNKNOWNS = 700
# Arbitrary bounds, so that the primes below them divide nobody's terms by design.
_WIDE_PRIME, _NARROW_PRIME = 4_123_456_789_123_456_789, 2_123_456_789


# Exceptional first terms would inflate a fit with polynomial coefficients, so it first leaves this many out.
SKIPPED_TERMS = 8

Kind = TypeVar("Kind", covariant=True)


class Fit(NamedTuple, Generic[Kind]):
    law: Kind
    used: int  # the number of first terms that determine it


def _holds_at(polynomials: Sequence[fmpz_poly], terms: Sequence[fmpq], offset: int, index: int) -> bool:
    return bool(sum(c(index + offset) * terms[index + i] for i, c in enumerate(polynomials)) == 0)


def _holds_from(polynomials: Sequence[fmpz_poly], terms: Sequence[fmpq], offset: int) -> int:
    """Return the first index from which the relation holds on all of the terms."""
    index = len(terms) - len(polynomials)
    while index >= 0 and _holds_at(polynomials, terms, offset, index):
        index -= 1
    return index + 1


def is_confirmed(found: Fit[Recurrence]) -> bool:
    law = found.law
    polynomials = law.polynomials()
    transient = last_root(polynomials[-1], law.start - 1) + 1 - law.offset  # a zero there leaves a term free
    first = [to_fmpq(term) for term in law.terms[: transient + law.order]]
    held = [_holds_at(polynomials, first, law.offset, index) for index in range(transient)]
    return is_convincing(law.terms, found.used, law.order, law.degree, held)


def fit_constant(terms: Sequence[Fraction], offset: int = 0, spare: int = SPARE_TERMS) -> Fit[Recurrence] | None:
    """Return the minimal recurrence with constant coefficients, if `spare` further terms confirm it."""
    if len(terms) < spare:
        return None
    reduced, prime = residues(terms, _WIDE_PRIME)
    exact = [to_fmpq(term) for term in terms]
    # Berlekamp-Massey pays two terms for each exceptional one, so later starts are tried too.
    room = len(terms) - spare
    late = [*range(room, max(room - 12, 0), -1), *range(room, max(room - 400, 0), -SPARE_TERMS)]
    for skip in sorted({room * eighth // 8 for eighth in range(9)} | set(late)):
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


def fit_polynomial(
    terms: Sequence[Fraction], offset: int, skip: int, spend: Callable[[int], None]
) -> Fit[Recurrence] | None:
    """Return a recurrence with polynomial coefficients, of the least order and then degree that the terms show.

    The first `skip` terms are left out of the fit. Where most terms are 0 or repeat, a polynomial that
    vanishes at the others solves the equations of a low order and confirms nothing, so the search goes on.
    """
    reduced, prime = residues(terms[skip:], _NARROW_PRIME)
    values = np.array(reduced, np.int64)
    usable = min(len(values), MAX_UNKNOWNS + 50)

    def system(order: int, degree: int) -> nmod_mat:
        spend(2 * usable * (order + 1) * (degree + 1))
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

    lowest = 1
    for corner in range(1, usable):
        top = top_degree(corner)
        if top < 1 or (corner + 1) * (top + 1) + corner > usable:
            break
        while top_degree(corner + 1) < top and lowest <= corner and fits(corner, top):
            order = bisect.bisect(range(corner), False, lowest, key=functools.partial(fits, degree=top))
            degree = bisect.bisect(range(top), False, key=functools.partial(fits, order))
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
    columns, rows = pivots(matrix), [skip + row for row in pivots(matrix.transpose())]
    if not rows or rows[-1] + order + 1 + SPARE_TERMS > len(terms):
        return None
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
    if polynomials[-1] == 0:
        return None
    start = _holds_from(polynomials, exact, offset)
    determined = max(start, last_root(polynomials[-1], offset - 1) + 1 - offset) + len(polynomials) - 1
    used = max(determined, rows[-1] + order + 1)
    if used + SPARE_TERMS > len(terms):
        return None
    coefficients = tuple(tuple(map(int, polynomial.coeffs())) for polynomial in polynomials)
    return Fit(Recurrence(coefficients, start + offset, tuple(terms), offset), used)
