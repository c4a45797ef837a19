"""The command line: arguments in, a report out."""

from preimage.cli.entry import main

__all__ = ["main"]
