"""The backward pass that holds, for each state of an automaton, one number for each context of a transducer.

A state's numbers are a linear function of the numbers of its *children*, the states that it moves to. The transducer's
edges give this function, which is the same for all states but reads the contexts in no useful order. So several
states are handled at once, one in each *lane* of a SIMD vector. Their children's numbers are transposed into a *tile*,
where following an edge is one vector operation. Row `y * contexts + c` of the tile holds context c of the children
that the cell y leads to. One further row holds zeros.

A number is one word of 16 or 32 bits while it is sure to fit, and after that has limbs as in `weigh_kernels`. A number
may also be a polynomial, whose limbs are its coefficients. The tile then has two *pages* of equally many rows: one for
the current coefficient, and one for the coefficient below it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from preimage.automata.weighing.links import Links
from preimage.automata.weighing.weigh_kernels import PRIME, RADIX_BITS, u64
from preimage.blocks import Array
from preimage.runtime.jit import HALF_BYTES, add_rows, add_scaled, gather, inlined, kernel, prefetch, scatter, zeroed

MASK = u64((1 << RADIX_BITS) - 1)
_CHECKED_STATES = 1 << 15  # states for each checksum: the sum of this many words fits in two words


class Edges(NamedTuple):
    """The transducer's edges, as sums of rows of the tile.

    Context c of a state starts as the sum of the two tile rows `pairs[c]`. Each row (c, r, w) of `others` then adds
    w times tile row r. The edges that write the cell y read only the contexts in `range(*needed[y])`, and both ends
    of that range are multiples of 8.
    """

    pairs: Array
    others: Array
    needed: Array

    def swapped(self) -> tuple[Array, Array]:
        """Return `pairs` and `others`, flattened, for a tile whose two pages are swapped."""
        page = len(self.needed) * len(self.pairs) + 1
        others = self.others.copy()
        others[:, 1] = (others[:, 1] + page) % (2 * page)
        return (self.pairs.ravel() + page) % (2 * page), others.ravel()


def arrange(links: Links, degrees: Array, k: int) -> tuple[Edges, Array]:
    """Return the links as the kernel reads them, and the position of each context among a state's numbers.

    Link e raises the degree of a polynomial by `degrees[e]`, which is 0 or 1.
    """
    sources, targets, cells, weights = links.sources, links.targets, links.written, links.factors
    size, contexts = links.size, -(-links.size // 8) * 8
    least, most = np.full(size, k, cells.dtype), np.zeros(size, cells.dtype)
    np.minimum.at(least, sources, cells)
    np.maximum.at(most, sources, cells)
    positions = np.empty(size, np.uint32)
    # Order the contexts so that the contexts which are read for one cell lie together.
    positions[np.argsort(least + most, kind="stable")] = np.arange(size)
    sources, targets = positions[sources], positions[targets]
    rows = cells * contexts + sources + degrees * (k * contexts + 1)
    needed = np.array([[contexts, 0]] * k)
    for cell in range(k):
        if len(read := sources[cells == cell]):
            needed[cell] = int(read.min()) & ~7, (int(read.max()) | 7) + 1
    pairs = np.full((contexts, 2), k * contexts, np.uint32)
    is_left = np.ones(len(sources), bool)
    for column in range(2):  # up to two edges of weight 1 into each context go into `pairs`
        plain = np.flatnonzero(is_left & (weights == 1))
        paired = plain[np.unique(targets[plain], return_index=True)[1]]
        pairs[targets[paired], column], is_left[paired] = rows[paired], False
    others = np.column_stack([targets, rows, weights]).astype(np.uint32)[is_left]
    return Edges(pairs, others, needed), positions


@inlined
def _half(words: Array) -> int:
    """Return how many of these words fill half a vector. Unlike `itemsize`, this number is known when compiling."""
    return 8 * HALF_BYTES // int(np.iinfo(words.dtype).bits)


@inlined
def _aligned(size: int, kind: np.dtype[np.generic]) -> Array:
    """Return zeros that start on a cache line, so that no vector straddles two cache lines."""
    room: Array = zeroed(np.empty(size + 32, kind))
    return room[(-np.int64(room.ctypes.data) & 63) // room.itemsize :]


@kernel
def _balances(ledger: Array, limbs: int, edges: Edges) -> bool:
    """Return whether the sum of some states is the image of the sums of their children, modulo `PRIME`.

    The `ledger` holds these sums. For each limb it has the sums of the words that `gather` read, cell by cell, and then
    the sums of the words that `scatter` wrote.
    """
    prime = u64(PRIME)
    half = _half(ledger)
    contexts = len(edges.pairs)
    children = len(edges.needed) * contexts
    size = (len(edges.needed) + 1) * contexts
    residues = zeroed(np.empty(size, np.uint64))
    for limb in range(limbs - 1, -1, -1):
        for row in range(size):
            word = row & half - 1
            at = 4 * (limb * size + row - word) + 2 * half * (word & 1) + (word & ~1)
            low = u64(ledger[at]) + ledger[at + half]
            high = u64(ledger[at + 1]) + ledger[at + half + 1]
            total = (high % prime << u64(np.iinfo(ledger.dtype).bits)) + low
            residues[row] = ((residues[row] << u64(RADIX_BITS)) + total) % prime
    tile = zeroed(np.empty(2 * children + 2, np.uint64))
    expected = zeroed(np.empty(contexts, np.uint64))
    for row in range(children):  # a polynomial is evaluated at the radix
        tile[row], tile[children + 1 + row] = residues[row], (residues[row] << u64(RADIX_BITS)) % prime
    for context in range(contexts):
        expected[context] = tile[edges.pairs[context, 0]] + tile[edges.pairs[context, 1]]
    others = edges.others
    for edge in range(len(others)):
        expected[others[edge, 0]] += tile[others[edge, 1]] * u64(others[edge, 2]) % prime
    differences = u64(0)
    for context in range(contexts):
        differences |= expected[context] % prime ^ residues[children + context]
    return bool(differences == 0)


@inlined
def _follow(sums: Array, tile: Array, pairs: Array, others: Array) -> None:
    """Set each context's row of `sums` from the tile, as `Edges` describes."""
    for context in range(u64(len(pairs)) >> u64(1)):
        add_rows(sums, context, tile, pairs[u64(2) * context], pairs[u64(2) * context + u64(1)])
    for at in range(u64(0), u64(len(others)), u64(3)):
        add_scaled(sums, others[at], tile, others[at + u64(1)], others[at + u64(2)])


@inlined
def _fetch(values: Array, starts: Array, skipped: np.uint64, first: np.uint64, done: np.uint64) -> None:
    """Prefetch part of the numbers that the next tile needs.

    Each transfer of half a vector from every state prefetches as many bytes, which spreads the requests evenly.
    """
    half = u64(_half(values))
    line = done & ~(u64(4) * half - u64(1))
    quarter = (done >> u64(1)) & (u64(2) * half - u64(1))
    for lane in range(half >> u64(1)):
        prefetch(values, starts[skipped + quarter + lane] + first + line)


@kernel
def weigh_dense(
    rows: Array, spans: Array, limbs: Array, edges: Edges, swapped: tuple[Array, Array] | None, mask: np.uint64 | None,
    buffers: Array, first: int, last: int, share: int, shares: int,
) -> bool:  # fmt: skip
    """Weigh layers `last` - 1 down to `first`, like `weigh_plain`, and return whether all checksums agree.

    A state stores limb 0 of all its contexts, then limb 1, and so on. A layer with one limb needs no carries.

    Only polynomials have `swapped` edges, and only numbers that may have several limbs have a `mask`. Numba leaves out
    the branches for an argument that is None.

    Checking the result by a second pass would double the cost. But a step is linear, so it must also map the sum of
    the children to the sum of the states, and `_balances` checks only these sums.
    """
    k = u64(rows.shape[1])
    contexts = u64(len(edges.pairs))
    half = u64(_half(buffers))
    lanes = u64(2) * half
    pairs = edges.pairs.ravel()
    others = edges.others.ravel()
    needed = edges.needed
    stride = np.int64(contexts * lanes)
    page = k * contexts + u64(1)
    is_graded = u64(swapped is not None)
    tile = _aligned(np.int64(page * lanes * (u64(1) + is_graded)), buffers.dtype)
    result = _aligned(stride, buffers.dtype)
    if mask is not None:
        sums = _aligned(stride, np.uint64)
        carries = _aligned(stride, np.uint32)
    starts = np.empty(lanes, np.uint64)
    own = np.empty(lanes, np.uint64)
    children = np.empty(u64(2) * k * lanes, np.uint64)
    for i in range(last - 1, first - 1, -1):
        values = buffers[i % 2]
        below = buffers[1 - i % 2]
        layer = rows[spans[i, 0] :].ravel()
        size = u64(limbs[i]) * contexts
        size_below = u64(limbs[i + 1]) * contexts
        end = spans[i, 1] * (share + 1) // shares
        final = u64(end - 1)  # lanes past the final state repeat it
        for start in range(spans[i, 1] * share // shares, end, _CHECKED_STATES):
            ledger = _aligned(4 * np.int64((k + u64(1)) * size), buffers.dtype)
            for state in range(u64(start), u64(min(start + _CHECKED_STATES, end)), lanes):
                for lane in range(lanes):
                    own[lane] = min(state + lane, final) * size
                for cell in range(k):
                    for lane in range(u64(2) * lanes):  # the next tile's children too, for prefetching
                        child = u64(layer[min(state + lane, final) * k + cell]) * size_below
                        children[u64(2) * cell * lanes + lane] = child
                for limb in range(u64(limbs[i])):
                    at = limb * contexts
                    entry = limb * (k + u64(1)) * contexts
                    page_at = page * (limb & is_graded)
                    for cell in range(k if at < size_below else u64(0)):
                        low, high = u64(needed[cell, 0]), u64(needed[cell, 1])
                        ahead = (u64(2) * cell + u64(1)) * lanes
                        for lane in range(lanes):
                            starts[lane] = children[ahead - lanes + lane]
                            prefetch(below, children[ahead + lane] + at + high - u64(1))
                        for j in range(low, high, half):
                            _fetch(below, children, ahead, at + low, j - low)
                            row = cell * contexts + j
                            gather(below, starts, at + j, tile, page_at + row, ledger, u64(2) * (entry + row) // half)
                    if swapped is not None:
                        if not limb or at == size_below:  # no coefficient is below the first, or above the last
                            zeroed(tile[(page_at if limb else page) * lanes :][: page * lanes])
                        _follow(result, tile, swapped[0] if page_at else pairs, swapped[1] if page_at else others)
                    elif size == contexts:
                        _follow(result, tile, pairs, others)
                    elif mask is not None:
                        if at < size_below:
                            _follow(sums, tile, pairs, others)
                        else:
                            zeroed(sums)
                        carrying = np.uint32(0xFFFFFFFF if limb else 0)
                        for j in range(contexts * lanes):
                            result[j] = (sums[j] & mask) + (carries[j] & carrying)
                            carries[j] = sums[j] >> u64(RADIX_BITS)
                    for j in range(u64(0), contexts, half):
                        _fetch(values, own, u64(0), lanes * size + at, j)
                        scatter(values, own, at + j, result, j, ledger, u64(2) * (entry + k * contexts + j) // half)
            if not _balances(ledger, limbs[i], edges):
                return False
    return True


@kernel
def cells_that_fit(sources: Array, targets: Array, weights: Array, end: Array) -> tuple[int, int]:
    """Return for how many cells from the end every number fits in 16 bits, and in 32, whatever the automaton."""
    short = 0  # the most cells for which 16 bits have been enough
    values, below = np.empty(len(end), np.uint64), np.empty(len(end), np.uint64)
    for context in range(len(end)):
        values[context] = end[context]
    for cells in range(1, 65):
        below, values = values, zeroed(below)
        bits = u64(0)
        for edge in range(len(sources)):
            values[targets[edge]] += below[sources[edge]] * u64(weights[edge])
        for context in range(len(end)):
            bits |= values[context]
        if bits >> u64(32):
            return short, cells - 1
        if short == cells - 1 and not bits >> u64(16):
            short = cells
    return short, 64
