"""Passes over a graph. An edge is a row: its source, its target, and two labels.

The passes that take a small share of a search are in NumPy, so that a first run does not compile them.
"""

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


def on_infinite_paths(edges: Array) -> Array:
    """Return the positions of the edges that can be continued for ever, both ways."""
    kept, (sources, targets) = np.arange(len(edges)), edges[:, :2].T.astype(np.intp)
    count = int(edges[:, :2].max(initial=0)) + 1
    while True:
        is_entered, is_left = np.zeros((2, count), bool)
        is_entered[targets] = is_left[sources] = True
        if (goes_on := is_entered[sources] & is_left[targets]).all():
            return kept
        kept, sources, targets = kept[goes_on], sources[goes_on], targets[goes_on]


def futures(edges: Array, rounds: int) -> Array:
    """Return for each node a hash of the labels on the paths of that many edges that leave it."""
    sources, targets = edges[:, :2].T.astype(np.intp, order="C")
    labels = (edges[:, 2].astype(u64) << u64(32) | edges[:, 3].astype(u64)) + u64(1)
    hashes = np.zeros(int(edges[:, :2].max()) + 1 if len(edges) else 0, u64)
    for _ in range(rounds):
        known, hashes = hashes, np.zeros_like(hashes)
        np.add.at(hashes, sources, _mixed.py_func(known[targets] + labels))
    return hashes


def gains_on_no_cycle(sources: Array, targets: Array, gains: Array, rounds: int) -> bool:
    """Return whether the longest paths stop growing within `rounds` rounds (Bellman-Ford), so that no cycle gains."""
    longest = np.zeros(max(sources.max(initial=0), targets.max(initial=0)) + 1, np.int64)
    for _ in range(rounds):
        if ((reached := longest[sources] + gains) <= longest[targets]).all():
            return True
        np.maximum.at(longest, targets, reached)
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
