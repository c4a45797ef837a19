"""The denominator that periodic stretches give each quantity's generating function. docs/proofs.md derives them."""

from __future__ import annotations

import itertools
import math

from preimage.proofs.checker.kinds.seeds.stretches import Stretches
from preimage.seeds.quantities import Quantity
from preimage.seeds.rows import Seeded
from preimage.sequences.linear.bounded import Denominator

MAX_BITS = 1 << 26  # the most bits, in all, of the terms that determine a recurrence for the rows as numerals


def _of_a_cell(claim: Stretches, seeded: Seeded, quantity: Quantity) -> Denominator:
    """The cell ends up near a word that moves with it, or deep in a stretch or a background that it never leaves.

    In a *round* of steps the cell moves by an integer number of cells, and each word by a multiple of the unit. A
    *gain* is how much further the cell moves than a word.
    """
    pace = quantity.track(seeded).pace
    steps, moved = claim.period * pace.denominator, claim.period * pace.numerator
    gains = [moved - pace.denominator * growth for growth in itertools.accumulate(claim.growth, initial=0)]
    rounds = 1
    if gains[0] < 0 or gains[-1] > 0:
        rounds = len(seeded.background) // math.gcd(moved, len(seeded.background))
    for stretch, (left, right) in zip(claim.stretches, itertools.pairwise(gains), strict=True):
        if left > 0 > right:
            rounds = len(stretch.unit) // math.gcd(left, len(stretch.unit))
    late = claim.start + steps
    # A bound on the cell's distance from any word, up to step `late`.
    furthest = seeded.width(late) + abs(quantity.at) + math.ceil(abs(quantity.speed) * late)
    slowest = min(filter(None, map(abs, gains)), default=1)
    return Denominator.geometric([1], steps * rounds, claim.start + (furthest // slowest + 1) * steps)


def _of_a_numeral(claim: Stretches, seeded: Seeded, base: int) -> Denominator | None:
    shifts = set(itertools.accumulate(reversed(claim.growth), initial=0))
    count = claim.start + len(shifts) * claim.period
    if count * seeded.width(count) * base.bit_length() > MAX_BITS:
        return None
    return Denominator.geometric([base**shift for shift in shifts], claim.period, claim.start)


def _of_a_count(claim: Stretches, seeded: Seeded, quantity: Quantity) -> Denominator:
    """Once no block can reach across a growing stretch, each period adds the same occurrences."""
    longest = max(len(each.choices) for each in quantity.counted(seeded.rule.states))
    periods = -(-(longest - 1) // min(filter(None, claim.growth), default=1))
    ratios = [1, 1, 1] if quantity.name == "positions" else [1, 1]
    return Denominator.geometric(ratios, claim.period, claim.start + periods * claim.period)


def of_stretches(claim: Stretches, seeded: Seeded, quantity: Quantity) -> Denominator | None:
    """Return the denominator for a quantity of a single row, or None for numerals that are too long."""
    if quantity.name == "middle":
        return _of_a_cell(claim, seeded, quantity)
    if quantity.name == "row":
        return _of_a_numeral(claim, seeded, quantity.base)
    return _of_a_count(claim, seeded, quantity)
