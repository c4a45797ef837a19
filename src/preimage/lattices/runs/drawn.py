"""Steps of a probabilistic rule, for one row or for a batch."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

import numpy as np

from preimage.blocks import Array
from preimage.errors import brief
from preimage.estimates.batches import packed, unpacked
from preimage.estimates.dynamics import RUNS, AtRandom, dynamics_of
from preimage.lattices.lattice import Neighbours
from preimage.lattices.runs.allowance import claim_lookups, claim_steps
from preimage.lattices.runs.batching import FEWEST_PACKED
from preimage.lattices.runs.drawn_in_numpy import margin_closer, stand_in_for, table_lookup
from preimage.lattices.runs.wiring import margins_of
from preimage.rules.random_rule import RandomRule, drawing_bounds, float_probabilities
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_HIGHEST_BIT_FIRST = 7  # the `order` of `unpack_batch` for a `packed` word
_FLOATS_TOGETHER = 1 << 15


def _floats(length: int, steps: int, draws: np.random.Generator, meter: Meter) -> Iterator[tuple[int, Array]]:
    """Yield the number of steps so far, and a row of random floats for each of the next few steps."""
    floats = np.empty((min(_FLOATS_TOGETHER // length + 1, steps), length))
    for done in meter.ticking(range(0, steps, len(floats) or 1)):
        yield done, draws.random(out=floats[: steps - done])


def drawn_row(
    rule: RandomRule, neighbours: Neighbours, history: Array, steps: int, draws: np.random.Generator, meter: Meter
) -> None:
    """Fill the history of one row, with a random float for each cell and step. A single row becomes the last."""
    bounds, length, reach = drawing_bounds(rule), neighbours.length, neighbours.reach
    state, margins, first = neighbours.padded(history[0]), margins_of(neighbours, reach), reach + rule.offsets[0]
    cells = state[reach : reach + length]
    meter.require_time_for(steps, costs.NUMPY_STEP(length), f"a run of {brief(steps)} steps")
    if claim_lookups(steps, costs.NUMPY_STEP(length), meter):
        new_states = table_lookup(state[first:], length, rule.inputs, bounds / 2**53)
        close_margins = margin_closer(state[None], margins, np.arange(rule.states, dtype=np.uint8))
        for done, floats in _floats(length, steps, draws, meter):
            for step, row in enumerate(floats, done + 1):
                cells[:] = history[step % len(history)] = new_states(row)
                close_margins()
        return
    from preimage.lattices.runs.step_kernels import advance_drawn

    for done, floats in _floats(length, steps, draws, meter):
        advance_drawn(bounds, first, margins, floats, state, history[done + 1 :])
    history[-1] = cells


class _Joined:
    """The lattices of a batch, each between its margins, joined into one ring for the kernels of the simulations.

    A step puts a row's new cells at the index `first`, so they move back to `reach` before the next step. What a step
    writes into the margins is then replaced.
    """

    def __init__(self, rule: RandomRule, neighbours: Neighbours, cells: Array) -> None:
        count, length, self._reach = len(cells), neighbours.length, neighbours.reach
        # A few lattices are quicker unpacked, and `sharing_draws` gives that form. Each still has its own draws.
        dynamics = dynamics_of(rule) if count >= FEWEST_PACKED else dynamics_of(rule).sharing_draws()
        self.dynamics, self._constants = cast(AtRandom, dynamics), np.arange(rule.states, dtype=np.uint8)
        if dynamics.is_packed:
            cells = packed(np.pad(cells, ((0, -count % RUNS), (0, 0)))).reshape(length, -1).T
            self._constants = np.array([0, 2**RUNS - 1], np.uint64)
        self.size = len(cells) * (length + 2 * self._reach)
        self._ring = np.zeros(self.size + rule.inputs - 1, cells.dtype)
        self._rows = self._ring[: self.size].reshape(len(cells), -1)
        self._first, self._margins = self._reach + rule.offsets[0], margins_of(neighbours, self._reach)
        self._new = np.s_[:, self._first : self._first + length]
        self._rows[self._new] = cells
        self.stand_in = stand_in_for(self.dynamics, self._ring, self.size)

    def by_kernels(self, history: Array, steps: int, draws: np.random.Generator, meter: Meter) -> None:
        from preimage.lattices.runs.step_kernels import frame_rows, unpack_batch

        ring, rows, dynamics = self._ring, self._rows, self.dynamics
        starts = self._first + np.arange(history.shape[2])
        for lattices in _kept(history, steps, meter):
            frame_rows(rows, self._first, self._reach, self._margins, self._constants)
            dynamics.advance(ring if dynamics.is_packed else ring[None], self.size, 1, draws)
            if lattices is not None and dynamics.is_packed:
                unpack_batch(ring[None], starts, rows.shape[1], _HIGHEST_BIT_FIRST, lattices)
            elif lattices is not None:
                lattices[:] = rows[self._new]

    def in_numpy(self, history: Array, steps: int, draws: np.random.Generator, meter: Meter) -> None:
        rows, (count, length) = self._rows, history.shape[1:]
        cells, close_margins = rows[:, self._reach :][:, :length], margin_closer(rows, self._margins, self._constants)
        stepped = self.stand_in.steps(steps, draws)
        cells[:] = rows[self._new]
        for lattices in _kept(history, steps, meter):
            close_margins()
            cells[:] = next(stepped).reshape(rows.shape)[self._new]
            if lattices is not None and self.dynamics.is_packed:
                by_bit = unpacked(cells.ravel()).reshape(RUNS, -1, length)
                lattices[:] = by_bit.swapaxes(0, 1).reshape(-1, length)[:count]
            elif lattices is not None:
                lattices[:] = cells


def _kept(history: Array, steps: int, meter: Meter) -> Iterator[Array | None]:
    """Yield for each step the entry of the history that gets its cells, or None."""
    for step in meter.ticking(range(1, steps + 1)):
        yield history[step % len(history)] if len(history) > 1 or step == steps else None


def drawn_batch(
    rule: RandomRule, neighbours: Neighbours, history: Array, steps: int, draws: np.random.Generator, meter: Meter
) -> None:
    """Fill a history with the axes step, lattice and cell. If it has only one step, that becomes the last."""
    if not history.size:
        float_probabilities(rule)  # refuses parameters
        return
    joined = _Joined(rule, neighbours, history[0])
    dynamics, size = joined.dynamics, joined.size
    work = costs.NUMPY_STEP(0) + dynamics.work * size / (1 if dynamics.is_packed else RUNS)
    meter.require_time_for(steps, work, f"a run of {brief(steps)} steps")
    has_room = meter.allows(history.nbytes + joined.stand_in.memory)
    if has_room and claim_steps(steps, joined.stand_in.work(steps)):
        joined.in_numpy(history, steps, draws, meter)
    else:
        joined.by_kernels(history, steps, draws, meter)
