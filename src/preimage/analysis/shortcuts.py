"""The method "auto": terms from a proved formula, where finding the proof is much cheaper than building them.

Only the public calls come here. Fits and their confirmation take built terms, so no formula is checked against itself.
"""

from __future__ import annotations

import contextlib
import math
import os
import sys
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from preimage.aliases import Exact
from preimage.counting.counts import AnyQuestion
from preimage.counting.question import METHODS
from preimage.errors import BudgetExceeded, Fault, OutOfWork, PreimageError, brief
from preimage.planes.predecessors import PlaneQuestion
from preimage.results.statements import PROVED
from preimage.runtime import costs
from preimage.runtime.budget import GiveUp, Meter
from preimage.runtime.costs import WORK_A_SECOND
from preimage.runtime.progress import doing

if TYPE_CHECKING:
    from preimage.results.formula import Formula

Build: TypeAlias = Callable[[range, Meter], Iterator[Exact]]
Search: TypeAlias = Callable[[Meter], "Formula | None"]

FEWEST_STEPS = 60  # for which a proof is ever sought
_FIRST_PROBE, _LAST_PROBE = 4, 1 / 5  # the depth of the first trial term, and of the last as a share of the goal
_TELLING_WORK = 150_000  # below this, the work of a trial term is mostly overhead, and says little about the goal
_HEAVY_WORK = 3_000_000  # a trial term with this much work is extrapolated from, whatever its depth
_SHARED_FROM = 128  # a count to this depth has tried shared nodes, which are far cheaper than its first steps suggest
_MOST_EXPONENT = 3  # the work is expected to grow at most as this power of n
_SHARE = 0.08  # of the expected work, for the search
_LEAST_SEARCH, _LONGEST_SEARCH = 0.02 * WORK_A_SECOND, 30 * WORK_A_SECOND
_LOADING = 0.3 * WORK_A_SECOND  # a search must be allowed this much more where SymPy has yet to be imported
_RETRY = 4  # a search that failed is repeated only with this many times the work


class WorkGrowth(NamedTuple):
    """What is known beforehand: the work grows at least as this power of n, and regularly from this depth on."""

    least_exponent: float = 1
    regular_from: int = 0


def _expected_work(build: Build, goal: int, growth: WorkGrowth, meter: Meter) -> Iterator[float]:
    """Yield ever better guesses at the work for the term `goal`, from the work for terms at doubling depths."""
    depth, stride, before = _FIRST_PROBE, 2, float(_TELLING_WORK)
    while depth <= _LAST_PROBE * goal:
        most = max(stride ** (_MOST_EXPONENT + 1) * before, _HEAVY_WORK)
        trial = meter.limited_to(most)
        try:
            deque(build(range(depth, depth + 1), trial), maxlen=0)
        except OutOfWork:  # the work grows faster than any power that is expected
            yield most * (goal / depth) ** _MOST_EXPONENT
            return
        work = max(most - trial.work_left, 1)
        is_telling = work >= _TELLING_WORK or 2 * depth > _LAST_PROBE * goal
        if work >= _HEAVY_WORK or (is_telling and depth >= growth.regular_from):
            exponent = min(max(math.log(work / before, stride), growth.least_exponent), _MOST_EXPONENT)
            yield work * (goal / depth) ** exponent
        # The last term before the regular depths would tell nothing, unless the work grows so fast that it is heavy.
        is_idle = 2 * depth < growth.regular_from <= 4 * depth and work * (work / before) ** 2 < _HEAVY_WORK
        stride = 4 if is_idle else 2
        depth, before = stride * depth, work


def _proved_formula(build: Build, search: Search, depths: range, growth: WorkGrowth, meter: Meter) -> Formula | None:
    least = _LEAST_SEARCH + (0 if "sympy" in sys.modules else _LOADING)
    for expected in _expected_work(build, depths[-1], growth, meter):
        work = min(_SHARE * (expected - costs.FORMULA_TERM(len(depths))), _LONGEST_SEARCH)
        if work < least:
            continue
        searching = meter.within(meter.remaining / 2).portion(work / WORK_A_SECOND)
        searching.give_up = GiveUp.WHEN_HOPELESS
        with contextlib.suppress(BudgetExceeded), doing("seeking a formula"):
            if (found := search(searching)) and found.status == PROVED:
                return found
        if work == _LONGEST_SEARCH:
            break
        least = _RETRY * work
    return None


def quickest_terms(build: Build, search: Search, depths: range, growth: WorkGrowth, meter: Meter) -> Iterator[Exact]:
    """Yield the terms at these depths, from a formula if the `search` proves one soon enough."""
    if depths[-1] >= FEWEST_STEPS:
        try:
            formula = _proved_formula(build, search, depths, growth, meter)
            for term in meter.ticking(formula.values(depths) if formula else ()):
                depths = depths[1:]
                yield term
        except Fault:
            raise
        except PreimageError:  # the search or the formula met a limit; if the budget ran out, `build` will report it
            pass
    if depths:
        yield from build(depths, meter)


def terms_by(
    method: str,
    question: AnyQuestion | PlaneQuestion,
    depths: range,
    meter: Meter,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Iterator[Exact]:
    """Check the request now, and return an iterator over its terms. Workers or a checkpoint ask for built terms."""
    if method != "auto" and method not in METHODS:
        raise PreimageError(f"the method is auto, {' or '.join(METHODS)}, not {brief(method)}")
    built = question.terms(depths, meter, "automaton" if method == "auto" else method, executor, checkpoint)
    if method != "auto" or executor or checkpoint or isinstance(question, PlaneQuestion):
        return built

    def search(meter: Meter) -> Formula:
        from preimage.analysis.ladder import formula_of
        from preimage.analysis.lines import on_a_line

        return formula_of(on_a_line(question, "P" if question.measure else "a"), meter)

    if question.parameters:  # the cells, the degree and the digits of a coefficient all grow with n
        growth = WorkGrowth(least_exponent=3)
    else:
        growth = WorkGrowth(regular_from=_SHARED_FROM if question.rule.is_deterministic and question.ordinary else 0)
    return quickest_terms(question.terms, search, depths, growth, meter)
