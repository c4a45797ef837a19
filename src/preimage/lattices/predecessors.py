"""The n-step predecessors of a configuration of a lattice."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

import numpy as np

from preimage.automata import debruijn
from preimage.automata.layers.automaton import Automaton
from preimage.automata.layers.transducer import Transducer
from preimage.automata.weighing.weigh import weigh
from preimage.blocks import Array, Block, BlockLike, words
from preimage.counting.counts import MAX_STEPS
from preimage.counting.listing import words_in
from preimage.errors import PreimageError, require_integer
from preimage.lattices.areas.area import Area, area_holding
from preimage.lattices.areas.symmetric import SymmetricGrids
from preimage.lattices.areas.tori import band_height, has_walks, walks_by_band
from preimage.lattices.classes import Classes
from preimage.lattices.fronts import leading_to
from preimage.lattices.grids import Grid
from preimage.lattices.lattice import PERIODIC, BoundaryLike
from preimage.lattices.ways import rings_where, the_cheaper_way
from preimage.reading.patterns import PatternLike
from preimage.rules.hybrid import LatticeRuleLike
from preimage.rules.plane_rule import PlaneRule
from preimage.rules.rule import Rule, outputs
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.progress import doing

_MAX_CONTEXTS = 256


def _closing(rule: Rule) -> Transducer:
    """Return the rule as a transducer of words that end with their own first m - 1 cells, and so close into rings."""
    k, lead = rule.states, rule.inputs - 1
    contexts = k**lead
    if contexts > _MAX_CONTEXTS:
        raise PreimageError(f"on a ring this long, states^(inputs - 1) is limited to {_MAX_CONTEXTS}")
    opening = (contexts - 1) // (k - 1)  # the states of a tree that reads the first cells
    tree = np.arange(1, opening * k + 1)
    tree = np.where(tree < opening, tree, opening + (tree - opening) * (contexts + 1))
    first, window = np.divmod(np.arange(contexts * contexts * k), contexts * k)
    successor = np.concatenate([tree, opening + first * contexts + window % contexts]).reshape(-1, k)
    output = np.concatenate([np.zeros_like(tree), outputs(rule)[window]]).reshape(-1, k)
    final = np.concatenate([np.zeros(opening, bool), np.eye(contexts, dtype=bool).ravel()])
    return Transducer(output, successor, lead, final)


def _automaton(area: Area, cells: Block, steps: int, meter: Meter) -> Automaton:
    if rule := area.lattice.ring_rule:
        return _on_a_ring(rule, cells, steps, meter)
    return area.leading_to(steps, np.array(cells), meter).trimmed(meter)


def _on_a_ring(rule: Rule, ring: Block, steps: int, meter: Meter) -> Automaton:
    # The transducer writes each cell's image under the left end of its neighbourhood, so the ring rotates.
    shift = -steps * rule.offsets[0] % len(ring)
    automaton = Automaton.of([Block(ring.cells[shift:] + ring.cells[:shift])], rule.states)
    transducer = _closing(rule)
    for _ in range(require_integer(steps, "steps", 0, MAX_STEPS)):
        unrolled = automaton.pull_back(transducer, meter)
        automaton = Automaton(unrolled.rows, unrolled.spans[: len(ring)])  # drop the m - 1 repeated cells
        np.minimum(automaton.layer(len(ring) - 1), 1, out=automaton.layer(len(ring) - 1))
    return automaton


def _counted(area: Area, cells: Block, steps: int, meter: Meter) -> int:
    lattice = area.lattice

    def backwards(meter: Meter) -> int:
        if not lattice.ring_rule:
            return area.count_leading_to(steps, np.array(cells), meter)
        if debruijn.suits(lattice.ring_rule, [cells], steps):
            matrix = debruijn.Tree(lattice.ring_rule**steps, cells, meter).top
            return int(sum(matrix[i, i] for i in range(matrix.nrows())))
        return weigh(_on_a_ring(lattice.ring_rule, cells, steps, meter), (1,) * lattice.states, meter)

    def forwards(classes: Classes) -> int:
        """Count the rings that reach the goal's class. Each rotation of the goal has an equal share of those rings."""
        (own,), _ = classes.of(np.array([int(str(cells), lattice.states)]))
        sizes = classes.sizes
        return int(sizes[classes.after(steps)[0] == own].sum(dtype=np.int64)) // int(sizes[own])

    def by_symmetry(grids: SymmetricGrids) -> int:
        return grids.count_predecessors(np.array(cells), steps, meter)

    return the_cheaper_way(area, steps, meter, backwards, forwards, by_symmetry)


def _listed(area: Area, cells: Block, steps: int, meter: Meter) -> Iterator[Block]:
    def backwards(meter: Meter) -> Iterator[Block]:
        return words_in(_automaton(area, cells, steps, meter), False)

    def forwards(classes: Classes) -> Iterator[Block]:
        (own,), (shift,) = classes.of(np.array([int(str(cells), area.lattice.states)]))
        size, (ends, later) = classes.sizes[own], classes.after(steps)
        return rings_where(
            classes, lambda each, shifts: (ends[each] == own) & ((shifts + later[each] - shift) % size == 0)
        )

    def by_symmetry(grids: SymmetricGrids) -> Iterator[Block]:
        return grids.listed_predecessors(np.array(cells), steps, meter)

    return the_cheaper_way(area, steps, meter, backwards, forwards, by_symmetry)


def _listed_by_band(torus: Grid, cells: Array, meter: Meter) -> Iterator[Block]:
    """List the predecessors for each choice of their first rows.

    With those rows fixed, a torus has as narrow a front as a grid with a boundary.
    """
    bands = np.flatnonzero(list(map(bool, walks_by_band(torus, cells, meter))))
    for band in words(torus.states, band_height(torus) * torus.shape[1], bands).tolist():
        fixed = ((0, position, state) for position, state in enumerate(band))
        yield from words_in(leading_to(torus, 1, cells, meter, fixed).trimmed(meter), False)


@doing("counting predecessors")
def count_in(area: Area, cells: Array, steps: int, meter: Meter) -> int:
    if steps == 1 and isinstance(area.lattice, Grid) and has_walks(area.lattice):
        return sum(walks_by_band(area.lattice, cells, meter))
    return _counted(area, Block(cells), steps, meter)


@doing("finding predecessors")
def listed_in(area: Area, cells: Array, steps: int, meter: Meter) -> Iterator[Block]:
    if steps == 1 and isinstance(area.lattice, Grid) and has_walks(area.lattice):
        return _listed_by_band(area.lattice, cells, meter)
    return _listed(area, Block(cells), steps, meter)


def count_on_ring(
    rule: LatticeRuleLike | PlaneRule,
    ring: BlockLike | PatternLike,
    steps: int = 1,
    *,
    boundary: BoundaryLike = PERIODIC,
    budget: Budget | None = None,
) -> int:
    """Return the number of rings, or rows with a boundary, that `steps` steps map to a given one.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "hybrid:90,150", "110 update=0,1" or "block:0,2,1,3".
        For a grid, a `PlaneRule` or its text.
    ring
        All cells of the ring or row, such as "0110", or of the grid, such as "110/000". Its predecessors have
        the same size.
    steps
        The number of steps, from 0.
    boundary
        What the cells beyond the ends are: "periodic" for a ring, one fixed state such as 0, a left and a right state
        such as (1, 0), "symmetric" (123 is read as 21 123 32) or "reflect" (32 123 21). On a grid, "periodic" is a
        torus, and "infinite" a box of the empty plane, outside which nothing may be born.
    budget
        A `Budget` of time and memory. By default the time is unlimited.

    Returns
    -------
    int
        The number of predecessors. Rotations count as different.

    Examples
    --------
    >>> count_on_ring(90, "111"), count_on_ring(90, "000")
    (0, 2)
    >>> count_on_ring("B3/S23", "110/000"), count_on_ring("B3/S23", "0000/0000/0000/0000", boundary="infinite")
    (3, 860)
    """
    return count_in(*area_holding(rule, ring, boundary), require_integer(steps, "steps"), Meter(budget))


def preimages_on_ring(
    rule: LatticeRuleLike | PlaneRule,
    ring: BlockLike | PatternLike,
    steps: int = 1,
    *,
    boundary: BoundaryLike = PERIODIC,
    budget: Budget | None = None,
) -> Iterator[Block] | Iterator[Array]:
    """Return the rings, or rows with a boundary, that `steps` steps map to a given one, one at a time.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "hybrid:90,150", "110 update=0,1" or "block:0,2,1,3".
        For a grid, a `PlaneRule` or its text.
    ring
        All cells of the ring or row, such as "0110", or of the grid, such as "110/000". Its predecessors have
        the same size.
    steps
        The number of steps, from 0.
    boundary
        What the cells beyond the ends are: "periodic" for a ring, one fixed state such as 0, a left and a right state
        such as (1, 0), "symmetric" (123 is read as 21 123 32) or "reflect" (32 123 21). On a grid, "periodic" is a
        torus, and "infinite" a box of the empty plane, outside which nothing may be born.
    budget
        A `Budget` of time and memory. By default the time is unlimited.

    Returns
    -------
    iterator of Block or of numpy.ndarray
        The predecessors in lexicographic order. Rotations count as different. Those of a grid are arrays, which are
        ordered by their columns if the grid is wider than high.

    Examples
    --------
    >>> [str(ring) for ring in preimages_on_ring(184, "10101")]
    ['11001', '11010']
    """
    area, cells = area_holding(rule, ring, boundary)
    found = listed_in(area, cells, require_integer(steps, "steps"), Meter(budget))
    return cast("Iterator[Block] | Iterator[Array]", map(area.configuration, found))
