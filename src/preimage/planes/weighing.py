"""The total weight of a pattern's predecessors, from one number for each state and all values of the cells in hand.

A number is held in *limbs*, each worth 2^`bits` times the one before. Carries wait until a limb could overflow.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence

import numpy as np

from preimage.blocks import Array
from preimage.planes.kernels import read_cell, sum_out
from preimage.planes.strips import Strip, suits
from preimage.planes.sweeping import Step, Sweep, entries_of, require_room
from preimage.rules.plane_rule import PlaneRule
from preimage.rules.rule import outputs
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.threads import on_each

_LIMIT = 1 << 63
_BITS, _WEIGHTED_BITS = 44, 28  # the second leaves room for products of two limbs
_LONG = 2  # limbs, from which a narrow pattern is weighed by strips.py
_PRODUCTS = 32  # how many products can be added up between two carries
_BLOCK = 256  # numbers, at most, that share their masks
_A_CALL = 1 << 21  # numbers, so that threads have equal shares, and budgets and Ctrl-C are heard


@functools.lru_cache(maxsize=256)
def _masks(rule: PlaneRule, inputs: tuple[int, ...], count: int, drops: bool) -> tuple[Array, Array]:
    """Return the masks and the kinds that `read_cell` takes, for `count` axes."""
    k = rule.states
    inner = next(axes for axes in range(count - 1, -1, -1) if k ** (axes - drops) <= _BLOCK)
    worth = {axis: k**power for power, axis in enumerate(reversed(inputs))}
    outer = [axis for axis in sorted(inputs) if axis < count - inner]
    kinds = entries_of(range(count - inner), {axis: k**power for power, axis in enumerate(reversed(outer))}, k)
    firsts = entries_of(range(len(outer)), {position: worth[axis] for position, axis in enumerate(outer)}, k)
    table = outputs(rule) if inputs else np.zeros(1, np.uint8)
    values = table[firsts[:, None, None] + entries_of(range(count - inner, count), worth, k)]
    return -(values == np.arange(k, dtype=np.uint8)[:, None]).view(np.int8), kinds


class _Tally:
    """The running weights of a sweep.

    `numbers` is indexed by limb, live state, and the cells in hand, and no limb is above `_bound`.
    """

    def __init__(self, sweep: Sweep, weights: Sequence[int], meter: Meter) -> None:
        self._rule, self._weights, self._meter = sweep.rule, weights, meter
        self._widest = int(sweep.images.spans[:, 1].max()) * sweep.rule.states
        self.bits = min(_BITS if set(weights) == {1} else _WEIGHTED_BITS, 61 - self._widest.bit_length())
        self.numbers: Array = np.ones((1, 1, 1), np.int64)
        self._bound = 1
        self._room = [np.empty(0, np.int64)] * 2  # used in turn, since fresh memory costs more than a step

    def _fresh(self, shape: tuple[int, ...]) -> Array:
        self._room.reverse()
        if len(self._room[0]) < (size := math.prod(shape)):
            self._meter.reserve(8 * size + max(self._room[1].nbytes, self.numbers.nbytes))
            self._room[0] = np.empty(size, np.int64)
        return self._room[0][:size].reshape(shape)

    def carry(self) -> None:
        while (most := int(self.numbers.max())) >> self.bits + 1:
            self._meter.reserve(4 * self.numbers.nbytes + 2 * self.numbers[0].nbytes)
            carries = self.numbers >> self.bits
            self.numbers &= (1 << self.bits) - 1
            if carries[-1].any():
                self.numbers = np.concatenate([self.numbers, np.zeros_like(carries[:1])])
            self.numbers[1:] += carries[: len(self.numbers) - 1]
        self._bound = most

    def _allow_for(self, factor: int) -> None:
        if self._bound * factor >= _LIMIT:
            self._bound = int(self.numbers.max())
        if self._bound * factor >= _LIMIT:
            self.carry()
        self._bound *= factor

    def _read(self, step: Step, width: int, drops: bool) -> None:
        k, moves = self._rule.states, step.layer[1:].astype(np.int64) - 1
        self._allow_for(len(moves) * k)
        before, (masks, kinds) = self.numbers, _masks(self._rule, step.inputs, len(step.is_kept), drops)
        after = self._fresh((len(before), width, before.shape[2] * (1 if drops else k)))
        self._meter.spend(costs.PLANE_NUMBER(before.size + after.size))
        blocks = max(len(kinds) * _A_CALL // (before.size + after.size), 1)

        def fill(first: int) -> None:
            read_cell(before, moves, masks, kinds, after, first, min(first + blocks, len(kinds)))

        if blocks < len(kinds):
            on_each(fill, range(0, len(kinds), blocks), self._meter)
        else:
            fill(0)
        self.numbers = after

    def _weigh(self) -> None:
        """Multiply by the weight of the new cell."""
        k, largest = self._rule.states, max(self._weights)
        if largest >> self.bits == 0:
            self._allow_for(largest)
            self.numbers.reshape(-1, k, self.numbers.shape[2] // k)[:] *= np.array(self._weights)[:, None]
            return
        self.carry()
        old, more = self.numbers, largest.bit_length() // self.bits
        self._meter.reserve(5 * old.nbytes + more * old[0].nbytes)
        self.numbers = np.zeros((len(old) + more, *old.shape[1:]), np.int64)
        for cell, weight in enumerate(self._weights):
            own = slice(cell * old.shape[2] // k, (cell + 1) * old.shape[2] // k)
            digits = [
                (at, digit) for at in range(more + 1) if (digit := weight >> at * self.bits & (1 << self.bits) - 1)
            ]
            for done, (at, digit) in enumerate(digits, 1):
                self._meter.spend(costs.PLANE_NUMBER(2 * old.size))
                self.numbers[at : at + len(old), :, own] += digit * old[:, :, own]
                if done % _PRODUCTS == 0:
                    self.carry()
        self._bound = int(self.numbers.max())

    def _sum_out(self, inner: int) -> None:
        self._allow_for(k := self._rule.states)
        after = self._fresh((*self.numbers.shape[:2], self.numbers.shape[2] // k))
        sum_out(self.numbers.reshape(-1, k, inner), after.reshape(-1, inner))
        self.numbers = after

    def take(self, step: Step) -> None:
        drops = len(step.is_kept) > 1 and not step.is_kept[-1]
        self._read(step, int(step.layer.max()), drops)
        if set(self._weights) != {1}:
            self._weigh()
        inner = 1
        for is_kept in reversed(step.is_kept[: len(step.is_kept) - drops]):
            if is_kept:
                inner *= self._rule.states
            else:
                self._sum_out(inner)


def weigh(sweep: Sweep, weights: Sequence[int], meter: Meter) -> int:
    """Return the total weight of the predecessors, each of which weighs the product of its cells' weights.

    Every state of the automaton must be reachable.
    """
    if sweep.images.is_empty:
        return 0
    least_bits = sweep.larger[0] * sweep.larger[1] * (max(weights).bit_length() - 1) // 2
    require_room(8 * sweep.most_entries * (1 + least_bits // _WEIGHTED_BITS), "the pattern", meter)
    tally, steps = _Tally(sweep, weights, meter), sweep.steps()
    is_narrow = suits(sweep, weights, tally.bits)
    for step in steps:
        tally.take(step)
        if is_narrow and len(tally.numbers) >= _LONG:
            tally.carry()
            limbs = Strip(sweep.rule, weights, tally.numbers, tally.bits, meter).after(steps)
            break
    else:
        limbs = tally.numbers.ravel()
    return sum(int(limb) << tally.bits * position for position, limb in enumerate(limbs))
