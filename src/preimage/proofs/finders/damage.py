"""Search for the proofs that checker/kinds/damage.py checks."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from preimage.blocks import Block
from preimage.counting.damage import DamageQuestion
from preimage.counting.deterministic import Question
from preimage.proofs.checker.kinds.damage import DamageProblem, Pairs
from preimage.proofs.checker.kinds.folded import Folded
from preimage.proofs.checker.verdicts import Malformed
from preimage.proofs.finders.additive import affine_proofs
from preimage.proofs.finders.encoding import Candidate, Fields, rule_fields
from preimage.proofs.finders.folded import Letters, automaton_for, drifting_folds, integer_folds, left_field
from preimage.proofs.finders.folded_relations import relation_of
from preimage.proofs.finders.general_encoding import general_claim_fields, measure_fields
from preimage.proofs.finders.submitting import charged_to
from preimage.rules.rule import Rule, as_rule
from preimage.runtime.budget import Meter
from preimage.sequences.laws import Law
from preimage.sequences.linear.parametric import ParametricRecurrence
from preimage.sequences.linear.recurrence import Recurrence

_FEW_STATES, _MANY_STATES = 50, 400


def damage_problem_fields(question: DamageQuestion) -> Fields:
    position = {"offset": question.rule.offsets[0], "at": question.observable.at}
    return {**rule_fields(as_rule(question.rule)), **position, **measure_fields(question)}


def spread_proofs(question: DamageQuestion, law: Law | None, meter: Meter) -> Iterator[Candidate]:
    if not law and question.is_a_size:
        yield from affine_proofs(as_rule(question.rule), [(1,)], meter)


def _folds(rule: Rule, is_a_size: bool, meter: Meter) -> Iterator[tuple[Letters, int]]:
    """Yield each fold that is worth a try, with the most states that its automata may have."""
    if not is_a_size:
        yield from [((-rule.offsets[0],), _MANY_STATES)] if 0 in rule.offsets else ()
        return
    question = Question(rule, (Block([1]),))
    for folds, most in ((integer_folds, _FEW_STATES), (drifting_folds, _MANY_STATES), (integer_folds, _MANY_STATES)):
        yield from ((lefts, most) for lefts in folds(question, meter))


def _automata(rule: Rule, lefts: Letters, most: int, meter: Meter) -> list[Fields]:
    """Return a folded automaton for the preimages of each state but 0, or [] if one of them is not found."""
    found = []
    for state in range(1, rule.states):
        if not (automaton := automaton_for(Question(rule, (Block([state]),)), lefts, most, meter)):
            return []
        found.append(automaton)
    return found


def damage_proofs(question: DamageQuestion, law: Law | None, meter: Meter) -> Iterator[Candidate]:
    if not isinstance(law, Recurrence | ParametricRecurrence) or law.degree:
        return
    rule = as_rule(question.rule)
    for lefts, most in _folds(rule, question.is_a_size, meter):
        if automata := _automata(rule, lefts, most, meter):
            with contextlib.suppress(Malformed):
                problem = DamageProblem(damage_problem_fields(question), charged_to(meter))
                pairs = Pairs(problem, list(lefts), [Folded(problem, list(lefts), each) for each in automata])
                proof = {
                    "left": left_field(lefts),
                    "automata": automata,
                    "relation": relation_of(question, pairs) or [],
                }
                yield Candidate(general_claim_fields(question, law, problem.ways), proof)
            return
