"""The probability of a block under a probabilistic rule, from one number for every word.

The block is pulled back through all but the first few steps, a cell at a time. Those first steps make the
initial measure a weighted automaton, which meets the pulled-back block in one matrix product, so the largest array is
never built. The numbers are residues or polynomials.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq_mpoly

from preimage.algebra.primes import PRIME_BITS
from preimage.automata.random.pushing import pushed
from preimage.blocks import Array, Block, numbers_of
from preimage.measures.chain import Chain, Weight, as_array
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_TERMS_A_SUM = 1 << 64 - 2 * PRIME_BITS
_ARRAYS = 4  # of the largest size, at the peak


class Plan(NamedTuple):
    """The `first` steps push the measure forward, and the rest pull the block back.

    `work` and `entries` are for one prime.
    """

    steps: int
    first: int
    work: float
    entries: float

    @classmethod
    def of(cls, states: int, lead: int, length: int, steps: int, hidden: int = 1) -> Plan:
        def plan(first: int) -> Plan:
            cells = length + (steps - first) * lead
            words, contexts = (float(states) ** min(power, 100) for power in (cells, first * lead))
            contexts *= hidden
            halves = 4 * states * math.sqrt(words) * contexts
            passes = costs.SWEEP_PASS(2 * cells * words + states**2 * contexts**2)
            work = passes + costs.SWEEP_PRODUCT((words + halves) * contexts)
            return cls(
                steps, first, work + costs.SWEEP_CALL((steps + 1) * cells), words + halves + states**2 * contexts**2
            )

        return min(map(plan, range(min(steps, 16) + 1)), key=lambda each: each.work)

    @property
    def memory(self) -> int:
        return int(min(8 * _ARRAYS * self.entries, 1e30))


class _Sweep:
    def __init__(self, table: Array, chain: Chain[Weight], reduce: Callable[[Array], Array], meter: Meter) -> None:
        self._table = table
        self._chain = chain
        self._reduce = reduce
        self._meter = meter
        self._k = chain.states
        self._contexts = len(table) // chain.states

    def _times(self, left: Array, right: Array) -> Array:
        self._meter.tick()
        starts = range(0, len(right), _TERMS_A_SUM)
        parts = [self._reduce(left[:, at : at + _TERMS_A_SUM] @ right[at : at + _TERMS_A_SUM]) for at in starts]
        return self._reduce(sum(parts[1:], parts[0]))

    def pulled(self, values: Array, cells: int) -> Array:
        """Each pass sums out the first cell of the image, and appends a cell of the word."""
        k, contexts = self._k, self._contexts
        values = np.repeat(values, contexts)
        by_output = self._table.T
        for _ in range(cells):
            self._meter.tick()
            parts = (np.repeat(part, k).reshape(-1, k * contexts) for part in values.reshape(k, -1))
            terms = [part * column for part, column in zip(parts, by_output, strict=True)]
            values = self._reduce(sum(terms[1:], terms[0]))
        return values.ravel()

    def measure(self, steps: int) -> tuple[Array, Array]:
        """Return the measure after these steps, as an initial vector and a matrix for each cell.

        A state of this weighted automaton holds the last cells of each earlier step.
        """
        start = as_array(self._chain.first).astype(self._table.dtype)[None]
        moves = self._chain.matrices(self._table.dtype)
        for _ in range(steps):
            start, longer = pushed(start, moves, self._table, self._times)
            moves = self._reduce(longer)
        return start, moves

    def total(self, blocks: Sequence[Block], plan: Plan) -> Array:
        k = self._k
        cells = len(blocks[0])
        values = np.zeros(k**cells, self._table.dtype)
        values[numbers_of(blocks, k)] = 1
        for _ in range(plan.steps - plan.first):
            values = self.pulled(values, cells)
            cells = cells + round(math.log(self._contexts, k))
        left, moves = self.measure(plan.first)
        right = np.ones((left.size, 1), values.dtype)
        for position in range(cells):
            if position % 2:
                left = self._times(left, np.hstack(list(moves))).reshape(-1, len(right))
            else:
                right = np.hstack([self._times(matrix, right) for matrix in moves])
        middle = self._times(values.reshape(len(left), -1), np.ascontiguousarray(right).T)
        return self._times(left.reshape(1, -1), middle.reshape(-1, 1))


def total_modulo(blocks: Sequence[Block], table: Array, chain: Chain[int], prime: int, plan: Plan, meter: Meter) -> int:
    sweep = _Sweep(table.astype(np.uint64), chain, lambda values: values % np.uint64(prime), meter)
    return int(sweep.total(blocks, plan)[0, 0])


def polynomial_total(
    blocks: Sequence[Block],
    table: Sequence[Sequence[fmpq_mpoly]],
    chain: Chain[fmpq_mpoly],
    plan: Plan,
    meter: Meter,
) -> fmpq_mpoly:
    probabilities = np.stack([as_array(tuple(row)) for row in table])
    return _Sweep(probabilities, chain, lambda values: values, meter).total(blocks, plan)[0, 0]
