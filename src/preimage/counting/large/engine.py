"""The weighted number of preimages after n steps, for n in increasing order."""

from __future__ import annotations

import contextlib
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor

from preimage.blocks import Block
from preimage.counting.large.checkpoint import Checkpoint
from preimage.counting.large.descent import Descent
from preimage.counting.large.parts import Part, check_parts, is_too_large, sum_parts
from preimage.counting.large.planning import Plan
from preimage.counting.large.sharing import after_a_trial, is_due, may_pay
from preimage.errors import OutOfMemory
from preimage.measures.chain import AnyWeights, as_chain, step_of
from preimage.rules.rule import Rule
from preimage.runtime.budget import Budget, Meter

# Parts repeat some work, but one automaton is built on one core. So parts are quicker once a count needs more than
# `_QUICKER_FROM_BYTES` divided by the number of cores. With workers or a checkpoint, a count is split from
# `_SHARED_FROM_BYTES` on.
_QUICKER_FROM_BYTES, _SHARED_FROM_BYTES = 6 << 30, 64 << 20
_BYTES_A_STATE = 7  # the memory that a split count aims for, per state of the unsplit automaton
_LONGEST = 10  # long weights make long numbers, and may take up to this many times that memory
# Splitting to save memory should use few of the allowed parts, so the aim is at least the plan's memory divided by the
# allowed number of parts to this power.
_SHRINKING = 0.3
# Fewer blocks are quicker to count one by one. The second number applies if single counts end in dense steps.
_MANY_BLOCKS, _VERY_MANY_BLOCKS = 16, 256


def totals(
    rule: Rule,
    blocks: tuple[Block, ...],
    depths: range,
    weights: AnyWeights,
    meter: Meter,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Iterator[int]:
    """Yield for each n in `depths` the sum, over the n-step preimages, of the product of the cells' weights."""
    saved = Checkpoint(checkpoint, rule, blocks, weights)
    least = _SHARED_FROM_BYTES if executor or checkpoint else _quicker_from(meter)
    descent, may_share, left = None, not executor and not checkpoint, depths
    while left:
        descent, steps = descent or Descent(rule, blocks, meter), left[0]
        if may_share and _has_reached_a_trial(descent, steps, depths[-1], weights):
            may_share = False
            if shared := after_a_trial(rule, blocks, descent.best, meter):
                left = yield from shared.totals(left, weights)
                del shared
                continue
        plan, outcome = _in_one_piece(descent, steps, depths, weights, meter, least, saved.counts)
        if outcome is None:
            mirrored, descent = descent.best.mirrored, None
            check_parts(plan, meter)
            budget = Budget(memory=meter.memory)
            part = Part(rule, blocks, weights, steps, mirrored, _aim(plan, weights, least, meter), budget)
            outcome = sum_parts(part, meter, executor, saved)
        yield outcome
        left = left[1:]


def _has_reached_a_trial(descent: Descent, steps: int, goal: int, weights: AnyWeights) -> bool:
    """Build the automaton while it is small, and say whether it is then time to try shared nodes."""
    with contextlib.suppress(OutOfMemory):  # the count is split instead
        while descent.best.depth < steps and not is_due(descent.best) and not descent.best.automaton.is_empty:
            descent.step(goal)
    return is_due(descent.best) and may_pay(descent.best, goal, weights)


class Counts:
    """The totals of many single blocks after the same steps. They share an orientation and their plans."""

    def __init__(self, rule: Rule, steps: int, meter: Meter) -> None:
        self._rule = rule
        self._depths = range(steps, steps + 1)
        self._meter = meter
        self._descent: Descent | None = None
        self._ends_densely = False

    def _of_one(self, block: Block, weights: AnyWeights) -> int:
        if self._descent:
            self._descent.restart(block)
        self._descent = descent = self._descent or Descent(self._rule, [block], self._meter)
        least, steps = _quicker_from(self._meter), self._depths[0]
        if _has_reached_a_trial(descent, steps, steps, weights):
            return next(totals(self._rule, (block,), self._depths, weights, self._meter))
        plan, outcome = _in_one_piece(descent, steps, self._depths, weights, self._meter, least, ())
        self._ends_densely |= plan.dense > 1
        descent.restart(block)  # lets go of the automaton
        return next(totals(self._rule, (block,), self._depths, weights, self._meter)) if outcome is None else outcome

    def of_each(self, blocks: Sequence[Block], weights: AnyWeights) -> list[int]:
        """Return the total of each block, from one automaton for all blocks if there are many.

        Equally long blocks share most states of an automaton that tells them apart, but that automaton cannot end in
        dense steps.
        """
        if len(blocks) >= _MANY_BLOCKS and (not self._ends_densely or len(blocks) > _VERY_MANY_BLOCKS):
            with contextlib.suppress(OutOfMemory):  # a count for each block needs less, and can be split
                side = Descent(self._rule, blocks, self._meter, apart=True).reach(self._depths[0])
                return side.weigh_ends(weights, self._meter)
        return [self._of_one(block, weights) for block in blocks]


def _quicker_from(meter: Meter) -> float:
    return _QUICKER_FROM_BYTES / meter.threads if meter.threads > 1 else math.inf


def _aim(plan: Plan, weights: AnyWeights, least: float, meter: Meter) -> int:
    """Return the bytes to stay within. Unless the budget demands it, no count is cut to less than `least`."""
    longer = min(max((step_of(weights) // as_chain(weights).states).bit_length() // 2, 1), _LONGEST)
    lean = max(longer * max(_BYTES_A_STATE * plan.states, least), plan.memory / meter.parts**_SHRINKING)
    return int(min(lean, meter.memory))


def _in_one_piece(
    descent: Descent, steps: int, depths: range, weights: AnyWeights, meter: Meter, least: float, begun: Iterable[int]
) -> tuple[Plan, int | None]:
    """Return the last plan with the total, or with None for a count that is to be split."""
    while True:
        side = descent.best
        plan = side.plan(steps, weights, streaming=len(depths) > 1)
        if meter.parts > 1 and plan.memory:
            large = plan.memory > least or not meter.allows(int(plan.memory))
            if steps in begun or (large and is_too_large(side, plan, steps, _aim(plan, weights, least, meter))):
                return plan, None
        try:
            if (total := side.finish(steps, weights, plan, meter)) is not None:
                return plan, total
            descent.step(depths[-1], steps - plan.dense)
        except OutOfMemory:
            if meter.parts == 1:
                raise
            return Plan(0, 0, meter.memory), None
