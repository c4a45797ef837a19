"""A pattern on the infinite plane, whose time and memory follow the cells that change."""

from __future__ import annotations

import copy
import itertools
from collections.abc import Iterator

import numpy as np

from preimage.blocks import Array
from preimage.lattices.runs.tile_kernels import SIDE, step_tiles
from preimage.reading.rectangles import Cells
from preimage.rules.plane_rule import PlaneRule, Reach, entries_of, next_background
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.progress import doing

_AROUND = list(itertools.product((-1, 0, 1), repeat=2))
_TILES_A_CALL, _STEPS_A_CALL = 100_000, 4096  # so that budgets and Ctrl-C are checked often
_BYTES_A_TILE = 3 * (2 * SIDE**2 + 200)  # while the pool is enlarged


class Tiles:
    """A pattern held in square tiles, with its top left cell at 0, 0 at first.

    The tiles hold each cell minus the background, modulo k. The background must come back within two steps.
    `step_tiles` describes the arrays.
    """

    def __init__(self, rule: PlaneRule, cells: Array, background: int, meter: Meter) -> None:
        self._rule, self._meter, k = rule, meter, rule.states
        self._backgrounds = background, next_background(rule, background)
        self._alive = np.array([] if rule.has_table else [(1 - each) % k for each in self._backgrounds], np.uint8)
        axes = range(rule.inputs if rule.has_table else 1)  # of the table, that a state indexes
        cubes = (np.roll(entries_of(rule), -each, axes) for each in self._backgrounds)
        pairs = zip(cubes, self._backgrounds[::-1], strict=True)
        self._tables = np.array([(cube.ravel() + (k - after)) % k for cube, after in pairs], np.uint8)
        self._numbers: dict[tuple[int, int], int] = {}  # of the tile at each row and column of tiles
        self._positions = [(0, 0)]
        self._tiles, self._sizes = np.zeros((2, 1, SIDE, SIDE), np.uint8), np.zeros((2, 1), np.int64)
        self._links, self._awake = np.zeros((1, 9), np.int32), np.zeros((2, 1), np.int32)
        self._woken_at, self._status = np.zeros((1, 2), np.int64), np.zeros(5, np.int64)
        rows, columns, states = Cells.of(cells, background)
        positions, which = np.unique(np.column_stack([rows // SIDE, columns // SIDE]), axis=0, return_inverse=True)
        self._wake({(row + down, column + across) for row, column in positions.tolist() for down, across in _AROUND})
        numbers = np.array([self._numbers[row, column] for row, column in positions.tolist()], int)[which.ravel()]
        self._tiles[0, numbers, rows % SIDE, columns % SIDE] = (states + (k - background)) % k
        self._sizes[0], self._status[3] = np.count_nonzero(self._tiles[0], axis=(1, 2)), len(rows)

    @property
    def steps(self) -> int:
        return int(self._status[0])

    @property
    def background(self) -> int:
        return self._backgrounds[self.steps % 2]

    @property
    def population(self) -> int:
        """The number of cells that differ from the background."""
        return int(self._status[3 + self.steps % 2])

    def copy(self) -> Tiles:
        return copy.deepcopy(self, {id(self._rule): self._rule, id(self._meter): self._meter})

    def _make_room(self, more: int) -> None:
        """Drop the tiles that are empty and asleep, and leave room for as many again as are kept."""
        is_kept = self._sizes.any(axis=0) | (self._woken_at[:, 0] == self.steps)
        is_kept[0], is_kept[len(self._numbers) + 1 :] = True, False
        kept, renumbered = np.flatnonzero(is_kept), np.where(is_kept, np.cumsum(is_kept) - 1, 0).astype(np.int32)
        spare = len(kept) + more + 64
        self._meter.reserve(_BYTES_A_TILE * (len(kept) + spare))
        self._numbers = {position: int(renumbered[tile]) for position, tile in self._numbers.items() if is_kept[tile]}
        self._tiles = np.pad(self._tiles[:, kept], ((0, 0), (0, spare), (0, 0), (0, 0)))
        self._sizes = np.pad(self._sizes[:, kept], ((0, 0), (0, spare)))
        self._links = np.pad(renumbered[self._links[kept]], ((0, spare), (0, 0)))
        self._woken_at = np.pad(self._woken_at[kept], ((0, spare), (0, 0)))
        awake, self._awake = self._awake[self.steps % 2, : self._status[1]], np.zeros((2, len(self._links)), np.int32)
        self._awake[self.steps % 2, : len(awake)] = renumbered[awake]
        self._positions = [(0, 0), *self._numbers]

    def _wake(self, missing: set[tuple[int, int]]) -> None:
        """Make the tiles at these positions, and wake them for the next step."""
        if len(self._numbers) + len(missing) >= len(self._links) - 1:
            self._make_room(len(missing))
        for row, column in sorted(missing):
            tile = self._numbers[row, column] = len(self._positions)
            self._positions.append((row, column))
            around = [self._numbers.get((row + down, column + across), 0) for down, across in _AROUND]
            self._links[tile] = around
            self._links[around, range(8, -1, -1)] = tile
            self._woken_at[tile, 0], self._awake[self.steps % 2, self._status[1]] = self.steps, tile
            self._status[1] += 1
        self._links[0] = 0

    def advance(self, steps: int) -> Iterator[Array]:
        """Take the steps, and yield the populations after them, a few at a time."""
        rule, last = self._rule, self.steps + steps
        shape = rule.states, np.array(rule.offsets), max(Reach.of(rule))
        while self.steps < last:
            populations, before = np.empty(min(last - self.steps, _STEPS_A_CALL), np.int64), int(self._status[2])
            pool = self._tiles, self._links, self._awake, self._woken_at, self._sizes, self._status
            taken = step_tiles(*pool, self._tables, self._alive, *shape, populations, _TILES_A_CALL)
            self._meter.spend(costs.TILE(rule.inputs * (int(self._status[2]) - before) + taken))
            missing = set()
            for tile in np.flatnonzero(self._woken_at[:, 1]).tolist():
                (row, column), bits = self._positions[tile], int(self._woken_at[tile, 1])
                missing |= {(row + i, column + j) for bit, (i, j) in enumerate(_AROUND) if bits >> bit & 1}
                self._woken_at[tile, 1] = 0
            self._wake(missing)
            yield populations[:taken]

    @doing("running the rule")
    def skip(self, steps: int) -> None:
        """Take the steps. Once no tile is awake, the pattern has the period 1 or 2."""
        last = self.steps + steps
        for _ in self.advance(steps):
            if not self._status[1]:
                self._status[0] = last
                break

    def cells(self) -> Cells:
        tiles = np.flatnonzero(self._sizes[self.steps % 2])
        which, rows, columns = np.nonzero(own := self._tiles[self.steps % 2, tiles])
        states = (own[which, rows, columns] + self.background) % self._rule.states
        corners = SIDE * np.array([self._positions[tile] for tile in tiles.tolist()], np.int64).reshape(-1, 2)[which]
        rows, columns = rows + corners[:, 0], columns + corners[:, 1]
        order = np.lexsort((columns, rows))
        return Cells(rows[order], columns[order], states[order])
