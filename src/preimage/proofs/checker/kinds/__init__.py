"""One module for each theorem. Its `Kind` says which certificates it checks, and no others are read."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..problem import Problem
from ..random_problem import RandomProblem
from ..verdicts import Proved


class Kind(NamedTuple):
    """A kind of proof. Its certificates carry this `name` and this `version` of the format."""

    name: str
    version: int
    problem: type[Problem | RandomProblem]
    check: Callable[..., Proved]  # of the problem, the claim and the proof
