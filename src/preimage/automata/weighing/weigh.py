"""The total weight of an automaton's words."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from functools import partial

import numpy as np

from preimage.algebra.primes import from_residues, primes_for
from preimage.automata.layers import stand_ins
from preimage.automata.layers.automaton import Automaton
from preimage.automata.weighing.passes import forwards
from preimage.automata.weighing.sweep import sweep
from preimage.automata.weighing.weigh_kernels import MAX_STEP_WEIGHT, PRIME, RADIX_BITS, weigh_modulo, weigh_plain
from preimage.automata.weighing.wide_kernels import weigh_forwards, weigh_wide
from preimage.blocks import Array
from preimage.errors import ensure
from preimage.measures.chain import AnyWeights, Chain, Weights, as_array, as_chain, step_of, total_weight
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.jit import should_stand_in

_MOVE_BITS = 4000  # Python adds numbers of this many bits in the time of one move
_MOVES_TOGETHER, _MOVES_A_LAYER = 6, 10  # NumPy's moves in the time of one in Python, and the time to set up a layer
_MOST_PIECES = 100  # limbs of a weight; past this Python multiplies in less than quadratic time
# A function with this many states a layer is weighed modulo primes, if `_MOST_PRIMES` primes are enough.
_WIDE_LAYER, _MOST_PRIMES = 500, 40


def fits_kernels(weights: AnyWeights) -> bool:
    return step_of(weights) < MAX_STEP_WEIGHT


def limbs_for(length: int, step: int, end: int = 1) -> Array:
    """Return the limbs of a number in each layer, and at the end.

    With r cells to go, a number is at most `end` times `step`^r.
    """
    # The bits of a 64th power bound the logarithm from above.
    bits = np.arange(length, -1, -1) * (step**64 - 1).bit_length() // 64 + 1 + (end - 1).bit_length()
    return np.asarray(-(-bits // RADIX_BITS))


def weigh(automaton: Automaton, weights: AnyWeights, meter: Meter) -> int:
    """Sum, over the words of the set, the product of the cells' weights."""
    if automaton.is_empty:
        return 0
    ensure(automaton.ends == 2, "a function of words was weighed as a set")
    if isinstance(weights, Chain):
        return weigh_ends(automaton, weights, meter)[0]
    stands_in = not weigh_modulo.overloads and should_stand_in(weigh_modulo, _plain_moves(automaton, weights))
    total = (_by_plain_kernel if fits_kernels(weights) else _by_wide_kernel)(automaton, weights, meter, stands_in)
    if stands_in:  # Python's integers need no check on their carries
        return total
    room = np.zeros((2, max(automaton.spans[:, 1].max(), 2)), np.uint32)
    residue = weigh_modulo(automaton.rows, automaton.spans, np.array([w % PRIME for w in weights], np.uint32), room)
    ensure(total % PRIME == residue, "a second weighing, modulo a prime, disagrees with the first")
    return total


def _plain_moves(automaton: Automaton, weights: Weights) -> int:
    longest = automaton.length * sum(weights).bit_length()
    moves = int(automaton.spans[:, 1].sum()) * automaton.states
    return moves // _MOVES_TOGETHER + moves * longest // _MOVE_BITS + _MOVES_A_LAYER * automaton.length


def _by_plain_kernel(automaton: Automaton, weights: Weights, meter: Meter, stands_in: bool = False) -> int:
    limbs = limbs_for(automaton.length, sum(weights))
    work = np.append(automaton.spans[:, 1], 2) * limbs
    meter.reserve(automaton.rows.nbytes + 8 * int(work.max()))
    meter.spend(costs.PLAIN_WEIGHING(int(work.sum())))
    if stands_in:
        return stand_ins.weighed(automaton.layers, weights)
    buffers = np.empty((2, work.max()), np.uint32)
    buffers[automaton.length % 2, :2] = 0, 1
    plain = partial(weigh_plain, automaton.rows, automaton.spans, limbs, np.array(weights, np.uint32), buffers)
    sweep(plain, work[:-1], meter)
    return sum(
        limb << RADIX_BITS * position for position, limb in enumerate(buffers[0, limbs[0] : 2 * limbs[0]].tolist())
    )


def _by_wide_kernel(automaton: Automaton, weights: Weights, meter: Meter, stands_in: bool = False) -> int:
    split = (np.frombuffer(w.to_bytes(4 * (w.bit_length() // 32 + 1), "little"), "<u4") for w in weights)
    pieces = np.array(
        [(cell, position, own[position]) for cell, own in enumerate(split) for position in np.flatnonzero(own)],
        np.uint32,
    )
    if len(pieces) > _MOST_PIECES * len(weights):
        return int(deque(suffix_weights(automaton, weights, meter), maxlen=1)[0][1])
    limbs = np.arange(automaton.length, -1, -1) * sum(weights).bit_length() // 32 + 1
    work = np.append(automaton.spans[:, 1], 2) * limbs
    meter.reserve(automaton.rows.nbytes + 8 * int(work.max()))
    meter.spend(costs.WIDE_WEIGHING(int(work.sum()) * len(pieces)))
    if stands_in:
        return stand_ins.weighed(automaton.layers, weights)
    buffers = np.empty((2, work.max()), np.uint32)
    buffers[automaton.length % 2, :2] = 0, 1
    sweep(partial(weigh_wide, automaton.rows, automaton.spans, limbs, pieces, buffers), work[:-1], meter)
    return int.from_bytes(buffers[0, limbs[0] : 2 * limbs[0]].astype("<u4").tobytes(), "little")


def suffix_weights(automaton: Automaton, weights: Weights, meter: Meter, keep: bool = False) -> Iterator[Array]:
    """Yield each state's total weight as Python integers, layer by layer from the end.

    This serves weights of very many digits, and callers that `keep` every layer.
    """
    widths = automaton.spans[:, 1]
    sizes = widths * (48 + np.arange(len(widths), 0, -1) * float(sum(weights).bit_length()) / 7)
    meter.reserve(automaton.rows.nbytes + int(sizes.sum() if keep else 3 * sizes.max()))
    meter.spend(costs.PYTHON_WEIGHING(int(sizes.sum())))
    values = np.array([0, 1], object)
    yield values
    for position in reversed(range(automaton.length)):
        layer = automaton.layer(position)
        below = values
        values = np.zeros(len(layer), object)
        for start in range(0, len(layer), 1 << 16):
            meter.tick()
            part = slice(start, start + (1 << 16))
            for cell, weight in enumerate(weights):
                children = below[layer[part, cell]]
                if weight > 1 and weight.bit_count() == 1:
                    values[part] += children << (weight.bit_length() - 1)
                else:
                    values[part] += children if weight == 1 else children * weight
        yield values


def weigh_ends(automaton: Automaton, weights: AnyWeights, meter: Meter) -> list[int]:
    """Return, for each value of a function of words from 1 on, the total weight of the words that have it."""
    chain, normaliser = as_chain(weights), total_weight(weights, automaton.length)
    moves = len(chain.moves) / chain.states  # relative to the moves of a Bernoulli measure
    widest = max(int(automaton.spans[:, 1].max()), automaton.ends) * chain.hidden
    if (
        automaton.size > _WIDE_LAYER * automaton.length
        and (count := primes_for(normaliser.bit_length())) <= _MOST_PRIMES
    ):
        meter.reserve(automaton.rows.nbytes + 16 * meter.threads * widest)
        meter.spend(costs.MODULAR_WEIGHING(automaton.size * count * moves))
        return from_residues(
            partial(_residues, automaton, chain, meter), [normaliser] * (automaton.ends - 1), meter.threads
        )
    size = 48 + normaliser.bit_length() // 7
    meter.reserve(automaton.rows.nbytes + 3 * widest * size)
    for values in forwards(automaton.layers, automaton.ends, chain):
        meter.spend(moves * costs.FORWARD_WEIGHING(values.shape[1] * chain.states * (2 + size // 200)))
    return list(as_array(chain.last) @ values[:, 1:])


def _residues(automaton: Automaton, chain: Chain[int], meter: Meter, prime: int) -> list[int]:
    meter.tick()
    reduced = chain.map(lambda weight: weight % prime)
    first, moves = np.array(reduced.first, np.uint64), np.array(reduced.moves, np.uint32)
    sums = weigh_forwards(automaton.rows, automaton.spans, automaton.ends, first, moves, np.uint64(prime))
    totals = sums.reshape(automaton.ends, -1)[1:] % np.uint64(prime) @ np.array(reduced.last, np.uint64)
    return [total % prime for total in totals.tolist()]
