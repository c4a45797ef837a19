"""Counts and lists over every grid of an area, from running only one representative of each class.

A grid's *top pair* is its first two rows.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from preimage.blocks import Array, Block
from preimage.lattices.areas.numbered import NumberedGrids
from preimage.runtime.budget import Meter

_MOST_SORTED, _BYTES_SORTED = 1 << 24, 96  # predecessors, and bytes for each


class _Reached(NamedTuple):
    representatives: Array
    images: Array
    total: int  # the number of grids in the representatives' classes


class _TooManyToSort(Exception):
    pass


class SymmetricGrids(NumberedGrids):
    """The periodic grids, the predecessors and the Gardens of Eden of an area."""

    def _representatives_among(self, grids: Array) -> tuple[Array, int]:
        """Return whether each grid is a representative, and the number of grids in the classes of those that are."""
        representatives, sizes = self._classes(grids)
        is_own = representatives == grids
        return is_own, int(sizes[is_own].sum())

    def count_periodic(self, steps: int, after: int, meter: Meter) -> int:
        def count(grids: Array) -> int:
            first = self._after(grids, after, meter)
            _, total = self._representatives_among(grids[(self._after(first, steps, meter) == first) & (first >= 0)])
            return total

        return self._sum(count, after + steps, meter)

    def _reaching(self, goals: Array, steps: int, meter: Meter) -> Callable[[Array], _Reached]:
        """Return a function that picks, from some grids, the representatives that reach the class `goals`."""
        is_top_pair, rest = np.zeros(1 << 2 * self._bits, bool), self._shifts[1]
        is_top_pair[goals >> rest] = True  # a quick test that most images fail

        def among(grids: Array) -> _Reached:
            later = self._after(grids, steps, meter)
            at = np.flatnonzero(is_top_pair.take(later >> rest, mode="clip"))
            at = at[goals.take(goals.searchsorted(later[at]), mode="clip") == later[at]]
            is_own, total = self._representatives_among(grids[at])
            return _Reached(grids[at[is_own]], later[at[is_own]], total)

        return among

    def count_predecessors(self, cells: Array, steps: int, meter: Meter) -> int:
        """Each grid of the goal's class has an equal share of the grids that reach the class."""
        goals = self._class_of(self._numbers(self._area.inside(cells)[None]))
        reaching = self._reaching(goals, steps, meter)
        return self._sum(lambda grids: reaching(grids).total, steps, meter) // len(goals)

    def _sorted_predecessors(self, goal: Array, steps: int, meter: Meter) -> Array:
        """Move each representative that reaches the goal's class by the symmetries that take its image to the goal."""
        goals, found, so_far, lock = self._class_of(goal), [], 0, threading.Lock()
        reaching = self._reaching(goals, steps, meter)

        def keep(grids: Array) -> int:
            nonlocal so_far
            representatives, images, total = reaching(grids)
            if total:
                found.append((representatives, images))
                with lock:
                    so_far += total
                if (count := so_far // len(goals)) > _MOST_SORTED or not meter.allows(_BYTES_SORTED * count):
                    raise _TooManyToSort
            return total

        if not self._sum(keep, steps, meter):
            return goal[:0]
        (representatives, images), moved = np.hstack(found), []
        for symmetry in meter.ticking(self._each_symmetry):
            (image,) = goals[self._moved(goals, *symmetry) == goal]
            moved.append(self._moved(representatives[images == image], *symmetry))
        return np.unique(np.concatenate(moved), return_counts=True)[0]  # without counts NumPy hashes, 20 times slower

    def listed_predecessors(self, cells: Array, steps: int, meter: Meter) -> Iterator[Block]:
        """Return the predecessors in order. If they are too many to sort in memory, all grids are tried in order."""
        goal = self._numbers(self._area.inside(cells)[None])
        try:
            return self._blocks([self._sorted_predecessors(goal, steps, meter)], meter)
        except _TooManyToSort:
            return self._blocks((grids[self._after(grids, steps, meter) == goal] for grids in self._in_order()), meter)

    @cached_property
    def _bitmap_starts(self) -> Array:
        """For each top pair, what to add to a representative to get its position in a bitmap of the `_top_pairs`."""
        rest, found = int(self._shifts[1]), np.zeros(1 << 2 * self._bits, np.int64)
        found[self._top_pairs >> rest] = (np.arange(len(self._top_pairs)) << rest) - self._top_pairs
        return found

    def _positions(self, representatives: Array) -> Array:
        return np.asarray(representatives + self._bitmap_starts.take(representatives >> self._shifts[1]))

    def _images(self, steps: int, meter: Meter) -> tuple[Array, int]:
        """Return a bitmap of the classes that have a predecessor, and the number of grids in those classes."""
        from preimage.lattices.areas.row_kernels import mark

        length = (len(self._top_pairs) << int(self._shifts[1])) // 64 + 1
        meter.reserve(8 * length)
        bitmap, lock = np.zeros(length, np.int64), threading.Lock()

        def count(grids: Array) -> int:
            later = self._after(grids, steps, meter)
            representatives, sizes = self._classes(later[later >= 0] if self._area.is_box else later)
            positions = self._positions(representatives)
            with lock:
                return int(mark(bitmap, positions, sizes))

        return bitmap, self._sum(count, steps, meter)

    def count_gardens(self, steps: int, meter: Meter) -> int:
        return self.total - self._images(steps, meter)[1]

    def listed_gardens(self, steps: int, meter: Meter) -> Iterator[Block]:
        """Return the Gardens of Eden in order."""
        bitmap = self._images(steps, meter)[0]

        def lost_among(grids: Array) -> Array:
            positions = self._positions(self._classes(grids)[0])
            return np.asarray(grids[bitmap[positions >> 6] >> (positions & 63) & 1 == 0])

        return self._blocks(map(lost_among, self._in_order()), meter)
