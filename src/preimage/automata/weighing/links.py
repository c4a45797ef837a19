"""A transducer and an initial measure as one weighted graph, whose vertices are called *contexts*.

The last steps of a count are taken on this graph, by dense.py, without building their automata.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from preimage.automata.layers.transducer import Transducer
from preimage.blocks import Array
from preimage.measures.chain import AnyWeights, Chain, as_chain


class Links(NamedTuple):
    """Link e reads `cells[e]` and writes `written[e]`.

    Each state of an automaton holds a weight for each context. Link e adds `factors[e]` times the weight in the context
    `sources[e]` of the state that follows on `written[e]`, to the weight in the context `targets[e]`.
    The transducer starts in the first few contexts, one for each hidden state of the `chain`.
    """

    sources: Array
    targets: Array
    cells: Array
    written: Array
    factors: Array
    hidden_states: Array  # of each context
    chain: Chain[int]  # as the transducer reads it
    from_right: bool

    @classmethod
    def of(cls, transducer: Transducer, from_right: bool, weights: AnyWeights) -> Links:
        """A context is a state of the transducer and a hidden state of the chain that can occur together.

        A transducer's state mostly determines the last cell, so a Markov chain on the cells adds few contexts.
        """
        chain = as_chain(weights).transposed() if from_right else as_chain(weights)
        hidden = chain.hidden
        source, cell, target, factor = np.array(chain.moves, np.uint32).T
        contexts = np.arange(transducer.size * hidden, dtype=np.uint32)
        before = (contexts[::hidden, None] + source).ravel()
        after = (transducer.successor[:, cell] * hidden + target).ravel()
        written, moves = transducer.output[:, cell].ravel(), np.arange(len(before)) % len(cell)
        if hidden > 1:
            occurs = _reached(before, after, contexts < hidden)
            kept, numbers = occurs[before], np.cumsum(occurs, dtype=np.uint32) - np.uint32(1)
            before, after = numbers[before[kept]], numbers[after[kept]]
            contexts, written, moves = contexts[occurs], written[kept], moves[kept]
        # Weights flow from the end of a word to its start, which is the way that a transducer reads from the right.
        sources, targets = (before, after) if from_right else (after, before)
        return cls(sources, targets, cell[moves], written, factor[moves], contexts % hidden, chain, from_right)

    @property
    def size(self) -> int:
        """The number of contexts."""
        return len(self.hidden_states)

    @property
    def largest_end(self) -> int:
        """The largest entry of `end`."""
        return max(self.chain.first if self.from_right else self.chain.last)

    def end(self, kind: type) -> Array:
        """Return what the contexts hold at the end of the words."""
        return self._first(kind) if self.from_right else self._last(kind)

    def start(self) -> Array:
        """Return the weight with which each context counts at the start of the words."""
        return self._last(object) if self.from_right else self._first(object)

    def weighed(self, layers: Iterable[Array]) -> int:
        """Return the total weight through an automaton's layers, which come from the last to the first, in NumPy."""
        order = np.argsort(self.targets, kind="stable")
        ranks = np.arange(len(order)) - np.searchsorted(self.targets[order], self.targets[order])
        rounds = [order[ranks == rank] for rank in range(ranks.max() + 1)]  # each has one link into a context at most
        growth = len(rounds) * max(int(self.factors.max()), 1)  # the most that one layer multiplies a weight by
        values = np.outer(self.end(np.uint32), np.arange(2, dtype=np.uint32))  # by context and state
        for layer in layers:
            if values.dtype != object:
                values = values.astype(np.min_scalar_type(max(int(values.max()), 1) * growth), copy=False)
            children = values.take(layer.T, axis=1)
            values = np.zeros((self.size, len(layer)), values.dtype)
            for own in rounds:
                terms, factors = children[self.sources[own], self.written[own]], self.factors[own, None]
                values[self.targets[own]] += terms if (factors == 1).all() else terms * factors.astype(values.dtype)
        return int(values[:, 1].astype(object) @ self.start())

    def _first(self, kind: type) -> Array:
        """Return the weight of each context where the transducer starts, which is a word's end if `from_right`."""
        weights: Array = np.zeros(self.size, kind)
        weights[: self.chain.hidden] = self.chain.first
        return weights

    def _last(self, kind: type) -> Array:
        """Return the weight of each context where the transducer stops."""
        return np.asarray(np.array(self.chain.last, kind)[self.hidden_states])


def _reached(before: Array, after: Array, marks: Array) -> Array:
    """Also mark every vertex that the edges lead to from a marked vertex."""
    while not marks[targets := after[marks[before]]].all():
        marks[targets] = True
    return marks
