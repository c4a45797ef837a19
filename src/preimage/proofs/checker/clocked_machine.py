"""A clocked automaton: two heads that move outwards along a word, and a clock that counts the steps down.

For n = `period` m + r steps, the clock starts at m, in the start state of the residue r. The right head is then on cell
`drift` m + c of the word, where c also belongs to r, and the left head is on the cell before. A state reads the cell
under one head, moves that head outwards, and takes some ticks off the clock. Once the clock is nearly out, a state may
instead hand over to its *end* for that reading of the clock. The states 0 to k - 1 stop, and are the value.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from .reading import MAX_STATES, fields, integer, items
from .verdicts import Disproved, Work, need

LEFT, RIGHT = SIDES = 0, 1
MAX_PERIOD, MAX_ENDS, _FARTHEST = 6, 40, 250


class Move(NamedTuple):
    target: int
    ticks: int


class State(NamedTuple):
    """A state reads with the head on its `side`. If `ends[clock]` is a state, the run goes there instead."""

    side: int
    moves: list[Move]  # for each cell
    ends: list[int | None]

    def end_at(self, clock: int) -> int | None:
        return self.ends[clock] if clock < len(self.ends) else None


class Start(NamedTuple):
    state: int
    cell: int


class Clocked:
    def __init__(self, given: object, cells: int, work: Work) -> None:
        drift, starts, listed = fields(given, "drift starts states")
        rows = items(listed, "states", 0, MAX_STATES)
        self.cells = cells

        def number(value: object) -> int:
            return integer(value, "a state", 0, cells + len(rows) - 1)

        def state(row: object) -> State:
            side, targets, ticks, ends = items(row, "a state", 4, 4)
            pairs = zip(items(targets, "targets", cells, cells), items(ticks, "ticks", cells, cells), strict=True)
            return State(
                integer(side, "a side", LEFT, RIGHT),
                [Move(number(target), integer(count, "ticks", 0, MAX_ENDS)) for target, count in pairs],
                [None if end is None else number(end) for end in items(ends, "ends", 0, MAX_ENDS)],
            )

        self.states = {cells + position: state(row) for position, row in enumerate(rows)}
        pairs = [items(each, "a start", 2, 2) for each in items(starts, "starts", 1, MAX_PERIOD)]
        self.starts = [Start(number(first), integer(cell, "a cell", 0, _FARTHEST)) for first, cell in pairs]
        self.period, self.drift = len(self.starts), integer(drift, "the drift", 0, _FARTHEST)
        self.nearly_out = max((len(each.ends) for each in self.states.values()), default=0)
        work.spend(len(rows) * (cells + self.nearly_out))
        self.order = every_run_stops(self)

    def __str__(self) -> str:
        return f"clocked automaton with {len(self.states)} state{'' if len(self.states) == 1 else 's'}"

    def settled(self, state: int, clock: int) -> int:
        """Follow the ends for this clock, to a state that reads or stops."""
        while state in self.states and (end := self.states[state].end_at(clock)) is not None:
            state = end
        return state

    def first_cell(self, steps: int) -> int:
        """Return the cell that the right head starts on."""
        return self.drift * (steps // self.period) + self.starts[steps % self.period].cell

    def run(self, steps: int, cell_at: Callable[[int], int]) -> int:
        """Return the value on the word whose cells the function gives."""
        clock, state = steps // self.period, self.starts[steps % self.period].state
        heads = [self.first_cell(steps) - 1, self.first_cell(steps)]
        while (state := self.settled(state, clock)) in self.states:
            side, moves, _ = self.states[state]
            state, ticks = moves[cell_at(heads[side])]
            heads[side] += 1 if side == RIGHT else -1
            clock -= ticks
        return state

    def successors(self, state: int) -> Iterator[int]:
        yield from (move.target for move in self.states[state].moves)
        yield from (end for end in self.states[state].ends if end is not None)

    def most_reads(self, side: int) -> dict[int, float]:
        """Return for each state a bound on the cells that it may still read on this side. It may be infinite."""
        most: dict[int, float] = dict.fromkeys([*range(self.cells), *self.states], 0)
        before: dict[int, set[int]] = {state: set() for state in most}
        for state in self.states:
            for successor in self.successors(state):
                before[successor].add(state)
        waiting = set(self.states)
        while waiting:
            own = self.states[state := waiting.pop()]
            reads = (own.side == side) + max(most[move.target] for move in own.moves)
            reads = max([reads, *(most[end] for end in own.ends if end is not None)])
            if reads > most[state]:
                most[state] = math.inf if reads > MAX_ENDS else reads
                waiting |= before[state]
        return most


def every_run_stops(automaton: Clocked) -> list[int]:
    """No move takes the clock below 0, and every cycle takes a tick.

    Return the states in an order in which each state comes after the states that it leads to without a tick.
    """
    without_a_tick = {}
    for number, (_, moves, ends) in automaton.states.items():
        most = max(move.ticks for move in moves)
        need(most <= len(ends) and None not in ends[:most], "a move may take the clock below 0")
        without_a_tick[number] = [move.target for move in moves if not move.ticks] + [e for e in ends if e is not None]
    try:
        return [each for each in TopologicalSorter(without_a_tick).static_order() if each in automaton.states]
    except CycleError:
        raise Disproved("a cycle of the automaton takes no tick") from None
