"""The choice between an automaton that goes back from a ring, and running every ring forwards."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TypeVar

from preimage.blocks import Array, Block, words
from preimage.errors import Fault, PreimageError
from preimage.lattices.areas.area import Area
from preimage.lattices.classes import Classes, class_count, classes_of, fits
from preimage.lattices.kernels import follow
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.jit import should_stand_in

Found = TypeVar("Found")

BYTES_A_CLASS = 40  # with the arrays of `Classes.after`
_AUTOMATON_SHARE = 0.5  # of the work of going forwards. An automaton's size cannot be foreseen, so it is tried first
# Work: with a smaller share the automaton is not tried, unless that would spare the wait for the compiler.
_LEAST_TRIED, _TRIED_UNCOMPILED = 10_000, 100_000


def the_cheaper_way(
    area: Area,
    steps: int,
    meter: Meter,
    backwards: Callable[[Meter], Found],
    forwards: Callable[[Classes], Found],
) -> Found:
    """Answer `backwards` by an automaton if that takes little work, and otherwise `forwards` from the classes of all
    rows.

    A box is always counted backwards, since running its grid forwards would ignore what is born in the margin.
    """
    lattice = area.lattice
    if area.is_box or not fits(lattice, meter, BYTES_A_CLASS):
        return backwards(meter)
    count = class_count(lattice)
    work = _AUTOMATON_SHARE * (costs.RING_CLASS(count) + costs.RING_DOUBLING(count * steps.bit_length()))
    if work < _LEAST_TRIED and math.isinf(meter.work_left) and should_stand_in(follow, _LEAST_TRIED):
        work = _TRIED_UNCOMPILED  # a small automaton needs no compiler, and going forwards does
    try:
        if work >= _LEAST_TRIED:
            return backwards(meter.limited_to(work))
    except Fault:
        raise
    except PreimageError:  # past its share, or past a limit that going forwards does not have
        meter.tick()
    return forwards(classes_of(lattice, meter))


def rings_where(classes: Classes, holds: Callable[[Array, Array], Array]) -> Iterator[Block]:
    """Yield, in order, the rings whose class and shift pass a test."""
    states, length = classes.lattice.states, classes.lattice.length
    for rings, numbers, shifts in classes.all_rings():
        yield from (Block(row.tobytes()) for row in words(states, length, rings[holds(numbers, shifts)]))
