"""What every observable supplies."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from preimage.estimates.experiments import LineQuestion, OnRings
from preimage.measures.bernoulli import Probability
from preimage.measures.initial import Initial
from preimage.rules.line_rule import LineRule

FARTHEST = 10**9  # the limit on a position or a speed, so that their sums fit NumPy's integers


class Tagged(NamedTuple):
    """An observable as the probability that a cell is in one of these `states`, under another rule and measure."""

    rule: LineRule
    states: Sequence[int]
    initial: Initial


class Observable(ABC):
    """Something to ask of a line besides the probability of blocks. `str` gives text that the command line reads."""

    @property
    def probabilities(self) -> list[Probability]:
        """The observable's own settings that must lie from 0 to 1."""
        return []

    def with_values(self, values: Mapping[str, Fraction]) -> Observable:
        """Return the observable with these numbers in place of its parameters."""
        return self

    @property
    def label(self) -> str:
        """The observable's name on the axis of a plot."""
        return str(self)

    @abstractmethod
    def length(self, rule: LineRule, steps: int) -> int:
        """Return the number of initial cells that the value after `steps` steps depends on."""

    def tagged(self, rule: LineRule, initial: Initial) -> Tagged | None:
        """Return the same question under a rule with tags, if there is one. It may raise `TooManyStates`."""
        return None

    @abstractmethod
    def experiment(self, question: LineQuestion) -> OnRings:
        """Return how a simulation reads the observable off a batch of rings."""
