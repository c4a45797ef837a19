"""The grids of an area as numbers: their steps, their classes under the area's symmetries, and sums over the classes.

The symmetries are the translations of a torus, and the reflections left-right and up-down that keep the rule. A step
commutes with them, so all grids of a class behave alike. A step looks each new row up in a table.
A grid's *top pair* is its first two rows.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from preimage.blocks import Array, Block, blocks_in_rows, words
from preimage.lattices.areas.area import Area, PlaneArea
from preimage.lattices.areas.tori import new_rows
from preimage.lattices.lattice import PERIODIC, Neighbours, binary_digits
from preimage.rules.plane_rule import Reach, is_kept_by
from preimage.runtime import costs
from preimage.runtime.budget import Meter

if TYPE_CHECKING:
    from preimage.lattices.areas.row_kernels import Symmetries

_MAX_ROW_BITS, _MAX_GRID_BITS = 8, 48
_MAX_TABLE_BITS = 22  # of the rows that one new row depends on
_MAX_ROWS = 31  # so that each order of the rows has a bit
_MAX_CLASSES = 1 << 36
_JOB_SIZE, _CALL_SIZE = 1 << 22, 1 << 16  # grids for a thread and for a kernel, before `extend` leaves any out
_ENTRY_COST = 20  # building an entry of the table takes as long as stepping so many rows


class _Step(NamedTuple):
    """One step of the numbered grids.

    `rows` has the `reads` and the `target` of `add_new_row` for each row of the lattice. A fixed boundary is read from
    one more field, above the top row's, and `outside` is a number that has the boundary's row in that field.
    """

    table: Array
    rows: list[tuple[tuple[int, ...], int]]
    outside: int


class NumberedGrids:
    """The grids of an area, numbered as in row_kernels.py. A box's margin is not part of a number."""

    def __init__(self, area: PlaneArea) -> None:
        self._area, self._rule = area, area.lattice.rule
        self._margins = Reach.of(self._rule).margins(area.is_box)
        self._rows, self._columns = (
            side - sum(own) for side, own in zip(area.lattice.shape, self._margins, strict=True)
        )
        self._row_count = int(self._rule.states**self._columns)
        self._bits = binary_digits(self._row_count)
        self._shifts = self._bits * np.arange(self._rows)[::-1]
        self._row_offsets = sorted({row for row, _ in self._rule.offsets})

    @classmethod
    def of(cls, area: Area) -> Self | None:
        """Return None unless the area is a grid that is small enough."""
        grids = cls(area) if isinstance(area, PlaneArea) and area.lattice.rule.has_table else None
        return grids if grids and grids.is_within_limits else None

    @property
    def is_within_limits(self) -> bool:
        return (
            1 < self._rows <= _MAX_ROWS
            and self._bits
            <= min(_MAX_ROW_BITS, _MAX_GRID_BITS // self._rows, _MAX_TABLE_BITS // len(self._row_offsets))
            and self._rule.states ** self._area.lattice.shape[1] < 1 << 63  # a row with a box's margin
            and self._class_count <= _MAX_CLASSES
        )

    def _permutations(self, side: int, reflection: Callable[[int, int], tuple[int, int]]) -> Array:
        """Return the permutations of the rows, or of the columns, that are symmetries. The identity is first."""
        shifts = range(side if self._area.lattice.boundary == PERIODIC else 1)
        found = np.add.outer(shifts, np.arange(side)) % side
        return np.unique(np.vstack([found, found[:, ::-1]]) if is_kept_by(self._rule, reflection) else found, axis=0)

    @cached_property
    def _row_orders(self) -> Array:
        return self._permutations(self._rows, lambda i, j: (-i, j))

    @cached_property
    def _column_orders(self) -> Array:
        return self._permutations(self._columns, lambda i, j: (i, -j))

    @property
    def total(self) -> int:
        """The number of grids."""
        return int(self._row_count**self._rows)

    @property
    def _class_count(self) -> int:
        """A little less than the number of classes, since a few classes have symmetric grids."""
        return self.total // (len(self._row_orders) * len(self._column_orders))

    def work(self, steps: int) -> float:
        """Return the work of a count. Listing the representatives costs about as much as two steps."""
        entries = self._row_count ** len(self._row_offsets)
        return costs.GRID_ROW(self._class_count * self._rows * (steps + 2) + _ENTRY_COST * entries)

    @cached_property
    def _symmetries(self) -> Symmetries:
        from preimage.lattices.areas.row_kernels import Symmetries

        k, bits = self._rule.states, self._bits
        maps = np.ascontiguousarray((words(k, self._columns)[:, self._column_orders] @ self._digits).T)
        padded = np.pad(maps, ((0, 0), (0, (1 << bits) - self._row_count)))
        pairs = (padded[:, :, None] << bits | padded[:, None, :]).reshape(len(maps), -1)
        least = pairs.min(axis=0)
        is_best = pairs == least
        # Symmetric pairs rank last, so that for most grids a single symmetry gives the least key.
        is_like_its_reverse = least == least.reshape(1 << bits, -1).T.ravel()
        ranks = is_best.sum(axis=0) + is_like_its_reverse
        keys, best_maps = ranks << 2 * bits | least, (1 << np.arange(len(maps))) @ is_best
        return Symmetries(bits, self._shifts[self._row_orders], maps, keys.astype(np.int32), best_maps.astype(np.int32))

    @property
    def _digits(self) -> Array:
        """What each cell of a row is worth."""
        return np.asarray(self._rule.states ** np.arange(self._columns, dtype=np.int64)[::-1])

    def _numbers(self, cells: Array) -> Array:
        """Return the number of each grid of an array with the axes grid, row and column."""
        return np.asarray(cells @ self._digits @ (1 << self._shifts))

    @cached_property
    def _step(self) -> _Step:
        grid, k, ((up, _), (left, right)) = self._area.lattice, self._rule.states, self._margins
        with_margin = new_rows(grid, np.pad(words(k, self._columns), ((0, 0), (left, right))), self._row_offsets)
        inside = with_margin // k**right % self._row_count
        table = np.where(inside * k**right == with_margin, inside, -1).astype(np.int16)
        neighbours, outside_shift = Neighbours(k, (0,), self._rows, grid.boundary), self._bits * self._rows
        shifts = np.append(self._shifts, [outside_shift] * k)  # of each source of the `neighbours`
        rows = [
            (
                tuple(shifts[neighbours.sources(row + np.array(self._row_offsets))].tolist()),
                int(shifts[row]) if 0 <= row < self._rows else -1,
            )
            for row in range(-up, grid.shape[0] - up)
        ]
        state = 0 if isinstance(grid.boundary, str) else grid.boundary[0]
        table = np.pad(table, (0, (1 << self._bits) - self._row_count))
        return _Step(table.ravel(), rows, state * int(self._digits.sum()) << outside_shift)

    def _after(self, grids: Array, steps: int, meter: Meter) -> Array:
        from preimage.lattices.areas.row_kernels import add_new_row

        table, rows, outside = self._step
        for _ in meter.ticking(range(steps)):
            before, grids = grids | outside if outside else grids, grids >> 63  # a negative grid stays negative
            for reads, target in rows:
                add_new_row(table, self._bits, reads, target, before, grids)
        return grids

    def _classes(self, grids: Array) -> tuple[Array, Array]:
        """Return the representative and the size of each grid's class."""
        from preimage.lattices.areas.row_kernels import represent

        represent(self._symmetries, grids, representatives := np.empty_like(grids), sizes := np.empty_like(grids))
        return representatives, sizes

    def _extended(self, partial: Array, rows: range) -> Array:
        """Fill in these rows in every way that may give a representative."""
        from preimage.lattices.areas.row_kernels import extend

        for row in rows:
            decided = self._symmetries.orders[self._row_orders[:, :2].max(axis=1) == row]
            found = np.empty(len(partial) * self._row_count, np.int64)
            partial = found[: extend(self._symmetries, partial, int(self._shifts[row]), decided, found)]
        return partial

    @cached_property
    def _top_pairs(self) -> Array:
        """The grids, in order, whose top pair can be a representative's, and whose other rows are 0."""
        return self._extended(np.zeros(1, np.int64), range(2))

    def _candidates(self, partial: Array, rows: int, most: int) -> Iterator[tuple[Array, int]]:
        """Yield groups of partial grids with the number of their filled rows. Each has at most `most` completions."""
        if (completions := self._row_count ** (self._rows - rows)) <= most:
            size = most // completions
            yield from ((partial[start : start + size], rows) for start in range(0, len(partial), size))
            return
        for one in partial[:, None]:
            yield from self._candidates(self._extended(one, range(rows, rows + 1)), rows + 1, most)

    def _sum(self, count: Callable[[Array], int], steps: int, meter: Meter) -> int:
        """Add up `count` over arrays of grids, on all threads. Together the arrays hold each representative once.

        They also hold a few other grids, whose top pair ties with their representative's.
        """
        from preimage.runtime.threads import on_each

        meter.require_time(self.work(steps) / meter.threads, f"running all grids of {self._rows * self._columns} cells")
        meter.spend(self.work(steps))
        totals = []

        def run(job: tuple[Array, int]) -> None:
            groups = meter.ticking(self._candidates(*job, _CALL_SIZE))
            totals.append(sum(count(self._extended(partial, range(rows, self._rows))) for partial, rows in groups))

        on_each(run, self._candidates(self._top_pairs, 2, _JOB_SIZE), meter)
        return sum(totals)

    def _rows_of(self, grids: Array, shifts: Array) -> Array:
        return np.asarray(grids[:, None] >> shifts & (1 << self._bits) - 1)

    def _moved(self, grids: Array, order: Array, row_map: Array) -> Array:
        """Return the grids under one of the symmetries."""
        return np.asarray(row_map[self._rows_of(grids, order)] @ (1 << self._shifts))

    @property
    def _each_symmetry(self) -> Iterator[tuple[Array, Array]]:
        return itertools.product(self._symmetries.orders, self._symmetries.maps)

    def _class_of(self, grid: Array) -> Array:
        return np.unique([self._moved(grid, *symmetry) for symmetry in self._each_symmetry])

    def _in_order(self) -> Iterator[Array]:
        """Yield all grids, a part at a time."""
        low = min(-(-binary_digits(_CALL_SIZE) // self._bits), self._rows)  # the rows that vary within a part
        worth, high = 1 << self._shifts, self._rows - low
        part = words(self._row_count, low) @ worth[high:]
        return (part + np.array(rows, np.int64) @ worth[:high] for rows in np.ndindex((self._row_count,) * high))

    def _blocks(self, parts: Iterable[Array], meter: Meter) -> Iterator[Block]:
        """Yield each grid with all cells of the area's lattice."""
        rows = words(self._rule.states, self._columns)
        for grids in meter.ticking(parts):
            for start in meter.ticking(range(0, len(grids), _CALL_SIZE)):
                cells = rows[self._rows_of(grids[start : start + _CALL_SIZE], self._shifts)]
                yield from blocks_in_rows(np.pad(cells, ((0, 0), *self._margins)))
