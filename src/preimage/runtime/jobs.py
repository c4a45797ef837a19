"""Jobs on any executor, submitted in a bounded window."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from typing import TypeVar

from preimage.errors import BudgetExceeded, PreimageError, WorkersLost, brief
from preimage.runtime.budget import Meter

Job = TypeVar("Job")
Result = TypeVar("Result")

WINDOW = 256


def check_executor(executor: object) -> None:
    if executor is not None and not isinstance(executor, Executor):
        raise PreimageError(
            f"{brief(executor)} is not a concurrent.futures executor; for Dask, pass client.get_executor()"
        )


def run_jobs(
    function: Callable[[Job], Result],
    next_job: Callable[[], Job | None],
    executor: Executor | None,
    window: int = WINDOW,
    tick: Callable[[], None] = lambda: None,
) -> Iterator[tuple[Job, Future[Result]]]:
    """Yield each job with its future, as the jobs finish. With no executor they run in this thread, one by one.

    `next_job` is asked again after each result, so a result may lead to more jobs. `tick` is called while waiting.
    """
    running: dict[Future[Result], Job] = {}
    try:
        while True:
            while len(running) < (window if executor else 1) and (job := next_job()) is not None:
                running[_submitted(executor, function, job) if executor else _run_here(function, job)] = job
            if not running:
                return
            for future in sorted(wait(running, 0.2, FIRST_COMPLETED).done, key=_failed):
                if future.cancelled():
                    raise WorkersLost("a job was cancelled")
                if isinstance(error := future.exception(), BrokenExecutor | CancelledError):
                    raise WorkersLost(_cause(error))
                yield running.pop(future), future
            if running:
                tick()
    finally:
        for future in running:
            future.cancel()


def _cause(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".strip(": ")


def _submitted(executor: Executor, function: Callable[[Job], Result], job: Job) -> Future[Result]:
    try:
        return executor.submit(function, job)
    except Exception as error:  # each kind of executor raises its own exception once it is closed
        raise WorkersLost(_cause(error)) from error


def outcome_of(part: Future[Result], meter: Meter) -> Result:
    """Return the result of one finished part of a checkpointed computation, or raise what stopped the part."""
    if isinstance(error := part.exception(), BudgetExceeded):
        meter.tick()  # a part's deadline is the caller's, so report the caller's budget
    elif error and not isinstance(error, KeyboardInterrupt | MemoryError):
        raise PreimageError(f"a part failed on its worker ({error!r}); a checkpoint keeps the finished ones") from error
    return part.result()


def _failed(future: Future[Result]) -> bool:
    return future.cancelled() or future.exception() is not None


def _run_here(function: Callable[[Job], Result], job: Job) -> Future[Result]:
    future: Future[Result] = Future()
    try:
        future.set_result(function(job))
    except Exception as error:
        future.set_exception(error)
    return future
