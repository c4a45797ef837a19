"""Steps of a small lattice whose cells are the bits of one Python integer.

These steps need no Numba, and start at once.
"""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from preimage.automata.subsets import subset_of
from preimage.blocks import Array
from preimage.lattices.lattice import Lattice, binary_digits
from preimage.lattices.runs.in_python import function_of, statements
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_MAX_CELLS, _MAX_REACH, _MAX_ENTRIES = 4096, 100, 1024
_LONGEST_PERIOD = 4096  # that is sought, since the budget is checked only between two such stretches
_MAX_GATES = 100  # past this, a table lookup in NumPy is as quick


class IntegerSteps:
    """Bit `plane * stride + i` of a *number* is binary digit `plane` of cell i. `step` maps a number to the next."""

    def __init__(self, lattice: Lattice, gates: Array, outputs: list[int]) -> None:
        self.lattice, self._planes = lattice, len(outputs)
        self._stride = -(-(lattice.length + 2 * lattice.reach) // 8) * 8
        self.work = lattice.substeps * costs.INTEGER_GATE(len(gates) * (1 + self._stride // 512))
        is_cell = np.ones(lattice.length, bool)
        positions = lattice.margins[0]
        # A grid that is laid out as one line has margins between its rows too.
        is_cell[positions[(positions >= 0) & (positions < lattice.length)]] = False
        inputs = []
        for offset in lattice.offsets:
            inputs += [f"padded >> {p * self._stride + lattice.reach + offset}" for p in reversed(range(self._planes))]
        digits = [f"(w{wire} & w1) << {plane * self._stride}" for plane, wire in enumerate(outputs)]
        lines, padded = [], self._padded()
        for row in lattice.choices:
            choices = [hex(subset_of(row >> plane & 1)) for plane in reversed(range(binary_digits(len(lattice.rules))))]
            read = [*choices, *inputs]
            lines += [
                f"padded = {padded}",
                *statements((read[at], low, high, wire) for wire, (at, low, high) in enumerate(gates.tolist(), 2)),
                f"number = {' | '.join([digits[0].removesuffix(' << 0'), *digits[1:]])}",
            ]
        parameters = f"number, w0=0, w1={subset_of(is_cell):#x}"
        self.step: Callable[[int], int] = function_of(parameters, [*lines, "return number"])

    def _padded(self) -> str:
        """Return the expression for the cells between their margins. Cells that move equally far move together."""
        lattice, fixed = self.lattice, 0
        moved: dict[int, int] = defaultdict(int)
        for position, source in zip(*(each.tolist() for each in lattice.margins), strict=True):
            for plane in range(self._planes):
                start, target = plane * self._stride, position + lattice.reach
                if source < lattice.length:
                    moved[target - source] |= 1 << start + source
                else:
                    fixed |= (source - lattice.length >> plane & 1) << start + target
        terms = [f"(number & {mask:#x}) {'<<' if by > 0 else '>>'} {abs(by)}" for by, mask in moved.items()]
        return " | ".join([f"number << {lattice.reach}", *terms, *([hex(fixed)] if fixed else [])])

    def after(self, number: int, steps: int, meter: Meter) -> int:
        """Return the number after these steps. Whole periods are skipped, if they are up to `_LONGEST_PERIOD`."""
        advance, stretch = self.step, 1
        while steps:
            meter.tick()
            mark = number
            for taken in range(1, min(stretch, steps) + 1):
                if (number := advance(number)) == mark:
                    steps = taken + steps % taken
                    break
            steps, stretch = steps - taken, min(2 * stretch, _LONGEST_PERIOD)
        return number

    def number_of(self, cells: Array) -> int:
        if self._planes == 1:
            return subset_of(cells)
        return sum(subset_of(cells & 1 << plane) << plane * self._stride for plane in range(self._planes))

    def cells_of(self, numbers: Sequence[int]) -> Array:
        """Return a row of cells for each number."""
        size = self._planes * self._stride // 8
        packed = np.frombuffer(b"".join([number.to_bytes(size, "little") for number in numbers]), np.uint8)
        return from_planes(packed.reshape(len(numbers), self._planes, -1), self.lattice.length)


def from_planes(planes: Array, length: int) -> Array:
    """Return rows of cells from the bytes of their bit planes, which have the axes row, plane and byte."""
    cells = np.unpackbits(planes[:, -1], axis=1, count=length, bitorder="little")
    for plane in reversed(range(planes.shape[1] - 1)):
        cells += cells
        cells += np.unpackbits(planes[:, plane], axis=1, count=length, bitorder="little")
    return cells


@functools.lru_cache(maxsize=512)
def _built(line: Lattice) -> IntegerSteps | None:
    found = line.circuit(_MAX_GATES)
    return IntegerSteps(line, *found) if found else None


def integer_steps(line: Lattice) -> IntegerSteps | None:
    """Return None if the line, its rule's table or its circuit is too large."""
    if line.length > _MAX_CELLS or line.reach > _MAX_REACH or line.states ** len(line.offsets) > _MAX_ENTRIES:
        return None
    return _built(line)
