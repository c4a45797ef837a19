"""Families of functions, one for each n, of the cells that two heads have yet to read.

Each function is held on the layered automaton of its n. A *node* is a state of any of those automata. The cells left of
the left head lead to some node of the layer there. A family says, for each such node, which node the cells between the
heads lead on to. So a head moves by one look-up for each node of a layer.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from preimage.automata.layers.automaton import Automaton
from preimage.blocks import Array
from preimage.proofs.checker.clocked_machine import LEFT
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_PRIME = (1 << 29) - 3  # so that a sum of a few products fits 64 bits
_RANK = 3  # of the matrices in a fingerprint. With rank 1, the order of the cells would not show


def _random_matrices(cells: int, draws: np.random.Generator) -> Array:
    """Return a matrix for each cell. Their sum keeps a column of ones, so a cell that does not matter has no effect."""
    matrices = draws.integers(_PRIME, size=(cells, _RANK, _RANK))
    matrices[0, :, 0] = (matrices[0, :, 0] + 1 - matrices.sum(axis=(0, 2))) % _PRIME
    return matrices


class Nodes:
    """The states of the layered automata for n = 0, 1, and so on, in one numbering.

    `children[node, cell]` is the next node, which past a word's end is the node itself. `prefixes[node]` is a hash of
    the set of words that lead to the node, and `suffixes[node]` a hash of the function that the node computes on the
    remaining cells. Both are sums of products of random matrices, one for each cell, so together they give a function's
    fingerprint.
    """

    def __init__(self, automata: Sequence[Automaton], meter: Meter) -> None:
        k, draws = automata[0].states, np.random.default_rng(0)
        ahead, behind = _random_matrices(k, draws), _random_matrices(k, draws).transpose(0, 2, 1)
        sizes = [[*automaton.spans[:, 1].tolist(), k] for automaton in automata]
        count = sum(map(sum, sizes))
        meter.reserve(8 * count * (k + 4 * _RANK))
        meter.spend(costs.CLOCKED_NODE(count) + costs.CLOCKED_LAYER(sum(map(len, sizes))))
        self.children, self.values = np.empty((count, k), np.int64), np.empty(count, np.int64)
        self.prefixes, self.suffixes = np.zeros((2, count, _RANK), np.int64)
        self.layers: list[list[Array]] = []  # for each n and each layer, the nodes that a word can reach
        first = 0
        for automaton, widths in zip(automata, sizes, strict=True):
            bounds = first + np.cumsum([0, *widths])
            self._add(automaton, list(map(slice, bounds, bounds[1:])), ahead, behind)
            first = int(bounds[-1])

    def _add(self, automaton: Automaton, layers: list[slice], ahead: Array, behind: Array) -> None:
        """Fill in one automaton's nodes. `values` has the constant value of a node's function, or -1 if it varies."""
        last = np.arange(layers[-1].start, layers[-1].stop)
        self.children[last], self.values[last] = last[:, None], np.arange(len(last))
        self.suffixes[last] = np.arange(len(last))[:, None] ** 3 + 1
        for position in reversed(range(automaton.length)):
            children = self.children[layers[position]] = automaton.layer(position) + layers[position + 1].start
            values = self.values[children]
            self.values[layers[position]] = np.where((values == values[:, :1]).all(axis=1), values[:, 0], -1)
            products = np.einsum("cij,ncj->nci", ahead, self.suffixes[children]) % _PRIME
            self.suffixes[layers[position]] = products.sum(axis=1) % _PRIME
        reached = [np.array([layers[0].start + (0 if automaton.is_empty else 1)])]
        self.prefixes[reached[0]] = 1
        for layer in layers[1:]:
            products = np.einsum("ni,cij->ncj", self.prefixes[reached[-1]], behind) % _PRIME
            np.add.at(self.prefixes, self.children[reached[-1]], products)
            self.prefixes[layer] %= _PRIME
            reached.append(np.unique(self.children[reached[-1]]))
        self.layers.append(reached)


class Cut:
    """The nodes at the left head, for each n in `steps`. `positions` has the head's layer for each of these n."""

    def __init__(self, nodes: Nodes, steps: Sequence[int], positions: Sequence[int]) -> None:
        self.nodes, self._steps, self._positions = nodes, steps, positions
        layers = [nodes.layers[n][position] for n, position in zip(steps, positions, strict=True)]
        self.members = np.concatenate(layers)
        self.starts = np.cumsum([0, *map(len, layers[:-1])])
        self.prefixes = nodes.prefixes[self.members]

    @cached_property
    def further_left(self) -> tuple[Cut, Array]:
        """The cut one cell further left, and the index in `self.members` of each of its nodes' children."""
        cut = Cut(self.nodes, self._steps, [max(position - 1, 0) for position in self._positions])
        is_at_the_end = np.repeat(np.equal(self._positions, 0), np.diff([*cut.starts, len(cut.members)]))
        children = np.where(is_at_the_end[:, None], cut.members[:, None], self.nodes.children[cut.members])
        return cut, np.searchsorted(self.members, children)


class Family(NamedTuple):
    """`targets` has, for each node of the cut, the node at the right head."""

    cut: Cut
    targets: Array

    def after(self, side: int, cell: int) -> Family:
        if side == LEFT:
            cut, positions = self.cut.further_left
            return Family(cut, self.targets[positions[:, cell]])
        return Family(self.cut, self.cut.nodes.children[self.targets, cell])

    def fingerprints(self) -> list[int]:
        """Return a number for each function. Equal functions have equal numbers, and others almost never do."""
        suffixes = self.cut.nodes.suffixes[self.targets]
        prefixes = self.cut.prefixes
        first, second = (
            np.add.reduceat((prefixes * each).sum(axis=1) % _PRIME, self.cut.starts) % _PRIME
            for each in (suffixes, suffixes[:, ::-1])
        )
        return list((first * _PRIME + second).tolist())

    def sides_that_matter(self) -> tuple[Array, Array]:
        """Return, for each function, whether the cells on the left matter, and whether the cells on the right do."""
        starts = self.cut.starts
        left = np.minimum.reduceat(self.targets, starts) != np.maximum.reduceat(self.targets, starts)
        return left, np.minimum.reduceat(self.cut.nodes.values[self.targets], starts) < 0

    def value(self, number: int) -> int:
        """Return the value of a function that depends on no cell."""
        return int(self.cut.nodes.values[self.targets[self.cut.starts[number]]])
