"""The total weights of shared nodes, from their probabilities modulo primes.

A probability does not depend on how many cells are still to come, so one pass serves every step in the table.
"""

from __future__ import annotations

import itertools
import math

import numpy as np
from flint import fmpz, fmpz_mat

from preimage.algebra.primes import primes, primes_for
from preimage.automata.sharing.kernels import assign_slots, weigh_nodes
from preimage.automata.sharing.nodes import Nodes
from preimage.blocks import Array
from preimage.errors import ensure
from preimage.measures.chain import AnyWeights, Move, as_chain, total_weight
from preimage.runtime.budget import Meter

# The primes of one pass fill whole SIMD vectors, and are few enough that Ctrl-C is checked often.
_LANES, _MOST_LANES = 16, 512
_CACHED = 16 << 20  # bytes of values in one pass
_MOST_MOVES = 48  # from one hidden state, so that Montgomery's reduction keeps its bound
_MOST_BITS_A_CELL = 64  # with longer weights the primes are too many


def suits(weights: AnyWeights) -> bool:
    chain = as_chain(weights)
    return chain.step.bit_length() <= _MOST_BITS_A_CELL and max(chain.hidden, chain.states) <= _MOST_MOVES


class Weighing:
    def __init__(self, weights: AnyWeights, meter: Meter) -> None:
        self._chain, self._meter = (chain := as_chain(weights)), meter
        leaving = [[move for move in chain.moves if move.source == source] for source in range(chain.hidden)]
        most = max(len(moves) + len(moves) % 2 for moves in leaving)
        self._moves = [[*moves, *[Move(0, 0, 0, 0)] * (most - len(moves))] for moves in leaving]
        self._unused = (prime for prime in primes() if chain.step % prime)
        self._primes: list[int] = []
        self._modulus, self._basis = fmpz(1), fmpz_mat(0, 1)
        self.work = 0  # the moves times the primes that the last totals took

    def _cover(self, bound: int) -> None:
        """Take enough primes for totals up to this bound, and one more as a check."""
        if (missing := primes_for(bound.bit_length()) - len(self._primes)) <= 0:
            return
        self._primes += itertools.islice(self._unused, missing + -missing % _LANES)
        self._modulus = math.prod(map(fmpz, self._primes))
        others = [(self._modulus // prime, prime) for prime in self._primes]
        self._basis = fmpz_mat([[other * pow(int(other % prime), -1, prime)] for other, prime in others])

    def _residues(self, nodes: Nodes, slots: Array, roots: Array, values: Array, lanes: list[int]) -> Array:
        """Return the probability of each root modulo each of these primes, times the total weight of no cells."""
        self._meter.tick()
        chain, moduli = self._chain, np.array(lanes, object)

        def modulo(numbers: object) -> Array:
            return np.asarray(np.array(numbers, object)[..., None] % moduli).astype(np.int64)

        units = np.array([(pow(chain.step, -1, prime) << 32) % prime for prime in lanes])
        weights = modulo([[move.weight for move in moves] for moves in self._moves]) * units % lanes
        moves = np.array([[(move.cell, move.target) for move in moves] for moves in self._moves], np.uint32)
        inverses = np.array([pow(-prime, -1, 1 << 32) for prime in lanes], np.uint32)
        values[0], values[1] = 0, modulo(chain.last)
        weigh_nodes(nodes.table, slots, moves, weights.astype(np.uint32), moduli.astype(np.uint32), inverses, values)
        return np.asarray((values[slots[roots]] * modulo(chain.first)).sum(axis=1) % lanes)

    def totals(self, nodes: Nodes, steps: int) -> list[int]:
        """Return the total weight of the preimages at each of the last `steps` steps."""
        chain, roots = self._chain, np.array(nodes.roots[-steps:], np.uint32)
        lengths = [nodes.length(nodes.depth - back) for back in reversed(range(steps))]
        self._cover(total_weight(chain, lengths[-1]))
        self._meter.reserve(held := nodes.memory + 16 * nodes.count)
        slots, is_last = np.zeros(nodes.count, np.uint32), np.zeros(nodes.count, np.min_scalar_type(1 << chain.states))
        size = chain.hidden * (count := assign_slots(nodes.table, chain.states, roots, slots, is_last))
        width = min(max(_CACHED // (4 * size) // _LANES, 1) * _LANES, len(self._primes), _MOST_LANES)
        self._meter.reserve(held + 4 * size * width)
        room, passes = np.empty(size * width, np.uint32), []
        for first in range(0, len(self._primes), width):
            lanes = self._primes[first : first + width]
            values = room[: size * len(lanes)].reshape(count, chain.hidden, -1)
            passes.append(self._residues(nodes, slots, roots, values, lanes))
        self.work = int(np.count_nonzero(slots)) * len(chain.moves) * len(self._primes)
        totals = []
        for residue, length in zip(
            (fmpz_mat(np.hstack(passes).tolist()) * self._basis).entries(), lengths, strict=True
        ):
            scale = fmpz(chain.step) ** length
            totals.append(int(residue * scale % self._modulus))
            ensure(totals[-1] <= total_weight(chain, 0) * scale, "the residues of a total disagree")
        return totals
