"""Whether NumPy takes a run's steps. Loading Numba takes half a second, which a short run would not win back."""

from __future__ import annotations

import math
import sys

from preimage.runtime.budget import Meter

MOST_WORK = 400_000  # of one run by table lookups, in the units of costs.py
FREE_WORK = 4000  # up to this work, NumPy finishes before a kernel's stepper could be set up


class NumPyRuns:
    work_left = 10.0 * MOST_WORK  # in this process, after which loading Numba would have been quicker


def suits_numpy(steps: int, work_a_step: float, meter: Meter) -> bool:
    """Whether NumPy should take a run's steps by table lookups, instead of a kernel that gives the same rows.

    A yes is charged to the process's allowance in `NumPyRuns`, so that many short runs end up with the kernel.
    Earlier runs play no part under a limit on work, since the kernels are charged differently.
    """
    if steps > MOST_WORK / work_a_step:
        return False
    if steps * work_a_step <= FREE_WORK or math.isfinite(meter.work_left):
        return True
    NumPyRuns.work_left -= steps * work_a_step
    return NumPyRuns.work_left >= 0


def is_numba_loaded() -> bool:
    return "preimage.runtime.jit" in sys.modules


def may_stand_in(steps: float, work_a_step: float) -> bool:
    """Whether these steps fit the allowance in `NumPyRuns`, and a kernel would have to wait for Numba."""
    return steps <= NumPyRuns.work_left / work_a_step and not is_numba_loaded()


def stands_in(steps: int, work_a_step: float) -> bool:
    """Return `may_stand_in`, and charge a yes to the allowance."""
    if is_plain := may_stand_in(steps, work_a_step):
        NumPyRuns.work_left -= steps * work_a_step
    return is_plain
