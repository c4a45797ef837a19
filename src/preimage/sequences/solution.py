"""What solving a recurrence yields."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from sympy import Symbol

n = Symbol("n")
x = Symbol("x")


@dataclass(frozen=True)
class Solution:
    """A closed form, and the behaviour as n grows. `cycle[r]` is the limit along n = r modulo its length."""

    expr: Any
    valid_from: int
    cycle: tuple[Any, ...] = ()
    kind: str | None = None
    rate: Any = None
    undefined_at: tuple[Any, ...] = ()
    limit_exceptions: dict[Any, tuple[Any, ...]] = field(default_factory=dict)


def unused_symbol(letters: str, taken: Iterable[Symbol]) -> Symbol:
    """Return the first letter that is not the name of one of the user's symbols, whatever their assumptions."""
    names = {symbol.name for symbol in taken}
    return Symbol(next(name for name in (*letters, f"{letters[0]}_") if name not in names))


def shortest_cycle(values: list[Any]) -> tuple[Any, ...]:
    period = next(p for p in range(1, len(values) + 1) if values == values[:p] * (len(values) // p))
    return tuple(values[:period])
