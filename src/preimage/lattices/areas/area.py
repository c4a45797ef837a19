"""The finitely many cells that a question is about: a ring or a row, a grid, or a box of the empty plane.

Nothing may be born outside a *box*, at any step. So a box is a grid with the boundary 0 and a margin that stays 0.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import cast

import numpy as np

from preimage.automata.layers.automaton import Automaton
from preimage.automata.weighing.weigh import weigh
from preimage.blocks import Array, Block, BlockLike, as_row
from preimage.errors import PreimageError
from preimage.lattices.areas.halves import count_by_halves
from preimage.lattices.fronts import Fixed, leading_to
from preimage.lattices.grids import Grid, as_shape
from preimage.lattices.lattice import PERIODIC, BoundaryLike, Lattice, ring_length
from preimage.lattices.runs.plane_running import pattern_run
from preimage.lattices.runs.run import is_infinite
from preimage.reading.patterns import PatternLike, pattern_for, pattern_text
from preimage.rules.hybrid import LatticeRule, LatticeRuleLike, as_lattice_rule
from preimage.rules.plane_rule import PlaneRule, Reach, in_any_dimension, moved, next_background
from preimage.runtime.budget import Meter


@dataclass(frozen=True)
class Area:
    """A ring or a row. Its configurations are the words of its `lattice`."""

    lattice: Lattice
    is_box: bool = False

    @classmethod
    def lattice_of(cls, rule: LatticeRule | PlaneRule, size: object, boundary: BoundaryLike) -> Lattice:
        return Lattice.of(cast(LatticeRule, rule), ring_length(cast(int, size)), boundary)

    @classmethod
    def of(cls, rule: LatticeRule | PlaneRule, size: object, boundary: BoundaryLike) -> Area:
        return cls(cls.lattice_of(rule, size, boundary))

    @classmethod
    def holding(
        cls, rule: LatticeRule | PlaneRule, given: BlockLike | PatternLike, boundary: BoundaryLike, wildcards: bool
    ) -> tuple[Area, Array]:
        cells = as_row(cast(BlockLike, given), rule.states)
        return cls(Lattice.of(cast(LatticeRule, rule), len(cells), boundary)), cells

    def configuration(self, cells: Block) -> Block | Array:
        """Return the lattice's cells in the form that the public calls return."""
        return cells

    def text(self, cells: Block) -> str:
        return str(cells)

    @property
    def margin(self) -> list[int]:
        """The positions that must stay 0."""
        return []

    def _empty_margin(self, steps: int) -> Iterator[Fixed]:
        margin = self.margin
        return ((step, cell, 0) for step in range(steps + 1) for cell in margin)

    def leading_to(self, steps: int, goal: Array | int, meter: Meter) -> Automaton:
        return leading_to(self.lattice, steps, goal, meter, self._empty_margin(steps))

    def count_leading_to(self, steps: int, goal: Array | int, meter: Meter) -> int:
        return weigh(self.leading_to(steps, goal, meter), (1,) * self.lattice.states, meter)


@dataclass(frozen=True)
class PlaneArea(Area):
    """The `lattice` includes a box's margin. If the area is wider than high, the lattice is its transpose."""

    lattice: Grid
    is_transposed: bool = False

    @classmethod
    def lattice_of(cls, rule: LatticeRule | PlaneRule, size: object, boundary: BoundaryLike) -> Grid:
        grid = Grid.with_shape(cast(PlaneRule, rule), size, boundary)
        ring_length(grid.length)
        return grid

    @classmethod
    def of(cls, rule: LatticeRule | PlaneRule, size: object, boundary: BoundaryLike) -> PlaneArea:
        rule, (rows, columns) = cast(PlaneRule, rule), as_shape(size)
        if is_transposed := columns > rows:
            rule, rows, columns = moved(rule, lambda row, column: (column, row)), columns, rows
        if is_box := is_infinite(boundary, None):
            if next_background(rule, 0):
                raise PreimageError("under this rule the empty plane does not stay empty, so a box has no meaning")
            (rows, columns), boundary = Reach.of(rule).grown((rows, columns), 1), 0
        return cls(cls.lattice_of(rule, (rows, columns), boundary), is_box, is_transposed)

    @classmethod
    def holding(
        cls, rule: LatticeRule | PlaneRule, given: BlockLike | PatternLike, boundary: BoundaryLike, wildcards: bool
    ) -> tuple[PlaneArea, Array]:
        rule = cast(PlaneRule, rule)
        found = pattern_for(rule, cast(PatternLike, given), wildcards)
        cells = pattern_run(rule, found, None, boundary, None).cells if found.grid else found.cells
        area = cls.of(rule, cells.shape, boundary)
        margins = Reach.of(area.lattice.rule).margins(area.is_box)
        return area, np.pad(cells.T if area.is_transposed else cells, margins).ravel()

    def count_leading_to(self, steps: int, goal: Array | int, meter: Meter) -> int:
        if steps < 2 or self.lattice.boundary == PERIODIC:
            return super().count_leading_to(steps, goal, meter)
        return count_by_halves(self.lattice, steps, goal, meter, partial(self._empty_margin, steps))

    def inside(self, cells: Array) -> Array:
        """Return the rows of the lattice's cells, without a box's margin."""
        (up, down), (left, right) = Reach.of(self.lattice.rule).margins(self.is_box)
        rows, columns = self.lattice.shape
        return cells.reshape(rows, columns)[up : rows - down, left : columns - right]

    def configuration(self, cells: Block) -> Array:
        inside = self.inside(np.frombuffer(cells.cells, np.uint8))
        return (inside.T if self.is_transposed else inside).copy()

    def text(self, cells: Block) -> str:
        return pattern_text(self.configuration(cells))

    @property
    def margin(self) -> list[int]:
        positions = np.arange(self.lattice.length)
        return np.setdiff1d(positions, self.inside(positions)).tolist()


def _kind_of_area(rule: LatticeRule | PlaneRule) -> type[Area]:
    return Area if rule.dimension == 1 else PlaneArea


def as_finite_rule(rule: LatticeRuleLike | PlaneRule) -> LatticeRule | PlaneRule:
    return in_any_dimension(rule, as_lattice_rule)


def lattice_of(rule: LatticeRuleLike | PlaneRule, size: object, boundary: BoundaryLike) -> Lattice:
    """Return the row or the grid just as it is asked for: a grid is not transposed, and cannot be a box."""
    rule = as_finite_rule(rule)
    return _kind_of_area(rule).lattice_of(rule, size, boundary)


def area_of(rule: LatticeRuleLike | PlaneRule, size: object, boundary: BoundaryLike) -> Area:
    """The `size` is a length or a shape."""
    rule = as_finite_rule(rule)
    return _kind_of_area(rule).of(rule, size, boundary)


def area_holding(
    rule: LatticeRuleLike | PlaneRule, given: BlockLike | PatternLike, boundary: BoundaryLike, wildcards: bool = False
) -> tuple[Area, Array]:
    """Return the area that a configuration fills, or that its file names, and all cells of the area's lattice."""
    rule = as_finite_rule(rule)
    return _kind_of_area(rule).holding(rule, given, boundary, wildcards)
