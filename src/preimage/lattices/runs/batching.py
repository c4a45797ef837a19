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
from preimage.lattices.runs.stepping import (
    ByPlanes,
    ByUnrolling,
    InTurn,
    Stepper,
    circuit_for,
    line_stepper,
    stepper_of,
)

_CELLS_A_GROUP = 1 << 19  # so that a group's bit planes stay in the cache
_WORD, _FEWEST_IN_WORDS = 64, 32  # lattices
_LOWEST_BIT_FIRST = 0  # the `order` of `unpack_batch`
FEWEST_PACKED = 8  # lattices, for which a word for each cell is quicker than a byte for each lattice and cell


@dataclass(frozen=True)
class Interleaved(Lattice):
    """A batch of `count` lattices as one line, in which position `i * copies + j` is cell i of lattice j.

    `copies` is `count` or more. The places past `count` repeat the first lattices, so that whole words are filled.
    """

    line: Lattice
    count: int
    copies: int

    @classmethod
    def of_batch(cls, lattice: Lattice, count: int, multiple: int = 1) -> Interleaved:
        """The number of copies is rounded up to this `multiple`."""
        line, copies = lattice.unrolled, count + -count % multiple
        offsets = tuple(offset * copies for offset in line.offsets)
        return cls(line.states, offsets, line.length * copies, line.boundary, line.rule, line, count, copies)

    @cached_property
    def margins(self) -> tuple[Array, Array]:
        positions, sources = (each[:, None] for each in self.line.margins)
        numbers, length = np.arange(self.copies), self.line.length
        own = np.where(sources < length, sources * self.copies + numbers, sources - length + self.length)
        return (positions * self.copies + numbers).ravel(), own.ravel()

    @cached_property
    def choices(self) -> Array:
        return np.repeat(self.line.choices, self.copies, axis=1)

    @property
    def substeps(self) -> int:
        return self.line.substeps

    def spread(self, cells: Array) -> Array:
        return self.line.spread(cells).take(np.arange(self.copies), axis=0, mode="wrap").T.ravel()

    def cells_in(self, lines: Array) -> Array:
        return self.line.cells_in(lines.reshape(-1, self.line.length, self.copies)[..., : self.count].swapaxes(1, 2))


class SideBySide(ByUnrolling):
    """Steps a batch of `count` lattices together. Its cells have a row for each lattice.

    On bit planes, the rows are repeated to fill whole words, so that neighbours and margins are whole words too.
    """

    def __init__(self, lattice: Lattice, count: int) -> None:
        line = lattice.unrolled
        self._is_in_words = count >= _FEWEST_IN_WORDS and circuit_for(line) is not None
        batch = Interleaved.of_batch(lattice, count, _WORD if self._is_in_words else 1)
        super().__init__(batch, line_stepper(batch))
        self._starts = line.cells_in(np.arange(line.length)) * (batch.copies // _WORD)

    def write(self, states: Array, rows: Array) -> None:
        if not (self._is_in_words and isinstance(self._inner, ByPlanes) and is_numba_loaded()):
            super().write(states, rows)
            return
        from preimage.lattices.runs.step_kernels import unpack_batch

        for planes, lattices in zip(self._inner.planes_of(states), rows, strict=True):
            unpack_batch(np.ascontiguousarray(planes), self._starts, 1, _LOWEST_BIT_FIRST, lattices)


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
