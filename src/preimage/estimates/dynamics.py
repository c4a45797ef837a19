"""What the estimates need of a rule: a step of many rings, and a step of the frequencies of words.

Only the step of rings imports the kernels, so local structure does not wait for Numba.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Protocol, cast

import numpy as np

from preimage.blocks import Array
from preimage.estimates.generators import TILE
from preimage.rules.circuit import Circuit, circuit_of, shared_gates
from preimage.rules.composed import ComposedRule
from preimage.rules.line_rule import LineRule
from preimage.rules.random_rule import RandomRule, drawing_bounds, float_probabilities, spread_forwards
from preimage.rules.rule import Rule, image_numbers, outputs
from preimage.runtime import costs

RUNS = 64  # in a batch: one for each bit of a machine word
_DIGITS = 53
_MAX_CIRCUIT_ENTRIES = 1 << 16


class Dynamics(Protocol):
    work: float  # of one step, for each cell of all the runs
    is_packed: bool  # whether `advance` takes a word for each cell, with a bit for each run, or a row for each run

    def advance(self, cells: Array, length: int, steps: int, draws: np.random.Generator) -> None:
        """Advance `RUNS` rings of this length in place."""

    def on_frequencies(self, length: int) -> Callable[[Array], Array]:
        """Return the map from the frequencies of words to the frequencies of their images, which have this length."""

    def sharing_draws(self) -> Dynamics:
        """Return dynamics under which a cell's draw does not depend on the cells, so that two copies share draws."""

    def started(self, draws: np.random.Generator) -> Dynamics:
        """Return the dynamics of one new batch. A twin of the batch takes a shallow copy of these dynamics."""


class ByTable:
    work = costs.TABLE_STEP()
    is_packed = False

    def __init__(self, rule: Rule) -> None:
        self._rule = rule

    def advance(self, cells: Array, length: int, steps: int, draws: np.random.Generator) -> None:
        from preimage.estimates.kernels import step_bytes

        step_bytes(cells, length, outputs(self._rule), self._rule.states, steps)

    def on_frequencies(self, length: int) -> Callable[[Array], Array]:
        images = image_numbers(self._rule, length).astype(np.intp)
        return functools.partial(np.bincount, images, minlength=self._rule.states**length)

    def sharing_draws(self) -> Dynamics:
        return self

    def started(self, draws: np.random.Generator) -> Dynamics:
        return self


class ByCircuit(ByTable):
    is_packed = True

    def __init__(self, rule: Rule, circuit: Circuit) -> None:
        super().__init__(rule)
        self.work = costs.GATE(len(circuit.gates) + 1)
        self._circuit = circuit

    def advance(self, cells: Array, length: int, steps: int, draws: np.random.Generator) -> None:
        from preimage.estimates.kernels import step_bits

        step_bits(cells, length, *self._circuit, steps)


class AtRandom:
    is_packed = False

    def __init__(self, rule: RandomRule) -> None:
        self._rule = rule
        self.work = costs.TABLE_STEP() + costs.DRAWN_STATE(rule.states - 1)
        self._probabilities = float_probabilities(rule)
        self.bounds = drawing_bounds(rule)

    def advance(self, cells: Array, length: int, steps: int, draws: np.random.Generator) -> None:
        from preimage.estimates.kernels import step_at_random

        step_at_random(cells, length, self.bounds, draws.integers(1 << 64, dtype=np.uint64), steps)

    def on_frequencies(self, length: int) -> Callable[[Array], Array]:
        return functools.partial(spread_forwards, self._probabilities)

    def sharing_draws(self) -> Dynamics:
        return AtRandom(self._rule)

    def started(self, draws: np.random.Generator) -> Dynamics:
        return self


class ByCoins(AtRandom):
    """A probabilistic rule with two states, on packed rings.

    The probabilities are cut off after `_DIGITS` binary digits.
    """

    is_packed = True

    def __init__(self, rule: RandomRule, gates: Array, digits: list[int]) -> None:
        super().__init__(rule)
        self.gates, self.digits = gates, np.array(digits[:1] + np.trim_zeros(digits[1:], "b"), np.int64)
        self.work = costs.GATE(len(gates) + 1) + costs.TOSS(min(len(self.digits), 14))

    @classmethod
    def of(cls, rule: RandomRule) -> ByCoins | None:
        scaled = [int(row[1] * 2**_DIGITS) for row in rule.chances]
        tables = ([probability >> position & 1 for probability in scaled] for position in range(_DIGITS, -1, -1))
        found = shared_gates(tables, costs.GATE.affords(costs.TABLE_STEP())) if rule.states == 2 else None
        return cls(rule, *found) if found else None

    def advance(self, cells: Array, length: int, steps: int, draws: np.random.Generator) -> None:
        from preimage.estimates.kernels import step_bits_at_random

        seeds = draws.bit_generator.random_raw((2, TILE))  # of 64 bits, since the generator is NumPy's default
        step_bits_at_random(cells, length, self.gates, self.digits, seeds, steps)


@functools.lru_cache(maxsize=16)
def _tables_and_circuit(rule: ComposedRule) -> tuple[Array, Circuit | None]:
    """Return the table of each position, and one circuit for all tables if a small circuit exists.

    The circuit's first inputs are the binary digits of a cell's position in the period.
    """
    tables = np.array([outputs(each) for each in rule.tables])
    if rule.states > 2 or tables.size > _MAX_CIRCUIT_ENTRIES:
        return tables, None
    table = np.pad(tables, ((0, 2 ** (rule.period - 1).bit_length() - rule.period), (0, 0)), "edge").ravel()
    found = shared_gates([table.tolist()], costs.GATE.affords(costs.TABLE_STEP()))
    return tables, Circuit(found[0], found[1][0]) if found else None


class ByPosition:
    """A rule with a period in space. Each run has a *phase*, the position of its cell 0 in the period.

    The phases are drawn evenly, so that every index of a ring stands for the mean over the positions.
    """

    def __init__(self, rule: ComposedRule, phases: Array) -> None:
        self._rule, self._phases = rule, phases
        self._tables, self._circuit = _tables_and_circuit(rule)
        self.is_packed = self._circuit is not None
        self.work = costs.GATE(len(self._circuit.gates) + 1) if self._circuit else 2 * costs.TABLE_STEP()
        self._first = 0  # how far the steps so far have moved the position of index 0, modulo the period

    @functools.cached_property
    def _choices(self) -> Array:
        """The packed binary digits of the position of each cell, for `period + TILE` consecutive cells."""
        period = self._rule.period
        positions = (np.arange(period + TILE)[:, None] + self._phases) % period
        digits = np.arange((period - 1).bit_length())[::-1, None, None]
        return np.packbits(positions >> digits & 1, axis=-1).view(np.uint64).reshape(-1, period + TILE)

    def advance(self, cells: Array, length: int, steps: int, draws: np.random.Generator) -> None:
        from preimage.estimates.kernels import step_bits_by_position, step_bytes_by_position

        period, moved = self._rule.period, -self._rule.offsets[0]
        if self._circuit:
            step_bits_by_position(cells, length, *self._circuit, self._choices, self._first, moved, steps)
        else:
            step_bytes_by_position(
                cells, length, self._tables, self._rule.states, self._phases + self._first, moved, steps
            )
        self._first = (self._first + steps * moved) % period

    def on_frequencies(self, length: int) -> Callable[[Array], Array]:
        raise self._rule.unsupported()

    def sharing_draws(self) -> Dynamics:
        return self

    def started(self, draws: np.random.Generator) -> Dynamics:
        return ByPosition(self._rule, draws.integers(self._rule.period, size=RUNS))


@functools.lru_cache(maxsize=16)
def dynamics_of(rule: LineRule) -> Dynamics:
    if not rule.is_uniform:
        return ByPosition(cast(ComposedRule, rule), np.zeros(RUNS, np.int64))
    if isinstance(rule, RandomRule):
        table = AtRandom(rule)  # raises an error if the rule has parameters
        return ByCoins.of(rule) or table
    rule = cast(Rule, rule)
    circuit = circuit_of(rule, costs.GATE.affords(costs.TABLE_STEP()))
    return ByCircuit(rule, circuit) if circuit else ByTable(rule)
