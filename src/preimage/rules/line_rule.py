"""What the questions on a line need of a rule, whether it is deterministic or probabilistic."""

from __future__ import annotations

from abc import abstractmethod
from typing import ClassVar, Self, TypeVar

import numpy as np

from preimage.blocks import Array
from preimage.rules.base import BaseRule
from preimage.rules.table import spread


class LineRule(BaseRule):
    """A rule that updates all cells of a line at once. Its `offsets` have no gap."""

    max_table: ClassVar[int]  # the most neighbourhoods that a rule of this kind may have
    offsets: tuple[int, ...]

    @property
    def inputs(self) -> int:
        """The number of cells that the rule reads."""
        return len(self.offsets)

    @property
    def step_offsets(self) -> range:
        """The offsets of the cell itself and of all cells that it can depend on within one step."""
        return self.window_with(0)

    def on_the_line(self) -> Self:
        return self

    def light_cone(self, steps: int) -> range:
        """Return the positions that cell 0 can act on after `steps` steps."""
        return range(-steps * self.offsets[-1], -steps * self.offsets[0] + 1)

    def window_with(self, offset: int) -> range:
        """Return the least neighbourhood that holds the rule's offsets and this offset."""
        return range(min(self.offsets[0], offset), max(self.offsets[-1], offset) + 1)

    def on_window(self, window: range) -> Self:
        """Return the same rule on a `window` that holds the rule's neighbourhood."""
        if len(window) == self.inputs:
            return self
        entries = spread(np.arange(self.states**self.inputs), self.states, self.offsets, window)
        return self.lifted(entries, np.tile(np.arange(self.states), (len(entries), 1)), self.states, window)

    @abstractmethod
    def lifted(self, entries: Array, outputs: Array, states: int, window: range) -> Self:
        """Return a rule with this number of `states` on this `window`, built from this rule.

        The new rule's neighbourhood i acts as `entries[i]` of this rule, but gives `outputs[i, s]` in place of the
        state s.
        """

    @abstractmethod
    def coupled(self, first: Array, second: Array, window: range) -> Self:
        """Return the rule of two copies that share their random numbers.

        Its neighbourhood i is the entry `first[i]` in one copy and `second[i]` in the other. With k states, the cell
        x + k t stands for x in the first copy and x + t modulo k in the second.
        """

    @abstractmethod
    def pulled_back(self, values: Array, length: int) -> Array:
        """Given a function on the words of this length, return its mean one step after each longer word."""


RuleT = TypeVar("RuleT", bound=LineRule)
