"""The probability of a block modulo a prime, from two weighted automata that meet in the middle.

The block is pulled back, as a layered automaton, and the measure is pushed forward, as an automaton with one
layer that repeats. Each automaton is reduced to its rank after every step. Exact weights would grow like the minors of
a matrix, hence the prime.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from preimage.automata.random.kernels import MAX_DIMENSION, extend_basis, product, through_contexts
from preimage.automata.random.pushing import pushed
from preimage.blocks import Array, Block, prefix_tree
from preimage.errors import OutOfMemory, ensure
from preimage.measures.chain import Chain
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_BYTES_AN_ENTRY = 24
_MEETINGS = 5  # pushing the measure makes each later total more expensive; the cost counts up to this many totals


class Meeting:
    def __init__(self, blocks: Sequence[Block], table: Array, chain: Chain[int], prime: int, meter: Meter) -> None:
        k = self._k = chain.states
        self._prime = np.uint64(prime)
        self._meter = meter
        self._contexts = len(table) // k
        self.work = 0.0
        self._table = table
        self._start = np.array([chain.first], np.uint32)
        self._matrices = chain.matrices(np.uint32)
        self._end = np.array(chain.last, np.uint32)[:, None]
        self._layers = []
        for targets in prefix_tree(blocks, k):
            self._layers.append(layer := self._zeros(k, len(targets), targets.max() + 1))
            layer[:] = targets.T[:, :, None] == np.arange(layer.shape[2])

    def _spend(self, work: float) -> None:
        self.work += costs.MODULAR_CALL() + work
        self._meter.spend(costs.MODULAR_CALL() + work)

    def _zeros(self, *shape: int) -> Array:
        if max(shape[1:]) > MAX_DIMENSION:
            raise OutOfMemory(f"a weighted automaton passes the limit of {MAX_DIMENSION:,} states a cell")
        self._meter.reserve(_BYTES_AN_ENTRY * int(np.prod(shape)))
        return np.zeros(shape, np.uint32)

    def _times(self, left: Array, right: Array) -> Array:
        ensure(left.shape[1] == len(right) <= MAX_DIMENSION, "two matrices do not fit the kernel")
        self._spend((costs.MODULAR_PRODUCT(left.size) + costs.MODULAR_ENTRY(len(left))) * right.shape[1])
        return np.asarray(product(np.ascontiguousarray(left), np.ascontiguousarray(right), self._prime))

    def _extend(self, vectors: Array, basis: Array, pivots: Array, rank: int) -> tuple[Array, int]:
        coordinates, rank = extend_basis(np.ascontiguousarray(vectors), basis, pivots, rank, self._prime)
        self._spend((costs.MODULAR_PRODUCT(rank) + costs.MODULAR_ENTRY()) * vectors.size)
        return coordinates, rank

    def _in_basis(self, images: Array) -> tuple[Array, Array]:
        """Return the coordinates of the vectors for each cell in a basis of their span, and that basis."""
        k, rows, size = images.shape
        basis = self._zeros(1, min(k * rows, size), size)[0]
        coordinates, rank = self._extend(images.reshape(k * rows, size), basis, np.empty(len(basis), np.int64), 0)
        return coordinates[:, :rank].reshape(k, rows, rank), basis[:rank]

    def _pull_block(self) -> None:
        """Pull the block back by one step, and reduce its automaton.

        A backward pass keeps only the span of the suffixes' vectors, and a forward pass only the span of the prefixes'
        vectors.
        """
        k = self._k
        contexts = self._contexts
        layers = []
        basis = _ones(1, contexts)
        for layer in reversed(self._layers):
            rows = len(basis)
            _, before, after = layer.shape
            by_output = self._times(basis.reshape(rows * contexts, after), layer.reshape(k * before, after).T)
            images = through_contexts(by_output.reshape(rows, contexts, k, before), self._table, self._prime)
            self._spend(costs.MODULAR_ENTRY(images.size))
            coordinates, basis = self._in_basis(images.reshape(k, rows, contexts * before))
            layers.append(coordinates)
        while contexts > 1:  # the first cells only fill the context
            contexts //= k
            coordinates, basis = self._in_basis(basis.reshape(len(basis), contexts, k).transpose(2, 0, 1))
            layers.append(coordinates)
        basis, self._layers = basis.T, []
        while layers:
            _, after, before = (layer := layers.pop()).shape
            images = self._times(basis, layer.reshape(k * after, before).T).reshape(len(basis), k, after).swapaxes(0, 1)
            images, basis = self._in_basis(images) if layers else (images, basis)
            self._layers.append(images)

    def _closed(self, start: Array, matrices: Array, end: Array) -> tuple[Array, Array, Array]:
        """Restrict the measure's automaton to the span of the vectors that words reach, and return its transpose."""
        size, done = start.size, 0
        basis = np.empty((size, size), np.uint32)
        pivots = np.empty(size, np.int64)
        moves = self._zeros(self._k, size, size)
        matrices = np.ascontiguousarray(matrices)
        first, rank = self._extend(start, basis, pivots, 0)
        while done < rank:
            rows = slice(done, done := rank)
            for matrix, move in zip(matrices, moves, strict=True):
                move[rows], rank = self._extend(self._times(basis[rows], matrix), basis, pivots, rank)
        return self._times(basis[:rank], end).T, moves[:, :rank, :rank].swapaxes(1, 2), first[:, :rank].T

    def _push_measure(self) -> None:
        size = self._contexts * self._start.size
        matrices = self._zeros(self._k, size, size)
        start, sums = pushed(self._start, self._matrices, self._table.astype(np.uint64), self._times)
        np.remainder(sums, self._prime, out=matrices, casting="unsafe")
        del sums
        end = np.tile(self._end, (self._contexts, 1))
        self._start, self._matrices, self._end = self._closed(*self._closed(start, matrices, end))

    def total(self) -> int:
        pairs = self._start
        for layer in self._layers:
            terms = (
                self._times(ours.T, self._times(pairs, theirs))
                for ours, theirs in zip(layer, self._matrices, strict=True)
            )
            pairs = sum(terms, next(terms)) % np.uint32(self._prime)
        return int(self._times(pairs, self._end)[0, 0])

    def totals(self, depths: range) -> Iterator[int]:
        """Yield the total at each depth. Each step pulls the block or pushes the measure, whichever looks cheaper."""
        last = {self._pull_block: 0.0, self._push_measure: 0.0}
        expected = dict(last)
        for depth in range(depths.stop):
            if depth:
                meetings = (
                    min(len(depths), _MEETINGS) * len(self._layers) * max(layer.shape[1] for layer in self._layers)
                )
                is_pushed = (
                    expected[self._push_measure] + costs.MODULAR_PRODUCT(meetings * self._matrices.size)
                    < expected[self._pull_block]
                )
                step, before = self._push_measure if is_pushed else self._pull_block, self.work
                step()
                cost = self.work - before
                expected[step], last[step] = cost**2 / (last[step] or cost), cost
            if depth in depths:
                yield self.total()


def _ones(*shape: int) -> Array:
    return np.ones(shape, np.uint32)
