"""A formula as plain data, which JSON output and survey files share. Numbers are text."""

from __future__ import annotations

from typing import Any

from preimage.sequences.formula import Formula
from preimage.text.exact import exact_text


def _optional(value: object) -> str | None:
    return None if value is None else exact_text(value)


def formula_json(formula: Formula) -> dict[str, Any]:
    recurrence = formula.recurrence
    return {
        "status": formula.status,
        "evidence": formula.evidence,
        "closed_form": _optional(formula.expr),
        "valid_from": formula.valid_from,
        "exceptions": {str(n): exact_text(term) for n, term in formula.exceptions.items()},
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
        "terms": [exact_text(term) for term in formula.terms],
    }
