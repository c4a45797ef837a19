"""Counts on a grid with a boundary, from two fronts that start at the top and at the bottom, and meet in the middle.

Under several steps a front grows with every row, mostly by cases that lead nowhere. So two halves are far less work
than the whole. Both fronts read the middle *band* of rows, and their cases are paired where they agree on that band.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from preimage.blocks import Array, word_keys
from preimage.lattices.areas.tori import band_height
from preimage.lattices.fronts import Fixed, Search
from preimage.lattices.grids import Grid
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_PAIRS_TOGETHER = 1 << 16
# Reading on takes about as long as checking this many pairs, for each case of the upper half and each stage left.
_PAIRS_A_CASE = 16


def _advance(search: Search, stages: range, counts: Array) -> Array:
    """Take these stages. `counts` and the result have the number of ways to reach each case, before and after."""
    front, states = search.front, search.diagram.lattice.states
    for stage in stages:
        if counts.dtype != object and int(counts.sum()) * states >= 1 << 63:
            counts = counts.astype(object)
        search.fill(stage)
        kept = np.flatnonzero(front.is_possible)
        ways, numbers = counts[front.origins[kept]], front.merge(stage, kept)
        np.add.at(counts := np.zeros(front.cases, ways.dtype), numbers, ways)
    return counts


def _band_keys(searches: list[Search], band: Array) -> list[Array]:
    """Return, for the cases of each search, numbers that are equal where the bands are."""
    fronts = [each.front for each in searches]
    columns = (np.concatenate([front[node] for front in fronts]) for node in band.tolist())
    keys = word_keys(columns, sum(front.cases for front in fronts), searches[0].diagram.lattice.states)
    return np.split(keys, [fronts[0].cases])


def count_by_halves(
    grid: Grid, steps: int, goal: Array | int, meter: Meter, fixed: Callable[[], Iterable[Fixed]]
) -> int:
    """Count the grids that `steps` steps take to the cells `goal` or, for an integer, to their cells at step `goal`.

    Each half calls `fixed` for its own pass over the cells whose states are given.
    """
    (rows, columns), height = grid.shape, min(band_height(grid), grid.shape[0])
    upper_stages = (rows + height + 1) // 2 * columns
    lower_stages = grid.length - upper_stages + height * columns
    upper = Search(grid, steps, goal, meter, fixed())
    band = upper.diagram.row(0)[-lower_stages:upper_stages]  # the initial cells that both halves read
    upper.front.last_reads[band] = np.maximum(upper.front.last_reads[band], upper_stages)
    upper_counts = _advance(upper, range(upper_stages), np.ones(1, np.int64))

    # If the lower half has as many cases with each band, the pairs are the sum of the squares of these numbers.
    # On a narrow grid that is too many, and the upper half reads on.
    sharing = np.unique(_band_keys([upper], band)[0], return_counts=True)[1]
    rest = range(upper_stages, grid.length)
    if sharing @ sharing >= _PAIRS_A_CASE * upper.front.cases * len(rest):
        return int(_advance(upper, rest, upper_counts).sum())

    lower = Search(grid, steps, goal, meter, fixed(), from_the_end=True)
    lower.front.held += upper.front.memory
    lower.front.last_reads[band] = np.maximum(lower.front.last_reads[band], lower_stages)
    lower_counts = _advance(lower, range(lower_stages), np.ones(1, np.int64))

    nodes = np.flatnonzero((upper.diagram.stages >= upper_stages) & (lower.diagram.stages >= lower_stages))
    checks = upper.checks[(upper.due >= upper_stages) & (lower.due >= lower_stages)]
    completions = np.zeros(upper.front.cases, lower_counts.dtype)
    upper_keys, lower_keys = _band_keys([upper, lower], band)
    for above, below in _equal_pairs(upper_keys, lower_keys, len(nodes), meter):
        both = upper.front.joined(lower.front, above, below)
        both.fill_nodes(nodes)
        both.require_equal(checks)
        np.add.at(completions, above[both.is_possible], lower_counts[below[both.is_possible]])
    completed = np.flatnonzero(completions)
    return int(upper_counts[completed].astype(object) @ completions[completed].astype(object))


def _equal_pairs(keys: Array, others: Array, nodes: int, meter: Meter) -> Iterator[tuple[Array, Array]]:
    """Yield the positions of equal keys, a part at a time. The caller fills so many `nodes` for each pair."""
    order = np.argsort(others)
    ordered = others[order]
    stops = ordered.searchsorted(keys, "right")
    partners = stops - ordered.searchsorted(keys)
    ends, total = partners.cumsum(), int(partners.sum())
    meter.require_time(nodes * costs.FRONT_NODE(total), "joining the halves of the grid")
    for first in meter.ticking(range(0, total, _PAIRS_TOGETHER)):
        pairs = np.arange(first, min(first + _PAIRS_TOGETHER, total))
        own = np.searchsorted(ends, pairs, "right")
        yield own, order[stops[own] - ends[own] + pairs]
