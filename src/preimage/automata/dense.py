"""The total weight of the preimages of an automaton's words under a few more steps, which are never built."""

from __future__ import annotations

from functools import cached_property, partial

import numpy as np

from preimage.automata.automaton import CALL_WORK, Automaton
from preimage.automata.dense_kernels import arrange, cells_that_fit, weigh_dense
from preimage.automata.sweep import sweep
from preimage.automata.transducer import Transducer
from preimage.automata.weigh import fits_kernels, limbs_for
from preimage.automata.weigh_kernels import MAX_STEP_WEIGHT, RADIX_BITS
from preimage.errors import ensure
from preimage.rules.block import Array
from preimage.rules.measure import Weights
from preimage.runtime.budget import Meter

# This many bytes of the layers take as long as a unit of work, and as a word of a plain weighing.
_BYTES_A_UNIT, _BYTES_A_WORD = 64, 8


class LastSteps:
    """Some steps of a rule as a transducer, which reads a word from the left or `from_right`.

    It starts in state 0 at the end that it reads first, and may stop in any state.
    """

    def __init__(self, transducer: Transducer, from_right: bool, weights: Weights) -> None:
        ensure(fits_kernels(weights), "the weights are too large for the dense kernel")
        self.transducer, self.from_right, self._weights = transducer, from_right, weights
        self.contexts = -(-transducer.size // 8) * 8  # the numbers held for each state; the spare ones stay 0
        moves: Array = np.arange(transducer.output.size, dtype=np.uint32)
        before, after = moves // np.uint32(len(weights)), transducer.successor.ravel()
        self._sources: Array = before if from_right else after
        self._targets: Array = after if from_right else before
        self._factors = np.array(weights, np.uint32)[moves % len(weights)]
        self._end = np.ones(transducer.size, np.uint32)
        self._end[1:] = not from_right

    @cached_property
    def fits(self) -> bool:
        """Whether the weights that meet in one context fit the kernel.

        From the left those are the k edges that leave it. From the right they are all that enter it.
        """
        if sum(self._weights) * self.transducer.size < MAX_STEP_WEIGHT:
            return True
        meeting = np.zeros(self.transducer.size, np.int64)
        np.add.at(meeting, self._targets, self._factors)
        return bool(meeting.max() < MAX_STEP_WEIGHT)

    @cached_property
    def fitting(self) -> tuple[int, int]:
        """The most cells from the end at which a number fits in 16 bits, and in 32."""
        short, narrow = cells_that_fit(self._sources, self._targets, self._factors, self._end)
        return short, narrow

    def number_bytes(self, length: int) -> Array:
        """Return the bytes of a number in each layer of an automaton of this length, once padded, and at the end."""
        short, narrow = self.fitting
        sizes = 4 * limbs_for(length + self.transducer.lead, self._weights)
        sizes[-1 - narrow :], sizes[-1 - short :] = 4, 2
        return sizes

    def _layout(self, automaton: Automaton) -> tuple[Array, Array, Array]:
        """Return the spans of the layers, and for each layer and the end the bytes of a number and of them all."""
        lead, sizes = self.transducer.lead, self.number_bytes(automaton.length)
        spans = automaton.padded(0, lead) if self.from_right else automaton.padded(lead)
        return spans, sizes, np.append(spans[:, 1], 2) * sizes * self.contexts

    def memory(self, automaton: Automaton) -> int:
        return automaton.rows.nbytes + 2 * _room(*self._layout(automaton)[1:])

    def weigh(self, automaton: Automaton, meter: Meter) -> int:
        """Sum, over the preimages of the words of the set, the product of the cells' weights."""
        ensure(automaton.ends == 2, "a function of words was weighed as a set")
        ensure(self.fits, "the weights are too large for the dense kernel")
        if automaton.is_empty:
            return 0
        spans, sizes, layers = self._layout(automaton)
        contexts, length, machine = self.contexts, len(spans), self.transducer
        meter.reserve(automaton.rows.nbytes + 2 * (room := _room(sizes, layers)))
        meter.spend(CALL_WORK + int(layers.sum()) // _BYTES_A_UNIT)
        edges, places = arrange(self._sources, self._targets, machine.output.ravel(), self._factors, machine.size)

        buffers, limbs, turn = np.empty((2, room // 4), np.uint32), np.maximum(sizes // 4, 1), int((sizes > 2).sum())
        short = buffers.view(np.uint16)

        def run(words: Array, skipped: int, first: int, last: int, share: int, shares: int) -> None:
            part = skipped + first, skipped + last, share, shares
            ensure(weigh_dense(automaton.rows, spans, limbs, edges, words, *part), "a dense layer fails its checksum")

        end = short[length % 2, : 2 * contexts]
        end[:], end[contexts + places] = 0, self._end
        sweep(partial(run, short, turn), layers[turn:-1] // _BYTES_A_WORD, meter)
        aside = short[1 - turn % 2, : layers[turn] // 2]
        aside[:] = short[turn % 2, : len(aside)]
        buffers[turn % 2, : len(aside)] = aside
        sweep(partial(run, buffers, 0), layers[:turn] // _BYTES_A_WORD, meter)
        start = buffers[0, limbs[0] * contexts : 2 * limbs[0] * contexts].reshape(-1, contexts)
        totals = start.sum(axis=1) if self.from_right else start[:, places[0]]
        return sum(limb << RADIX_BITS * place for place, limb in enumerate(totals.tolist()))


def _room(sizes: Array, layers: Array) -> int:
    """Return the bytes of a buffer. The first layer of 16-bit numbers is also held in 32 bits."""
    return int(max(layers.max(), 2 * layers[(sizes > 2).sum()]))
