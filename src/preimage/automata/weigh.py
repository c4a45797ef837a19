"""The total weight of an automaton's words, or of their preimages under a few more steps."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from preimage.algebra.primes import from_residues, primes_for
from preimage.automata.automaton import CALL_WORK, Automaton, runs
from preimage.automata.transducer import Transducer
from preimage.automata.weigh_kernels import MAX_STEP_WEIGHT, PRIME, RADIX_BITS, weigh_dense, weigh_modulo, weigh_plain
from preimage.automata.wide_kernels import weigh_forwards, weigh_wide
from preimage.errors import ensure
from preimage.rules.block import Array
from preimage.rules.measure import Weights
from preimage.rules.rule import Rule
from preimage.runtime.budget import Meter
from preimage.runtime.jit import SQUARE

# Work is states times words a state. A thread is worth its start from the first figure on.
_THREAD_WORK = 1 << 17
_WORK_PER_CALL = 1 << 24
_MOST_PIECES = 100  # limbs of a weight; past this Python multiplies in less than quadratic time
# A function with this many states a layer is weighed modulo primes, if it needs no more of them than this.
_WIDE_LAYER, _MOST_PRIMES = 500, 40


@dataclass(frozen=True)
class LastSteps:
    """Some steps of a rule as a transducer, read from the end of the word that makes it smaller."""

    transducer: Transducer
    from_right: bool

    @classmethod
    def of(cls, rule: Rule, steps: int, weights: Weights) -> LastSteps:
        """The weights must fit the kernels. Reading from the left then always does, too."""
        power = rule**steps
        sides = [cls(Transducer.of(power), False)]
        if (mirror := power.mirror()).table != power.table:
            sides.append(cls(Transducer.of(mirror), True))
        return min((side for side in sides if side.fits(weights)), key=lambda side: side.transducer.size)

    def fits(self, weights: Weights) -> bool:
        """Whether the weights that meet in one context fit the kernel.

        From the left those are the k edges that leave it. From the right they are all that enter it.
        """
        if not fits_kernels(weights) or not self.from_right or sum(weights) * self.transducer.size < MAX_STEP_WEIGHT:
            return fits_kernels(weights)
        entering = np.zeros(self.transducer.size, np.int64)
        np.add.at(entering, self.transducer.successor.ravel(), np.tile(weights, self.transducer.size))
        return bool(entering.max() < MAX_STEP_WEIGHT)

    @property
    def contexts(self) -> int:
        """The numbers held for each state. Those past the transducer's size stay 0."""
        return max(self.transducer.size, SQUARE)


def fits_kernels(weights: Weights) -> bool:
    return sum(weights) < MAX_STEP_WEIGHT


def _layout(automaton: Automaton, weights: Weights, last: LastSteps | None) -> tuple[Array, Array, Array]:
    """Return the spans of the layers, and for each layer and the end its limbs a number and its words."""
    spans, contexts = automaton.spans, 1
    if last:
        lead, contexts = last.transducer.lead, last.contexts
        spans = automaton.padded(0, lead) if last.from_right else automaton.padded(lead)
    # A number that is r cells from the end is at most sum(weights)^r, and the bits of a 64th power
    # bound the logarithm from above.
    bits = np.arange(len(spans), -1, -1) * (sum(weights) ** 64 - 1).bit_length() // 64 + 1
    limbs = -(-bits // RADIX_BITS)
    return spans, limbs, np.append(spans[:, 1], 2) * limbs * contexts


def memory_to_weigh(automaton: Automaton, weights: Weights, last: LastSteps | None) -> int:
    return automaton.rows.nbytes + 8 * int(_layout(automaton, weights, last)[2].max())


def weigh(automaton: Automaton, weights: Weights, meter: Meter, last: LastSteps | None = None) -> int:
    """Sum, over the words of the set or over their preimages under `last`, the product of the cells' weights."""
    ensure(automaton.ends == 2, "a function of words was weighed as a set")
    if automaton.is_empty:
        return 0
    if last:
        ensure(last.fits(weights), "the weights are too large for the dense kernel")
        return _by_kernels(automaton, weights, meter, last)
    if fits_kernels(weights):
        total = _by_kernels(automaton, weights, meter, None)
    else:
        total = _by_wide_kernel(automaton, weights, meter)
    residue = weigh_modulo(automaton.rows, automaton.spans, np.array([w % PRIME for w in weights], np.uint32))
    ensure(total % PRIME == residue, "a second weighing, modulo a prime, disagrees with the first")
    return total


def _by_kernels(automaton: Automaton, weights: Weights, meter: Meter, last: LastSteps | None) -> int:
    spans, limbs, work = _layout(automaton, weights, last)
    meter.reserve(automaton.rows.nbytes + 8 * int(work.max()))
    meter.spend(CALL_WORK + int(work.sum()) // 16)
    buffers = np.empty((2, work.max()), np.uint32)
    contexts = last.contexts if last else 1
    # A transducer starts in state 0 at the end that it reads first, and may stop in any state.
    from_right = last is not None and last.from_right
    end = buffers[len(spans) % 2, : 2 * contexts].reshape(2, contexts)
    end[:] = 0
    end[1, : 1 if from_right else contexts] = 1
    if last:
        dense = partial(weigh_dense, automaton.rows, spans, limbs, *_edges(last, weights), np.uint64(contexts), buffers)
        _sweep(lambda *part: ensure(dense(*part), "a dense layer fails its checksum"), work[:-1], meter)
    else:
        plain = partial(weigh_plain, automaton.rows, spans, limbs, np.array(weights, np.uint32), buffers)
        _sweep(plain, work[:-1], meter)
    start = buffers[0, : work[0]].reshape(2, limbs[0], contexts)[1, :, : contexts if from_right else 1]
    return sum(limb << RADIX_BITS * place for place, limb in enumerate(start.sum(axis=1).tolist()))


def _by_wide_kernel(automaton: Automaton, weights: Weights, meter: Meter) -> int:
    split = (np.frombuffer(w.to_bytes(4 * (w.bit_length() // 32 + 1), "little"), "<u4") for w in weights)
    pieces = np.array(
        [(cell, place, own[place]) for cell, own in enumerate(split) for place in np.flatnonzero(own)], np.uint32
    )
    if len(pieces) > _MOST_PIECES * len(weights):
        return int(deque(suffix_weights(automaton, weights, meter), maxlen=1)[0][1])
    limbs = np.arange(automaton.length, -1, -1) * sum(weights).bit_length() // 32 + 1
    work = np.append(automaton.spans[:, 1], 2) * limbs
    meter.reserve(automaton.rows.nbytes + 8 * int(work.max()))
    meter.spend(CALL_WORK + int(work.sum()) * len(pieces) // 64)
    buffers = np.empty((2, work.max()), np.uint32)
    buffers[automaton.length % 2, :2] = 0, 1
    _sweep(partial(weigh_wide, automaton.rows, automaton.spans, limbs, pieces, buffers), work[:-1], meter)
    return int.from_bytes(buffers[0, limbs[0] : 2 * limbs[0]].astype("<u4").tobytes(), "little")


def _edges(last: LastSteps, weights: Weights) -> tuple[Array, Array, Array, Array]:
    machine = last.transducer
    k = len(weights)
    order = np.argsort(machine.output.ravel(), kind="stable")
    before, cell = np.divmod(order.astype(np.uint32), np.uint32(k))
    after = machine.successor.ravel()[order]
    groups = np.searchsorted(machine.output.ravel()[order], np.arange(k + 1)).astype(np.uint64)
    sources, targets = (before, after) if last.from_right else (after, before)
    return sources, targets, np.array(weights, np.uint32)[cell], groups


def _sweep(run: Callable[[int, int, int, int], None], work: Array, meter: Meter) -> None:
    """Run the layers backwards; the states of a wide layer are shared out among threads."""
    if meter.threads == 1 or work.max() < _THREAD_WORK:
        for first, last in reversed(runs(work, _WORK_PER_CALL // 4)):
            shares = int(work[first]) // _WORK_PER_CALL + 1 if last == first + 1 else 1
            for share in range(shares):
                meter.tick()
                run(first, last, share, shares)
        return
    calls, threads = runs(work, _THREAD_WORK), meter.threads
    with ThreadPoolExecutor(threads) as pool:
        for first, last in reversed(calls):
            size = int(work[first]) if last == first + 1 else 0
            together = min(threads, size // _THREAD_WORK + 1)
            shares = together * (size // (together * _WORK_PER_CALL) + 1)
            for share in range(0, shares, together):
                meter.tick()
                others = [pool.submit(run, first, last, share + j, shares) for j in range(1, together)]
                run(first, last, share, shares)
                for other in others:
                    other.result()


def suffix_weights(automaton: Automaton, weights: Weights, meter: Meter, keep: bool = False) -> Iterator[Array]:
    """Yield each state's total weight as Python integers, layer by layer from the end.

    This serves weights of very many digits, and callers that `keep` every layer.
    """
    widths = automaton.spans[:, 1]
    sizes = widths * (48 + np.arange(len(widths), 0, -1) * float(sum(weights).bit_length()) / 7)
    meter.reserve(automaton.rows.nbytes + int(sizes.sum() if keep else 3 * sizes.max()))
    meter.spend(int(sizes.sum()) // 32)
    values = np.array([0, 1], object)
    yield values
    for place in reversed(range(automaton.length)):
        layer = automaton.layer(place)
        below, values = values, np.zeros(len(layer), object)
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


def weigh_ends(automaton: Automaton, weights: Weights, meter: Meter) -> list[int]:
    """Return, for each value of a function of words from 1 on, the total weight of the words that have it."""
    whole = sum(weights) ** automaton.length
    if automaton.size > _WIDE_LAYER * automaton.length and (count := primes_for(whole.bit_length())) <= _MOST_PRIMES:

        def residues(prime: int) -> list[int]:
            meter.tick()
            reduced = np.array([weight % prime for weight in weights], np.uint32)
            return list(
                map(int, weigh_forwards(automaton.rows, automaton.spans, automaton.ends, reduced, np.uint64(prime))[1:])
            )

        meter.reserve(automaton.rows.nbytes + 16 * meter.threads * int(automaton.spans[:, 1].max()))
        meter.spend(automaton.size * count // 8)
        return from_residues(residues, [whole] * (automaton.ends - 1), meter.threads)
    widths = [*automaton.spans[1:, 1].tolist(), automaton.ends]
    size = 48 + automaton.length * sum(weights).bit_length() // 7
    meter.reserve(automaton.rows.nbytes + 3 * max(widths) * size)
    values = np.array([0, 1], object)
    for place, width in enumerate(widths):
        layer, before, values = automaton.layer(place), values, np.zeros(width, object)
        meter.spend(CALL_WORK // 10 + len(layer) * len(weights) * (2 + size // 200))
        for cell, weight in enumerate(weights):
            np.add.at(values, layer[1:, cell], before[1 : len(layer)] * weight)
    return [int(total) for total in values[1:]]
