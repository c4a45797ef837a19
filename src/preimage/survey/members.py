"""A two-state rule's results, carried over to the other members of its class.

Mirroring keeps the density from a Bernoulli measure. Exchanging the states turns the density c from p into the density
1 - c from 1 - p. A block has as many preimages as its mirrored or exchanged form has under the mirrored or exchanged
rule. A `Relative` says which of these two changes turn the surveyed rule into the member.
"""

from __future__ import annotations

import re
from dataclasses import replace
from decimal import Decimal, localcontext

from preimage.results.estimate import Estimate
from preimage.results.statements import Average, Claim, Decay, Limit, Recurring, Statement, Value
from preimage.sequences.enclosure import Enclosure
from preimage.survey.classes import Relative
from preimage.survey.job import Record
from preimage.text.exact import number_text, parse_number


def is_a_fraction(text: str) -> bool:
    return bool(re.fullmatch("[0-9]+(/[0-9]+)?", text))


def _one_minus_decimal(text: str) -> str:
    with localcontext(prec=100):
        return f"{1 - Decimal(text):f}"


def one_minus(value: Value) -> str:
    """Return 1 minus a stored value, in the same form: "3/8", "about 0.45", "sqrt(5)/8" or "sqrt(5)/8 ~ 0.28"."""
    text = str(value)
    if is_a_fraction(text):
        return number_text(1 - parse_number(text))
    if text.startswith("about "):
        return f"about {_one_minus_decimal(text.removeprefix('about '))}"
    exact, _, decimal = text.partition(" ~ ")
    return f"1 - ({exact})" + (f" ~ {_one_minus_decimal(decimal)}" if decimal else "")


def exchanged(statement: Statement) -> Statement:
    """Return what a stored statement about the density says once the states are exchanged."""
    claim: Claim
    match statement.claim:
        case Limit(cycle):
            claim = Limit(tuple(map(one_minus, cycle)))
        case Recurring(values):
            claim = Recurring(tuple(map(one_minus, values)))
        case Enclosure(pairs, start):
            claim = Enclosure(tuple((1 - upper, 1 - lower) for lower, upper in pairs), start)
        case Average((lower, upper), has_limit):
            claim = Average((1 - upper, 1 - lower), has_limit)
        case Decay(state, rate):
            claim = Decay(None if state is None else 1 - state, rate)
        case Estimate() as estimate:
            claim = replace(estimate, value=1 - estimate.value)
        case other:
            raise AssertionError(f"a stored density has no {type(other).__name__}")
    return replace(statement, claim=claim, certificates=())


def carried_statement(statement: Statement, relative: Relative) -> Statement:
    """Return a statement about the member's density, without the certificates, which are about the surveyed rule."""
    return exchanged(statement) if relative.is_renamed else replace(statement, certificates=())


def carried_answer(answer: Record, surveyed_rule: str) -> Record:
    """Return an answer that holds unchanged for a member. The surveyed rule is named in place of the certificate."""
    return {**answer, "certificate": None, "evidence": f"from rule {surveyed_rule} ({answer['evidence']})"}


def carried_answers(record: Record, relative: Relative) -> dict[str, Record]:
    """Return a member's answers for the density and the blocks, from the surveyed rule's `record`.

    A formula is stored as text, which cannot be subtracted from 1. So with the states exchanged, the density has only
    its terms and its kind.
    """
    answers, blocks = {}, {}
    for question, answer in record["answers"].items():
        if question.startswith("block "):
            cells = [str(relative.names[int(cell)]) for cell in question.removeprefix("block ")]
            block = "".join(reversed(cells) if relative.mirrored else cells)
            blocks[f"block {block}"] = carried_answer(answer, f"{record['rule']}, as its {question}")
        elif question == "density":
            answers[question] = carried_answer(answer, record["rule"])
            if relative.is_renamed:
                answers[question] = {
                    "status": "unknown",
                    "evidence": f"no formula here; each term is 1 minus rule {record['rule']}'s",
                    "latex": "",
                    "certificate": None,
                    "kind": answer.get("kind"),
                    "terms": list(map(one_minus, answer["terms"])),
                }
    return answers | dict(sorted(blocks.items()))
