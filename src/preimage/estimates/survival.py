"""A seed under a probabilistic rule: how likely it is to survive, and how large it gets, from independent runs."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from preimage.blocks import Array, BlockLike, as_row
from preimage.errors import OutOfTime, PreimageError, require_integer
from preimage.results.estimate import Estimate
from preimage.rules.random_rule import RandomRule, drawing_bounds
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.progress import doing

DEFAULT_SECONDS = 5
MAX_STEPS = 100_000
QUANTITIES = ("survival", "on")
_LEAST_RUNS, _MOST_RUNS = 128, 1 << 20  # in a batch, and in all
_CELLS_A_BATCH = 1 << 20  # in the last rows of a batch's runs, if the seeds spread as fast as they can
_BYTES_A_CELL = 32
# Unless this many runs are alive, their spread says little. An event that none of the runs met is expected fewer than
# 3 times, with 95% confidence, and two standard errors are to cover these 3 events.
_VARIED_RUNS, _UNSEEN_EVENTS = 10, 1.5


class Survival(NamedTuple):
    """For each n, the probability that some cell is not 0, and the expected number of such cells."""

    survival: list[Estimate]
    on: list[Estimate]


def _sizes(rule: RandomRule, seed: Array, runs: int, draws: np.random.Generator) -> Iterator[tuple[Array, int]]:
    """Yield, step by step, the size of each live run and the number of cells in memory.

    Zeros that all runs share at either end are dropped.
    """
    bounds, lead, rows = drawing_bounds(rule).T, rule.inputs - 1, np.tile(seed, (runs, 1))
    while (sizes := np.count_nonzero(rows, axis=1)).any():
        reached = np.flatnonzero(rows.any(axis=0))
        rows = np.pad(rows[sizes > 0, reached[0] : reached[-1] + 1], ((0, 0), (lead, lead)))
        yield sizes[sizes > 0], rows.size
        windows = np.zeros((len(rows), rows.shape[1] - lead), np.uint16)
        for position in range(rule.inputs):
            windows = windows * rule.states + rows[:, position:][:, : windows.shape[1]]
        busy = np.flatnonzero(windows)  # all other cells stay 0
        tosses = draws.integers(1 << 53, size=len(busy), dtype=np.uint64)
        rows = np.zeros(windows.shape, np.uint8)
        rows.ravel()[busy] = sum(tosses >= each[windows.ravel()[busy]] for each in bounds)


def estimate_from_sums(total: float, squares: float, runs: int, jump: float, steps: int) -> Estimate:
    """Return the runs' mean and its error. An event that all runs missed could change a run's value by `jump`."""
    variance = max(squares - total**2 / runs, 0) / (runs - 1)
    return Estimate(total / runs, math.hypot(math.sqrt(variance / runs), _UNSEEN_EVENTS * jump / runs), steps)


@doing("simulating")
def simulated_survival(rule: RandomRule, seed: BlockLike, steps: int, rng: int, meter: Meter) -> Survival:
    """Batches are begun while the work lasts, and each is finished: cutting one short would favour early deaths."""
    cells, steps = as_row(seed, rule.states), require_integer(steps, "steps", 0, MAX_STEPS)
    if rule.chances[0][0] != 1:
        raise PreimageError("under this rule zeros do not stay 0, so no seed dies out: ask for its density or limit")
    widths = [len(cells) + n * (rule.inputs - 1) for n in range(steps + 1)]
    batch, work, clock = max(_CELLS_A_BATCH // widths[-1], _LEAST_RUNS), meter.work_left, meter.on_the_clock()
    sums, runs = np.zeros((steps + 1, 3)), 0  # columns: live runs, their sizes, and squared sizes
    while work > 0 and runs < _MOST_RUNS:
        own = np.zeros_like(sums)
        try:
            clock.reserve(batch * len(cells))
            found = _sizes(rule, cells, batch, np.random.default_rng([rng, runs]))
            for n, (sizes, held) in enumerate(clock.ticking(itertools.islice(found, steps + 1))):
                clock.reserve(_BYTES_A_CELL * held)
                own[n] = len(sizes), sizes.sum(), np.square(sizes, dtype=float).sum()
                work -= costs.SURVIVOR_CELL(held)
        except OutOfTime:
            if not runs:
                raise
            break
        sums, runs = sums + own, runs + batch
    estimates = Survival([], [])
    for n, (alive, total, squares) in enumerate(sums.tolist()):
        estimates.survival.append(estimate_from_sums(alive, alive, runs, 1, n))
        estimates.on.append(estimate_from_sums(total, squares, runs, widths[n] if alive < _VARIED_RUNS else 1, n))
    return estimates
