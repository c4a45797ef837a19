"""The transient and the period of one row, grid or pattern on the plane."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple, cast

import numpy as np

from preimage.blocks import Array, BlockLike, as_row
from preimage.errors import PreimageError
from preimage.lattices.affine.orbits import affine_orbit
from preimage.lattices.lattice import PERIODIC, BoundaryLike, Lattice
from preimage.lattices.runs.evolving import given, run_of
from preimage.lattices.runs.integers import IntegerSteps, integer_steps
from preimage.lattices.runs.plane_running import PlaneRun
from preimage.lattices.runs.stepping import seek_period, stepper_of, transient_of
from preimage.reading.patterns import PatternLike
from preimage.rules.hybrid import LatticeRuleLike
from preimage.rules.plane_rule import PlaneRule, Reach, new_states, next_background
from preimage.rules.rule import Rule
from preimage.runtime import costs
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.progress import doing

DEFAULT_SECONDS = 60
_MOST_SPREAD = 1 << 18  # cells, by which a pattern on the plane may exceed four times its first rectangle
_BYTES_A_STEP = 300
_SHORT_WORK = 16_000  # about what the algebra, or the search by the kernels, takes for the shortest orbit


class Orbit(NamedTuple):
    """After `transient` steps the cells are on a cycle, and come back every `period` steps."""

    transient: int
    period: int


class MovingOrbit(Orbit):
    """On the infinite plane, a pattern comes back moved by its `displacement`: so many rows down and columns right."""

    displacement: tuple[int, int] = (0, 0)

    def __repr__(self) -> str:
        return f"MovingOrbit(transient={self.transient}, period={self.period}, displacement={self.displacement})"


@doing("seeking the period")
def moving_orbit(run: PlaneRun, meter: Meter) -> MovingOrbit:
    """Remember each step's least rectangle around the cells that differ from the background, with its position."""
    rule, cells, background, (top, left) = run.rule, run.cells, run.background or 0, run.position
    first_seen: dict[tuple[int, int, bytes], tuple[int, int, int]] = {}
    (up, down), (before, after) = Reach.of(rule).margins(1)
    held = 0
    while True:
        rows, columns = (np.flatnonzero((cells != background).any(axis)) for axis in (1, 0))
        if len(rows):
            cells = cells[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
            top, left = top + int(rows[0]), left + int(columns[0])
        else:
            cells, top, left = cells[:0, :0], 0, 0
        step, (height, width) = len(first_seen), cells.shape
        earlier = first_seen.setdefault((background, width, cells.tobytes()), (step, top, left))
        if earlier[0] < step:
            found = MovingOrbit(earlier[0], step - earlier[0])
            found.displacement = top - earlier[1], left - earlier[2]
            return found
        if cells.size > _MOST_SPREAD + 4 * run.cells.size:
            raise PreimageError(
                f"the pattern has not repeated in {step:,} steps, and has spread over {height:,} x {width:,} cells, "
                "which is past the limit of an orbit: for parts that move apart, ask seed for the population"
            )
        meter.reserve(held := held + cells.size + _BYTES_A_STEP)
        meter.spend(rule.inputs * costs.NUMPY_STEP(cells.size))
        padded = np.full((height + 2 * (up + down), width + 2 * (before + after)), background, np.uint8)
        padded[up + down :, before + after :][:height, :width] = cells
        inputs = [
            padded[down + i :, after + j :][: height + up + down, : width + before + after] for i, j in rule.offsets
        ]
        cells, background = new_states(rule, inputs), next_background(rule, background)
        top, left = top - up, left - before


def _short_orbit(integers: IntegerSteps, number: int) -> Orbit | None:
    """Remember every row of the first steps. Return None if none of them repeats."""
    first_seen: dict[int, int] = {}
    advance = integers.step
    for step in range(int(_SHORT_WORK / integers.work)):
        if (transient := first_seen.setdefault(number, step)) != step:
            return Orbit(transient, step - transient)
        number = advance(number)
    return None


def orbit_of(lattice: Lattice, cells: Array, meter: Meter) -> Orbit:
    line = lattice.unrolled
    if integers := integer_steps(line):
        if found := _short_orbit(integers, integers.number_of(line.spread(cells))):
            return found
        meter.spend(_SHORT_WORK)
    return _long_orbit(lattice, cells, meter)


@functools.lru_cache(maxsize=512)
def _ring_of(rule: int | Rule, length: int) -> tuple[Lattice, IntegerSteps | None]:
    lattice = Lattice.of(rule, length)
    return lattice, integer_steps(lattice)


def _binary_orbit(rule: int | Rule, ring: str) -> Orbit:
    """Return the orbit of a ring of 0s and 1s. Reading a run in general takes longer than a short orbit does."""
    lattice, integers = _ring_of(rule, len(ring))
    found = _short_orbit(integers, int(ring[::-1], 2)) if integers else None
    return found or _long_orbit(lattice, as_row(ring, 2), Meter(seconds=DEFAULT_SECONDS))


@doing("seeking the period")
def _long_orbit(lattice: Lattice, cells: Array, meter: Meter) -> Orbit:
    if found := affine_orbit(lattice, cells, meter):
        return Orbit(*found)
    stepper = stepper_of(lattice)
    _, period = seek_period(stepper, stepper.state_of(cells), math.inf, meter)
    assert period
    return Orbit(transient_of(stepper, stepper.state_of(cells), period, meter.on_the_clock()), period)


def orbit(
    rule: LatticeRuleLike | PlaneRule,
    ring: BlockLike | PatternLike,
    *,
    boundary: BoundaryLike | None = None,
    budget: Budget | None = None,
) -> Orbit:
    """Return how many steps the cells take to reach a cycle, and that cycle's period.

    Parameters
    ----------
    rule
        A `Rule` or a `PlaneRule`, the text of either, a Wolfram code, or text such as "hybrid:90,150",
        "110 update=0,1" or "block:0,2,1,3".
    ring
        The first row, or under a two-dimensional rule the whole grid, or the `Path` of an RLE file that names its grid.
    boundary
        As in `evolve`, but "infinite" is only for a plane. By default it is that of an RLE file's grid, or else
        periodic.
    budget
        A `Budget` of time and memory. The default time is 60 s.

    Returns
    -------
    Orbit
        The named tuple (`transient`, `period`). The transient is 0 for cells that are on their cycle already. A rotated
        ring counts as another ring. On the infinite plane a moved pattern counts as the same one, and the result also
        has the `displacement` in one period: so many rows down and columns right.

    Raises
    ------
    BudgetExceeded
        If the time or the memory runs out.

    Examples
    --------
    >>> orbit(110, "000100000000")
    Orbit(transient=6, period=9)
    >>> orbit("hybrid:90,150,90,90,150,90,150,150", "10000000", boundary=0).period
    255
    >>> orbit("B3/S23", "01000/00100/11100/00000/00000").period
    20
    >>> orbit("B3/S23", "010/001/111", boundary="infinite")
    MovingOrbit(transient=0, period=4, displacement=(1, 1))
    """
    is_binary = isinstance(ring, str) and ring and not ring.strip("01")
    if is_binary and type(rule) in (int, Rule) and boundary is None and budget is None:
        return _binary_orbit(cast("int | Rule", rule), cast(str, ring))
    meter = Meter(budget, seconds=DEFAULT_SECONDS)
    run = run_of(rule, given(ring), boundary)
    if not run.rule.is_deterministic:
        raise run.rule.unsupported()
    lattice = run.lattice
    if lattice is None and boundary is None:
        lattice = run_of(rule, run.cells, PERIODIC).lattice
    if lattice is None and isinstance(run, PlaneRun):
        return moving_orbit(run, meter)
    if lattice is None:
        raise PreimageError("an orbit on a line is for finitely many cells, so its boundary cannot be infinite")
    return orbit_of(lattice, run.cells.ravel(), meter)
