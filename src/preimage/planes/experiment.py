"""The frequency of a pattern under a two-dimensional rule. A *ring* of a batch is then a grid in reading order."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from preimage.blocks import ANY, Array
from preimage.errors import PreimageError
from preimage.estimates.dynamics import RUNS
from preimage.estimates.experiments import Experiment, Layout
from preimage.estimates.patterns import Rows
from preimage.lattices.grids import Grid
from preimage.lattices.lattice import PERIODIC
from preimage.rules.plane_rule import PlaneRule
from preimage.runtime.budget import Meter

_LEAST_SIDE = 64


class PatternQuestion(Protocol):
    @property
    def rule(self) -> PlaneRule: ...

    @property
    def pattern(self) -> Array: ...

    @property
    def grid(self) -> Grid | None: ...

    def shape(self, steps: int) -> tuple[int, int]:
        """Return the rows and the columns of the initial cells that the pattern depends on."""


class _Grids:
    def __init__(self, grid: Grid, cells: Array) -> None:
        from preimage.lattices.runs.stepping import stepper_of

        self._stepper = stepper_of(grid)
        self._states = np.array([self._stepper.state_of(each) for each in cells])

    def advance(self, steps: int) -> None:
        meter = Meter()
        for state in self._states:
            self._stepper.advance(state, steps, meter)

    def rings(self) -> Array:
        return self._stepper.cells_of(self._states).copy()


class OnGrids(Experiment):
    """With no grid given, a torus stands for the plane. It holds all cells on which the pattern depends."""

    copies = 2

    def __init__(self, question: PatternQuestion) -> None:
        from preimage.lattices.runs.stepping import stepper_of

        self.question, self.grid = question, question.grid
        self.may_stop_early = not self.grid
        if self.grid and any(np.greater(question.pattern.shape, self.grid.shape)):
            raise PreimageError(f"the pattern does not fit on {self.grid.name}")
        self.cells = max(int(np.count_nonzero(question.pattern != ANY)), 1)
        typical = self.grid or Grid.with_shape(question.rule, (4 * _LEAST_SIDE,) * 2, PERIODIC)
        self.work = RUNS * stepper_of(typical).work / typical.length

    def _grid(self, layout: Layout) -> Grid:
        return self.grid or Grid.with_shape(self.question.rule, (math.isqrt(layout.length),) * 2, PERIODIC)

    def _positions(self, grid: Grid) -> tuple[int, int]:
        """Return the rows and the columns at which the pattern can start."""
        if grid.boundary == PERIODIC:
            return grid.shape
        return grid.shape[0] - self.question.pattern.shape[0] + 1, grid.shape[1] - self.question.pattern.shape[1] + 1

    def layout(self, sharing: Sequence[Experiment], steps: int, affordable: float) -> Layout:
        if self.grid:
            return Layout(self.grid.length, math.prod(self._positions(self.grid)), steps)
        sides = (max(each.question.shape(steps)) for each in (self, *sharing) if isinstance(each, OnGrids))
        side = max(*sides, _LEAST_SIDE)
        return Layout(side**2, side**2, steps)

    def overhead(self, layout: Layout) -> int:
        return _LEAST_SIDE**2

    def batch(self, rings: Array, layout: Layout, generator: np.random.Generator) -> _Grids:
        return _Grids(self._grid(layout), rings)

    def values(self, rows: Rows, n: int, layout: Layout) -> Array:
        grid, pattern = self._grid(layout), self.question.pattern
        (down, across), cells = self._positions(grid), rows[n].reshape(RUNS, *grid.shape)
        if pattern.size > 1:
            cells = np.pad(cells, ((0, 0), (0, len(pattern) - 1), (0, pattern.shape[1] - 1)), "wrap")
        fits = np.ones((RUNS, down, across), bool)
        for row, column in np.argwhere(pattern != ANY).tolist():
            fits &= cells[:, row : row + down, column : column + across] == pattern[row, column]
        return np.array([np.count_nonzero(each) for each in fits]) / layout.positions

    def jump(self, n: int, layout: Layout) -> float:
        return min(math.prod(self.question.shape(n)) / layout.positions, 1)
