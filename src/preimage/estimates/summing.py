"""Estimates of many values at once, from their sums over all runs."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from preimage.blocks import Array
from preimage.errors import OutOfTime, require_integer
from preimage.estimates.batches import Batch
from preimage.estimates.dynamics import RUNS
from preimage.estimates.simulation import WORK_PER_CALL, StoppingRule
from preimage.results.estimate import Estimate
from preimage.runtime.budget import Meter
from preimage.runtime.progress import doing


class Job(NamedTuple):
    """A simulation in batches. `sums` runs one batch for `steps` steps, which takes this `work` and `memory`.

    `estimates` takes the sums of all batches and the number of their runs.
    """

    sums: Callable[[np.random.Generator], Array]
    steps: int
    work: float
    memory: int
    estimates: Callable[[Array, int], Iterable[Estimate]]


def advance(batch: Batch, steps: int, work_a_step: float, meter: Meter) -> None:
    stride = int(WORK_PER_CALL / work_a_step) + 1
    for done in meter.ticking(range(0, steps, stride)):
        batch.advance(min(stride, steps - done))


@doing("simulating")
def summed(job: Job, seed: int, meter: Meter, error: float) -> tuple[Array, int]:
    """Return the sums and the number of runs.

    The batches depend on the seed and the budget, and end once every estimate has this standard `error`. If time runs
    out, the finished batches count.
    """
    seed = require_integer(seed, "the seed")
    meter.require_time(job.work, f"simulating {job.steps:,} steps")
    meter.reserve(job.memory)
    threads = max(count for count in range(1, meter.threads + 1) if meter.allows(count * job.memory))
    batches = iter(range(max(int(meter.work_left / job.work), 1)))
    sums, runs, rule = np.zeros(1), 0, StoppingRule(error)

    def largest_error() -> float:
        return max(each.error for each in job.estimates(sums, runs))

    with ThreadPoolExecutor(threads) as pool:
        try:
            while some := list(itertools.islice(batches, threads)):
                for own in pool.map(lambda batch: job.sums(np.random.default_rng([seed, batch])), some):
                    sums, runs = sums + own, runs + RUNS
                    if rule.is_met(runs // RUNS, largest_error):
                        return sums, runs
        except OutOfTime:
            if not runs:
                raise
    return sums, runs
