"""One ring through time, for pictures."""

from __future__ import annotations

import numpy as np

from preimage.errors import PreimageError, whole
from preimage.estimates.dynamics import dynamics_of
from preimage.rules.block import Array
from preimage.rules.measure import Measure, MeasureLike, nearly
from preimage.rules.random_rule import AnyRule

MAX_CELLS = 1 << 25


def random_ring(rule: AnyRule, width: int, p: MeasureLike, seed: int) -> Array:
    start = Measure.of(nearly(p), rule.states).floats
    generator = np.random.default_rng(whole(seed, "the seed"))
    return generator.choice(rule.states, whole(width, "the width", 1, MAX_CELLS), p=start).astype(np.uint8)


def history(rule: AnyRule, ring: Array, steps: int, seed: int = 0) -> Array:
    """Return the ring at times 0 to `steps`, one a row."""
    steps = whole(steps, "steps", 0, 100_000)
    if len(ring) * (steps + 1) > MAX_CELLS:
        raise PreimageError(f"{len(ring)} cells for {steps} steps are past the limit of 2^25 cells in all")
    rows = [ring]
    generator = np.random.default_rng([whole(seed, "the seed"), 1])
    for _ in range(steps):
        rows.append(dynamics_of(rule).next_ring(rows[-1], generator))
    return np.array(rows)
