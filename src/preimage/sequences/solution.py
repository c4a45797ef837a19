"""What solving a recurrence yields."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeVar

from sympy import Expr, Symbol

n = Symbol("n")
x = Symbol("x")

Value = TypeVar("Value")


@dataclass(frozen=True)
class Solution:
    """A closed form, and the behaviour as n grows. `cycle[r]` is the limit along n = r modulo its length."""

    expr: Expr | None
    valid_from: int
    cycle: tuple[Expr, ...] = ()
    kind: str | None = None
    rate: Expr | None = None
    undefined_at: tuple[Expr, ...] = ()
    limit_exceptions: dict[Expr, tuple[Expr, ...]] = field(default_factory=dict)


def unused_symbol(letters: str, taken: Iterable[Symbol]) -> Symbol:
    """Return the first letter that is not the name of one of the user's symbols, whatever their assumptions."""
    names = {symbol.name for symbol in taken}
    return Symbol(next(name for name in (*letters, f"{letters[0]}_") if name not in names))


def shortest_cycle(values: list[Value]) -> tuple[Value, ...]:
    period = next(p for p in range(1, len(values) + 1) if values == values[:p] * (len(values) // p))
    return tuple(values[:period])
