"""The preimage automaton for a growing number of steps: its orientation, and where to stop building it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from preimage.automata.automaton import Automaton
from preimage.automata.transducer import Transducer
from preimage.automata.weigh import LastSteps, fits_kernels, memory_to_weigh, weigh
from preimage.automata.weigh_kernels import RADIX_BITS
from preimage.rules.block import Block
from preimage.rules.measure import Weights
from preimage.rules.rule import Rule
from preimage.runtime.budget import Meter

# Below this many states a step costs less than planning it.
_SMALL = 4000
# Past this many entries a transducer's vectors leave the cache, and dense steps stop paying.
_MAX_DENSE_TABLE = 1 << 18
# A transducer is built only to be costed, so it may take no more than this share of the best plan.
_PLANNING_SHARE = 1 / 8
# Measured costs, in units of one word of a dense layer: to build a state, to weigh one limb without
# dense steps, and to turn one table entry into a transducer.
_BUILD_COST, _PLAIN_COST, _TABLE_COST = 20.0, 2.0, 100.0
_BYTES_TO_BUILD = 14  # at the peak of a pull-back, for each move of the automaton that it starts from
_BYTES_A_DENSE_WORD = 8  # two layers of 32-bit words
_GROWTH_STEPS = 4  # sizes swing with a period of 2 or 4 steps, so growth is measured over 4
_SLOWING = 0.985  # later steps grow less than early ones, by about this factor on average

# The race between the orientations doubles the work, so it ends once it is decided or dear.
_RACE_STEPS = 40  # an automaton that is still small by then grows slowly either way
_RACE_STATES, _FAR_GOAL = 100_000, 14  # this size is negligible beside what that many more steps will build
_CLEAR_LEAD, _CLEAR_STATES = 4, 2000  # a lead by this factor decides it, unless both are below that size
_RACE_BYTES = 64  # for each move of the larger automaton, to build both


@dataclass(frozen=True)
class Plan:
    """How many last steps to take densely, and estimates of the peak bytes and of the full automaton."""

    dense: int
    memory: float
    states: float


@dataclass
class Side:
    """The automaton of f^-depth(B) in one orientation."""

    rule: Rule
    automaton: Automaton
    mirrored: bool = False
    depth: int = 0
    sizes: list[float] = field(default_factory=list)
    _last_steps: dict[tuple[int, Weights], LastSteps] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.transducer = Transducer.of(self.rule)
        self.sizes.append(self.automaton.size)

    @classmethod
    def of(cls, rule: Rule, blocks: Sequence[Block], mirrored: bool, apart: bool = False) -> Side:
        """Blocks that are kept `apart` lead to the end states 1, 2 and so on."""
        if mirrored:
            rule, blocks = rule.mirror(), [Block(block.cells[::-1]) for block in blocks]
        if not apart:
            return cls(rule, Automaton.of(blocks, rule.states), mirrored)
        order = sorted(range(len(blocks)), key=blocks.__getitem__)
        cells = np.array([list(blocks[place]) for place in order], np.uint8)
        return cls(rule, Automaton.of_function(cells, np.array(order, np.uint32) + 1, rule.states), mirrored)

    def step(self, meter: Meter) -> None:
        self.automaton = self.automaton.pull_back(self.transducer, meter)
        self.depth += 1
        self.sizes.append(self.automaton.size)

    def restrict(self, place: int, cell: int, meter: Meter) -> None:
        self.automaton = self.automaton.restrict(place, cell, meter)
        self.sizes = [size * self.automaton.size / self.sizes[-1] for size in self.sizes]

    @property
    def growth(self) -> float:
        """The factor by which the automaton has lately grown in a step."""
        back = min(_GROWTH_STEPS, (self.depth + 1) // 2)
        return max((self.sizes[-1] / self.sizes[-1 - back]) ** (1 / back), 1.0) if back else 1.0

    def last_steps(self, steps: int, weights: Weights) -> LastSteps | None:
        if steps and (steps, weights) not in self._last_steps:
            self._last_steps[steps, weights] = LastSteps.of(self.rule, steps, weights)
        return self._last_steps.get((steps, weights))

    def plan(self, steps: int, weights: Weights, streaming: bool) -> Plan:
        """Estimate, from the growth so far, the quickest way to the total after `steps` steps.

        A dense step saves a single count its dearest pull-back. In a sequence it only puts that off.
        """
        automaton, growth, left = self.automaton, self.growth, steps - self.depth
        if automaton.size < _SMALL:
            return Plan(0, 0, automaton.size)
        k, lead = self.rule.states, self.rule.inputs - 1
        widths = automaton.spans[:, 1]
        bits = np.linspace(automaton.length + left * lead, 1, len(widths)) * math.log2(sum(weights))
        limbs = widths * (bits // RADIX_BITS + 1)
        building = _BUILD_COST * automaton.size * (1 if streaming else growth / max(growth - 1, 0.01))
        best, least = Plan(0, 0, 0), math.inf
        for dense in range(left + 1 if fits_kernels(weights) and lead else 1):
            scale = math.exp(min((left - dense) * math.log(growth), 200))
            table = k ** (dense * lead + 1)
            if dense and (table > _MAX_DENSE_TABLE or table * _TABLE_COST > least * _PLANNING_SHARE):
                break
            last = self.last_steps(dense, weights)
            contexts = last.contexts if last else 1
            cost = scale * (building + float(limbs.sum()) * (contexts if last else _PLAIN_COST))
            if cost < least:
                memory = max(
                    automaton.rows.nbytes + _BYTES_A_DENSE_WORD * float(limbs.max()) * contexts,
                    automaton.size * k * _BYTES_TO_BUILD * (dense < left),
                )
                best, least = Plan(dense, scale * memory, automaton.size * scale * growth**dense * _SLOWING**left), cost
            elif dense > 1:
                break
        return best

    def finish(self, steps: int, weights: Weights, plan: Plan, meter: Meter) -> int | None:
        """Return the total after `steps` steps, or None if it is better to build one more step first."""
        left = steps - self.depth
        if self.automaton.is_empty:
            return 0
        if left > plan.dense:
            return None
        last = self.last_steps(left, weights)
        if last and not meter.allows(memory_to_weigh(self.automaton, weights, last)):
            return None
        return weigh(self.automaton, weights, meter, last)


class Descent:
    """Both mirror orientations, built side by side until one is clearly smaller or the race gets dear."""

    def __init__(self, rule: Rule, blocks: Sequence[Block], meter: Meter, apart: bool = False) -> None:
        self._meter = meter
        self._sides = [Side.of(rule, blocks, False, apart)]
        if rule.mirror().table != rule.table or {Block(b.cells[::-1]) for b in blocks} != set(blocks):
            self._sides.append(Side.of(rule, blocks, True, apart))

    @property
    def best(self) -> Side:
        # Sizes swing with the parity of the step, so two steps are compared.
        return min(self._sides, key=lambda side: sum(side.sizes[-2:]))

    def step(self, goal: float) -> None:
        """Build one more step, on the way to `goal` steps."""
        if len(self._sides) > 1:
            best = self.best
            small, large = sorted(side.automaton.size for side in self._sides)
            limit = _RACE_STATES if goal - best.depth > _FAR_GOAL else _SMALL
            decided = large > max(_CLEAR_LEAD * small, _CLEAR_STATES)
            crowded = not self._meter.allows(_RACE_BYTES * large * best.rule.states)
            if best.depth >= _RACE_STEPS or small > limit or decided or crowded:
                self._sides = [best]
        for side in self._sides:
            side.step(self._meter)

    def reach(self, steps: int) -> Side:
        while self.best.depth < steps:
            self.step(steps)
        return self.best
