"""The files that keep compiled kernels. Whatever is wrong with one, the kernel is simply compiled again.

Numba's own cache numbers its files in a shared index, which two processes can mix up for good. Here a file
is named by what it holds, is replaced all at once, and starts with a checksum.
"""

from __future__ import annotations

import contextlib
import hashlib
import inspect
import pickle
from collections.abc import Callable
from pathlib import Path

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from preimage.errors import PreimageError
from preimage.text.files import write_file

_DIGEST_BYTES = 32


class _Files:
    def __init__(self, stem: Path, sources: bytes) -> None:
        self._stem, self._sources = stem, sources

    def _path(self, key: object) -> Path:
        name = hashlib.sha256(repr((key, numba.__version__)).encode() + self._sources).hexdigest()[:32]
        return Path(f"{self._stem}.{name}.nbc")

    def load(self, key: object) -> object:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        digest, payload = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        return pickle.loads(payload) if hashlib.sha256(payload).digest() == digest else None

    def save(self, key: object, compiled: object) -> None:
        payload = dumps(compiled)
        write_file(self._path(key), hashlib.sha256(payload).digest() + payload)


class KernelCache(FunctionCache):
    """Numba chooses the folder: beside the source or, where that is read-only, the user's cache folder."""

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        shared = [Path(__file__).with_name(name) for name in ("jit.py", "instructions.py")]
        sources = b"".join(file.read_bytes() for file in [Path(inspect.getfile(function)), *shared])
        self._cache_file = _Files(Path(self.cache_path, self._impl.filename_base), sources)

    def save_overload(self, signature: object, compiled: object) -> None:
        with contextlib.suppress(OSError, PreimageError):
            super().save_overload(signature, compiled)
