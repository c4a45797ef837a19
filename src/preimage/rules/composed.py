"""A rule with a period in space, on the infinite line: its substeps as one step, and its cells in groups."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import Self, cast

import numpy as np

from preimage.blocks import Array
from preimage.errors import PreimageError
from preimage.rules.base import BaseRule
from preimage.rules.line_rule import LineRule
from preimage.rules.notations.line import not_uniform
from preimage.rules.rule import Rule, name_of, outputs
from preimage.rules.table import MAX_STATES, MAX_TABLE

MAX_ENTRIES = 1 << 22  # in the tables of all positions
MAX_PERIOD = 4096


class TooManyStates(PreimageError):
    """A rule with tags or with groups of cells, or its measure, would be past a limit. A simulation needs neither."""


@dataclass(frozen=True)
class ComposedRule(LineRule):
    """In one step, cell i applies the rule `tables[i % period]`. `given` is the rule as the user gave it, if any."""

    max_table = MAX_TABLE
    is_uniform = False

    tables: tuple[Rule, ...]
    given: BaseRule | None = field(default=None, compare=False)

    @property
    def states(self) -> int:  # type: ignore[override]
        return self.tables[0].states

    @property
    def offsets(self) -> tuple[int, ...]:  # type: ignore[override]
        return self.tables[0].offsets

    @property
    def period(self) -> int:
        return len(self.tables)

    def require_fit(self, length: int, is_a_ring: bool) -> None:
        given = self.given or self
        if length % given.period:
            if self.given:
                given.require_fit(length, is_a_ring)
            raise PreimageError(
                f"a simulation on a ring is not supported unless the rule's period {given.period} divides its length"
            )

    def lifted(self, entries: Array, outputs: Array, states: int, window: range) -> Self:
        return type(self)(tuple(rule.lifted(entries, outputs, states, window) for rule in self.tables))

    def coupled(self, first: Array, second: Array, window: range) -> Self:
        return type(self)(tuple(rule.coupled(first, second, window) for rule in self.tables))

    def pulled_back(self, values: Array, length: int) -> Array:
        raise self.unsupported()

    @functools.cached_property
    def grouped(self) -> Rule:
        """The uniform rule on groups of `period` cells. A group's state is the numeral that its cells spell."""
        k, period = self.states, self.period
        if period > MAX_STATES.bit_length() or k**period > MAX_STATES:
            raise TooManyStates(f"a group of {period} cells has {k}^{period} states, past the limit of {MAX_STATES}")
        read = [position + offset for position, rule in enumerate(self.tables) for offset in offsets_read(rule)] or [0]
        groups = range(min(read) // period, max(read) // period + 1)
        cells = range(groups.start * period, groups.stop * period)
        if k ** len(cells) > MAX_TABLE:
            raise TooManyStates(f"its groups of cells need a table of {k}^{len(cells)} entries, past the limit of 2^20")
        initial, numerals = _axes(k, cells), np.zeros((k,) * len(cells), np.uint8)
        for position, rule in enumerate(self.tables):
            numerals = numerals * k + _applied(rule, [initial[position + offset] for offset in offsets_read(rule)])
        return Rule.from_table(numerals.ravel(), k**period, offsets=groups)

    def unsupported(self) -> PreimageError:
        return not_uniform(self)

    @property
    def _name(self) -> str:
        return name_of(self.given)

    def __str__(self) -> str:
        return str(self.given)


@functools.lru_cache(maxsize=256)
def offsets_read(rule: Rule) -> tuple[int, ...]:
    """Return the offsets of the cells that the new state depends on."""
    cubes = (outputs(rule).reshape(rule.states**before, rule.states, -1) for before in range(rule.inputs))
    return tuple(offset for offset, cube in zip(rule.offsets, cubes, strict=True) if (cube != cube[:, :1]).any())


def _axes(states: int, cells: range) -> dict[int, Array]:
    """Return the state of each cell in all words on these cells, as arrays that broadcast to one axis a cell."""
    return dict(zip(cells, np.indices((states,) * len(cells), np.uint8, sparse=True), strict=True))


def _applied(rule: Rule, cells: list[Array]) -> Array:
    """Return the new state, given the cells at the `offsets_read`."""
    given = dict(zip(offsets_read(rule), cells, strict=True))
    cube = outputs(rule).reshape((rule.states,) * rule.inputs)
    return np.asarray(cube[tuple(given.get(offset, 0) for offset in rule.offsets)])


class _Step:
    """One step of a rule with substeps, as the updates that each cell's new state rests on."""

    def __init__(self, rule: BaseRule) -> None:
        self._period, self._rules = rule.period, cast("tuple[Rule, ...]", rule.rules)
        self._substeps = [
            dict(zip(cells.tolist(), choices.tolist(), strict=True))
            for cells, choices in rule.updates(rule.period).substeps()
        ]

    def behind(self, position: int) -> tuple[list[dict[int, Rule]], set[int]]:
        """Return, for each substep, the updates that this cell depends on; and the initial cells that they read."""
        needed, found = {position}, []
        for substep in reversed(self._substeps):
            own = {cell: self._rules[substep[cell % self._period]] for cell in needed if cell % self._period in substep}
            needed = needed - set(own) | {cell + offset for cell, rule in own.items() for offset in offsets_read(rule)}
            found.append(own)
            if needed and max(needed) - min(needed) > MAX_TABLE.bit_length():
                raise _too_wide()
        return found[::-1], needed


def _too_wide() -> PreimageError:
    return PreimageError(
        "on the infinite line, one whole step of this rule is past the limit of 2^20 entries in the table of a cell, "
        "and 2^22 in those of a period: use fewer substeps in a row, or run it on finitely many cells"
    )


@functools.lru_cache(maxsize=16)
def _tables(rule: BaseRule) -> tuple[Rule, ...]:
    if rule.period > MAX_PERIOD:
        raise PreimageError(f"on the infinite line, a rule's period is limited to {MAX_PERIOD} cells")
    k, plans = rule.states, list(map(_Step(rule).behind, range(rule.period)))
    offsets = [0, *(cell - position for position, (_, read) in enumerate(plans) for cell in read)]
    window = range(min(offsets), max(offsets) + 1)
    if k ** len(window) > min(MAX_TABLE, MAX_ENTRIES // rule.period):
        raise _too_wide()
    tables = []
    for position, (substeps, _) in enumerate(plans):
        cells = _axes(k, range(position + window.start, position + window.stop))
        for updated in substeps:
            cells |= {i: _applied(own, [cells[i + at] for at in offsets_read(own)]) for i, own in updated.items()}
        tables.append(Rule.from_table(np.broadcast_to(cells[position], (k,) * len(window)).ravel(), k, offsets=window))
    least = next(shift for shift in range(1, len(tables) + 1) if tables[shift:] + tables[:shift] == tables)
    return tuple(tables[:least])


def composed(rule: BaseRule) -> ComposedRule:
    """Return one whole step of a deterministic rule that has a period, with the least period that its tables have."""
    return ComposedRule(_tables(rule), rule)
