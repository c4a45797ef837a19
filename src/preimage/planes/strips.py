"""The total weight of a narrow pattern's predecessors, once the numbers of weighing.py have several limbs.

Most fillings of the cells in hand cannot occur. So only those that occur are held, each with its limbs side by side.
"""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence

import numpy as np

from preimage.blocks import Array
from preimage.planes.kernels import carry_rows, read_rows
from preimage.planes.sweeping import Step, Sweep, entries_of
from preimage.rules.plane_rule import PlaneRule
from preimage.rules.rule import outputs
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_LIMIT = 1 << 62  # of a limb, which leaves room for a carry into it
_MOST_ENTRIES = 1 << 16  # with more, the rows leave the cache


def suits(sweep: Sweep, weights: Sequence[int], bits: int) -> bool:
    """Whether the sweep is narrow, and no step can overflow a limb that has just been carried."""
    most = sweep.most_entries
    return most <= _MOST_ENTRIES and most * sum(weights) << bits < _LIMIT


@functools.lru_cache(maxsize=256)
def _tables(rule: PlaneRule, inputs: tuple[int, ...], is_kept: tuple[bool, ...]) -> tuple[Array, Array]:
    """Return the output, and the number of the cells that are kept, for all values of a step's axes."""
    k, axes = rule.states, range(len(is_kept))
    windows, kept = (
        entries_of(axes, {axis: k**power for power, axis in enumerate(reversed(chosen))}, k)
        for chosen in (inputs, [axis for axis in axes if is_kept[axis]])
    )
    return outputs(rule)[windows] if inputs else np.zeros(len(kept), np.uint8), kept


class Strip:
    """Continues a sweep from `numbers` whose carries have been made, and which are indexed by limb, live state and the
    cells in hand.

    No limb is above `_bound`.
    """

    def __init__(self, rule: PlaneRule, weights: Sequence[int], numbers: Array, bits: int, meter: Meter) -> None:
        self._rule, self._weights, self._bits, self._meter = rule, weights, bits, meter
        rows = numbers.reshape(len(numbers), -1).T
        self._keys = np.flatnonzero(rows.any(axis=1))
        self._rows = np.ascontiguousarray(rows[self._keys])
        self._room = [np.empty(0, np.int64)] * 2  # used in turn, since fresh memory costs more than a step
        self._carry()

    def _carry(self) -> None:
        carry_rows(self._rows, self._bits)
        while (self._rows[:, -1] >> self._bits).any():
            self._rows = np.pad(self._rows, ((0, 0), (0, 1)))
            carry_rows(self._rows, self._bits)
        self._bound = 1 << self._bits

    def _take(self, step: Step) -> None:
        k, moves = self._rule.states, step.layer[1:].astype(np.int64) - 1
        factor = len(moves) * k ** step.is_kept[1:].count(False) * sum(self._weights)
        if self._bound * factor >= _LIMIT:
            self._carry()
        self._bound *= factor
        self._room.reverse()
        if len(self._room[0]) < (size := k * self._rows.size):
            self._meter.reserve(8 * (4 * size + self._rows.size))
            self._room[0] = np.empty(2 * size, np.int64)
        self._meter.spend(costs.PLANE_NUMBER(2 * size))
        after = self._room[0][:size].reshape(-1, self._rows.shape[1])
        tables, weights = _tables(self._rule, step.inputs, step.is_kept), np.array(self._weights)
        self._keys = read_rows(self._keys, self._rows, moves, *tables, weights, k ** sum(step.is_kept), after)
        self._rows = after[: len(self._keys)]

    def after(self, steps: Iterable[Step]) -> Array:
        """Take the remaining steps, and return the limbs of the total."""
        for step in steps:
            self._take(step)
        return self._rows.ravel()
