"""Counts and probabilities of blocks after n steps: the public calls."""

from __future__ import annotations

import os
from collections.abc import Iterator
from concurrent.futures import Executor
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

from preimage.automata import debruijn
from preimage.counting import enumeration, small
from preimage.counting.polynomial import packing_weights, unpack
from preimage.counting.question import Asked, check_method
from preimage.counting.random_rules import RandomQuestion
from preimage.errors import BudgetExceeded, Interrupted, whole
from preimage.rules.block import BlocksLike, as_blocks
from preimage.rules.measure import Measure, MeasureLike, Weights
from preimage.rules.pairs import known_surjective
from preimage.rules.random_rule import AnyRuleLike, RandomRule, as_any_rule, certain
from preimage.rules.rule import Rule, RuleLike, as_rule
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.jobs import check_executor
from preimage.text.exact import Exact

if TYPE_CHECKING:
    from sympy import Symbol

MAX_STEPS = 100_000


class Question(Asked[Rule]):
    @classmethod
    def of(cls, rule: RuleLike, blocks: BlocksLike) -> Question:
        rule = as_rule(rule)
        return cls(rule, as_blocks(blocks, rule.states))

    @property
    def letters(self) -> tuple[Symbol, ...]:
        return tuple(sorted(self.initial.symbols, key=str))

    @property
    def is_balanced(self) -> bool:
        """Whether Hedlund's theorem answers it: each block has k^(m-1) preimages under a surjective rule."""
        return (self.measure is None or self.measure.is_uniform) and known_surjective(self.rule)

    def terms(
        self,
        depths: range,
        meter: Meter,
        method: str = "automaton",
        executor: Executor | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> Iterator[Exact]:
        """Check the request now, and return an iterator over its terms."""
        check_method(method)
        check_executor(executor)
        rule, measure, longest, weights = self.rule, self.measure, self.length(depths[-1]), self.weights(depths[-1])
        found: Iterator[int]
        if method == "enumeration":
            enumeration.check_size(rule.states, longest)
            found = (enumeration.enumerate_total(rule, self.blocks, n, weights, meter) for n in depths)
        elif self.is_balanced:
            found = (len(self.blocks) * rule.states ** (n * (rule.inputs - 1)) for n in depths)
        elif measure is None and debruijn.suits(rule, self.blocks, depths[-1]):
            found = (int(sum(debruijn.Tree(rule**n, self.blocks[0], meter).top.entries())) for n in depths)
        else:
            found = self._totals(depths, weights, meter, executor, checkpoint)
        return self.scaled(found, depths, weights, meter)

    def weights(self, steps: int) -> Weights:
        """Return the cells' weights for totals of up to that many steps."""
        if self.measure and self.measure.is_symbolic:
            return packing_weights(self.measure, self.length(steps))
        return self.initial.weights

    def _totals(
        self,
        depths: range,
        weights: Weights,
        meter: Meter,
        executor: Executor | None,
        checkpoint: str | os.PathLike[str] | None,
    ) -> Iterator[int]:
        if checkpoint is None and small.suits(self.rule, self.blocks, weights, depths[-1], meter):
            depths = yield from small.totals(self.rule, self.blocks, depths, weights, meter)
        if depths:
            from preimage.counting.large.engine import totals

            yield from totals(self.rule, self.blocks, depths, weights, meter, executor, checkpoint)

    def scaled(self, found: Iterator[int], depths: range, weights: Weights, meter: Meter) -> Iterator[Exact]:
        try:
            for steps, total in zip(depths, found, strict=True):
                if self.measure is None:
                    yield total
                elif self.measure.is_symbolic:
                    yield unpack(total, self.measure, self.length(steps), self.length(depths[-1]))
                else:
                    yield Fraction(total, sum(weights) ** self.length(steps))
                if steps < depths[-1]:
                    meter.tick()
        except MemoryError:
            raise BudgetExceeded("the machine's memory ran out", "memory") from None


AnyQuestion: TypeAlias = Question | RandomQuestion


def ask_probability(rule: AnyRuleLike, blocks: BlocksLike = "1", p: MeasureLike = None) -> AnyQuestion:
    """No `p` means that all states are equally likely."""
    rule = as_any_rule(rule)
    wanted, measure = as_blocks(blocks, rule.states), Measure.of(p, rule.states)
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

    >>> probability(160, "1", steps=2, p=Fraction(1, 3))
    Fraction(1, 27)
    >>> from sympy import Symbol
    >>> probability(140, "1", steps=3, p=Symbol("p"))
    p**5 - p**2 + p
    """
    question = ask_probability(rule, blocks, p)
    return _collect(question.terms(depths_to(steps, True), Meter(budget), method, executor, checkpoint))[0]
