"""The packed simulation beside a plain NumPy table lookup, both on one core, in cell updates a second."""

import time

import numpy as np

import preimage as pre
from preimage.estimates.batches import Batch
from preimage.estimates.dynamics import RUNS

LENGTH, STEPS = 4096, 500


def by_lookup(rule, rings):
    table = np.frombuffer(rule.table, np.uint8)
    for _ in range(STEPS):
        index = rings
        for place in range(1, rule.inputs):
            index = 2 * index + np.roll(rings, -place, axis=1)
        rings = table[index]
    return rings


def main():
    for name in ("22", "110", "30", "totalistic:20 radius=2", "mitchell-hex:005f005f005f005f005fff5f005fff5f"):
        rule = pre.Rule(name)
        batch = Batch(rule, [0.5, 0.5], LENGTH, np.random.default_rng(0))
        batch.advance(0)
        rings, start = np.ascontiguousarray(batch.rings()), time.perf_counter()
        batch.advance(STEPS)
        packed = time.perf_counter() - start
        expected = by_lookup(rule, rings)
        plain = time.perf_counter() - start - packed
        assert (batch.rings() == expected).all()
        print(f"{name}: {RUNS * LENGTH * STEPS / packed:.2g} updates a second, {plain / packed:.0f} times the lookup")


if __name__ == "__main__":
    main()
