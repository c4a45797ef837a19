"""Statements as plain text. The claim and its conditions are written apart, so that no claim loses a condition."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from preimage.report.growth import enclosing, logarithm_texts, rate_texts
from preimage.results.estimate import Estimate, value_text
from preimage.results.statements import (
    ESTIMATED,
    PROVED,
    Approximation,
    Average,
    Decay,
    Exclusion,
    Explicit,
    GrowthRate,
    Limit,
    Recurring,
    Scope,
    Statement,
    Value,
)
from preimage.sequences.enclosure import UNBOUNDED, Enclosure, pair_texts, settled_digits
from preimage.text.decimals import DIGITS, beside, rounded

if TYPE_CHECKING:
    from sympy import Eq

PLACES = 15  # of bounds, unless more digits are asked for
_AVERAGE_PLACES = 20
_SHORT_NUMBER, SHORT = 48, 200  # characters: of an exact number, and of anything else, that a short answer gives
FULL = "--full gives"


def _value(value: Value, digits: int | None) -> str:
    """With `digits`, a number has its decimal beside it."""
    if isinstance(value, str):
        return value
    from preimage.sequences.solution import readable

    if value.is_Piecewise:
        return readable(value)[1:-1]
    return readable(value) if value.free_symbols or not digits else beside(value, digits)


def briefly(value: Value, digits: int) -> Value:
    """Return a short value unchanged. For a long value, return its decimal or where to find it in full."""
    text = _value(value, None)
    if isinstance(value, str) or (len(text) <= _SHORT_NUMBER and "Root" not in text):
        return value
    if decimal := rounded(value, digits):
        return f"about {decimal}"
    return value if len(text) <= SHORT else f"(long; {FULL} it)"


def brief_equation(where: Eq, digits: int) -> Eq:
    from sympy import Eq, Symbol

    value = briefly(where.rhs, digits)
    return Eq(where.lhs, Symbol(value), evaluate=False) if isinstance(value, str) else where


def shortened(statement: Statement, digits: int) -> Statement:
    """Return the statement with brief limits, and with all its conditions."""

    def brief(limit: Limit) -> Limit:
        return Limit(tuple(briefly(each, digits) for each in limit.cycle))

    def named(exception: Exclusion) -> Exclusion:
        return Exclusion(brief_equation(exception.where, digits), exception.instead and brief(exception.instead))

    if not isinstance(statement.claim, Limit | Recurring):
        return statement
    claim = brief(statement.claim) if isinstance(statement.claim, Limit) else statement.claim
    return replace(statement, claim=claim, exceptions=tuple(map(named, statement.exceptions)))


def _cycle(cycle: Sequence[Value], digits: int) -> str:
    if len(cycle) < 2:
        return _value(cycle[0], digits) if cycle else "none can be derived"
    return "; ".join(f"{_value(value, digits)} along n = {r} mod {len(cycle)}" for r, value in enumerate(cycle))


def decay_text(claim: Decay) -> str:
    """Return what decays, and how fast."""
    event = "depends on the initial condition" if claim.state is None else f"differs from {claim.state}"
    bound = "that tends to 0" if claim.rate is None else f"of at most {claim.rate[0]} * ({claim.rate[1]})^n"
    return f"a cell {event} with a probability {bound}"


def _claims(statement: Statement, digits: int, places: int, gap: str) -> Iterator[tuple[str, str]]:
    """Yield each line of the claim, in two parts: the text before "for n >= ...", and the text after."""
    term = f"{statement.sequence_name}(n)"
    match claim := statement.claim:
        case Limit(cycle):
            yield f"{'limits' if len(cycle) > 1 else 'limit'}: {_cycle(cycle, digits)}", ""
        case Recurring(values):
            between = " and ".join(_value(value, None) for value in values)
            yield f"no limit: it keeps coming arbitrarily close to both {between}", ""
        case Enclosure(pairs):
            for residue, (lower, upper) in enumerate(pair_texts(pair, places) for pair in pairs):
                along = f" with n = {residue} mod {len(pairs)}" if len(pairs) > 1 else ""
                above = "" if pairs[residue][1] == UNBOUNDED else f" <= {upper}"
                yield f"{term} = {lower}" if lower == upper else f"{lower} <= {term}{above}", along
        case Decay(state):
            yield f"{'ergodic' if state is None else 'dies out'}: {decay_text(claim)}", ""
        case Average(pair, has_limit):
            what = f"the limit of {term}" if has_limit else f"every limit of the time average of {term}"
            yield f" <= {what} <= ".join(pair_texts(pair, _AVERAGE_PLACES)), ""
        case GrowthRate():
            logarithm = logarithm_texts(claim)
            rate = enclosing(rate_texts(claim), "r") + (f" and {enclosing(logarithm, 'ln r')}" if logarithm else "")
            yield f"growth rate r = limsup {term}^(1/n): {rate}", ""
        case Explicit(cases):
            for residue, each in enumerate(cases):
                yield each.text, f" with {claim.residue(residue)}" if cases[1:] else ""
        case Estimate():
            yield f"about {value_text(claim)} at n = {claim.steps}", ""
        case Approximation(value, steps):
            yield f"about {value:.7f} at n = {steps}", ""
        case _:
            series = "" if claim.series is None else f"{gap}at {claim.series.lhs} = {claim.series.rhs}"
            definitions = ", ".join(map(str, claim.definitions))
            yield claim.equation, f"{series}, with {definitions}" if definitions else series


def except_at(equations: Iterable[Eq]) -> str:
    """Return the clause that follows a claim, which is empty where there is no exception."""
    texts = [f"{each.lhs} = {each.rhs}" for each in equations]
    return f", except at {' and at '.join(texts)}" if texts else ""


def lines(statement: Statement, digits: int = DIGITS, places: int = PLACES, gap: str = " ") -> list[str]:
    """Return the claim with all its conditions. Long conditions follow on indented lines."""
    scope, first = statement.scope, ""
    if scope.start is not None:
        first = f"{gap}for {'all ' if isinstance(statement.claim, Enclosure) else ''}n >= {scope.start}"
    conditions = except_at(each.where for each in statement.exceptions if not each.instead)
    if scope.every_measure:
        conditions += ", from every shift-invariant initial condition"
    found = [claim + first + rest + conditions for claim, rest in _claims(statement, digits, places, gap)]
    if isinstance(statement.claim, Explicit):
        found += [f"  {each.text}" for each in statement.claim.definitions]
    found += [f"  for {least} <= {symbol} <= {greatest}" for symbol, least, greatest in scope.ranges]
    for where, instead in statement.exceptions:
        if instead:
            found.append(f"  except at {where.lhs} = {where.rhs}: {_cycle(instead.cycle, digits)}")
    return found


def sentence(statement: Statement, places: int = PLACES) -> str:
    return ", ".join(map(str.strip, lines(statement, places=places)))


def summary(statements: Iterable[Statement], places: int = PLACES) -> str:
    """Return one line, with each statement's status after it, or an estimate's caveats."""
    return "; ".join(
        f"{sentence(each, places)} ({each.evidence if each.status == ESTIMATED else each.status})"
        for each in statements
    )


def _by_residue(texts: list[str]) -> str:
    if len(set(texts)) == 1:
        return texts[0]
    return ", ".join(f"{text} for n = {residue} mod {len(texts)}" for residue, text in enumerate(texts))


def cell(statement: Statement, places: int = PLACES) -> str:
    """Return the statement for a table's column of long runs, where a plain limit or plain bounds need fewer words."""
    match statement.claim if statement.scope._replace(start=None) == Scope() and not statement.exceptions else None:
        case Limit(cycle):
            limits = _by_residue([_value(each, None) for each in cycle])
            return limits if statement.status == PROVED else f"{limits} ({statement.status})"
        case Enclosure(pairs, start):
            ends = _by_residue([" to ".join(pair_texts(pair, places)) for pair in pairs])
            return f"{ends}, from n = {start} ({statement.status})"
        case _:
            return summary([statement], places)


def _settled_lines(bounds: Enclosure, places: int) -> Iterator[str]:
    if any(settled := [settled_digits(pair) for pair in bounds.pairs]):
        most = max(len(each.partition(".")[2]) for each in settled if each)
        rest = f"    (--digits {most} gives all)" if most > places else ""
        shown = "; ".join(f"{each[: each.index('.') + 1 + places]}..." if each else "none" for each in settled)
        yield f"settled digits: {shown}{rest}"


def screen_lines(statement: Statement, digits: int = DIGITS) -> Iterator[str]:
    """Yield the statement with its status. A limit's evidence is its formula's, and is not repeated."""
    first, *rest = lines(statement, digits, max(digits, PLACES))
    is_proved = statement.status == PROVED
    if statement.status == ESTIMATED:
        yield f"estimate, not proved: {first} ({statement.evidence})"
    elif isinstance(statement.claim, Limit | Recurring) or (isinstance(statement.claim, GrowthRate) and is_proved):
        yield from (f"{first}    ({statement.status})", *rest)
    else:
        yield from (first, *rest, f"{statement.status} ({statement.evidence})")


def long_run_lines(statements: Sequence[Statement], digits: int = DIGITS, full: bool = True) -> Iterator[str]:
    if all(each.status == ESTIMATED for each in statements):
        yield "bounds: none closer than 0 and 1 were found"
    has_a_limit = any(isinstance(each.claim, Limit) and each.status == PROVED for each in statements)
    for statement in statements:
        yield from screen_lines(statement if full else shortened(statement, digits), digits)
        if isinstance(statement.claim, Enclosure) and not has_a_limit:
            yield from _settled_lines(statement.claim, max(digits, PLACES))
