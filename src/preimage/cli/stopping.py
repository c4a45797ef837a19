"""Results that are written even if the work is stopped."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from preimage.errors import BudgetExceeded


def _reason(stop: BaseException | None) -> str | None:
    """A library may wrap Ctrl-C in an error of its own."""
    if isinstance(stop, BudgetExceeded):
        return stop.reason
    if isinstance(stop, KeyboardInterrupt):
        return "interrupted"
    return None if stop is None else _reason(stop.__context__)


@contextmanager
def then_showing(show: Callable[[str | None], None]) -> Iterator[None]:
    """Call `show` after the work, with None, or with the reason if a budget or Ctrl-C stopped it."""
    try:
        yield
    except BaseException as stop:
        if isinstance(stop, KeyboardInterrupt | BudgetExceeded | SystemError | ImportError) and _reason(stop):
            show(_reason(stop))
        raise
    show(None)
