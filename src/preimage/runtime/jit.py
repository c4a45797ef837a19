"""Numba, loaded and configured in one place. Kernels import it from here.

A first run waits for the compiler, which builds each NumPy function that a kernel calls anew for each type. So kernels
use plain loops for `max`, `sum` and copies between slices, and `zeroed(np.empty(...))` for `np.zeros`. The kernels
that everyday questions need also have stand-ins in Python or NumPy: see `should_stand_in`.
"""

from __future__ import annotations

import contextlib
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from types import FunctionType
from typing import Any

from preimage.errors import PreimageError
from preimage.runtime.budget import Clock
from preimage.runtime.instructions import bit_count
from preimage.runtime.memory import require_address_space
from preimage.runtime.progress import doing

# Measured: LLVM and the BLAS that Numba probes map about 350 MiB, and compiling takes the rest.
require_address_space((256 if "numba" in sys.modules else 560) << 20, "the compiler")

from numba import config, njit
from numba.core import event

from preimage.runtime.instructions import (
    HALF_BYTES,
    add_rows,
    add_scaled,
    call_native,
    gather,
    lowest_bit,
    prefetch,
    scatter,
    zeroed,
)

__all__ = [
    "HALF_BYTES",
    "add_rows",
    "add_scaled",
    "bit_count",
    "call_native",
    "gather",
    "inlined",
    "kernel",
    "lowest_bit",
    "or_interpreted",
    "prefetch",
    "scatter",
    "should_stand_in",
    "zeroed",
]

if config.DISABLE_JIT:
    raise PreimageError("NUMBA_DISABLE_JIT is set, and the kernels work only when they are compiled: unset it")


class _CompileTimer(event.Listener):
    """Adds the time under Numba's compiler lock to `Clock.compiling`.

    Numba takes the lock to compile a kernel or to load one, and may take it again while holding it.
    """

    def __init__(self) -> None:
        self._starts: dict[int, list[float]] = defaultdict(list)

    @property
    def is_running(self) -> bool:
        return bool(self._starts[threading.get_ident()])

    def on_start(self, _: event.Event) -> None:
        self._starts[threading.get_ident()].append(time.monotonic())

    def on_end(self, _: event.Event) -> None:
        starts = self._starts[threading.get_ident()]
        if len(starts) == 1:
            Clock.compiling += time.monotonic() - starts[0]
        del starts[-1:]


_TIMER = _CompileTimer()
event.register("numba:compiler_lock", _TIMER)


def _announced(compile_for: Callable[[object], object]) -> Callable[[object], object]:
    def compile_aloud(signature: object) -> object:
        with doing("" if _TIMER.is_running else "compiling, on the first run only"):
            return compile_for(signature)

    return compile_aloud


def kernel(function: Callable[..., object]) -> Any:
    """Compile on first use, release the interpreter lock, and cache the machine code."""
    compiled = njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    compiled.compile = _announced(compiled.compile)
    with contextlib.suppress(Exception):  # no writable folder, or another Numba: compile in each process
        from preimage.runtime.cache import KernelCache

        compiled._cache = KernelCache(function, compiled)  # noqa: SLF001
    return compiled


class StandIns:
    """How many more transitions of automata the plain Python stand-ins for kernels may follow in this process.

    A stand-in in NumPy is charged as many transitions as Python follows in the same time. The full allowance takes
    about as long as compiling the kernels of a count.
    """

    moves_left = 5_000_000


def should_stand_in(compiled: Any, moves: int) -> bool:
    """Whether plain Python should follow `moves` transitions, instead of a kernel that is not compiled yet.

    A yes takes the moves from the allowance in `StandIns`.
    A stand-in must give the kernel's result and be charged the kernel's work, so that the choice affects only the time.
    """
    if moves > StandIns.moves_left or compiled.overloads or getattr(compiled._cache, "has_files", False):  # noqa: SLF001
        return False
    StandIns.moves_left -= moves
    return True


def _zeroed_by_numpy(array: Any) -> Any:
    array.fill(0)
    return array


def or_interpreted(compiled: Any, moves: int) -> Any:
    """Return the kernel or, as its stand-in for about so many `moves`, its own source run by Python.

    The kernel must call no intrinsic but `zeroed`, and none of its numbers may overflow.
    """
    if not should_stand_in(compiled, moves):
        return compiled
    return FunctionType(compiled.py_func.__code__, {**compiled.py_func.__globals__, "zeroed": _zeroed_by_numpy})


def inlined(function: Callable[..., object]) -> Any:
    return njit(inline="always", error_model="numpy")(function)
