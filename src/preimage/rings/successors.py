"""Every ring of one length, and the ring that follows each."""

from __future__ import annotations

import numpy as np

from preimage.rules.block import Array, words
from preimage.rules.rule import Rule, advance_ring


def all_rings(rule: Rule, length: int) -> tuple[Array, Array]:
    """Return the rings in order, one a row, and the place of each one's successor."""
    rings = words(rule.states, length)
    return rings, advance_ring(rule, rings) @ rule.states ** np.arange(length)[::-1]
