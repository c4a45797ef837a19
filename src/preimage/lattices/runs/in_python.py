"""A circuit written out as Python, which runs on integers and on arrays of words alike.

A loop over the gates would take three times as long on a small lattice. The source is made of integers and fixed names
alone. Wire n is the variable `wn`, so `w0` has no bit set and `w1` has all.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from preimage.blocks import Array

# The expression for a gate's input, its two wires as in a `Circuit`, and the wire that it sets
Gate: TypeAlias = tuple[str, int, int, int]
_CONSTANT_WIRES = {"w0": np.zeros((), np.uint64), "w1": np.full((), 2**64 - 1, np.uint64)}


def _expression(low: int, high: int) -> str:
    """Return the shortest expression for the wire `high` where `chosen` is 1, and the wire `low` elsewhere."""
    if low == high:
        return f"w{low} | w0"  # a copy, since the wire may be a view of cells that are about to change
    if low == 0:
        return "chosen" if high == 1 else f"chosen & w{high}"  # maybe a view, which `ending_in` copies where needed
    if low == 1:
        return "chosen ^ w1" if high == 0 else f"chosen ^ w1 | w{high}"
    if high == 0:
        return f"chosen & w{low} ^ w{low}"
    return f"chosen | w{low}" if high == 1 else f"w{low} ^ chosen & (w{low} ^ w{high})"


def statements(gates: Iterable[Gate]) -> Iterator[str]:
    for chosen, readers in itertools.groupby(gates, lambda gate: gate[0]):
        yield f"chosen = {chosen}"
        yield from (f"w{wire} = {_expression(low, high)}" for _, low, high, wire in readers)


def function_of(parameters: str, body: Iterable[str]) -> Callable[..., Any]:
    names: dict[str, Any] = dict(_CONSTANT_WIRES)
    exec("\n    ".join([f"def function({parameters}):", *body]), names)
    function: Callable[..., Any] = names["function"]
    return function


@functools.lru_cache(maxsize=32)
def on_arrays(gates: tuple[Gate, ...], outputs: int) -> Callable[[Sequence[Array]], list[Array]]:
    """Return a function from a list `given`, which the gates' inputs read, to the wires of the last `outputs` gates."""
    last = ", ".join(f"w{wire}" for *_, wire in gates[-outputs:])
    return function_of("given", [*statements(gates), f"return [{last}]"])
