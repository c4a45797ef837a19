"""Find a recurrence with constant coefficients, and confirm it exactly on terms that the fit did not use."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq, fmpz_mod_poly_ctx, fmpz_poly

from preimage.algebra.linear import primitive, residues, solve_square, suitable_prime
from preimage.sequences.evidence import SPARE_TERMS, Fit, is_convincing
from preimage.sequences.linear.recurrence import Recurrence, last_root
from preimage.text.exact import to_fmpq

_WIDE_PRIME = 4_123_456_789_123_456_789  # an arbitrary bound, so that the prime below it hardly ever divides an input


def _holds_at(polynomials: Sequence[fmpz_poly], terms: Sequence[fmpq], offset: int, index: int) -> bool:
    return bool(sum(c(index + offset) * terms[index + i] for i, c in enumerate(polynomials)) == 0)


def holds_from(polynomials: Sequence[fmpz_poly], terms: Sequence[fmpq], offset: int) -> int:
    """Return the first index from which the relation holds on all of the terms."""
    index = len(terms) - len(polynomials)
    while index >= 0 and _holds_at(polynomials, terms, offset, index):
        index -= 1
    return index + 1


def is_confirmed(found: Fit[Recurrence]) -> bool:
    law = found.law
    polynomials = law.polynomials()
    # A zero of the leading coefficient leaves a term free.
    transient = last_root(polynomials[-1], law.start - 1) + 1 - law.offset
    first = [to_fmpq(term) for term in law.terms[: transient + law.order]]
    held = [_holds_at(polynomials, first, law.offset, index) for index in range(transient)]
    return is_convincing(law.terms, found.used, law.order, law.degree, held)


def fit_constant(terms: Sequence[Fraction], offset: int = 0, spare: int = SPARE_TERMS) -> Fit[Recurrence] | None:
    """Return the minimal recurrence with constant coefficients, if `spare` further terms confirm it."""
    if len(terms) < spare:
        return None
    prime = suitable_prime(terms, _WIDE_PRIME)
    reduced = residues(terms, prime)
    exact = [to_fmpq(term) for term in terms]
    # Each exceptional first term costs Berlekamp-Massey two terms, so it is also tried with the first terms skipped.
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
        start = holds_from([fmpz_poly([c]) for c in coefficients], exact, offset)
        if start + 2 * order <= room and coefficients[0]:
            found = Recurrence(tuple((c,) for c in coefficients), start + offset, tuple(terms), offset)
            return Fit(found, start + 2 * order)
    return None
