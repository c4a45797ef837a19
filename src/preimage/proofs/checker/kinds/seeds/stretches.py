"""Rows that are fixed words with periodic stretches between them, each of which grows at its own steady rate.

The claim is the row at `start`, and how much longer each stretch is after every further `period` steps.
"""

from __future__ import annotations

from typing import NamedTuple

from ...reading import fields, integer, items
from ...seed_problem import MAX_WORD, SeedProblem, repeated
from ...verdicts import Proved, need
from .. import Kind

MAX_START, MAX_PERIOD, MAX_STRETCHES = 20_000, 1_000_000, 200


class Stretch(NamedTuple):
    """The first `length` cells of the unit, repeated."""

    unit: str
    length: int

    def cells(self, first: int, end: int) -> str:
        return repeated(self.unit, first, end)


class Pattern(NamedTuple):
    """A row: the first word, the first stretch, and so on to the last word. `background` surrounds the row."""

    words: list[str]
    stretches: list[Stretch]
    background: str

    @property
    def width(self) -> int:
        return sum(map(len, self.words)) + sum(each.length for each in self.stretches)


class Stretches:
    """Row `start` + m `period` is the `pattern`, with each stretch longer by m times its `growth`."""

    def __init__(self, problem: SeedProblem, given: object) -> None:
        start, period, words, listed = fields(given, "start period words stretches")
        self.start, self.period = integer(start, "start", 0, MAX_START), integer(period, "period", 1, MAX_PERIOD)
        rows = [items(row, "a stretch", 3, 3) for row in items(listed, "stretches", 0, MAX_STRETCHES)]
        self.words = [problem.word(word, "a word", 0) for word in items(words, "words", len(rows) + 1, len(rows) + 1)]
        self.stretches = [
            Stretch(problem.word(unit, "a unit", 1), integer(length, "a length", 0, MAX_WORD))
            for unit, length, _ in rows
        ]
        self.growth = [integer(growth, "a growth", 0, MAX_PERIOD * problem.lead) for *_, growth in rows]


def check(problem: SeedProblem, given: object, proof: object) -> Proved:
    fields(proof, "kind")
    claim = Stretches(problem, given)
    first = pattern_is_the_row(problem, claim)
    growth_is_by_whole_units(problem, claim)
    one_period_only_lengthens_the_stretches(problem, claim, first)
    count = len(claim.stretches)
    return Proved(claim, f"{count} periodic {'stretch' if count == 1 else 'stretches'}, with period {claim.period}")


def pattern_is_the_row(problem: SeedProblem, claim: Stretches) -> Pattern:
    row = Pattern([problem.seed], [], problem.background)
    for _ in range(claim.start):
        row = stepped(problem, row)
    pieces = zip(claim.stretches, claim.words[1:], strict=True)
    spelled = claim.words[0] + "".join(each.cells(0, each.length) + word for each, word in pieces)
    need(spelled == row.words[0], "the pattern is not the row at its start")
    return Pattern(claim.words, claim.stretches, row.background)


def growth_is_by_whole_units(problem: SeedProblem, claim: Stretches) -> None:
    """Each stretch grows by a multiple of its unit's length, and the row by a multiple of the background's length.

    So a longer stretch ends as before, and the row's right end meets the background in the same position.
    """
    are_multiples = all(more % len(each.unit) == 0 for each, more in zip(claim.stretches, claim.growth, strict=True))
    need(are_multiples and sum(claim.growth) % len(problem.background) == 0, "a stretch does not grow by whole units")


def one_period_only_lengthens_the_stretches(problem: SeedProblem, claim: Stretches, first: Pattern) -> None:
    later = first
    for _ in range(claim.period):
        later = stepped(problem, later)
    longer = [Stretch(each.unit, each.length + more) for each, more in zip(first.stretches, claim.growth, strict=True)]
    need(later == first._replace(stretches=longer), "one period does not give the pattern again")


def stepped(problem: SeedProblem, row: Pattern) -> Pattern:
    """Return the next row. A step reads only the ends of the stretches, so it does the same to longer stretches."""
    lead, width = problem.lead, row.width
    need(all(each.length >= lead for each in row.stretches), "a stretch gets too short to keep two words apart")
    before = [
        repeated(row.background, -lead, 0),
        *(each.cells(each.length - lead, each.length) for each in row.stretches),
    ]
    after = [*(each.cells(0, lead) for each in row.stretches), repeated(row.background, width, width + lead)]
    words = [problem.image("".join(pieces)) for pieces in zip(before, row.words, after, strict=True)]
    stretches = []
    for position, each in enumerate(row.stretches):
        inside = Stretch(problem.image(each.cells(0, len(each.unit) + lead)), each.length - lead)
        words[position], widened, words[position + 1] = spread(words[position], inside, words[position + 1])
        stretches.append(widened)
    problem.work.spend(10 * len(words))
    return Pattern(words, stretches, problem.next_background(row.background))


def spread(left: str, stretch: Stretch, right: str) -> tuple[str, Stretch, str]:
    """Widen the stretch by the cells of the neighbouring words that continue its period. The row stays the same."""
    unit, length = stretch
    before = after = 0
    while before < len(left) and left[-1 - before] == unit[(-1 - before) % len(unit)]:
        before += 1
    while after < len(right) and right[after] == unit[(length + after) % len(unit)]:
        after += 1
    widened = Stretch(stretch.cells(-before, len(unit) - before), before + length + after)
    return left[: len(left) - before], widened, right[after:]


KIND = Kind("stretches", 5, SeedProblem, check)
