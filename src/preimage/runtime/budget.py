"""Limits on time and memory, and the meter that enforces them."""

from __future__ import annotations

import copy
import math
import numbers
import os
import re
import threading
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import TypeVar

from preimage.errors import OutOfMemory, OutOfTime, OutOfWork, PreimageError, brief, require_integer
from preimage.runtime.costs import WORK_A_SECOND
from preimage.runtime.memory import free_memory, size_text

# Below this a request is granted without asking the system how much memory is free.
_SMALL = 32 << 20
# Where no time budget was given, the deadline of a search is this many times its default seconds, and at least this
# many seconds away. The search normally runs out of work long before.
_CLOCK_FACTOR, _LEAST_CLOCK = 10, 60
_SLOWEST = 1.25  # even a busy machine does this many times WORK_A_SECOND
_FASTEST = 3  # no machine does more than this many times WORK_A_SECOND
# The work that a stopped search may still take to certify its result: this share of the search's work, within these
# limits.
_LAST_SHARE = 0.05
_LEAST_LAST_WORD, _LONGEST_LAST_WORD = 0.1 * WORK_A_SECOND, 2 * WORK_A_SECOND

Item = TypeVar("Item")


class Clock:
    """Time, minus what compiling and loading kernels took, so that a first run has its whole budget."""

    compiling = 0.0

    @classmethod
    def now(cls) -> float:
        return time.monotonic() - cls.compiling


@dataclass(frozen=True)
class Budget:
    """The time and the working memory that a call may use, given to the call as `budget`.

    A count that runs out raises `BudgetExceeded`. A search for a formula returns what it has found.

    Parameters
    ----------
    seconds
        The time, not counting compilation. Left out, it is the call's own default. A search or a simulation does work
        in proportion to the seconds, and often ends sooner.
    memory
        A number of bytes, or text such as "4G" (powers of 1024). Left out, it is half the memory that is free. Given,
        it is still held to nine tenths of the free memory.
    parts
        The most parts into which a count is split if it would pass the memory. 1 forbids splitting.

    Examples
    --------
    >>> Budget(seconds=10, memory="1.5K")
    Budget(seconds=10, memory=1536, parts=1024)
    """

    seconds: float | None = None
    memory: int | str | None = None
    parts: int = 1024
    _is_timed = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "parts", require_integer(self.parts, "the number of parts", 1))
        if (seconds := self.seconds) is not None:
            if not isinstance(seconds, numbers.Real) or not seconds > 0:
                raise PreimageError(f"the time budget must be a positive number of seconds, not {brief(seconds)}")
            object.__setattr__(self, "seconds", (int if isinstance(seconds, numbers.Integral) else float)(seconds))
        if isinstance(self.memory, str):
            match = re.fullmatch(r"([0-9]{1,20}(?:\.[0-9]+)?)\s*(?:([kmgt])i?)?b?", self.memory.strip().lower())
            if not match:
                raise PreimageError(f"the memory budget {brief(self.memory)} is not a size such as 500M or 4G")
            object.__setattr__(self, "memory", int(float(match[1]) * 1024 ** " kmgt".index(match[2] or " ")))
        if self.memory is not None:
            object.__setattr__(self, "memory", require_integer(self.memory, "the memory budget", 1))


class WorkBudget(Budget):
    """A budget whose seconds only set a search's work. The clock ends it far later, as a safeguard."""

    _is_timed = False


class GiveUp(Enum):
    """When a search for a formula stops fetching terms."""

    AT_THE_BUDGET = auto()  # a time budget was given, so the entire budget may be used
    WHEN_HOPELESS = auto()  # no time budget: once the terms grow exponentially expensive, and no recurrence is in sight
    WHEN_EXPONENTIAL = auto()  # for many rules at once: as soon as the terms grow exponentially expensive


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class _Allowance:
    left: float


class Meter:
    """A budget that is running. Work calls `tick` or `spend` often, and `reserve` before it allocates."""

    def __init__(
        self,
        budget: Budget | None = None,
        *,
        seconds: float = math.inf,
        threads: int = 0,
        stop: threading.Event | None = None,
    ) -> None:
        if budget is not None and not isinstance(budget, Budget):
            raise PreimageError(f"budget must be a Budget, such as Budget(seconds=10), not {brief(budget)}")
        budget = budget or Budget()
        self.seconds = budget.seconds or seconds
        self.parts, self._stop = budget.parts, stop
        self.threads = threads or cores()
        self._asked = None if budget.memory is None else int(budget.memory)
        self.give_up = GiveUp.AT_THE_BUDGET if budget.seconds else GiveUp.WHEN_HOPELESS
        self._allowances: tuple[_Allowance, ...] = ()
        self._deadline = Clock.now() + self.seconds

    @classmethod
    def for_search(
        cls, budget: Budget | None, seconds: float = 0, threads: int = 0, give_up: GiveUp | None = None
    ) -> Meter:
        """Return a meter that ends after an amount of work in proportion to the time budget, `seconds` by default.

        A search that is bounded this way gives the same answer on a fast machine and on a slow one.
        """
        meter = cls(budget, seconds=seconds, threads=threads)
        meter.give_up = give_up or meter.give_up
        if budget is None or budget.seconds is None or not budget._is_timed:
            meter._deadline += max(_CLOCK_FACTOR * meter.seconds, _LEAST_CLOCK) - meter.seconds
        return meter.limited_to(meter.seconds * WORK_A_SECOND)

    @cached_property
    def memory(self) -> int:
        free = free_memory()
        return free // 2 if self._asked is None else min(self._asked, free * 9 // 10)

    @property
    def remaining(self) -> float:
        return self._deadline - Clock.now()

    def within(self, seconds: float) -> Meter:
        """Return a meter with the same memory that ends after `seconds`, or when `self` ends if that is sooner."""
        meter = copy.copy(self)
        if seconds < self.remaining:
            meter.seconds = seconds
            meter._deadline = Clock.now() + seconds
        return meter

    def limited_to(self, work: float) -> Meter:
        """Return a meter that also ends after this much work, and lets no count be split into parts.

        Work spent on the new meter is charged to `self` too.
        """
        meter = copy.copy(self)
        meter.parts = 1
        meter._allowances = (*self._allowances, _Allowance(work))
        return meter

    def portion(self, seconds: float) -> Meter:
        """Return a meter for a part of a search, with the work of that many seconds."""
        meter = self.limited_to(seconds * WORK_A_SECOND)
        meter.seconds = seconds
        return meter

    def for_one_thread(self) -> Meter:
        """Return a meter with one thread's share of the memory."""
        meter = copy.copy(self)
        meter.memory, meter.threads = self.memory // self.threads, 1
        return meter

    def on_the_clock(self) -> Meter:
        """Return a meter with no limit on work, only the deadline, for planned work that is useless unless finished."""
        meter = copy.copy(self)
        meter._allowances = ()
        return meter

    def rest(self) -> Budget:
        """Return the time and memory that are left, for a call that takes a budget."""
        self.tick()
        return Budget(None if math.isinf(self.seconds) else max(self.remaining, 1e-9), self._asked, self.parts)

    def overtime(self) -> Meter:
        """Return a meter with no deadline and no limit on work, to turn what a search found into an answer."""
        meter = self.on_the_clock()
        meter._deadline = math.inf
        return meter

    @property
    def work_left(self) -> float:
        return min((each.left for each in self._allowances), default=math.inf)

    @property
    def affordable(self) -> float:
        """The work to plan for: `work_left`, or less if a slow machine would reach the deadline first."""
        return max(min(self.work_left, _SLOWEST * self.remaining * WORK_A_SECOND), 0)

    def spend(self, work: float) -> None:
        """Account for work that is about to be done.

        The innermost allowance is charged first. If that runs out, the meters that enclose it are not charged.
        """
        for each in reversed(self._allowances):
            each.left -= work
            if each.left < 0:
                break
        self.tick()

    def tick(self) -> None:
        for each in self._allowances:
            if each.left < 0:
                raise OutOfWork(f"the work that a time budget of {self.seconds:g} s allows ran out")
        if self.remaining < 0 or (self._stop and self._stop.is_set()):
            raise OutOfTime(f"the time budget of {self.seconds:g} s ran out")

    def require_time_for(self, count: int, work_each: float, what: str) -> None:
        """Like `require_time`, for a `count` that may be too large for a float."""
        self.require_time(min(count, 1 << 100) * work_each, what)

    def require_time(self, work: float, what: str) -> None:
        """Refuse at once work that not even a fast machine would finish."""
        seconds = work / WORK_A_SECOND
        if seconds > _FASTEST * self.remaining:
            if seconds < self.seconds:
                raise OutOfTime(f"the time budget of {self.seconds:g} s ran out")
            raise OutOfTime(f"{what} needs a time budget of about {math.ceil(seconds):,} s")

    def ticking(self, items: Iterable[Item]) -> Iterator[Item]:
        for item in items:
            self.tick()
            yield item

    def allows(self, size: int) -> bool:
        return size <= min(_SMALL, self._asked or _SMALL) or size <= self.memory

    def reserve(self, size: int) -> None:
        """Raise `OutOfMemory` unless `size` bytes are allowed. `size` is the total that the caller is about to hold."""
        if not self.allows(size):
            raise OutOfMemory(
                f"the memory budget of {size_text(self.memory)} ran out: the next step needs {size_text(size)}"
            )


def last_word(work: float) -> float:
    """Return the work that a search of this size may take after it is stopped, to certify what it has found."""
    return min(max(_LAST_SHARE * work, _LEAST_LAST_WORD), _LONGEST_LAST_WORD)
