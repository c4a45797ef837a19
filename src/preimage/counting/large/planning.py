"""Where to stop building an automaton, and take the last steps densely."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from preimage.automata.layers.automaton import Automaton
from preimage.automata.layers.transducer import Transducer
from preimage.automata.weighing.dense import GradedSteps, LastSteps, Tails
from preimage.automata.weighing.weigh import fits_kernels
from preimage.automata.weighing.weigh_kernels import RADIX_BITS
from preimage.measures.chain import AnyWeights, Chain, as_chain, step_of
from preimage.rules.rule import Rule
from preimage.runtime import costs

# Past this many moves a transducer's vectors leave the cache, and dense steps stop paying.
_MAX_MOVES = 1 << 13
# A transducer is built only to be costed, so it may take no more than this share of the best plan.
_PLANNING_SHARE, _MAX_CHAINED = 1 / 8, 1 << 20
_GRADED_FROM = 32  # smaller weights are quicker as they are than as the variable of a polynomial
# This many dense steps past the best plan so far are tried, since a few steps may gain nothing where more steps do.
_LOOK_AHEAD = 3
_HOPELESS = 2.5  # a direction of reading is given up once its transducer is this many times larger
_BYTES_TO_BUILD = 16  # at the peak of a pull-back, for each move of the automaton that it starts from
_SLOWING = 0.985  # later steps grow less than early ones, by about this factor on average


@dataclass(frozen=True)
class Plan:
    """How many last steps to take densely, and estimates of the peak bytes and of the full automaton."""

    dense: int
    memory: float
    states: float
    last: LastSteps | None = None


class Finishes:
    """The ways to take the last steps of a rule densely. Each is built when it is first costed."""

    def __init__(self, rule: Rule, transducer: Transducer, weights: AnyWeights) -> None:
        self._weights = weights
        self._bits = math.log2(step_of(weights))
        self._steps = {False: transducer}
        if (mirror := rule.mirror()).table != rule.table:
            self._steps[True] = Transducer.of(mirror)
        self._kinds: list[Callable[[Transducer, bool], LastSteps]] = []
        if fits_kernels(weights):
            self._kinds.append(partial(LastSteps, weights=weights))
        if not isinstance(weights, Chain) and len(set(weights)) == 2 and sum(weights) >= _GRADED_FROM:
            self._kinds.append(partial(GradedSteps, weights=weights))
        self._moves, self._hidden = len(as_chain(weights).moves), as_chain(weights).hidden
        self._states = rule.states
        self._latest = self._steps if self._kinds and transducer.lead else {}
        self._known = [self._ways_of(self._latest)]

    def _ways_of(self, machines: dict[bool, Transducer]) -> list[LastSteps]:
        small = {way: each for way, each in machines.items() if each.output.size <= _MAX_MOVES}
        ways = (kind(each, way) for way, each in small.items() for kind in self._kinds)
        return [last for last in ways if last.fits and last.contexts * self._states <= 2 * _MAX_MOVES]

    def _ways(self, dense: int, affordable: float) -> list[LastSteps]:
        if dense > len(self._known):
            least = min((each.size for each in self._latest.values()), default=0)
            rivals = {way: each for way, each in self._latest.items() if each.size <= _HOPELESS * least}
            moves = sum(each.output.size * self._steps[way].size for way, each in rivals.items())
            if least * self._states > _MAX_MOVES or moves > min(costs.PLANNED_MOVE.affords(affordable), _MAX_CHAINED):
                return []
            self._latest = {way: self._steps[way].then(each) for way, each in rivals.items()}
            self._known.append(self._ways_of(self._latest))
        return self._known[dense - 1]

    def plan(self, automaton: Automaton, growth: float, left: int, streaming: bool) -> Plan:
        """Return the cheapest plan for the `left` remaining steps.

        A dense step saves a single count its most expensive pull-back. In a sequence of counts (`streaming`), that
        pull-back is only put off until a later term.
        """
        length = automaton.length
        lead = self._steps[False].lead
        widths = automaton.spans[:, 1]
        tails = Tails.of(automaton)
        plain = costs.PLANNED_PLAIN() if fits_kernels(self._weights) else costs.PLANNED_LONG()
        if isinstance(self._weights, Chain):
            plain = costs.PLANNED_CHAIN(self._moves)

        def weighing(last: LastSteps | None, stretch: float) -> float:
            if last:
                return last.cost(tails, stretch)
            return plain * (tails.states[0] + tails.cells[0] * stretch * self._bits / RADIX_BITS)

        building = costs.PLANNED_STATE(automaton.size) * (1 if streaming else growth / max(growth - 1, 0.01))
        best: tuple[int, float, LastSteps | None] = 0, 1, None
        least = math.inf
        for dense in range(left + 1):
            scale = math.exp(min((left - dense) * math.log(growth), 200))
            for last in self._ways(dense, least * _PLANNING_SHARE) if dense else [None]:
                if (cost := scale * (building + weighing(last, 1 + (left - dense) * lead / length))) < least:
                    best, least = (dense, scale, last), cost
            if dense >= best[0] + _LOOK_AHEAD:
                break
        dense, scale, last = best
        grown = length + (left - dense) * lead
        if last:
            padding = 0 if last.from_right else last.transducer.lead
            sizes = last.number_bytes(grown)[padding:]
            numbers = sizes[np.arange(length) * grown // length] * last.contexts
        else:
            numbers = 4 * self._hidden * (np.arange(length, 0, -1) * (self._bits * grown / length) // RADIX_BITS + 1)
        memory = max(
            automaton.rows.nbytes + 2 * float((widths * numbers).max()),
            automaton.rows.size * _BYTES_TO_BUILD if dense < left else 0,
        )
        return Plan(dense, scale * memory, automaton.size * scale * growth**dense * _SLOWING**left, last)
