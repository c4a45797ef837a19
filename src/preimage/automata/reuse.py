"""Counting for rules whose automaton changes in a few layers only from one step to a later one.

That is so for most rules whose width grows linearly. Equal layers are then one object, and each pass
remembers what it made of a layer, so a step costs a look-up for each layer and work for the changed ones.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from preimage.automata.automaton import Automaton
from preimage.automata.layer_kernels import mark_layer, merge_layer
from preimage.automata.transducer import Transducer
from preimage.errors import ensure
from preimage.rules.block import Array
from preimage.rules.measure import Weights
from preimage.runtime.budget import Meter

PERIOD = 4  # layers may come back after 1, 2 or 4 steps
BYTES_A_STATE = 100  # the layers of several steps, with their moves and names
# A changed layer costs several times what the kernels take for it, so this share must stay as it is.
_UNCHANGED = 0.9


def _common(first: Sequence[object], second: Sequence[object]) -> int:
    """Return the length of the common start, by bisection: comparing slices is much quicker than a loop."""
    low, high = 0, min(len(first), len(second))
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if first[low:middle] == second[low:middle] else (low, middle - 1)
    return low


def hardly_changes(earlier: Automaton, later: Automaton) -> bool:
    """Return whether nearly all of the earlier layers are still there, at one end or the other."""
    old, new = ([each.layer(i).tobytes() for i in range(each.length)] for each in (earlier, later))
    return _common(old, new) + _common(old[::-1], new[::-1]) >= _UNCHANGED * len(old)


class _Shared:
    """An array that exists once, so that it is hashed and compared by identity."""

    def __init__(self, values: Array) -> None:
        self.values = values


_Key = tuple[_Shared, _Shared | None]
_Made = tuple[_Shared, _Shared]


class _Memo(dict[_Key, _Made]):
    """A function's results. Those not asked for between two calls of `age` are dropped."""

    def __init__(self, function: Callable[..., _Made]) -> None:
        self._function, self._older = function, dict[_Key, _Made]()

    def __missing__(self, key: _Key) -> _Made:
        self[key] = value = self._older.get(key) or self._function(*key)
        return value

    def age(self) -> None:
        self._older = dict(self)
        self.clear()


class _Weighed(NamedTuple):
    """The weights into the states after the first `front` layers, and out of those before the last `back`."""

    layers: list[_Shared]
    front: int
    into: Array
    back: int
    out_of: Array


class Reuse:
    """Takes over an automaton that has been pulled back `depth` times, and carries on."""

    def __init__(
        self, automaton: Automaton, depth: int, transducer: Transducer, weights: Weights, meter: Meter
    ) -> None:
        self._depth, self._transducer, self._weights, self._meter = depth, transducer, weights, meter
        self._shared: WeakValueDictionary[bytes, _Shared] = WeakValueDictionary()
        self._layers = [self._share(automaton.layer(i)) for i in range(automaton.length)]
        self._free = self._share(automaton.rows[:2])
        self._forwards, self._backwards = _Memo(self._mark), _Memo(self._merge)
        self._weighed: deque[_Weighed] = deque(maxlen=PERIOD)

    def _share(self, values: Array) -> _Shared:
        key = values.astype(np.uint32, copy=False).tobytes()
        if (found := self._shared.get(key)) is None:
            found = self._shared[key] = _Shared(np.frombuffer(key, np.uint32))
        return found

    def _rows(self, layer: _Shared) -> Array:
        return layer.values.reshape(-1, len(self._weights))

    def _is_empty(self) -> bool:
        return len(self._rows(self._layers[0])) < 2

    def _mark(self, layer: _Shared, pairs: _Shared) -> tuple[_Shared, _Shared]:
        ensure((len(layer.values) + 1) * self._transducer.size <= 1 << 32, "a pair does not fit in 32 bits")
        self._meter.spend(4 * len(pairs.values))
        moves, reached = mark_layer(layer.values, pairs.values, self._transducer.output, self._transducer.successor)
        return self._share(moves), self._share(reached)

    def _merge(self, moves: _Shared, names: _Shared | None) -> tuple[_Shared, _Shared]:
        layer, numbers = merge_layer(moves.values, names.values if names else moves.values[:0], len(self._weights))
        return self._share(layer), self._share(numbers)

    def _step(self) -> None:
        self._meter.tick()
        self._meter.spend(10 * len(self._layers))
        pairs, all_moves = self._share(np.array([0, self._transducer.size])), []
        for layer in [self._free] * self._transducer.lead + self._layers:
            moves, pairs = self._forwards[layer, pairs]
            all_moves.append(moves)
        names, self._layers = None, []
        for moves in reversed(all_moves):
            layer, names = self._backwards[moves, names]
            self._layers.append(layer)
        self._layers.reverse()
        self._depth += 1
        if self._depth % (2 * PERIOD) == 0:
            self._forwards.age()
            self._backwards.age()
            self._meter.reserve(2 * sum(map(len, list(self._shared))))

    def _into(self, values: Array, first: int, last: int) -> Array:
        for layer in self._layers[first:last]:
            self._meter.tick()
            rows, before = self._rows(layer), values
            values = np.zeros(max(int(rows.max()) + 1, 2), object)
            for cell, weight in enumerate(self._weights):
                np.add.at(
                    values, rows[1:, cell], before[1 : len(rows)] if weight == 1 else before[1 : len(rows)] * weight
                )
        return values

    def _out_of(self, values: Array, first: int, last: int) -> Array:
        for layer in reversed(self._layers[first:last]):
            self._meter.tick()
            terms = [
                values[row] if w == 1 else values[row] * w
                for row, w in zip(self._rows(layer).T, self._weights, strict=True)
            ]
            values = sum(terms[1:], terms[0])
        return values

    def total(self, steps: int) -> int:
        """Return the weight after `steps` steps, from the two ends that a recent automaton had too."""
        while self._depth < steps and not self._is_empty():
            self._step()
        if self._is_empty():
            return 0
        layers, length, unit = self._layers, len(self._layers), np.array([0, 1], object)
        known, front, back = _Weighed([], 0, unit, 0, unit), 0, 0
        for each in self._weighed:
            same = _common(layers, each.layers), _common(layers[::-1], each.layers[::-1])
            if sum(same) > front + back:
                known, (front, back) = each, same
        # Where the two ends overlap, as when all layers are alike, they meet where they last did or later.
        front = min(front, max(length - back, known.front))
        back = min(back, length - front)
        start, into = (known.front, known.into) if known.front <= front else (0, unit)
        end, out_of = (known.back, known.out_of) if known.back <= back else (0, unit)
        into, out_of = self._into(into, start, front), self._out_of(out_of, length - back, length - end)
        self._weighed.append(_Weighed(layers, front, into, back, out_of))
        return int(into @ self._out_of(out_of, front, length - back))
