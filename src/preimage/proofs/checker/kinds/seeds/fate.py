"""A pattern's fate: from some step on, it consists of parts that never meet, and that each recur with a displacement.

Only the cells that are not 0 are held. A position is one integer, `ROW` times the row plus the column.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from ...plane_problem import PlaneProblem, Position
from ...reading import fields, integer, items
from ...verdicts import Proved, need
from .. import Kind

MAX_START, MAX_PERIOD, MAX_PARTS, MAX_CELLS = 1_000_000, 10_000, 100, 1_000_000
_FAR = 1 << 24  # no cell gets further from the seed's middle than this, in the steps that are checked
ROW = 4 * _FAR + 1  # odd, so that the positions in one column differ in their last bits too, and hash well

Pattern: TypeAlias = dict[int, int]  # the state at each position


class FateProblem(PlaneProblem):
    MAX_SIDE = 2000


class MovingPart(NamedTuple):
    cells: Pattern
    displacement: int


class Fate(NamedTuple):
    """From step `start` on the pattern consists of the `parts`. `populations[n]` is for n < `start` + `period`."""

    start: int
    period: int
    parts: list[MovingPart]
    populations: list[int]

    def population(self, n: int) -> int:
        return self.populations[min(n, self.start + (n - self.start) % self.period)]


def row_and_column(position: int) -> Position:
    row, column = divmod(position + ROW // 2, ROW)
    return row, column - ROW // 2


def _position(row: object, column: object) -> int:
    return ROW * integer(row, "a row", -_FAR, _FAR) + integer(column, "a column", -_FAR, _FAR)


def _part(problem: PlaneProblem, given: object) -> MovingPart:
    listed, displacement = fields(given, "cells displacement")
    triples = (items(each, "a cell", 3, 3) for each in items(listed, "a part's cells", 1, MAX_CELLS))
    cells = {_position(i, j): integer(state, "a state", 1, len(problem.cells) - 1) for i, j, state in triples}
    return MovingPart(cells, _position(*items(displacement, "a displacement", 2, 2)))


def evolution(problem: PlaneProblem, cells: Pattern) -> Iterator[Pattern]:
    """Yield the pattern at each step, as one dict that is updated. Only cells with a changed input are recomputed."""
    k, table = len(problem.cells), [int(cell, 36) for cell in problem.table.values()]
    inputs = [(ROW * i + j, k**power) for power, (i, j) in enumerate(reversed(problem.offsets))]
    pattern: Pattern = {}
    entries: dict[int, int] = defaultdict(int)  # for each cell, the index of its inputs in the table
    changes = cells
    while True:
        problem.work.spend(1 + len(changes) * len(inputs))
        touched = set(changes)
        for position, state in changes.items():
            more = state - pattern.pop(position, 0)
            if state:
                pattern[position] = state
            for offset, weight in inputs:
                touched.add(reader := position - offset)
                entries[reader] += more * weight
        yield pattern
        changes = {each: state for each in touched if (state := table[entries[each]]) != pattern.get(each, 0)}


def never_meet(problem: PlaneProblem, one: MovingPart, other: MovingPart) -> None:
    """No cell reads both parts, after any number of periods. Seen from `other`, the cells of `one` move on lines."""
    down, across = row_and_column(one.displacement - other.displacement)
    need(down or across, "two parts have the same displacement")
    spans = {ROW * (i - row) + j - column for i, j in problem.offsets for row, column in problem.offsets}
    problem.work.spend(4 * (len(spans) * len(one.cells) + len(other.cells)))

    def line_and_periods(position: int) -> tuple[Position, int]:
        """Two positions are on one line exactly if they differ by a multiple of the relative displacement."""
        row, column = row_and_column(position)
        periods = row // down if down else column // across
        return (row - periods * down, column - periods * across), periods

    furthest = dict(sorted(map(line_and_periods, other.cells)))
    for position, span in itertools.product(one.cells, spans):
        line, periods = line_and_periods(position + span)
        need(line not in furthest or furthest[line] < periods, "two parts meet")


def parts_return_and_never_meet(problem: PlaneProblem, parts: list[MovingPart], period: int) -> None:
    runs = [evolution(problem, part.cells) for part in parts]
    for _ in range(period):
        now = [MovingPart(next(run), part.displacement) for run, part in zip(runs, parts, strict=True)]
        for pair in itertools.combinations(sorted(now, key=lambda part: len(part.cells)), 2):
            never_meet(problem, *pair)
    for run, (cells, displacement) in zip(runs, parts, strict=True):
        moved = {position + displacement: state for position, state in cells.items()}
        need(next(run) == moved, "a part does not come back with its displacement")


def check(problem: PlaneProblem, claim: object, proof: object) -> Proved:
    fields(proof, "kind")
    given = fields(claim, "start period parts")
    start, period = integer(given[0], "start", 0, MAX_START), integer(given[1], "period", 1, MAX_PERIOD)
    parts = [_part(problem, each) for each in items(given[2], "parts", 0, MAX_PARTS)]
    need(problem.background == "0" == problem.table["0" * len(problem.offsets)], "the background does not stay 0")
    parts_return_and_never_meet(problem, parts, period)
    top, left = (len(problem.seed) - 1) // 2, (len(problem.seed[0]) - 1) // 2
    seed = {
        _position(i - top, j - left): int(cell, 36)
        for i, row in enumerate(problem.seed)
        for j, cell in enumerate(row)
        if cell != "0"
    }
    populations = []
    for n, pattern in enumerate(itertools.islice(evolution(problem, seed), start + period)):
        populations.append(len(pattern))
        if n == start:
            union = {position: state for part in parts for position, state in part.cells.items()}
            need(pattern == union, "the seed does not grow into the parts")
    count = f"{len(parts)} parts that never meet" if len(parts) > 1 else "1 part" if parts else "no cells"
    return Proved(Fate(start, period, parts, populations), f"{count}, with period {period} from step {start}")


KIND = Kind("fate", 9, FateProblem, check)
