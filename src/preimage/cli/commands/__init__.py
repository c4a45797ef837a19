"""The commands, one module a topic. Each imports what it needs when it runs."""

from __future__ import annotations

import typer

from preimage.cli.app import app
from preimage.cli.commands import certificates, counts, formulas, longruns, pictures, structure, surveys
from preimage.errors import PreimageError

__all__ = ["app", "certificates", "counts", "formulas", "longruns", "pictures", "run", "structure", "surveys"]


def run(arguments: list[str]) -> int:
    """Run a command, and turn Typer's ways of ending into the package's own."""
    try:
        return typer.main.get_command(app).main(arguments, "preimage", standalone_mode=False) or 0
    except typer.Abort:
        raise KeyboardInterrupt from None
    except SystemExit as ending:
        if isinstance(ending.__context__, BrokenPipeError):
            raise ending.__context__ from None
        raise
    except Exception as error:
        if not hasattr(error, "format_message"):  # Typer's usage errors have no public base class
            raise
        raise PreimageError(" ".join(error.format_message().split())) from None
