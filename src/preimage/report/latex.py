"""Statements for LaTeX's math mode. Each display ends with all of its conditions and its status."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from preimage.report.growth import enclosing, logarithm_texts, rate_texts
from preimage.report.text import decay_text
from preimage.results.estimate import Estimate, value_text
from preimage.results.statements import (
    ESTIMATED,
    Approximation,
    Average,
    Decay,
    Explicit,
    GrowthRate,
    Limit,
    Recurring,
    Statement,
)
from preimage.sequences.enclosure import UNBOUNDED, Enclosure, pair_texts
from preimage.text.latex import in_rows, math_latex

if TYPE_CHECKING:
    from sympy import Eq

_PLACES = 24
_SHORT_SOLUTION = 120  # characters of LaTeX, beside which the conditions still fit on a page


def _along(residue: int, period: int) -> list[str]:
    return [rf"n \equiv {residue} \bmod {period}"] if period > 1 else []


def _claims(statement: Statement) -> Iterator[tuple[str, list[str]]]:
    """Yield each display of the claim, with the conditions that apply to that display alone."""
    name = statement.sequence_name
    match claim := statement.claim:
        case Limit(cycle):
            for residue, limit in enumerate(cycle):
                yield rf"{name}(n) \to {math_latex(limit)}", _along(residue, len(cycle))
        case Recurring(values):
            yield (
                rf"{name}(n) \text{{ keeps coming close to both }} " + r"\text{ and }".join(map(math_latex, values)),
                [],
            )
        case Enclosure(pairs):
            for residue, pair in enumerate(pairs):
                lower, upper = pair_texts(pair, _PLACES)
                above = "" if pair[1] == UNBOUNDED else rf" \le {upper}"
                yield rf"{lower} \le {name}(n){above}", _along(residue, len(pairs))
        case Decay(_, rate):
            event = decay_text(claim).partition(" with ")[0]
            bound = rf"\le {rate[0]} \cdot ({rate[1]})^n" if rate else r"\to 0"
            yield rf"\Pr(\text{{{event}}}) {bound}", []
        case Average(pair, has_limit):
            mean = rf"\frac{{1}}{{n}} \sum_{{i < n}} {name}(i)"
            what = rf"\lim {name}(n)" if has_limit else rf"\liminf {mean} \le \limsup {mean}"
            yield rf" \le {what} \le ".join(pair_texts(pair, _PLACES)), []
        case GrowthRate():
            yield enclosing(rate_texts(claim), rf"\limsup {name}(n)^{{1/n}}", r"\le"), []
            if logarithm := logarithm_texts(claim):
                yield enclosing(logarithm, rf"\limsup \tfrac{{1}}{{n}} \ln {name}(n)", r"\le"), []
        case Explicit(cases):
            for residue, case in enumerate(cases):
                yield case.latex, [claim.residue(residue)] if cases[1:] else []
        case Estimate():
            yield rf"{name}({claim.steps}) \approx " + value_text(claim, r"\pm"), []
        case Approximation(value, steps):
            yield rf"{name}({steps}) \approx {value:.7f}", []
        case _:
            series = [] if claim.series is None else [math_latex(claim.series)]
            definitions = [each.latex() for each in claim.definitions]
            if definitions:
                definitions[0] = rf"\text{{with }} {definitions[0]}"
            yield f"{math_latex(claim.left)} = {math_latex(claim.right)}", series + definitions


def _conditions(statement: Statement) -> Iterator[str]:
    scope = statement.scope
    for symbol, least, greatest in scope.ranges:
        yield r" \le ".join(map(math_latex, (least, symbol, greatest)))
    for exception in statement.exceptions:
        yield rf"\text{{except at }} {math_latex(exception.where)}"
    if scope.every_measure:
        yield r"\text{from every shift-invariant initial condition}"


def _displays(statement: Statement, conditions: list[str]) -> Iterator[str]:
    start = [] if statement.scope.start is None else [rf"n \ge {statement.scope.start}"]
    status = statement.evidence if statement.status == ESTIMATED else statement.status
    for claim, own in _claims(statement):
        scope = r",\ ".join([*start, *own, *conditions, rf"\text{{{status}}}"])
        if isinstance(statement.claim, Explicit) and len(claim) > _SHORT_SOLUTION:
            yield in_rows([claim, rf"\quad ({scope})"])
        else:
            yield rf"{claim} \quad ({scope})"


def _at_exception(statement: Statement, where: Eq, instead: Limit) -> Statement:
    """Return the statement of the limit at an exception.

    The other parameters keep their ranges, and keep only the exceptions at which no limit is known.
    """
    ranges = tuple(each for each in statement.scope.ranges if each[0] != where.lhs)
    others = (each for each in statement.exceptions if each.where.lhs != where.lhs)
    unknown = tuple(each for each in others if not (each.instead and each.instead.cycle))
    return replace(statement, claim=instead, scope=statement.scope._replace(ranges=ranges), exceptions=unknown)


def displays(statements: Iterable[Statement]) -> list[str]:
    """Return the statements as LaTeX displays. A limit is followed by the limits at its exceptions."""
    found: list[str] = []
    for statement in statements:
        found += _displays(statement, list(_conditions(statement)))
        if isinstance(statement.claim, Explicit):
            found += (each.latex for each in statement.claim.definitions)
        for where, instead in statement.exceptions:
            if instead:
                there = _at_exception(statement, where, instead)
                found += _displays(there, [math_latex(where), *_conditions(there)])
    return found or [r"\text{unknown}"]
