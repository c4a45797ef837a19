"""A rule as the smallest machine that reads a word and writes its image."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from preimage.automata.layers import stand_ins
from preimage.automata.layers.pull_kernels import number_rows
from preimage.automata.layers.transducer_kernels import chained, refined_classes
from preimage.blocks import Array
from preimage.errors import ensure
from preimage.rules.rule import Rule, outputs
from preimage.runtime.jit import or_interpreted, should_stand_in


@dataclass(frozen=True)
class Transducer:
    """In state c, reading the cell a writes `output[c, a]` and leads to `successor[c, a]`.

    It starts in state 0, and its first `lead` outputs are to be ignored. It may stop only in the states
    that `final` marks, by default in all.
    """

    output: Array
    successor: Array
    lead: int
    final: Array | bool = True

    @classmethod
    def of(cls, rule: Rule) -> Transducer:
        """Start from one state for each word of m - 1 cells, and merge states with the same future."""
        k = rule.states
        output = outputs(rule).reshape(-1, k).astype(np.uint32)
        return cls._minimal(output, (np.arange(output.size) % len(output)).reshape(-1, k), rule.inputs - 1)

    @classmethod
    def _minimal(cls, output: Array, successor: Array, lead: int) -> Transducer:
        classes, members = refine(successor, number_rows(output))
        return cls(output[members], classes[successor[members]], lead)

    def then(self, later: Transducer) -> Transducer:
        """Return the transducer of a rule followed by another, without the table of the two."""
        lead = self.lead + later.lead
        chain = or_interpreted(chained, 5 * self.output.size * later.size)
        output, successor = chain(self.output, self.successor, later.output, later.successor, lead)
        return self._minimal(output, successor, lead)

    @property
    def size(self) -> int:
        return len(self.output)

    @cached_property
    def shift(self) -> int:
        """The bits of a state."""
        return (self.size - 1).bit_length()

    @cached_property
    def moves(self) -> Array:
        """The outputs and successors as `pull_kernels` reads them."""
        ensure(self.shift <= 24 and self.output.shape[1] <= 256, "a transducer's move does not fit in 32 bits")
        return (self.successor << 8 | self.output).astype(np.uint32).ravel()

    @cached_property
    def stops(self) -> Array:
        return np.ones(self.size, bool) & self.final


def refine(successor: Array, classes: Array) -> tuple[Array, Array]:
    """Split classes of states until each cell leads all states of a class into one class (Moore's algorithm).

    Return the class of each state and the first state of each class. State 0 is in class 0.
    """
    ensure(len(classes) < 1 << 31, "there are too many states to number in 32 bits")
    classes = number_rows(classes[:, None])
    if should_stand_in(refined_classes, successor.size * len(successor)):  # at worst a round for each state
        return stand_ins.refined(successor, classes)
    found: tuple[Array, Array] = refined_classes(np.ascontiguousarray(successor, np.uint32), classes)
    return found
