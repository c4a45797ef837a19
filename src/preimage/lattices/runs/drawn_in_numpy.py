"""Stand-ins in NumPy for the kernels of a probabilistic rule. Each makes the kernel's draws, and so gives its cells.

No draw depends on the cells. So the draws of many steps are made together, which NumPy does much more quickly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from preimage.blocks import Array
from preimage.estimates.dynamics import AtRandom, ByCoins
from preimage.estimates.generators import GOLDEN, SHARED_TOSSES, TILE, split_mix, xoroshiro
from preimage.lattices.runs.in_python import on_arrays
from preimage.lattices.runs.wiring import ending_in, in_few_wires
from preimage.runtime import costs

_DRAWS_TOGETHER = 1 << 13  # so that a generator's arrays stay in the cache, and take no fresh pages of memory
_MOST_MASK_WORDS = 1 << 19  # words in the masks of the steps that are drawn together
_GENERATOR_ARRAYS = 16  # how many arrays of draws are alive at once, at most
_GATES_A_TOSS, _GATES_A_LOOKUP = 8, 12  # what a toss of coins and a draw by table cost, as so many gates
_LATE_TOSSES = 20  # what a tile's tosses after the shared ones cost, as so many tosses of one word


def margin_closer(rows: Array, margins: Array, constants: Array) -> Callable[[], None]:
    """Return a function that sets the margins of each row. `constants` has the entry for each fixed state."""
    cells, starts = rows.reshape(-1), np.arange(0, rows.size, rows.shape[1])[:, None]
    copied, fixed = margins[margins[:, 1] >= 0], margins[margins[:, 1] < 0]
    targets, sources, ends = ((starts + each).ravel() for each in (copied[:, 0], copied[:, 1], fixed[:, 0]))
    entries = np.tile(constants[fixed[:, 2]], len(rows))

    def close() -> None:
        cells[targets] = cells[sources]
        if len(ends):
            cells[ends] = entries

    return close


def _parts(count: int) -> list[slice]:
    return [slice(start, start + _DRAWS_TOGETHER) for start in range(0, count, _DRAWS_TOGETHER)]


def table_lookup(cells: Array, count: int, inputs: int, bounds: Array) -> Callable[[Array], Array]:
    """Return a function from a draw for each of the first `count` windows of `cells` to their new states.

    A new state is the number of `bounds[window]` that its draw reaches. Each call returns the same array.
    """
    found, (lowest, *higher) = np.empty(count, np.uint8), np.ascontiguousarray(bounds.T)
    shifted = [cells[start : start + count] for start in range(inputs)]
    parts = [(part, found[part], [each[part] for each in shifted]) for part in _parts(count)]
    states = np.array(bounds.shape[1] + 1, np.min_scalar_type(len(bounds)))

    def new_states(draws: Array) -> Array:
        for part, new, (windows, *later) in parts:
            for each in later:
                windows = windows * states + each
            new[:] = draws[part] >= lowest.take(windows)
            for bound in higher:
                new += draws[part] >= bound.take(windows)
        return found

    return new_states


class TableInNumPy:
    """The stand-in for `step_at_random`, on the first `length` entries of a ring. It reads the others as they stand."""

    def __init__(self, dynamics: AtRandom, ring: Array, length: int) -> None:
        self._bounds, self._ring, self._length = dynamics.bounds, ring, length
        self.memory = 8 * (3 * length + _GENERATOR_ARRAYS * _DRAWS_TOGETHER)  # at most

    def work(self, steps: int) -> float:
        """Return the work for each of so many steps."""
        return (_GATES_A_LOOKUP + self._bounds.shape[1]) * costs.NUMPY_GATE(self._length)

    def steps(self, steps: int, draws: np.random.Generator) -> Iterator[Array]:
        """Yield the new entries for each step. The caller changes the ring between the steps."""
        ring, length = self._ring, self._length
        new_states = table_lookup(ring, length, len(ring) - length + 1, self._bounds)
        increments, most = np.arange(length, dtype=np.uint64) * GOLDEN, _DRAWS_TOGETHER // length + 1
        words = np.empty((most, length), np.uint64)
        for done in range(0, steps, most):
            drawn = words[: steps - done]
            seeds = draws.integers(1 << 64, size=(len(drawn), 1), dtype=np.uint64)
            for part in _parts(length):
                drawn[:, part] = split_mix(seeds + increments[part])
            yield from map(new_states, drawn)


class CoinsInNumPy:
    """Like `TableInNumPy`, for `step_bits_at_random`."""

    def __init__(self, dynamics: ByCoins, ring: Array, length: int) -> None:
        self._gates, self._ring, self._length = dynamics.gates, ring, length
        self._sure, *self._digits = dynamics.digits.tolist()  # the wire `_sure` is set where the probability is 1
        self._wire_count = wires = len({self._sure, *self._digits})
        self._together = min(2 * _DRAWS_TOGETHER // TILE, _MOST_MASK_WORDS // (length * wires) + 1)  # steps
        arrays = len(self._gates) + 2 * wires * (self._together + 1)  # two sets of masks are alive at once
        self.memory = 8 * (arrays * length + (wires + _GENERATOR_ARRAYS) * self._together * TILE)

    def work(self, steps: int) -> float:
        length, together, tosses = self._length, max(min(steps, self._together), 1), len(self._digits)
        tile = min(tosses, SHARED_TOSSES) * costs.NUMPY_GATE(together * min(length, TILE))
        tile += _LATE_TOSSES * costs.NUMPY_GATE(1) if tosses > SHARED_TOSSES else 0
        gates = len(self._gates) + self._wire_count
        return gates * costs.NUMPY_GATE(length) + _GATES_A_TOSS * tile * -(-length // TILE) / together

    def steps(self, steps: int, draws: np.random.Generator) -> Iterator[Array]:
        ring, length, wires = self._ring, self._length, sorted(set(self._digits) - {0})
        gates = ending_in(self._gates, [self._sure, *wires])
        rows = zip(gates[:, 0].tolist(), in_few_wires(gates).tolist(), strict=True)
        outputs_of = on_arrays(tuple((f"given[{at}]", *rest) for at, rest in rows), 1 + len(wires))
        given = [ring[start : start + length] for start in range(len(ring) - length + 1)]
        nothing = np.zeros(length, np.uint64)
        for done in range(0, steps, self._together):
            seeds = draws.bit_generator.random_raw((min(self._together, steps - done), 2, TILE))
            masks = _masks(self._digits, length, seeds)
            for step in range(len(seeds)):
                cells, *outputs = outputs_of(given)
                cells = cells | nothing
                for wire, output in zip(wires, outputs, strict=True):
                    cells |= masks[wire][step] & output
                yield cells


def stand_in_for(dynamics: AtRandom, ring: Array, length: int) -> TableInNumPy | CoinsInNumPy:
    if isinstance(dynamics, ByCoins):
        return CoinsInNumPy(dynamics, ring, length)
    return TableInNumPy(dynamics, ring, length)


def _masks(digits: list[int], length: int, seeds: Array) -> dict[int, Array]:
    """Toss the coins of `step_bits_at_random`, for a step with each of the `seeds`.

    `digits` has the wire that a cell takes if its first heads comes at each toss. Return for each of these wires the
    cells that take it, with a row of words for each step.
    """
    masks = {wire: np.empty((len(seeds), length), np.uint64) for wire in set(digits)}
    first, second = seeds[:, 0].T.ravel(), seeds[:, 1].T.ravel()  # by position in the tile, and then by step
    for start in range(0, length, TILE):
        size = min(TILE, length - start) * len(seeds)
        first, second, waiting = first[:size], second[:size], np.full(size, 2**64 - 1, np.uint64)
        taken = {wire: np.zeros(size, np.uint64) for wire in masks}
        for wire in digits[:SHARED_TOSSES]:
            heads, first, second = xoroshiro(first, second)
            heads &= waiting
            waiting ^= heads
            taken[wire] |= heads
        late = np.flatnonzero(waiting)  # the words in which some cell has had no heads yet
        waiting = waiting[late]
        for wire in digits[SHARED_TOSSES:]:
            if not len(late):
                break
            heads, first[late], second[late] = xoroshiro(first[late], second[late])
            taken[wire][late] |= heads & waiting
            waiting &= ~heads
            late, waiting = late[waiting != 0], waiting[waiting != 0]
        for wire, mask in masks.items():
            mask[:, start : start + TILE] = taken[wire].reshape(-1, len(seeds)).T
    return masks
