"""P(n) at large n by simulation, with a standard error from independent runs.

A ring is at least as long as the cells that the block depends on, so each run's mean is exactly P(n).
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from preimage.counting.counts import AnyQuestion, ask_probability
from preimage.errors import BudgetExceeded, whole
from preimage.estimates.batches import CELL_WORK, RUNS, Batch, step_work
from preimage.rules.block import Array, BlocksLike
from preimage.rules.measure import MeasureLike
from preimage.rules.random_rule import AnyRuleLike
from preimage.runtime.budget import WORK_A_SECOND, Budget, Meter

DEFAULT_SECONDS = 5
MAX_STEPS = 1_000_000
MAX_BLOCK_CELLS = 10_000
# Shorter rings would spend their time in Python.
_SHORTEST_RING = 4096
_BYTES_A_CELL = 5 * RUNS
# A difference of this many standard errors arises by chance less than once in a thousand estimates.
_SIGNIFICANT = 3.6
# Drift is measured over a multiple of the first of these that fits, so that it is not confused with a cycle.
_PERIODS = (2520, 420, 60, 12, 6, 2)
_WORK_PER_CALL = 2_000_000


@dataclass(frozen=True, repr=False)
class Estimate:
    """A simulated `value` of P(`steps`), with one standard `error`. It is neither exact nor proved.

    It is `drifting` if the same runs gave a clearly different value at about half as many steps, and
    `oscillating` if they did one step earlier. Either way it is not an estimate of the limit.
    """

    value: float
    error: float
    steps: int
    drifting: bool = False
    oscillating: bool = False

    @property
    def _texts(self) -> tuple[str, str]:
        places = max(1 - math.floor(math.log10(self.error)), 1)
        return f"{self.value:.{places}f}", f"{self.error:.{places}f}"

    @property
    def _kind(self) -> str:
        return "simulated" + ", still drifting" * self.drifting + ", changing from step to step" * self.oscillating

    def __str__(self) -> str:
        return f"about {' +/- '.join(self._texts)} at n = {self.steps} ({self._kind})"

    def __repr__(self) -> str:
        return f"<Estimate: {self}>"


class Simulation:
    """The batches that the work allows. They depend on the seed and the budget, and not on the machine."""

    def __init__(self, question: AnyQuestion, times: Sequence[int], seed: int, meter: Meter) -> None:
        self._question, self._times, self._meter = question, times, meter
        self._chances, self._seed = question.initial.floats, whole(seed, "the seed")
        cells = whole(len(question.blocks) * question.length(0), "the size of the blocks", 1, MAX_BLOCK_CELLS)
        each = step_work(question.rule) * times[-1] + CELL_WORK * (1 + len(times) * (2 + cells) / 12)
        self._length = max(question.length(times[-1]), int(min(_SHORTEST_RING, meter.work_left / each)))
        self.least_work = each * self._length
        self.batches = max(int(meter.work_left / self.least_work), 1)
        self.cells = self.batches * RUNS * self._length

    def _run(self, batch: int, stop: threading.Event) -> Array:
        rule, found, now = self._question.rule, [], 0
        rings = Batch(rule, self._chances, self._length, np.random.default_rng([self._seed, batch]))
        stride = int(_WORK_PER_CALL / (step_work(rule) * self._length)) + 1
        for time in self._times:
            while now < time and not stop.is_set():
                self._meter.tick()
                rings.advance(min(stride, time - now))
                now = min(now + stride, time)
            found.append(rings.frequencies(self._question.blocks))
        return np.array(found)

    def run(self, advance: Callable[[], None] = lambda: None) -> Array:
        """Return the frequency of the blocks, with a row for each time and a column for each run."""
        meter, stop, found = self._meter, threading.Event(), []
        if self.least_work > 3 * WORK_A_SECOND * meter.remaining:
            seconds = self.least_work / WORK_A_SECOND
            raise BudgetExceeded(f"simulating {self._times[-1]:,} steps needs a time budget of about {seconds:.0f} s")
        meter.reserve(_BYTES_A_CELL * self._length)
        threads = max(t for t in range(1, meter.threads + 1) if meter.allows(t * _BYTES_A_CELL * self._length))
        with ThreadPoolExecutor(threads) as pool:
            try:
                for first in range(0, self.batches, 64 * threads):
                    batches = range(first, min(first + 64 * threads, self.batches))
                    for frequencies in pool.map(lambda batch: self._run(batch, stop), batches):
                        found.append(frequencies)
                        advance()
            finally:
                stop.set()
        return np.concatenate(found, axis=1)

    def standard_error(self, runs: Array) -> float:
        """Where all runs agree, as for a block that none of them saw, it is the weight of one cell."""
        return max(float(runs.std(ddof=1)) / math.sqrt(len(runs)), 1 / self.cells)


class Estimation(Simulation):
    """A simulation that also looks one step back, and about half-way back."""

    def __init__(self, question: AnyQuestion, steps: int, seed: int, meter: Meter) -> None:
        steps = whole(steps, "steps", 0, MAX_STEPS)
        period = next((period for period in _PERIODS if period <= steps // 2), 1)
        before = max(steps - 1, 0)
        super().__init__(question, [min(steps - steps // 2 // period * period, before), before, steps], seed, meter)

    def estimate(self, advance: Callable[[], None] = lambda: None) -> Estimate:
        *earlier, last = self.run(advance)
        drifting, oscillating = (
            bool(abs((last - each).mean()) > _SIGNIFICANT * self.standard_error(last - each)) for each in earlier
        )
        half, before, steps = self._times
        return Estimate(float(last.mean()), self.standard_error(last), steps, drifting and half < before, oscillating)


def simulate(
    rule: AnyRuleLike,
    block: BlocksLike = "1",
    steps: int = 1000,
    p: MeasureLike = None,
    seed: int = 0,
    *,
    budget: Budget | None = None,
) -> Estimate:
    """Estimate the probability of a block after `steps` steps, on all cores.

    Four times the time budget (5 s by default) halves the error. One seed and budget give one result.

    >>> estimate = simulate(22, steps=200)
    >>> round(estimate.value, 3), estimate.error < 1e-4
    (0.351, True)
    """
    question = ask_probability(rule, block, p)
    return Estimation(question, steps, seed, Meter.for_search(budget, DEFAULT_SECONDS)).estimate()
