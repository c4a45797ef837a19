"""The total weight of the preimages of an automaton's words under a few more steps, which are never built."""

from __future__ import annotations

import itertools
import math
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np
from flint import fmpz_poly

from preimage.automata.layers.automaton import Automaton
from preimage.automata.layers.transducer import Transducer
from preimage.automata.weighing.dense_kernels import MASK, arrange, cells_that_fit, weigh_dense
from preimage.automata.weighing.links import Links
from preimage.automata.weighing.sweep import sweep
from preimage.automata.weighing.weigh import fits_kernels, limbs_for
from preimage.automata.weighing.weigh_kernels import MAX_STEP_WEIGHT, RADIX_BITS
from preimage.blocks import Array
from preimage.errors import ensure
from preimage.measures.chain import AnyWeights, Weights, step_of
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.jit import or_interpreted, should_stand_in

_BYTES_A_WORD = 8  # this many bytes of a layer take as long as a word of a plain weighing
_FEW = 0.02  # at most this share of the states may be weighed in Python's integers, which are slow
_SPARE = 12  # finding a state's children takes as long as this many more contexts
# For the stand-in: the bytes that NumPy weighs in the time of a move, in numbers of up to 64 bits and in longer ones.
_BYTES_A_MOVE, _LONG_BYTES_A_MOVE = 200, 80
_MOVES_A_ROUND = 30  # the time to start on a layer's next link into each context
_BYTES_A_LINK = 100  # for each state, as Python's integers


class Tails(NamedTuple):
    """For each d, the number of states that are more than d cells from the end, and the sum of their distances."""

    states: list[int]
    cells: list[int]

    @classmethod
    def of(cls, automaton: Automaton) -> Tails:
        widths = automaton.spans[:, 1]
        return cls(*(each.cumsum()[::-1].tolist() for each in (widths, widths * np.arange(len(widths), 0, -1))))


class LastSteps:
    """Some steps of a rule as a transducer, which reads a word from the left or `from_right`.

    It starts in state 0 at the end that it reads first, and may stop in any state.
    """

    def __init__(self, transducer: Transducer, from_right: bool, weights: AnyWeights) -> None:
        ensure(fits_kernels(weights), "the weights are too large for the dense kernel")
        self.transducer = transducer
        self.from_right = from_right
        self._step = step_of(weights)
        self._links = Links.of(transducer, from_right, weights)
        self.contexts = -(-self._links.size // 8) * 8  # the numbers held for each state; the padding stays 0
        self._degrees = np.zeros(len(self._links.cells), bool)
        self._is_weighted = bool(self._links.factors.max() > 1)

    @cached_property
    def fits(self) -> bool:
        """Whether the numbers at the end fit in 16 bits, and the weights that meet in one context fit the kernel."""
        meeting = np.bincount(self._links.targets, self._links.factors)
        return self._links.largest_end < 1 << 16 and bool(meeting.max() < MAX_STEP_WEIGHT)

    @cached_property
    def fitting(self) -> tuple[int, int]:
        """The most cells from the end at which a number fits in 16 bits, and in 32."""
        links = self._links
        find = or_interpreted(cells_that_fit, 50 * len(links.sources))
        short, narrow = find(links.sources, links.targets, links.factors, links.end(np.uint32))
        return short, narrow

    def cost(self, tails: Tails, stretch: float) -> float:
        """Return the time to weigh an automaton with `stretch` layers for each layer that `tails` describes.

        The unit is the time for one 16-bit number.
        """
        (states, _), (long, _), (wide, cells) = (self._beyond(tails, stretch, each) for each in (0, *self.fitting))
        limbs = wide / 2 + cells * math.log2(self._step) / RADIX_BITS
        words = states - long + costs.PLANNED_NARROW(long - wide) + costs.PLANNED_LIMB(limbs)
        return words * (self.contexts + _SPARE) * (costs.PLANNED_WEIGHTED() if self._is_weighted else 1)

    def _beyond(self, tails: Tails, stretch: float, distance: int) -> tuple[float, float]:
        """Return the number of states more than `distance` cells from the end, and the sum of their distances."""
        behind = self.transducer.lead * self.from_right
        position = min(max(int((distance - behind) / stretch), 0), len(tails.states) - 1)
        return tails.states[position], tails.cells[position] * stretch + tails.states[position] * behind

    def _limbs(self, length: int) -> Array:
        limbs = limbs_for(length, self._step, self._links.largest_end)
        limbs[-1 - self.fitting[1] :] = 1
        return limbs

    def number_bytes(self, length: int) -> Array:
        """Return the bytes of a number in each layer of an automaton of this length, once padded, and at the end."""
        sizes = 4 * self._limbs(length + self.transducer.lead)
        sizes[-1 - self.fitting[0] :] //= 2
        return sizes

    def _layout(self, automaton: Automaton) -> tuple[Array, Array, int, int]:
        """Return the spans of the layers, their bytes, the first layer with 16-bit words, and a buffer's bytes."""
        lead = self.transducer.lead
        spans = automaton.padded(0, lead) if self.from_right else automaton.padded(lead)
        layers = np.append(spans[:, 1], 2) * self.number_bytes(automaton.length) * self.contexts
        widened_at = max(len(spans) - self.fitting[0], 0)
        # One layer is stored at both widths.
        return spans, layers, widened_at, int(max(layers.max(), 2 * layers[widened_at]))

    def memory(self, automaton: Automaton) -> int:
        return automaton.rows.nbytes + 2 * self._layout(automaton)[3]

    def _numbers(self, automaton: Automaton, first: int, meter: Meter) -> tuple[Array, Array]:
        """Return the spans, and the numbers of their layer `first` by state, limb and context."""
        spans, layers, widened_at, room = self._layout(automaton)
        contexts = self.contexts
        length = len(spans)
        links = self._links
        meter.reserve(automaton.rows.nbytes + 2 * room)
        meter.spend(costs.DENSE_WEIGHING(int(layers.sum())))
        edges, positions = arrange(links, self._degrees, automaton.states)
        swapped = edges.swapped() if self._degrees.any() else None
        buffers = np.empty((2, room // 4), np.uint32)
        limbs = self._limbs(length)
        short = buffers.view(np.uint16)

        def run(words: Array, skipped: int, first: int, last: int, share: int, shares: int) -> None:
            part = skipped + first, skipped + last, share, shares
            mask = None if swapped or words is short else MASK
            balances = weigh_dense(automaton.rows, spans, limbs, edges, swapped, mask, words, *part)
            ensure(balances, "a dense layer fails its checksum")

        end = short[length % 2, : 2 * contexts]
        end[:], end[contexts + positions] = 0, links.end(np.uint16)
        sweep(partial(run, short, widened_at), layers[widened_at:-1] // _BYTES_A_WORD, meter)
        aside = short[1 - widened_at % 2, : layers[widened_at] // 2]
        aside[:] = short[widened_at % 2, : len(aside)]
        buffers[widened_at % 2, : len(aside)] = aside
        sweep(partial(run, buffers, first), layers[first:widened_at] // _BYTES_A_WORD, meter)
        shape = spans[first, 1] if first < length else 2, limbs[first], contexts
        return spans, buffers[first % 2, : math.prod(shape)].reshape(shape)[:, :, positions]

    def _total_by_numpy(self, automaton: Automaton, meter: Meter) -> int | None:
        """Stand in for `weigh_dense`. Return None if the kernel is compiled already, or is worth compiling."""
        spans, layers, _, room = self._layout(automaton)
        links, size = self._links, int(layers.sum())
        moves = size // _BYTES_A_MOVE + _MOVES_A_ROUND * len(spans) * int(np.bincount(links.targets).max())
        moves += int(layers[self.number_bytes(automaton.length) > 8].sum()) // _LONG_BYTES_A_MOVE
        held = automaton.rows.nbytes + 2 * room + _BYTES_A_LINK * len(links.sources) * int(spans[:, 1].max())
        if not meter.allows(held) or not should_stand_in(weigh_dense, moves):
            return None
        meter.spend(costs.DENSE_WEIGHING(size))
        return links.weighed(automaton.rows[start : start + width] for start, width in spans[::-1].tolist())

    def _total(self, automaton: Automaton, meter: Meter) -> int:
        if not weigh_dense.overloads and (total := self._total_by_numpy(automaton, meter)) is not None:
            return total
        counted = np.flatnonzero(start := self._links.start())
        limbs = self._numbers(automaton, 0, meter)[1][1][:, counted].astype(object) @ start[counted]
        return sum(limb << RADIX_BITS * position for position, limb in enumerate(limbs.tolist()))

    def weigh(self, automaton: Automaton, meter: Meter) -> int:
        """Sum, over the preimages of the words of the set, the product of the cells' weights."""
        ensure(automaton.ends == 2, "a function of words was weighed as a set")
        ensure(self.fits, "the weights are too large for the dense kernel")
        return 0 if automaton.is_empty else self._total(automaton, meter)


@cache
def _longest_below(limit: int, first: int, second: int) -> int:
    """Return the greatest power of `first` + `second` x whose coefficients are all below the limit."""
    powers = (fmpz_poly([first, second]) ** power for power in itertools.count(1))
    return next(cells for cells, each in enumerate(powers) if max(each.coeffs()) >= limit)


class GradedSteps(LastSteps):
    """Last steps for two distinct weights of any size. Words are counted by their cells with the second weight.

    Those counts pass 32 bits only in the narrow first layers, which are weighed in Python's integers.
    """

    def __init__(self, transducer: Transducer, from_right: bool, weights: Weights) -> None:
        ensure(len(set(weights)) == 2, "a polynomial in one variable needs two weights")
        super().__init__(transducer, from_right, (1,) * len(weights))
        self._given = weights
        self._degrees = np.array([each != weights[0] for each in weights])[self._links.cells]

    @cached_property
    def fitting(self) -> tuple[int, int]:
        """A coefficient counts only the words with a given number of cells of each weight, so it fits for longer."""
        first = self._given.count(self._given[0])
        short, narrow = super().fitting
        return (
            max(short, _longest_below(1 << 16, first, len(self._given) - first)),
            max(narrow, _longest_below(1 << 32, first, len(self._given) - first)),
        )

    def cost(self, tails: Tails, stretch: float) -> float:
        (_, cells), (_, long), (wide, far) = (self._beyond(tails, stretch, each) for each in (0, *self.fitting))
        if wide > _FEW * tails.states[0]:
            return math.inf
        words = tails.states[0] + cells - long + costs.PLANNED_NARROW(long - far)
        return (costs.PLANNED_GRADED(words) + costs.PLANNED_PYTHON(wide + self.transducer.lead)) * (
            self.contexts + _SPARE
        )

    def _limbs(self, length: int) -> Array:
        limbs = np.arange(length + 1, 0, -1)
        first = max(length - self.fitting[1], 0)
        limbs[:first] = 16 + limbs[:first] * sum(self._given).bit_length() // 16  # the room for Python's integers
        return limbs

    def _total(self, automaton: Automaton, meter: Meter) -> int:
        first = max(automaton.length + self.transducer.lead - self.fitting[1], 0)
        kinds, links = dict.fromkeys(self._given), self._links
        spans, counts = self._numbers(automaton, first, meter)
        low, high = kinds
        powers = np.array([low ** (counts.shape[1] - 1 - j) * high**j for j in range(counts.shape[1])], object)
        values = np.empty((len(counts), self.transducer.size), object)
        for state, each in enumerate(counts):
            meter.spend(costs.GRADED_COEFFICIENT(each.size))
            values[state] = powers @ each.astype(object)
        factors = np.array(self._given, object)[links.cells]
        for start, width in spans[:first][::-1].tolist():
            below = values
            values = np.zeros((width, self.transducer.size), object)
            for state in range(1, width):
                meter.spend(costs.GRADED_MOVE(len(factors)))
                children = automaton.rows[start + state][links.written]
                np.add.at(values[state], links.targets, below[children, links.sources] * factors)
        return int(values[1] @ links.start())
