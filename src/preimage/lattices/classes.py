"""All rows of a lattice in classes, and the class that follows each. On a ring, a class is a ring's rotations."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from preimage.blocks import Array, Block, words
from preimage.errors import OutOfMemory
from preimage.lattices import kernels
from preimage.lattices.grids import Grid
from preimage.lattices.kernels import CLASS_MASK, ONES, SHIFT, SHIFT_BITS, SIZE, SMALL_MASK, SUM
from preimage.lattices.lattice import Lattice
from preimage.lattices.machines import machine_of
from preimage.rules.rule import shift
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.memory import size_text
from preimage.runtime.threads import on_each

CHUNK = 1 << 15  # rings in one call of a kernel
_BYTES_A_CLASS = 9


def as_ring(number: int, states: int, length: int) -> Block:
    return Block(np.base_repr(number, states).zfill(length))


def class_count(lattice: Lattice) -> int:
    """Return the number of classes of rows, by Burnside's lemma."""
    fixed = (lattice.states ** math.gcd(cells, lattice.length) for cells in range(lattice.rotations))
    return int(sum(fixed)) // lattice.rotations


def rotation_sizes(lattice: Lattice) -> Array:
    """Return each size d that a class can have, least first, with the number that divides all rings of period d."""
    k, length = lattice.states, lattice.length
    if not lattice.ring_rule:
        return np.array([(1, 1)])
    return np.array([(d, (k**length - 1) // (k**d - 1)) for d in range(1, length + 1) if length % d == 0])


def memory_for(lattice: Lattice, bytes_a_class: int = _BYTES_A_CLASS) -> int:
    rings = int(lattice.states**lattice.length)
    index = rings // 4 if lattice.ring_rule else 0
    return index + bytes_a_class * (class_count(lattice) if lattice.length < 64 else rings // lattice.rotations)


def fits(lattice: Lattice, meter: Meter, bytes_a_class: int = _BYTES_A_CLASS) -> bool:
    is_numbered = lattice.length < 64 and class_count(lattice) <= CLASS_MASK
    return is_numbered and meter.allows(memory_for(lattice, bytes_a_class))


def require_room(lattice: Lattice, meter: Meter, advice: str = "") -> None:
    if not fits(lattice, meter):
        longest = next(cells for cells in itertools.count() if not fits(replace(lattice, length=cells + 1), meter))
        limit = ", and fewer than 2^31 classes can be numbered" if meter.allows(memory_for(lattice)) else ""
        what = "grids" if isinstance(lattice, Grid) else "rings" if lattice.ring_rule else "rows"
        raise OutOfMemory(
            f"all {what} of {lattice.length} cells need "
            f"{size_text(memory_for(lattice))}, the memory budget is {size_text(meter.memory)}{limit}; "
            f"the longest that fits has {longest} cells{advice}"
        )


def necklaces(moves: Array, length: int, span: range, meter: Meter) -> Iterator[Array]:
    """Yield, in order and in chunks, the least rotations within the span that an automaton reads."""
    start = span.start
    while start < span.stop:
        meter.tick()
        found = np.empty(CHUNK, np.int64)
        count = kernels.necklaces(moves, length, start, span.stop, found)
        yield found[:count]
        start = int(found[-1]) + 1 if count == CHUNK else span.stop


def _all_necklaces(states: int, length: int, meter: Meter) -> Iterator[Array]:
    if states > 2:
        yield from necklaces(np.zeros((1, states), np.int64), length, range(states**length), meter)
        return
    start, count = 0, CHUNK + 1
    while count > CHUNK:
        meter.tick()
        found = np.empty(CHUNK + 1, np.int64)
        count, start = kernels.binary_necklaces(length, start, found), int(found[-1])
        yield found[: min(count, CHUNK)]


def chunks(span: range, meter: Meter) -> Iterator[Array]:
    return (np.arange(start, min(start + CHUNK, span.stop)) for start in meter.ticking(span[::CHUNK]))


class Classes:
    """Classes of one row each, numbered by the row's cells. The fields of `entries` are described in kernels.py.

    A row's sum adds the `values` of its states, which are by default the states themselves.
    """

    def __init__(self, lattice: Lattice, meter: Meter, values: Sequence[int] = ()) -> None:
        self.lattice, self._meter = lattice, meter
        k, count = lattice.states, class_count(lattice)
        meter.spend(costs.RING_CLASS(count))
        self._spans = self._in_spans()
        self.entries = np.empty(count, np.int64)
        self.is_reached = np.zeros(count, np.uint8)
        machine = machine_of(lattice)
        cells = words(k, min(int(math.log(4096, k)), lattice.length))
        sums = (cells == 1).sum(axis=1) << ONES | np.array(values or range(k))[cells].sum(axis=1) << SUM

        def fill(span: tuple[int, int, int]) -> None:
            rings = self._rings(span)
            own = self.entries[span[0] :][: len(rings)]
            kernels.follow(machine, rings, own)
            self._number(own)
            kernels.describe(rings, lattice.rotations, sums, own, self.is_reached)

        on_each(fill, self._spans, meter)
        for size, repeating in rotation_sizes(lattice)[-2::-1].tolist():  # the few rings that repeat a shorter word
            own, _ = self.of(repeating * np.arange(k**size))
            self.entries[own] = self.entries[own] & ~(SMALL_MASK << SIZE) | size << SIZE

    def _in_spans(self) -> list[tuple[int, int, int]]:
        """Return the first class of each span, its least ring, and the number of classes."""
        count = class_count(self.lattice)
        return [(start, start, min(CHUNK, count - start)) for start in range(0, count, CHUNK)]

    def _rings(self, span: tuple[int, int, int]) -> Array:
        return np.arange(span[1], span[1] + span[2])

    def _number(self, shifted: Array) -> None:
        """Replace each shifted ring by the number of its class, with its shift as in an entry."""
        shifted >>= SHIFT_BITS

    def of(self, rings: Array) -> tuple[Array, Array]:
        """Return the class of each ring, and its shift."""
        return rings, np.zeros_like(rings)

    def least_rings(self, numbers: Array) -> Array:
        """Return the least ring of each of some classes, whose numbers are in order."""
        ends = np.searchsorted(numbers, [*(span[0] for span in self._spans), len(self.entries)]).tolist()
        wanted = ((span, numbers[a:b]) for span, (a, b) in zip(self._spans, itertools.pairwise(ends), strict=True))
        return np.concatenate([self._rings(span)[own - span[0]] for span, own in wanted if len(own)])

    @property
    def sizes(self) -> Array:
        return (self.entries >> SIZE & SMALL_MASK).astype(np.uint8)

    def after(self, steps: int) -> tuple[Array, Array]:
        """Return the class that each least ring is in after so many steps, and its shift then."""
        power = (self.entries & CLASS_MASK).astype(np.int32), (self.entries >> SHIFT & SMALL_MASK).astype(np.uint8)
        found = np.arange(len(self.entries), dtype=np.int32), np.zeros(len(self.entries), np.uint8)

        def then(first: tuple[Array, Array]) -> tuple[Array, Array]:
            self._meter.spend(costs.RING_DOUBLING(len(self.entries)) / 2)
            return power[0][first[0]], (first[1] + power[1][first[0]]) % np.uint8(self.lattice.length)

        while steps:
            found = then(found) if steps & 1 else found
            steps >>= 1
            power = then(power) if steps else power
        return found

    def all_rings(self) -> Iterator[tuple[Array, Array, Array]]:
        """Yield every ring, in order and in chunks, with its class and its shift."""
        for rings in chunks(range(self.lattice.states**self.lattice.length), self._meter):
            yield rings, *self.of(rings)


class RotationClasses(Classes):
    """The classes of rings under rotation, numbered in the order of their least rings."""

    def _in_spans(self) -> list[tuple[int, int, int]]:
        k, length = self.lattice.states, self.lattice.length
        self._index = np.zeros(k**length // 32 + 1, np.int64)
        count, spans = 0, []
        for rings in filter(len, _all_necklaces(k, length, self._meter)):
            kernels.enter(self._index, rings, count)
            spans.append((count, int(rings[0]), len(rings)))
            count += len(rings)
        return spans

    def _rings(self, span: tuple[int, int, int]) -> Array:
        rings = np.empty(span[2], np.int64)
        kernels.listed(self._index, span[1], rings)
        return rings

    def _number(self, shifted: Array) -> None:
        kernels.numbered(self._index, shifted)

    def of(self, rings: Array) -> tuple[Array, Array]:
        shifted = np.empty_like(rings)
        kernels.follow(machine_of(Lattice.of(shift(self.lattice.states, 0), self.lattice.length)), rings, shifted)
        self._number(shifted)
        return shifted & CLASS_MASK, shifted >> SHIFT


def classes_of(lattice: Lattice, meter: Meter, values: Sequence[int] = ()) -> Classes:
    return (RotationClasses if lattice.ring_rule else Classes)(lattice, meter, values)
