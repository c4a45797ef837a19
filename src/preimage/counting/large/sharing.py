"""Counting on shared nodes: when that pays, in which orientation, and for how long."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Generator, Sequence

from preimage.automata.sharing.nodes import Nodes
from preimage.automata.sharing.weighing import Weighing, suits
from preimage.blocks import Block
from preimage.counting.large.descent import Side
from preimage.errors import OutOfMemory
from preimage.measures.chain import AnyWeights, mirror_of
from preimage.rules.rule import Rule
from preimage.runtime import costs
from preimage.runtime.budget import Meter

# Sharing is tried once the automaton has this many states, or at this depth if it stays smaller.
_TRIAL_STATES, _TRIAL_DEPTH = 4000, 100
_EARLIEST = 14  # an automaton that has `_TRIAL_STATES` before this depth grows too fast
_FURTHER = 2  # the goal must be this many times the depth, for the trial to pay
_MOST_EXPONENT = 3.6  # the states may grow as this power of the depth
_LAYER_STATES = 8  # a layer costs as much as this many states
_NEW_SHARE = 0.6  # a step on shared nodes may look at this share of the layered automaton's states
_MOST_DOUBLING = 6  # the factor by which the work of a step may grow while the depth doubles
_WATCHED = 4  # steps that are compared or averaged, since the work swings with a period of 2 or 4
_LEAST_RUN = 1 << 15  # no node is forgotten while there are fewer nodes than this
_LONGER = 1.3  # terms are computed ahead up to this many times the depth


def is_due(side: Side) -> bool:
    return side.sizes[-1] >= _TRIAL_STATES or side.depth >= _TRIAL_DEPTH


def may_pay(side: Side, goal: int, weights: AnyWeights) -> bool:
    """Whether the goal is far and the automaton grows no faster than a low power of the depth."""
    depth = side.depth
    if not _EARLIEST <= depth <= goal / _FURTHER or side.sizes[0] > _TRIAL_STATES or side.automaton.is_empty:
        return False
    return suits(weights) and side.growth**_WATCHED <= (depth / (depth - _WATCHED)) ** _MOST_EXPONENT


class Shared:
    """The preimages in one orientation, built afresh on shared nodes."""

    def __init__(self, rule: Rule, blocks: Sequence[Block], mirrored: bool, meter: Meter) -> None:
        self._start, self._meter = Side.of(rule, blocks, mirrored), meter
        # Work is charged as the terms are given, so that a search which watches its growth sees no jump.
        self._nodes = Nodes(self._start.automaton, self._start.transducer, meter.on_the_clock())
        self._work = [0]  # of each step

    def _step(self) -> None:
        self._work.append(self._nodes.step())

    def _work_at(self, depth: int) -> float:
        return sum(self._work[max(depth - _WATCHED, 0) + 1 : depth + 1]) / _WATCHED

    def recent_work(self, depth: int, most: float) -> float:
        """Go on to this depth, and return the mean work of the last steps, or infinity if it passes `most`."""
        while self._nodes.depth < depth and self._work[-1] <= _WATCHED * most:
            self._step()
        return self._work_at(depth) if self._nodes.depth == depth else math.inf

    @property
    def _grows_too_fast(self) -> bool:
        """Whether so many nodes are new that building each automaton, with dense last steps, will be quicker."""
        depth = self._nodes.depth
        is_large = self._work_at(depth) >= _TRIAL_STATES / 2
        return is_large and depth <= _TRIAL_DEPTH and self._work_at(depth) > _MOST_DOUBLING * self._work_at(depth // 2)

    def totals(self, depths: range, weights: AnyWeights) -> Generator[int, None, range]:
        """Yield the totals while sharing pays and fits in memory, and return the depths that are left."""
        nodes, meter, charged = self._nodes, self._meter, self._nodes.depth
        weighing = Weighing(mirror_of(weights) if self._start.mirrored else weights, meter.on_the_clock())
        full = max(2 * nodes.count, _LEAST_RUN)
        with contextlib.suppress(OutOfMemory):
            while depths and not self._grows_too_fast:
                last = min(max(depths[0], int(_LONGER * nodes.depth) + 1), depths[-1])
                while nodes.depth < last and nodes.count < full and not self._grows_too_fast:
                    self._step()
                reached = range(depths[0], nodes.depth + 1)
                for depth, total in zip(reached, weighing.totals(nodes, len(reached)) if reached else (), strict=True):
                    meter.spend(costs.SHARED_NODE(sum(self._work[charged + 1 : depth + 1])))
                    meter.spend(costs.SHARED_WEIGHING(weighing.work // len(reached)))
                    depths, charged = depths[1:], depth
                    yield total
                meter.spend(costs.SHARED_NODE(sum(self._work[charged + 1 :])))
                charged = nodes.depth
                if depths and nodes.count >= full:
                    before = nodes.count
                    nodes.forget()
                    full = max((2 if 2 * nodes.count < before else 4) * nodes.count, _LEAST_RUN)
        return depths


def after_a_trial(rule: Rule, blocks: Sequence[Block], side: Side, meter: Meter) -> Shared | None:
    """Return the orientation that shares the most up to the side's depth, if that beats building each automaton."""
    best, least = None, _NEW_SHARE * (side.automaton.size + _LAYER_STATES * side.automaton.length)
    for mirrored in (side.mirrored, not side.mirrored):
        try:
            shared = Shared(rule, blocks, mirrored, meter)
            work = shared.recent_work(side.depth, least)
        except OutOfMemory:
            return None
        if work < least:
            best, least = shared, work
    return best
