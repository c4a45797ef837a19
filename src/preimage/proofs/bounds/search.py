"""Choose the width, period, transient and depth that give the closest bounds within the budget."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from preimage.counting.counts import Question
from preimage.errors import BudgetExceeded
from preimage.proofs.bounds.means import MAX_DEPTH, Means, deepest, exact_means
from preimage.proofs.bounds.program import Functions, Graph, Shape, best_functions, graph_of
from preimage.proofs.certificate import CHECKER_STEP, Certificate, certify, fits_the_checker
from preimage.proofs.checker import bounds as checker
from preimage.proofs.formats import BoundsClaim, BoundsProof
from preimage.rules.block import Array, Block, words
from preimage.rules.measure import Weights
from preimage.rules.rule import advance
from preimage.runtime.budget import Meter
from preimage.text.exact import number_text

_MAX_PERIOD = 6
# A period is tried if it leaves at most this share of the changes that every shorter one leaves. A change is a
# stretch of this many cells that has not merely moved.
_STILLER, _STRETCH = 0.85, 16
# The linear programs may take this share of the work, and the checker this share of what they leave.
_PROGRAMS, _CHECKING = 0.3, 0.97
_BETTER = 1.01  # bounds must be closer by this factor to be worth more work
_COMPARED = 3
# A period whose bounds are x times as wide as the best is tried further only when that is x^4 times cheaper.
_GREED = 4
# The sample that guides the programs: its share of the work, and its size.
_SAMPLING, _FEWEST_CELLS, _MOST_CELLS = 0.02, 1 << 11, 1 << 18
_CELL_STEPS_A_UNIT = 10
# The sample cannot show a width below the first, and below the second depth does more than larger programs.
_UNSEEN, _CLOSE = 1e-6, 1e-3
_OUT_OF_REACH = 0.15  # the share of the checker's work for bounds that miss their goal
_ENOUGH = Fraction(1, 10**50)


class _Sample:
    """A long random word at some consecutive steps."""

    def __init__(self, question: Question, weights: Weights, depth: int, meter: Meter) -> None:
        rule, steps = question.rule, depth + _MAX_PERIOD
        cells = int(min(max(_SAMPLING * meter.affordable * _CELL_STEPS_A_UNIT / steps, _FEWEST_CELLS), _MOST_CELLS))
        meter.spend(steps * (400 + cells // _CELL_STEPS_A_UNIT))
        chances = [weight / sum(weights) for weight in weights]
        word = np.random.default_rng(0).choice(rule.states, cells + question.length(steps), p=chances).astype(np.uint8)
        self._states, self._rows = rule.states, [advance(rule, word, depth)]
        for _ in range(_MAX_PERIOD):
            self._rows.append(advance(rule, self._rows[-1]))

    def _changes(self, period: int) -> float:
        early, late = self._rows[0], self._rows[period]
        size = min(len(late), 8 * _FEWEST_CELLS)
        moved = np.zeros(size - _STRETCH, bool)
        for shift in range(len(early) - len(late) + 1):
            differences = np.cumsum(early[shift : shift + size] != late[:size])
            moved |= differences[_STRETCH:] == differences[:-_STRETCH]
        return 1 - float(moved.mean())

    def periods(self) -> list[int]:
        """Return the periods that are worth trying: 1, 2, and those after which the word has changed less."""
        changes = [self._changes(period) for period in range(1, _MAX_PERIOD + 1)]
        return [q for q in range(1, _MAX_PERIOD + 1) if q <= 2 or changes[q - 1] < _STILLER * min(changes[: q - 1])]

    def frequencies(self, graph: Graph) -> Array:
        """Return how often each window occurs, over one period."""
        width, counts = graph.shape.width, np.zeros(len(graph.windows))
        for row in self._rows[: graph.shape.period]:
            numbers = np.zeros(len(row) - width + 1, np.int64)
            for place in range(width):
                numbers = numbers * self._states + row[place : place + len(numbers)]
            places = np.searchsorted(graph.windows, numbers).clip(max=len(counts) - 1)
            counts += np.bincount(places, minlength=len(counts))
        return np.asarray(counts / counts.sum())


def _candidates(question: Question, sample: _Sample, depth: int, meter: Meter) -> Iterator[tuple[Functions, float]]:
    """Yield functions with the width that the sample suggests, from ever larger programs."""
    rule, lead = question.rule, question.rule.inputs - 1

    def graph(width: int, period: int) -> Graph | None:
        transient = min(width + period * lead + checker.SETTLING_STEPS, max(depth // 2, 1))
        # Merging leaves about half of the words as rows, and a program's work is at least their square.
        return graph_of(
            rule, Shape(width, period, transient), min(3 * math.sqrt(meter.work_left), meter.work_left / 300), meter
        )

    first, stride = question.length(0) + 2 * (rule.states == 2), 2 if rule.states == 2 else 1
    waiting = {period: graph(first, period) for period in sample.periods()}
    widths = dict.fromkeys(waiting, 0.0)
    while graphs := [each for each in waiting.values() if each and each.work < meter.work_left]:
        best = min((width for width in widths.values() if width), default=1.0)
        chosen = min(graphs, key=lambda each: each.work * max(widths[each.shape.period] / best, 1) ** _GREED)
        width, period, _ = chosen.shape
        frequencies = sample.frequencies(chosen)
        found = best_functions(question, chosen, frequencies, meter)
        widths[period] = max(float(frequencies @ (found.upper - found.lower)) / found.scale, _UNSEEN)
        yield found, widths[period]
        for longer in widths:  # what serves one period serves its multiples
            if longer % period == 0:
                widths[longer] = min(widths[longer], widths[period])
        waiting[period] = graph(width + stride, period)
        if stride > 1 and not ((larger := waiting[period]) and larger.work < meter.work_left):
            waiting[period] = graph(width + 1, period)


def _checker_steps(found: Functions, work: float) -> float:
    """Return the steps that the checker has for the means, after its tests on each word."""
    width, period, _ = found.graph.shape
    return min(work / CHECKER_STEP, 0.8 * checker.MAX_WORK) - found.graph.words * (40 + (8 + period) * width // 2)


def _best_means(question: Question, weights: Weights, meter: Meter, goal: Fraction | None) -> Means | None:
    rule, work = question.rule, meter.affordable
    blocks = np.array([list(block) for block in question.blocks], np.uint8)
    ones = np.ones(len(blocks), np.uint32)
    depth = deepest(rule, blocks, ones, work / CHECKER_STEP / 20, MAX_DEPTH // 4, 1, meter).depth
    sample = _Sample(question, weights, depth, meter)

    # Wider functions are closer, but the checker cannot follow them as deep. So the last few are compared.
    leaders: list[Functions] = []
    programs, least = meter.sparing(_PROGRAMS * work), 1.0
    with contextlib.suppress(BudgetExceeded):
        for found, width in _candidates(question, sample, depth, programs):
            if width * _BETTER < least:
                leaders, least = [*leaders, found], width
            if least <= _UNSEEN or (least < _CLOSE and programs.work_left < 0.9 * _PROGRAMS * work):
                break

    checking = _CHECKING * meter.affordable

    def means(found: Functions, share: float) -> Means | None:
        return exact_means(rule, weights, found, _checker_steps(found, share * checking), meter.on_the_clock())

    trials = list(itertools.islice(filter(None, (means(found, 1) for found in reversed(leaders))), _COMPARED))
    if not trials:
        return None
    best = min(trials, key=lambda trial: trial.bounds.width)
    # A shallower certificate is quicker to check, and often as good.
    good = max(best.bounds.width * Fraction(_BETTER), goal or _ENOUGH)
    if goal and best.bounds.width > goal:
        return means(best.functions, _OUT_OF_REACH) or best
    shallower = (means(best.functions, share) for share in (0.001, 0.02, 0.15))
    return next((each for each in shallower if each and each.bounds.width <= good), best)


def find_bounds(question: Question, meter: Meter, goal: Fraction | None = None) -> Certificate | None:
    """Return a certificate of bounds closer than 0 and 1, if one is found within the budget.

    With a `goal` for the width, little is spent on checking bounds that are closer still, or that miss it.
    """
    if question.measure is None or not fits_the_checker(question):
        return None
    best = _best_means(question, question.measure.weights, meter, goal)
    if best is None or best.bounds.pairs == ((0, 1),) * len(best.bounds.pairs):
        return None
    found, bounds = best.functions, best.bounds
    windows = words(question.rule.states, found.graph.shape.width, found.graph.windows)
    rows = zip(windows, found.upper.tolist(), found.lower.tolist(), strict=True)
    claim = BoundsClaim(start=bounds.start, bounds=[list(map(number_text, pair)) for pair in bounds.pairs])
    proof = BoundsProof(
        kind="bounds",
        transient=found.graph.shape.transient,
        mirrored=int(best.mirrored),
        place=found.place,
        scale=found.scale,
        values=[[str(Block(word.tobytes())), upper, lower] for word, upper, lower in rows],
    )
    return certify(question, claim, proof, meter.on_the_clock())
