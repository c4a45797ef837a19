"""Affine rules: the new state is a constant plus a multiple of each input."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from preimage.blocks import Array, words
from preimage.rules.plane_rule import PlaneRule
from preimage.rules.rule import Rule, outputs


class AffineForm(NamedTuple):
    """A state is the vector of its digits in some base, and sums are modulo that base.

    Digit d of the new state is `constant[d]` plus, for each input i, its digit c times `multiples[i, c, d]`.
    """

    multiples: Array
    constant: Array


def digit_counts(states: int) -> dict[int, int]:
    """Return each base of which the number of states is a power, with that power. The largest base comes first."""
    return {base: count for count in range(1, 6) for base in range(2, states + 1) if base**count == states}


def affine_form(rule: Rule | PlaneRule, base: int) -> AffineForm | None:
    count = digit_counts(rule.states)[base]
    digits = words(base, count, outputs(rule)).astype(np.int16)
    multiples = (digits[base ** np.arange(rule.inputs * count)[::-1]] - digits[0]) % base
    sums = digits[:1]
    for multiple in multiples:
        sums = (sums[:, None] + np.arange(base, dtype=np.int16)[:, None] * multiple).reshape(-1, count) % base
    if not np.array_equal(sums, digits):
        return None
    return AffineForm(multiples.reshape(rule.inputs, count, count).astype(np.int64), digits[0].astype(np.int64))
