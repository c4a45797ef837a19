"""The configurations that can be reached, up to rotation, and the moves between them.

A configuration is numbered by the binary digits of its cells, so numbers and configurations have the same order.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from preimage.algebra.fields import Field
from preimage.blocks import Array, words
from preimage.errors import PastALimit
from preimage.lattices.lattice import binary_digits
from preimage.lattices.process import Process
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.progress import doing

MAX_CONFIGURATIONS = MAX_MOVES = 1 << 22
MAX_CELLS = 1000
_WORD = 62  # bits, past which a configuration's number is a Python integer
_LONG_NUMBERS = 1 << 24  # the limit on moves times cells, where numbers are Python integers
_BYTES_A_MOVE, _AT_ONCE = 200, 1 << 12


class Moves(NamedTuple):
    """A move from each of `sources` to the same entry of `targets`, with its weight."""

    sources: Array
    targets: Array
    weights: Array

    def reversed(self) -> Moves:
        return Moves(self.targets, self.sources, self.weights)

    def where(self, kept: Array) -> Moves:
        return Moves(*(each[kept] for each in self))


def by_source(sources: Array, values: Array, count: int) -> list[list[Any]]:
    """Return the values of each source from 0 to `count` - 1."""
    listed = values[np.argsort(sources, kind="stable")].tolist()
    ends = np.bincount(sources, minlength=count).cumsum().tolist()
    return [listed[start:end] for start, end in itertools.pairwise([0, *ends])]


class Numbering:
    def __init__(self, process: Process) -> None:
        self._process, self._bits = process, binary_digits(process.states)
        self.is_long = self._bits * process.length > _WORD
        self.shifts = self._bits * np.arange(process.length)[::-1].astype(object if self.is_long else np.int64)

    def numbers(self, cells: Array) -> Array:
        return np.asarray((cells.astype(self.shifts.dtype) << self.shifts).sum(axis=1))

    def cells(self, numbers: Array) -> Array:
        return np.asarray(numbers[:, None] >> self.shifts & (1 << self._bits) - 1).astype(np.uint8)

    def _rotated(self, numbers: Array) -> Iterator[Array]:
        for _ in range(self._process.rotations - 1):
            numbers = numbers >> self._bits | (numbers & (1 << self._bits) - 1) << self.shifts[0]
            yield numbers

    def least(self, numbers: Array) -> Array:
        least = numbers.copy()
        for rotated in self._rotated(numbers):
            np.minimum(least, rotated, out=least)
        return least

    def copies(self, numbers: Array) -> Array:
        """Return the number of different rotations of each configuration."""
        symmetries = sum((rotated == numbers for rotated in self._rotated(numbers)), np.ones(len(numbers), int))
        return np.asarray(self._process.rotations // symmetries)


class _Successors:
    """The moves from given configurations.

    Digit j of a move's *code*, in base length + 1, counts the cells that took a state of the j-th probability.
    """

    def __init__(self, process: Process, numbering: Numbering) -> None:
        self._process, self._numbering, self._base = process, numbering, process.length + 1
        if not process.lattice:
            units = {each: self._base**j for j, each in enumerate(process.probabilities)}
            kind = object if self._base ** len(units) >> _WORD else np.int64
            self._codes = np.array([[units.get(each, 0) for each in row] for row in process.chances], kind)

    def count(self, cells: Array) -> float:
        process = self._process
        if process.lattice:
            return len(cells)
        choices = process.possible.sum(axis=1)[process.entries(cells)]
        if process.is_asynchronous:
            return float(choices.sum())
        return float(np.exp2(np.minimum(np.log2(choices).sum(axis=1), _WORD)).sum())

    def moves(self, cells: Array) -> Moves:
        """The sources are positions among the `cells`, the targets are numbers, and the weights are codes."""
        process, numbering, sources = self._process, self._numbering, np.arange(len(cells))
        if process.lattice:
            return Moves(sources, numbering.numbers(process.lattice.step(cells)), np.zeros_like(sources))
        entries, shifts = process.entries(cells), numbering.shifts
        if process.is_asynchronous:
            sources, positions, states = np.nonzero(process.possible[entries])
            changes = (states - cells[sources, positions]).astype(shifts.dtype) << shifts[positions]
            codes = self._codes[entries[sources, positions], states]
            return Moves(sources, numbering.numbers(cells)[sources] + changes, codes)
        certain = process.certain[entries]
        targets, codes = numbering.numbers(np.maximum(certain, 0)), np.zeros(len(cells), self._codes.dtype)
        drawn, done = (certain < 0).sum(axis=1), []
        # Each round branches on the next uncertain cell of every configuration that has one left.
        for rank, positions in enumerate(np.argsort(certain >= 0, axis=1, kind="stable").T[: drawn.max()]):
            if (is_done := drawn[sources] == rank).any():
                done.append(Moves(sources, targets, codes).where(is_done))
                sources, targets, codes = Moves(sources, targets, codes).where(~is_done)
            own = entries[sources, positions[sources]]
            moves, states = np.nonzero(process.possible[own])
            sources, codes = sources[moves], codes[moves] + self._codes[own[moves], states]
            targets = targets[moves] + (states.astype(shifts.dtype) << shifts[positions[sources]])
        return Moves(*map(np.concatenate, zip(*done, (sources, targets, codes), strict=True)))


@dataclass(frozen=True)
class Graph:
    """The Markov chain's graph.

    The `cells` of each node are the least of their rotations, and the nodes are sorted by their cells.
    """

    process: Process
    cells: Array
    copies: Array  # the number of configurations that each node stands for
    first: Array  # the nodes that the search began with
    _coded: Moves  # in order of source and then target; a pair may have several moves

    @cached_property
    def _pairs(self) -> Array:
        """The position of the first move of each pair of nodes."""
        return np.flatnonzero(np.diff(self._coded.sources * len(self.cells) + self._coded.targets, prepend=-1))

    def moves(self, field: Field) -> Moves:
        """Return one move for each pair of nodes, with its probability."""
        process, base = self.process, self.process.length + 1
        factors = [field.of(each) for each in process.probabilities]
        chosen = field.one / field.of(process.length) if process.is_asynchronous else field.one
        codes, positions = np.unique(self._coded.weights, return_inverse=True)
        values = np.empty(len(codes), object)
        for position, code in enumerate(codes.tolist()):
            drawn = (each for j, each in enumerate(factors) for _ in range(code // base**j % base))
            values[position] = math.prod(drawn, start=chosen)
        pairs = self._coded.where(self._pairs)
        return pairs._replace(weights=np.add.reduceat(values[positions], self._pairs))

    @cached_property
    def parts(self) -> list[list[int]]:
        return strong_parts(self._coded.where(self._pairs), len(self.cells))

    @cached_property
    def closed(self) -> list[list[int]]:
        """The parts that no move leaves, each in order, in the order of their least nodes."""
        part_of = np.empty(len(self.cells), int)
        part_of[list(itertools.chain(*self.parts))] = np.repeat(range(len(self.parts)), list(map(len, self.parts)))
        sources, targets = part_of[self._coded.sources], part_of[self._coded.targets]
        is_left = np.bincount(sources[sources != targets], minlength=len(self.parts))
        return sorted(sorted(self.parts[part]) for part in np.flatnonzero(is_left == 0))

    @cached_property
    def transient(self) -> list[list[int]]:
        """The strongly connected parts that are not closed. Moves lead only to earlier parts, and to closed classes."""
        closed = set(itertools.chain(*self.closed))
        return [part for part in self.parts if part[0] not in closed]


def strong_parts(moves: Moves, count: int) -> list[list[int]]:
    """Return the strongly connected parts, each after all parts that it leads to, by Tarjan's method."""
    successors = by_source(moves.sources, moves.targets, count)
    finished = count + 1
    low, stack, parts = [0] * count, list[int](), []  # `low` is a height on the stack, from 1
    for root in range(count):
        if low[root]:
            continue
        stack.append(root)
        low[root], path = 1, [(root, 1, iter(successors[root]))]
        while path:
            node, height, rest = path[-1]
            for target in rest:
                if not low[target]:
                    stack.append(target)
                    low[target] = len(stack)
                    path.append((target, len(stack), iter(successors[target])))
                    break
            else:
                path.pop()
                low[node] = min(low[node], min(map(low.__getitem__, successors[node]), default=finished))
                if low[node] == height:
                    parts.append(stack[height - 1 :])
                    del stack[height - 1 :]
                    for member in parts[-1]:
                        low[member] = finished
    return parts


def every_configuration(process: Process, states: list[int], meter: Meter) -> Array:
    """Return the least rotation of each configuration of these states."""
    total = len(states) ** process.length
    if total > MAX_CONFIGURATIONS:
        raise PastALimit(f"{process.name} have more than 2^22 configurations, which is the limit of an exact chain")
    numbering, found = Numbering(process), []
    for start in meter.ticking(range(0, total, 16 * _AT_ONCE)):
        chosen = words(max(len(states), 2), process.length, np.arange(start, min(start + 16 * _AT_ONCE, total)))
        cells = np.array(states, np.uint8)[chosen]
        numbers = numbering.numbers(cells)
        found.append(cells[numbering.least(numbers) == numbers])
    return np.concatenate(found)


@doing("building the Markov chain")
def graph_from(process: Process, first: Array, meter: Meter) -> Graph:
    """Return the graph of all that the rows of `first` can reach."""
    if process.length > MAX_CELLS:
        raise PastALimit(f"an exact Markov chain is limited to {MAX_CELLS:,} cells")
    numbering = Numbering(process)
    successors, most = _Successors(process, numbering), MAX_MOVES
    if numbering.is_long:
        most = _LONG_NUMBERS // process.length // (process.length // 64 + 1)
    roots = numbering.least(numbering.numbers(first))
    seen, waiting, found, count = set(roots.tolist()), roots, [], 0.0
    while len(waiting):
        count += sum(successors.count(numbering.cells(part)) for part in _in_parts(waiting))
        if count > most:
            raise PastALimit(f"the Markov chain on {process.name} is past the limit of {most:,} transitions")
        meter.reserve(int(count) * _BYTES_A_MOVE)
        new: set[int] = set()
        for part in _in_parts(waiting):
            sources, targets, codes = successors.moves(numbering.cells(part))
            meter.spend(costs.CHAIN_MOVE(len(targets) * MAX_MOVES // most))
            found.append((part[sources], numbering.least(targets), codes))
            new.update(found[-1][1].tolist())
        waiting = np.array(list(new - seen), roots.dtype)
        seen |= new
    numbers = np.array(sorted(seen), roots.dtype)
    sources, targets, codes = map(np.concatenate, zip(*found, strict=True))
    moves = Moves(np.searchsorted(numbers, sources), np.searchsorted(numbers, targets), codes)
    moves = moves.where(np.argsort(moves.sources * len(numbers) + moves.targets))
    return Graph(process, numbering.cells(numbers), numbering.copies(numbers), np.searchsorted(numbers, roots), moves)


def _in_parts(numbers: Array) -> Iterator[Array]:
    return (numbers[start : start + _AT_ONCE] for start in range(0, len(numbers), _AT_ONCE))
