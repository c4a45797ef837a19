"""What a simulation gives."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True, repr=False)
class Estimate:
    """A simulated value at one step, as `simulate` returns it. It is neither exact nor proved.

    If it is `drifting` or `oscillating`, or has an `exceptional_step`, it is not an estimate of a limit.

    Attributes
    ----------
    value : float
        The estimate.
    error : float
        One standard error.
    steps : int
        The step n that the value is for. It is less than was asked for if the budget did not reach that far.
    drifting : bool
        Whether the same runs gave a clearly different value at about half as many steps, or a quarter under a
        probabilistic rule.
    oscillating : bool
        Whether the same runs gave a clearly different value one step earlier.
    exceptional_step : int or None
        A power of a prime at which the runs clearly left the trend, as under an additive rule.
    short_ring : int or None
        The length of the ring that `shape` asked for, if that is too short to stand for the infinite line.
    """

    value: float
    error: float
    steps: int
    drifting: bool = False
    oscillating: bool = False
    exceptional_step: int | None = None
    short_ring: int | None = None

    def __str__(self) -> str:
        return f"about {value_text(self)} at n = {self.steps} ({caveats(self)})"

    def __repr__(self) -> str:
        return f"<Estimate: {self}>"


@dataclass(frozen=True, repr=False)
class RunsEstimate(Estimate):
    """A mean over `runs` of a finite lattice. The `unfinished` runs were stopped after `steps`, and are counted too."""

    runs: int = 0
    unfinished: int = 0
    # The quantity that the value bounds from below if runs are unfinished, where that is not the one asked for.
    bound_on: str = ""

    @property
    def status(self) -> str:
        if not self.unfinished:
            return "simulated"
        return "simulated lower bound" + (f" on {self.bound_on}" if self.bound_on else "")

    @property
    def remark(self) -> str:
        if not self.unfinished:
            return f"{self.status}, {self.runs} runs"
        return f"{self.status}; {self.unfinished} of {self.runs} runs had not ended after {self.steps} steps"

    def __str__(self) -> str:
        return f"{'at least ' if self.unfinished else ''}about {value_text(self)} ({self.remark})"


class LocalEstimate(float):
    """The float that local structure theory gives, with the marks `drifting` and `oscillating` of an `Estimate`."""

    drifting = oscillating = False


def places_of(estimate: Estimate) -> int:
    """Return the decimal places that show two digits of the error. Only a sum whose weights are all 0 has no error."""
    return max(1 - math.floor(math.log10(estimate.error or 1)), 1)


def value_text(estimate: Estimate, sign: str = "+/-") -> str:
    places = places_of(estimate)
    return f"{estimate.value:.{places}f} {sign} {estimate.error:.{places}f}"


def unsettled_marks(drifting: bool, oscillating: bool) -> list[str]:
    """Return the marks of a value that has not settled."""
    marks = {"still drifting": drifting, "changing from step to step": oscillating}
    return [text for text, applies in marks.items() if applies]


def caveats(estimate: Estimate) -> str:
    marks = {
        f"clearly different at n = {estimate.exceptional_step}, so there may be no limit": estimate.exceptional_step,
        f"on rings of only {estimate.short_ring} cells": estimate.short_ring,
    }
    unsettled = unsettled_marks(estimate.drifting, estimate.oscillating)
    return ", ".join(["simulated", *unsettled, *(text for text, applies in marks.items() if applies)])
