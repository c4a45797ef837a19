"""Running a two-dimensional rule: the stages of a grid, or its last one."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from preimage.blocks import DIGITS, Array
from preimage.errors import BudgetExceeded, PreimageError, require_integer
from preimage.lattices.grids import Grid, as_shape, grid_boundary
from preimage.lattices.lattice import INFINITE, PERIODIC, BoundaryLike, boundary_text
from preimage.lattices.runs.run import MAX_WIDTH, Run, fill_history, is_infinite, random_row
from preimage.measures.initial import InitialLike, nearly, plane_measure
from preimage.reading.patterns import PatternLike, pattern_for
from preimage.reading.rectangles import MAX_CELLS, Cells, Pattern
from preimage.rules.plane_rule import PlaneRule, Reach, returns_in_two_steps
from preimage.runtime.budget import Meter

RANDOM_SIDE = 32  # of a random grid, by default
_MAX_STEPS = 10**18  # tiles count their steps in 64 bits
_BY_TILES = 10**8  # cells times steps, from which tiles are tried
# The work that tiles may use, for each cell, step and pair of states: a quarter of the time of stepping all cells.
_TRIAL_WORK = 1 / 6400


class LastStage(NamedTuple):
    """The last stage of a run. If `is_whole`, its rectangle has all cells that the initial ones can have influenced.

    Otherwise the rectangle is the least one around the cells that differ from the background.
    """

    cells: Cells
    background: int
    position: tuple[int, int]
    shape: tuple[int, int]
    is_whole: bool

    def drawn(self, meter: Meter, copies: int = 1) -> Array:
        rows, columns = self.shape
        if rows * columns > MAX_WIDTH:
            raise PreimageError(
                f"the pattern has spread over {rows:,} x {columns:,} cells, and a grid is limited to 2^30: "
                "save it as RLE, with preimage run -o and a name that ends in .rle"
            )
        meter.reserve(copies * rows * columns)
        return self.cells.drawn(self.position, self.shape, self.background)


@dataclass(frozen=True)
class PlaneRun(Run):
    """A two-dimensional rule and its initial cells. A `background`, which is one state, makes the plane infinite."""

    rule: PlaneRule
    background: int | None = None
    position: tuple[int, int] = (0, 0)  # the row and the column of the top left initial cell
    axes = 2
    noun = "grid"

    @classmethod
    def of(cls, rule: PlaneRule, cells: Array, boundary: BoundaryLike, background: object = None) -> PlaneRun:
        if is_infinite(boundary, background):
            return cls(rule, cells, INFINITE, background_state(0 if background is None else background, rule.states))
        return cls(rule, cells, grid_boundary(boundary, rule.states))

    def shape(self, steps: int) -> tuple[int, int]:
        """Return the rows and columns shown: on an infinite plane, all that the initial cells can have influenced."""
        return Reach.of(self.rule).grown(
            self.cells.shape[-2:], 0 if self.background is None else require_integer(steps, "steps")
        )

    @property
    def lattice(self) -> Grid | None:
        return Grid.with_shape(self.rule, self.cells.shape, self.boundary) if self.background is None else None

    def first_position(self, steps: int) -> tuple[int, int]:
        """Return the position of the top left cell that is shown."""
        (up, _), (left, _) = Reach.of(self.rule).margins(0 if self.background is None else steps)
        return self.position[0] - up, self.position[1] - left

    def surroundings(self, steps: int) -> dict[str, object]:
        background = None if self.background is None else str(self.background)
        return {"background": background, "first_position": list(self.first_position(steps))}

    def as_saved(self, stage: Array, steps: int) -> Pattern:
        """Return the stage after so many steps as a pattern from which the same run can be continued."""
        if self.background is not None:
            return Pattern(stage, rule=str(self.rule), position=self.first_position(steps))
        return Pattern(stage, rule=str(self.rule), grid=(*self.shape(steps), self.boundary == PERIODIC))

    def background_after(self, steps: int, meter: Meter) -> int:
        """Return the background's state after so many steps, or 0 on a finite grid."""
        if self.background is None:
            return 0
        uniform = PlaneRun(self.rule, np.full((1, 1), self.background, np.uint8), PERIODIC)
        return int(uniform.history(steps, True, None, meter).item())

    @property
    def suits_tiles(self) -> bool:
        """Whether the run is of one pattern on the infinite plane, whose background comes back within two steps."""
        if self.background is None or self.cells.ndim > 2:
            return False
        return returns_in_two_steps(self.rule, self.background)

    def last_stage(self, steps: int, meter: Meter) -> LastStage | None:
        """Follow only the cells that change. Return None where stepping all cells is quicker, or is the only way."""
        area = self._size(steps)
        if area * steps < _BY_TILES or not self.suits_tiles:
            return None
        require_integer(steps, "the number of steps on the infinite plane", 0, _MAX_STEPS)
        from preimage.lattices.runs.tiles import Tiles

        is_whole = area <= MAX_CELLS
        trial = meter.limited_to(area * steps * _TRIAL_WORK * self.rule.states**2) if is_whole else meter
        try:
            tiles = Tiles(self.rule, self.cells, self.background or 0, trial)
            tiles.skip(steps)
        except BudgetExceeded:
            if is_whole:
                return None
            raise
        cells = tiles.cells().moved(*self.position)
        rectangle = (self.first_position(steps), self.shape(steps)) if is_whole else (cells.corner, cells.shape)
        return LastStage(cells, tiles.background, *rectangle, is_whole)

    def _size(self, steps: int) -> int:
        return math.prod(self.shape(steps))

    def _start(self, steps: int) -> Array:
        margins = Reach.of(self.rule).margins(0 if self.background is None else steps)
        return np.pad(self.cells, [(0, 0)] * (self.cells.ndim - 2) + [*margins], constant_values=self.background or 0)

    def _advance(self, history: Array, steps: int, seed: int | None, meter: Meter) -> None:
        grid = Grid.with_shape(self.rule, history.shape[-2:], self.boundary if self.background is None else PERIODIC)
        fill_history(grid, history.reshape(*history.shape[:-2], grid.length), steps, meter)


def background_state(value: object, states: int) -> int:
    if isinstance(value, str) and len(value.strip()) == 1 and value.strip().lower() in DIGITS:
        value = int(value, 36)
    return require_integer(value, "the background, which in two dimensions is one state,", 0, states - 1)


def _on_a_grid(pattern: Pattern, size: tuple[int, int]) -> Array:
    """Return a grid of this size that holds the pattern, with 0 elsewhere.

    As in Golly, the pattern's position counts only if its file names a grid. Otherwise the pattern is centred.
    """
    shape = pattern.cells.shape
    position = pattern.position if pattern.grid else None
    before = np.floor_divide(size, 2) + (position or -np.floor_divide(shape, 2))
    after = np.subtract(size, shape) - before
    if min(*before, *after) < 0:
        where = f" at x = {position[1]}, y = {position[0]}" if position else ""
        raise PreimageError(
            f"{pattern.name} has {shape[0]} x {shape[1]} cells{where}, and does not fit {size[0]} x {size[1]}"
        )
    Meter().reserve(math.prod(size))
    return np.pad(pattern.cells, list(zip(before, after, strict=True)))


def pattern_run(
    rule: PlaneRule, pattern: Pattern, size: tuple[int, int] | None, boundary: BoundaryLike | None, background: object
) -> PlaneRun:
    """Run on the grid that the file names, or on a grid of this `size`, or by default on the infinite plane."""
    if grid := pattern.grid:
        own = PERIODIC if grid[2] else (0, 0)
        asked = own if boundary is None else boundary
        if size not in (None, grid[:2]) or is_infinite(asked, None) or grid_boundary(asked, rule.states) != own:
            stated = Grid.with_shape(rule, grid[:2], own).name
            raise PreimageError(
                f"{pattern.name} is for {stated}, which is not the shape or the boundary asked for: "
                f"give the boundary {boundary_text(own)}, and no other shape"
            )
        size, boundary = as_shape(grid[:2]), own
    if boundary is None:
        boundary = PERIODIC if size and background is None else INFINITE
    if size:
        return PlaneRun.of(rule, _on_a_grid(pattern, size), boundary, background)
    run = PlaneRun.of(rule, pattern.cells, boundary, background)
    return replace(run, position=pattern.position) if pattern.position and run.background is not None else run


def plane_run(
    rule: PlaneRule,
    start: PatternLike | None,
    shape: object,
    boundary: BoundaryLike | None,
    background: object,
    p: InitialLike,
    seed: int | None,
) -> PlaneRun:
    """With no `start`, the cells are random. A plain array of several cells is by default a whole torus."""
    size = None if shape is None else as_shape(shape)
    if start is None:
        plane_measure(nearly(p), rule.states)
        size = size or (RANDOM_SIDE, RANDOM_SIDE)
        cells = random_row(rule.states, math.prod(size), p, seed).reshape(size)
        return pattern_run(rule, Pattern(cells), size, boundary, background)
    pattern = pattern_for(rule, start)
    if boundary is None and background is None and pattern.is_a_plain_array and pattern.cells.size > 1:
        boundary = PERIODIC
    return pattern_run(rule, pattern, size, boundary, background)
