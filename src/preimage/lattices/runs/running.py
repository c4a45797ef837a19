"""Running a rule on a line."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self, cast

import numpy as np

from preimage.blocks import Array, Block, BlockLike, as_row
from preimage.errors import PreimageError, require_integer
from preimage.lattices.lattice import INFINITE, PERIODIC, Boundary, BoundaryLike, Lattice, Neighbours, as_boundary
from preimage.lattices.runs.run import MAX_WIDTH, Run, fill_history, is_infinite
from preimage.rules.hybrid import LatticeRule, RunnableRule
from preimage.rules.random_rule import RandomRule
from preimage.runtime.budget import Meter

_CELLS_TOGETHER = 1 << 20


@dataclass(frozen=True)
class LineRun(Run):
    """A rule from some cells.

    A `background` makes the line infinite: the background repeats around the cells, in phase with the first cell.
    """

    rule: RunnableRule
    background: Array | None = None
    axes = 1
    noun = "row"

    def positions(self, steps: int) -> range:
        """Return the positions that are shown: on an infinite line, all that the given cells can have influenced."""
        if self.background is None:
            return range(self.cells.shape[-1])
        return range(-steps * self._step_offsets[-1], self.cells.shape[-1] - steps * self._step_offsets[0])

    @cached_property
    def _step_offsets(self) -> range:
        return self.rule.step_offsets

    def surroundings(self, steps: int) -> dict[str, object]:
        background = None if self.background is None else str(Block(self.background))
        return {"background": background, "first_position": self.positions(steps).start}

    def _ring(self, steps: int) -> range:
        """Return the positions on a ring that stands for the infinite line. Both ends are multiples of every period."""
        assert self.background is not None
        shown = self.positions(steps)
        period = math.lcm(len(self.background), self.rule.period)
        # A deterministic background is the same on both sides, but a random one must be drawn on each.
        spare = 0 if self.rule.is_deterministic else steps * 2 * max(map(abs, self.rule.offsets))
        return range(shown.start // period * period, -(-(shown.stop + spare) // period) * period)

    def _held(self, steps: int) -> range:
        return self.positions(steps) if self.background is None else self._ring(steps)

    @property
    def _ends(self) -> Boundary:
        return self.boundary if self.background is None else PERIODIC

    def _size(self, steps: int) -> int:
        return self._held(steps).stop - self._held(steps).start

    def _start(self, steps: int) -> Array:
        if self.background is None:
            return self.cells
        held = self._held(steps)
        row = np.tile(self.background, (*self.cells.shape[:-1], len(held) // len(self.background)))
        row[..., -held.start :][..., : self.cells.shape[-1]] = self.cells
        return row

    def _shown(self, history: Array, steps: int) -> Array:
        shown = self.positions(steps)
        return history[..., shown.start - self._held(steps).start :][..., : len(shown)]


class DeterministicRun(LineRun):
    rule: LatticeRule

    @property
    def lattice(self) -> Lattice | None:
        return Lattice.of(self.rule, self.cells.shape[-1], self.boundary) if self.background is None else None

    def _advance(self, history: Array, steps: int, seed: int | None, meter: Meter) -> None:
        fill_history(Lattice.of(self.rule, history.shape[-1], self._ends), history, steps, meter)

    def with_substeps(self) -> Self:
        return cast(Self, RunBySubsteps(self.rule, self.cells, self.boundary, self.background))


class RunBySubsteps(DeterministicRun):
    @cached_property
    def rows_a_step(self) -> int:
        return (self.lattice or Lattice.of(self.rule, len(self._ring(0)))).substeps

    def _advance(self, history: Array, steps: int, seed: int | None, meter: Meter) -> None:
        """Take whole steps first, and then the substeps of many steps together."""
        lattice, stride = Lattice.of(self.rule, history.shape[-1], self._ends), self.rows_a_step
        fill_history(lattice, history[::stride], steps, meter)
        most = stride * (_CELLS_TOGETHER // (history[0].size + 1) + 1)
        for start in range(0, len(history) - 1, most):
            part = history[start:-1][:most]
            between = itertools.islice(lattice.after_each_substep(part[::stride]), stride - 1)
            for substep, rows in meter.ticking(enumerate(between, 1)):
                part[substep::stride] = rows


class ProbabilisticRun(LineRun):
    rule: RandomRule

    @property
    def lattice(self) -> None:
        return None

    def _advance(self, history: Array, steps: int, seed: int | None, meter: Meter) -> None:
        from preimage.lattices.runs.drawn import drawn_batch, drawn_row

        neighbours = Neighbours(self.rule.states, self.rule.offsets, history.shape[-1], self._ends)
        draws = np.random.default_rng(None if seed is None else [seed, 1])
        (drawn_batch if history.ndim > 2 else drawn_row)(self.rule, neighbours, history, steps, draws, meter)


class AsynchronousRun(LineRun):
    @property
    def lattice(self) -> None:
        return None

    def _advance(self, history: Array, steps: int, seed: int | None, meter: Meter) -> None:
        from preimage.lattices.process import Process
        from preimage.lattices.runs.walking import Walker

        rule, width = self.rule, history.shape[-1]
        rule.require_fit(width, self.boundary == PERIODIC)
        meter.reserve(3 * 8 * width * rule.inputs)
        process = Process(rule.states, rule.offsets, width, self.boundary, rule)
        walker = Walker(process, np.random.default_rng(None if seed is None else [seed, 1]))
        walker.fill(history if history.ndim > 2 else history[:, None], steps, meter)


def line_run(
    rule: RunnableRule, row: Array, width: int | None, boundary: BoundaryLike | None, background: BlockLike | None
) -> LineRun:
    """The line is by default a ring, but infinite with a background, or for one cell with no `width`."""
    if rule.is_asynchronous:
        if background is not None or is_infinite(PERIODIC if boundary is None else boundary, None):
            raise PreimageError("update=random has no meaning on the infinite line: give finitely many cells")
        if len(row) == 1 and width is None and boundary is None:
            raise PreimageError("update=random needs finitely many cells: give the whole row, or a --width")
        return AsynchronousRun(rule, row, as_boundary(PERIODIC if boundary is None else boundary, rule.states))
    if boundary is None:
        boundary = INFINITE if background is not None or (len(row) == 1 and width is None) else PERIODIC
    kind: type[DeterministicRun | ProbabilisticRun] = DeterministicRun if rule.is_deterministic else ProbabilisticRun
    if is_infinite(boundary, background):
        return kind(rule, row, INFINITE, as_row("0" if background is None else background, rule.states))
    return kind(rule, row, as_boundary(boundary, rule.states))


def centred(cells: Array, width: int | None) -> Array:
    """Return the cells in the middle of zeros, if there are fewer than `width`."""
    spare = 0 if width is None else max(require_integer(width, "the width", 1, MAX_WIDTH) - len(cells), 0)
    return np.pad(cells, (spare // 2, spare - spare // 2)) if spare else cells
