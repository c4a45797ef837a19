"""A finite row of cells: what lies past its ends, and which table each cell has."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeAlias, cast

import numpy as np

from preimage.blocks import Array
from preimage.errors import PreimageError, brief, require_integer
from preimage.rules.base import BaseRule, Updates
from preimage.rules.circuit import shared_gates
from preimage.rules.hybrid import LatticeRule, LatticeRuleLike, as_lattice_rule
from preimage.rules.plane_rule import PlaneRule, entries_of
from preimage.rules.rule import Rule, outputs
from preimage.text.exact import counted

PERIODIC, INFINITE = "periodic", "infinite"
MAX_LENGTH = 100_000  # for questions about all rows of one length
_MAX_CIRCUIT_INPUTS = 16  # bits
_MAX_CIRCUIT_SUBSTEPS = 16  # a circuit runs on all cells in every substep
_NAMED = (PERIODIC, "symmetric", "reflect")

Boundary: TypeAlias = str | tuple[int, int]
BoundaryLike: TypeAlias = str | int | Sequence[int]


def as_boundary(value: BoundaryLike, states: int) -> Boundary:
    """Return the boundary's name, or the states to the left and to the right.

    Text such as "0,1" also gives two states.
    """
    if isinstance(value, str):
        if (name := value.strip().lower()) in _NAMED:
            return name
        if name == INFINITE:
            raise PreimageError("this question is about finitely many cells, so its boundary cannot be infinite")
        if not re.fullmatch(r"[0-9]{1,9}(\s*,\s*[0-9]{1,9})?", name):
            raise PreimageError(
                f"the boundary {brief(value)} is none of {', '.join(_NAMED)}, a state such as 0, "
                "or a left and a right state such as 0,1"
            )
        value = [int(each) for each in name.split(",")]
    ends = list(value) if isinstance(value, Sequence) or np.ndim(value) else [value]  # type: ignore[arg-type]
    if len(ends) not in (1, 2):
        raise PreimageError(f"a boundary has one state, or a left and a right one, not {len(ends)}")
    left, right = (require_integer(each, "the boundary's state") for each in (ends[0], ends[-1]))
    if max(left, right) >= states:
        raise PreimageError(f"the boundary has the state {max(left, right)}, but the rule's are 0 to {states - 1}")
    return left, right


def boundary_text(boundary: Boundary) -> str:
    return boundary if isinstance(boundary, str) else ",".join(map(str, dict.fromkeys(boundary)))


def cells_text(length: int, boundary: Boundary) -> str:
    """Name a lattice, as in a title."""
    return counted(length, "cell") + ("" if boundary == PERIODIC else f" with the boundary {boundary_text(boundary)}")


def ring_length(length: int) -> int:
    return require_integer(length, "the length of the ring", 1, MAX_LENGTH)


def length_unit(rule: BaseRule, boundary: Boundary) -> int:
    """Return the number that must divide the length, such as 2 for a ring under a block rule."""
    return rule.ring_unit if boundary == PERIODIC else 1


def binary_digits(count: int) -> int:
    """Return the number of bits that are needed to write the numbers 0 to `count` - 1."""
    return (count - 1).bit_length()


def _binary_tables(rules: tuple[Rule | PlaneRule, ...]) -> list[list[int]]:
    """Return each binary digit of a new state, as a table of the digits of the cell's choice and then of its inputs.

    A number of states or of rules that is no power of 2 is filled up with copies of the last.
    """
    states, inputs = rules[0].states, rules[0].inputs
    table = np.array([outputs(rule) for rule in rules]).reshape(-1, *[states] * inputs)
    for axis, size in enumerate(table.shape):
        table = table.take(np.arange(2 ** binary_digits(size)), axis, mode="clip")
    return [(table.ravel() >> plane & 1).tolist() for plane in range(binary_digits(states))]


@lru_cache(maxsize=32)
def _circuit(rules: tuple[Rule | PlaneRule, ...], most: float) -> tuple[Array, list[int]] | None:
    return shared_gates(_binary_tables(rules), most)


@dataclass(frozen=True)
class Neighbours:
    """Which cells each cell reads. A *source* is a cell's position, or `length` plus a state that never changes."""

    states: int
    offsets: tuple[int, ...]
    length: int
    boundary: Boundary

    def sources(self, positions: Array) -> Array:
        """Return the source of each position, which may lie past the ends."""
        length = self.length
        if isinstance(self.boundary, tuple):
            left, right = self.boundary
            return np.select([positions < 0, positions >= length], [length + left, length + right], positions)
        if self.boundary == PERIODIC:
            return positions % length
        far_end = 2 * length - 1 if self.boundary == "symmetric" else 2 * length - 2
        folded = positions % (2 * length if self.boundary == "symmetric" else max(far_end, 1))
        return np.asarray(np.minimum(folded, far_end - folded))

    @cached_property
    def reads(self) -> Array:
        """The source of each input of each cell."""
        return self.sources(np.arange(self.length)[:, None] + np.array(self.offsets))

    @property
    def reach(self) -> int:
        return max(map(abs, self.offsets))

    @cached_property
    def margins(self) -> tuple[Array, Array]:
        """The positions past either end that some cell reads, and the source of each."""
        positions = np.concatenate([np.arange(-self.reach, 0), self.length + np.arange(self.reach)])
        return positions, self.sources(positions)

    def padded(self, cells: Array) -> Array:
        """Return each row along the last axis, between its margins."""
        positions, sources = self.margins
        found = np.zeros((*cells.shape[:-1], self.length + 2 * self.reach), np.uint8)
        found[..., self.reach : self.reach + self.length] = cells
        copied = cells.take(sources, axis=-1, mode="clip")
        found[..., self.reach + positions] = np.where(sources < self.length, copied, sources - self.length)
        return found

    def windows(self, cells: Array) -> Array:
        """Return each cell's index into the rule's table: the states of its inputs, read as a numeral in base k."""
        padded, numbers = self.padded(cells), np.zeros(cells.shape, np.int32)
        for offset in self.offsets:
            numbers *= self.states
            numbers += padded[..., self.reach + offset :][..., : self.length]
        return numbers


@dataclass(frozen=True)
class Lattice(Neighbours):
    """A deterministic rule on a finite row of cells."""

    rule: LatticeRule | PlaneRule

    @classmethod
    def of(cls, rule: LatticeRuleLike, length: int, boundary: BoundaryLike = PERIODIC) -> Lattice:
        rule = as_lattice_rule(rule)
        length = require_integer(length, "the number of cells", 1)
        ends = as_boundary(boundary, rule.states)
        rule.require_fit(length, ends == PERIODIC)
        return cls(rule.states, rule.offsets, length, ends, rule)

    @property
    def name(self) -> str:
        """The lattice in words, for a title or a message."""
        return cells_text(self.length, self.boundary)

    @property
    def ring_rule(self) -> Rule | None:
        """The rule, if the lattice is a ring with the same rule at every cell; otherwise None."""
        return self.rule if isinstance(self.rule, Rule) and self.boundary == PERIODIC else None

    @property
    def rotations(self) -> int:
        """The largest size of a class of rows: the length where rows are taken up to rotation, and otherwise 1."""
        return self.length if self.ring_rule else 1

    @property
    def rules(self) -> tuple[Rule | PlaneRule, ...]:
        """The rules that the cells choose from."""
        return cast("tuple[Rule | PlaneRule, ...]", self.rule.rules)

    @cached_property
    def tables(self) -> Array:
        return np.array([outputs(rule) for rule in self.rules])

    @property
    def entries(self) -> Array:
        """The tables one after the other, or the entries of a rule that has no table."""
        return self.tables.ravel() if self.rule.has_table else entries_of(cast(PlaneRule, self.rule)).ravel().copy()

    @cached_property
    def updates(self) -> Updates:
        return self.rule.updates(self.length)

    @cached_property
    def _first_updates(self) -> Updates:
        """The updates of the first period of the cells."""
        return self.updates if self.length <= self.rule.period else self.rule.updates(self.rule.period)

    @property
    def substeps(self) -> int:
        return len(self._first_updates.ends) if self.rule.has_substeps else 1

    @cached_property
    def choices(self) -> Array:
        """The number of each cell's table, in a row for each substep.

        A cell that a substep does not update has the last table, the identity.
        """
        first, period = self._first_updates, min(self.rule.period, self.length)
        rows = np.full((self.substeps, period), len(self.rules) - 1, first.choices.dtype)
        for row, (cells, choices) in zip(rows, first.substeps(), strict=True):
            row[cells] = choices
        return np.tile(rows, -(-self.length // period))[:, : self.length]

    @property
    def binary_tables(self) -> list[list[int]]:
        return _binary_tables(self.rules)

    def circuit(self, most: float) -> tuple[Array, list[int]] | None:
        """Return the gates of the `binary_tables` and the wire of each table, or None past `most` gates a step."""
        inputs = binary_digits(len(self.rules)) + binary_digits(self.states) * len(self.offsets)
        if inputs > _MAX_CIRCUIT_INPUTS or self.substeps > _MAX_CIRCUIT_SUBSTEPS:
            return None
        return _circuit(self.rules, most / self.substeps)

    @property
    def unrolled(self) -> Lattice:
        """The cells as one line, which the kernels can step.

        The line's `spread` converts cells into that form, and its `cells_in` converts them back.
        """
        return self

    def spread(self, cells: Array) -> Array:
        return cells

    def cells_in(self, lines: Array) -> Array:
        return lines

    def step(self, cells: Array) -> Array:
        """Return the successor of each row along the last axis, in plain NumPy."""
        if self.substeps > 1:
            return deque(self.after_each_substep(cells), maxlen=1).pop()
        return np.asarray(self.tables[self.choices[0], self.windows(cells)])

    def after_each_substep(self, cells: Array) -> Iterator[Array]:
        """Yield the rows after each substep of one step, always in the same array."""
        sources = np.empty((*cells.shape[:-1], self.length + self.states), np.uint8)
        sources[..., : self.length], sources[..., self.length :] = cells, np.arange(self.states)
        for own, choices in self.updates.substeps():
            windows = np.zeros((*cells.shape[:-1], len(own)), np.int32)
            for read in self.reads[own].T:
                windows = windows * self.states + sources[..., read]
            sources[..., own] = self.tables[choices, windows]
            yield sources[..., : self.length]
