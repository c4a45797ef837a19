"""A formula as lines for the formula and comment sections of an entry in the OEIS."""

from __future__ import annotations

from collections.abc import Iterator

from sympy import RootSum

from preimage.results.formula import Formula
from preimage.results.statements import PROVED
from preimage.sequences.linear.recurrence import Recurrence
from preimage.sequences.solution import Form
from preimage.text.exact import exact_text

_DATA_LENGTH = 260  # characters, which is what an entry shows
_LONGEST_FUNCTION = 2000


def _plain(text: object) -> str:
    return str(text).replace("**", "^").replace("fibonacci", "Fibonacci").replace("lucas", "Lucas")


def _data(formula: Formula) -> str:
    texts: list[str] = []
    for text in map(exact_text, formula.terms):
        if texts and len(", ".join([*texts, text])) > _DATA_LENGTH:
            break
        texts.append(text)
    return ", ".join(texts)


def _recurrence_lines(law: Recurrence) -> Iterator[str]:
    """The OEIS solves a recurrence for a(n). The least recurrence of an integer sequence has integer coefficients."""
    signature = [-each[0] for each in law.coefficients[-2::-1]]
    terms = []
    for back, c in enumerate(signature, 1):
        if c:
            factor = f"{exact_text(abs(c))}*" if abs(c) > 1 else ""
            terms.append(f"{'-' if c < 0 else '+'} {factor}a(n-{back})")
    if right := " ".join(terms):
        right = right[2:] if right[0] == "+" else f"-{right[2:]}"
        yield f"a(n) = {right} for n > {law.start + law.order - 1}."
        yield f"Linear recurrence with constant coefficients, signature ({','.join(map(exact_text, signature))})."


def _formula_lines(formula: Formula) -> Iterator[str]:
    for statement in formula.statements:
        form = statement.claim
        if isinstance(form, Form) and form.name != "recurrence" and not form.right.has(RootSum):
            scope = f" for n > {statement.scope.start - 1}" if statement.scope.start else ""
            yield _plain(", ".join([form.equation + scope, *map(str, form.definitions)])) + "."
    if isinstance(law := formula.law, Recurrence):
        yield from _recurrence_lines(law)
        if len(function := _plain(formula.generating_function)) <= _LONGEST_FUNCTION:
            yield f"G.f.: {function}."


def oeis_lines(formula: Formula, name: str, reason: str) -> Iterator[str]:
    """`reason` says how the formula follows from the theorem of its certificate."""
    yield f"Name: {name}."
    yield f"Data: {_data(formula)}"
    yield f"Offset: {formula.offset}"
    if formula.status == "unknown":
        yield f"No formula is known: {formula.evidence}."
        return
    prefix = "" if formula.status == PROVED else "Conjecture: "
    yield from (prefix + line for line in _formula_lines(formula))
    if formula.certificate:
        first, *rest = map(str.strip, formula.certificate.theorem.splitlines())
        yield from (f"Proof: {first}", *rest, reason)
    else:
        yield f"Not proved: {formula.evidence}."
