"""A count as a sum of independent parts, each of which fits in memory.

A cut fixes one cell of the configuration at some step between the words and their image. The k values
of that cell divide the preimages into k parts. A part is named by its cuts alone and rebuilds its own
automaton, so it can run on any worker.
"""

from __future__ import annotations

import copy
import functools
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace

from preimage.automata.layers.automaton import Automaton
from preimage.blocks import Block
from preimage.counting.large.checkpoint import Checkpoint, Cuts, Progress
from preimage.counting.large.descent import Side
from preimage.counting.large.planning import Plan
from preimage.errors import BudgetExceeded, OutOfMemory
from preimage.measures.chain import AnyWeights
from preimage.rules.rule import Rule
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.jobs import outcome_of, run_jobs
from preimage.runtime.memory import size_text

# A cut is as effective in a small automaton as in a large automaton, and cheaper to choose there.
_CUT_AT_STATES = 3000
_TRUSTED_STATES = 20_000  # growth measured on fewer states is too rough to cut by
_CUT_POSITIONS = 10  # the widest layer's states remember the cells just before that layer
_USEFUL_SHARE = 0.95  # a cut that leaves a part larger than this multiplies the work for nothing
_IMBALANCE = 1.5  # shares are raised to this power, since the larger part is cut again

# A plan assumes exponential growth. Growth by less than this factor a step is taken to be polynomial, and the plan is
# then too high.
_EXPONENTIAL = 1.2
# An estimate of memory is trusted if the automaton has less than a factor `_NEAR` still to grow. Otherwise the estimate
# must exceed the limit by the factor `_MARGIN`, times `_DRIFT` for each step to go.
_NEAR, _MARGIN, _DRIFT = 16, 2, 1.1

# A thread needs this much memory, and this many parts, or the extra cuts cost more than the thread saves.
_LEAST_SHARE, _PARTS_A_THREAD = 16 << 20, 64
_OVERLAP = 0.9  # parts seldom peak together, so n threads divide the aim by n to this power only


@dataclass(frozen=True)
class Part:
    rule: Rule
    blocks: tuple[Block, ...]
    weights: AnyWeights
    steps: int
    mirrored: bool
    aim: int  # bytes to stay within, if a cut can do it
    budget: Budget
    cuts: Cuts = ()


def is_too_large(side: Side, plan: Plan, steps: int, memory: float) -> bool:
    """Return whether the plan will pass `memory`. An estimate from further off needs a wider margin."""
    ahead = steps - side.depth - plan.dense
    if side.growth < _EXPONENTIAL and ahead:
        return False
    if side.growth ** min(ahead, 64) < _NEAR:
        return plan.memory > memory
    return side.automaton.size > _TRUSTED_STATES and plan.memory > memory * _MARGIN * _DRIFT ** min(ahead, 64)


def _start(part: Part, meter: Meter) -> Side:
    side = Side.of(part.rule, part.blocks, part.mirrored)
    for depth, position, cell in part.cuts:
        while side.depth < depth:
            side.step(meter)
        side.restrict(position, cell, meter)
    return side


def _choose_cut(part: Part, meter: Meter) -> tuple[int, int] | None:
    """Try the cells before the widest layer; return the depth and position of the best cut, if any helps."""
    side = _start(part, meter)
    size = min(_CUT_AT_STATES, part.aim // 1000)
    while side.depth < part.steps - 1 and side.automaton.size < size:
        side.step(meter)

    def size_later(position: int | None, cell: int) -> int:
        trial = copy.copy(side)
        trial.sizes = side.sizes.copy()
        if position is not None:
            trial.automaton = Automaton(side.automaton.rows.copy(), side.automaton.spans)
            trial.restrict(position, cell, meter)
        while trial.depth < min(side.depth + 2, part.steps) and trial.automaton.size < 4 * size:
            trial.step(meter)
        return int(trial.automaton.size * side.growth ** (side.depth + 2 - trial.depth))

    widest = int(side.automaton.spans[:, 1].argmax())
    positions = range(widest, max(widest - _CUT_POSITIONS, -1), -1)
    uncut_size = size_later(None, 0)
    shares = {
        position: [size_later(position, cell) / uncut_size for cell in range(part.rule.states)]
        for position in positions
    }
    useful = [position for position in positions if max(shares[position]) < _USEFUL_SHARE]
    if not useful:
        return None
    return side.depth, min(useful, key=lambda position: sum(share**_IMBALANCE for share in shares[position]))


def run_part(part: Part, stop: threading.Event | None = None) -> int | tuple[int, int]:
    """Return the part's total or, if it is too large, the depth and position at which to cut it."""
    meter = Meter(part.budget, threads=1, stop=stop)
    aim: float = min(part.aim, meter.memory)
    try:
        side = _start(part, meter)
        while True:
            plan = side.plan(part.steps, part.weights, streaming=False)
            if is_too_large(side, plan, part.steps, aim):
                if cut := _choose_cut(part, meter):
                    return cut
                aim = float("inf")
            if (total := side.finish(part.steps, part.weights, plan, meter)) is not None:
                return total
            side.go_on(part.steps - plan.dense, meter)
    except OutOfMemory:
        if cut := _choose_cut(part, meter):
            return cut
        raise


def _too_many(meter: Meter) -> BudgetExceeded:
    return OutOfMemory(
        f"the memory budget of {size_text(meter.memory)} ran out: the count needs more than {meter.parts:,} parts"
    )


def check_parts(plan: Plan, meter: Meter) -> None:
    """Refuse at once a count that no allowed number of parts can fit."""
    if plan.memory > meter.memory * meter.parts:
        raise _too_many(meter)


def sum_parts(root: Part, meter: Meter, executor: Executor | None, checkpoint: Checkpoint) -> int:
    """Return the total of a split count. With no executor, each core takes parts within its share of memory."""
    if executor:
        return _run_parts(root, run_part, executor, meter, checkpoint)
    threads = max(min(meter.threads, meter.parts // _PARTS_A_THREAD, root.aim // _LEAST_SHARE), 1)
    stop = threading.Event()
    shared = replace(root, aim=int(root.aim / threads**_OVERLAP), budget=Budget(memory=meter.memory // threads))
    with ThreadPoolExecutor(threads) as pool:
        try:
            return _run_parts(shared, functools.partial(run_part, stop=stop), pool, meter, checkpoint)
        finally:
            stop.set()


def _run_parts(
    root: Part, run: Callable[[Part], int | tuple[int, int]], executor: Executor, meter: Meter, checkpoint: Checkpoint
) -> int:
    """Run the parts, cutting any that prove too large, and record each one that finishes."""
    progress = checkpoint.counts.setdefault(root.steps, Progress(root.mirrored, [()]))
    waiting = list(progress.pending)
    uncut: set[Cuts] = set()  # parts that the limit on parts forbids cutting; each may use its full memory budget

    def next_part() -> Part | None:
        if not waiting:
            return None
        meter.tick()
        budget = replace(root.budget, seconds=max(meter.remaining, 1e-9))
        cuts = waiting.pop()
        aim = sys.maxsize if cuts in uncut else root.aim
        return replace(root, mirrored=progress.mirrored, cuts=cuts, aim=aim, budget=budget)

    for part, future in run_jobs(run, next_part, executor, tick=meter.tick):
        outcome = outcome_of(future, meter)
        if isinstance(outcome, int):
            progress.total += outcome
            progress.finished += 1
        else:
            pieces = [(*part.cuts, (*outcome, cell)) for cell in range(root.rule.states)]
            if progress.finished + len(progress.pending) + len(pieces) - 1 > meter.parts:
                if part.cuts in uncut:
                    raise _too_many(meter)
                uncut.add(part.cuts)
                waiting.append(part.cuts)
                continue
            progress.pending += pieces
            waiting += pieces
        progress.pending.remove(part.cuts)
        checkpoint.save()
    return progress.total
