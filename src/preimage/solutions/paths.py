"""The value of a clocked automaton as sums and products of cells.

A run passes through some loops, with a few cells read between them. It leaves a loop in some round, which gives a sum
over the rounds, or stays until the clock is nearly out. docs/solutions.md has the method.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy as sp

from preimage.proofs.checker.clocked_machine import LEFT, RIGHT, Clocked
from preimage.solutions.local import ANY_VALUE, j, local_expression, m
from preimage.solutions.loops import History, NoExpression, loops_of
from preimage.solutions.products import joined

_MOST_ENTRIES, _MOST_PATHS, _MOST_LOOPS = 1 << 12, 4000, 24
_HEADS_APART = 1000  # cells. In a loop the true distance depends on n, and any large one keeps their cells distinct
_SUM_INDICES, _PRODUCT_INDEX = sp.symbols("i k l h"), sp.Symbol("t")

Cells: TypeAlias = dict[int, int]  # the state at each position that has been read


class Path(NamedTuple):
    """A run so far. `left` and `right` are the heads' positions, and `clock` is the clock's change since the start."""

    state: int
    left: int
    right: int
    clock: int
    cells: Cells


class Arrival(NamedTuple):
    """A path's arrival at the beginning of a round of loop number `loop`.

    `clock` is the clock minus the state's level.
    """

    loop: int
    left: int
    right: int
    clock: int


class Walk(NamedTuple):
    """The paths that stop, with their values, and the paths that arrive at a loop.

    Both lists hold if the clock starts at `least_clock` or more.
    """

    stops: list[tuple[Cells, int]]
    arrivals: dict[Arrival, list[Cells]]
    least_clock: int


class Formula(NamedTuple):
    """An expression, and the least clock at which it holds."""

    expr: sp.Expr
    least_clock: int


class Writer:
    """Writes a clocked automaton as a formula, which is `weights[v]` wherever the automaton gives the value v."""

    def __init__(self, automaton: Clocked, weights: Sequence[int]) -> None:
        self._automaton, self._weights, self._loops = automaton, weights, loops_of(automaton)
        self._numbers = {state: number for number, loop in enumerate(self._loops) for state in loop.states}
        self._written = 0

    def _after_a_cell(self, path: Path) -> Iterable[Path]:
        side, moves, _ = self._automaton.states[path.state]
        left, right = path.left - (side == LEFT), path.right + (side == RIGHT)
        for cell, (target, ticks) in enumerate(moves):
            cells = {**path.cells, path.left if side == LEFT else path.right: cell}
            yield Path(target, left, right, path.clock - ticks, cells)

    def _arrival(self, path: Path) -> Arrival | None:
        if (number := self._numbers.get(path.state)) is None:
            return None
        loop = self._loops[number]
        left = tuple(path.cells.get(path.left + 1 + back, -1) for back in range(loop.memory[LEFT]))
        right = tuple(path.cells.get(path.right - 1 - back, -1) for back in range(loop.memory[RIGHT]))
        if loop.beginnings.get((left, right)) != path.state:
            return None
        return Arrival(number, path.left, path.right, path.clock - loop.levels[path.state])

    def _walk(self, paths: list[Path], may_stop: Callable[[Arrival], bool]) -> Walk:
        """Follow the paths while the clock is not nearly out, until they stop or begin a round."""
        stops, arrivals, least = [], defaultdict(list), 0
        for path in paths:
            if len(paths) > _MOST_PATHS:
                raise NoExpression
            if path.state not in self._automaton.states:
                stops.append((path.cells, self._weights[path.state]))
            elif (arrival := self._arrival(path)) and may_stop(arrival):
                arrivals[arrival].append(path.cells)
            else:
                if ends := self._automaton.states[path.state].ends:
                    least = max(least, len(ends) - path.clock)
                paths += self._after_a_cell(path)
        return Walk(stops, arrivals, least)

    def _walk_to_common_rounds(self, paths: list[Path], own: int | None) -> Walk:
        """Paths that enter a loop in different rounds go on to the latest of those rounds, and so share one product.

        Paths that begin a round of the loop `own` stop at its next round.
        """
        first = self._walk(list(paths), lambda arrival: arrival.loop != own or arrival.clock < 0)

        def is_the_latest(arrival: Arrival) -> bool:
            if arrival.loop == own:
                return arrival.clock < 0
            left, right = self._loops[arrival.loop].reads
            later = (
                Arrival(arrival.loop, arrival.left - more * left, arrival.right + more * right, arrival.clock - more)
                for more in range(1, 5)
            )
            return not any(each in first.arrivals for each in later)

        return self._walk(paths, is_the_latest)

    def _at_the_end(self, paths: list[Path]) -> list[tuple[Cells, int]]:
        """Follow paths whose clock is known to their values."""
        stops = []
        for path in paths:
            if len(paths) > _MOST_PATHS:
                raise NoExpression
            if (state := self._automaton.settled(path.state, path.clock)) in self._automaton.states:
                paths += self._after_a_cell(path._replace(state=state))
            else:
                stops.append((path.cells, self._weights[state]))
        return stops

    def _local(
        self, values: list[tuple[Cells, int]], possible: Iterable[Cells], locate: Callable[[int], sp.Expr]
    ) -> sp.Expr:
        """Return an expression that has these values on these cells, and is 0 on the other `possible` combinations."""
        values = [*((cells, 0) for cells in possible), *(each for each in values if each[1])]
        positions, k = sorted({position for cells, _ in values for position in cells}), self._automaton.cells
        if k ** len(positions) > _MOST_ENTRIES:
            raise NoExpression
        table = np.full((k,) * len(positions), ANY_VALUE)
        for cells, value in values:
            table[tuple(cells.get(position, slice(None)) for position in positions)] = value
        return local_expression(table, list(map(locate, positions)))

    def _onwards(
        self, walk: Walk, possible: list[Cells], locate: Callable[[int], sp.Expr], clock: sp.Expr, depth: int
    ) -> Formula:
        """Return the sum over the ways in which a walk ends. `locate` gives the true position of each cell."""
        terms, least = [self._local(walk.stops, possible, locate)], walk.least_clock
        entries: dict[sp.Expr, list[tuple[Cells, int]]] = defaultdict(list)
        for arrival, paths in walk.arrivals.items():
            heads = locate(arrival.left), locate(arrival.right)
            inside = self._in_a_loop(arrival.loop, heads, clock + arrival.clock, depth)
            entries[inside.expr] += ((cells, 1) for cells in paths)
            least = max(least, inside.least_clock - arrival.clock)
        for then, values in entries.items():
            terms.append(
                joined(self._local(values, possible, locate) * then, _PRODUCT_INDEX if depth else _SUM_INDICES[0])
            )
        return Formula(sp.Add(*terms), least)

    def _in_a_loop(self, number: int, heads: tuple[sp.Expr, sp.Expr], clock: sp.Expr, depth: int) -> Formula:
        """Return the value of a run that begins a round of loop `number` with these heads and this clock."""
        self._written += 1
        if depth == len(_SUM_INDICES) or self._written > _MOST_LOOPS:
            raise NoExpression
        loop, index = self._loops[number], _SUM_INDICES[depth]
        possible = list(map(_cells_of, loop.beginnings))

        def beginnings(clock: int) -> list[Path]:
            pairs = zip(loop.beginnings.values(), possible, strict=True)
            return [Path(state, 0, _HEADS_APART, clock + loop.levels[state], cells) for state, cells in pairs]

        def in_round(round_: sp.Expr) -> Callable[[int], sp.Expr]:
            left, right = heads[LEFT] - loop.reads[LEFT] * round_, heads[RIGHT] + loop.reads[RIGHT] * round_
            return lambda position: sp.expand(
                left + position if position < _HEADS_APART / 2 else right + position - _HEADS_APART
            )

        walk = self._walk_to_common_rounds(beginnings(0), number)
        staying = walk.arrivals.pop(Arrival(number, -loop.reads[LEFT], _HEADS_APART + loop.reads[RIGHT], -1))
        leaving = self._onwards(walk, possible, in_round(index), clock - index, depth + 1)
        last_clock = max(leaving.least_clock - 1, *(-loop.levels[state] for state in loop.beginnings.values()))
        rounds = clock - last_clock

        def stays_for(count: sp.Expr, index: sp.Symbol, then: sp.Expr) -> sp.Expr:
            factor = self._local([(cells, 1) for cells in staying], possible, in_round(index))
            return joined(then * (1 if factor == 1 else sp.Product(factor, (index, 0, count - 1))), index)

        end = self._local(self._at_the_end(beginnings(last_clock)), possible, in_round(rounds))
        expr = stays_for(rounds, _PRODUCT_INDEX if depth else index, end)
        if leaving.expr != 0:
            factors = sp.Mul.make_args(stays_for(index, _PRODUCT_INDEX, leaving.expr))
            outside, inside = (sp.Mul(*(f for f in factors if f.has(index) == varies)) for varies in (False, True))
            expr += outside * sp.Sum(inside, (index, 0, rounds - 1))
        return Formula(expr, last_clock)

    def of_a_residue(self, residue: int, offset: int) -> Formula:
        """Return the value at cell j for n = period m + `residue`.

        `offset` is the position of the rule's first input.
        """
        first = first_position(self._automaton, residue, offset)
        walk = self._walk_to_common_rounds([Path(self._automaton.starts[residue].state, -1, 0, 0, {})], None)
        return self._onwards(walk, [{}], lambda position: first + position, m, 0)


def _cells_of(history: History) -> Cells:
    left, right = history
    return {
        **{1 + back: cell for back, cell in enumerate(left)},
        **{_HEADS_APART - 1 - back: cell for back, cell in enumerate(right)},
    }


def first_position(automaton: Clocked, residue: int, offset: int) -> sp.Expr:
    """Return the cell that the right head starts on."""
    return sp.expand(
        j + (automaton.period * m + residue) * offset + automaton.drift * m + automaton.starts[residue].cell
    )
