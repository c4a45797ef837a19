"""Steps of a batch: many independent lattices of one size, side by side in the bits of a word."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from preimage.blocks import Array
from preimage.lattices.lattice import Lattice
from preimage.lattices.runs.allowance import is_numba_loaded
from preimage.lattices.runs.stepping import ByPlanes, InTurn, Stepper, circuit_for, line_stepper, stepper_of

_CELLS_A_GROUP = 1 << 19  # so that a group's bit planes stay in the cache
_WORD, _FEWEST_IN_WORDS = 64, 32  # lattices
_LOWEST_BIT_FIRST = 0  # the `order` of `unpack_batch`
FEWEST_PACKED = 8  # lattices, for which a word for each cell is quicker than a byte for each lattice and cell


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


class SideBySide(Stepper):
    """Steps `count` copies of a lattice together. Its cells have a row for each copy.

    On bit planes, the rows are repeated to fill whole words, so that neighbours and margins are whole words too.
    """

    def __init__(self, lattice: Lattice, count: int) -> None:
        self._line, self._count = lattice.unrolled, count
        self._is_in_words = count >= _FEWEST_IN_WORDS and circuit_for(self._line) is not None
        self._copies = count + -count % _WORD if self._is_in_words else count
        copies = Interleaved.of_copies(self._line, self._copies)
        self._inner = line_stepper(copies)
        self._starts = self._line.cells_in(np.arange(self._line.length)) * (self._copies // _WORD)
        self.work = self._inner.work

    def state_of(self, cells: Array) -> Array:
        rows = self._line.spread(cells).take(np.arange(self._copies), axis=0, mode="wrap")
        return self._inner.state_of(rows.T.ravel())

    def cells_of(self, states: Array) -> Array:
        lines = self._inner.cells_of(states).reshape(-1, self._line.length, self._copies)
        return self._line.cells_in(lines[..., : self._count].swapaxes(1, 2))

    def write(self, states: Array, rows: Array) -> None:
        if not (self._is_in_words and isinstance(self._inner, ByPlanes) and is_numba_loaded()):
            super().write(states, rows)
            return
        from preimage.lattices.runs.step_kernels import unpack_batch

        for planes, lattices in zip(self._inner.planes_of(states), rows, strict=True):
            unpack_batch(np.ascontiguousarray(planes), self._starts, 1, _LOWEST_BIT_FIRST, lattices)

    def expect(self, steps: float) -> None:
        self._inner.expect(steps)

    def take(self, state: Array, steps: int, mark: Array, kept: Array) -> int:
        return self._inner.take(state, steps, mark, kept)


@functools.lru_cache(maxsize=4)
def _group_stepper(lattice: Lattice, count: int) -> Stepper:
    if lattice.substeps > 1 and not circuit_for(lattice):
        return InTurn(lattice, (count,))
    return SideBySide(lattice, count)


def groups_of(lattice: Lattice, count: int) -> Iterator[tuple[slice | int, Stepper]]:
    """Yield the parts of a batch that are stepped together, each with its stepper. A large lattice is a part alone."""
    line = lattice.unrolled
    most = _CELLS_A_GROUP // (line.length + 2 * line.reach)
    if most < FEWEST_PACKED:
        stepper = stepper_of(lattice)
        yield from ((number, stepper) for number in range(count))
        return
    size = max(most - most % _WORD, _WORD)
    for start in range(0, count, size):
        yield slice(start, start + size), _group_stepper(lattice, min(size, count - start))
