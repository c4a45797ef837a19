"""Share the budget between the linear programs and the depth of the means, and write the certificate."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import TypeAlias

from preimage.automata.automaton import Automaton
from preimage.counting.counts import Question
from preimage.errors import BudgetExceeded
from preimage.proofs.bounds.functions import UNSEEN, Function, closer_pairs
from preimage.proofs.bounds.means import MAX_DEPTH, Means, Pair, deepest
from preimage.proofs.bounds.sample import CELL_STEPS_A_UNIT, FEWEST_CELLS, MAX_PERIOD, MOST_CELLS, Sample
from preimage.proofs.certificate import CHECKER_STEP, Certificate, certify, fits_the_checker
from preimage.proofs.checker import bounds as checker
from preimage.proofs.formats import BoundsClaim, BoundsProof, ListedFunction
from preimage.rules.block import Block
from preimage.runtime.budget import Meter
from preimage.text.exact import number_text

# Shares of the work: for the sample, for the linear programs, and for the checker of what those leave.
_SAMPLING, _PROGRAMS, _CHECKING = 0.02, 0.5, 0.97
_BETTER = 1.01  # bounds must be closer by this factor to be worth more work
# This many pairs of functions are weighed exactly, each with a gap this much wider than the one before.
_COMPARED, _APART = 4, 1.2
_CLOSE = 1e-3  # below this gap, depth does more than larger programs
_MAX_TRANSIENT = 24
_ENOUGH = Fraction(1, 10**50)
# What still changes in the sample leaves a gap that only depth can close. Near that gap, the programs stop once this
# many times the work has not helped.
_PATIENCE = 4
# Where this share of the sample changes, depth does little, so a search with this much work and no goal goes on.
_RESTLESS, _THOROUGH = 0.2, 1e7
# With a goal, the programs stop at a gap that leaves room for the sample's error, or at one that would be out of reach
# even if it fell in proportion to the work. Depth makes up for at most the factor _REACH.
_ROOM, _REACH = 0.7, 3
_FALL = 0.6  # the width falls with depth no faster than this power of the checker's work
_SHALLOW = (0.001, 0.01, 0.04, 0.15, 0.4)  # shares of the checker's work, for certificates that are quicker to check

_Weighing: TypeAlias = Callable[[Pair, float], Means | None]  # the bounds from a share of the checker's work


def _leaders(
    question: Question, sample: Sample, transient: int, meter: Meter, goal: Fraction | None
) -> list[tuple[Function, Function]]:
    """Return the pairs worth weighing, the closest first. The others are simpler, so the checker gets deeper."""
    found: dict[float, tuple[Function, Function]] = {}
    work, mark = meter.work_left, (0.0, 1.0)
    floor = 0 if sample.unrest > _RESTLESS and work > _THOROUGH and not goal else 1.5 * sample.unrest + 2 * _CLOSE
    with contextlib.suppress(BudgetExceeded):
        for upper, lower in closer_pairs(question, sample, transient, meter):
            gap, used = upper.gap + lower.gap, 1 - meter.work_left / work
            found[gap] = upper, lower
            mark = (used, gap) if gap * _APART < mark[1] else mark
            if gap <= 2 * UNSEEN or (gap < _CLOSE and used > 0.1):
                break
            if gap < floor and used > _PATIENCE * max(mark[0], 0.01):
                break
            if goal and (gap < _ROOM * goal or gap * used > 1.5 * goal):
                break
    gaps = sorted(gap for gap in found if gap < 1 / _BETTER)
    leaders = gaps[:1]
    while wider := [gap for gap in gaps if gap > leaders[-1]]:
        leaders.append(max(gap for gap in wider if gap <= max(_APART * leaders[-1], wider[0])))
    return [found[gap] for gap in leaders]


def _closest(pairs: Iterable[Pair], means: _Weighing) -> Means | None:
    trials = list(itertools.islice(((pair, found) for pair in pairs if (found := means(pair, 1))), _COMPARED))
    if not trials:
        return None
    pair, best = min(trials, key=lambda trial: trial[1].bounds.width)
    good = max(best.bounds.width * Fraction(_BETTER), _ENOUGH)
    return next((each for share in _SHALLOW if (each := means(pair, share)) and each.bounds.width <= good), best)


def _aimed(pairs: Iterable[Pair], means: _Weighing, goal: Fraction) -> Means | None:
    """Return the shallowest bounds that meet the goal, or else shallow ones that are nearly the closest."""
    rivals, found = list(itertools.islice(pairs, _COMPARED)), list[Means]()
    for share in (*_SHALLOW[1:], 1):
        trials = {pair: each for pair in rivals if (each := means(pair, share))}
        if not trials:
            continue
        found.append(min(trials.values(), key=lambda each: each.bounds.width))
        if (least := found[-1].bounds.width) <= goal:
            return found[-1]
        if least * share**_FALL > goal:
            break
        rivals = [pair for pair in rivals if pair not in trials or trials[pair].bounds.width < _APART * least]
    return next((each for each in found if each.bounds.width <= 1.5 * found[-1].bounds.width), None)


def _best_means(question: Question, meter: Meter, goal: Fraction | None) -> tuple[Means, int] | None:
    """Return the closest bounds, and the transient that they need."""
    rule, work = question.rule, meter.affordable
    blocks = [Automaton.of([Block(b.cells[::way]) for b in question.blocks], rule.states) for way in (1, -1)]
    depth = deepest(rule, blocks, work / CHECKER_STEP / 20, MAX_DEPTH // 4, 1, meter).depth
    cells = _SAMPLING * work * CELL_STEPS_A_UNIT / (depth + MAX_PERIOD)
    sample = Sample(question, depth, int(min(max(cells, FEWEST_CELLS), MOST_CELLS)), meter)
    transient = min(max(depth // 2, 1), _MAX_TRANSIENT)
    leaders = _leaders(question, sample, transient, meter.sparing(_PROGRAMS * work), goal)
    checking, timed = _CHECKING * meter.affordable / CHECKER_STEP, meter.on_the_clock()
    if goal and leaders and sum(each.gap for each in leaders[0]) > _REACH * goal:
        checking, goal = checking * _SHALLOW[1], None

    def means(pair: Pair, share: float) -> Means | None:
        steps = min(share * checking, 0.8 * checker.MAX_WORK) - pair.upper.checking - pair.lower.checking
        return pair.means(rule, question.initial.weights, transient, steps, timed)

    pairs = (Pair(upper, lower, rule.states, timed) for upper, lower in leaders)
    found = _aimed(pairs, means, goal) if goal else _closest(pairs, means)
    return found and (found, transient)


def _fields(function: Function) -> ListedFunction:
    values: list[list[str | int]] = [[str(Block(word)), value] for word, value in function.values.items()]
    return ListedFunction(period=function.period, length=function.length, scale=function.scale, values=values)


def find_bounds(question: Question, meter: Meter, goal: Fraction | None = None) -> Certificate | None:
    """Return a certificate of bounds closer than 0 and 1, if one is found within the budget.

    With a `goal` for the width, little is spent on bounds that are closer still, or that will miss it.
    """
    if question.measure is None or not fits_the_checker(question) or not (found := _best_means(question, meter, goal)):
        return None
    (upper, lower, mirrored, bounds), transient = found
    if set(bounds.pairs) == {(0, 1)}:
        return None
    claim = BoundsClaim(start=bounds.start, bounds=[list(map(number_text, pair)) for pair in bounds.pairs])
    proof = BoundsProof(
        kind="bounds", transient=transient, mirrored=int(mirrored), upper=_fields(upper), lower=_fields(lower)
    )
    return certify(question, claim, proof, meter.on_the_clock())
