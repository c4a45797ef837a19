"""The Gardens of Eden of a lattice, counted without listing them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from preimage.automata.layers.automaton import Automaton
from preimage.automata.layers.transducer import refine
from preimage.automata.subsets import context_moves, follow
from preimage.automata.weighing.weigh import weigh
from preimage.blocks import Array, Block
from preimage.counting.listing import words_in
from preimage.errors import PreimageError, require_integer
from preimage.lattices.areas.area import Area, area_of
from preimage.lattices.classes import Classes
from preimage.lattices.fronts import unreached
from preimage.lattices.lattice import PERIODIC, BoundaryLike
from preimage.lattices.ways import rings_where, the_cheaper_way
from preimage.rules.hybrid import LatticeRuleLike
from preimage.rules.plane_rule import PlaneRule
from preimage.rules.rule import Rule
from preimage.runtime import costs
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.progress import doing

MAX_CONTEXTS = 1024
DEFAULT_SECONDS = 60


def _relations(rule: Rule, length: int, meter: Meter) -> tuple[Array, Array]:
    """Return the moves between the relations of words up to `length`, and whether each relation is a Garden of Eden's.

    A *context* is a word of inputs - 1 cells. A relation is stored as an array that gives, for each context, the number
    of the set of its related contexts.
    """
    moves = context_moves(rule)
    contexts = len(rule.table) // rule.states
    sets = [1 << context for context in range(contexts)]
    set_numbers = {each: number for number, each in enumerate(sets)}
    set_moves = list[list[int]]()
    frontier = np.arange(contexts, dtype=np.uint32)[None]
    numbers = {frontier.tobytes(): 0}
    rows = []
    orphaned = [np.array([False])]
    for _ in range(length):
        for each in sets[len(set_moves) :]:
            meter.tick()
            targets = [follow(each, move) for move in moves]
            set_moves.append([set_numbers.setdefault(target, len(set_numbers)) for target in targets])
        sets = list(set_numbers)
        meter.reserve(
            (len(numbers) + 3 * len(frontier) * rule.states) * (150 + 4 * contexts) + 9 * len(sets) * contexts
        )
        meter.spend(costs.RELATION(len(frontier) * rule.states * contexts))
        longer = np.array(set_moves, np.uint32)[frontier].transpose(0, 2, 1).reshape(-1, contexts)
        known = len(numbers)
        keys = np.ascontiguousarray(longer).view(f"V{4 * contexts}").ravel()
        found: list[int] = []
        for start in range(0, len(keys), 1 << 16):
            meter.tick()
            found += [numbers.setdefault(key, len(numbers)) for key in keys[start : start + (1 << 16)].tolist()]
        rows.append(np.reshape(found, (-1, rule.states)))
        distinct, positions = np.unique(rows[-1], return_index=True)
        frontier = longer[positions[distinct >= known]]
        packed = np.frombuffer(b"".join(each.to_bytes(contexts // 8 + 1, "little") for each in sets), np.uint8)
        holds = np.unpackbits(packed, bitorder="little").reshape(len(sets), -1)
        orphaned.append(holds[frontier, np.arange(contexts)].sum(axis=1) == 0)
        if not len(frontier):
            break
    rows.append(np.zeros((len(frontier), rule.states), int))  # no word is long enough to move on from these
    return np.concatenate(rows), np.concatenate(orphaned)


@doing("finding the Gardens of Eden")
def gardens_of_eden(
    rule: LatticeRuleLike | PlaneRule,
    length: int | tuple[int, int],
    steps: int = 1,
    *,
    boundary: BoundaryLike = PERIODIC,
    budget: Budget | None = None,
) -> int:
    """Return the number of rings, or rows with a boundary, that have no predecessor `steps` steps back.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "hybrid:90,150", "110 update=0,1" or "block:0,2,1,3".
        For a grid, a `PlaneRule` or its text.
    length
        The number of cells in the ring or row, or a grid's rows and columns.
    steps
        The number of steps, from 0.
    boundary
        What the cells beyond the ends are: "periodic" for a ring, one fixed state such as 0, a left and a right state
        such as (1, 0), "symmetric" (123 is read as 21 123 32) or "reflect" (32 123 21). On a grid, "periodic" is a
        torus, and "infinite" a box of the empty plane, outside which nothing may be born.
    budget
        A `Budget` of time and memory. The default time is 60 s.

    Returns
    -------
    int
        The number of such configurations. Rotations count as different.

    Examples
    --------
    >>> [2**length - gardens_of_eden(184, length) for length in range(1, 9)]
    [2, 4, 8, 12, 22, 40, 72, 132]
    >>> gardens_of_eden(90, 4, boundary=0), gardens_of_eden(90, 5, boundary=0)
    (0, 16)
    """
    meter = Meter(budget, seconds=DEFAULT_SECONDS)
    area, steps = area_of(rule, length, boundary), require_integer(steps, "steps")
    return the_cheaper_way(
        area,
        steps,
        meter,
        lambda meter: weigh(_automaton(area, steps, meter), (1,) * area.lattice.states, meter),
        lambda classes: int(classes.sizes[_are_lost(classes, steps)].sum(dtype=np.int64)),
        lambda grids: grids.count_gardens(steps, meter),
    )


def _are_lost(classes: Classes, steps: int) -> Array:
    lost = np.ones(len(classes.entries), bool)
    lost[classes.after(steps)[0]] = False
    return lost


def _automaton(area: Area, steps: int, meter: Meter) -> Automaton:
    lattice = area.lattice
    if lattice.ring_rule:
        return _on_a_ring(lattice.ring_rule, lattice.length, steps, meter)
    return unreached(lattice, steps, meter, area.margin)


def _on_a_ring(rule: Rule, length: int, steps: int, meter: Meter) -> Automaton:
    """A word relates each context to the contexts at which a preimage that starts there can end.

    The word has a predecessor on the ring if some context is related to itself. So a state is a relation.
    """
    if (lead := steps * (rule.inputs - 1)) > 10 or rule.states**lead > MAX_CONTEXTS:
        raise PreimageError(
            f"for Gardens of Eden, states^(steps * (inputs - 1)) is limited to {MAX_CONTEXTS}, "
            "unless all rings of that length fit the memory budget"
        )
    rule **= steps
    moves, orphaned = _relations(rule, length, meter)
    classes, members = refine(moves, (orphaned != orphaned[0]).astype(np.uint32))
    moves = np.vstack([np.zeros_like(moves[0]), moves[members]])
    inner = classes[moves] + 1
    last = orphaned[moves].astype(np.uint32)
    inner[0] = last[0] = 0
    layers = Automaton.from_layers([inner, last])
    spans = layers.spans[[0] * (length - 1) + [1]]
    spans[0, 1] = 2  # only the start state is in the first layer
    return Automaton(layers.rows, spans)


@doing("finding the Gardens of Eden")
def listed_gardens(area: Area, steps: int, meter: Meter) -> Iterator[Block]:
    """Return the Gardens of Eden in order. Trimming the automaton first leaves no path that leads nowhere."""
    steps = require_integer(steps, "steps")

    def backwards(meter: Meter) -> Iterator[Block]:
        return words_in(_automaton(area, steps, meter).trimmed(meter), False)

    def forwards(classes: Classes) -> Iterator[Block]:
        lost = _are_lost(classes, steps)
        return rings_where(classes, lambda numbers, _: lost[numbers])

    return the_cheaper_way(area, steps, meter, backwards, forwards, lambda grids: grids.listed_gardens(steps, meter))
