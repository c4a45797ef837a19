"""Many steps of one lattice: in bit planes where a small circuit gives the rule, and otherwise by table.

A *bit plane* holds one binary digit of every cell, 64 cells to a word, so that one gate acts on 64 cells at once.
"""

from __future__ import annotations

import functools
import math
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from preimage.blocks import Array
from preimage.lattices.lattice import Lattice, binary_digits
from preimage.lattices.runs.allowance import claim_steps, could_claim_steps
from preimage.lattices.runs.integers import from_planes
from preimage.lattices.runs.wiring import PlanesInNumPy, ending_in, margins_of, wiring_of
from preimage.runtime import costs
from preimage.runtime.budget import Meter

if TYPE_CHECKING:
    from preimage.lattices.runs.compiling import Compiler

_WORK_A_CALL = 200_000  # so that budgets and Ctrl-C are checked many times a second
_CELLS_A_CALL = 1 << 19  # how many cells of a history are computed and unpacked together
_MOST_EXPECTED = 2000  # steps for which a circuit is compiled ahead, since a longer run may end early at a repeat
_SETTING_UP = 12  # the cost of starting a loop, as a number of words processed
_IN_TURN = 8  # the cost of one cell's update by `InTurn`, as a multiple of its cost by `ByTables`


class Stepper(ABC):
    """Steps one lattice. Here a *state* is a whole configuration, in the form that the stepper's kernel takes."""

    work: float  # of one step

    @abstractmethod
    def state_of(self, cells: Array) -> Array: ...

    @abstractmethod
    def cells_of(self, states: Array) -> Array:
        """Return a row of cells for each row of `states`."""

    def write(self, states: Array, rows: Array) -> None:
        rows[:] = self.cells_of(states)

    @abstractmethod
    def take(self, state: Array, steps: int, mark: Array, kept: Array) -> int:
        """Advance `state` in place by one call of the kernel, and return the number of steps taken.

        The kernel stops early on reaching `mark`, and stores each new state in a row of `kept`. Either may be empty.
        """

    def expect(self, steps: float) -> None:  # noqa: B027
        """Choose how to take up to so many steps."""

    def advance(self, state: Array, steps: int, meter: Meter, mark: Array | None = None) -> int:
        """Take these steps in place, stopping early at the state `mark`. Return the number of steps taken."""
        taken, nothing = 0, np.empty((0, len(state)), state.dtype)
        while taken < steps:
            more = min(steps - taken, int(_WORK_A_CALL / self.work) + 1)
            meter.spend(more * self.work)
            taken += self.take(state, more, state[:0] if mark is None else mark, nothing)
            if mark is not None and np.array_equal(state, mark):
                break
        return taken

    def fill(self, history: Array, meter: Meter) -> None:
        """Compute every later row of `history` from its first row."""
        self.expect(len(history) - 1)
        state, most = self.state_of(history[0]), _CELLS_A_CALL // (history[0].size + 256) + 1
        for start in meter.ticking(range(1, len(history), most)):
            kept = np.empty((min(most, len(history) - start), len(state)), state.dtype)
            self.take(state, len(kept), state[:0], kept)
            self.write(kept, history[start : start + most])

    def run(self, history: Array, steps: int, meter: Meter) -> None:
        """Fill the history from its first entry. A single entry is overwritten with the last step, skipping periods."""
        if len(history) > 1:
            self.fill(history, meter)
        else:
            self.skip(history, steps, steps, meter)

    def skip(self, history: Array, steps: int, most: int, meter: Meter) -> bool:
        """Overwrite the only entry with the last step, unless `most` steps show no period and are too few.

        Return whether the entry was overwritten.
        """
        state = self.state_of(history[0])
        taken, period = seek_period(self, state, most, meter)
        if period:
            self.advance(state, (steps - taken) % period, meter)
        elif taken < steps:
            return False
        self.write(state[None], history)
        return True


class ByTables(Stepper):
    def __init__(self, lattice: Lattice) -> None:
        from preimage.lattices.runs.step_kernels import Tables

        self._lattice, first = lattice, lattice.reach
        self.work = costs.TABLE_STEP((lattice.length + _SETTING_UP) / 64)
        choices, offsets = lattice.choices[0].astype(np.uint32), np.array(lattice.offsets, np.int64)
        reading = lattice.states, offsets, first, margins_of(lattice, first), lattice.rule.has_table
        self._tables = Tables(lattice.entries, choices, *reading)

    def state_of(self, cells: Array) -> Array:
        return self._lattice.padded(cells)

    def cells_of(self, states: Array) -> Array:
        return states[:, self._lattice.reach :][:, : self._lattice.length]

    def take(self, state: Array, steps: int, mark: Array, kept: Array) -> int:
        from preimage.lattices.runs.step_kernels import advance_bytes

        return int(advance_bytes(self._tables, state, steps, mark, kept))


class InTurn(Stepper):
    """Steps by table, one update after another. Its cells may be a batch with this `shape` of rows."""

    def __init__(self, lattice: Lattice, shape: tuple[int, ...] = ()) -> None:
        from preimage.lattices.runs.step_kernels import Turns

        self._shape, (cells, choices, ends) = (*shape, lattice.length), lattice.updates
        self.work = costs.TABLE_STEP(_IN_TURN * (math.prod(shape) * len(cells) + _SETTING_UP) / 64)
        reading = lattice.states, np.array(lattice.offsets, np.int64), lattice.length, lattice.margins[1]
        self._turns = Turns(lattice.tables.ravel(), *reading, cells, choices.astype(np.uint32), ends)

    def state_of(self, cells: Array) -> Array:
        return cells.astype(np.uint8, order="C").ravel()

    def cells_of(self, states: Array) -> Array:
        return states.reshape(-1, *self._shape)

    def take(self, state: Array, steps: int, mark: Array, kept: Array) -> int:
        from preimage.lattices.runs.step_kernels import advance_in_turn

        return int(advance_in_turn(self._turns, state, steps, mark, kept))


def circuit_for(line: Lattice) -> tuple[Array, list[int]] | None:
    """Return the line's circuit, unless a table is quicker."""
    return line.circuit(costs.GATE.affords(costs.TABLE_STEP()))


class ByPlanes(Stepper):
    """Steps by a circuit on bit planes.

    A state has the planes of the cells and then, under a hybrid rule, the planes of each cell's choice of table
    in each substep.
    """

    def __init__(self, lattice: Lattice, gates: Array, outputs: list[int]) -> None:
        gates = ending_in(gates, outputs)
        self._lattice, self._circuit = lattice, (gates, outputs)
        self._wiring = wiring = wiring_of(lattice, gates, len(outputs))
        pieces = len(wiring.margins) * wiring.planes
        self.work = lattice.substeps * costs.GATE(len(gates) * (wiring.words + _SETTING_UP) + pieces)
        arrays = len(gates) * costs.NUMPY_GATE(wiring.words) + 2 * costs.NUMPY_GATE(4 * pieces)
        self._numpy_work = lattice.substeps * arrays

    @functools.cached_property
    def _compiler(self) -> Compiler:
        """Asking for the compiler loads Numba."""
        from preimage.lattices.runs.compiling import compiler_of

        return compiler_of(self._wiring, *self._circuit)

    @functools.cached_property
    def _in_numpy(self) -> PlanesInNumPy:
        return PlanesInNumPy(self._wiring)

    @classmethod
    def of(cls, lattice: Lattice) -> ByPlanes | None:
        found = circuit_for(lattice)
        return cls(lattice, *found) if found else None

    def state_of(self, cells: Array) -> Array:
        lattice, wiring = self._lattice, self._wiring
        digits = binary_digits(len(lattice.rules))
        bits = np.zeros((wiring.planes + lattice.substeps * digits, 64 * wiring.size), np.uint8)
        padded = lattice.padded(cells)
        for plane, row in enumerate(bits[: wiring.planes]):
            row[64 * wiring.first - lattice.reach :][: len(padded)] = padded & 1 << plane
        for plane, row in enumerate(bits[wiring.planes :]):
            row[64 * wiring.first :][: lattice.length] = lattice.choices[plane // digits] >> plane % digits & 1
        return np.packbits(bits, bitorder="little").view(np.uint64)

    def planes_of(self, states: Array) -> Array:
        """Return the cells' planes from cell 0 on, with the axes state, plane and word."""
        wiring = self._wiring
        return states.reshape(len(states), -1, wiring.size)[:, : wiring.planes, wiring.first :]

    def cells_of(self, states: Array) -> Array:
        return from_planes(self.planes_of(states).view(np.uint8), self._lattice.length)

    def expect(self, steps: float) -> None:
        if not could_claim_steps(steps, self._numpy_work):
            self._compiler.expect(min(steps, _MOST_EXPECTED) * self.work)

    def take(self, state: Array, steps: int, mark: Array, kept: Array) -> int:
        if claim_steps(steps, self._numpy_work):
            return self._in_numpy.advance(state, steps, mark, kept)
        return self._compiler.advance(self._wiring, self.work, state, steps, mark, kept)


class ByUnrolling(Stepper):
    """Steps a grid or a batch as the one `line` into which its cells are `spread`."""

    def __init__(self, line: Lattice, inner: Stepper) -> None:
        self._line, self._inner = line, inner
        self.work = self._inner.work

    def state_of(self, cells: Array) -> Array:
        return self._inner.state_of(self._line.spread(cells))

    def cells_of(self, states: Array) -> Array:
        return self._line.cells_in(self._inner.cells_of(states))

    def expect(self, steps: float) -> None:
        self._inner.expect(steps)

    def take(self, state: Array, steps: int, mark: Array, kept: Array) -> int:
        return self._inner.take(state, steps, mark, kept)


def stepper_of(lattice: Lattice) -> Stepper:
    line = lattice.unrolled
    return line_stepper(line) if line is lattice else ByUnrolling(line, line_stepper(line))


def line_stepper(lattice: Lattice) -> Stepper:
    planes = ByPlanes.of(lattice)
    if lattice.substeps > 1:
        return planes or InTurn(lattice)
    if planes and planes.work < costs.TABLE_STEP((lattice.length + _SETTING_UP) / 64):
        return planes
    return ByTables(lattice)


def seek_period(stepper: Stepper, state: Array, steps: float, meter: Meter) -> tuple[int, int | None]:
    """Advance a state until it is seen to repeat, by Brent's method, or for so many steps.

    Return the steps taken, and the period, or None if no repeat was seen.
    """
    stepper.expect(steps)
    taken, stretch = 0, 1
    while taken < steps:
        mark = state.copy()
        more = stepper.advance(state, int(min(stretch, steps - taken)), meter, mark)
        taken, stretch = taken + more, 2 * stretch
        if np.array_equal(state, mark):
            return taken, more
    return taken, None


def transient_of(stepper: Stepper, state: Array, period: int, meter: Meter) -> int:
    """Return the number of steps before the orbit of `state` enters its cycle.

    The states at n and at n + `period` are equal exactly when n is at least the transient. The search for the least
    such n doubles its stride until the two states are equal, and then bisects.
    """
    pair = np.array([state, state])
    stepper.advance(pair[1], period, meter)
    if np.array_equal(*pair):
        return 0
    apart, stride, has_passed = 0, 1, False
    while stride:
        later = pair.copy()
        for each in later:
            stepper.advance(each, stride, meter)
        if np.array_equal(*later):
            has_passed = True
        else:
            pair, apart = later, apart + stride
        stride = stride // 2 if has_passed else 2 * stride
    return apart + 1
