"""Share the budget between the linear programs and the depth of the means, and write the certificate."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import TypeAlias

from preimage.automata.layers.automaton import Automaton
from preimage.blocks import Block, backwards
from preimage.counting.deterministic import Question
from preimage.errors import BudgetExceeded, OutOfTime
from preimage.proofs.checker.kinds import bounds as checker
from preimage.proofs.finders.bounds.functions import UNSEEN, Function, closer_pairs
from preimage.proofs.finders.bounds.means import MAX_DEPTH, Means, Pair, deepest
from preimage.proofs.finders.bounds.sample import FEWEST_CELLS, MAX_PERIOD, MOST_CELLS, Sample
from preimage.proofs.finders.encoding import Candidate, Fields, problem_fields
from preimage.proofs.finders.general_encoding import general_problem_fields, is_general
from preimage.proofs.finders.submitting import certify, fits_the_checker
from preimage.results.formula import Certificate
from preimage.runtime import costs
from preimage.runtime.budget import GiveUp, Meter, last_word
from preimage.runtime.costs import WORK_A_SECOND
from preimage.text.exact import number_text

# Shares of the work: for the sample, for the linear programs, and for the checker of the programs' results.
_SAMPLING, _PROGRAMS, _CHECKING = 0.02, 0.5, 0.97
_BETTER = 1.01  # bounds must be closer by this factor to be worth more work
# `_COMPARED` pairs of functions are weighed exactly, each with a gap about `_APART` times the gap of the pair before.
_COMPARED, _APART = 4, 1.2
_CLOSE = 1e-3  # below this gap, depth does more than larger programs
_MAX_TRANSIENT = 24
_ENOUGH = Fraction(1, 10**50)  # bounds this close are not worth a deeper check
# The part of the sample that still changes leaves a gap that only depth can close. Near that gap, the linear programs
# stop once this many times the work of the last gain has brought no further gain.
_FRUITLESS_WORK = 4
# With no time budget the programs stop in that way at any gap, but only after this much work without a gain, since some
# gains come late.
_PATIENCE = 6 * WORK_A_SECOND
# Where more than the share `_RESTLESS` of the sample changes, depth does little. So a search with more work than
# `_THOROUGH` and no goal keeps solving programs.
_RESTLESS, _THOROUGH = 0.2, 1e7
# With a goal, the programs stop at a gap below `_ROOM` times the goal, which leaves room for the sample's error. They
# also stop if the goal would be out of reach even if the gap fell in proportion to the work. Depth makes up for at most
# the factor `_REACH`.
_ROOM, _REACH = 0.7, 3
_FALL = 0.6  # the width falls with depth no faster than this power of the checker's work
_SHALLOW = (0.001, 0.01, 0.04, 0.15, 0.4)  # shares of the checker's work, for certificates that are quicker to check

_Functions: TypeAlias = tuple[Function, Function]
_Found: TypeAlias = dict[float, _Functions]  # by their gap
_Weighing: TypeAlias = Callable[[Pair, float], Means | None]  # the bounds from a share of the checker's work


def _improve(found: _Found, pairs: Iterable[_Functions], sample: Sample, meter: Meter, goal: Fraction | None) -> None:
    """Collect pairs of functions until more of them are not worth the work."""
    work, mark = meter.work_left, (0.0, 1.0)
    floor = 0 if sample.unrest > _RESTLESS and work > _THOROUGH and not goal else 1.5 * sample.unrest + 2 * _CLOSE
    patience = _PATIENCE / work if meter.give_up is GiveUp.WHEN_HOPELESS and work else math.inf
    last_gain = (0.0, 1.0)  # like `mark`: the share of the work that was used, and the gap
    with contextlib.suppress(BudgetExceeded):
        for upper, lower in pairs:
            gap, used = upper.gap + lower.gap, 1 - meter.work_left / work
            found[gap] = upper, lower
            mark = (used, gap) if gap * _APART < mark[1] else mark
            last_gain = (used, gap) if gap * _BETTER < last_gain[1] else last_gain
            if used > max(_FRUITLESS_WORK * last_gain[0], last_gain[0] + patience):
                break
            if gap <= 2 * UNSEEN or (gap < _CLOSE and used > 0.1):
                break
            if gap < floor and used > _FRUITLESS_WORK * max(mark[0], 0.01):
                break
            if goal and (gap < _ROOM * goal or gap * used > 1.5 * goal):
                break


def _leaders(found: _Found) -> list[_Functions]:
    """Return the pairs worth weighing, the closest first.

    Later pairs are simpler, so the checker gets deeper on them.
    """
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
    """Return the shallowest bounds that meet the goal, or else shallow bounds that are nearly the closest."""
    rivals = list(itertools.islice(pairs, _COMPARED))
    found = list[Means]()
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


def _sample(question: Question, work: float, meter: Meter) -> tuple[Sample, int]:
    """Return a sample at about the depth that the checker will reach, and the transient that suits that depth."""
    rule = question.rule
    blocks = [Automaton.of(each, rule.states) for each in (question.blocks, list(map(backwards, question.blocks)))]
    depth = deepest(rule, blocks, costs.CHECKER_STEP.affords(work) / 20, MAX_DEPTH // 4, 1, meter).depth
    cells = costs.SAMPLE_STEP.affords(_SAMPLING * work) / (depth + MAX_PERIOD)
    sample = Sample(question, depth, int(min(max(cells, FEWEST_CELLS), MOST_CELLS)), meter)
    return sample, min(max(depth // 2, 1), _MAX_TRANSIENT)


def _best_means(
    question: Question, leaders: list[_Functions], transient: int, work: float, meter: Meter, goal: Fraction | None
) -> Means | None:
    """Return the closest bounds that the checker can follow with this much work."""
    rule = question.rule
    checking = costs.CHECKER_STEP.affords(_CHECKING * work)
    if goal and leaders and sum(each.gap for each in leaders[0]) > _REACH * goal:
        checking, goal = checking * _SHALLOW[1], None

    def means(pair: Pair, share: float) -> Means | None:
        steps = min(share * checking, 0.8 * checker.MAX_WORK) - pair.upper.checking - pair.lower.checking
        return pair.means(rule, question.initial.weights, transient, steps, meter)

    pairs = (Pair(upper, lower, rule.states, meter) for upper, lower in leaders)
    return _aimed(pairs, means, goal) if goal else _closest(pairs, means)


def _fields(function: Function) -> Fields:
    values: list[list[str | int]] = [[str(Block(word)), value] for word, value in function.values.items()]
    return {"period": function.period, "length": function.length, "scale": function.scale, "values": values}


def _certified(question: Question, means: Means | None, transient: int, meter: Meter) -> Iterator[Certificate]:
    if means is None or means.bounds.says_nothing:
        return
    upper, lower, mirrored, bounds = means
    claim = {"start": bounds.start, "bounds": [list(map(number_text, pair)) for pair in bounds.pairs]}
    proof = {"transient": transient, "mirrored": int(mirrored), "upper": _fields(upper), "lower": _fields(lower)}
    if is_general(question):
        kind, problem = checker.GENERAL_KIND, general_problem_fields(question)
    else:
        kind, problem = checker.KIND, problem_fields(question)
    if certificate := certify(kind, problem, Candidate(claim, proof), meter):
        yield certificate


def bounds_certificates(question: Question, meter: Meter, goal: Fraction | None = None) -> Iterator[Certificate]:
    """Yield a certificate of bounds closer than 0 and 1, if one is found within the budget.

    With a `goal` for the width, little is spent on bounds that are closer still, or that will miss the goal. If the
    clock or Ctrl-C stops the search, it yields a shallow certificate of the best functions so far, and then passes the
    interruption on.
    """
    if question.measure is None or not fits_the_checker(question):
        return
    work = meter.affordable
    sample, transient = _sample(question, work, meter)
    found: _Found = {}

    def certified(checking: float, timed: Meter) -> Iterator[Certificate]:
        means = _best_means(question, _leaders(found), transient, checking, timed, goal)
        return _certified(question, means, transient, timed)

    try:
        solving = meter.limited_to(_PROGRAMS * work).within(_PROGRAMS * meter.remaining)
        _improve(found, closer_pairs(question, sample, transient, solving), sample, solving, goal)
        meter.on_the_clock().tick()
        yield from certified(meter.affordable, meter.on_the_clock())
    except (KeyboardInterrupt, OutOfTime):
        yield from certified(last_word(work), meter.overtime())
        raise
