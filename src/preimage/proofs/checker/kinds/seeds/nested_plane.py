"""Stages in a plane whose cells an automaton computes from the digits of n, of the row and of the column.

The automaton reads a digit of each at a time, the highest first. Dropping the last digit of a coordinate is dividing it
by the base and rounding down. That ends at 0 or at -1, so the automaton has four *roots* to start from. A `mirrored`
automaton has just one root, and gives the cell at i, j the state of the cell at |i|, |j|.

A state may give `UNKNOWN` instead of a cell. So a pattern that is regular only along a line has a certificate too.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from ...plane_problem import PlaneProblem, Position
from ...problem import reachable
from ...reading import MAX_STATES, fields, flag, integer, items
from ...verdicts import Proved, need
from .. import Kind

MAX_BASE = 5
UNKNOWN = "*"


class NestedPlane:
    """From a state, the digits d of n, e of the row and f of the column lead to `moves[state][(d b + e) b + f]`."""

    def __init__(self, problem: PlaneProblem, given: object) -> None:
        base, mirrored, roots, moves, cells = fields(given, "base mirrored roots moves cells")
        self.base, self.mirrored = integer(base, "base", 2, MAX_BASE), flag(mirrored, "mirrored")
        self.cells = problem.word(cells, UNKNOWN)
        size = integer(len(self.cells), "the number of states", 1, MAX_STATES)

        def states(listed: object, count: int) -> list[int]:
            return [integer(state, "a state", 0, size - 1) for state in items(listed, "states", count, count)]

        positions = [(0, 0)] if self.mirrored else [(0, 0), (0, -1), (-1, 0), (-1, -1)]
        self.roots = dict(zip(positions, states(roots, len(positions)), strict=True))
        self.moves = [states(row, self.base**3) for row in items(moves, "moves", size, size)]

    def move(self, state: int, n: int, i: int, j: int) -> int:
        """Return the state after reading the last digits of n, i and j."""
        base = self.base
        return self.moves[state][(n % base * base + i % base) * base + j % base]

    def state(self, n: int, i: int, j: int) -> int:
        if self.mirrored:
            i, j = abs(i), abs(j)
        if not n and (i, j) in self.roots:
            return self.roots[i, j]
        return self.move(self.state(n // self.base, i // self.base, j // self.base), n, i, j)


class Window(NamedTuple):
    """The `states` at step n at a position and around it, and the state there a step `later`.

    `is_first` is for n = 0.
    """

    states: tuple[int, ...]
    later: int
    is_first: bool
    i: int
    j: int


def check(problem: PlaneProblem, given: object, proof: object) -> Proved:
    fields(proof, "kind")
    claim = NestedPlane(problem, given)
    for (i, j), root in claim.roots.items():
        need(claim.move(root, 0, i, j) == root, "leading digits change the automaton's state")
    if claim.mirrored:
        mirrors_keep_the_rule_and_the_seed(problem)
    windows = Windows(problem, claim)
    inputs = [windows.around.index(each) for each in problem.offsets]
    outputs = functools.cache(functools.partial(possible_outputs, problem, claim.mirrored))
    for window in reachable(windows.first(), windows.with_one_more_digit, problem.work):
        cell, later = claim.cells[window.states[0]], claim.cells[window.later]
        if window.is_first:
            need(cell in (problem.at_first(window.i, window.j), UNKNOWN), "the automaton does not start with the seed")
        if later != UNKNOWN:
            read = "".join([claim.cells[window.states[each]] for each in inputs])
            need(outputs(read, window.i, window.j) == {later}, "the automaton does not obey the rule")
    return Proved(claim, f"automaton on digits with {len(claim.cells)} state{'s' if claim.cells[1:] else ''}")


def possible_outputs(problem: PlaneProblem, mirrored: bool, read: str, i: int, j: int) -> set[str]:
    """Return the rule's values on all ways to fill in the unknown inputs. Mirror images are one cell."""
    positions = [(abs(i + down), abs(j + across)) if mirrored else (down, across) for down, across in problem.offsets]
    unknown = list({position for position, cell in zip(positions, read, strict=True) if cell == UNKNOWN})
    fillings = (dict(zip(unknown, cells, strict=True)) for cells in problem.words(len(unknown)))
    return {problem.table["".join(map(each.get, positions, read))] for each in fillings}


def mirrors_keep_the_rule_and_the_seed(problem: PlaneProblem) -> None:
    seed = problem.seed
    is_even = len(seed) * len(seed[0]) % 2 and seed == seed[::-1] == [row[::-1] for row in seed]
    need(is_even, "a mirror does not keep the seed")
    for down, across in ((-1, 1), (1, -1)):
        images = [(down * i, across * j) for i, j in problem.offsets]
        need(set(images) == set(problem.offsets), "a mirror does not keep the offsets")
        order = list(map(problem.offsets.index, images))
        for cells, output in problem.table.items():
            need(problem.table["".join(cells[each] for each in order)] == output, "a mirror does not keep the rule")


class Windows:
    """The window of every n and every position.

    A window follows from the window whose n and position have one digit fewer.

    A position is kept exactly where that matters: near the seed at n = 0, and near a mirror. A coordinate further out
    is clamped.
    """

    def __init__(self, problem: PlaneProblem, claim: NestedPlane) -> None:
        self.problem, self.claim = problem, claim
        self._near_a_mirror = max(abs(each) for pair in problem.offsets for each in pair) if claim.mirrored else 0
        self._near_the_seed = max(len(problem.seed), len(problem.seed[0]), self._near_a_mirror)
        positions = list(itertools.product(range(self._near_a_mirror + 1), range(self._near_a_mirror + 1)))
        digits = list(itertools.product(range(claim.base), range(claim.base)))

        def parents(offset: Position) -> Iterator[Position]:
            return (self._parent(position, last, offset)[0] for position in positions for last in digits)

        self.around = list(reachable([(0, 0), *problem.offsets], parents, problem.work))
        self._sources = functools.cache(self._sources_of)

    def _parent(self, position: Position, digits: Position, offset: Position) -> tuple[Position, Position]:
        """Locate the cell at `offset` from the position that is `position` with `digits` appended.

        Return the offset of that cell's parent from `position`, and the cell's own last digits. A cell's parent has the
        cell's coordinates without their last digits.
        """
        base, found = self.claim.base, []
        for own, digit, further in zip(position, digits, offset, strict=True):
            cell = base * own + digit + further
            parent, last = divmod(abs(cell) if self.claim.mirrored else cell, base)
            found.append((parent - own, last))
        return (found[0][0], found[1][0]), (found[0][1], found[1][1])

    def _sources_of(self, position: Position, digits: Position) -> list[tuple[int, int]]:
        parents = (self._parent(position, digits, offset) for offset in self.around)
        return [(self.around.index(parent), self.claim.base * e + f) for parent, (e, f) in parents]

    def first(self) -> Iterator[Window]:
        for i, j in self.claim.roots:
            states = tuple(self.claim.state(0, i + down, j + across) for down, across in self.around)
            yield Window(states, self.claim.state(1, i, j), True, i, j)

    def with_one_more_digit(self, window: Window) -> Iterator[Window]:
        claim, base = self.claim, self.claim.base
        self.problem.work.spend(base**3 * len(self.around))
        rows = [claim.moves[state] for state in window.states]
        for d, e, f in itertools.product(range(base), repeat=3):
            states = tuple(
                [rows[at][d * base * base + last] for at, last in self._sources((window.i, window.j), (e, f))]
            )
            later = claim.move(window.later if d + 1 == base else window.states[0], d + 1, e, f)
            is_first = window.is_first and not d
            near = self._near_the_seed if is_first else self._near_a_mirror
            i, j = max(-near, min(base * window.i + e, near)), max(-near, min(base * window.j + f, near))
            yield Window(states, later, is_first, i, j)


KIND = Kind("nested", 8, PlaneProblem, check)
