"""The generators of random words. A kernel inlines these functions, and its stand-in calls them on arrays."""

from __future__ import annotations

from typing import TypeVar

import numpy as np

from preimage.blocks import Array

u64 = np.uint64
Words = TypeVar("Words", np.uint64, Array)
GOLDEN = u64(0x9E3779B97F4A7C15)  # what SplitMix64 adds to its seed for each draw
# The next two constants also decide which cell gets which draw, so a change to either changes seeded results.
TILE = 256  # cells at a time, so that the wires of a small circuit stay in the first-level cache
SHARED_TOSSES = 10  # coin tosses that a whole tile of cells makes together: an even number


def split_mix(seed: Words) -> Words:
    """Return the highest 53 bits of SplitMix64's draw."""
    mixed = (seed ^ seed >> u64(30)) * u64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> u64(27)) * u64(0x94D049BB133111EB)
    return (mixed ^ mixed >> u64(31)) >> u64(11)


def xoroshiro(a: Words, b: Words) -> tuple[Words, Words, Words]:
    """Return the next word and the next state of Blackman and Vigna's generator xoroshiro128++."""
    total, both = a + b, a ^ b
    word = (total << u64(17) | total >> u64(47)) + a
    return word, (a << u64(49) | a >> u64(15)) ^ both ^ both << u64(21), both << u64(28) | both >> u64(36)
