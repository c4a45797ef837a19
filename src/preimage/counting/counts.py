"""Counts and probabilities of blocks after n steps: the public calls."""

from __future__ import annotations

import os
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import TYPE_CHECKING, TypeAlias

from preimage.aliases import Exact
from preimage.counting.deterministic import Question
from preimage.counting.random_rules import RandomQuestion
from preimage.errors import BudgetExceeded, Interrupted, whole
from preimage.rules.block import BlocksLike, as_blocks
from preimage.rules.measure import Measure, MeasureLike
from preimage.rules.random_rule import AnyRuleLike, RandomRule, as_any_rule, certain
from preimage.rules.rule import RuleLike, as_rule
from preimage.runtime.budget import Budget, Meter

if TYPE_CHECKING:
    pass

MAX_STEPS = 100_000


AnyQuestion: TypeAlias = Question | RandomQuestion


def ask_probability(rule: AnyRuleLike, blocks: BlocksLike = "1", p: MeasureLike = None) -> AnyQuestion:
    """No `p` means that all states are equally likely."""
    rule = as_any_rule(rule)
    wanted = as_blocks(blocks, rule.states)
    measure = Measure.of(p, rule.states)
    rule = certain(rule) or rule if isinstance(rule, RandomRule) else rule
    return RandomQuestion(rule, wanted, measure) if isinstance(rule, RandomRule) else Question(rule, wanted, measure)


def ask(rule: AnyRuleLike, blocks: BlocksLike, p: MeasureLike) -> AnyQuestion:
    """No `p` means a count, which a random rule does not have."""
    return Question.of(as_rule(rule), blocks) if p is None else ask_probability(rule, blocks, p)


def depths_to(steps: int, last_only: bool = False) -> range:
    steps = whole(steps, "steps", 0, MAX_STEPS)
    return range(steps if last_only else 0, steps + 1)


def _collect(terms: Iterator[Exact]) -> list[Exact]:
    found: list[Exact] = []
    try:
        for term in terms:
            found.append(term)
    except BudgetExceeded as error:
        error.terms = found
        raise
    except KeyboardInterrupt:
        raise Interrupted(found) from None
    return found


def count(
    rule: RuleLike,
    blocks: BlocksLike,
    steps: int = 1,
    *,
    method: str = "automaton",
    budget: Budget | None = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> int:
    """Return the number of words that `steps` steps map to a block, or into a set of equally long blocks.

    The words are `steps * (inputs - 1)` cells longer than the block. A count too large for the memory
    budget is split into parts, which run on `executor` and are kept in the file `checkpoint`.

    >>> count(172, "101", steps=9), count(110, {"00", "11"}, steps=2)
    (22784, 40)
    """
    question = Question.of(rule, blocks)
    return int(_collect(question.terms(depths_to(steps, True), Meter(budget), method, executor, checkpoint))[0])


def sequence(
    rule: AnyRuleLike,
    blocks: BlocksLike,
    steps: int,
    *,
    p: MeasureLike = None,
    method: str = "automaton",
    budget: Budget | None = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> list[Exact]:
    """Return the counts for n = 0 to `steps`, so that the index is n; given `p`, the probabilities.

    If the budget runs out, or on Ctrl-C, the exception's `terms` holds those that were finished.

    >>> sequence(172, "101", steps=4)
    [1, 2, 6, 20, 64]
    """
    question = ask(rule, blocks, p)
    return _collect(question.terms(depths_to(steps), Meter(budget), method, executor, checkpoint))


def probability(
    rule: AnyRuleLike,
    blocks: BlocksLike,
    steps: int = 1,
    p: MeasureLike = None,
    *,
    method: str = "automaton",
    budget: Budget | None = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Exact:
    """Return the probability of seeing a block at a given place after `steps` steps from independent cells.

    `p` is the probability of state 1, or one probability a state; by default all states are equally likely.
    The result is a Fraction, or a SymPy polynomial if `p` or a random rule holds letters.

    >>> probability(160, "1", steps=2, p="1/3")
    Fraction(1, 27)
    >>> from sympy import Symbol
    >>> probability(140, "1", steps=3, p=Symbol("p"))
    p**5 - p**2 + p
    """
    question = ask_probability(rule, blocks, p)
    return _collect(question.terms(depths_to(steps, True), Meter(budget), method, executor, checkpoint))[0]
