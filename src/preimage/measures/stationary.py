"""The stationary law of a matrix of transition probabilities."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from preimage.measures.bernoulli import Probability
from preimage.text.exact import to_fmpq

Rows: TypeAlias = tuple[tuple[Probability, ...], ...]


def closed_classes(rows: Sequence[Sequence[Probability]]) -> list[tuple[int, ...]]:
    """Return the least sets of states that the chain never leaves. Each has one stationary law."""
    reaches = np.array([[each != 0 for each in row] for row in rows]) | np.eye(len(rows), dtype=bool)
    for via in range(len(rows)):
        reaches |= np.outer(reaches[:, via], reaches[via])
    recurs = (reaches <= reaches.T).all(axis=1)
    return sorted({tuple(np.flatnonzero(row).tolist()) for row in reaches[recurs]})


@functools.lru_cache(maxsize=16)
def stationary_weights(rows: Rows) -> tuple[Probability, ...]:
    """Return integers, or polynomials, with no common factor and in proportion to the unique stationary law."""
    return _of_numbers(rows) if isinstance(rows[0][0], Fraction) else _of_polynomials(rows)


def _of_numbers(rows: Rows) -> tuple[Fraction, ...]:
    from flint import fmpq_mat

    flows = fmpq_mat([[to_fmpq(each - (i == j)) for j, each in enumerate(row)] for i, row in enumerate(rows)])
    basis = flows.transpose().numer_denom()[0].nullspace()[0]
    weights = [abs(int(basis[state, 0])) for state in range(len(rows))]
    common = math.gcd(*weights)
    return tuple(Fraction(weight // common) for weight in weights)


def _of_polynomials(rows: Rows) -> tuple[Probability, ...]:
    """By the Markov chain tree theorem, the weights are the principal minors of the identity minus the matrix."""
    import sympy as sp

    flows = sp.eye(len(rows)) - sp.Matrix(rows)
    minors = [flows.minor(state, state, method="domain-ge") for state in range(len(rows))]
    common = sp.gcd_list(minors)
    weights = [sp.expand(sp.cancel(minor / common)) for minor in minors]
    _, lowest = min(sp.Poly(sp.Add(*weights), *sorted(flows.free_symbols, key=str)).terms(), key=lambda t: sum(t[0]))
    return tuple(sp.sign(lowest) * weight for weight in weights)
