"""Steps of a batch: many independent lattices of one size, side by side in the bits of a word."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from preimage.blocks import Array
from preimage.errors import brief
from preimage.estimates.batches import packed
from preimage.estimates.dynamics import RUNS, dynamics_of
from preimage.lattices.lattice import Lattice, Neighbours
from preimage.lattices.runs.step_kernels import advance_drawn, frame_rows, unpack_batch
from preimage.lattices.runs.stepping import ByPlanes, InTurn, Stepper, line_stepper, margins_of, stepper_of
from preimage.rules.random_rule import RandomRule
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_CELLS_A_GROUP = 1 << 19  # so that a group's bit planes stay in the cache
# Values of the `order` of `unpack_batch`. A `packed` word has the first lattice of each byte in the highest bit.
_LOWEST_BIT_FIRST, _HIGHEST_BIT_FIRST = 0, 7
_FLOATS_TOGETHER = 1 << 15
_FEWEST_PACKED = 8  # lattices, for which a word for each cell is quicker than a byte for each lattice and cell


@dataclass(frozen=True)
class Interleaved(Lattice):
    """`count` copies of a `line` as one line, in which position `i * count + j` is cell i of copy j."""

    line: Lattice
    count: int

    @classmethod
    def of_copies(cls, line: Lattice, count: int) -> Interleaved:
        offsets = tuple(offset * count for offset in line.offsets)
        return cls(line.states, offsets, line.length * count, line.boundary, line.rule, line, count)

    @cached_property
    def margins(self) -> tuple[Array, Array]:
        positions, sources = (each[:, None] for each in self.line.margins)
        copies, length = np.arange(self.count), self.line.length
        own = np.where(sources < length, sources * self.count + copies, sources - length + self.length)
        return (positions * self.count + copies).ravel(), own.ravel()

    @cached_property
    def choices(self) -> Array:
        return np.repeat(self.line.choices, self.count, axis=1)

    @property
    def substeps(self) -> int:
        return self.line.substeps

    def padded(self, cells: Array) -> Array:
        return self.line.padded(cells.reshape(-1, self.count).T).T.ravel()


class SideBySide(Stepper):
    """Steps `count` copies of a lattice together. Its cells have a row for each copy."""

    def __init__(self, lattice: Lattice, count: int) -> None:
        self._line, self._count = lattice.unrolled, count
        self._inner = line_stepper(Interleaved.of_copies(self._line, count), margin_bits=1 if count % RUNS else RUNS)
        self._starts = self._line.cells_in(np.arange(self._line.length)) * (count // RUNS)
        self.work = self._inner.work

    def state_of(self, cells: Array) -> Array:
        return self._inner.state_of(self._line.spread(cells).T.ravel())

    def cells_of(self, states: Array) -> Array:
        lines = self._inner.cells_of(states).reshape(-1, self._line.length, self._count)
        return self._line.cells_in(lines.swapaxes(1, 2))

    def write(self, states: Array, rows: Array) -> None:
        if self._count % RUNS or not isinstance(self._inner, ByPlanes):
            super().write(states, rows)
            return
        for planes, lattices in zip(self._inner.planes_of(states), rows, strict=True):
            unpack_batch(np.ascontiguousarray(planes), self._starts, 1, _LOWEST_BIT_FIRST, lattices)

    def take(self, state: Array, steps: int, mark: Array, kept: Array) -> int:
        return self._inner.take(state, steps, mark, kept)


@functools.lru_cache(maxsize=4)
def _group_stepper(lattice: Lattice, count: int) -> Stepper:
    if lattice.substeps > 1 and not ByPlanes.of(lattice):
        return InTurn(lattice, (count,))
    return SideBySide(lattice, count)


def groups_of(lattice: Lattice, count: int) -> Iterator[tuple[slice | int, Stepper]]:
    """Yield the parts of a batch that are stepped together, each with its stepper. A large lattice is a part alone."""
    line = lattice.unrolled
    most = _CELLS_A_GROUP // (line.length + 2 * line.reach)
    if most < _FEWEST_PACKED:
        stepper = stepper_of(lattice)
        yield from ((number, stepper) for number in range(count))
        return
    start = 0
    while left := count - start:
        size = min(max(most, RUNS), left)
        size -= size % RUNS if size > RUNS else 0
        yield slice(start, start + size), _group_stepper(lattice, size)
        start += size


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
    dynamics = dynamics_of(rule) if count >= _FEWEST_PACKED else dynamics_of(rule).sharing_draws()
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
