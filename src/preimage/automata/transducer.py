"""A rule as the smallest machine that reads a word and writes its image."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from preimage.automata.pull_kernels import number_rows
from preimage.rules.block import Array
from preimage.rules.rule import Rule, outputs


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
        """Start from one state for each word of m - 1 cells, and merge those with the same future."""
        k = rule.states
        output = outputs(rule).reshape(-1, k).astype(np.uint32)
        successor = (np.arange(output.size) % len(output)).reshape(-1, k)
        classes, members = refine(successor, number_rows(output))
        return cls(output[members], classes[successor[members]], rule.inputs - 1)

    @property
    def size(self) -> int:
        return len(self.output)


def refine(successor: Array, classes: Array) -> tuple[Array, Array]:
    """Split classes of states until each class moves as one (Moore's algorithm).

    Return the class of each state and the first state of each class. State 0 is in class 0.
    """
    rows = np.empty((len(successor), successor.shape[1] + 1), np.uint32)
    while True:
        rows[:, 0] = classes
        rows[:, 1:] = classes[successor]
        finer = number_rows(rows)
        if finer.max() == classes.max():
            return finer, np.unique(finer, return_index=True)[1]
        classes = finer
