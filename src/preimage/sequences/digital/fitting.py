"""Find relations in the digits of n, and confirm each on terms that the fit did not use."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from flint import fmpq_mat

from preimage.algebra.linear import pivots
from preimage.runtime import costs
from preimage.sequences.digital.regular import Regular, Subsequence
from preimage.sequences.evidence import SPARE_TERMS, Fit
from preimage.text.exact import to_fmpq

BASES = (2, 3, 4, 5, 7, 10)
MAX_RANK = 12
_MAX_SAMPLE = 200  # terms of a subsequence that are fitted; later ones only confirm
# Each relation must predict this many terms that differ from the term before, unless its subsequence is constant.
_CHANGES = 4


def _sample(terms: Sequence[Fraction], part: Subsequence) -> Sequence[Fraction]:
    return terms[part.first :: part.step][:_MAX_SAMPLE]


def _terms_used(law: Regular, terms: Sequence[Fraction]) -> int | None:
    """Return how many first terms determine the relations, or None if too few later terms confirm some relation."""
    samples = [list(map(to_fmpq, _sample(terms, each))) for each in law.basis]
    length = min(map(len, samples))
    telling = pivots(fmpq_mat([sample[:length] for sample in samples]))
    if len(telling) < len(law.basis):
        return None
    used = 0
    for parent, digit in itertools.product(law.basis, range(law.base)):
        if (part := parent.part(law.base, digit)) not in law.basis:
            own = terms[part.first :: part.step]
            spare = own[telling[-1] :]
            changes = sum(a != b for a, b in itertools.pairwise(spare))
            if changes < _CHANGES and (len(set(own)) > 1 or len(spare) <= SPARE_TERMS):
                return None
            used = max(used, part.first + part.step * telling[-1] + 1)
    return used


def fit_regular(terms: Sequence[Fraction], offset: int, spend: Callable[[float], None]) -> Fit[Regular] | None:
    """Fit a regular sequence in each base. If the terms start at n = 1, both 0 and 1 are tried as the term at n = 0."""
    fits = []
    for before, base in itertools.product(itertools.product((0, 1), repeat=offset) if offset <= 1 else (), BASES):
        all_terms = [*map(Fraction, before), *terms]
        spend(costs.RATIONAL_ENTRY(base * MAX_RANK**2 * min(len(all_terms), _MAX_SAMPLE)))
        law = Regular.of(base, functools.partial(_sample, all_terms), MAX_RANK)
        used = _terms_used(law, all_terms) if law else None
        is_confirmed = used and len(all_terms) >= max(2 * used, used + 2 * SPARE_TERMS)
        if law and used and is_confirmed and law.gives(all_terms):
            fits.append(Fit(replace(law, offset=offset), used - offset))
    return min(fits, key=lambda fit: len(fit.law.basis), default=None)
