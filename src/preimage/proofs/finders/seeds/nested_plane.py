"""Guess the automaton of a pattern in a plane from its first stages.

The *future* of a cell at level l is the cube of the cells that have l more digits. A cell gets the state of the first
cell whose futures are the same, at all levels that the stages hold.
"""

from __future__ import annotations

import hashlib
import itertools
from collections.abc import Iterator, Sequence

from preimage.blocks import DIGITS
from preimage.planes.growth import PlaneSeed, Stage
from preimage.proofs.checker.kinds.seeds import nested_plane
from preimage.proofs.checker.plane_problem import PlaneProblem
from preimage.proofs.checker.problem import MAX_TABLE
from preimage.proofs.checker.reading import MAX_STATES
from preimage.proofs.finders.encoding import Candidate, Fields
from preimage.proofs.finders.seeds.bands import banded
from preimage.proofs.finders.submitting import certify
from preimage.reading.patterns import pattern_text
from preimage.results.formula import Certificate
from preimage.rules.table import code_of
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.progress import doing
from preimage.text.exact import number_text

# For each trial, the number of stages to grow and the longest side of a future.
_TRIALS = ((64, 8), (256, 16), (768, 32))
_LEAST_SIDE = 4
_WIDTHS = (0, 1, 2, 4, 8, 16)  # of a band, on each side of its line


def _futures(stages: Sequence[Stage], position: tuple[int, int, int], sides: list[int], meter: Meter) -> list[bytes]:
    """Return a digest of the position's futures up to each level."""
    (n, i, j), digest, found = position, hashlib.sha1(usedforsecurity=False), []
    for side in (side for side in sides if (n + 1) * side <= len(stages)):
        meter.spend(side * costs.PLANE_SQUARE(side**2))
        for stage in stages[n * side : (n + 1) * side]:
            digest.update(stage.square(i * side, j * side, side).data)
        found.append(digest.digest())
    return found


def _claim(stages: Sequence[Stage], seeded: PlaneSeed, base: int, longest: int, meter: Meter) -> Fields | None:
    mirrored, signs = seeded.is_mirrored, DIGITS[: seeded.rule.states] + nested_plane.UNKNOWN
    sides = [base**level for level in range(longest.bit_length()) if base**level <= longest]
    positions: list[tuple[int, int, int]] = []
    states: dict[bytes, int] = {}

    def state_of(position: tuple[int, int, int]) -> int:
        futures = _futures(stages, position, sides, meter)
        if futures[-1] not in states:
            states.update({each: len(positions) for each in futures if each not in states})
            positions.append(position)
        return states[futures[-1]]

    roots = [state_of((0, i, j)) for i, j in ([(0, 0)] if mirrored else itertools.product((0, -1), repeat=2))]
    moves = []
    for n, i, j in positions:
        if (n + 1) * base * _LEAST_SIDE > len(stages) or len(positions) > MAX_STATES:
            return None
        digits = itertools.product(range(base), repeat=3)
        moves.append([state_of((base * n + d, base * i + e, base * j + f)) for d, e, f in digits])
    cells = "".join(signs[stages[n].cell(i, j)] for n, i, j in positions)
    return {"base": base, "mirrored": int(mirrored), "roots": roots, "moves": moves, "cells": cells}


def _claims(
    seeded: PlaneSeed, growing: Iterator[Stage], trials: Sequence[tuple[int, int]], meter: Meter
) -> Iterator[Fields]:
    """Yield guessed automata in the base 3 or 5 if that divides the number of states, and in the base 2."""
    stages, held = list[Stage](), 0
    for count, longest in trials:
        for stage in itertools.islice(growing, count - len(stages)):
            meter.reserve(held := held + stage.cells.nbytes)
            stages.append(stage)
        for base in (
            (*(prime for prime in (3, 5) if seeded.rule.states % prime == 0), 2) if len(stages) == count else ()
        ):
            yield from filter(None, [_claim(stages, seeded, base, longest, meter)])


def _all_claims(seeded: PlaneSeed, line: str, meter: Meter) -> Iterator[Fields]:
    """Yield guesses for the entire pattern and, since an irregular pattern may be regular along the line, for bands."""
    yield from _claims(seeded, seeded.stages(meter), _TRIALS[:2], meter)
    for width in _WIDTHS if line else ():
        yield from _claims(seeded, banded(seeded, line == "diagonal", width, meter), _TRIALS, meter)
    yield from _claims(seeded, seeded.stages(meter), _TRIALS[2:], meter)


def plane_problem(seeded: PlaneSeed, longest_side: int) -> Fields | None:
    """Return None if the rule's table or the seed is too large for the checker."""
    rule = seeded.rule
    if rule.states**rule.inputs > MAX_TABLE or max(seeded.seed.shape) > longest_side:
        return None
    return {
        "rule": number_text(code_of(rule.table, rule.states)),
        "states": rule.states,
        "offsets": list(map(list, rule.offsets)),
        "seed": pattern_text(seeded.seed).split("/"),
        "background": DIGITS[seeded.background],
    }


@doing("proving")
def plane_certificate(seeded: PlaneSeed, line: str, meter: Meter) -> Certificate | None:
    """Return a certificate of a nested pattern. Given a `line`, "axis" or "diagonal", cells off it may be unknown."""
    if (problem := plane_problem(seeded, PlaneProblem.MAX_SIDE)) is None:
        return None
    found = (
        certify(nested_plane.KIND, problem, Candidate(claim, {}), meter) for claim in _all_claims(seeded, line, meter)
    )
    return next(filter(None, found), None)
