"""Which words make a formula 1, said in words and patterns."""

from __future__ import annotations

import functools
import operator
from collections.abc import Iterator, Mapping

import numpy as np
import sympy as sp

from preimage.blocks import Array, Block, with_wildcards, words
from preimage.solutions.printing import from_the_left, position_text, written


def _values(expr: sp.Expr, cells: Mapping[sp.Expr, Array]) -> Array:
    if expr in cells or expr.is_Integer:
        return cells[expr] if expr in cells else np.array(int(expr))
    combine = {sp.Add: operator.add, sp.Mul: operator.mul, sp.Pow: operator.pow, sp.KroneckerDelta: operator.eq}
    return np.asarray(functools.reduce(combine[expr.func], (_values(each, cells) for each in expr.args)), int)


def _patterns(expr: sp.Expr, states: int) -> tuple[list[sp.Expr], str]:
    """Return the cells of a local expression, and text that lists the patterns on which the expression is not 0.

    If the other patterns are fewer, the text lists those patterns after "not" or "none of".
    """
    cells = sorted(expr.atoms(sp.Indexed), key=from_the_left)
    listed = words(states, len(cells))
    holds = _values(expr, dict(zip(cells, listed.T.astype(int), strict=True))) != 0
    allowed, forbidden = (
        [str(each) for each in with_wildcards([Block(word) for word in listed[which]], states)] if which.any() else []
        for which in (holds, ~holds)
    )
    if len(allowed) <= len(forbidden):
        return cells, " or ".join(allowed)
    return cells, f"{'none of' if forbidden[1:] else 'not'} {', '.join(forbidden)}"


def _local_clause(expr: sp.Expr, states: int) -> str:
    cells, patterns = _patterns(expr, states)
    return f"{' '.join(written(cell).text for cell in cells)} is {patterns}"


def _is_local(expr: sp.Expr) -> bool:
    return not expr.has(sp.Sum, sp.Product)


def _ranged_clause(expr: sp.Sum | sp.Product, states: int) -> str:
    *inner, (index, first, last) = expr.limits
    body = type(expr)(expr.function, *inner) if inner else expr.function
    bounds = f"{index} from {position_text(first)} to {position_text(last)}"
    if isinstance(expr, sp.Sum):
        return f"for some {bounds}, ({'; or '.join(cases_of(body, states))})"
    cells, patterns = _patterns(body, states)
    if len(cells) > 1 or cells[0].indices[0].coeff(index) != 1:
        return f"{_local_clause(body, states)} for each {bounds}"
    ends = (written(cells[0].subs(index, end)).text for end in (first, last))
    return f"the cells {' to '.join(ends)} are all {patterns}"


def cases_of(expr: sp.Expr, states: int) -> Iterator[str]:
    """Yield conditions on the cells. The expression is 1 where one of them holds, and else 0."""
    if (local := sp.Add(*filter(_is_local, sp.Add.make_args(expr)))) != 0:
        yield "always" if local.is_Integer else _local_clause(local, states)
    for term in sorted((each for each in sp.Add.make_args(expr) if not _is_local(each)), key=from_the_left):
        factors = sorted(sp.Mul.make_args(term), key=from_the_left)
        if choice := next((each for each in factors if each.is_Add and not _is_local(each)), None):
            rest = sp.Mul(*(each for each in factors if each != choice))
            yield from cases_of(sp.Add(*(rest * each for each in choice.args)), states)
            continue
        single = [each for each in factors if _is_local(each) and len(each.atoms(sp.Indexed)) == 1]
        clauses = [_local_clause(sp.Mul(*single), states)] if single else []
        for factor in (each for each in factors if each not in single):
            clauses.append(_local_clause(factor, states) if _is_local(factor) else _ranged_clause(factor, states))
        yield ", and ".join(clauses)
