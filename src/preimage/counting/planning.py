"""Where to stop building an automaton, and take the last steps densely."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from preimage.automata.automaton import Automaton
from preimage.automata.dense import LastSteps
from preimage.automata.transducer import Transducer
from preimage.automata.weigh import fits_kernels
from preimage.automata.weigh_kernels import RADIX_BITS
from preimage.rules.measure import Weights
from preimage.rules.rule import Rule

# Past this many moves a transducer's vectors leave the cache, and dense steps stop paying.
_MAX_MOVES = 1 << 13
# A transducer is built only to be costed, so it may take no more than this share of the best plan.
_PLANNING_SHARE = 1 / 8
# Measured costs, in units of a 16-bit number of a dense layer: one of 32 bits, a limb of a longer one, and the factor
# for weights other than 1; a limb without dense steps; building a state; and a move of a chained transducer.
_NARROW_COST, _LIMB_COST, _WEIGHTED, _PLAIN_COST, _BUILD_COST, _MOVE_COST = 2.0, 4.0, 1.4, 8.0, 70.0, 250.0
_HOPELESS = 2.5  # a direction of reading is given up once its transducer is this many times larger
_BYTES_TO_BUILD = 14  # at the peak of a pull-back, for each move of the automaton that it starts from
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

    def __init__(self, rule: Rule, transducer: Transducer, weights: Weights) -> None:
        self._weights, self._bits = weights, math.log2(sum(weights))
        self._steps = {False: transducer}
        if (mirror := rule.mirror()).table != rule.table:
            self._steps[True] = Transducer.of(mirror)
        usable = fits_kernels(weights) and transducer.lead
        self._known = [[LastSteps(each, way, weights) for way, each in self._steps.items()] if usable else []]

    def _ways(self, dense: int, affordable: float) -> Iterator[LastSteps]:
        if dense > len(self._known):
            least = min((last.transducer.size for last in self._known[-1]), default=0)
            rivals = [last for last in self._known[-1] if last.transducer.size <= _HOPELESS * least]
            moves = sum(last.transducer.output.size * self._steps[last.from_right].size for last in rivals)
            if not rivals or least * len(self._weights) > _MAX_MOVES or moves * _MOVE_COST > affordable:
                return
            chained = ((self._steps[last.from_right].then(last.transducer), last.from_right) for last in rivals)
            self._known.append([LastSteps(each, way, self._weights) for each, way in chained])
        yield from (last for last in self._known[dense - 1] if last.fits and last.transducer.output.size <= _MAX_MOVES)

    def plan(self, automaton: Automaton, growth: float, left: int, streaming: bool) -> Plan:
        """A dense step saves a single count its dearest pull-back. In a sequence it only puts that off."""
        length, lead, widths = automaton.length, self._steps[False].lead, automaton.spans[:, 1]
        # The states that are more than so many cells from the end, and the sum of their distances.
        states, cells = (np.cumsum(each)[::-1].tolist() for each in (widths, widths * np.arange(length, 0, -1)))

        def weighing(last: LastSteps | None, stretch: float) -> float:
            """Each layer is taken to stand for `stretch` layers of the automaton that is weighed."""
            if not last:
                return _PLAIN_COST * (states[0] + cells[0] * stretch * self._bits / RADIX_BITS)
            behind = last.transducer.lead * last.from_right
            short, narrow = (min(max(int((each - behind) / stretch), 0), length - 1) for each in last.fitting)
            limbs = states[narrow] / 2 + (cells[narrow] * stretch + states[narrow] * behind) * self._bits / RADIX_BITS
            words = states[0] - states[short] + _NARROW_COST * (states[short] - states[narrow]) + _LIMB_COST * limbs
            return float(words * last.contexts * (_WEIGHTED if max(self._weights) > 1 else 1))

        building = _BUILD_COST * automaton.size * (1 if streaming else growth / max(growth - 1, 0.01))
        best: tuple[int, float, LastSteps | None] = 0, 1, None
        least = math.inf
        for dense in range(left + 1):
            scale, before = math.exp(min((left - dense) * math.log(growth), 200)), least
            for last in self._ways(dense, least * _PLANNING_SHARE) if dense else [None]:
                if (cost := scale * (building + weighing(last, 1 + (left - dense) * lead / length))) < least:
                    best, least = (dense, scale, last), cost
            if dense > 1 and least == before:
                break
        dense, scale, last = best
        grown = length + (left - dense) * lead
        if last:
            sizes = last.number_bytes(grown)[last.transducer.lead * (not last.from_right) :]
            numbers = sizes[np.arange(length) * grown // length] * last.contexts
        else:
            numbers = 4 * (np.arange(length, 0, -1) * (self._bits * grown / length) // RADIX_BITS + 1)
        memory = max(
            automaton.rows.nbytes + 2 * float((widths * numbers).max()),
            automaton.rows.size * _BYTES_TO_BUILD * (dense < left),
        )
        return Plan(dense, scale * memory, automaton.size * scale * growth**dense * _SLOWING**left, last)
