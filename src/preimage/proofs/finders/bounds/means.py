"""The exact means of two functions of a few cells, after as many steps as the checker will be able to follow."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from preimage.automata.layers.automaton import Automaton
from preimage.automata.layers.transducer import Transducer
from preimage.automata.weighing.weigh import weigh_ends
from preimage.blocks import Array
from preimage.measures.chain import AnyWeights, mirror_of, total_weight
from preimage.proofs.checker.layers import STEPS_A_CONTEXT
from preimage.proofs.finders.bounds.contexts import Contexts, values_on
from preimage.proofs.finders.bounds.functions import Function
from preimage.rules.rule import Rule
from preimage.runtime.budget import Meter
from preimage.sequences.enclosure import Enclosure, rounded_outwards

MAX_DEPTH = 600
_CHECKER_BYTES = 400  # for each state of the last automaton, with its pairs, as Python objects
# The checker's (context, state) pairs for each state, before it merges them; more if the transducer merges contexts.
_PAIRS_A_STATE = 1.4


class Means(NamedTuple):
    upper: Function
    lower: Function
    mirrored: bool
    bounds: Enclosure


class Descent:
    """A function of words, pulled back a step at a time. `steps` estimates the checker's work to do the same."""

    def __init__(self, rule: Rule, function: Automaton, mirrored: bool) -> None:
        self.mirrored, self._rule = mirrored, rule
        self._transducer = Transducer.of(rule.mirror() if mirrored else rule)
        self.recent = deque([function])
        self.depth, self.steps = 0, 0.0

    def descend(self, steps: float, depth: int, keep: int, meter: Meter) -> Descent:
        """Go on to `depth`, or as far as the checker gets in that many steps. Keep the last `keep` automata."""
        k = self._rule.states
        contexts = len(self._rule.table) // self._rule.states
        while self.depth < depth:
            later = self.recent[-1].pull_back(self._transducer, meter)
            pairs = _PAIRS_A_STATE * later.size * math.sqrt(contexts / self._transducer.size)
            cost = k * pairs + STEPS_A_CONTEXT * contexts * later.length
            weighing = keep * k * later.size
            if self.steps + cost + weighing > steps or not meter.allows(_CHECKER_BYTES * later.size):
                break
            self.recent.append(later)
            self.depth, self.steps = self.depth + 1, self.steps + cost
            if len(self.recent) > keep:
                self.recent.popleft()
        return self


def deepest(rule: Rule, sides: Sequence[Automaton], steps: float, depth: int, keep: int, meter: Meter) -> Descent:
    """Return the descent of a function or of its mirror image, whichever gets further on a small part of the steps."""
    descents = [
        Descent(rule, side, mirrored).descend(steps / 20, depth, keep, meter)
        for side, mirrored in zip(sides, (False, True), strict=True)
    ]
    return max(descents, key=lambda descent: (descent.depth, -descent.steps)).descend(steps, depth, keep, meter)


class Pair:
    """Two functions as one, whose value i >= 1 stands for the pair of values `kinds[i - 1]`.

    `sides` are two automata for it, which read from the left and from the right.
    """

    def __init__(self, upper: Function, lower: Function, states: int, meter: Meter) -> None:
        self.upper, self.lower = upper, lower
        contexts = Contexts((word[:-1] for word in [*upper.values, *lower.values]), states)
        windows, length = contexts.windows, contexts.longest + 1
        values = np.column_stack([values_on(windows, each.values) for each in (upper, lower)])
        self.kinds, kinds = np.unique(values, axis=0, return_inverse=True)
        kinds = kinds.ravel() + 1

        # From the right, a state is the longest window read so far. It is final once a cell does not extend it.
        numbers = {window: number for number, window in enumerate(windows)}
        size = len(windows)
        backwards = np.tile(np.arange(size, 2 * size).repeat(states), 2).reshape(-1, states)
        for number, window in enumerate(windows[states:], states):
            backwards[numbers[window[1:]], window[0]] = number

        def automaton(first: Array, moves: Array, kind_after: Array) -> Automaton:
            targets = [first, *[moves] * (length - 1)]
            layers = [*(each + 1 for each in targets[:-1]), kind_after[targets[-1]]]
            with_dead = [np.vstack([np.zeros(states, np.int64), layer]) for layer in layers]
            return Automaton.from_layers(with_dead, len(self.kinds) + 1).trimmed(meter)

        first = np.arange(states)[None]
        forwards = contexts.moves.reshape(-1, 1) * states + np.arange(states)
        self.sides = automaton(first, forwards, kinds), automaton(first, backwards, np.tile(kinds, 2))

    def means(self, rule: Rule, weights: AnyWeights, transient: int, steps: float, meter: Meter) -> Means | None:
        """Return the bounds that the functions prove, or None if the checker cannot get past the transient."""
        period = math.lcm(self.upper.period, self.lower.period)
        descent = deepest(rule, self.sides, steps, MAX_DEPTH, period, meter)
        start = descent.depth - period + 1
        if start < transient:
            return None
        weights, pairs = mirror_of(weights) if descent.mirrored else weights, {}
        for n, automaton in enumerate(descent.recent, start):
            high, low = np.array(weigh_ends(automaton, weights, meter), object) @ self.kinds.astype(object)
            normaliser = total_weight(weights, automaton.length)
            pairs[n % period] = rounded_outwards(
                Fraction(-low, self.lower.scale * normaliser), Fraction(high, self.upper.scale * normaliser)
            )
        bounds = Enclosure(tuple(pairs[residue] for residue in range(period)), start)
        return Means(self.upper, self.lower, descent.mirrored, bounds)
