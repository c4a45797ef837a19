"""A short expression for a function of a few cells.

A function is a table with an axis for each cell. An entry `ANY_VALUE` marks a combination of states that never occurs,
where the expression may take any value.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp

from preimage.blocks import Array

x = sp.IndexedBase("x")
j, n, m = sp.symbols("j n m")
ANY_VALUE = -1
_SEARCHED = 200  # entries of a table, up to which every order of its cells is tried


class Tree(NamedTuple):
    """An expression whose `cost` is about its number of cells. A leaf is a number, or names cells by their axes."""

    cost: float
    operation: str
    operands: tuple[object, ...]


def _operation(name: str, *operands: Tree) -> Tree:
    neutral = Tree(0, "number", (int(name == "times"),))
    kept = [each for each in operands if each != neutral]
    return (
        kept[0] if len(kept) == 1 else Tree(sum(each.cost for each in kept) + (name == "plus") / 4, name, tuple(kept))
    )


def _one_minus(tree: Tree) -> Tree:
    return Tree(tree.cost + 0.3, "one minus", (tree,))


def _is_among(axis: int, states: Sequence[int], count: int) -> Tree:
    if count == 2:
        return Tree(1, "cell", (axis,)) if states[0] else _one_minus(Tree(1, "cell", (axis,)))
    if 2 * len(states) > count:
        return _one_minus(_is_among(axis, [state for state in range(count) if state not in states], count))
    return _operation("plus", *(Tree(1, "equals", (axis, state)) for state in states))


def _fits(table: Array, values: object) -> bool:
    return bool(((table == values) | (table == ANY_VALUE)).all())


def _products(table: Array, axes: tuple[int, ...], start: int, stop: int) -> Iterator[Tree]:
    """Yield the table as a product, if it is one: a condition on the cells before `stop`, times a function.

    The function depends only on the cells from `start` on.
    """
    k = len(table)
    cube = table.reshape(k**start, k ** (stop - start), -1)
    holds = (cube > 0).any(axis=2, keepdims=True)
    function = np.where(holds, cube, ANY_VALUE).max(axis=0, keepdims=True)
    condition = np.where(holds, 1, np.where(((cube == 0) & (function != 0)).any(axis=2, keepdims=True), 0, ANY_VALUE))
    if _fits(cube, holds * np.maximum(function, 0)) and (condition == 0).any():
        first = _shortest(condition.reshape(table.shape[:stop]), axes[:stop])
        yield _operation("times", first, _shortest(function.reshape(table.shape[start:]), axes[start:]))


def _options(table: Array, axes: tuple[int, ...]) -> Iterator[Tree]:
    k = len(table)
    if table.ndim == 1 and _fits(table, np.arange(k)):
        yield Tree(1, "cell", axes)
    if table.shape == (2, 2) and _fits(table, [[0, 1], [1, 0]]):
        yield Tree(2.2, "differ", axes)
    for cut in range(1, table.ndim):
        yield from _products(table, axes, cut, cut)
        yield from _products(table, axes, cut, cut + 1) if cut + 1 < table.ndim else ()
    for position in range(table.ndim if table.size <= _SEARCHED else 1):
        groups: dict[Tree, list[int]] = {}
        for state, part in enumerate(np.moveaxis(table, position, 0)):
            groups.setdefault(_shortest(part, axes[:position] + axes[position + 1 :]), []).append(state)
        terms = (
            _operation("times", _is_among(axes[position], states, k), tree) if len(states) < k else tree
            for tree, states in groups.items()
            if tree != Tree(0, "number", (0,))
        )
        yield _operation("plus", *terms)


@functools.lru_cache(maxsize=1 << 14)
def _shortest_of(entries: bytes, k: int, axes: tuple[int, ...]) -> Tree:
    table = np.frombuffer(entries, np.int8).reshape((k,) * len(axes))
    if _fits(table, value := max(int(table.max()), 0)):
        return Tree(0 if value < 2 else 0.2, "number", (value,))
    for position in range(table.ndim):
        if _fits(table, merged := table.max(axis=position, keepdims=True)):
            return _shortest(merged.squeeze(position), axes[:position] + axes[position + 1 :])
    options = list(_options(table, axes))
    if table.max() == 1:
        options += map(_one_minus, _options(np.where(table == ANY_VALUE, table, 1 - table), axes))
    return min(options, key=lambda tree: tree.cost)


def _shortest(table: Array, axes: tuple[int, ...]) -> Tree:
    return _shortest_of(np.asarray(table, np.int8).tobytes(), np.shape(table)[0] if axes else 1, axes)


def local_expression(table: Array, positions: Sequence[sp.Expr]) -> sp.Expr:
    """Return a short expression for the table, in the cells x at these positions, one position for each axis."""

    def written(tree: object) -> sp.Expr:
        assert isinstance(tree, Tree)
        match tree.operation, tree.operands:
            case "number", (number,):
                return sp.Integer(number)
            case "cell", (int(axis),):
                return x[positions[axis]]
            case "equals", (int(axis), state):
                return sp.KroneckerDelta(x[positions[axis]], state)
            case "differ", (int(first), int(second)):
                return (x[positions[first]] - x[positions[second]]) ** 2
            case "one minus", (operand,):
                return 1 - written(operand)
            case operation, operands:
                return (sp.Add if operation == "plus" else sp.Mul)(*map(written, operands))

    return written(_shortest(table, tuple(range(len(positions)))))
