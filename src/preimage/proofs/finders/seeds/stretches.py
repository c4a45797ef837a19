"""Cut a row into words and periodic stretches, and step the row until each word has recurred."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from preimage.blocks import Array, Block
from preimage.proofs.checker.kinds.seeds.stretches import MAX_PERIOD, MAX_STRETCHES, Pattern, Stretch, stepped
from preimage.proofs.checker.seed_problem import SeedProblem, repeated
from preimage.proofs.finders.encoding import Fields
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_REPEATS, _SPARE_CELLS = 2, 8  # a stretch has at least this many repeats of its unit, and this many cells more
_LONGEST_UNIT = 1000
# The cells that the words may have, and the steps that they may take to recur, however short the row.
_FREE_CELLS, _FREE_STEPS = 24, 48


def _longest_stretch(row: Array, meter: Meter) -> tuple[int, int, int] | None:
    """Return the first cell, the end and the unit's length of the stretch that repeats the most cells."""
    best, most = None, 0
    for period in range(1, min((len(row) - _SPARE_CELLS) // _REPEATS, _LONGEST_UNIT) + 1):
        meter.spend(costs.PERIOD_TRIED(len(row)))
        breaks = np.flatnonzero(np.concatenate([[True], row[period:] != row[:-period], [True]]))
        position = int((gaps := np.diff(breaks)).argmax())
        if (repeats := int(gaps[position]) - 1) > most and repeats >= (_REPEATS - 1) * period + _SPARE_CELLS:
            best, most = (int(breaks[position]), int(breaks[position]) + repeats + period, period), repeats
        if most >= len(row) - period:
            break
    return best


def _cut(row: Array, shortest: int, meter: Meter) -> tuple[list[str], list[Stretch]]:
    text = str(Block(row.tobytes())) if len(row) else ""
    if not (found := _longest_stretch(row, meter)) or found[1] - found[0] < shortest:
        return [text], []
    first, end, period = found
    (left, before), (right, after) = _cut(row[:first], shortest, meter), _cut(row[end:], shortest, meter)
    return left + right, [*before, Stretch(text[first : first + period], end - first), *after]


def _without_short_stretches(row: Pattern, lead: int) -> Pattern:
    words, stretches = row.words[:1], []
    for each, word in zip(row.stretches, row.words[1:], strict=True):
        if each.length < lead:
            words[-1] += each.cells(0, each.length) + word
        else:
            words.append(word)
            stretches.append(each)
    return Pattern(words, stretches, row.background)


def _surroundings(row: Pattern) -> Iterator[tuple[tuple[str, str, str], int]]:
    """Yield each word with one repeat of the unit on either side, which decides its future, and the word's position."""
    width, position = row.width, 0
    before = [row.background, *(each.cells(each.length, each.length + len(each.unit)) for each in row.stretches)]
    after = [*(each.unit for each in row.stretches), repeated(row.background, width, width + len(row.background))]
    for number, seen in enumerate(zip(before, row.words, after, strict=True)):
        yield seen, position
        position += len(seen[1]) + (row.stretches[number].length if number < len(row.stretches) else 0)


def _claim(row: Pattern, n: int, motions: list[tuple[int, int]], problem: SeedProblem) -> Fields | None:
    """`motions` gives each word's period, and how far the word moves in one period."""
    speeds = [Fraction(moved, period) for period, moved in motions]
    rates = [right - left for left, right in itertools.pairwise(speeds)]
    units = (rate / len(each.unit) for rate, each in zip(rates, row.stretches, strict=True))
    rates_in_units = [*units, Fraction(problem.lead, len(row.background))]
    period = math.lcm(*(period for period, _ in motions), *(each.denominator for each in rates_in_units))
    if min(rates, default=0) < 0 or period > MAX_PERIOD:
        return None
    stretches = [[*each, int(rate * period)] for each, rate in zip(row.stretches, rates, strict=True)]
    return {"start": n, "period": period, "words": row.words, "stretches": stretches}


def stretches_claim(problem: SeedProblem, cells: Array, background: Array, n: int, meter: Meter) -> Fields | None:
    """Return a claim, if row n consists of recurring words and periodic stretches, or soon will."""
    row = Pattern(*_cut(cells, len(cells) // 100, meter), str(Block(background.tobytes())))
    most = _FREE_CELLS + len(problem.seed) + len(cells) // 2
    motions: dict[int, tuple[int, int]] = {}
    seen: dict[tuple[int, tuple[str, str, str]], tuple[int, int]] = {}
    for step in range(n, n + _FREE_STEPS + n // 4):
        if sum(map(len, row.words)) > most or len(row.stretches) > MAX_STRETCHES:
            return None
        if (kept := _without_short_stretches(row, problem.lead)) != row:
            row, motions, seen = kept, {}, {}
        for number, (around, position) in enumerate(_surroundings(row)):
            earlier, was = seen.setdefault((number, around), (step, position))
            if earlier < step:
                motions.setdefault(number, (step - earlier, position - was))
        if len(motions) == len(row.words):
            return _claim(row, step, [motions[number] for number in range(len(row.words))], problem)
        row = stepped(problem, row)
    return None
