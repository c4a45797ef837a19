"""The attractors without their basins, in little memory.

The search follows each class that may be the least of a cycle, and is split into parts.
"""

from __future__ import annotations

import contextlib
import itertools
import threading
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from preimage.blocks import Array
from preimage.errors import PreimageError
from preimage.lattices.attractors import PhaseSpace
from preimage.lattices.classes import chunks, necklaces, rotation_sizes
from preimage.lattices.grids import Grid
from preimage.lattices.kernels import MAX_NUMBER, ROTATIONS, least_of_cycles
from preimage.lattices.lattice import PERIODIC, Lattice, boundary_text
from preimage.lattices.machines import machine_of
from preimage.rules.pairs import known_surjective
from preimage.rules.rule import Rule
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.checkpoint import CheckpointFile, OptionalPath
from preimage.runtime.jobs import check_executor, outcome_of, run_jobs
from preimage.runtime.progress import counting_off, doing
from preimage.runtime.threads import heeding
from preimage.structure.images import next_image
from preimage.structure.readers import Moves

_LEAST_PART = 1 << 22  # rings
_BYTES_A_CYCLE = 300  # as a list in Python
# The time allowed for the rule's images, which only prune the search: so much for each ring, up to a limit.
_SECONDS_A_RING, _MOST_SECONDS, _MOST_IMAGES = 1e-10, 10, 30


class SearchRange(NamedTuple):
    lattice: Lattice
    moves: Array | None  # of an automaton that reads every ring on a cycle; None where nothing rotates
    span: range
    budget: Budget


def run_part(part: SearchRange, stop: threading.Event | None = None) -> list[list[int]]:
    """Return the least ring, the classes and the shifts of each cycle whose least ring is in the span."""
    meter = Meter(part.budget, threads=1, stop=stop)
    machine = machine_of(part.lattice)
    cycles: list[list[int]] = []
    span, length = part.span, part.lattice.length
    for starts in chunks(span, meter) if part.moves is None else necklaces(part.moves, length, span, meter):
        found = np.empty((len(starts), 3), np.int64)
        cycles += found[: heeding(partial(least_of_cycles, machine, starts, found), meter)].tolist()
        meter.reserve(_BYTES_A_CYCLE * len(cycles))
    return cycles


@doing("finding the rings that can occur")
def _late_image(rule: Rule, length: int, meter: Meter) -> Array:
    """Return the automaton of the latest image that is quick to build.

    A ring on a cycle has predecessors however far back, so the automaton of every image accepts that ring.
    """
    moves: Moves = ((0,) * rule.states,)
    brief = meter.within(min(_SECONDS_A_RING * rule.states**length, _MOST_SECONDS))
    with contextlib.suppress(PreimageError):
        for _ in range(0 if known_surjective(rule) else _MOST_IMAGES):
            moves = next_image(rule, moves, brief)
    return np.array([[-1 if state is None else state for state in row] for row in moves], np.int64)


def attractors_alone(lattice: Lattice, meter: Meter, executor: Executor | None, checkpoint: OptionalPath) -> PhaseSpace:
    return PhaseSpace(lattice, _tallies(lattice, meter, executor, checkpoint))


def cycle_tallies(lattice: Lattice, budget: Budget | None) -> Array:
    return _tallies(lattice, Meter(budget), None, None)


def _tallies(lattice: Lattice, meter: Meter, executor: Executor | None, checkpoint: OptionalPath) -> Array:
    check_executor(executor)
    rule, length = lattice.rule, lattice.length
    if (rings := rule.states**length) > MAX_NUMBER:
        raise PreimageError(f"a search for attractors is limited to 2^57 rings, and there are {rule.states}^{length}")
    ends = {} if lattice.boundary == PERIODIC else {"boundary": boundary_text(lattice.boundary)}
    shape = {"shape": list(lattice.shape)} if isinstance(lattice, Grid) else {}
    question = {"rule": str(rule), "length": length, **ends, **shape}
    file = CheckpointFile(checkpoint, 2, question, "rule, length, boundary or command")
    size = max(-(-rings // meter.parts), _LEAST_PART)
    if not isinstance(saved := file.load(), dict):
        saved = {"pending": [[start, min(start + size, rings)] for start in range(0, rings, size)], "cycles": []}
        file.save(saved)
    pending = saved["pending"]
    # The cycles of each part, by its first ring. One assignment records a part, so Ctrl-C cannot leave half of one.
    finished: dict[int, list[list[int]]] = {}
    waiting = pending[::-1]
    moves = _late_image(lattice.ring_rule, length, meter) if pending and lattice.ring_rule else None

    def cycles() -> list[list[int]]:
        return list(itertools.chain(saved["cycles"], *finished.values()))

    def progress() -> object:
        return {"pending": [span for span in pending if span[0] not in finished], "cycles": cycles()}

    def next_part() -> SearchRange | None:
        meter.tick()
        budget = Budget(max(meter.remaining, 1e-9), meter.memory)
        return SearchRange(lattice, moves, range(*waiting.pop()), budget) if waiting else None

    with contextlib.ExitStack() as stack, counting_off("parts", len(pending), are_alike=False) as advance:
        save_if_due = stack.enter_context(file.keeping(progress))
        run = partial(run_part)
        if executor is None and len(pending) > 1:
            run_part(SearchRange(lattice, moves, range(1), Budget()))  # compiles, where the wait is announced
            executor = stack.enter_context(ThreadPoolExecutor(meter.threads))
            stack.callback((stop := threading.Event()).set)
            run = partial(run_part, stop=stop)
        for part, future in run_jobs(run, next_part, executor, tick=meter.tick):
            finished[part.span.start] = outcome_of(future, meter)
            meter.reserve(_BYTES_A_CYCLE * sum(map(len, [saved["cycles"], *finished.values()])))
            save_if_due()
            advance()
    tallies = np.pad(np.array(sorted(cycles()), np.int64), ((0, 0), (0, 1)))
    for rotations, divisor in rotation_sizes(lattice)[::-1]:
        tallies[tallies[:, 0] % divisor == 0, ROTATIONS] = rotations
    return tallies
