"""Search for a pattern's fate: wait until the population is periodic, and then see which cells move together."""

import itertools
from collections.abc import Iterator

from preimage.lattices.runs.tiles import Tiles
from preimage.planes.growth import PlaneSeed
from preimage.proofs.checker.kinds.seeds import fate
from preimage.proofs.checker.kinds.seeds.fate import ROW, FateProblem, MovingPart, Pattern
from preimage.proofs.checker.verdicts import Disproved, Malformed
from preimage.proofs.finders.encoding import Candidate
from preimage.proofs.finders.seeds.nested_plane import plane_problem
from preimage.proofs.finders.submitting import certify, charged_to
from preimage.results.formula import Certificate
from preimage.rules.plane_rule import next_background
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.progress import doing
from preimage.sequences.periods import periodic_tail

_FIRST_STEPS = 64
_MULTIPLES = 24  # how many multiples of the population's period are tried as the period of the parts
_PERIODS = 3  # the periods for which a cell is followed, to confirm its displacement
_DELAYS = (0, 4, 16, 64)  # steps after the population has become periodic, at which the parts may be apart


def _patterns(tiles: Tiles, seeded: PlaneSeed, meter: Meter) -> Iterator[Pattern]:
    """Yield the pattern at each step from now on, with the seed's middle at 0."""
    middle = seeded.extent(0)
    while True:
        rows, columns, states = tiles.cells().moved(-middle.up, -middle.left)
        meter.spend(costs.CHECKER_STEP(1000 + 2 * len(rows)))
        yield dict(zip((ROW * rows + columns).tolist(), states.tolist(), strict=True))
        tiles.skip(1)


def _parts(patterns: list[Pattern], meter: Meter) -> list[MovingPart] | None:
    """Group the cells by their displacement, in patterns that are a period apart. Cells at rest are taken first."""
    rest, parts = [dict(each) for each in patterns], list[MovingPart]()

    def follows(position: int, displacement: int) -> bool:
        return all(each.get(position + m * displacement) == rest[0][position] for m, each in enumerate(rest))

    displacement: int | None = 0
    while displacement is not None and len(parts) < fate.MAX_PARTS:
        meter.spend(costs.CHECKER_STEP(20 * len(rest[0])))
        cells = {position: state for position, state in rest[0].items() if follows(position, displacement)}
        for position, (m, each) in itertools.product(cells, enumerate(rest)):
            del each[position + m * displacement]
        if cells:
            parts.append(MovingPart(cells, displacement))
        if not rest[0]:
            return parts
        first = next(iter(rest[0]))
        displacement = next((later - first for later in rest[1] if follows(first, later - first)), None)
    return None


def _are_apart(problem: FateProblem, parts: list[MovingPart], period: int) -> bool:
    try:
        fate.parts_return_and_never_meet(problem, parts, period)
    except Disproved:
        return False
    return True


def _settled(
    problem: FateProblem, patterns: Iterator[Pattern], periods: range, meter: Meter
) -> tuple[int, list[MovingPart]] | None:
    """Return the first of the periods with which the pattern splits into parts that never meet, and the parts."""
    seen: list[Pattern] = []
    for period in periods:
        seen += itertools.islice(patterns, _PERIODS * period + 1 - len(seen))
        if len(set(map(len, seen[::period]))) > 1:
            return None
        if (parts := _parts(seen[::period], meter)) is not None and _are_apart(problem, parts, period):
            return period, parts
    return None


def _claim(start: int, period: int, parts: list[MovingPart]) -> Candidate:
    listed = [
        {
            "cells": [[*fate.row_and_column(position), state] for position, state in cells.items()],
            "displacement": list(fate.row_and_column(displacement)),
        }
        for cells, displacement in parts
    ]
    return Candidate({"start": start, "period": period, "parts": listed}, {})


def _fate(problem: FateProblem, seeded: PlaneSeed, most_cells: float, meter: Meter) -> Candidate | None:
    def tiles_at(step: int) -> Tiles:
        found = Tiles(seeded.rule, seeded.seed, 0, meter)
        found.skip(step)
        return found

    tiles = tiles_at(0)
    populations, cells = [tiles.population], 0
    while tiles.steps < fate.MAX_START and cells < most_cells:
        for more in tiles.advance(min(max(tiles.steps // 2, _FIRST_STEPS), fate.MAX_START - tiles.steps)):
            populations += more.tolist()
            if (cells := cells + int(more.sum())) > most_cells:
                break
        if not (tail := periodic_tail(populations)):
            continue
        periods = range(tail.period, min(_MULTIPLES * tail.period, tiles.steps, fate.MAX_PERIOD) + 1, tail.period)
        if late := _settled(problem, _patterns(tiles.copy(), seeded, meter), periods, meter):
            for start in (tail.start + delay for delay in _DELAYS if tail.start + delay < tiles.steps):
                patterns = _patterns(tiles_at(start), seeded, meter)
                if early := _settled(problem, patterns, range(late[0], late[0] + 1), meter):
                    return _claim(start, *early)
            return _claim(tiles.steps, *late)
    return None


@doing("following the pattern")
def fate_certificate(seeded: PlaneSeed, most_cells: float, meter: Meter) -> Certificate | None:
    """Give up when the populations of the steps add up to `most_cells`."""
    rule, stated = seeded.rule, plane_problem(seeded, FateProblem.MAX_SIDE)
    if stated is None or seeded.background or next_background(rule, 0):
        return None
    try:
        candidate = _fate(FateProblem(stated, charged_to(meter)), seeded, most_cells, meter)
    except Malformed:  # past a limit of the checker
        return None
    return certify(fate.KIND, stated, candidate, meter) if candidate else None
