"""Estimates from independent runs of a finite lattice. Every run of a batch counts, whether it has ended or not."""

from __future__ import annotations

import contextlib
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from preimage.blocks import Array, Block
from preimage.errors import OutOfTime
from preimage.lattices.chains.exact import Counts, Start, counts_in
from preimage.lattices.process import Process
from preimage.lattices.runs.running import line_run
from preimage.lattices.runs.walking import Walker, step_work
from preimage.measures.bernoulli import Measure
from preimage.measures.drawing import draw_cells
from preimage.results.estimate import RunsEstimate
from preimage.rules.random_rule import as_any_rule
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.progress import doing

FIRST_RUNS, _CELLS_A_BATCH = 64, 1 << 19
# An unfinished run may have been in a larger closed class for long, so it bounds no time to reach a closed class.
_TO_BE_FIXED = "the time to a fixed configuration, not to a larger closed class"


def _in_batches(run: Callable[[int, Meter], float], length: int, goal: float, meter: Meter) -> None:
    """Call `run` with growing numbers of runs, until the error that it returns meets the goal or the work is done.

    The size of a batch is settled before it starts, and only the clock ends it early, so slow runs are not lost.
    """
    allowed, total = meter.work_left, FIRST_RUNS
    counting = meter.on_the_clock().limited_to(ample := 2.0**50)
    error = run(FIRST_RUNS, counting)
    with contextlib.suppress(OutOfTime):
        while error > goal:
            affordable = total * (allowed / (ample - counting.work_left) - 1)
            needed = total * ((error / goal) ** 2 - 1) + FIRST_RUNS if goal else math.inf
            runs = int(min(affordable, needed, 4 * total, max(_CELLS_A_BATCH // length, FIRST_RUNS)))
            if (runs := runs - runs % FIRST_RUNS) <= 0:
                return
            error, total = run(runs, counting), total + runs


def _proportion(hits: int, runs: int, steps: int, unfinished: int) -> RunsEstimate:
    """Return the share of hits.

    The standard error counts two more hits and two more misses, so that it is not 0 where all runs agree.
    """
    smoothed = (hits + 2) / (runs + 4)
    error = math.sqrt(smoothed * (1 - smoothed) / runs)
    return RunsEstimate(hits / runs, error, steps, runs=runs, unfinished=unfinished)


def _drawn(start: Start | Counts, runs: int, length: int, draws: np.random.Generator, meter: Meter) -> Array:
    meter.reserve(16 * runs * length)
    meter.spend(costs.DRAWN_CELL(runs * length))
    if isinstance(start, tuple):
        return draws.permuted(np.tile(np.repeat(np.arange(len(start), dtype=np.uint8), start), (runs, 1)), axis=1)
    if not isinstance(start, Measure):
        return np.tile(start, (runs, 1))
    if start.is_uniform and len(start.probabilities) == 2:
        octets = draws.integers(256, size=(runs, -(-length // 8)), dtype=np.uint8)
        return np.unpackbits(octets, axis=1, count=length)
    return draw_cells(start, runs * length, draws).reshape(runs, length)


def _least_rotation(cells: bytes, rotations: int) -> bytes:
    return cells if len(set(cells)) == 1 else min(cells[i:] + cells[:i] for i in range(rotations))


@doing("simulating")
def simulated_ends(
    process: Process, start: Start, seed: int | list[int], goal: float, meter: Meter
) -> tuple[dict[Block, RunsEstimate], RunsEstimate]:
    """Return the probability of each fixed configuration that was met, and the mean time. `goal` is relative."""
    draws = np.random.default_rng(seed)
    walker, ends, times = Walker(process, draws), Counter[bytes](), Counter[int]()
    # The first batch gets half of the work, so that it ends before the clock does even if none of its runs is fixed.
    most = int(meter.work_left / 2 / FIRST_RUNS / walker.work) + 1

    def mean_time() -> RunsEstimate:
        runs, values, counts = times.total(), np.array(list(times), float), np.array(list(times.values()))
        mean = float(values @ counts / runs)
        # One more run, a step away from the mean, keeps the error above 0 where all runs took equally long.
        error = math.sqrt((float((values - mean) ** 2 @ counts) + 1) / (runs - 1) / runs)
        return RunsEstimate(mean, error, most, runs=runs, unfinished=runs - ends.total(), bound_on=_TO_BE_FIXED)

    def run(runs: int, meter: Meter) -> float:
        walked = walker.walk(_drawn(start, runs, process.length, draws, meter), most, meter)
        found = Counter(map(bytes, walked.cells[walked.ended]))
        meter.spend(costs.ENDED_RUN(runs + len(times) + len(found) * process.rotations))
        for cells, count in found.items():
            ends[_least_rotation(cells, process.rotations)] += count
        times.update(walked.times.tolist())
        time = mean_time()
        shares = (_proportion(count, time.runs, most, 0).error for _, count in ends.most_common(2))
        return max([time.error / max(time.value, 1), *shares])

    _in_batches(run, process.length, goal, meter)
    time = mean_time()
    return {Block(list(end)): _proportion(ends[end], time.runs, most, time.unfinished) for end in sorted(ends)}, time


class _Classifier:
    """Runs batches of configurations for density classification, with the steppers of `evolve`."""

    def __init__(self, process: Process, draws: np.random.Generator) -> None:
        self._process, self._draws = process, draws
        self._run = line_run(process.rule, np.zeros(process.length, np.uint8), process.length, process.boundary, None)
        self._walker = None if process.lattice else Walker(process, draws)
        self.work = step_work(process) if process.is_asynchronous else self._packed_work()

    def _packed_work(self) -> float:
        from preimage.estimates.dynamics import RUNS, dynamics_of
        from preimage.lattices.runs.batching import groups_of

        if self._process.lattice:
            part, stepper = next(groups_of(self._process.lattice, RUNS))
            return stepper.work / (RUNS if isinstance(part, slice) else 1)
        return (dynamics_of(as_any_rule(self._process.rule)).work + costs.GATE(20)) * (self._process.length + 10) / RUNS

    def after(self, cells: Array, steps: int, meter: Meter) -> Array:
        overhead = 0 if self._process.lattice or self._process.is_asynchronous else costs.NUMPY_STEP(0)
        meter.spend(steps * (len(cells) * self.work + overhead) + costs.DRAWN_CELL(cells.size))
        seed = int(self._draws.integers(1 << 63))
        return replace(self._run, cells=cells).history(steps, True, seed, meter.on_the_clock())[0]

    def most_steps(self, work: float) -> int:
        """Return the steps for which a first batch can be followed with half of this work."""
        return int(work / 2 / (FIRST_RUNS * self.work + costs.NUMPY_STEP(0))) + 1

    def to_the_end(self, cells: Array, most: int, meter: Meter) -> tuple[Array, Array, Array]:
        """Return the last cells, whether each run has ended, and whether in a fixed configuration.

        A deterministic run has also ended if a round of steps leaves its cells as they were, since it is then on a
        cycle.
        """
        lattice, length = self._process.lattice, self._process.length
        cells, ended, done = cells.copy(), np.zeros(len(cells), bool), 0
        while done < most and len(going := np.flatnonzero(~ended)):
            steps = min(most - done, max(done, 2 * length))
            before, done = cells[going], done + steps
            cells[going] = later = self.after(before, steps, meter)
            if self._walker:
                meter.spend(step_work(self._process) * len(later))
                ended[going] = self._walker.have_ended(later)
            else:
                ended[going] = (later == before).all(axis=1) | (later == self.after(later, 1, meter)).all(axis=1)
        return cells, ended, (cells == self.after(cells, 1, meter)).all(axis=1) if lattice else ended


@doing("simulating")
def simulated_score(
    process: Process, start: Measure | Counts, steps: int | None, seed: int | list[int], goal: float, meter: Meter
) -> RunsEstimate:
    """Return the share of right answers. A tie is drawn again, and a run that has not ended is not right."""
    draws = np.random.default_rng(seed)
    classifier, totals = _Classifier(process, draws), Counter[str]()
    most = classifier.most_steps(meter.work_left) if steps is None else steps
    meter.require_time_for(most, FIRST_RUNS * classifier.work, f"a batch of {FIRST_RUNS} runs")

    def with_a_majority(runs: int, meter: Meter) -> tuple[Array, Array]:
        cells = _drawn(start, runs, process.length, draws, meter)
        if process.states == 2:
            excess = 2 * cells.sum(axis=1, dtype=np.int32) - process.length
            majority, is_tied = (excess > 0).astype(np.uint8), excess == 0
        else:
            counts = counts_in(cells, process.states)
            majority = counts.argmax(axis=1).astype(np.uint8)
            is_tied = (counts == counts.max(axis=1, keepdims=True)).sum(axis=1) > 1
        if is_tied.any():
            cells[is_tied], majority[is_tied] = with_a_majority(int(is_tied.sum()), meter)
        return cells, majority

    def score() -> RunsEstimate:
        return _proportion(totals["right"], totals["runs"], most, totals["unfinished"])

    def run(runs: int, meter: Meter) -> float:
        cells, majority = with_a_majority(runs, meter)
        if steps is None:
            cells, ended, stays = classifier.to_the_end(cells, most, meter)
        else:
            cells, ended, stays = classifier.after(cells, steps, meter), np.ones(runs, bool), np.ones(runs, bool)
        right = (cells == majority[:, None]).all(axis=1) & stays
        totals.update(runs=runs, right=int(right.sum()), unfinished=runs - int(ended.sum()))
        return score().error

    _in_batches(run, process.length, goal, meter)
    return score()
