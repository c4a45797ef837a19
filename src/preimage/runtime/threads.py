"""Running kernels on other threads, while the calling thread watches the budget and Ctrl-C."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
from numpy.typing import NDArray

from preimage.runtime.budget import Meter
from preimage.runtime.jobs import Job, Result, run_jobs


def heeding(call: Callable[[NDArray[np.int64]], Result], meter: Meter) -> Result:
    """Run a long kernel on another thread, and stop it when the budget runs out or on Ctrl-C.

    `call` takes a stop flag, an array of one integer, and must return soon once the flag is 1. It is first called with
    the flag already set, only to compile it, and must then change nothing.
    """
    stop = np.ones(1, np.int64)
    call(stop)  # compiled here, where the wait is announced and can be interrupted
    stop[0] = 0
    with ThreadPoolExecutor(1) as pool:
        try:
            future = pool.submit(call, stop)
            while not wait([future], 0.1).done:
                meter.tick()
            return future.result()
        finally:
            stop[0] = 1


def on_each(call: Callable[[Job], None], jobs: Iterable[Job], meter: Meter) -> None:
    """Run `call` on each short job, in threads. The first job runs in the calling thread, and compiles the kernels."""
    waiting = iter(jobs)

    def next_job() -> Job | None:
        meter.tick()
        return next(waiting, None)

    if (first := next_job()) is not None:
        call(first)
    with ThreadPoolExecutor(meter.threads) as pool:
        for _, future in run_jobs(call, next_job, pool, 2 * meter.threads):
            future.result()
