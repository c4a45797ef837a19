"""The finders of proofs, each joined to its checker, in the order in which they are tried."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeAlias, TypeVar

from preimage.counting.damage import DamageQuestion
from preimage.counting.deterministic import Question
from preimage.counting.random_rules import RandomQuestion
from preimage.errors import OutOfMemory, OutOfWork
from preimage.proofs.checker import Kind
from preimage.proofs.checker.kinds import (
    additive,
    algebraic,
    clocked,
    damage,
    folded,
    invariant,
    long_relation,
    random_identity,
    random_invariant,
    symmetry,
)
from preimage.proofs.consequences.formulas import defines_the_same
from preimage.proofs.finders.additive import additive_proofs
from preimage.proofs.finders.clocked.search import clocked_proofs
from preimage.proofs.finders.counter.search import algebraic_proofs
from preimage.proofs.finders.damage import damage_problem_fields, damage_proofs, spread_proofs
from preimage.proofs.finders.encoding import Candidate, Fields, claim_fields, problem_fields
from preimage.proofs.finders.folded import drifting_proofs, folded_proofs
from preimage.proofs.finders.folded_relations import with_relations
from preimage.proofs.finders.general_encoding import general_claim_fields, general_problem_fields, is_general
from preimage.proofs.finders.invariant import balance_proofs, invariant_proofs, long_relation_proofs
from preimage.proofs.finders.random_encoding import general_random_fields, random_problem_fields
from preimage.proofs.finders.random_invariant import random_invariant_proofs
from preimage.proofs.finders.remainder import remainder_proofs
from preimage.proofs.finders.submitting import certify, fits_the_checker
from preimage.proofs.finders.symmetry import symmetry_proofs
from preimage.results.formula import Certificate
from preimage.runtime.budget import Meter
from preimage.runtime.progress import doing
from preimage.sequences.laws import Law
from preimage.sequences.linear.parametric import ParametricRecurrence
from preimage.sequences.linear.recurrence import Recurrence

QuestionT = TypeVar("QuestionT", Question, RandomQuestion, DamageQuestion)
Finder: TypeAlias = Callable[[QuestionT, Law | None, Meter], Iterator[Candidate]]


@dataclass(frozen=True)
class Prover(Generic[QuestionT]):
    """How one kind of question is written in a certificate, and its finders.

    The finders may use up all the work. So the `last_resort` gets extra work of its own, half as much as they had.
    """

    problem: Callable[[QuestionT], Fields]
    finders: list[tuple[Finder[QuestionT], Kind]]
    last_resort: Prover[QuestionT] | None = None

    @doing("proving")
    def certificate(self, question: QuestionT, law: Law | None, meter: Meter) -> Certificate | None:
        """Return a certificate, passed by the checker, that the question's sequence is the one `law` defines.

        With no law, a finder may still find a formula of its own.
        """
        work = meter.work_left / 2
        try:
            return self._by_the_finders(question, law, meter) or self._at_last(question, law, meter, work)
        except (OutOfWork, OutOfMemory):
            if found := self._at_last(question, law, meter, work):
                return found
            raise

    def _at_last(self, question: QuestionT, law: Law | None, meter: Meter, work: float) -> Certificate | None:
        if self.last_resort:
            with contextlib.suppress(OutOfWork, OutOfMemory):
                return self.last_resort.certificate(question, law, meter.on_the_clock().limited_to(work))
        return None

    def _by_the_finders(self, question: QuestionT, law: Law | None, meter: Meter) -> Certificate | None:
        cut_short = None
        for find, kind in self.finders if fits_the_checker(question) else ():
            try:
                for candidate in find(question, law, meter):
                    found = certify(kind, self.problem(question), candidate, meter)
                    proved = found.formula.law if found and found.formula else None
                    if proved and (law is None or defines_the_same(proved.renamed(question.parameters), law)):
                        return found
            except (OutOfWork, OutOfMemory) as stop:
                meter.tick()  # only a finder's own share has run out
                cut_short = stop
        if cut_short:
            raise cut_short
        return None


def _of_a_recurrence(proofs: Callable[[QuestionT, Meter], Iterator[Fields]]) -> Finder[QuestionT]:
    """Wrap a search whose proofs do not depend on the claim, as a finder for recurrences with constant coefficients."""

    def find(question: QuestionT, law: Law | None, meter: Meter) -> Iterator[Candidate]:
        if isinstance(law, Recurrence | ParametricRecurrence) and not law.degree:
            for proof in proofs(question, meter):
                if isinstance(question, Question) and not is_general(question):
                    yield Candidate(claim_fields(question, law), proof)
                else:
                    yield Candidate(general_claim_fields(question, law), proof)

    return find


def _no_proof(question: RandomQuestion, meter: Meter) -> Iterator[Fields]:
    """For an identity, the claim is all that the checker needs."""
    yield {}


CLOCKED = Prover(problem_fields, [(_of_a_recurrence(clocked_proofs), clocked.KIND)])
GENERAL_CLOCKED = Prover(general_problem_fields, [(_of_a_recurrence(clocked_proofs), clocked.GENERAL_KIND)])
DETERMINISTIC = Prover(
    problem_fields,
    [
        (additive_proofs, additive.KIND),
        (_of_a_recurrence(balance_proofs), invariant.KIND),
        (_of_a_recurrence(symmetry_proofs), symmetry.KIND),
        (_of_a_recurrence(partial(folded_proofs, most=50)), folded.KIND),  # most rules have a small automaton
        (_of_a_recurrence(invariant_proofs), invariant.KIND),
        (_of_a_recurrence(partial(drifting_proofs, most=200)), folded.DRIFTING_KIND),
        (_of_a_recurrence(remainder_proofs), invariant.REMAINDER_KIND),
        (_of_a_recurrence(long_relation_proofs), long_relation.KIND),
        (_of_a_recurrence(partial(folded_proofs, most=400)), folded.KIND),
        (algebraic_proofs, algebraic.KIND),
        (partial(algebraic_proofs, stepped=True), algebraic.STEPPED_KIND),
    ],
    CLOCKED,
)
COUNTER = Prover(problem_fields, [(algebraic_proofs, algebraic.KIND)])
GENERAL = Prover(
    general_problem_fields,
    [
        (_of_a_recurrence(with_relations(partial(folded_proofs, most=50))), folded.GENERAL_KIND),
        (_of_a_recurrence(invariant_proofs), invariant.GENERAL_KIND),
        (_of_a_recurrence(with_relations(partial(drifting_proofs, most=200))), folded.GENERAL_KIND),
        (_of_a_recurrence(remainder_proofs), invariant.GENERAL_KIND),
        (_of_a_recurrence(with_relations(partial(folded_proofs, most=400))), folded.GENERAL_KIND),
        (algebraic_proofs, algebraic.GENERAL_KIND),
        (partial(algebraic_proofs, stepped=True), algebraic.GENERAL_KIND),
    ],
    GENERAL_CLOCKED,
)
GENERAL_RANDOM = Prover(general_random_fields, [(_of_a_recurrence(_no_proof), random_identity.KIND)])
RANDOM = Prover(random_problem_fields, [(random_invariant_proofs, random_invariant.KIND)])
DAMAGE = Prover(damage_problem_fields, [(spread_proofs, damage.AFFINE_KIND), (damage_proofs, damage.KIND)])
