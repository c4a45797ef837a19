"""One ring through time, for pictures."""

from __future__ import annotations

import numpy as np

from preimage.errors import PreimageError, whole
from preimage.rules.block import Array
from preimage.rules.measure import Measure, MeasureLike, nearly
from preimage.rules.random_rule import AnyRule, RandomRule, float_chances
from preimage.rules.rule import advance_ring

MAX_CELLS = 1 << 25


def random_ring(rule: AnyRule, width: int, p: MeasureLike, seed: int) -> Array:
    start, generator = Measure.of(nearly(p), rule.states).floats, np.random.default_rng(whole(seed, "the seed"))
    return generator.choice(rule.states, whole(width, "the width", 1, MAX_CELLS), p=start).astype(np.uint8)


def _by_chance(rule: RandomRule, ring: Array, bounds: Array, generator: np.random.Generator) -> Array:
    windows = np.zeros(len(ring), np.int64)
    for offset in rule.offsets:
        windows = windows * rule.states + np.roll(ring, -offset)
    return np.asarray((generator.random((len(ring), 1)) >= bounds[windows]).sum(axis=1), np.uint8)


def history(rule: AnyRule, ring: Array, steps: int, seed: int = 0) -> Array:
    """Return the ring at times 0 to `steps`, one a row."""
    steps = whole(steps, "steps", 0, 100_000)
    if len(ring) * (steps + 1) > MAX_CELLS:
        raise PreimageError(f"{len(ring)} cells for {steps} steps are past the limit of 2^25 cells in all")
    rows, generator = [ring], np.random.default_rng([whole(seed, "the seed"), 1])
    bounds = float_chances(rule).cumsum(axis=1)[:, :-1] if isinstance(rule, RandomRule) else ring
    for _ in range(steps):
        rows.append(
            _by_chance(rule, rows[-1], bounds, generator)
            if isinstance(rule, RandomRule)
            else advance_ring(rule, rows[-1])
        )
    return np.array(rows)
