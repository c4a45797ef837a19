"""The sweep over the cells of a predecessor, in reading order.

The patterns to be reached are the words of a layered automaton, which reads their cells in that order too. A cell is
*in hand* from when it is read until the last output that depends on it, and that the automaton cares about, is known.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from preimage.automata.layers.automaton import Automaton
from preimage.automata.layers.pull_kernels import number_rows
from preimage.blocks import Array
from preimage.errors import OutOfMemory
from preimage.rules.plane_rule import PlaneRule, cube_of, spans_of
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.memory import size_text

_BYTES_A_MOVE = 32  # while an automaton is built


def require_room(size: int, what: str, meter: Meter) -> None:
    if not meter.allows(size):
        needs = size_text(size) if size < 1 << 60 else f"about 2^{size.bit_length() - 1} bytes"
        raise OutOfMemory(f"{what} is too wide: it needs {needs}, and the memory budget is {size_text(meter.memory)}")


def entries_of(axes: range, worth: dict[int, int], states: int) -> Array:
    """Return, for all values of these axes, the sum of each times its `worth`."""
    found = np.zeros(1, np.int32)
    for axis in axes:
        found = np.add.outer(found, np.arange(states, dtype=np.int32) * worth.get(axis, 0)).ravel()
    return found


class Step(NamedTuple):
    """The reading of one cell. The axes are the new cell and then the cells in hand, from the newest on.

    `inputs` are the axes that an output reads, if one that matters is known now. The automaton then follows `layer`,
    which has a column for each output or else just one.
    """

    inputs: tuple[int, ...]
    is_kept: tuple[bool, ...]
    layer: Array


@dataclass(frozen=True)
class Sweep:
    rule: PlaneRule
    shape: tuple[int, int]  # of the images
    images: Automaton

    @property
    def larger(self) -> tuple[int, int]:
        """The shape of a predecessor."""
        rows, columns = spans_of(self.rule)
        return self.shape[0] + rows, self.shape[1] + columns

    @cached_property
    def _positions(self) -> Array:
        """The cells that the first output reads."""
        offsets = np.array(self.rule.offsets)
        return np.asarray((offsets - offsets.min(axis=0)) @ (self.larger[1], 1))

    @cached_property
    def _known_at(self) -> Array:
        """For each output, the last cell that it reads."""
        rows, columns = np.divmod(np.arange(self.images.length), self.shape[1])
        return np.asarray(rows * self.larger[1] + columns + self._positions[-1])

    @cached_property
    def _matters(self) -> Array:
        return np.array([(layer != layer[:, :1]).any() for layer in self.images.layers])

    @cached_property
    def _last_use(self) -> Array:
        last, known_at = np.arange(self.larger[0] * self.larger[1]), self._known_at[self._matters]
        for position in self._positions:
            np.maximum.at(last, known_at - self._positions[-1] + position, known_at)
        return last

    @cached_property
    def most_entries(self) -> int:
        """The most entries that one step reads and writes.

        An entry is a live state of the automaton with values of the cells in hand.
        """
        cells = len(self._last_use)
        in_hand = np.arange(cells) - np.cumsum(np.bincount(self._last_use + 1, minlength=cells + 1))[:cells]
        widths = np.append(self.images.spans[:, 1], 2) - 1
        before, after = (widths[np.searchsorted(self._known_at, np.arange(cells), side)] for side in ("left", "right"))
        drops_one = np.diff(in_hand, append=0) <= 0
        listed = np.unique(np.column_stack([in_hand, before, after, drops_one]), axis=0).tolist()
        k = self.rule.states
        return int(max(k**held * (old + new * (1 if drops else k)) for held, old, new, drops in listed))

    def steps(self) -> Iterator[Step]:
        last_use, outputs = self._last_use.tolist(), {at: number for number, at in enumerate(self._known_at.tolist())}
        behind, axes, width = (self._positions[-1] - self._positions).tolist(), list[int](), 2
        for cell in range(len(last_use)):
            axes.insert(0, cell)
            inputs: tuple[int, ...] = ()
            if (output := outputs.get(cell)) is None:
                layer = np.arange(width)[:, None]
            else:
                layer = self.images.layer(output)
                width = int(self.images.spans[output + 1, 1]) if output + 1 < self.images.length else 2
                inputs = tuple(axes.index(cell - each) for each in behind) if self._matters[output] else ()
            yield Step(inputs, tuple(last_use[each] > cell for each in axes), layer if inputs else layer[:, :1])
            axes = [each for each in axes if last_use[each] > cell]

    def _children(self, step: Step, names: Array) -> Array:
        """Return the name of what each new cell leads to, for each state and all values of the cells in hand."""
        k, count = self.rule.states, len(step.is_kept)
        later = names.reshape(-1, *(k if is_kept else 1 for is_kept in step.is_kept))
        outputs = cube_of(self.rule).transpose(np.argsort(step.inputs)) if step.inputs else np.zeros((), int)
        targets = step.layer[:, outputs.reshape([k if axis in step.inputs else 1 for axis in range(count)])]
        children = np.broadcast_to(np.take_along_axis(later, targets, 0), (len(targets), *[k] * count))
        return np.ascontiguousarray(np.moveaxis(children, 1, -1)).reshape(-1, k)

    def predecessors(self, meter: Meter) -> Automaton:
        """Return the minimal automaton of the predecessors.

        From the last cell back, states with the same future get one name.
        """
        if self.images.is_empty:
            return Automaton.from_layers([np.zeros((1, self.rule.states))] * len(self._last_use))
        require_room(working := _BYTES_A_MOVE * self.rule.states * self.most_entries, "the pattern", meter)
        names, layers, held = np.arange(2, dtype=np.uint32), [], 0
        for step in reversed(list(self.steps())):
            meter.spend(costs.PLANE_MOVE(len(step.layer) * self.rule.states ** len(step.is_kept)))
            rows = self._children(step, names)
            names = number_rows(rows).astype(np.uint32)
            layers.append(np.empty((names.max() + 1, self.rule.states), np.uint32))
            layers[-1][names] = rows
            meter.reserve(working + (held := held + 3 * layers[-1].nbytes))
        return Automaton.from_layers(layers[::-1]).trimmed(meter)
