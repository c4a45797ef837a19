"""A batch of independent rings, packed into bits where that is quicker."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from preimage.estimates.kernels import step_at_random, step_bits, step_bytes
from preimage.rules.block import Array, Block
from preimage.rules.random_rule import AnyRule, RandomRule, float_chances
from preimage.rules.rule import outputs

RUNS = 64
# Measured, in units of work for each cell of all the runs: a gate, a step by table, and drawing or counting.
_GATE_WORK, _TABLE_WORK, CELL_WORK = 0.006, 2.0, 8.0
_CHANCE_WORK = 1.0  # more, for each state that a random rule can draw


class Circuit(NamedTuple):
    gates: Array
    output: int


@functools.lru_cache(maxsize=16)
def circuit_of(rule: AnyRule) -> Circuit | None:
    """Return the reduced decision diagram of a two-state rule, unless its table is quicker."""
    if rule.states != 2 or isinstance(rule, RandomRule):
        return None
    gates: dict[tuple[int, int, int], int] = {}
    wires = list(rule.table)
    for place in reversed(range(rule.inputs)):
        pairs = zip(wires[::2], wires[1::2], strict=True)
        wires = [low if low == high else gates.setdefault((place, low, high), len(gates) + 2) for low, high in pairs]
        if len(gates) * _GATE_WORK > _TABLE_WORK:
            return None
    return Circuit(np.array(list(gates), np.int64).reshape(-1, 3), wires[0])


def step_work(rule: AnyRule) -> float:
    """Return the work of one step, for each cell of all the runs."""
    if isinstance(rule, RandomRule):
        return _TABLE_WORK + _CHANCE_WORK * (rule.states - 1)
    circuit = circuit_of(rule)
    return (len(circuit.gates) + 1) * _GATE_WORK if circuit else _TABLE_WORK


@functools.lru_cache(maxsize=16)
def draw_bounds(rule: RandomRule) -> Array:
    """Return the running sums of the chances in units of 2^-53. Those of 0 and 1 are exact."""
    float_chances(rule)
    return np.array(
        [[int(total * 2**53) for total in itertools.accumulate(row[:-1])] for row in rule.chances], np.uint64
    )


def random_cells(start: Sequence[float], shape: tuple[int, ...], generator: np.random.Generator) -> Array:
    draws, cells = generator.random(shape), np.zeros(shape, np.uint8)
    for bound in np.cumsum(start)[:-1]:
        cells += draws >= bound
    return cells


class Batch:
    """`RUNS` rings of `length` independent cells. In the first `planted` cells all states are equally likely."""

    def __init__(
        self, rule: AnyRule, start: Sequence[float], length: int, generator: np.random.Generator, planted: int = 0
    ) -> None:
        self._generator = generator
        self._rule, self._length, self._circuit = rule, length, circuit_of(rule)
        self._cells: Array = np.empty((RUNS, length + rule.inputs - 1), np.uint8)
        for ring in self._cells:
            ring[:length] = random_cells(start, (length,), generator)
        if planted:
            self._cells[:, :planted] = generator.integers(rule.states, size=self._cells[:, :planted].shape)
        if self._circuit:
            self._cells = np.ascontiguousarray(np.packbits(self._cells, axis=0).T).view(np.uint64).ravel()

    def advance(self, steps: int) -> None:
        if isinstance(self._rule, RandomRule):
            seed = self._generator.integers(1 << 64, dtype=np.uint64)
            step_at_random(self._cells, self._length, draw_bounds(self._rule), seed, steps)
        elif self._circuit:
            step_bits(self._cells, self._length, *self._circuit, steps)
        else:
            step_bytes(self._cells, self._length, outputs(self._rule), self._rule.states, steps)

    def rings(self) -> Array:
        """Return the cells, one ring a row."""
        if self._circuit:
            return np.unpackbits(self._cells[: self._length].view(np.uint8)).reshape(-1, RUNS).T
        return self._cells[:, : self._length]

    def frequencies(self, blocks: Sequence[Block]) -> Array:
        """Return, for each ring, the share of its places at which one of the blocks starts."""
        rings, length = self.rings(), self._length
        unrolled = np.concatenate([rings, rings[:, : len(blocks[0]) - 1]], axis=1)
        counts = np.zeros(RUNS, np.int64)
        for block in blocks:
            found = unrolled[:, :length] == block.cells[0]
            for place, cell in enumerate(block.cells[1:], 1):
                found &= unrolled[:, place : place + length] == cell
            counts += found.sum(axis=1, dtype=np.uint32)
        return counts / length
