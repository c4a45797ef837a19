"""One ring through time, for pictures."""

from __future__ import annotations

import numpy as np

from preimage.errors import PreimageError, whole
from preimage.rules.block import Array
from preimage.rules.measure import Measure, MeasureLike
from preimage.rules.rule import Rule, advance_ring

MAX_CELLS = 1 << 25


def random_ring(rule: Rule, width: int, p: MeasureLike, seed: int) -> Array:
    chances, generator = Measure.of(p, rule.states).floats, np.random.default_rng(whole(seed, "the seed"))
    return generator.choice(rule.states, whole(width, "the width", 1, MAX_CELLS), p=chances).astype(np.uint8)


def history(rule: Rule, ring: Array, steps: int) -> Array:
    """Return the ring at times 0 to `steps`, one a row."""
    steps = whole(steps, "steps", 0, 100_000)
    if len(ring) * (steps + 1) > MAX_CELLS:
        raise PreimageError(f"{len(ring)} cells for {steps} steps are past the limit of 2^25 cells in all")
    rows = [ring]
    for _ in range(steps):
        rows.append(advance_ring(rule, rows[-1]))
    return np.array(rows)
