"""The files that keep compiled kernels. If a file is missing or damaged, its kernel is compiled again.

Numba's own cache numbers its files in a shared index, which two processes can mix up for good. Here a file
is named by all that its kernel depends on, is replaced all at once, and starts with a checksum. This rests on
private parts of Numba, so any failure here means only that there is no cache.
"""

from __future__ import annotations

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from preimage.runtime.fingerprint import fingerprint
from preimage.text.files import write_file

_DIGEST_BYTES = 32


class _Files:
    def __init__(self, folder: str, kernel: object, name: str) -> None:
        self._folder = folder
        self._kernel = kernel
        self._name = name

    def _stem(self) -> str:
        return f"{self._name}.{fingerprint(self._kernel)[:24]}"

    def _path(self, key: object) -> Path:
        return Path(self._folder, f"{self._stem()}{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc")

    def exist(self) -> bool:
        return any(Path(self._folder).glob(f"{self._stem()}*.nbc"))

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

    def __init__(self, function: Callable[..., object], kernel: object) -> None:
        super().__init__(function)
        if not isinstance(self._cache_file, IndexDataCacheFile):  # type: ignore[has-type]
            raise TypeError("Numba would use its own files, whose key leaves out what other files define")
        self._cache_file = _Files(self.cache_path, kernel, f"{function.__module__}.{function.__name__}")

    @cached_property
    def has_files(self) -> bool:
        """Whether an earlier run has compiled the kernel, for any types."""
        with contextlib.suppress(Exception):
            return self._cache_file.exist()
        return False

    def load_overload(self, signature: object, context: object) -> object:
        """Load a compiled kernel without Numba's own first step, which sets up the entire compiler and is slow."""
        with contextlib.suppress(Exception):
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        return None

    def save_overload(self, *arguments: object) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(*arguments)
