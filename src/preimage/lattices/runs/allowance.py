"""A process's allowance of steps in NumPy or on Python's integers, which give the same cells as the kernels.

Loading Numba takes half a second, which a few short runs would not win back. A run *claims* its work from the
allowance, and goes to a kernel if that is refused.
"""

from __future__ import annotations

import math
import sys

from preimage.runtime.budget import Meter

MOST_WORK = 400_000  # of one run by table lookups, in the units of costs.py
FREE_WORK = 4000  # up to this work, NumPy finishes before a kernel's stepper could be set up


class Allowance:
    work_left = 10.0 * MOST_WORK  # in this process, after which loading Numba would have been quicker


def claim_lookups(steps: int, work_a_step: float, meter: Meter) -> bool:
    """Claim a run by NumPy's table lookups, and return whether that is granted.

    Earlier runs play no part under a limit on work, since the kernels are charged differently.
    """
    if steps > MOST_WORK / work_a_step:
        return False
    if steps * work_a_step <= FREE_WORK or math.isfinite(meter.work_left):
        return True
    Allowance.work_left -= steps * work_a_step
    return Allowance.work_left >= 0


def is_numba_loaded() -> bool:
    return "preimage.runtime.jit" in sys.modules


def could_claim_steps(steps: float, work_a_step: float) -> bool:
    """Whether these steps fit the allowance, and a kernel would have to wait for Numba."""
    return steps <= Allowance.work_left / work_a_step and not is_numba_loaded()


def claim_steps(steps: int, work_a_step: float) -> bool:
    """Take these steps from the allowance if `could_claim_steps`, and return whether that was so."""
    if is_granted := could_claim_steps(steps, work_a_step):
        Allowance.work_left -= steps * work_a_step
    return is_granted
