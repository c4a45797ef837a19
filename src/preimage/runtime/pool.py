"""Local worker processes. A worker that dies fails only its own job, and no worker outlives its parent."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor

from pebble import ProcessPool

from preimage.runtime.jobs import Result


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _block_ctrl_c() -> None:
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


class LocalPool(Executor):
    """Shutting down stops the jobs that are running, so Ctrl-C takes effect at once."""

    def __init__(self, workers: int) -> None:
        context = multiprocessing.get_context("spawn")
        self._pool = ProcessPool(workers, initializer=_end_with_parent, context=context)
        # Workers inherit the signal mask of the thread that starts them, so Ctrl-C cannot interrupt a worker's imports.
        with ThreadPoolExecutor(1, initializer=_block_ctrl_c) as starter:
            starter.submit(lambda: self._pool.active).result()

    def submit(self, fn: Callable[..., Result], /, *args: object, **kwargs: object) -> Future[Result]:
        future: Future[Result] = self._pool.schedule(fn, list(args), kwargs)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._pool.stop()
        self._pool.join()
