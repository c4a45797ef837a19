"""A digest of all that a kernel's machine code depends on.

Numba freezes the constants and helpers that a kernel names, from whichever file they come. So the digest follows
those names through the objects that are loaded, and not through files, which an upgrade may already have replaced.
"""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType

import llvmlite
import numba
import numpy as np

_LIBRARIES = (llvmlite, numba, np)
_COMPOUND = (CodeType, np.ndarray, frozenset, tuple, list)
_FOREIGN = {*sys.stdlib_module_names, *(library.__name__ for library in _LIBRARIES)}


def fingerprint(function: object) -> str:
    versions = [library.__version__ for library in _LIBRARIES]
    return hashlib.sha256("\0".join([sys.version, *versions, *_describe(function, set())]).encode()).hexdigest()


def _is_foreign(module: str | None) -> bool:
    """Whether the version of Python or of a library already stands for the module."""
    return (module or "builtins").partition(".")[0] in _FOREIGN


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _named(scope: ModuleType | dict[str, object], names: list[str]) -> Iterator[object]:
    """Yield the values that the names have in a scope, and as attributes of the project's modules among them."""
    values = scope if isinstance(scope, dict) else vars(scope)
    for name in filter(values.__contains__, names):
        yield values[name]
        if isinstance(module := values[name], ModuleType) and not _is_foreign(module.__name__):
            yield from _named(module, [other for other in names if other != name])


def _parts(value: object) -> list[object]:
    """Return what a function, a class or a container is made of."""
    if isinstance(value, FunctionType):
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return [value.__code__, value.__defaults__, *cells, *_named(value.__globals__, list(_names(value.__code__)))]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_varnames, value.co_consts]
    if isinstance(value, type):
        methods = [each for each in vars(value).values() if isinstance(each, FunctionType)]
        return [getattr(value, "_fields", ()), *methods]
    if isinstance(value, np.ndarray):
        return [value.dtype, value.shape, value.tobytes()]
    if isinstance(value, frozenset):
        return [*sorted(value, key=repr)]
    if isinstance(value, tuple | list):
        return [*value]
    # A compiled function or an intrinsic
    return [vars(value)["__wrapped__"], sorted(getattr(value, "targetoptions", {}).items())]


def _describe(value: object, seen: set[object]) -> Iterator[str]:
    if isinstance(value, ModuleType):
        yield value.__name__
        return
    if isinstance(value, FunctionType | type):
        yield f"{value.__module__}.{value.__qualname__}"
        if value in seen or _is_foreign(value.__module__):
            return
        seen.add(value)
    elif not isinstance(value, _COMPOUND) and not isinstance(getattr(value, "__wrapped__", None), FunctionType):
        yield f"{type(value).__name__} {value!r}"
        return
    yield "("
    for part in _parts(value):
        yield from _describe(part, seen)
    yield ")"
