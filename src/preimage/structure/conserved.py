"""The additive quantities that a rule conserves, and their currents.

A function of a few cells is a weighted sum of blocks. Since 0 is what remains when no other state is there, every
block is a sum of *trimmed* blocks, which neither start nor end with 0, at various positions. A function sums to 0 on
every ring just if the weights of each trimmed block, over all positions, cancel. docs/methods.md has the rest.
"""

from __future__ import annotations

import functools
import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from preimage.algebra.sparse import Sparse, dependencies
from preimage.blocks import Array, Block
from preimage.errors import PreimageError, require_integer
from preimage.observables.sums import BlockSum
from preimage.rules.rule import Rule, RuleLike, as_rule, image_numbers
from preimage.runtime import costs
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.progress import doing

MAX_WORDS = 1 << 22
_BYTES_AN_ENTRY, _BYTES_A_WORD, _BYTES_A_QUANTITY = 120, 32, 1000


class ConservedQuantity(NamedTuple):
    """An additive quantity whose sum over a ring no step of a rule changes.

    Attributes
    ----------
    density : BlockSum
        The amount at a cell: the weights of the blocks that start there.
    current : BlockSum
        The net amount that one step carries to the right past a cell. It is 0 where all cells are 0.
    order : int
        The number of cells that the density reads. No equivalent density reads fewer.
    """

    density: BlockSum
    current: BlockSum
    order: int


class _Change:
    """What one step does to the number of times that a block occurs.

    A block of l cells that spells the number w has the key k^l + w, so that a longer block has a higher key.
    """

    def __init__(self, rule: Rule, order: int, meter: Meter) -> None:
        self.rule, self.meter = rule, meter
        self._powers = [rule.states**length for length in range(order + rule.inputs)]
        self._sorted = functools.cache(self._by_image)

    def _by_image(self, length: int) -> tuple[Array, Array]:
        """Return the words in the order of their images, and where the preimages of each block start."""
        images = image_numbers(self.rule, length)
        return np.argsort(images), np.append(0, np.cumsum(np.bincount(images, minlength=self._powers[length])))

    def _trimmed(self, length: int, number: int, position: int, sign: int) -> Iterator[tuple[int, int, int]]:
        """Yield the key, the position and the sign of each trimmed block in the sum that equals this block."""
        k, powers = self.rule.states, self._powers
        waiting = [(length, number, position, sign)]
        for length, number, position, sign in waiting:
            if not length:
                yield 1, 0, sign  # the constant, which has no position
            elif not number % k:
                waiting.append((length - 1, number // k, position, sign))
                waiting += [(length, number + state, position, -sign) for state in range(1, k)]
            elif number < (first := powers[length - 1]):
                waiting.append((length - 1, number, position + 1, sign))
                waiting += [(length, number + state * first, position, -sign) for state in range(1, k)]
            else:
                yield powers[length] + number, position, sign

    def _summands(self, length: int, number: int) -> Iterator[tuple[int, int, int]]:
        """Yield the block's occurrence after a step, minus its occurrence before, as trimmed blocks."""
        words, starts = self._sorted(length)
        for word in words[starts[number] : starts[number + 1]].tolist():
            self.meter.spend(costs.TRIMMED_WORD())
            yield from self._trimmed(length + self.rule.inputs - 1, word, self.rule.offsets[0], 1)
        yield from self._trimmed(length, number, 0, -1)

    def gain(self, length: int, number: int) -> Sparse:
        """Return the change of the block's count on a ring."""
        total: Sparse = {}
        for key, _, sign in self._summands(length, number):
            total[key] = total.get(key, 0) + sign
        return {key: weight for key, weight in total.items() if weight}

    def flow(self, length: int, number: int) -> Sparse:
        """Return the block's contribution to a current.

        A summand that stands s cells to the left moves s cells right.
        """
        total: Sparse = {}
        for key, position, sign in self._summands(length, number):
            total[key] = total.get(key, 0) - position * sign
        return total


def _as_a_sum(weights: Mapping[int, int], states: int, may_shift: bool) -> BlockSum:
    """Write trimmed blocks as a short sum. With two states, 1 minus 11 becomes 10.

    If the blocks `may_shift`, only the sum over a ring is preserved. The blocks of a density may not shift, since its
    current would change.
    """
    left = {np.base_repr(key, states)[1:].lower(): weight for key, weight in weights.items() if weight}
    others = str(Block(range(1, states)))
    waiting = sorted((len(block), block) for block in left)
    while waiting:
        block = heapq.heappop(waiting)[1]
        for side in (block + "{}", "{}" + block) if may_shift else (block + "{}",):
            longer = list(map(side.format, others))
            if block in left and all(left.get(each) == -left[block] for each in longer):
                for each in longer:
                    del left[each]
                with_zero = side.format(0)
                if weight := left.pop(block) + left.pop(with_zero, 0):
                    left[with_zero] = weight
                    heapq.heappush(waiting, (len(with_zero), with_zero))
    ordered = sorted(left, key=lambda block: (len(block), block))
    return BlockSum({block: left[block] for block in ordered} or {"1": 0})


def _within_the_limit(rule: Rule, order: int) -> bool:
    cells = order + rule.inputs - 1
    return cells < MAX_WORDS.bit_length() and rule.states**cells <= MAX_WORDS


def is_conserved(rule: Rule, weighted: Iterable[tuple[Fraction, Block]], meter: Meter) -> bool:
    """Whether the rule conserves this sum of blocks without wildcards. Past the limit, the answer is False."""
    summands = list(weighted)
    order = max(len(block) for _, block in summands)
    if not _within_the_limit(rule, order):
        return False
    meter.reserve(_BYTES_A_WORD * rule.states ** (order + rule.inputs - 1))
    change, total = _Change(rule, order, meter), defaultdict[int, Fraction](Fraction)
    for weight, block in summands:
        for key, value in change.gain(len(block), int(str(block), rule.states)).items():
            total[key] += weight * value
    return not any(total.values())


def quantities(rule: Rule, order: int, meter: Meter) -> Iterator[ConservedQuantity]:
    """Yield a basis, from the lowest order up."""
    k = rule.states
    if not _within_the_limit(rule, order):
        raise PreimageError(
            f"the order {order} needs {k}^{order + rule.inputs - 1} words, past the limit of 2^22: take a lower order"
        )
    tables = _BYTES_A_WORD * k ** (order + rule.inputs - 1)
    meter.reserve(tables)
    change, blocks, found = _Change(rule, order, meter), list[tuple[int, int]](), 0
    flow = functools.cache(change.flow)

    def gains() -> Iterator[Sparse]:
        for length in range(1, order + 1):
            for number in range(k ** (length - 1), k**length):
                if number % k:
                    blocks.append((length, number))
                    yield change.gain(length, number)

    def report(handled: int, held: int) -> None:
        meter.spend(costs.SPARSE_ENTRY(handled))
        meter.reserve(tables + _BYTES_AN_ENTRY * (held + 3 * len(blocks)) + _BYTES_A_QUANTITY * found)

    for weights in dependencies(gains(), report):
        sign = 1 if weights[min(weights)] > 0 else -1
        density, current = Counter[int](), Counter[int]()
        for index, weight in weights.items():
            length, number = blocks[index]
            density[k**length + number] = sign * weight
            current.update({key: sign * weight * value for key, value in flow(length, number).items()})
        found += 1
        yield ConservedQuantity(
            _as_a_sum(density, k, may_shift=False), _as_a_sum(current, k, may_shift=True), blocks[max(weights)][0]
        )


@doing("seeking conserved quantities")
def conserved_quantities(rule: RuleLike, order: int, *, budget: Budget | None = None) -> list[ConservedQuantity]:
    """Return a basis of the additive quantities that a rule conserves, each with its current.

    A quantity is a function of `order` neighbouring cells, summed over all positions of a ring. Constants, and
    differences of one function at two positions, are the same on every ring of a length, and are left out.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "totalistic:777 states=3".
    order
        The most cells that a density may read, from 1.
    budget
        A `Budget` of time and memory. By default the time is unlimited.

    Returns
    -------
    list of ConservedQuantity
        Named tuples, from the lowest order up, so that the basis for a lower order comes first. `density` and `current`
        are each a `BlockSum` with integer weights, and `order` is the number of cells that the density needs.
        The current is the net amount that a step carries to the right past a cell, and is 0 where all cells are 0.

    Raises
    ------
    PreimageError
        If `order + inputs - 1` cells have more than 2^22 values.

    Examples
    --------
    >>> conserved_quantities(184, 4)
    [ConservedQuantity(density=BlockSum({'1': '1'}), current=BlockSum({'10': '1'}), order=1)]
    >>> conserved_quantities(110, 8)
    []
    """
    return list(quantities(as_rule(rule), require_integer(order, "the order", 1), Meter(budget)))
