"""The command line: arguments in, a report out. Each command imports what it needs when it runs."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Sequence

import typer

from preimage.cli import certificates, counts, formulas, pictures, structure, surveys
from preimage.cli.app import app, tell
from preimage.errors import BudgetExceeded, CertificateError, PreimageError

__all__ = ["certificates", "counts", "formulas", "main", "pictures", "structure", "surveys"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Return 0 if done, 1 if a check failed, 2 for bad input, 3 if a budget ran out."""
    arguments = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    sys.set_int_max_str_digits(0)  # SymPy prints integers with str
    try:
        code = typer.main.get_command(app).main(arguments, "preimage", standalone_mode=False)
        sys.stdout.flush()
    except PreimageError as error:
        stopped = isinstance(error, BudgetExceeded)
        tell(f"{'stopped' if stopped else 'error'}: {error}")
        return 3 if stopped else 1 if isinstance(error, CertificateError) else 2
    except (KeyboardInterrupt, typer.Abort):
        code = 130
    except OSError as error:
        with contextlib.suppress(OSError):  # or Python would try the failed write again on exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 0
        tell(f"error: {error.filename or 'output'}: {error.strerror or error}")
        return 2
    except Exception as error:
        if not hasattr(error, "format_message"):  # Typer's usage errors have no public base class
            raise
        tell(f"error: {' '.join(error.format_message().split())}")
        return 2
    if code == 130:
        tell("stopped: interrupted")
    return code or 0
