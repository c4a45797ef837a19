"""The number of rows that are on a cycle of a given period, at once or after some steps."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from preimage.errors import PreimageError, require_integer
from preimage.lattices.areas.area import Area, area_of, as_finite_rule
from preimage.lattices.attractors import rings_with_period_dividing
from preimage.lattices.classes import Classes, classes_of, fits
from preimage.lattices.closed_walks import MAX_PART, has_graph, spectrum_of, strong_parts
from preimage.lattices.cycles import attractors_alone
from preimage.lattices.lattice import PERIODIC, BoundaryLike, Lattice
from preimage.lattices.ways import BYTES_A_CLASS, the_cheaper_way
from preimage.rules.hybrid import LatticeRule, LatticeRuleLike, as_lattice_rule, first_rules
from preimage.rules.plane_rule import PlaneRule
from preimage.rules.rule import Rule, as_rule
from preimage.runtime import costs
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.progress import doing
from preimage.sequences.linear.traces import Spectrum, power_sum

DEFAULT_SECONDS = 60
_MAX_SEARCHED = 1 << 40  # rings


def count_forwards(classes: Classes, steps: int, after: int) -> int:
    """Count the rings that `steps` steps leave as they are, once `after` steps have passed.

    A ring is unchanged if it is back in its class, and has rotated by a multiple of the class's size.
    """
    sizes, (later, shifts) = classes.sizes, classes.after(steps)
    is_periodic = (later == np.arange(len(later), dtype=later.dtype)) & (shifts % sizes == 0)
    return int(sizes[is_periodic[classes.after(after)[0]]].sum(dtype=np.int64))


def _by_search(lattice: Lattice, steps: int, after: int, meter: Meter) -> int | None:
    """Count by running every row. Return None if there are too many rows."""
    if after and fits(lattice, meter, BYTES_A_CLASS):
        return count_forwards(classes_of(lattice, meter), steps, after)
    if not after and lattice.length < 64 and lattice.states**lattice.length <= _MAX_SEARCHED:
        return rings_with_period_dividing(attractors_alone(lattice, meter, None, None), steps)
    return None


def count_between_ends(lattice: Lattice, steps: int, after: int, meter: Meter) -> int:
    """Count the periodic rows of a lattice with no rotations: one with a boundary, a hybrid rule or substeps."""
    depth = min(lattice.substeps, 2)
    is_deep = not has_graph(as_rule(lattice.rules[0]), depth * steps, depth * after)
    if is_deep and (found := _by_search(lattice, steps, after, meter)) is not None:
        return found
    return _count_in(Area(lattice), steps, after, meter)


def _count_in(area: Area, steps: int, after: int, meter: Meter) -> int:
    return the_cheaper_way(
        area,
        after + steps,
        meter,
        lambda meter: area.count_leading_to(after + steps, after, meter),
        lambda classes: count_forwards(classes, steps, after),
        lambda grids: grids.count_periodic(steps, after, meter),
    )


def periodic_counts(
    rule: LatticeRule, boundary: BoundaryLike, steps: int, after: int, budget: Budget | None
) -> Callable[[int], int]:
    """Return the count as a function of the length.

    On rings the count is the trace of a power of a graph's matrix, unless that graph is too large.
    """
    meter = Meter(budget, seconds=DEFAULT_SECONDS)

    @cache
    def spectrum(rule: Rule) -> Spectrum | None:
        return spectrum_of(list(strong_parts(rule, steps, after, meter)), meter)

    def expect(bits: int) -> None:
        meter.reserve(bits)  # a few copies of each number, and its digits
        meter.require_time(costs.LONG_TERM(bits), "a count with so many digits")

    @doing("counting periodic rings")
    def count(length: int) -> int:
        meter.tick()
        lattice = Lattice.of(first_rules(rule, length), length, boundary)
        if not (uniform := lattice.ring_rule):
            return count_between_ends(lattice, steps, after, meter)
        has_traces = has_graph(uniform, steps, after) and spectrum(uniform) is not None
        if not has_traces and (found := _by_search(lattice, steps, after, meter)) is not None:
            return found
        if (roots := spectrum(uniform)) is None:
            raise PreimageError(
                f"a part of the graph of periodic rings is past the limit of {MAX_PART} nodes, so only short rings can "
                "be counted; with no --length, or from periodic_formula, you get their growth rate"
            )
        return power_sum(roots, length, expect)

    return count


def count_periodic(
    rule: LatticeRuleLike | PlaneRule,
    length: int | tuple[int, int],
    steps: int = 1,
    *,
    after: int = 0,
    boundary: BoundaryLike = PERIODIC,
    budget: Budget | None = None,
) -> int:
    """Return the number of rings, or rows with a boundary, that `steps` steps leave as they are.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "hybrid:90,150", "110 update=0,1" or "block:0,2,1,3".
        For a grid, a `PlaneRule` or its text.
    length
        The number of cells in the ring or row, or a grid's rows and columns.
    steps
        The period, from 1. Configurations whose least period divides `steps` are included.
    after
        The number of steps that a configuration may take to become periodic. Those that need fewer are included.
    boundary
        What the cells beyond the ends are: "periodic" for a ring, one fixed state such as 0, a left and a right state
        such as (1, 0), "symmetric" (123 is read as 21 123 32) or "reflect" (32 123 21). On a grid, "periodic" is a
        torus, and "infinite" a box of the empty plane, outside which nothing may be born.
    budget
        A `Budget` of time and memory. The default time is 60 s.

    Returns
    -------
    int
        The number of configurations, not of cycles. Rotations count as different.

    Examples
    --------
    >>> count_periodic(110, 14, 7), count_periodic(184, 1000), count_periodic(4, 10, after=1)
    (15, 2, 1024)
    >>> count_periodic("B3/S23", (4, 4), boundary="infinite")
    83
    """
    steps, after = require_integer(steps, "steps", 1), require_integer(after, "after")
    if (rule := as_finite_rule(rule)).dimension == 2:
        with doing("counting periodic grids"):
            return _count_in(area_of(rule, length, boundary), steps, after, Meter(budget, seconds=DEFAULT_SECONDS))
    rule, length = as_lattice_rule(rule), require_integer(length, "the length of the ring", 1)
    if rule.has_substeps:  # only a plain hybrid is cut short to fit
        Lattice.of(rule, length, boundary)
    return periodic_counts(rule, boundary, steps, after, budget)(length)
