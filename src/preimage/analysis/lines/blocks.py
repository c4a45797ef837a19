"""The count or the probability of a set of blocks, under a deterministic or a probabilistic rule."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TypeVar

from sympy import Symbol

from preimage.aliases import Exact
from preimage.analysis.giving_up import until_exponential, until_given_up
from preimage.analysis.lines.line import STAGES, Line
from preimage.analysis.subjects import Subject
from preimage.counting.counts import AnyQuestion
from preimage.counting.deterministic import Question
from preimage.counting.random_rules import RandomQuestion
from preimage.counting.shared import SharedTerms
from preimage.counting.sums import BlockQuestion
from preimage.errors import BudgetExceeded
from preimage.proofs.consequences import long_runs, related
from preimage.proofs.finders import search
from preimage.proofs.finders.bounds.search import bounds_certificates
from preimage.proofs.finders.encoding import symbol_of
from preimage.proofs.finders.general_encoding import is_general
from preimage.proofs.finders.long_run.average import average_certificate
from preimage.proofs.finders.long_run.decay import decay_certificate
from preimage.proofs.finders.long_run.random_bounds import find_random_bounds
from preimage.proofs.finders.submitting import fits_the_checker
from preimage.results.formula import Certificate, Formula
from preimage.results.statements import Statement
from preimage.rules.random_rule import as_random
from preimage.runtime.budget import Meter
from preimage.sequences.laws import Law

_ENOUGH_DERIVED = 40  # if other questions give fewer terms than this, the question's own terms are counted

BlockQuestionT = TypeVar("BlockQuestionT", bound=BlockQuestion)


class AboutBlocks(Line[BlockQuestionT]):
    def carried_from(self, formula: Formula, known: Sequence[tuple[Subject, Formula]], meter: Meter) -> Formula:
        alike = [(other.question, each) for other, each in known if isinstance(other, AboutBlocks)]
        return related.by_a_relation(formula, self.question, alike, meter)

    def is_symmetric_to(self, other: Subject) -> bool:
        return isinstance(other, AboutBlocks) and related.are_symmetric(self.question, other.question)


class Deterministic(AboutBlocks[Question]):
    def parameters(self) -> tuple[Symbol, ...]:
        if not is_general(self.question):
            symbol_of(self.question)  # the checker needs probabilities for every p from 0 to 1
        return super().parameters()

    def certificate(self, law: Law | None, meter: Meter) -> Certificate | None:
        prover = search.GENERAL if is_general(self.question) else search.DETERMINISTIC
        return prover.certificate(self.question, law, meter)

    def terms(self, count: int, meter: Meter, shared: SharedTerms) -> Iterator[Exact]:
        """Derive the terms from the rule's other questions if possible. If that gives too few, count directly."""
        done = 0
        if derived := shared.derived(self.question):
            try:
                for term in derived:
                    yield term
                    done += 1
            except BudgetExceeded:
                if done >= _ENOUGH_DERIVED:
                    raise
        own = self.question.terms(range(count), meter)
        own = until_exponential(own, meter) if derived else until_given_up(own, meter, bool(self.parameters()))
        yield from itertools.islice(own if derived else shared.remember(self.question, own), done, None)

    def could_go_further(self, stages: Sequence[int], meter: Meter) -> bool:
        return not self.parameters() and stages[-1] < STAGES[-1]

    def bounds(self, meter: Meter, goal: Fraction | None) -> Iterator[Statement]:
        for certificate in bounds_certificates(self.question, meter, goal):
            yield from certificate.statements

    def average(self, meter: Meter, known: Fraction) -> Certificate | None:
        question = self.question
        if self.asked.has_tags or not fits_the_checker(question):
            return None
        return average_certificate(
            RandomQuestion(as_random(question.rule), question.blocks, question.measure), meter, known
        )


class Probabilistic(AboutBlocks[RandomQuestion]):
    def certificate(self, law: Law | None, meter: Meter) -> Certificate | None:
        prover = search.GENERAL_RANDOM if is_general(self.question) else search.RANDOM
        return prover.certificate(self.question, law, meter)

    def bounds(self, meter: Meter, goal: Fraction | None) -> Iterator[Statement]:
        least, most = self.question.own_bounds
        yield long_runs.by_the_table(self.question)
        certificate = find_random_bounds(self.question, meter) if fits_the_checker(self.question) else None
        for bounds in certificate.statements if certificate else ():
            ((lower, upper),) = long_runs.enclosure_in(bounds).pairs
            if least <= lower and upper <= most:
                yield bounds

    def decay(self, meter: Meter) -> Certificate | None:
        """Under a rule with tags, extinction and the time average would be statements about the tags."""
        return None if self.asked.has_tags else decay_certificate(self.question, meter)

    def average(self, meter: Meter, known: Fraction) -> Certificate | None:
        return None if self.asked.has_tags else average_certificate(self.question, meter, known)


def about_blocks(question: BlockQuestion, asked: AnyQuestion, sequence_name: str) -> Deterministic | Probabilistic:
    if isinstance(question, RandomQuestion):
        return Probabilistic(question, asked, sequence_name)
    return Deterministic(question, asked, sequence_name)
