"""The stages that grow from a seed in a plane, and what is read from each, with the conventions of the OEIS.

Stage n is the rectangle that the seed can have reached. The *origin* is the seed's middle cell, or the one above and to
the left of its middle. Positions are rows and columns from the origin.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpz_poly

from preimage.blocks import Array
from preimage.errors import PreimageError, brief, require_integer
from preimage.lattices.runs.plane_running import background_state
from preimage.reading.patterns import PatternLike, pattern_for
from preimage.rules.plane_rule import PlaneRule, Reach, is_kept_by, new_states, next_background, returns_in_two_steps
from preimage.rules.rule import outputs
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.seeds.quantities import MAX_BASE

MAX_STEPS, MAX_TILED_STEPS = 20_000, 10**7
QUANTITIES = {
    "on": "the number of cells that are not 0 in stage n",
    "off": "the number of cells that are 0 in stage n",
    "middle": "the cell at the origin in stage n",
    "axis": "the cells of stage n from the left edge to the origin",
    "diagonal": "the cells of stage n from the top left corner to the origin",
}


class Stage(NamedTuple):
    """`cells[top, left]` is the origin. A mirrored pattern stores only the cells from the origin down and right."""

    cells: Array
    top: int
    left: int
    background: int

    def cell(self, row: int, column: int) -> int:
        row, column = row + self.top, column + self.left
        is_inside = 0 <= row < len(self.cells) and 0 <= column < self.cells.shape[1]
        return self.cells.item(row, column) if is_inside else self.background

    def square(self, row: int, column: int, side: int) -> Array:
        """Return the square of cells whose top left cell is at this position."""
        found = np.full((side, side), self.background, np.uint8)
        row, column = row + self.top, column + self.left
        inside = self.cells[max(row, 0) : max(row + side, 0), max(column, 0) : max(column + side, 0)]
        found[max(-row, 0) :, max(-column, 0) :][: inside.shape[0], : inside.shape[1]] = inside
        return found


@dataclass(frozen=True, eq=False)
class PlaneSeed:
    rule: PlaneRule
    seed: Array
    background: int

    @classmethod
    def of(cls, rule: PlaneRule, seed: PatternLike, background: object) -> PlaneSeed:
        if (pattern := pattern_for(rule, seed)).grid:
            raise PreimageError(f"{pattern.name} names a finite grid, and a seed grows on the infinite plane")
        return cls(rule, pattern.cells, background_state(background, rule.states))

    @cached_property
    def is_mirrored(self) -> bool:
        """Whether reflections in both axes through the origin keep the rule and the seed."""
        seed, rule = self.seed, self.rule
        is_even = seed.size % 2 == 1 and (seed == seed[::-1]).all() and (seed == seed[:, ::-1]).all()
        return bool(is_even) and is_kept_by(rule, lambda i, j: (-i, j)) and is_kept_by(rule, lambda i, j: (i, -j))

    def extent(self, n: int) -> Reach:
        """Return how far stage n reaches from the origin."""
        rows, columns = self.seed.shape
        first = (rows - 1) // 2, rows // 2, (columns - 1) // 2, columns // 2
        return Reach(*(each + n * more for each, more in zip(first, Reach.of(self.rule), strict=True)))

    def area(self, n: int) -> int:
        return math.prod(Reach.of(self.rule).grown(self.seed.shape, n))

    @cached_property
    def is_tiled(self) -> bool:
        """Whether `Tiles` can give the populations.

        Tiles count the cells that differ from the background, so those must be either all cells that are not 0, or all
        that are 0.
        """
        rule, background = self.rule, self.background
        return returns_in_two_steps(rule, background) and (
            rule.states == 2 or background == 0 == next_background(rule, 0)
        )

    def populations(self, steps: int, meter: Meter) -> Iterator[int]:
        """Yield the number of cells that are not 0 in each stage, by following only the cells that change."""
        from preimage.lattices.runs.tiles import Tiles

        tiles = Tiles(self.rule, self.seed, self.background, meter)
        backgrounds = self.background, next_background(self.rule, self.background)
        differing = itertools.chain(
            [tiles.population], itertools.chain.from_iterable(each.tolist() for each in tiles.advance(steps))
        )
        return (self.area(n) - count if backgrounds[n % 2] else count for n, count in enumerate(differing))

    def stages(self, meter: Meter) -> Iterator[Stage]:
        from preimage.planes.kernels import next_stage

        rule, (up, down, left, right), first = self.rule, Reach.of(self.rule), self.extent(0)
        stage = Stage(self.seed, first.up, first.left, self.background)
        positions = np.array(rule.offsets) + np.array([down, right])
        if self.is_mirrored:
            stage = Stage(self.seed[first.up :, first.left :], 0, 0, self.background)
        while True:
            yield stage
            cells, top, start, background = stage
            meter.reserve(4 * cells.size)
            meter.spend(costs.PLANE_STAGE(cells.size * rule.inputs))
            if self.is_mirrored:
                before = np.pad(cells, ((0, 2 * up), (0, 2 * left)), constant_values=background)
                before = np.pad(before, ((up, 0), (left, 0)), "reflect")
            else:
                before = np.pad(cells, ((up + down,), (left + right,)), constant_values=background)
                top, start = top + up, start + left
            after = np.empty((before.shape[0] - up - down, before.shape[1] - left - right), np.uint8)
            if rule.has_table:
                next_stage(np.ascontiguousarray(before), outputs(rule), rule.states, positions, after)
            else:
                after[:] = new_states(rule, [before[i:, j:][: len(after), : after.shape[1]] for i, j in positions])
            stage = Stage(after, top, start, next_background(rule, background))


@dataclass(frozen=True)
class PlaneQuantity:
    """A term for each stage. With `total`, the sequence is the running sum of these terms."""

    name: str
    base: int = 2
    reverse: bool = False
    total: bool = False

    @classmethod
    def of(cls, name: object, states: int, base: int, reverse: bool, total: bool) -> PlaneQuantity:
        if not isinstance(name, str) or name not in QUANTITIES:
            raise PreimageError(f"{brief(name)} has no two-dimensional meaning: ask for {', '.join(QUANTITIES)}")
        found = cls(name, require_integer(base, "the base", 2, MAX_BASE), bool(reverse), bool(total))
        if found.is_numeral and found.base < states:
            raise PreimageError(f"the base {found.base} is below the number of states: give {states} or more")
        if not found.is_numeral and (reverse or base != 2):
            raise PreimageError("a base and reverse are for the numerals axis and diagonal")
        return found

    @property
    def is_numeral(self) -> bool:
        return self.name in ("axis", "diagonal")

    @property
    def line(self) -> str:
        """The name of the line through the origin that holds all cells that the quantity reads, or "" if none does."""
        return self.name if self.is_numeral else "axis" if self.name == "middle" else ""

    def __str__(self) -> str:
        text = QUANTITIES[self.name]
        if self.is_numeral:
            text += f", read {'backwards ' if self.reverse else ''}as a numeral in base {self.base}"
        return f"the running sum of {text}" if self.total else text

    def length(self, seeded: PlaneSeed, n: int) -> int:
        """Return the number of a numeral's digits."""
        extent = seeded.extent(n)
        return 1 + (extent.left if self.name == "axis" else min(extent.up, extent.left))

    def numeral(self, outwards: Array) -> int:
        """Return the number whose digits are these cells, which are listed from the origin outwards."""
        return int(fmpz_poly((outwards[::-1] if self.reverse else outwards).tolist())(self.base))

    def _of_stage(self, seeded: PlaneSeed, stage: Stage, n: int) -> int:
        cells, top, left, _ = stage
        if self.is_numeral:
            distances = np.arange(self.length(seeded, n)) * (1 if seeded.is_mirrored else -1)
            return self.numeral(cells[top + (distances if self.name == "diagonal" else 0), left + distances])
        if self.name == "middle":
            return int(cells[top, left])
        on = np.count_nonzero(cells)
        if seeded.is_mirrored:
            on = 4 * on - 2 * np.count_nonzero(cells[0]) - 2 * np.count_nonzero(cells[:, 0]) + bool(cells[0, 0])
        return self.of_population(seeded, int(on), n)

    def of_population(self, seeded: PlaneSeed, population: int, n: int) -> int:
        return population if self.name == "on" else seeded.area(n) - population

    def most_steps(self, seeded: PlaneSeed) -> int:
        return MAX_TILED_STEPS if seeded.is_tiled and not self.line else MAX_STEPS

    def follows_changes(self, seeded: PlaneSeed, steps: int) -> bool:
        """Return whether to use `Tiles`.

        Growth from one cell often fills its stage, and then computing one quadrant of a mirrored stage is quicker.
        """
        is_one_cell = seeded.is_mirrored and seeded.seed.size == 1
        return seeded.is_tiled and not self.line and (steps > MAX_STEPS or not is_one_cell)

    def terms(self, seeded: PlaneSeed, steps: int, meter: Meter) -> Iterator[int]:
        """Return the terms for n = 0 to `steps`."""
        steps = require_integer(steps, "steps", 0, self.most_steps(seeded))
        if self.follows_changes(seeded, steps):
            terms = (self.of_population(seeded, on, n) for n, on in enumerate(seeded.populations(steps, meter)))
        else:
            stages = zip(range(steps + 1), seeded.stages(meter), strict=False)
            terms = (self._of_stage(seeded, stage, n) for n, stage in stages)
        return itertools.accumulate(terms) if self.total else terms
