"""What a check gives, the two ways in which it fails, and the limit on its work."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

MAX_WORK = 20_000_000
_REPORT_EVERY = 5000  # steps


class Proved(NamedTuple):
    """A claim that has passed, and a few words on its proof."""

    claim: object
    evidence: str


class Malformed(Exception):
    """The certificate cannot be read, or is too large to check."""


class Disproved(Exception):
    """The certificate does not prove its claim."""


def need(condition: object, failure: str) -> None:
    if not condition:
        raise Disproved(failure)


class Work:
    """Counts plain steps, so that no certificate can keep the checker busy for long. It decides nothing else."""

    def __init__(self, report: Callable[[int], None] = lambda steps: None, limit: float = MAX_WORK) -> None:
        self.limit = limit
        self._done = 0
        self._reported = 0
        self._report = report

    def spend(self, steps: int) -> None:
        self._done += steps
        if self._done > self.limit:
            raise Malformed(f"checking it is past the limit of {self.limit:,} steps")
        if self._done > self._reported + _REPORT_EVERY:
            self._report(self._done - self._reported)
            self._reported = self._done


def cells_text(count: int) -> str:
    return "1 cell" if count == 1 else f"{count} cells"
