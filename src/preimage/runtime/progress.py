"""One line that says what a long wait is for: on standard error if that is a terminal, or in a notebook's cell."""

from __future__ import annotations

import functools
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from tqdm import tqdm

DELAY = 1.0  # seconds before the line appears
_REFRESH = 0.25

Text: TypeAlias = str | Callable[[], str]  # a function is called from another thread, and must be quick


def _has_a_viewer() -> bool:
    """Whether standard error is a terminal or a notebook's cell. Worker processes stay silent."""
    if (processes := sys.modules.get("multiprocessing")) and processes.parent_process():
        return False
    with suppress(AttributeError, OSError, ValueError):  # standard error may be closed, or a logger that only writes
        return type(sys.stderr).__module__.startswith("ipykernel") or sys.stderr.isatty()
    return False


@functools.cache
def _bar_class() -> type[tqdm[Any]]:
    """Import tqdm. A subclass keeps these settings from the bars of the calling program."""
    from tqdm import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # no thread of tqdm's own

    Bar.set_lock(_LINE.lock)  # tqdm's default lock would fix the start method of multiprocessing
    return Bar


class _Line:
    def __init__(self) -> None:
        self.activities: list[Text] = []
        self.bar: tqdm[Any] | None = None
        self.lock = threading.RLock()

    def watch(self, over: threading.Event) -> None:
        start, pause = time.monotonic(), DELAY
        while not over.wait(pause):
            texts = [each if isinstance(each, str) else each() for each in self.activities[::-1]]
            # tqdm flushes standard output. The main thread reports a failure of that stream.
            with self.lock, suppress(OSError):
                if not over.is_set():
                    self.show(f"{time.monotonic() - start:.0f} s: {'; '.join(filter(None, texts)) or 'working'}")
            pause = _REFRESH

    def show(self, text: str) -> None:
        if self.bar is None:
            # Without `nrows` and the last space, tqdm hides or cuts the text on a terminal that reports no size.
            self.bar = _bar_class()(desc=text, bar_format="{desc} ", leave=False, nrows=20)
        else:
            self.bar.set_description_str(text)

    def remove(self) -> None:
        if self.bar is not None:
            self.bar.close()
            self.bar = None


_LINE = _Line()


@contextmanager
def doing(activity: Text = "") -> Iterator[None]:
    """Name the activity of the main thread on the progress line.

    The outermost call starts the timer. Of nested activities, the innermost is shown first.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    depth, over = len(_LINE.activities), None
    try:
        _LINE.activities.append(activity)
        if not depth and _has_a_viewer():
            over = threading.Event()
            threading.Thread(target=_LINE.watch, args=(over,), daemon=True).start()
        yield
    finally:
        del _LINE.activities[depth:]
        if over:
            over.set()
            with _LINE.lock:
                _LINE.remove()


@contextmanager
def aside() -> Iterator[None]:
    """Hide the progress line while something else is written."""
    with _LINE.lock:
        _LINE.remove()
        yield


@contextmanager
def counting_off(things: str, total: int | None, are_alike: bool = True) -> Iterator[Callable[[], None]]:
    """Yield a function to call as each item is done.

    If the items take equally long (`are_alike`), show the time left.
    """
    start, done = time.monotonic(), 0

    def advance() -> None:
        nonlocal done
        done += 1

    def text() -> str:
        if not total:
            return f"{done:,} {things} done"
        left = f", about {(time.monotonic() - start) * (total - done) / done:.0f} s left" if done and are_alike else ""
        return f"{done:,} of {total:,} {things} done{left}"

    with doing(text):
        yield advance
