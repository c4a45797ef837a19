"""Whether the last terms of a sequence repeat. That is evidence, and proves nothing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_REPEATS = 4


class Tail(NamedTuple):
    start: int
    period: int


def periodic_tail(terms: Sequence[int]) -> Tail | None:
    """Return the least period that repeats four times or more in the last quarter of the terms, and where it begins."""
    values, length = np.array(terms), len(terms) // 4
    for period in range(1, length // _REPEATS + 1):
        if terms[-1] == terms[-1 - period] and (values[period - length :] == values[-length:-period]).all():
            return Tail(int(np.flatnonzero(values[period:] != values[:-period]).max(initial=-1)) + 1, period)
    return None
