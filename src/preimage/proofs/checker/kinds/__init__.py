"""One module for each theorem. A module's `Kind`s say which certificates it checks. No other certificate is read."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Protocol

from ..problem import Cells
from ..verdicts import Proved, Work


class Reader(Protocol):
    """The class of a kind of problem."""

    KEY: str

    def __call__(self, given: object, work: Work) -> Cells: ...


class Kind(NamedTuple):
    """A kind of proof. Its certificates carry this `name` and this `version` of the format."""

    name: str
    version: int
    problem: Reader
    check: Callable[..., Proved]  # of the problem, the claim and the proof
    field: str = ""  # the field that tells this kind's problem from others of its version, where `problem.KEY` does not
