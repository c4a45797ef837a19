"""The block-sequential schedules of a ring that can act differently, and a rule's attractors under all of them.

Under a rule that reads only its two neighbours, a schedule acts through the order of each two neighbouring cells: the
right one is updated earlier, together with the left one, or later. A word of such *orders* stands for the schedule.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from preimage.blocks import Array, words
from preimage.errors import PreimageError, brief, require_integer
from preimage.lattices.lattice import PERIODIC, BoundaryLike, Lattice, ring_length
from preimage.rules.hybrid import LatticeRuleLike, as_lattice_rule, with_update
from preimage.rules.notations.schedules import SEQUENTIAL
from preimage.runtime import costs
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.progress import doing

MAX_LISTED = 1 << 21  # schedules
MAX_ROWS, MAX_CASES = 1 << 24, 1 << 42  # rows of the lattice; and rows times schedules
_EARLIER, _LATER, _TOGETHER = range(3)  # a sequential schedule has only the first two
_CASES_A_JOB, _WORDS_A_JOB = 1 << 23, 1 << 14
_BYTES_A_ROW = 24


class ScheduleComparison(NamedTuple):
    """A rule's attractors under every schedule of a lattice, as `compare_schedules` returns them.

    Attributes
    ----------
    schedules : int
        The number of schedules that can act differently.
    longest_period : int
        The longest period under any of them.
    update : tuple of int
        A schedule with that period, as a list for `update=`.
    only_fixed_points : int
        The number of schedules under which every attractor is a fixed point.
    by_longest_period : dict
        For each period, the number of schedules whose longest period it is.
    """

    schedules: int
    longest_period: int
    update: tuple[int, ...]
    only_fixed_points: int
    by_longest_period: dict[int, int]


def _is_possible(orders: Array) -> Array:
    """Return which words of orders a ring can have: if a cell is later than its left neighbour, another is earlier."""
    return np.asarray((orders == _EARLIER).any(axis=1) == (orders == _LATER).any(axis=1))


def _earliest_substeps(orders: Array, length: int) -> Array:
    """Return the schedule with these orders in which every cell is updated as early as it can be."""
    substeps = np.zeros((length, len(orders)), np.int8)
    for left in [*range(orders.shape[1])] * 2:
        right, order = (left + 1) % length, orders[:, left]
        substeps[right] = np.maximum(substeps[right], (order != _EARLIER) * (substeps[left] + (order == _LATER)))
    for left in [*reversed(range(orders.shape[1]))] * 2:
        right, order = (left + 1) % length, orders[:, left]
        substeps[left] = np.maximum(substeps[left], (order != _LATER) * (substeps[right] + (order == _EARLIER)))
    return substeps.T


def _update_lists(orders: Array, length: int, sequential: bool) -> Array:
    """Return an `update` list for each word of orders. With `sequential`, each cell gets a substep of its own."""
    substeps = _earliest_substeps(orders, length)
    return substeps.argsort(axis=1, kind="stable").argsort(axis=1) if sequential else substeps


def schedules(length: int, *, sequential: bool = False) -> list[tuple[int, ...]]:
    """Return one `update` list for each block-sequential schedule of a ring that can act differently.

    Under a rule that reads only a cell and its two neighbours, two schedules act alike if they put each two neighbours
    in the same order. That leaves 3^L - 2^(L+1) + 2 schedules of L cells.

    Parameters
    ----------
    length
        The number of cells L, up to 13, or up to 21 with `sequential`.
    sequential
        Whether to list only the schedules that update one cell at a time. There are 2^L - 2 of those for L > 1.

    Returns
    -------
    list of tuple
        The substep of each cell, for text such as f"110 update={update}", in lexicographic order.

    Examples
    --------
    >>> schedules(2), len(schedules(8)), len(schedules(8, sequential=True))
    ([(0, 0), (0, 1), (1, 0)], 6051, 254)
    """
    base, length = 2 if sequential else 3, require_integer(length, "the length of the ring", 1)
    if length > MAX_LISTED.bit_length() or base**length > MAX_LISTED:
        raise PreimageError(f"a ring of {brief(length)} cells has more schedules than the limit of 2^21 for a list")
    if length == 1:
        return [(0,)]
    orders = words(base, length)
    lists = _update_lists(orders[_is_possible(orders)], length, sequential)
    return list(zip(*lists[np.lexsort(lists.T[::-1])].T.tolist(), strict=True))


def _least_rotations(numbers: Array, base: int, length: int) -> tuple[Array, Array]:
    """Return the words that are the least of their rotations, and how many different rotations each has."""
    rotated, is_least, repeats = numbers, np.ones(len(numbers), bool), np.zeros(len(numbers), np.int64)
    for _ in range(length):
        rotated = rotated % base ** (length - 1) * base + rotated // base ** (length - 1)
        is_least &= numbers <= rotated
        repeats += numbers == rotated
    return numbers[is_least], length // repeats[is_least]


class _Comparison:
    """Schedules that are rotations of each other have the same periods under a uniform rule, so one stands for all."""

    def __init__(self, rule: LatticeRuleLike, length: int, sequential: bool, boundary: BoundaryLike) -> None:
        plain = Lattice.of(rule, length := ring_length(length), boundary)
        self.lattice = Lattice.of(with_update(as_lattice_rule(rule), SEQUENTIAL), length, boundary)
        if plain.reach > 1:
            raise PreimageError("all schedules are not supported for a rule that reads beyond its two neighbours")
        self._is_sequential, self._rotates = sequential, plain.rotations > 1
        self._is_closed = plain.boundary == PERIODIC and length > 1
        self._base, self._pairs = 2 if sequential else 3, length if self._is_closed else length - 1
        self.rows, self.words = plain.states**plain.length, self._base**self._pairs
        if self.rows > MAX_ROWS or self.rows * self.words > MAX_CASES:
            raise PreimageError(
                f"all schedules of {length} cells are past the limit of 2^24 rows, and 2^42 rows times schedules"
            )
        self.cases = self.rows * self.words // plain.rotations
        # For each job: minus its longest period, the least schedule with that period, and the counts by period.
        self.found: list[tuple[int, tuple[int, ...], Counter[int]]] = []

    def run(self, span: range, meter: Meter) -> None:
        from preimage.lattices.kernels import longest_periods
        from preimage.lattices.machines import machine_of

        length, numbers, copies = self.lattice.length, np.arange(span.start, span.stop), np.ones(len(span), np.int64)
        if self._rotates:
            numbers, copies = _least_rotations(numbers, self._base, length)
        orders = words(self._base, self._pairs, numbers)
        kept = _is_possible(orders) if self._is_closed else slice(None)
        lists, copies = _update_lists(orders[kept], length, self._is_sequential), copies[kept]
        cells = lists.argsort(axis=1)
        is_last = np.diff(np.sort(lists), append=length) > 0
        updates = np.stack([cells, self.lattice.updates.choices[cells], is_last], axis=-1).astype(np.int64, order="C")
        machine, periods = machine_of(self.lattice), np.zeros(len(lists), np.int64)
        machine, most = machine._replace(updates=machine.updates.copy()), _CASES_A_JOB // self.rows + 1
        for start in meter.ticking(range(0, len(lists), most)):
            longest_periods(machine, updates[start : start + most], np.arange(self.rows), periods[start:])
        if len(lists):
            counts = Counter({int(each): int(copies[periods == each].sum()) for each in np.unique(periods)})
            self.found.append((-max(counts), min(map(tuple, lists[periods == max(counts)].tolist())), counts))


def require_comparable(rule: LatticeRuleLike, length: int, sequential: bool, boundary: BoundaryLike) -> None:
    _Comparison(rule, length, sequential, boundary)


@doing("trying every schedule")
def compare_schedules(
    rule: LatticeRuleLike,
    length: int,
    *,
    sequential: bool = False,
    boundary: BoundaryLike = PERIODIC,
    budget: Budget | None = None,
) -> ScheduleComparison:
    """Return the longest period of a rule under each of the `schedules` of a lattice, using all cores.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or a hybrid rule with one row. It may read only a cell and its two
        neighbours.
    length
        The number of cells.
    sequential
        Whether to try only the schedules that update one cell at a time.
    boundary
        As in `count_on_ring`. The two ends of a row are no neighbours, so it has 3^(L-1) schedules, and 2^(L-1)
        sequential ones.
    budget
        A `Budget` of time and memory. By default the time is unlimited.

    Returns
    -------
    ScheduleComparison
        A named tuple with the number of `schedules`, the `longest_period`, an `update` list that has it, the number of
        schedules with `only_fixed_points`, and the number of schedules `by_longest_period`.

    Examples
    --------
    >>> found = compare_schedules(232, 6)
    >>> found.schedules, found.longest_period, found.update, found.only_fixed_points
    (603, 2, (0, 0, 0, 0, 0, 0), 602)
    """
    from preimage.runtime.threads import on_each

    comparison, meter = _Comparison(rule, length, sequential, boundary), Meter(budget)
    meter.require_time(costs.SCHEDULED_ROW(comparison.cases), "trying every schedule")
    meter.reserve(meter.threads * _BYTES_A_ROW * comparison.rows)
    size = min(_CASES_A_JOB // comparison.rows + 256, _WORDS_A_JOB)
    spans = (range(start, min(start + size, comparison.words)) for start in range(0, comparison.words, size))
    on_each(lambda span: comparison.run(span, meter), spans, meter)
    longest, update = min(each[:2] for each in comparison.found)
    counts = sum((each[2] for each in comparison.found), Counter[int]())
    return ScheduleComparison(counts.total(), -longest, update, counts[1], dict(sorted(counts.items())))
