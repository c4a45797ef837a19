"""Rows whose cells an automaton computes from the digits of n and of the position.

The automaton reads a digit of n and a digit of i at a time, the highest first. Its last state gives cell i - `lead` of
row n.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator
from typing import NamedTuple

from ...problem import reachable
from ...reading import MAX_STATES, fields, integer, items
from ...seed_problem import SeedProblem, repeated
from ...verdicts import Proved, need
from .. import Kind

MAX_BASE, MAX_BACKGROUNDS = 7, 100


class Nested:
    """From a state, the digits d of n and e of i lead to `moves[state][base * d + e]`. State 0 starts."""

    def __init__(self, problem: SeedProblem, given: object) -> None:
        base, moves, cells = fields(given, "base moves cells")
        self.base, self.cells = integer(base, "base", 2, MAX_BASE), problem.word(cells, "cells", 1)
        size, pairs = integer(len(self.cells), "the number of states", 1, MAX_STATES), self.base**2
        self.moves = [
            [integer(state, "a state", 0, size - 1) for state in items(row, "a row of moves", pairs, pairs)]
            for row in items(moves, "moves", size, size)
        ]

    def state(self, n: int, i: int) -> int:
        if not n and not i:
            return 0
        return self.moves[self.state(n // self.base, i // self.base)][self.base * (n % self.base) + i % self.base]


class Tally(NamedTuple):
    """A counter that runs up to `start` + `period` - 1, and then cycles through its last `period` values."""

    start: int
    period: int

    def of(self, number: int) -> int:
        return min(number, self.start + (number - self.start) % self.period)


class Window(NamedTuple):
    """The automaton's states at n and n + 1, each for i to i + `lead`. `n` and `i` are reduced by their `Tally`s."""

    states: tuple[tuple[int, ...], ...]
    n: int
    i: int


def check(problem: SeedProblem, given: object, proof: object) -> Proved:
    fields(proof, "kind")
    claim = Nested(problem, given)
    need(claim.moves[0][0] == 0, "leading zeros change the automaton's state")
    backgrounds, steps = backgrounds_come_round(problem)
    for window in all_windows(problem, claim, steps):
        earlier, later = ("".join(claim.cells[state] for state in row) for row in window.states)
        edges_are_the_start_and_the_background(problem, window, earlier[0], backgrounds[window.n])
        need(later[-1] == problem.table[earlier], "the automaton does not obey the rule")
    return Proved(claim, f"automaton on digits with {len(claim.cells)} state{'s' if claim.cells[1:] else ''}")


def backgrounds_come_round(problem: SeedProblem) -> tuple[list[str], Tally]:
    """Return the successive backgrounds, and a `Tally` that maps a step to its background's index.

    Only step 0 has the index 0.
    """
    found = [problem.background]
    while (later := problem.next_background(found[-1])) not in found[1:]:
        found.append(later)
        integer(len(found), "the number of different backgrounds", 1, MAX_BACKGROUNDS)
    start = found.index(later, 1)
    return found, Tally(start, len(found) - start)


def all_windows(problem: SeedProblem, claim: Nested, steps: Tally) -> Iterator[Window]:
    """Yield the window of every n and i, starting with the window of the origin."""
    first = Window(tuple(tuple(claim.state(n, i) for i in range(problem.lead + 1)) for n in (0, 1)), 0, 0)
    return reachable([first], functools.partial(with_one_more_digit, problem, claim, steps), problem.work)


def with_one_more_digit(problem: SeedProblem, claim: Nested, steps: Tally, window: Window) -> Iterator[Window]:
    """Yield the windows with one more digit each on n and on i, which all follow from this window."""
    base, span = claim.base, range(problem.lead + 1)
    positions = Tally(problem.lead + len(problem.seed), len(problem.background))
    problem.work.spend(4 * base**2 * len(span))

    def state(d: int, e: int) -> int:
        return claim.moves[window.states[d // base][e // base]][base * (d % base) + e % base]

    for d in range(base):
        for e in range(base):
            states = tuple(tuple(state(d + later, e + right) for right in span) for later in (0, 1))
            yield Window(states, steps.of(base * window.n + d), positions.of(base * window.i + e))


def edges_are_the_start_and_the_background(problem: SeedProblem, window: Window, cell: str, background: str) -> None:
    """The automaton is right on all cells at n = 0, and on the `lead` cells to the left of each row.

    The rule gives every other cell from these.
    """
    position = window.i - problem.lead
    if window.n == 0 and 0 <= position < len(problem.seed):
        need(cell == problem.seed[position], "the automaton does not start with the seed")
    elif window.n == 0 or position < 0:
        need(cell == repeated(background, position, position + 1), "the automaton does not give the background")


KIND = Kind("nested", 5, SeedProblem, check)
