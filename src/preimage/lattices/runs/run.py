"""A rule from given cells, in any dimension: its history, or its last state."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from preimage.blocks import Array
from preimage.errors import OutOfMemory, PreimageError, brief, require_integer
from preimage.lattices.affine.orbits import affine_row
from preimage.lattices.lattice import INFINITE, Boundary, BoundaryLike, Lattice
from preimage.lattices.runs.allowance import FREE_WORK, MOST_WORK, claim_lookups, claim_steps, is_numba_loaded
from preimage.lattices.runs.batching import Interleaved, groups_of
from preimage.lattices.runs.integers import IntegerSteps, integer_steps
from preimage.lattices.runs.stepping import circuit_for, stepper_of
from preimage.measures.drawing import draw_cells
from preimage.measures.initial import InitialLike, initial_measure, nearly
from preimage.rules.base import BaseRule
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.memory import size_text
from preimage.runtime.progress import doing

DEFAULT_SECONDS = 60
MAX_WIDTH = 1 << 30
RANDOM_WIDTH = 100  # of a random row, by default
_BY_INTEGERS = 8  # steps, from which building the `IntegerSteps` of a lattice pays
_CELLS_A_PART = 1 << 16  # of a history on integers, which are unpacked together
_ONE_BY_ONE = 1 << 18  # steps, from which each lattice of a batch runs alone, so that it can skip its own periods
_TRIED_TOGETHER = 1 << 10  # steps, in which such a batch may first show a period of all its lattices
_BY_ALGEBRA = 10_000  # steps, from which algebra is quicker than stepping an affine rule
_BYTES_A_CELL = 16  # while stepping, and once more for each state under a probabilistic rule
_BYTES_AN_UPDATE = 48  # while the updates of a schedule are listed


def is_infinite(boundary: BoundaryLike, background: object) -> bool:
    """Return whether the boundary is infinite. Refuse a background with any other boundary."""
    if isinstance(boundary, str) and boundary.strip().lower() == INFINITE:
        return True
    if background is not None:
        raise PreimageError(f"a background needs the boundary infinite, not {brief(boundary)}")
    return False


@dataclass(frozen=True)
class Run(ABC):
    """A rule from some cells. The infinite lattice is run as a periodic one that is too large to matter."""

    rule: BaseRule
    cells: Array
    boundary: Boundary
    axes: ClassVar[int]  # of one lattice. Any axes of `cells` before these hold a batch of independent lattices
    noun: ClassVar[str]  # for the cells of one lattice at one step

    @property
    @abstractmethod
    def lattice(self) -> Lattice | None:
        """The run's lattice, or None unless the rule is deterministic and the cells are finitely many."""

    @abstractmethod
    def surroundings(self, steps: int) -> dict[str, object]:
        """Return the background, and the position of the first cell that is shown."""

    @abstractmethod
    def _size(self, steps: int) -> int:
        """Return the number of cells that are held for a run of so many steps."""

    @abstractmethod
    def _start(self, steps: int) -> Array:
        """Return the cells that are held, at step 0."""

    @abstractmethod
    def _advance(self, history: Array, steps: int, seed: int | None, meter: Meter) -> None:
        """Fill the history from its first entry. A history with a single entry is overwritten with the last step."""

    def _shown(self, history: Array, steps: int) -> Array:
        return history

    @property
    def rows_a_step(self) -> int:
        """The entries that a step adds to a history."""
        return 1

    def with_substeps(self) -> Self:
        """Return the run whose history has the cells after every substep."""
        return self

    @doing("running the rule")
    def history(self, steps: int, last: bool, seed: int | None, meter: Meter, copies: int = 1) -> Array:
        """Return the cells at each step, or only at the `last`.

        The memory budget must hold so many `copies` of the result.
        """
        steps = require_integer(steps, "steps")
        count = 1 if last else steps * self.rows_a_step + 1
        lattices = math.prod(self.cells.shape[: -self.axes])
        self._require_room(self._size(steps), max(lattices, 1), count, copies, meter)
        start = self._start(steps)
        history = np.empty((count, *start.shape), np.uint8)
        history[0] = start
        if self.cells.ndim == self.axes:
            self._advance(history, steps, seed, meter)
        else:
            self._advance(history.reshape(count, lattices, *start.shape[-self.axes :]), steps, seed, meter)
        return self._shown(history, steps)

    def _require_room(self, width: int, lattices: int, count: int, copies: int, meter: Meter) -> None:
        rule, noun = self.rule, self.noun
        if width > MAX_WIDTH:
            raise PreimageError(f"a row or a grid is limited to 2^30 cells, and this one needs {brief(width)}")
        size = lattices * width * (copies * count + _BYTES_A_CELL * (1 if rule.is_deterministic else rule.states))
        size += _BYTES_AN_UPDATE * width if rule.has_substeps else 0
        if not meter.allows(size):
            needs = f"needs {size_text(size)}, and the" if size < 1 << 60 else "fits no machine; the"
            what = f"a history of {brief(count)} {noun}s" if count > 1 else f"a {noun}"
            what = f"a batch of {lattices:,} lattices with {what}" if lattices > 1 else what
            advice = f": ask for the last {noun} alone (--last, or last=True)" if count > 1 else ""
            raise OutOfMemory(f"{what} of {width:,} cells {needs} memory budget is {size_text(meter.memory)}{advice}")


def _numpy_work(lattice: Lattice, cells: int) -> float:
    return lattice.substeps * costs.NUMPY_STEP(cells / lattice.substeps)


def _integers_for(lattice: Lattice, rows: Array, steps: int) -> IntegerSteps | None:
    """Return None for too few steps, or for a lattice or a batch that does not fit an integer."""
    if steps < _BY_INTEGERS:
        return None
    return integer_steps(lattice.unrolled if rows.ndim == 2 else Interleaved.of_batch(lattice, rows.shape[1]))


def _claim_uncompiled(lattice: Lattice, rows: Array, steps: int, meter: Meter) -> bool:
    """Claim the run for `_uncompiled`, and return whether that is granted.

    A tiny run always is. A longer one needs cells that fit an integer, or a rule with no circuit: with a circuit,
    a stepper is quicker than table lookups, even while it works in NumPy.
    """
    work = _numpy_work(lattice, rows[0].size)
    if steps <= FREE_WORK / work:
        return True
    is_short = rows.ndim == 2 and steps <= MOST_WORK / work
    if (is_short or not is_numba_loaded()) and (integers := _integers_for(lattice, rows, steps)):
        return is_short or (math.isinf(meter.work_left) and claim_steps(steps, integers.work))
    return not circuit_for(lattice.unrolled) and claim_lookups(steps, work, meter)


def _algebra_pays(lattice: Lattice, steps: int) -> bool:
    """Algebra pays later under a rule with many substeps, whose matrix is dense."""
    return steps >= _BY_ALGEBRA * max(lattice.substeps // 16, 1)


def fill_history(lattice: Lattice, rows: Array, steps: int, meter: Meter) -> None:
    """Fill the rows from the first. A single row is overwritten with the last step. A middle axis holds a batch."""
    if not rows.size:
        return
    if _claim_uncompiled(lattice, rows, steps, meter):
        _uncompiled(lattice, rows, steps, meter)
    elif rows.ndim > 2:
        _fill_batch(lattice, rows, steps, meter)
    elif (
        len(rows) == 1
        and _algebra_pays(lattice, steps)
        and (row := affine_row(lattice, rows[0], steps, meter)) is not None
    ):
        rows[0] = row
    else:
        stepper_of(lattice).run(rows, steps, meter)


def _on_integers(integers: IntegerSteps, rows: Array, steps: int, meter: Meter) -> None:
    line, advance = integers.lattice, integers.step
    numbers, most = [integers.number_of(line.spread(rows[0]))], _CELLS_A_PART // line.length
    if len(rows) == 1:
        rows[:] = line.cells_in(integers.cells_of([integers.after(numbers[0], steps, meter)]))
        return
    for done in meter.ticking(range(0, steps, most)):
        del numbers[:-1]
        for _ in range(min(most, steps - done)):
            numbers.append(advance(numbers[-1]))
        rows[done : done + len(numbers)] = line.cells_in(integers.cells_of(numbers))


def _uncompiled(lattice: Lattice, rows: Array, steps: int, meter: Meter) -> None:
    """Fill the rows without Numba: on Python integers if the lattice is small, and otherwise in NumPy."""
    if integers := _integers_for(lattice, rows, steps):
        _on_integers(integers, rows, steps, meter)
        return
    for step in meter.ticking(range(steps)):
        rows[(step + 1) % len(rows)] = lattice.step(rows[step % len(rows)])


def _fill_batch(lattice: Lattice, rows: Array, steps: int, meter: Meter) -> None:
    for part, stepper in groups_of(lattice, rows.shape[1]):
        if len(rows) > 1 or steps < _ONE_BY_ONE:
            stepper.run(rows[:, part], steps, meter)
        elif not stepper.skip(rows[:, part], steps, _TRIED_TOGETHER, meter):
            for number in np.atleast_1d(np.arange(rows.shape[1])[part]):
                fill_history(lattice, rows[:, number], steps, meter)


def random_row(states: int, width: int | None, p: InitialLike, seed: int | None) -> Array:
    initial = initial_measure(nearly(p), states)
    width = RANDOM_WIDTH if width is None else require_integer(width, "the width", 1, MAX_WIDTH)
    Meter().reserve(2 * _BYTES_A_CELL * width)
    return draw_cells(initial, width, np.random.default_rng(seed))
