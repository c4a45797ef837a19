"""Passes over a graph. An edge is a row: its source, its target, and two labels."""

from __future__ import annotations

import numpy as np

from preimage.blocks import Array
from preimage.runtime.jit import inlined, kernel, zeroed

u64 = np.uint64


@inlined
def _mixed(word: np.uint64) -> np.uint64:
    word = (word ^ word >> u64(29)) * u64(0xBF58476D1CE4E5B9)
    return (word ^ word >> u64(32)) * u64(0x9E3779B97F4A7C15)


@kernel
def product(lines: Array, contexts: Array, most: int) -> Array:
    """Return the edges between triples: a node of `lines`, a context of the image, and a context of the configuration.

    The labels are the image's window and the configuration's window. The search stops at `most` edges.
    """
    k = lines.shape[1]
    count = len(lines)
    nodes = np.empty((count + most + k, 3), np.uint32)
    edges = np.empty((most + k, 4), np.uint32)
    for node in range(count):
        nodes[node, 0], nodes[node, 1], nodes[node, 2] = node, 0, 0
    # The triples that share a node of `lines` and the low bits of a hash are chained.
    heads = np.empty(16 * count, np.int32)
    for slot in range(len(heads)):
        heads[slot] = -1
    chain = np.empty(len(nodes), np.int32)
    node = size = 0
    while node < count and size < most:
        for cell in range(k):
            after, written, read = lines[nodes[node, 0], cell]
            if after < 0:
                continue
            image, line = contexts[nodes[node, 1], written], contexts[nodes[node, 2], read]
            slot = 16 * after + np.int64(_mixed(u64(image) << u64(32) | u64(line)) >> u64(60))
            target = np.int64(heads[slot])
            while target >= 0 and (nodes[target, 1] != image or nodes[target, 2] != line):
                target = chain[target]
            if target < 0:
                target = np.int64(count)
                count = count + 1
                nodes[target, 0], nodes[target, 1], nodes[target, 2] = after, image, line
                chain[target], heads[slot] = heads[slot], target
            edges[size, 0], edges[size, 1] = node, target
            edges[size, 2], edges[size, 3] = nodes[node, 1] * k + written, nodes[node, 2] * k + read
            size += 1
        node += 1
    return edges[:size]


@inlined
def _node_count(edges: Array) -> int:
    count = 0
    for edge in range(len(edges)):
        count = max(count, edges[edge, 0] + 1, edges[edge, 1] + 1)
    return count


@kernel
def on_infinite_paths(edges: Array) -> Array:
    """Return the positions of the edges that can be continued for ever, both ways."""
    entering = zeroed(np.empty(_node_count(edges), np.int32))
    leaving = zeroed(np.empty(len(entering), np.int32))
    kept = np.empty(len(edges), np.int64)
    size = len(edges)
    for edge in range(size):
        kept[edge] = edge
        leaving[edges[edge, 0]] += 1
        entering[edges[edge, 1]] += 1
    while True:
        before, size = size, 0
        for position in range(before):
            source, target = edges[kept[position], 0], edges[kept[position], 1]
            if entering[source] and leaving[target]:
                kept[size] = kept[position]
                size += 1
            else:
                leaving[source] -= 1
                entering[target] -= 1
        if size == before:
            return kept[:size]


@kernel
def futures(edges: Array, rounds: int) -> Array:
    """Return for each node a hash of the labels on the paths of that many edges that leave it."""
    hashes = zeroed(np.empty((2, _node_count(edges)), np.uint64))
    for done in range(rounds):
        known, longer = hashes[done % 2], hashes[1 - done % 2]
        for edge in range(len(edges)):
            longer[edges[edge, 0]] = 0
        for edge in range(len(edges)):
            label = u64(edges[edge, 2]) << u64(32) | u64(edges[edge, 3])
            longer[edges[edge, 0]] += _mixed(known[edges[edge, 1]] + label + u64(1))
    return hashes[rounds % 2]


@kernel
def gains_on_no_cycle(sources: Array, targets: Array, gains: Array, rounds: int) -> bool:
    """Return whether the longest paths stop growing within `rounds` rounds (Bellman-Ford), so that no cycle gains."""
    count = 0
    for edge in range(len(gains)):
        count = max(count, sources[edge] + 1, targets[edge] + 1)
    longest, before = zeroed(np.empty(count, np.int64)), np.empty(count, np.int64)
    for _ in range(rounds):
        for node in range(count):
            before[node] = longest[node]
        has_grown = False
        for edge in range(len(gains)):
            if before[sources[edge]] + gains[edge] > longest[targets[edge]]:
                longest[targets[edge]], has_grown = before[sources[edge]] + gains[edge], True
        if not has_grown:
            return True
    return False


@kernel
def window_counts(contexts: Array, cells: Array, skipped: int) -> Array:
    """Return how often each window occurs in a word, after its first `skipped` cells."""
    k = u64(contexts.shape[1])
    moves = contexts.ravel()
    counts = zeroed(np.empty(contexts.size))
    context = u64(0)
    for position in range(len(cells)):
        window = context * k + u64(cells[position])
        counts[window] += position >= skipped
        context = u64(moves[window])
    return counts
