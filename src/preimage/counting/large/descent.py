"""The preimage automaton for a growing number of steps: its orientation, and where to stop building it."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from preimage.automata.layers.automaton import Automaton
from preimage.automata.layers.transducer import Transducer
from preimage.automata.weighing.weigh import weigh, weigh_ends
from preimage.blocks import Block, backwards
from preimage.counting.large.planning import Finishes, Plan
from preimage.measures.chain import AnyWeights, mirror_of
from preimage.rules.rule import Rule
from preimage.runtime.budget import Meter

# Below this many states a step costs less than planning it.
_SMALL = 4000
# The most transducer states that `mark_by_sets` takes. With more, two steps at once make too many pairs to save time.
_STRIDE_STATES = 8
_GROWTH_STEPS = 4  # sizes swing with a period of 2 or 4 steps, so growth is measured over 4

# The race between the orientations doubles the work, so it ends once it is decided or expensive.
_RACE_STEPS = 40  # an automaton that is still small by then grows slowly either way
# `_RACE_STATES` is a negligible size if more than `_FAR_GOAL` steps are still to come.
_RACE_STATES, _FAR_GOAL = 100_000, 14
# A size ratio of `_CLEAR_LEAD` decides the race, unless both automata are within `_CLEAR_STATES`.
_CLEAR_LEAD, _CLEAR_STATES = 4, 2000
_RACE_BYTES = 64  # for each move of the larger automaton, to build both


@dataclass
class Side:
    """The automaton of f^-depth(B) in one orientation."""

    rule: Rule
    automaton: Automaton
    mirrored: bool = False
    depth: int = 0
    sizes: list[float] = field(default_factory=list)
    _finishes: dict[AnyWeights, Finishes] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.transducer = Transducer.of(self.rule)
        self.sizes.append(self.automaton.size)

    @classmethod
    def of(cls, rule: Rule, blocks: Sequence[Block], mirrored: bool, apart: bool = False) -> Side:
        """Blocks that are kept `apart` lead to the end states 1, 2 and so on."""
        if mirrored:
            rule = rule.mirror()
            blocks = [backwards(block) for block in blocks]
        if not apart:
            return cls(rule, Automaton.of(blocks, rule.states), mirrored)
        order = sorted(range(len(blocks)), key=blocks.__getitem__)
        cells = np.array([list(blocks[position]) for position in order], np.uint8)
        return cls(rule, Automaton.of_function(cells, np.array(order, np.uint32) + 1, rule.states), mirrored)

    def anew(self, block: Block) -> Side:
        """Return the side of another block in this orientation, which shares the transducers."""
        side = copy.copy(self)
        side.automaton = Automaton.of([backwards(block) if self.mirrored else block], self.rule.states)
        side.depth, side.sizes = 0, [side.automaton.size]
        return side

    def step(self, meter: Meter) -> None:
        self.automaton = self.automaton.pull_back(self.transducer, meter)
        self.depth += 1
        self.sizes.append(self.automaton.size)

    @cached_property
    def _twice(self) -> Transducer | None:
        """The transducer of two steps, or None unless it is small enough to be quicker than two single steps."""
        twice = self.transducer.then(self.transducer) if self.transducer.size <= _STRIDE_STATES // 2 else None
        return twice if twice and twice.size <= _STRIDE_STATES else None

    def go_on(self, last: int, meter: Meter) -> None:
        """Build one more step, or two at once if the depth `last` is to be built anyway."""
        if last - self.depth < 2 or self.automaton.size < _SMALL or not self._twice:
            self.step(meter)
            return
        self.automaton = self.automaton.pull_back(self._twice, meter)
        self.depth += 2
        self.sizes += [math.sqrt(self.sizes[-1] * self.automaton.size), self.automaton.size]

    def restrict(self, position: int, cell: int, meter: Meter) -> None:
        self.automaton = self.automaton.restrict(position, cell, meter)
        self.sizes = [size * self.automaton.size / self.sizes[-1] for size in self.sizes]

    @property
    def growth(self) -> float:
        """The factor by which the automaton has lately grown in a step."""
        back = min(_GROWTH_STEPS, (self.depth + 1) // 2)
        return max((self.sizes[-1] / self.sizes[-1 - back]) ** (1 / back), 1.0) if back else 1.0

    def _oriented(self, weights: AnyWeights) -> AnyWeights:
        return mirror_of(weights) if self.mirrored else weights

    def weigh_ends(self, weights: AnyWeights, meter: Meter) -> list[int]:
        return weigh_ends(self.automaton, self._oriented(weights), meter)

    def plan(self, steps: int, weights: AnyWeights, streaming: bool) -> Plan:
        """Estimate, from the growth so far, the quickest way to the total after `steps` steps."""
        if self.automaton.size < _SMALL:
            return Plan(0, 0, self.automaton.size)
        if weights not in self._finishes:
            self._finishes[weights] = Finishes(self.rule, self.transducer, self._oriented(weights))
        return self._finishes[weights].plan(self.automaton, self.growth, steps - self.depth, streaming)

    def finish(self, steps: int, weights: AnyWeights, plan: Plan, meter: Meter) -> int | None:
        """Return the total after `steps` steps, or None if it is better to build one more step first."""
        left = steps - self.depth
        if self.automaton.is_empty:
            return 0
        if not left:
            return weigh(self.automaton, self._oriented(weights), meter)
        last = plan.last if left == plan.dense else None
        return last.weigh(self.automaton, meter) if last and meter.allows(last.memory(self.automaton)) else None


class Descent:
    """Both mirror orientations, built side by side until one is clearly smaller or the race gets expensive."""

    def __init__(
        self, rule: Rule, blocks: Sequence[Block], meter: Meter, apart: bool = False, both_ways: bool = False
    ) -> None:
        """If the rule and the blocks are symmetric, the mirrored side is only built for `both_ways`."""
        self._meter = meter
        self._sides = [Side.of(rule, blocks, False, apart)]
        if both_ways or rule.mirror().table != rule.table or set(map(backwards, blocks)) != set(blocks):
            self._sides.append(Side.of(rule, blocks, True, apart))

    @property
    def best(self) -> Side:
        # Sizes swing with the parity of the step, so two steps are compared.
        return min(self._sides, key=lambda side: sum(side.sizes[-2:]))

    def step(self, goal: float, last: int = 0) -> None:
        """Build one more step, on the way to `goal` steps. Depths before `last` may be skipped."""
        if len(self._sides) > 1:
            best = self.best
            small, large = sorted(side.automaton.size for side in self._sides)
            limit = _RACE_STATES if goal - best.depth > _FAR_GOAL else _SMALL
            decided = large > max(_CLEAR_LEAD * small, _CLEAR_STATES)
            crowded = not self._meter.allows(_RACE_BYTES * large * best.rule.states)
            if best.depth >= _RACE_STEPS or small > limit or decided or crowded:
                self._sides = [best]
        for side in self._sides:
            side.go_on(last if len(self._sides) == 1 else 0, self._meter)

    def restrict(self, position: int, cell: int) -> None:
        for side in self._sides:
            side.restrict(side.automaton.length - 1 - position if side.mirrored else position, cell, self._meter)

    def go_on_with(self, rule: Rule) -> None:
        """Let another rule take the further steps."""
        self._sides = [
            Side(rule.mirror() if side.mirrored else rule, side.automaton, side.mirrored, side.depth, side.sizes[:-1])
            for side in self._sides
        ]

    def restart(self, block: Block) -> None:
        """Go on to another block, in the orientation that has been best."""
        self._sides = [self.best.anew(block)]

    def reach(self, steps: int) -> Side:
        while self.best.depth < steps:
            self.step(steps)
        return self.best
