"""Stages that are known only in a band along a line through the origin. The state k stands for an unknown cell."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from preimage.planes.growth import PlaneSeed, Stage
from preimage.rules.plane_rule import PlaneRule, cube_of, from_cube
from preimage.runtime import costs
from preimage.runtime.budget import Meter


def _envelope(rule: PlaneRule) -> PlaneRule:
    """Return the rule with an unknown state, whose new cell is known only if all ways to fill in its inputs agree."""
    cube = cube_of(rule)
    for axis in range(rule.inputs):
        least, most = cube.min(axis, keepdims=True), cube.max(axis, keepdims=True)
        cube = np.concatenate([cube, np.where(least == most, least, rule.states)], axis)
    return from_cube(cube, rule.offsets)


def banded(seeded: PlaneSeed, is_diagonal: bool, width: int, meter: Meter) -> Iterator[Stage]:
    """Yield the stages, with each cell outside the band made unknown unless it has the background's state.

    Stop when a cell of the line itself is unknown.
    """
    k, offsets = seeded.rule.states, seeded.rule.offsets
    if k == 36 or (k + 1) ** len(offsets) > 1 << 20:
        return
    cube = cube_of(seeded.rule)

    @functools.cache
    def on_a_mirror(cells: tuple[int, ...], is_in_column_0: bool) -> int:
        """Return the new state of a cell on a mirror axis, where inputs that are mirror images have the same state."""
        positions = [(abs(row), abs(column) if is_in_column_0 else column) for row, column in offsets]
        choices = {position: range(k) if cell == k else [cell] for position, cell in zip(positions, cells, strict=True)}
        fillings = (dict(zip(choices, each, strict=True)) for each in itertools.product(*choices.values()))
        found = {int(cube[tuple(filling[position] for position in positions)]) for filling in fillings}
        return found.pop() if len(found) == 1 else k

    before: Stage | None = None
    for stage in PlaneSeed(_envelope(seeded.rule), seeded.seed.copy(), seeded.background).stages(meter):
        cells, top, left, background = stage
        meter.spend(costs.PLANE_STAGE(12 * cells.size))
        if before and seeded.is_mirrored and not is_diagonal:
            for j in np.flatnonzero(cells[0] == k).tolist():
                meter.spend(costs.PLACE_KIND(len(offsets) / 4))
                cells[0, j] = on_a_mirror(tuple(before.cell(abs(down), abs(j + on)) for down, on in offsets), not j)
        rows, columns = np.ogrid[-top : len(cells) - top, -left : cells.shape[1] - left]
        away = np.abs(rows.astype(np.int16) - (columns.astype(np.int16) if is_diagonal else 0))
        is_on_the_ray = (away == 0) & (seeded.is_mirrored or columns <= 0)
        if (cells == k).any(where=is_on_the_ray):
            return
        cells[(away > width) & (cells != background)] = k
        yield (before := stage)
