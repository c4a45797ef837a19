"""Guess the automaton on digits from the first rows.

Two positions get one state if the cells agree for all ways to append a few more digits.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from preimage.blocks import DIGITS, Array
from preimage.proofs.finders.encoding import Fields
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.seeds.rows import Seeded

_MOST_STATES = 400


def picture(seeded: Seeded, steps: int, meter: Meter) -> Array:
    """Return cell i - `lead` of row n at [n, i], with the background far enough to the right."""
    positions = np.arange(2 * seeded.width(steps) + steps) - seeded.lead
    meter.reserve(steps * len(positions))
    meter.spend(costs.SEED_ROW(steps * len(positions) // 8))
    cells = np.empty((steps, len(positions)), np.uint8)
    for line, row, background in zip(cells, seeded.rows(meter), seeded.backgrounds(), strict=False):
        line[:] = background[positions % len(background)]
        line[seeded.lead :][: len(row)] = row
    return cells


def _claim(cells: Array, base: int, depth: int, meter: Meter) -> Fields | None:
    sizes = [base**power for power in range(depth + 1)]

    def future(n: int, i: int) -> bytes:
        meter.spend(costs.DIGITS_READ(sizes[-1] ** 2))
        return b"".join(cells[n * size : (n + 1) * size, i * size : (i + 1) * size].tobytes() for size in sizes)

    positions, numbers, moves = [(0, 0)], {future(0, 0): 0}, []
    for n, i in positions:
        is_past = (n + 1) * base * sizes[-1] > cells.shape[0] or (i + 1) * base * sizes[-1] > cells.shape[1]
        if is_past or len(positions) > _MOST_STATES:
            return None
        row = []
        for d, e in itertools.product(range(base), repeat=2):
            row.append(numbers.setdefault(future(base * n + d, base * i + e), len(positions)))
            if row[-1] == len(positions):
                positions.append((base * n + d, base * i + e))
        moves.append(row)
    return {"base": base, "moves": moves, "cells": "".join(DIGITS[cells[position]] for position in positions)}


def nested_claims(cells: Array, states: int, meter: Meter) -> Iterator[Fields]:
    """Yield guessed automata in the bases 2 and 3, and in 5 or 7 if that divides the number of states."""
    for base in (2, 3, *(prime for prime in (5, 7) if states % prime == 0)):
        depths = [depth for depth in range(1, len(cells).bit_length()) if base ** (depth + 2) <= len(cells)]
        yield from filter(None, (_claim(cells, base, depth, meter) for depth in depths))
