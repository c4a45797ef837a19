"""The basin of attraction field of a lattice: each attractor with its basin, from a table of every class."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from preimage.blocks import Array
from preimage.errors import OutOfMemory, ensure
from preimage.lattices.affine.cycles import map_over_fields
from preimage.lattices.attractors import PhaseSpace
from preimage.lattices.classes import classes_of, memory_for, require_room
from preimage.lattices.kernels import BY_SUM, LEAST, settle
from preimage.lattices.lattice import Lattice
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.progress import doing
from preimage.runtime.threads import heeding

_FIRST_ROOM = 256  # attractors


def advice_for(lattice: Lattice) -> str:
    """Return what to try where the field does not fit."""
    if map_over_fields(lattice):
        return "; the number of attractors of each period needs no list of them (--cycles, or .cycles)"
    return "; the attractors alone need little memory (--no-basins, or basins=False)"


def tallies_of(lattice: Lattice, budget: Budget | None, values: Sequence[int]) -> Array:
    meter, length = Meter(budget), lattice.length
    require_room(lattice, meter, advice_for(lattice))
    with doing(f"stepping every ring of {length} cells"):
        classes = classes_of(lattice, meter, values)
    tallies = np.zeros((0, BY_SUM + length * max(values) + 1), np.int64)
    done = found = 0
    with doing(f"following every ring of {length} cells to its attractor"):
        while done < len(classes.entries):
            more = max(found, _FIRST_ROOM)
            if not meter.allows(memory_for(lattice) + 2 * (found + more) * 8 * tallies.shape[1]):
                raise OutOfMemory(f"the memory budget cannot hold the basins of more than {found:,} attractors")
            tallies = np.pad(tallies, ((0, more), (0, 0)))
            done, found = heeding(partial(settle, classes.entries, classes.is_reached, tallies, done, found), meter)
    tallies = tallies[np.argsort(tallies[:found, LEAST])]
    tallies[:, LEAST] = classes.least_rings(tallies[:, LEAST])
    ensure(tallies[:, BY_SUM:].sum() == lattice.states**length, "the basins do not add up to all rings")
    return tallies


def space_with_basins(lattice: Lattice, budget: Budget | None) -> PhaseSpace:
    tallied_by = partial(tallies_of, lattice, budget)
    return PhaseSpace(lattice, tallied_by(range(lattice.states)), tallied_by)
