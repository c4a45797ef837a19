"""Flint's working precision, which is one setting for the whole process."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

_LOCK = threading.RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Set the precision of ball arithmetic inside the context. Other threads that want to set it wait."""
    with _LOCK, ctx.workprec(bits):
        yield
