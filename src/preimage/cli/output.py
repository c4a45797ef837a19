"""Writing results and notes. It imports nothing slow."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager

from preimage.errors import BudgetExceeded


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def show(lines: Iterable[str], flush: bool = False) -> None:
    for line in lines:
        print(line, flush=flush)


def show_json(content: object) -> None:
    print(json.dumps(content, indent=2))


def show_record(style: str, record: Mapping[str, object]) -> None:
    """Write named values, as JSON or one a line."""
    if style == "json":
        show_json(record)
        return
    for name, value in record.items():
        if isinstance(value, list):
            value = (", " if any(" " in str(each) for each in value) else " ").join(map(str, value)) or None
        if value is not None:
            print(f"{name.replace('_', ' ')}: {('no', 'yes')[value] if isinstance(value, bool) else value}")


@contextmanager
def progress_bar(label: str, total: int | None, estimate: bool = False) -> Iterator[Callable[[], None]]:
    """Yield a function that advances a bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from rich import progress
    from rich.console import Console

    columns: list[str | progress.ProgressColumn] = [
        label,
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    ]
    if estimate:
        columns += ["left", progress.TimeRemainingColumn()]
    console = Console(stderr=True, soft_wrap=True)
    with progress.Progress(
        *columns,
        console=console,
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        speed_estimate_period=3600,
    ) as bar:
        task = bar.add_task(label, total=total)
        yield lambda: bar.advance(task)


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
