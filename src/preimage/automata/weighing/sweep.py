"""A backward pass over an automaton's layers, on several threads, in short calls that let the budget be checked."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeAlias

from preimage.automata.layers.automaton import runs
from preimage.blocks import Array
from preimage.runtime.budget import Meter

# Work is the number of states times the words of each. A call with this much work is worth handing to a thread.
_THREAD_WORK = 1 << 17
_WORK_PER_CALL = 1 << 23
_CALLS_A_THREAD = 3  # in a layer, so that a thread that starts late can do less of it

# The first layer, the layer after the last, the share, and the number of shares.
_Call: TypeAlias = tuple[int, int, int, int]


def _stages(work: Array, threads: int) -> Iterator[list[_Call]]:
    """Yield calls that may run together. A wide layer is cut into shares, and narrow layers are joined."""
    for first, last in reversed(runs(work, _THREAD_WORK if threads > 1 else _WORK_PER_CALL // 2)):
        size = int(work[first]) if last == first + 1 else 0
        shares = size // _WORK_PER_CALL + 1
        if threads > 1:
            shares = max(shares, min(size // _THREAD_WORK, _CALLS_A_THREAD * threads))
        yield [(first, last, share, shares) for share in reversed(range(shares))]


class _Crew:
    """Whichever thread ends a stage starts the next, so none waits for another to wake."""

    def __init__(self, stages: Iterator[list[_Call]]) -> None:
        self._stages = stages
        self._changed = threading.Condition()
        self._waiting: list[_Call] = []
        self._running, self._is_over = 0, False

    def _next(self, finished: int) -> _Call | None:
        with self._changed:
            self._running -= finished
            self._changed.wait_for(lambda: self._waiting or not self._running or self._is_over)
            if not self._waiting and not self._is_over:
                self._waiting = next(self._stages, [])
                self._changed.notify(len(self._waiting) - 1)
            if self._is_over or not self._waiting:
                return None
            self._running += 1
            return self._waiting.pop()

    def work(self, run: Callable[[int, int, int, int], None], meter: Meter) -> None:
        try:
            call = self._next(0)
            while call:
                meter.tick()
                run(*call)
                call = self._next(1)
        finally:
            with self._changed:
                self._is_over = True
                self._changed.notify_all()


def sweep(run: Callable[[int, int, int, int], None], work: Array, meter: Meter) -> None:
    """Run the layers backwards; the states of a wide layer are shared out among threads."""
    widest = int(work.max(initial=0))
    if widest * len(work) < _THREAD_WORK:
        if widest:
            run(0, len(work), 0, 1)
        return
    threads = min(meter.threads, widest // _THREAD_WORK)
    crew = _Crew(_stages(work, threads))
    if threads < 2:
        crew.work(run, meter)
        return
    with ThreadPoolExecutor(threads - 1) as pool:
        others = [pool.submit(crew.work, run, meter) for _ in range(threads - 1)]
        crew.work(run, meter)
        for other in others:
            other.result()
