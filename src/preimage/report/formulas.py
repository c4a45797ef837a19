"""A formula as text that fits a screen."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from sympy import Expr

from preimage.report.text import (
    FULL,
    SHORT,
    brief_equation,
    briefly,
    except_at,
    lines,
    screen_lines,
    sentence,
    shortened,
)
from preimage.results.formula import Certificate, Formula
from preimage.results.statements import PROVED, Statement
from preimage.sequences.solution import Form, readable
from preimage.text.decimals import DIGITS, beside, rounded
from preimage.text.exact import counted, exact_text

_LAST_TERMS, _FIRST_TERMS = 4, 8  # how many are shown
_LONGEST_TRANSIENT = 100  # terms before a closed form, which are listed in full
_LONGEST_LIST = 240  # characters


def _ending_lines(formula: Formula, digits: int, full: bool) -> Iterator[str]:
    def excepting(values: Iterable[Expr]) -> str:
        return except_at(where if full else brief_equation(where, digits) for where in map(formula.where, values))

    if not formula.cycle:
        return
    if formula.kind and formula.rate is not None:
        how = "like" if formula.rate.free_symbols else "by the factor"
        rate = formula.rate if full else briefly(formula.rate, digits)
        yield f"kind: {formula.kind}, closing in {how} {rate if isinstance(rate, str) else beside(rate, digits)}"
    elif formula.kind:
        unless = f", unless {formula.kind_unless}" if formula.kind_unless else ""
        yield f"kind: {formula.kind}{excepting(formula.limit_exceptions)}{unless}"
    if formula.asymptotic and (full or _is_short(readable(formula.asymptotic))):
        term = readable(formula.asymptotic) + excepting(formula.asymptotic_exceptions)
        yield f"{formula.letter}(n) minus its limit, to leading order: {term}"


def _is_short(text: str) -> bool:
    return len(text) <= SHORT and "CRootOf" not in text


def forms_of(formula: Formula) -> dict[str, Statement]:
    """Return the formula's forms by name, with the shortest to read first."""
    return {each.claim.name: each for each in formula.statements if isinstance(each.claim, Form)}


def _listed(terms: Iterable[object], full: bool, least: int = 0) -> list[str]:
    """Return all the terms if `full`, and otherwise as many as fit a few lines, but no fewer than `least`."""
    texts, room = list[str](), _LONGEST_LIST
    for text in map(exact_text, terms):
        if (room := room - len(text) - 2) < 0 and not full and len(texts) >= least:
            break
        texts.append(text)
    return texts


def _unknown_lines(formula: Formula, digits: int, full: bool) -> Iterator[str]:
    yield str(formula)
    shown = _listed(formula.terms, full)
    if len(shown) < len(formula.terms):
        shown.append(f"... (--full or --format json gives all {len(formula.terms)})")
    if shown:
        yield f"terms from n = {formula.offset}: {', '.join(shown)}"
    last = list(enumerate(formula.terms, formula.offset))[-_LAST_TERMS:]
    if decimals := [f"{formula.letter}({n}) = {text}" for n, term in last if (text := rounded(term, digits))]:
        yield f"last terms, rounded: {', '.join(decimals)}"


def _known_lines(formula: Formula, digits: int, full: bool) -> Iterator[str]:
    """Yield the form that is shortest to read, and then the other short forms. A constant gets only one form."""
    texts = {name: text for name, each in forms_of(formula).items() for text in lines(each, gap="    ")}
    function = {} if formula.generating_function is None else {"generating function": str(formula.generating_function)}
    function = {name: text for name, text in function.items() if name not in texts}
    if not full and formula.expr is not None and formula.expr.is_number and "closed form" in texts:
        texts, function = {"closed form": texts["closed form"]}, {}
    shown = {name: text for name, text in (texts | function).items() if full or _is_short(text)}
    first, *others = texts
    yield shown.get(first, f"{formula.letter}(n) has a long {first}, which {FULL}")
    yield f"{formula.status} ({formula.evidence})"
    if formula.status == PROVED and formula.confirmed:
        yield f"confirming terms: {formula.confirmed}"
    yield from (f"{name}: {shown[name]}" for name in others if name in shown)
    if formula.expr is None:
        yield "closed form: none found"
    elif formula.exceptions and "closed form" in shown:
        early = _listed((f"{formula.letter}({n}) = {exact_text(term)}" for n, term in formula.exceptions.items()), full)
        yield "before the closed form: " + ", ".join(
            early if len(early) == len(formula.exceptions) else [*early, "..."]
        )
    yield from (f"{name}: {shown[name]}" for name in function if name in shown)
    if left_out := [name for name in (*others, *function) if name not in shown]:
        yield f"{FULL} the {' and the '.join(left_out)}{'' if first in shown else ' too'}"
    needed = formula.recurrence_from - formula.offset + (formula.order or 0) if "recurrence" in shown else 0
    is_a_long_transient = first == "closed form" and len(formula.first_terms) > _LONGEST_TRANSIENT
    required = len(formula.first_terms) if first in shown and not is_a_long_transient else 0
    count = max(needed, required, 2 if formula.law and formula.law.symbols else _FIRST_TERMS)
    terms = _listed((formula(formula.offset + i) for i in range(count)), full, required)
    yield f"terms from n = {formula.offset}: {', '.join([*terms, '...'])}"


def is_long(formula: Formula) -> bool:
    return any(not _is_short(sentence(each)) for each in formula.statements[:1])


def formula_lines(formula: Formula, limits: bool = False, digits: int = DIGITS, full: bool = False) -> Iterator[str]:
    """Yield the formula and how far to trust it, then its other forms. A limit goes before a formula that is long.

    Unless `full` is set, long forms are left out, and a long number is replaced by its decimal.
    """
    ending = [each if full else shortened(each, digits) for each in formula.ending] if limits else []
    limit_leads = limits and formula.cycle and is_long(formula)
    if limit_leads:
        yield from screen_lines(ending[0], digits)
    yield from (_known_lines if formula.law else _unknown_lines)(formula, digits, full)
    for statement in formula.growing:
        yield from screen_lines(statement, digits)
    if limits and not limit_leads:
        yield from lines(ending[0], digits) if ending else ["limit: none can be derived"]
    if limits:
        yield from _ending_lines(formula, digits, full)


def formula_row(formula: Formula) -> list[object]:
    """Return the formula's status, confirming terms, first n and shortest form, for a table."""
    if not formula.law:
        return [formula.status, "", "", counted(len(formula.terms), "term")]
    name, form = next(iter(forms_of(formula).items()))
    start = formula.offset if form.scope.start is None else form.scope.start
    text = sentence(replace(form, scope=form.scope._replace(start=None)))
    if name == "closed form":
        text = text.partition(" = ")[2]
    if terms := ", ".join(map(exact_text, formula.first_terms.values())):
        text += f"    ({'before' if name == 'closed form' else 'first terms'}: {terms})"
    return [formula.status, formula.confirmed, start, text]


def unknown_notes(formulas: Iterable[Formula]) -> Iterator[str]:
    """Yield, below a table, each reason why it has unknown formulas. Their numbers of terms are in the rows."""
    reasons = (
        re.sub(r"(?<=the) \d+(?= terms)| to n = \d+|(?<=terms): \d+", "", each.evidence)
        for each in formulas
        if not each.law
    )
    return (f"unknown: {reason}" for reason in dict.fromkeys(reasons))


def solved_text(certificate: Certificate) -> str | None:
    """Return the closed form of a certificate's law, unless the theorem already states it."""
    closed = forms_of(certificate.formula).get("closed form") if certificate.formula else None
    return sentence(closed) if closed and certificate.kind != "additive" else None
