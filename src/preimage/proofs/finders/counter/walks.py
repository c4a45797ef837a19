"""The walks that could drive a counter: a sum that the rule conserves, minus its mean on some background.

The sum has a term for each move of a small automaton, the *reader*, whose states are called contexts. The reader
remembers the last few cells, and perhaps whether the current run of equal cells is odd: a run that shrinks from both
ends keeps its parity.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import fmpq_mat, fmpz_mat

from preimage.algebra.linear import pivots
from preimage.blocks import Array, words
from preimage.observables.sums import written_summands
from preimage.rules.rule import Rule, advance_ring
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.structure.conserved import quantities

_MAX_WINDOWS, _MAX_EXACT_WORDS = 32, 1 << 14
_MAX_BACKGROUND_WORDS = 64
_RING = 41  # cells in each random ring


class Walk(NamedTuple):
    """In a context, a cell leads to `successor` and moves the level by `change`. The level stays at 0 or more."""

    successor: tuple[tuple[int, ...], ...]
    change: tuple[tuple[int, ...], ...]
    memory: int  # the cells that a context holds

    def follow(self, context: int, level: int, cells: bytes) -> tuple[int, int]:
        for cell in cells:
            context, level = self.successor[context][cell], max(level + self.change[context][cell], 0)
        return context, level


def _rows(table: Array) -> tuple[tuple[int, ...], ...]:
    return tuple(map(tuple, table.tolist()))


def _reader(states: int, memory: int, parity: bool) -> Array:
    """Return the moves between the reader's contexts. Each context but the first is reached from an earlier context."""
    contexts, rows = [((0,) * memory, False)], []
    for last, odd in contexts:
        after = [((*last, cell)[1:], parity and (cell != last[-1] or not odd)) for cell in range(states)]
        contexts += [each for each in dict.fromkeys(after) if each not in contexts]
        rows.append(list(map(contexts.index, after)))
    return np.array(rows)


def _counts(reader: Array, rings: Array) -> Array:
    """Return how often the reader makes each move in two laps of each ring, once it has settled."""
    rows = np.arange(len(rings))
    counts = np.zeros((len(rings), reader.size), np.int64)
    contexts = np.zeros(len(rings), np.int64)
    settling = max(12 // rings.shape[1], 1)
    for lap in range(settling + 2):
        for cells in rings.T:
            counts[rows, contexts * reader.shape[1] + cells] += lap >= settling
            contexts = reader[contexts, cells]
    return counts


def _conserved(rule: Rule, period: int, cells: int, meter: Meter) -> list[Array]:
    """Return the densities of the conserved quantities, each as its value on every word of so many cells."""
    k, basis = rule.states, []
    for quantity in quantities(rule**period, cells, meter):
        basis.append(values := np.zeros(k**cells, np.int64))
        for block, weight in written_summands(quantity.density):
            values.reshape(k ** len(block), -1)[int(block, k)] += int(weight)
    return basis


def _guessed(rule: Rule, period: int, reader: Array, meter: Meter) -> list[Array]:
    """Guess a basis of the conserved sums from random rings, for a wide rule or a reader that keeps a parity."""
    meter.spend(costs.CONSERVED_SUMS(reader.size**2))
    generator = np.random.default_rng(0)
    size = 3 * reader.size + 20
    cells = generator.integers(rule.states, size=(size, _RING))
    fresh = generator.random((size, _RING)) < generator.uniform(0.4, 1, (size, 1))  # so that runs may be long
    rings = np.take_along_axis(cells, np.maximum.accumulate(fresh * np.arange(_RING), axis=1), axis=1).astype(np.uint8)
    before = _counts(reader, rings)
    after = _counts(reader, advance_ring(rule, rings, period))
    independent = pivots(fmpq_mat((before - before[0]).tolist()))
    kernel, count = fmpz_mat((after - before)[:, independent].tolist()).nullspace()
    basis = np.zeros((count, reader.size), np.int64)
    for column in range(count):
        vector = [int(kernel[row, column]) for row in range(len(independent))]
        basis[column, independent] = [value // math.gcd(*vector) for value in vector]
    return list(basis)


def _levelled(reader: Array, change: Array) -> Array:
    """Add the difference of a flux that makes the changes small, and take out their common factor."""
    sources = np.arange(reader.size) // reader.shape[1]
    targets = reader.ravel()
    flux = np.zeros(len(reader), np.int64)
    # Make the change 0 on the first move into each context, so that the common factor shows.
    for context in range(1, len(reader)):
        move = targets.tolist().index(context)
        flux[context] = flux[sources[move]] + change[move]
    reduced = change + flux[sources] - flux[targets]
    reduced //= math.gcd(*reduced.tolist())
    flux = np.linalg.lstsq(np.eye(len(reader))[targets] - np.eye(len(reader))[sources], reduced, rcond=None)[0]
    flux = np.floor(flux - flux[0] + 0.499).astype(np.int64)
    return np.asarray(reduced + flux[sources] - flux[targets]).reshape(reader.shape)


def _backgrounds(rule: Rule, period: int) -> Iterator[Array]:
    """Yield, for each length, the short rings that 2 * `period` steps merely rotate."""
    k = rule.states
    for length in itertools.takewhile(lambda length: k**length <= _MAX_BACKGROUND_WORDS, itertools.count(1)):
        rings = words(k, length)
        later = advance_ring(rule, rings, 2 * period)
        yield rings[np.any([(np.roll(rings, shift, axis=1) == later).all(axis=1) for shift in range(length)], axis=0)]


def walks(rule: Rule, period: int, meter: Meter) -> Iterator[Walk]:
    """Yield the walks of the simplest reader that has any, with the backgrounds of the shortest period first."""
    k = rule.states
    memories = list(itertools.takewhile(lambda memory: k ** (memory + 1) <= _MAX_WINDOWS, itertools.count()))
    for parity, memory in [*((False, each) for each in memories), *((True, each) for each in memories[1:])]:
        reader = _reader(k, memory, parity)
        is_exact = not parity and reader.size * k ** (period * (rule.inputs - 1)) <= _MAX_EXACT_WORDS
        basis = _conserved(rule, period, memory + 1, meter) if is_exact else _guessed(rule, period, reader, meter)
        if not basis:
            continue
        backgrounds = [(2 * rings.shape[1], _counts(reader, rings)) for rings in _backgrounds(rule, period)]
        for density in basis:
            means = [Fraction(total, length) for length, counts in backgrounds for total in (counts @ density).tolist()]
            for mean in dict.fromkeys(means):
                if min(means) < mean < max(means):
                    change = _levelled(reader, density * mean.denominator - mean.numerator)
                    yield from (Walk(_rows(reader), _rows(sign * change), memory) for sign in (1, -1))
        return
