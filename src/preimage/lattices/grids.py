"""A rectangle of cells under a two-dimensional rule: a torus, or a grid with a boundary. Cells are in reading order."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from preimage.blocks import Array
from preimage.errors import PreimageError, brief, require_integer
from preimage.lattices.lattice import PERIODIC, Boundary, BoundaryLike, Lattice, Neighbours, as_boundary, boundary_text
from preimage.rules.plane_rule import PlaneRule, new_states

MAX_CELLS = 1 << 30


def as_shape(value: object) -> tuple[int, int]:
    """Read the rows and the columns, as a pair or as text such as 4x5."""
    if isinstance(value, str) and (match := re.fullmatch(r"\s*([0-9]{1,12})\s*[xX,\xd7]\s*([0-9]{1,12})\s*", value)):
        value = [int(match[1]), int(match[2])]
    if isinstance(value, str) or not isinstance(value, Sequence | np.ndarray) or np.shape(value) != (2,):
        raise PreimageError(f"a grid's shape is its rows and its columns, such as 4x5 or (4, 5), not {brief(value)}")
    rows, columns = (require_integer(each, "a side of the grid", 1) for each in value)
    require_integer(rows * columns, "the number of cells of a grid", 1, MAX_CELLS)
    return rows, columns


def grid_boundary(value: BoundaryLike, states: int) -> Boundary:
    if isinstance(boundary := as_boundary(value, states), tuple) and boundary[0] != boundary[1]:
        raise PreimageError("a grid has one state all round it, and no left and right one")
    return boundary


@dataclass(frozen=True)
class Grid(Lattice):
    """A two-dimensional lattice, stored row by row. The `offsets` only number the inputs."""

    rule: PlaneRule
    shape: tuple[int, int]

    @classmethod
    def with_shape(cls, rule: PlaneRule, shape: object, boundary: BoundaryLike) -> Grid:
        rows, columns = as_shape(shape)
        ends = grid_boundary(boundary, rule.states)
        return cls(rule.states, tuple(range(rule.inputs)), rows * columns, ends, rule, (rows, columns))

    @property
    def name(self) -> str:
        size = "{} x {}".format(*self.shape)
        return (
            f"a {size} torus"
            if self.boundary == PERIODIC
            else f"a {size} grid with the boundary {boundary_text(self.boundary)}"
        )

    def numbers(self, rows: Array, columns: Array, stride: int, outside: int) -> Array:
        """Return the source of the cell at each row and column.

        A row starts every `stride` cells, and a fixed state s is `outside` + s.
        """
        down, across = (
            Neighbours(self.states, (0,), side, self.boundary).sources(positions)
            for side, positions in zip(self.shape, (rows, columns), strict=True)
        )
        is_inside = (down < self.shape[0]) & (across < self.shape[1])
        return np.where(
            is_inside, down * stride + across, outside + (0 if isinstance(self.boundary, str) else self.boundary[0])
        )

    @cached_property
    def reads(self) -> Array:
        (rows, columns), offsets = (
            np.divmod(np.arange(self.length)[:, None], self.shape[1]),
            np.array(self.rule.offsets),
        )
        return self.numbers(rows + offsets[:, 0], columns + offsets[:, 1], self.shape[1], self.length)

    def step(self, cells: Array) -> Array:
        line = self.unrolled
        return line.cells_in(line.step(line.spread(cells)))

    @cached_property
    def unrolled(self) -> Unrolled:
        gap = max(abs(column) for _, column in self.rule.offsets)
        (rows, columns), stride = self.shape, self.shape[1] + 2 * gap
        offsets = tuple(row * stride + column for row, column in self.rule.offsets)
        return Unrolled(self.states, offsets, (rows - 1) * stride + columns, self.boundary, self.rule, self, gap)


@dataclass(frozen=True)
class Unrolled(Lattice):
    """A grid's rows in one line, with a `gap` on both sides of each for what lies past its ends.

    Every cell then reads at the same distances, so the kernels for a line step it. The gaps count as margins.
    """

    grid: Grid
    gap: int

    @property
    def _stride(self) -> int:
        return self.grid.shape[1] + 2 * self.gap

    def sources(self, positions: Array) -> Array:
        rows, columns = np.divmod(positions + self.gap, self._stride)
        return self.grid.numbers(rows, columns - self.gap, self._stride, self.length)

    @cached_property
    def margins(self) -> tuple[Array, Array]:
        rows, columns = self.grid.shape
        gaps = np.arange(rows - 1)[:, None] * self._stride + np.arange(columns, self._stride)
        positions = np.concatenate([np.arange(-self.reach, 0), gaps.ravel(), self.length + np.arange(self.reach)])
        return positions, self.sources(positions)

    def step(self, cells: Array) -> Array:
        if self.rule.has_table:
            return super().step(cells)
        padded = self.padded(cells)
        return new_states(self.grid.rule, [padded[..., self.reach + at :][..., : self.length] for at in self.offsets])

    def spread(self, cells: Array) -> Array:
        """Return the line for each grid along the last axis."""
        rows = np.zeros((*cells.shape[:-1], self.grid.shape[0], self._stride), np.uint8)
        rows[..., : self.grid.shape[1]] = cells.reshape(*cells.shape[:-1], *self.grid.shape)
        return rows.reshape(*cells.shape[:-1], -1)[..., : self.length]

    def cells_in(self, lines: Array) -> Array:
        """Undo `spread`."""
        rows = np.lib.stride_tricks.sliding_window_view(lines, self.grid.shape[1], axis=-1)[..., :: self._stride, :]
        return rows.reshape(*lines.shape[:-1], -1)
