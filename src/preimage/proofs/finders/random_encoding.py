"""A question about a probabilistic rule in the form that certificates use."""

from __future__ import annotations

from collections.abc import Iterable

from preimage.algebra.parameters import to_mpoly
from preimage.aliases import Exact
from preimage.counting.random_rules import RandomQuestion
from preimage.measures.bernoulli import Measure
from preimage.proofs.finders.encoding import Fields
from preimage.proofs.finders.general_encoding import is_general, monomials_text, shared_fields


def _row(question: RandomQuestion, probabilities: Iterable[Exact]) -> list[str]:
    return [monomials_text(to_mpoly(probability, question.parameters)) for probability in probabilities]


def random_problem_fields(question: RandomQuestion) -> Fields:
    """Return the problem with a Bernoulli measure. If the question is general, the uniform measure stands in.

    That substitute is only for claims that hold under every measure.
    """
    initial = Measure.of(None, question.rule.states) if is_general(question) else question.initial
    return {
        "states": question.rule.states,
        "inputs": question.rule.inputs,
        "blocks": [str(block) for block in question.blocks],
        "letters": [parameter.name for parameter in question.parameters],
        "chances": [_row(question, row) for row in question.rule.chances],
        "weights": _row(question, initial.entries),
    }


def general_random_fields(question: RandomQuestion) -> Fields:
    rule = question.rule
    rows = [_row(question, row) for row in rule.chances]
    return {"states": rule.states, "inputs": rule.inputs, "chances": rows, **shared_fields(question)}
