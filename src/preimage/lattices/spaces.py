"""The public call for the attractors of a lattice."""

from __future__ import annotations

import os
from concurrent.futures import Executor
from functools import partial

from preimage.errors import PreimageError
from preimage.lattices.affine.cycles import cycle_structure, map_over_fields
from preimage.lattices.affine.maps import AffineMap
from preimage.lattices.areas.area import lattice_of
from preimage.lattices.attractors import PhaseSpace
from preimage.lattices.cycles import attractors_alone, cycle_tallies
from preimage.lattices.field import space_with_basins, tallies_of
from preimage.lattices.lattice import PERIODIC, BoundaryLike, Lattice
from preimage.rules.hybrid import LatticeRuleLike
from preimage.rules.plane_rule import PlaneRule
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.checkpoint import OptionalPath
from preimage.runtime.progress import doing

_LISTED_AT_ONCE = 1 << 24  # rings, under an affine rule


def by_search(
    lattice: Lattice, budget: Budget | None, basins: bool, executor: Executor | None, checkpoint: OptionalPath
) -> PhaseSpace:
    if not basins:
        return attractors_alone(lattice, Meter(budget), executor, checkpoint)
    if executor is not None or checkpoint is not None:
        raise PreimageError("workers and a checkpoint are for the attractors alone: add --no-basins, or basins=False")
    return space_with_basins(lattice, budget)


def by_algebra(lattice: Lattice, step: AffineMap, budget: Budget | None, basins: bool) -> PhaseSpace:
    """Return an affine rule's cycle structure. The search that lists the attractors runs only if they are asked for."""
    with doing("finding the cycle structure"):
        structure = cycle_structure(step, Meter(budget))
    if not basins:
        return PhaseSpace(lattice, partial(cycle_tallies, lattice, budget), None, structure)
    tallied_by = partial(tallies_of, lattice, budget)
    return PhaseSpace(lattice, partial(tallied_by, range(lattice.states)), tallied_by, structure)


def phase_space(
    rule: LatticeRuleLike | PlaneRule,
    length: int | tuple[int, int],
    *,
    boundary: BoundaryLike = PERIODIC,
    basins: bool = True,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    budget: Budget | None = None,
) -> PhaseSpace:
    """Return every attractor of a rule on a finite lattice, with its basin.

    Parameters
    ----------
    rule
        A `Rule` or a `PlaneRule`, the text of either, a Wolfram code, or text such as "hybrid:90,150",
        "110 update=0,1" or "block:0,2,1,3".
    length
        The number of cells or, under a two-dimensional rule, the rows and the columns of a grid, such as (5, 5).
    boundary
        "periodic" for a ring or a torus, one fixed state such as 0, "symmetric" or "reflect", as in `count_on_ring`. A
        row may also have a left and a right state, such as (1, 0).
    basins
        Whether to measure the basins. A search for the attractors alone needs hardly any memory.
    executor
        A `concurrent.futures.Executor` for the parts of a search with `basins=False`.
    checkpoint
        The path of a file that keeps the finished parts of such a search, so that the same call resumes.
    budget
        A `Budget` of time and memory. By default the time is unlimited.

    Returns
    -------
    PhaseSpace
        The attractors and the numbers of cycles. Under an affine rule, `cycles` comes from algebra, for up to 1024
        cells.

    Examples
    --------
    >>> phase_space(193, 12).attractors[0]
    Attractor(ring=Block('000000011101'), period=9, copies=4, basin=831, gardens=402, height=35)
    >>> phase_space(102, 37).cycles
    {1: 1, 3233097: 21255}
    """
    lattice = lattice_of(rule, length, boundary)
    is_large = lattice.states**lattice.length > _LISTED_AT_ONCE
    if is_large and executor is None and checkpoint is None and (step := map_over_fields(lattice)):
        return by_algebra(lattice, step, budget, basins)
    return by_search(lattice, budget, basins, executor, checkpoint)
