"""Linear relations between the probabilities of blocks, which hold at every step by shift-invariance."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from flint import fmpq

from preimage.algebra.linear import solve
from preimage.blocks import Array, numbers_of

if TYPE_CHECKING:
    from preimage.counting.sums import BlockQuestion

MAX_WORDS = 128


class Relation(NamedTuple):
    """A probability is the `constant`, plus each other question's probability times its weight."""

    constant: Fraction
    weights: list[Fraction]


def total_weight(question: BlockQuestion, steps: int) -> int:
    """Return the factor from a probability to the question's term."""
    return 1 if question.measure else int(question.rule.states ** question.length(steps))


def indicator(question: BlockQuestion, length: int) -> Array:
    """Return 1 for each word of this length that starts with one of the blocks, and 0 for the others."""
    k = question.rule.states
    values = np.zeros(k ** question.length(0), np.int64)
    values[numbers_of(question.blocks, k)] = 1
    return np.repeat(values, k ** (length - question.length(0)))


def relation_to(
    question: BlockQuestion, others: Sequence[BlockQuestion], classes: Callable[[int], Array] | None = None
) -> Relation | None:
    """Return the question's probability as a linear function of the `others`, or None if no relation follows.

    Questions that come earlier in `others` are preferred. All questions have one rule and initial measure. Given a
    length, `classes` labels each word of that length, so that words with one label are equally probable at every step.
    """
    k, length = question.rule.states, max(each.length(0) for each in [question, *others])
    if k**length > MAX_WORDS:
        return None
    words = np.arange(k**length)
    ends = np.eye(k ** (length - 1), dtype=np.int64)
    fluxes = ends[words // k] - ends[words % len(ends)]  # their means are 0
    functions = [fluxes, np.ones(len(words), np.int64), *(indicator(each, length) for each in [*others, question])]
    rows = np.column_stack(functions)
    if classes:
        labels = classes(length)
        rows = (np.unique(labels)[:, None] == labels) @ rows
    found = solve([list(map(fmpq, row)) for row in rows[:, :-1].tolist()], list(map(fmpq, rows[:, -1].tolist())))
    return None if found is None else Relation(found[len(ends)], found[len(ends) + 1 :])
