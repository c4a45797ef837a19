"""Steps of a probabilistic rule by the kernels, for one row or for a batch."""

from __future__ import annotations

import numpy as np

from preimage.blocks import Array
from preimage.errors import brief
from preimage.estimates.batches import packed
from preimage.estimates.dynamics import RUNS, dynamics_of
from preimage.lattices.lattice import Neighbours
from preimage.lattices.runs.batching import FEWEST_PACKED
from preimage.lattices.runs.step_kernels import advance_drawn, frame_rows, unpack_batch
from preimage.lattices.runs.stepping import margins_of
from preimage.rules.random_rule import RandomRule
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_HIGHEST_BIT_FIRST = 7  # the `order` of `unpack_batch` for a `packed` word
_FLOATS_TOGETHER = 1 << 15


def drawn_row(
    bounds: Array, neighbours: Neighbours, history: Array, steps: int, draws: np.random.Generator, meter: Meter
) -> None:
    """Fill the history of one row, with a random float for each cell and step.

    A single row becomes the last. `bounds` is the rule's `drawing_bounds`.
    """
    length, reach = neighbours.length, neighbours.reach
    state, margins = neighbours.padded(history[0]), margins_of(neighbours, reach)
    floats = np.empty((min(_FLOATS_TOGETHER // length + 1, steps), length))
    for done in meter.ticking(range(0, steps, len(floats) or 1)):
        drawn = draws.random(out=floats[: steps - done])
        advance_drawn(bounds, reach + neighbours.offsets[0], margins, drawn, state, history[done + 1 :])
    history[-1] = state[reach : reach + length]


def drawn_batch(
    rule: RandomRule, neighbours: Neighbours, history: Array, steps: int, draws: np.random.Generator, meter: Meter
) -> None:
    """Fill a history with the axes step, lattice and cell. If it has only one step, that becomes the last.

    The lattices, each between its margins, are joined into one ring for the kernels of the simulations. What a step
    writes into the margins is then replaced.
    """
    if not history.size:
        return
    count, length, reach = history.shape[1], neighbours.length, neighbours.reach
    # A few lattices are quicker unpacked, and `sharing_draws` gives that form. Each lattice still has its own draws.
    dynamics = dynamics_of(rule) if count >= FEWEST_PACKED else dynamics_of(rule).sharing_draws()
    cells, constants = history[0], np.arange(rule.states, dtype=np.uint8)
    if dynamics.is_packed:
        cells = packed(np.pad(cells, ((0, -count % RUNS), (0, 0)))).reshape(length, -1).T
        constants = np.array([0, 2**RUNS - 1], np.uint64)
    size = len(cells) * (length + 2 * reach)
    ring = np.zeros(size + rule.inputs - 1, cells.dtype)
    rows = ring[:size].reshape(len(cells), -1)
    first = reach + rule.offsets[0]  # where the kernels put a row's new cells
    rows[:, first : first + length] = cells
    margins, starts = margins_of(neighbours, reach), np.arange(first, first + length)
    work = costs.NUMPY_STEP(0) + dynamics.work * size / (1 if dynamics.is_packed else RUNS)
    meter.require_time(min(steps, 1 << 100) * work, f"a run of {brief(steps)} steps")
    for step in meter.ticking(range(1, steps + 1)):
        frame_rows(rows, first, reach, margins, constants)
        dynamics.advance(ring if dynamics.is_packed else ring[None], size, 1, draws)
        if len(history) == 1 and step < steps:
            continue
        if dynamics.is_packed:
            unpack_batch(ring[None], starts, rows.shape[1], _HIGHEST_BIT_FIRST, history[step % len(history)])
        else:
            history[step % len(history)] = rows[:, first : first + length]
