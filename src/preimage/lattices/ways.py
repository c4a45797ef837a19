"""The choice between an automaton that goes back from a ring, and running every ring forwards."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from operator import itemgetter
from typing import TypeVar

from preimage.blocks import Array, Block, blocks_in_rows, words
from preimage.counting.counts import MAX_STEPS
from preimage.errors import Fault, PreimageError
from preimage.lattices.areas.area import Area
from preimage.lattices.areas.symmetric import SymmetricGrids
from preimage.lattices.classes import Classes, class_count, classes_of, fits
from preimage.lattices.kernels import follow
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.jit import should_stand_in

Found = TypeVar("Found")

BYTES_A_CLASS = 40  # with the arrays of `Classes.after`
# An automaton's size cannot be foreseen, so it is tried first, with a share of the work of going forwards.
_SHARE_OF_TABLE, _SHARE_OF_SYMMETRY = 0.5, 0.15
_LEAST_TRIED = 10_000  # the least work for which the automaton is worth trying
_TRIED_UNCOMPILED = 100_000  # the automaton's work on a first run, where going forwards would wait for the compiler


def the_cheaper_way(
    area: Area,
    steps: int,
    meter: Meter,
    backwards: Callable[[Meter], Found],
    forwards: Callable[[Classes], Found],
    by_symmetry: Callable[[SymmetricGrids], Found] | None = None,
) -> Found:
    """Answer `backwards` by an automaton if that takes little work, and otherwise by running every configuration.

    They are run `forwards` from a table of all classes of rows, or on a grid `by_symmetry`, whichever is less work.
    A box has no such table, since the table would ignore what is born in the margin.
    """
    lattice = area.lattice
    plans: list[tuple[float, float, Callable[[], Found]]] = []  # each with its work, and the automaton's share
    if not area.is_box and fits(lattice, meter, BYTES_A_CLASS):
        count = class_count(lattice)
        work = costs.RING_CLASS(count) + costs.RING_DOUBLING(count * steps.bit_length())
        plans.append((work, _SHARE_OF_TABLE, lambda: forwards(classes_of(lattice, meter))))
    if by_symmetry and steps <= MAX_STEPS and (grids := SymmetricGrids.of(area)):
        plans.append((grids.work(steps), _SHARE_OF_SYMMETRY, partial(by_symmetry, grids)))
    if not plans:
        return backwards(meter)
    work, share, run_all = min(plans, key=itemgetter(0))
    work *= share
    if work < _LEAST_TRIED and math.isinf(meter.work_left) and should_stand_in(follow, _LEAST_TRIED):
        work = _TRIED_UNCOMPILED  # a small automaton needs no compiler, and going forwards does
    try:
        if work >= _LEAST_TRIED:
            return backwards(meter.limited_to(work))
    except Fault:
        raise
    except PreimageError:  # past its share, or past a limit that going forwards does not have
        meter.tick()
    return run_all()


def rings_where(classes: Classes, holds: Callable[[Array, Array], Array]) -> Iterator[Block]:
    """Yield, in order, the rings whose class and shift pass a test."""
    states, length = classes.lattice.states, classes.lattice.length
    for rings, numbers, shifts in classes.all_rings():
        yield from blocks_in_rows(words(states, length, rings[holds(numbers, shifts)]))
