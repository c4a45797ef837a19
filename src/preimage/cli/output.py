"""Writing results and notes. This module imports nothing slow."""

from __future__ import annotations

import io
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Generic, Self, TypeVar

from preimage.cli.citation import made_by
from preimage.errors import BudgetExceeded
from preimage.runtime.progress import aside

Item = TypeVar("Item")


def tell(message: str) -> None:
    with aside():
        print(message, file=sys.stderr)


def show(lines: Iterable[str], flush: bool = False) -> None:
    for line in lines:
        with aside():
            print(line, flush=flush)


def show_in_utf8(lines: Iterable[str]) -> None:
    """Write a file that another program reads as UTF-8, whatever the encoding of standard output."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    show(lines)


def show_json(content: object) -> None:
    show([json.dumps({**content, "made_by": made_by()} if isinstance(content, dict) else content, indent=2)])


def show_record(style: str, record: Mapping[str, object]) -> None:
    """Write named values, as JSON or one a line."""
    if style == "json":
        show_json(record)
        return
    for name, value in record.items():
        if isinstance(value, list):
            value = (", " if any(" " in str(each) for each in value) else " ").join(map(str, value)) or None
        if value is not None:
            show([f"{name.replace('_', ' ')}: {('no', 'yes')[value] if isinstance(value, bool) else value}"])


def _reason(stop: BaseException | None) -> str | None:
    """Return why the work stopped, if a budget or Ctrl-C did that. A library may wrap Ctrl-C in an error of its own."""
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


class Stream(Generic[Item]):
    """Items that a budget or Ctrl-C may cut short.

    Iteration then just ends, so that the output can be finished, and the end of the `with` block raises the exception.
    """

    def __init__(self, items: Iterable[Item]) -> None:
        self._items = items
        self._stop: BaseException | None = None

    def __iter__(self) -> Iterator[Item]:
        try:
            yield from self._items
        except (BudgetExceeded, KeyboardInterrupt) as stop:
            self._stop = stop

    @property
    def stopped(self) -> str | None:
        return _reason(self._stop)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self._stop and kind is None:
            raise self._stop
