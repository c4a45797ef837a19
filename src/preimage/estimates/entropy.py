"""The entropy of the blocks of one length, or of the words in a column, by simulation."""

from __future__ import annotations

import math

import numpy as np

from preimage.blocks import Array
from preimage.errors import PreimageError
from preimage.estimates.batches import Batch, drawn_rings
from preimage.estimates.dynamics import RUNS, dynamics_of
from preimage.estimates.experiments import SHORTEST_RING, LineQuestion, placed
from preimage.estimates.simulation import BYTES_A_CELL
from preimage.estimates.summing import Job, advance, summed
from preimage.measures.drawing import float_chain
from preimage.results.estimate import Estimate
from preimage.runtime import costs
from preimage.runtime.budget import Meter

MAX_WORDS = 1 << 16
_GROUPS = 32  # of runs, which the jackknife leaves out in turn
_UNSEEN_RUNS = 1.5  # as for any estimate: a word that no run met may still be expected in this many light cones


def _entropy(counts: Array) -> float:
    shares = counts[counts > 0] / counts.sum()
    return float(-(shares * np.log2(shares)).sum())


def _jackknife(counts: Array) -> tuple[float, float]:
    """Return the entropy minus its bias, and an error that is at least that bias."""
    total = counts.sum(axis=0)
    others = np.array([_entropy(total - group) for group in counts])
    bias = (len(counts) - 1) * (float(others.mean()) - _entropy(total))
    return _entropy(total) - bias, math.hypot(math.sqrt((len(counts) - 1) * others.var()), bias)


def simulated_entropy(
    question: LineQuestion, length: int, steps: int, column: bool, seed: int, meter: Meter, goal: float
) -> Estimate:
    """Estimate the entropy of the words of this length, in a row or in a `column`.

    The question gives only the rule and the initial measure. No position that is read depends on both ends of its ring.
    """
    rule, k = question.rule, question.rule.states
    if length > MAX_WORDS.bit_length() or k**length > MAX_WORDS:
        raise PreimageError(f"{k}^{length} blocks are past a simulation's limit of 2^16")
    float_chain(question.initial)  # refuses parameters
    cells = placed([(steps + i, 0, 0) if column else (steps, i, 0) for i in range(length)], rule.offsets[0])
    span = 1 + max(offset + step * (rule.inputs - 1) for step, offset, _ in cells)
    positions = max(span, SHORTEST_RING)
    ring, work_a_cell = positions + span - 1, dynamics_of(rule).work

    def sums(generator: np.random.Generator) -> Array:
        batch, now = Batch(rule, drawn_rings(question.initial, ring, generator), generator), 0
        numbers = np.tile(np.arange(RUNS, dtype=np.int32)[:, None] % _GROUPS, positions)
        for step, offset, _ in cells:
            advance(batch, step - now, work_a_cell * ring, meter)
            numbers, now = numbers * k + batch.rings()[:, offset : offset + positions], step
        return np.bincount(numbers.ravel(), minlength=_GROUPS * k**length)

    def estimates(counts: Array, runs: int) -> list[Estimate]:
        value, error = _jackknife(counts.reshape(_GROUPS, -1))
        unseen = _UNSEEN_RUNS * span / (runs * positions)
        is_varied = np.count_nonzero(counts.reshape(_GROUPS, -1).sum(axis=0)) > 1 and error > 0
        least = 0 if is_varied else unseen * math.log2(math.e * k**length / unseen)
        return [Estimate(min(max(value, 0), length * math.log2(k)), max(error, least), steps)]

    work = work_a_cell * cells[-1].step * ring + costs.CELL(ring * (2 + length / 3) + k**length / 4)
    memory = 4 * BYTES_A_CELL * ring + 24 * _GROUPS * k**length
    return estimates(*summed(Job(sums, cells[-1].step, work, memory, estimates), seed, meter, goal))[0]
