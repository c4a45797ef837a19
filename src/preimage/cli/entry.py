"""Exit codes and Ctrl-C. Nothing slow is imported until Ctrl-C is being listened for."""

from __future__ import annotations

import _thread
import atexit
import contextlib
import gc
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence

import preimage
from preimage.cli.output import tell
from preimage.errors import BudgetExceeded, CertificateError, PreimageError

_LIBRARIES_BYTES = 220 << 20  # the address space that NumPy, flint and SymPy map


@contextlib.contextmanager
def _hearing_ctrl_c() -> Iterator[None]:
    """Make Ctrl-C end in KeyboardInterrupt, even if an import rewraps it or a callback swallows it."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        yield
        return
    heard = []

    def hear(*_: object) -> None:
        heard.append(True)
        raise KeyboardInterrupt

    def swallowed(report: sys.UnraisableHookArgs) -> None:
        if report.exc_type is KeyboardInterrupt:
            threading.Timer(0.01, _thread.interrupt_main).start()
        elif not heard:
            hook(report)

    handler = signal.signal(signal.SIGINT, hear)
    hook = sys.unraisablehook
    sys.unraisablehook = swallowed
    try:
        yield
    except Exception:
        if not heard:
            raise
        raise KeyboardInterrupt from None
    finally:
        sys.unraisablehook = hook
        signal.signal(signal.SIGINT, handler)


def _run(arguments: list[str]) -> int:
    if arguments == ["--version"]:
        print(preimage.__version__)
        return 0
    from preimage.runtime.memory import require_address_space

    if "numpy" not in sys.modules:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # OpenBLAS would map a buffer for each core
        require_address_space(_LIBRARIES_BYTES, "NumPy")
    from preimage.cli.running import run

    return run(arguments)


def _collect_garbage_seldom() -> None:
    """Importing the libraries makes many lasting objects, which the garbage collector would scan often, and again on
    exit.
    """
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Return 0 if done, 1 if a check failed, 2 for bad input, 3 if a budget ran out."""
    sys.set_int_max_str_digits(0)  # SymPy prints integers with str
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if arguments is None:
        _collect_garbage_seldom()
    try:
        with _hearing_ctrl_c():
            code = _run(list(sys.argv[1:] if arguments is None else arguments) or ["--help"])
            sys.stdout.flush()
    except PreimageError as error:
        stopped = isinstance(error, BudgetExceeded)
        tell(f"{'stopped' if stopped else 'error'}: {error}")
        return 3 if stopped else 1 if isinstance(error, CertificateError) else 2
    except MemoryError:
        tell("stopped: the machine's memory ran out")
        return 3
    except KeyboardInterrupt:
        code = 130
    except OSError as error:
        with contextlib.suppress(OSError):  # or Python would try the failed write again on exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 0
        tell(f"error: {error.filename or 'output'}: {error.strerror or error}")
        return 2
    if code == 130:
        tell("stopped: interrupted")
    return code
