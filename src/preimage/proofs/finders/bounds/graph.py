"""The graph on whose cycles a function must not gain. Words are numbered in base k."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from preimage.automata.layers.pull_kernels import number_rows
from preimage.blocks import Array, words
from preimage.proofs.checker.kinds.bounds import SETTLING_STEPS
from preimage.proofs.finders.bounds.contexts import Contexts
from preimage.proofs.finders.bounds.kernels import futures, on_infinite_paths, product
from preimage.rules.rule import Rule, advance
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_BYTES_AN_EDGE = 400  # the memory for an edge in the checker


class Lines(NamedTuple):
    """The de Bruijn graph of the words of `length` cells that can occur.

    For each node and next cell, `moves` holds the next node (or -1), the cell that the image after `period` steps
    gains, and the earlier cell that most often moves to that position in the sample.
    """

    period: int
    length: int
    moves: Array
    words: int


class Graph(NamedTuple):
    """Along an edge, a function gains its value at `images` minus its value at `ends`.

    Both arrays hold indices in `windows`.
    """

    windows: Array
    sources: Array
    targets: Array
    images: Array
    ends: Array
    size: int  # the number of edges before any were merged


def _images(rule: Rule, numbers: Array, length: int, steps: int) -> Array:
    cells = advance(rule, words(rule.states, length, numbers), steps)
    return np.asarray(cells @ rule.states ** np.arange(cells.shape[1])[::-1])


def words_that_can_occur(rule: Rule, length: int, steps: int, most: float, meter: Meter) -> Array | None:
    """Return the same words as the checker's `words_that_can_occur`, or None once there are more than `most`."""
    k, lead = rule.states, rule.inputs - 1
    found = np.arange(k)
    current = 1
    lengths = [max(min(length + SETTLING_STEPS - 1 - to_go, length), 1) for to_go in reversed(range(steps))]
    for wanted, evolve in [*((each, 1) for each in lengths), (length, 0)]:
        for known in range(current, wanted + lead * evolve):
            if len(found) > most * k**lead:
                return None
            meter.spend(costs.WORDS_LENGTHENED(len(found) * k))
            longer = (found[:, None] * k + np.arange(k)).ravel()
            found = longer[np.isin(longer % k**known, found)]
        meter.spend(costs.WORDS_EVOLVED(len(found) * (2 + wanted // 4)))
        found = np.unique(_images(rule, found, wanted + lead * evolve, evolve))
        current = wanted
    return found if len(found) <= most else None


def lines_of(rule: Rule, period: int, length: int, lag: int, transient: int, most: float, meter: Meter) -> Lines | None:
    """Return None if there are more than `most` words."""
    k = rule.states
    if k ** (length + rule.inputs) >= 1 << 62:
        return None
    if (edges := words_that_can_occur(rule, length, transient, most, meter)) is None:
        return None
    meter.spend(len(edges) * costs.LINE_WORD(period * length))
    nodes, positions = np.unique(np.concatenate([edges // k, edges % k ** (length - 1)]), return_inverse=True)
    sources, targets = positions.reshape(2, -1)
    moves = np.full((len(nodes), k, 3), -1)
    moves[sources, edges % k] = np.column_stack(
        [targets, _images(rule, edges, length, period) % k, edges // k**lag % k]
    )
    return Lines(period, length, moves, len(edges))


def _merged(edges: Array, rounds: int) -> Array:
    """Merge the nodes with equal `futures`, and reverse the edges. A hash collision would only add cycles."""
    classes = number_rows(futures(edges, rounds).view(np.uint32).reshape(-1, 2))
    reversed_edges = np.column_stack([classes[edges[:, 1]], classes[edges[:, 0]], edges[:, 2:]])
    kept = np.empty(len(reversed_edges), np.int64)
    numbers = number_rows(reversed_edges)
    kept[numbers] = np.arange(len(reversed_edges))
    return np.asarray(reversed_edges[kept[: numbers.max() + 1]])


def graph_of(lines: Lines, contexts: Contexts, most: int, meter: Meter) -> Graph | None:
    """Return the graph that tracks the contexts of a configuration and of its image, or None past `most` edges."""
    most = most if meter.allows(_BYTES_AN_EDGE * most) else meter.memory // _BYTES_AN_EDGE
    edges = product(lines.moves, contexts.moves, most)
    meter.spend(costs.GRAPH_EDGE(len(edges)))
    if len(edges) >= most:
        return None
    edges = edges[on_infinite_paths(edges)]
    size = len(edges)
    rounds = contexts.longest + lines.length
    meter.spend(size * costs.EDGE_MERGED(rounds))
    is_used = np.zeros(contexts.moves.size, bool)
    is_used[edges[:, 2:]] = True
    # An edge with the same window in the image as in the configuration gains nothing, so all such edges get one label
    # and can be merged.
    edges[:, 2:] = (np.cumsum(is_used) - 1)[edges[:, 2:]] * (edges[:, 2:3] != edges[:, 3:])
    sources, targets, images, ends = _merged(_merged(edges, rounds), rounds).astype(np.int64).T
    return Graph(np.flatnonzero(is_used), sources, targets, images, ends, size)
