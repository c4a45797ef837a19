"""Rules whose step is a list of substeps, in each of which some cells apply a table.

Hybrid rules, update schedules and block rules are all of this kind.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias, cast

import numpy as np

from preimage.blocks import words
from preimage.errors import PreimageError, brief
from preimage.rules.asynchronous import AsynchronousRule
from preimage.rules.base import BaseRule, Updates, as_kind
from preimage.rules.composed import MAX_PERIOD, ComposedRule, composed, offsets_read
from preimage.rules.line_rule import LineRule
from preimage.rules.notations.line import BLOCK, HYBRID, RANDOM, gives_states, not_uniform, split_settings
from preimage.rules.notations.schedules import AT_RANDOM, SEQUENTIAL, Update, pair_images, split_update, update_text
from preimage.rules.random_rule import RandomRule, read_any_rule
from preimage.rules.rule import Rule, as_rule, name_of, outputs, shared_states, shift
from preimage.rules.table import spread
from preimage.text.exact import counted, number_text

MAX_ENTRIES = 1 << 22  # in the tables of all its rules
_NEVER = 1 << 62  # the period of a schedule that does not repeat


@dataclass(frozen=True)
class HybridRule(BaseRule):
    """Each of the `rows` is a substep, whose rules repeat along the cells from the left.

    With an `update` there is one row, and each cell applies its rule only in its own substep. A block rule has two
    rows, and keeps the `images` of its pairs. All rules have the same states and offsets.
    """

    is_uniform = False

    rows: tuple[tuple[Rule, ...], ...]
    update: Update = ()
    images: tuple[int, ...] = ()
    given: str = field(default="", compare=False)  # the text of the one row, for titles

    @property
    def states(self) -> int:  # type: ignore[override]
        return self.rows[0][0].states

    @property
    def offsets(self) -> tuple[int, ...]:
        """The cells that a cell reads in one substep."""
        return self.rows[0][0].offsets

    @property
    def inputs(self) -> int:
        return len(self.offsets)

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """With an `update`, the last rule is the identity, which a cell follows outside its own substep."""
        listed = dict.fromkeys(rule for row in self.rows for rule in row)
        resting = [_widened(shift(self.states, 0), self.offsets)] if self.update else []
        return (*listed, *resting)

    @property
    def has_substeps(self) -> bool:
        return bool(self.update) or len(self.rows) > 1

    @property
    def is_sequential(self) -> bool:
        return self.update == SEQUENTIAL

    @property
    def _list_lengths(self) -> list[int]:
        return [*map(len, self.rows), 1 if self.is_sequential else len(self.update) or 1]

    @property
    def period(self) -> int:
        return _NEVER if self.is_sequential else math.lcm(*self._list_lengths)

    @property
    def fewest_cells(self) -> int:
        return 1 if self.images else max(self._list_lengths)

    @property
    def ring_unit(self) -> int:
        return 2 if self.images else 1

    @cached_property
    def _choices(self) -> list[list[int]]:
        numbers = {rule: number for number, rule in reversed(list(enumerate(self.rules)))}
        return [[numbers[rule] for rule in row] for row in self.rows]

    def updates(self, length: int) -> Updates:
        cells, kind = np.arange(length), np.min_scalar_type(len(self.rules))
        choices = [np.array(row, kind)[cells % len(row)] for row in self._choices]
        if not self.update:
            return Updates(
                np.tile(cells, len(choices)), np.concatenate(choices), length * (1 + np.arange(len(choices)))
            )
        if self.is_sequential:
            return Updates(cells, choices[0], cells + 1)
        substeps = np.array(self.update)[cells % len(self.update)]
        order = np.argsort(substeps, kind="stable")
        return Updates(order, choices[0][order], np.unique(substeps, return_counts=True)[1].cumsum())

    def require_fit(self, length: int, is_a_ring: bool) -> None:
        cells = counted(length, "cell")
        if is_a_ring and length % self.ring_unit:
            raise PreimageError(
                f"a block rule cuts a ring into pairs, so it needs an even number of cells, not {length}"
            )
        if not self.is_sequential and len(self.update) > length:
            raise PreimageError(f"the update list has {len(self.update)} entries, but the row only {cells}")
        if self.fewest_cells > length:
            raise PreimageError(f"the hybrid has {self.fewest_cells} rules, but the row only {cells}")

    def require_a_period(self) -> None:
        if self.is_sequential:
            raise PreimageError(
                "update=sequential has no meaning on the infinite line, which has no first cell to update. On "
                "finitely many cells it takes run, attractors, ring, gardens, absorption and classify. On the line, "
                "give a list that repeats, such as update=0,1,2"
            )

    @property
    def step_offsets(self) -> range:
        self.require_a_period()
        updates, length = self.updates(self.period), self.period
        # The least and the greatest offset that each cell depends on so far.
        left, right = np.zeros((2, length), np.int64)
        offsets = np.array(self.offsets)
        least = most = 0
        for cells, _ in updates.substeps():
            read = (cells[:, None] + offsets) % length
            left[cells], right[cells] = (left[read] + offsets).min(axis=1), (right[read] + offsets).max(axis=1)
            least, most = min(least, int(left[cells].min())), max(most, int(right[cells].max()))
        return range(least, most + 1)

    def on_the_line(self) -> ComposedRule:
        self.require_a_period()
        return composed(self)

    @property
    def plainly_reversible(self) -> bool | None:
        """Whether the rule is reversible, if its tables show that at once; or else None.

        A step is reversible exactly if each substep is. A substep in which no changing cell reads another is
        reversible exactly if each new state is a permutation of the cell's old state.
        """
        if self.images:
            return len(set(self.images)) == len(self.images)
        if 0 not in self.offsets or (self.period > MAX_PERIOD and not self.is_sequential):
            return None
        resting, period = _widened(shift(self.states, 0), self.offsets), self.period
        for cells, choices in () if self.is_sequential else self.updates(period).substeps():
            own = {i: self.rules[choice] for i, choice in zip(cells.tolist(), choices.tolist(), strict=True)}
            own = {i: rule for i, rule in own.items() if rule != resting}
            if any((i + offset) % period in own for i, rule in own.items() for offset in offsets_read(rule) if offset):
                return None
        cubes = (outputs(rule).reshape(self.states ** -self.offsets[0], self.states, -1) for rule in self.rules)
        return all((np.sort(cube, axis=1) == np.arange(self.states)[:, None]).all() for cube in cubes)

    def unsupported(self) -> PreimageError:
        return not_uniform(self)

    @property
    def _name(self) -> str:
        return f"{self.given} update={update_text(self.update)}" if self.given else str(self)

    def __str__(self) -> str:
        if self.images:
            return f"block:{','.join(map(str, self.images))}"
        codes = ";".join(",".join(number_text(rule.code) for rule in row) for row in self.rows)
        prefix = "" if self.update and len(self.rows[0]) == 1 else "hybrid:"
        schedule = [f"update={update_text(self.update)}"] if self.update else []
        return " ".join([prefix + codes, *str(self.rules[0]).split()[1:], *schedule])


LatticeRule: TypeAlias = Rule | HybridRule
LatticeRuleLike: TypeAlias = LatticeRule | int | str
RunnableRule: TypeAlias = LatticeRule | RandomRule | AsynchronousRule
RunnableRuleLike: TypeAlias = RunnableRule | int | str
LineRuleLike: TypeAlias = RunnableRuleLike | LineRule


def first_rules(rule: LatticeRule, length: int) -> LatticeRule:
    """Return the rule with each of its lists cut to `length` entries, for a short lattice in a range of lengths."""
    if rule.fewest_cells <= length:
        return rule
    own = cast(HybridRule, rule)
    update = own.update if own.is_sequential else cast(Update, own.update[:length])
    return replace(own, rows=tuple(row[:length] for row in own.rows), update=update)


def _widened(rule: Rule, window: Iterable[int]) -> Rule:
    cells = range(min(window), max(window) + 1)
    return Rule.from_table(spread(outputs(rule), rule.states, rule.offsets, cells), rule.states, offsets=cells)


def _on_one_window(rows: Iterable[Iterable[Rule]], holds_the_cell: bool = False) -> tuple[tuple[Rule, ...], ...]:
    listed = list(map(tuple, rows))
    rules = list(dict.fromkeys(rule for row in listed for rule in row))
    (k,) = {shared_states(rules[0], rule) for rule in rules}
    ends = {offset for rule in rules for offset in rule.offsets} | ({0} if holds_the_cell else set())
    if sum(map(len, listed)) * k ** (max(ends) - min(ends) + 1) > MAX_ENTRIES:
        raise PreimageError("the tables of a hybrid rule are limited to 2^22 entries in all")
    widened = {rule: _widened(rule, ends) for rule in rules}
    return tuple(tuple(widened[rule] for rule in row) for row in listed)


def with_update(rule: LatticeRule, update: Update) -> HybridRule:
    """Return the rule under a schedule. The rule must have one substep."""
    if rule.has_substeps:
        raise PreimageError(f"{brief(str(rule))} has substeps of its own, so another schedule has no meaning for it")
    rows, given = ([[rule]], name_of(rule)) if rule.is_uniform else (cast(HybridRule, rule).rows, "")
    return HybridRule(_on_one_window(cast("list[list[Rule]]", rows), holds_the_cell=True), update, given=given)


def _read_hybrid(text: str, states: int | None, inputs: int | None, offsets: Iterable[int] | None) -> HybridRule:
    body, shape = split_settings(HYBRID.sub("", text.lower(), count=1), states, inputs, offsets)
    rows = [re.split(r"\s*,\s*|\s+", row.strip("[]{}() ")) for row in body.split(";")]
    names = dict.fromkeys(name for row in rows for name in row)
    if not all(names):
        raise PreimageError(f"a rule is missing in {brief(text)}: write codes between commas, as in hybrid:90,150")
    rules = {name: Rule(name, shape.states, offsets=shape.cells) for name in names}
    return HybridRule(_on_one_window([rules[name] for name in row] for row in rows))


def _read_block(text: str, states: int | None, inputs: int | None, offsets: Iterable[int] | None) -> HybridRule:
    """The left cell of a pair reads its right neighbour, and the right cell reads its left neighbour."""
    body, shape = split_settings(BLOCK.sub("", text.lower(), count=1), states, inputs, offsets)
    if shape.cells is not None:
        raise PreimageError("a block rule acts on pairs of cells, so it takes no inputs, radius or offsets")
    images = pair_images(body, shape.states if states is not None or gives_states(text) else None)
    k = math.isqrt(len(images))
    halves = words(k, 2, np.array(images))
    left, right = Rule.from_table(halves[:, 0], k, offsets=(0, 1)), Rule.from_table(halves[:, 1], k, offsets=(-1, 0))
    return HybridRule(_on_one_window([[left, right], [right, left]]), images=images)


def read_runnable_rule(
    text: str, states: int | None = None, inputs: int | None = None, offsets: Iterable[int] | None = None
) -> RunnableRule:
    if AT_RANDOM.search(text):
        local = read_runnable_rule(AT_RANDOM.sub("", text, count=1), states, inputs, offsets)
        if local.has_substeps or local.is_asynchronous:
            raise PreimageError(f"{brief(str(local))} has a schedule already, so update=random has no meaning for it")
        return AsynchronousRule(local)
    body, update = split_update(text)
    if update and RANDOM.match(body):
        raise PreimageError("a probabilistic rule under an update schedule is not supported")
    read = _read_hybrid if HYBRID.match(body) else _read_block if BLOCK.match(body) else read_any_rule
    rule = read(body, states, inputs, offsets)
    return with_update(cast(LatticeRule, rule), update) if update else rule


def as_runnable_rule(value: object) -> RunnableRule:
    return as_kind(
        value, RunnableRule, lambda given: read_runnable_rule(given) if isinstance(given, str) else as_rule(given)
    )


def as_line_rule(value: object) -> LineRule:
    """Return a rule for the infinite line, where the substeps of a step are composed."""
    return as_kind(value, LineRule | HybridRule, as_runnable_rule).on_the_line()


def as_lattice_rule(value: object) -> LatticeRule:
    return cast(LatticeRule, as_kind(as_runnable_rule(value), LatticeRule, as_rule))
