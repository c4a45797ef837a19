"""A formula as text and as JSON."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from preimage.report.tables import cell_text
from preimage.sequences.formula import Formula


def _optional(value: Any) -> str | None:
    return None if value is None else cell_text(value)


def formula_json(formula: Formula) -> dict[str, Any]:
    recurrence = formula.recurrence
    return {
        "status": formula.status,
        "evidence": formula.evidence,
        "closed_form": _optional(formula.expr),
        "valid_from": formula.valid_from,
        "exceptions": {str(n): cell_text(term) for n, term in formula.exceptions.items()},
        "recurrence": None if recurrence is None else f"{recurrence.lhs} = {recurrence.rhs}",
        "recurrence_from": formula.recurrence_from,
        "generating_function": _optional(formula.generating_function),
        "latex": formula.latex(),
        "confirmed": formula.confirmed,
        "limit": _optional(formula.limit),
        "cycle": [str(value) for value in formula.cycle],
        "kind": formula.kind,
        "rate": _optional(formula.rate),
        "undefined_at": [str(p) for p in formula.undefined_at],
        "limit_exceptions": {str(p): [str(v) for v in cycle] for p, cycle in formula.limit_exceptions.items()},
        "offset": formula.offset,
        "terms": [cell_text(term) for term in formula.terms],
    }


def cycle_text(cycle: Any) -> str:
    if len(cycle) < 2:
        return str(cycle[0]) if cycle else "none can be derived"
    return "; ".join(f"{value} along n = {r} mod {len(cycle)}" for r, value in enumerate(cycle))


def _limit_lines(formula: Formula) -> Iterator[str]:
    yield f"{'limits' if len(formula.cycle) > 1 else 'limit'}: {cycle_text(formula.cycle)}"
    for p, cycle in formula.limit_exceptions.items():
        yield f"  except at p = {p}: {cycle_text(cycle)}"
    if formula.kind:
        how = "like " if formula.kind == "power law" else "by the factor "
        yield f"kind: {formula.kind}" + ("" if formula.rate is None else f", closing in {how}{formula.rate}")


def formula_lines(formula: Formula, limits: bool = False) -> Iterator[str]:
    """Yield the formula and how far to trust it, then its other forms."""
    equation = formula.recurrence
    if equation is None:
        yield str(formula)
        yield f"terms from n = {formula.offset}: {', '.join(map(cell_text, formula.terms))}"
    else:
        letter = formula.letter
        recurrence = f"{equation.lhs} = {equation.rhs}    for n >= {formula.recurrence_from}"
        yield recurrence if formula.expr is None else f"{letter}(n) = {formula.expr}    for n >= {formula.valid_from}"
        yield f"{formula.status} ({formula.evidence})"
        if formula.exceptions and formula.expr is not None:
            yield "before that: " + ", ".join(f"{letter}({n}) = {cell_text(t)}" for n, t in formula.exceptions.items())
        if formula.undefined_at:
            yield f"the closed form fails at p = {', '.join(map(str, formula.undefined_at))}; the recurrence holds"
        yield "closed form: none found" if formula.expr is None else f"recurrence: {recurrence}"
        if formula.generating_function is not None:
            yield f"generating function: {formula.generating_function}"
        shown = formula.recurrence_from - formula.offset + (formula.order or 0)
        if not hasattr(formula.terms[0], "free_symbols"):
            shown = max(shown, 8)
        first = (cell_text(formula(formula.offset + i)) for i in range(max(shown, 1)))
        yield f"terms from n = {formula.offset}: {', '.join(first)}, ..."
    if limits:
        yield from _limit_lines(formula)
