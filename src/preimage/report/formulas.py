"""A formula as text."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from sympy import Expr

from preimage.sequences.formula import Formula
from preimage.text.exact import decimal_text, exact_text

_LAST_TERMS = 4


def cycle_text(cycle: tuple[Expr, ...]) -> str:
    if len(cycle) < 2:
        return str(cycle[0]) if cycle else "none can be derived"
    return "; ".join(f"{value} along n = {r} mod {len(cycle)}" for r, value in enumerate(cycle))


def _symbol(formula: Formula) -> str:
    return ", ".join(map(str, formula._symbols))


def _limit_lines(formula: Formula) -> Iterator[str]:
    yield f"{'limits' if len(formula.cycle) > 1 else 'limit'}: {cycle_text(formula.cycle)}"
    for p, cycle in formula.limit_exceptions.items():
        yield f"  except at {_symbol(formula)} = {p}: {cycle_text(cycle)}"
    if formula.kind:
        how = "like " if formula.kind == "power law" else "by the factor "
        yield f"kind: {formula.kind}" + ("" if formula.rate is None else f", closing in {how}{formula.rate}")


def formula_lines(formula: Formula, limits: bool = False) -> Iterator[str]:
    """Yield the formula and how far to trust it, then its other forms."""
    equation = formula.recurrence
    if equation is None:
        yield str(formula)
        yield f"terms from n = {formula.offset}: {', '.join(map(exact_text, formula.terms))}"
        last = list(enumerate(formula.terms, formula.offset))[-_LAST_TERMS:]
        if decimals := [f"{formula.letter}({n}) = {decimal_text(t, 8)}" for n, t in last if isinstance(t, Fraction)]:
            yield f"last terms, rounded: {', '.join(decimals)}"
    else:
        letter = formula.letter
        recurrence = f"{equation.lhs} = {equation.rhs}    for n >= {formula.recurrence_from}"
        yield recurrence if formula.expr is None else f"{letter}(n) = {formula.expr}    for n >= {formula.valid_from}"
        yield f"{formula.status} ({formula.evidence})"
        if formula.status == "proved" and formula.confirmed:
            yield f"confirming terms: {formula.confirmed}"
        if formula.exceptions and formula.expr is not None:
            yield "before that: " + ", ".join(f"{letter}({n}) = {exact_text(t)}" for n, t in formula.exceptions.items())
        if formula.undefined_at:
            values = ", ".join(map(str, formula.undefined_at))
            yield f"the closed form fails at {_symbol(formula)} = {values}; the recurrence holds"
        yield "closed form: none found" if formula.expr is None else f"recurrence: {recurrence}"
        if formula.generating_function is not None:
            yield f"generating function: {formula.generating_function}"
        shown = formula.recurrence_from - formula.offset + (formula.order or 0)
        if not hasattr(formula.terms[0], "free_symbols"):
            shown = max(shown, 8)
        first = (exact_text(formula(formula.offset + i)) for i in range(max(shown, 1)))
        yield f"terms from n = {formula.offset}: {', '.join(first)}, ..."
    if limits:
        yield from _limit_lines(formula)
