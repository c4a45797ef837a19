"""Simulated runs of a finite lattice, until they are fixed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from preimage.blocks import Array
from preimage.errors import brief
from preimage.lattices.process import Process
from preimage.lattices.runs.walk_kernels import Cells, run_until_fixed, update_at_random
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_WORK_A_CALL = 200_000  # so that budgets and Ctrl-C are checked many times a second


class Walked(NamedTuple):
    """For each run: its last `cells`, its steps, and whether it has `ended`."""

    cells: Array
    times: Array
    ended: Array


class Walker:
    """A run has *ended* when it is in a configuration that can only stay as it is, or rotate."""

    def __init__(self, process: Process, draws: np.random.Generator) -> None:
        self._process, self._draws = process, draws
        rotations = 1 if process.is_asynchronous else process.rotations
        self._cells = Cells(process.reads, process.choices, process.bounds, process.certain, rotations)
        self.work = step_work(process)

    def _seed(self) -> np.uint64:
        return self._draws.integers(1 << 64, dtype=np.uint64)

    def _rows(self, cells: Array) -> Array:
        states = np.arange(self._process.states, dtype=np.uint8)
        return np.ascontiguousarray(np.hstack([cells, np.tile(states, (len(cells), 1))]))

    def _together(self, rows: Array, steps: int) -> tuple[Array, Array]:
        taken, ended = np.empty(len(rows), np.int64), np.empty(len(rows), np.bool_)
        run_until_fixed(self._cells, rows, steps, self._seed(), taken, ended)
        return taken, ended

    def _one_by_one(self, rows: Array, steps: int, kept: Array | None = None) -> Array:
        changed, kept = np.empty(len(rows), np.int64), np.empty((0, 0, 0), np.uint8) if kept is None else kept
        update_at_random(self._cells, rows, steps, self._seed(), changed, kept)
        return changed

    def have_ended(self, cells: Array) -> Array:
        return self._together(self._rows(cells), 0)[1]

    def walk(self, cells: Array, most: int, meter: Meter) -> Walked:
        """Run each row of cells until it has ended, or for `most` steps."""
        rows, times, ended = self._rows(cells), np.zeros(len(cells), np.int64), self.have_ended(cells)
        done = 0
        while done < most and len(going := np.flatnonzero(~ended)):
            steps = min(most - done, int(_WORK_A_CALL / self.work / len(going)) + 1, done // 2 + self._process.length)
            part = rows[going]
            if self._process.is_asynchronous:
                taken = self._one_by_one(part, steps)
                ended[going] = self._together(part, 0)[1]
                work = (steps + self._process.length) * len(going) * self.work
            else:
                taken, ended[going] = self._together(part, steps)
                work = (int(taken.sum()) + len(going)) * self.work
            rows[going], times[going] = part, done + np.where(ended[going], taken, steps)
            done += steps
            meter.spend(work + costs.NUMPY_STEP(part.size))
        return Walked(rows[:, : self._process.length], times, ended)

    def fill(self, history: Array, steps: int, meter: Meter) -> None:
        """Fill an asynchronous history with the axes step, run and cell. A single step becomes the last."""
        if not history.size:
            return
        meter.require_time_for(steps, history.shape[1] * self.work, f"a run of {brief(steps)} steps")
        rows, most = self._rows(history[0]), int(_WORK_A_CALL / self.work / history.shape[1]) + 1
        for done in meter.ticking(range(0, steps, most)):
            self._one_by_one(rows, min(most, steps - done), history[done + 1 :] if len(history) > 1 else None)
        history[-1] = rows[:, : self._process.length]


def step_work(process: Process) -> float:
    return costs.WALKED_CELL((len(process.offsets) + 2) * (2 if process.is_asynchronous else process.length))
