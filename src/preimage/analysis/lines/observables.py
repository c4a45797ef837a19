"""An observable with no equivalent ordinary question. It has its own method for exact terms, or is only simulated."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from preimage.aliases import Exact
from preimage.analysis.giving_up import until_given_up
from preimage.analysis.lines.line import Line
from preimage.analysis.subjects import LongRunSubject
from preimage.counting.counts import AnyQuestion
from preimage.counting.damage import DamageQuestion, DeterministicDamage
from preimage.counting.observed import Observed
from preimage.counting.shared import SharedTerms
from preimage.proofs.consequences import long_runs
from preimage.proofs.finders import search
from preimage.results.formula import Certificate, Formula
from preimage.results.statements import UNKNOWN, Statement
from preimage.runtime.budget import Meter
from preimage.sequences.evidence import SPARE_TERMS, Fit
from preimage.sequences.laws import Law


class Observing(Line[Observed]):
    def __init__(self, question: Observed, asked: AnyQuestion, sequence_name: str) -> None:
        super().__init__(question, asked, sequence_name)
        if question.only_simulated and not question.parameters:
            self.why_no_long_run = f"{question.only_simulated}, and no bounds; estimate simulates it"

    def certificate(self, law: Law | None, meter: Meter) -> Certificate | None:
        question = self.question
        if isinstance(question, DeterministicDamage) and not question.only_simulated:
            return search.DAMAGE.certificate(question, law, meter)
        return None

    def stages(self, work: float) -> Sequence[int]:
        return () if self.question.only_simulated else super().stages(work)

    def terms(self, count: int, meter: Meter, shared: SharedTerms) -> Iterator[Exact]:
        yield from until_given_up(self.question.terms(range(count), meter), meter, bool(self.parameters()))

    def fit(self, terms: Sequence[Exact], stage: int, earlier: Fit[Law] | None, meter: Meter) -> Fit[Law] | None:
        """The terms may follow another law until the observable's cells can act on each other."""
        is_too_early = len(terms) < self.question.first_steps + 2 * SPARE_TERMS
        return None if self.question.first_steps and is_too_early else super().fit(terms, stage, earlier, meter)

    def conclusion(self, terms: Sequence[Exact], fit: Fit[Law] | None, why: str = "") -> Formula:
        if reason := self.question.only_simulated:
            return Formula(UNKNOWN, reason, (), letter=self.sequence_name)
        return super().conclusion(terms, fit, why)

    @property
    def long_run(self) -> LongRunSubject | None:
        is_a_front = isinstance(self.question, DamageQuestion) and self.question.observable.front
        return None if is_a_front else super().long_run

    @property
    def widest(self) -> Statement:
        return long_runs.of_any_observable(self.question)
