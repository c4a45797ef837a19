"""Two-state tables as a reduced decision diagram, which works on all the bits of a word at once."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from preimage.blocks import Array
from preimage.rules.rule import Rule


class Circuit(NamedTuple):
    """Wires 0 and 1 are constant, and the wire `output` is the new state.

    Gate g sets wire g + 2 to wire `gates[g, 2]` where the input numbered `gates[g, 0]` is 1, and to wire `gates[g, 1]`
    elsewhere.
    """

    gates: Array
    output: int


def shared_gates(tables: Iterable[Sequence[int]], most: float) -> tuple[Array, list[int]] | None:
    """Return gates as in a `Circuit`, and the wire of each table; or None if that needs over `most` gates."""
    gates: dict[tuple[int, int, int], int] = {}
    outputs = []
    for table in tables:
        wires = list(table)
        for position in reversed(range(len(table).bit_length() - 1)):
            pairs = zip(wires[::2], wires[1::2], strict=True)
            wires = [a if a == b else gates.setdefault((position, a, b), len(gates) + 2) for a, b in pairs]
            if len(gates) > most:
                return None
        outputs.append(wires[0])
    return np.array(list(gates), np.int64).reshape(-1, 3), outputs


def circuit_of(rule: Rule, most: float) -> Circuit | None:
    """Return None if the rule has more than two states, or needs more than `most` gates."""
    found = shared_gates([rule.table], most) if rule.states == 2 else None
    return Circuit(found[0], found[1][0]) if found else None
