"""A batch of independent rings, packed into bits where that is quicker.

A step puts each output under the first cell of its neighbourhood. So after t steps the cell at position x has the
index x + t times the rule's first offset.
"""

from __future__ import annotations

import copy

import numpy as np

from preimage.blocks import Array
from preimage.estimates.dynamics import RUNS, Dynamics, dynamics_of
from preimage.measures.drawing import draw_cells, float_chain
from preimage.measures.initial import Initial
from preimage.rules.line_rule import LineRule

_SHORT = 4096  # cells, up to which independent rings are drawn all at once


def drawn_rings(initial: Initial | tuple[Initial, Initial], length: int, generator: np.random.Generator) -> Array:
    """Return `RUNS` rings drawn from the initial measure, or from two measures that each fill half a ring."""
    rings: Array = np.empty((RUNS, length), np.uint8)
    sides = initial if isinstance(initial, tuple) else (initial,)
    if len(sides) == 1 and float_chain(sides[0]).hidden == 1 and length <= _SHORT:
        return draw_cells(sides[0], rings.size, generator).reshape(rings.shape)
    for ring in rings.reshape(RUNS, len(sides), -1):
        for stretch, side in zip(ring, sides, strict=True):
            stretch[:] = draw_cells(side, len(stretch), generator)
    return rings


def packed(rings: Array) -> Array:
    """Return a 64-bit word for each position, with a bit for each ring. `np.packbits` is slow along this axis."""
    bits = rings.reshape(-1, 8, rings.shape[1]) * (128 >> np.arange(8, dtype=np.uint8))[:, None]
    return np.ascontiguousarray(np.bitwise_or.reduce(bits, axis=1).T).view(np.uint64).ravel()


def unpacked(words: Array) -> Array:
    """Undo `packed`."""
    columns = np.ascontiguousarray(words.view(np.uint8).reshape(-1, 8).T)
    rings = np.empty((8, 8, len(words)), np.uint8)
    for ring in range(8):
        rings[:, ring] = (columns & np.uint8(128 >> ring)) != 0
    return rings.reshape(RUNS, -1)


class Batch:
    def __init__(
        self, rule: LineRule, rings: Array, generator: np.random.Generator, dynamics: Dynamics | None = None
    ) -> None:
        self._generator = generator
        self._dynamics = dynamics or dynamics_of(rule).started(generator)
        self._length = rings.shape[1]
        self._cells = np.pad(rings, ((0, 0), (0, rule.inputs - 1)))
        if self._dynamics.is_packed:
            self._cells = packed(self._cells)

    def advance(self, steps: int) -> None:
        self._dynamics.advance(self._cells, self._length, steps, self._generator)

    @property
    def stored(self) -> Array:
        """The cells, along the last axis."""
        return self._cells[..., : self._length]

    def _unpacked(self, stored: Array) -> Array:
        if self._dynamics.is_packed:
            return unpacked(stored)
        return stored.copy()

    def rings(self) -> Array:
        """Return the cells, one ring a row."""
        return self._unpacked(self.stored)


class Twins(Batch):
    """Each ring has a copy with the `changes` added to its cells. The ring and its copy share their random numbers.

    The batch's `rings` are 1 where a ring differs from its copy.
    """

    def __init__(self, rule: LineRule, rings: Array, changes: Array, generator: np.random.Generator) -> None:
        super().__init__(rule, rings, generator, dynamics_of(rule).sharing_draws().started(generator))
        self._twin = Batch(rule, (rings + changes) % rule.states, copy.deepcopy(generator), copy.copy(self._dynamics))

    def advance(self, steps: int) -> None:
        super().advance(steps)
        self._twin.advance(steps)

    def rings(self) -> Array:
        return np.minimum(self._unpacked(self.stored ^ self._twin.stored), 1)


class Remembering(Batch):
    """A batch whose `rings` are 1 where a cell has ever changed.

    A cell has the index of the first initial cell that it depends on.
    """

    def __init__(self, rule: LineRule, rings: Array, generator: np.random.Generator) -> None:
        super().__init__(rule, rings, generator)
        self._offset, self._steps = rule.offsets[0], 0
        self._first = self.stored.copy()
        self._changed = np.zeros_like(self._first)

    def advance(self, steps: int) -> None:
        for _ in range(steps):
            super().advance(1)
            self._steps += 1
            shift = self._steps * self._offset % self._length
            rest = self._length - shift
            self._changed[..., :rest] |= self.stored[..., shift:] ^ self._first[..., :rest]
            self._changed[..., rest:] |= self.stored[..., :shift] ^ self._first[..., rest:]

    def rings(self) -> Array:
        return np.minimum(self._unpacked(np.roll(self._changed, self._steps * min(self._offset, 0), axis=-1)), 1)
