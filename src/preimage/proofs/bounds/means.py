"""The exact means of two functions of a few cells, as deep as the checker will be able to follow."""

from __future__ import annotations

import math
from collections import deque
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from preimage.automata.automaton import Automaton
from preimage.automata.transducer import Transducer
from preimage.automata.weigh import weigh_ends
from preimage.proofs.bounds.program import Functions
from preimage.proofs.checker.layers import STEPS_A_CONTEXT
from preimage.rules.block import Array, words
from preimage.rules.measure import Weights
from preimage.rules.rule import Rule
from preimage.runtime.budget import Meter
from preimage.sequences.enclosure import Enclosure, rounded_outwards

MAX_DEPTH = 600
_CHECKER_BYTES = 400  # for each state of the last automaton, with its pairs, as Python objects
_PAIRS_A_STATE = 1.4  # before the checker merges them; more where it keeps contexts that the transducer merges


class Means(NamedTuple):
    functions: Functions
    mirrored: bool
    bounds: Enclosure


class Chain:
    """A function of words, pulled back a step at a time, and the steps that the checker takes to do the same."""

    def __init__(self, rule: Rule, cells: Array, values: Array, mirrored: bool) -> None:
        cells = cells[:, ::-1] if mirrored else cells
        order = np.lexsort(cells.T[::-1])
        self.mirrored, self._rule = mirrored, rule
        self._transducer = Transducer.of(rule.mirror() if mirrored else rule)
        self.recent = deque([Automaton.of_function(cells[order], values[order], rule.states)])
        self.depth, self.steps = 0, 0.0

    def descend(self, steps: float, depth: int, keep: int, meter: Meter) -> Chain:
        """Go on to `depth`, or as far as the checker gets in that many steps. Keep the last `keep` automata."""
        k, contexts = self._rule.states, len(self._rule.table) // self._rule.states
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


def deepest(rule: Rule, cells: Array, values: Array, steps: float, depth: int, keep: int, meter: Meter) -> Chain:
    """Return the chain of the orientation that gets further on a small part of the steps."""
    chains = [
        Chain(rule, cells, values, mirrored).descend(steps / 20, depth, keep, meter) for mirrored in (False, True)
    ]
    return max(chains, key=lambda chain: (chain.depth, -chain.steps)).descend(steps, depth, keep, meter)


def exact_means(rule: Rule, weights: Weights, found: Functions, steps: float, meter: Meter) -> Means | None:
    """Return the bounds that the functions prove, or None if the checker cannot get past their transient."""
    width, period, transient = found.graph.shape
    kinds, values = np.unique(np.column_stack([found.lower, found.upper]), axis=0, return_inverse=True)
    cells = words(rule.states, width, found.graph.windows)
    chain = deepest(rule, cells, values.ravel() + 1, steps, MAX_DEPTH, period, meter)
    start = chain.depth - period + 1
    if start < transient:
        return None
    pairs = {}
    for n, automaton in enumerate(chain.recent, start):
        totals = np.array(weigh_ends(automaton, weights, meter), object) @ kinds.astype(object)
        lower, upper = (Fraction(total, found.scale * sum(weights) ** automaton.length) for total in totals)
        pairs[n % period] = rounded_outwards(lower, upper)
    return Means(found, chain.mirrored, Enclosure(tuple(pairs[residue] for residue in range(period)), start))
