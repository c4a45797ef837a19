"""Profiles by simulation: of a step between two initial measures, and of the damage. Each run is one sample."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from preimage.blocks import Array
from preimage.counting.damage import DamageQuestion
from preimage.counting.profiles import Step
from preimage.errors import require_integer
from preimage.estimates.batches import Batch, drawn_rings
from preimage.estimates.dynamics import RUNS
from preimage.estimates.experiments import SHORTEST_RING, Blocks, Layout
from preimage.estimates.simulation import BYTES_A_CELL, MAX_BLOCK_CELLS
from preimage.estimates.summing import Job, advance, summed
from preimage.estimates.survival import estimate_from_sums
from preimage.measures.drawing import float_chain
from preimage.observables.two_copies import Spreading
from preimage.results.estimate import Estimate
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_BYTES_A_POSITION = 24 * RUNS


def simulated_profile(step: Step, seed: int, meter: Meter, error: float = 0) -> dict[int, Estimate]:
    """Each side is as long as the cells that a block depends on, so no position depends on where the ring closes."""
    question, steps, positions = step.question, step.steps, len(step.positions)
    for side in (question.initial, step.right):
        float_chain(side)  # refuses parameters
    blocks, length = Blocks(question), 2 * question.length(steps)
    cells = require_integer(blocks.cells, "the size of the blocks", 1, MAX_BLOCK_CELLS)

    def sums(generator: np.random.Generator) -> Array:
        batch = Batch(question.rule, drawn_rings((question.initial, step.right), length, generator), generator)
        advance(batch, steps, blocks.work * length, meter)
        values = sum(w * found for w, found in blocks.at_each_position({steps: batch.rings()}, steps, positions))
        return np.array([np.sum(values, axis=0), np.square(values).sum(axis=0)])

    def estimates(found: Array, runs: int) -> list[Estimate]:
        return [estimate_from_sums(total, squares, runs, blocks.scale, steps) for total, squares in found.T.tolist()]

    work = blocks.work * steps * length + costs.CELL(max(length, SHORTEST_RING) * (2 + cells / 12))
    job = Job(sums, steps, work, BYTES_A_CELL * length + _BYTES_A_POSITION * positions, estimates)
    return dict(zip(step.positions, estimates(*summed(job, seed, meter, error)), strict=True))


def _shares(steps: int, counts: Array, runs: int) -> list[Estimate]:
    return [estimate_from_sums(count, count, runs, 1, steps) for count in counts.tolist()]


def damage_counts(
    question: DamageQuestion, times: Sequence[int], seed: int, meter: Meter, error: float = 0
) -> tuple[list[Array], int]:
    """Return in how many runs each cell of the light cone differs at each time, and the total number of runs."""
    float_chain(question.initial)  # refuses parameters
    spreading, width = Spreading(question), question.length(times[-1])
    layout = Layout(2 * width - 1, width, times[-1])
    widths = [question.length(n) for n in times]

    def sums(generator: np.random.Generator) -> Array:
        batch = spreading.batch(drawn_rings(question.initial, layout.length, generator), layout, generator)
        counts = []
        for before, n in zip([0, *times], times, strict=False):
            advance(batch, n - before, spreading.work * layout.length, meter)
            counts.append(spreading.cones({n: batch.rings()}, n, layout).sum(axis=(0, 1)))
        return np.concatenate(counts)

    looking = costs.CELL(max(layout.length, SHORTEST_RING) + len(times) * max(layout.length, SHORTEST_RING // 8) / 4)
    work = spreading.work * times[-1] * layout.length + looking
    memory = 3 * BYTES_A_CELL * layout.length + 32 * sum(widths)
    found, runs = summed(Job(sums, times[-1], work, memory, partial(_shares, times[-1])), seed, meter, error)
    return np.split(found, np.cumsum(widths)[:-1]), runs


def simulated_damage(
    question: DamageQuestion, steps: int, seed: int, meter: Meter, error: float
) -> dict[int, Estimate]:
    (counts,), runs = damage_counts(question, [steps], seed, meter, error)
    return dict(zip(question.rule.light_cone(steps), _shares(steps, counts, runs), strict=True))


def longest_lived(question: DamageQuestion, steps: int, seed: int, meter: Meter) -> list[tuple[Array, Array]]:
    """Return the run of a batch whose damage lasts longest: for each step, the light cone's cells and which differ."""
    spreading, width = Spreading(question), question.length(steps)
    layout = Layout(2 * width - 1, width, steps)
    meter.reserve(3 * BYTES_A_CELL * layout.length + 2 * width * steps)

    def history() -> Iterator[tuple[Array, Array]]:
        generator = np.random.default_rng(seed)
        twins = spreading.batch(drawn_rings(question.initial, layout.length, generator), layout, generator)
        for n in meter.ticking(range(steps + 1)):
            cells, differs = (
                spreading.cones({n: each}, n, layout)[:, 0] for each in (Batch.rings(twins), twins.rings())
            )
            yield cells, differs
            twins.advance(1)

    run = np.argmax(sum(differs.any(axis=1) for _, differs in history()))
    return [(cells[run].copy(), differs[run].copy()) for cells, differs in history()]
