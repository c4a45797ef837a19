"""Run a command, and give its errors their real cause."""

from __future__ import annotations

import functools
import itertools
import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import typer

from preimage.cli.citation import remember
from preimage.cli.commands import app
from preimage.cli.output import tell
from preimage.errors import CutShort, PreimageError
from preimage.rules.notations.line import RANDOM


def _stray_setting(arguments: list[str]) -> str | None:
    """Return advice if an argument such as rate=0.6 stands alone.

    The advice replaces the error that the argument caused.
    """
    for before, argument in itertools.pairwise(arguments[1:] if arguments[0] != "guess" else []):
        if (setting := re.fullmatch(r"([a-z]+)=([^=]+)", argument)) and not before.startswith("-"):
            name, value = setting.groups()
            if name in ("p", "n", "steps", "seconds", "seed"):
                return f"{argument} is an option: write {'-' if name == 'n' else '--'}{name} {value}"
            meant = f"rate={value}" if RANDOM.match(before) and name == "alpha" else argument
            is_an_observables = any(each.lower() in ("damage", "persistence", "overlap") for each in arguments[2:])
            if not is_an_observables and not os.path.splitext(argument)[1][1:].isalpha():
                return f'{argument} is a part of the rule, so put the two in quotes: "{before} {meant}"'
    return None


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("always", CutShort)
        warnings.showwarning = lambda message, *_, **__: tell(f"note: {message}")
        yield


@functools.cache
def _main() -> Callable[..., int | None]:
    return typer.main.get_command(app).main


def run(arguments: list[str]) -> int:
    """Run a command, and convert Typer's exceptions into the package's."""
    remember(arguments)
    try:
        with _warnings_as_notes():
            return _main()(arguments, "preimage", standalone_mode=False) or 0
    except typer.Abort:
        raise KeyboardInterrupt from None
    except SystemExit as ending:
        if isinstance(ending.__context__, BrokenPipeError):
            raise ending.__context__ from None
        raise
    except Exception as error:
        if hasattr(error, "format_message"):  # Typer's usage errors have no public base class
            raise PreimageError(_stray_setting(arguments) or " ".join(error.format_message().split())) from None
        if type(error) is PreimageError and (advice := _stray_setting(arguments)):
            raise PreimageError(advice) from None
        raise
