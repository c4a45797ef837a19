"""What all questions on the infinite line share, as subjects for the ladder."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Generic, TypeVar

from sympy import Symbol

from preimage.algebra.regions import Region
from preimage.aliases import Exact
from preimage.analysis.giving_up import until_exponential
from preimage.analysis.subjects import LongRunSubject, Subject
from preimage.counting.counts import AnyQuestion
from preimage.counting.observed import Observed
from preimage.counting.shared import SharedTerms
from preimage.errors import BudgetExceeded, PreimageError
from preimage.estimates.simulation import MAX_BLOCK_CELLS, Estimation
from preimage.planes.predecessors import PlaneQuestion
from preimage.proofs.checker.measures import MAX_PARAMETERS
from preimage.proofs.consequences import formulas as steps
from preimage.proofs.consequences import long_runs
from preimage.results.formula import Certificate, Formula
from preimage.results.statements import Statement
from preimage.runtime import costs
from preimage.runtime.budget import GiveUp, Meter
from preimage.runtime.costs import WORK_A_SECOND
from preimage.sequences.algebraic.law import Algebraic
from preimage.sequences.evidence import Fit
from preimage.sequences.guessing import fit_any, fit_polynomials
from preimage.sequences.holonomic.fitting import SKIPPED_TERMS
from preimage.sequences.laws import Law

# A fit is tried at each of these numbers of terms, and with whatever there is when the budget ends.
STAGES, STAGES_WITH_A_PARAMETER = (40, 80, 160, 320, 480, 750), (30, 60, 100)
STAGES_WITH_SEVERAL = (16, 22, 28, 36, 48)
# Recurrences with polynomial coefficients are expensive to seek, and rare unless an algebraic equation fits too. Past
# this many terms they are sought only after an earlier fit, or at the last stage if a time budget was given.
_THOROUGH_TERMS = 80
_FEW_TERMS = 100  # below this, polynomial coefficients are also fitted from the very first term
_DERIVING_WORK = 2 * WORK_A_SECOND  # at most, for a proof that needs no fit
# The proof of an equation with a parameter gets this many times the work: it needs hundreds of primes, not a few.
_FOR_AN_EQUATION_IN_P = 6

QuestionT = TypeVar("QuestionT", bound=AnyQuestion)


def region_of(question: AnyQuestion | PlaneQuestion) -> Region:
    """Return the values of the parameters that keep every probability from 0 to 1."""
    own = question.observable.probabilities if isinstance(question, Observed) else ()
    return Region.of(itertools.chain(question.initial.entries, own, question.rule.probabilities))


class Line(Subject, LongRunSubject, Generic[QuestionT]):
    work_share = 0.85  # so that some is always left for the long run

    def __init__(self, question: QuestionT, asked: AnyQuestion, sequence_name: str) -> None:
        """The `question` gives the terms. `asked` is the same question, or an observable with the same terms."""
        self.question: QuestionT = question
        self.asked = asked
        self.sequence_name = asked.sequence_name(sequence_name)
        self.region = region_of(asked)

    def parameters(self) -> tuple[Symbol, ...]:
        """Return the question's parameters, or raise an error if a formula cannot have them."""
        parameters = self.question.parameters
        if len(parameters) > MAX_PARAMETERS or any(each.name == "n" for each in parameters):
            raise PreimageError(f"a formula takes at most {MAX_PARAMETERS} parameters, and n is taken")
        if impossible := list(filter(self.region.is_empty, parameters)):
            raise PreimageError(f"no value of {impossible[0]} keeps every probability from 0 to 1")
        return parameters

    def certificate(self, law: Law | None, meter: Meter) -> Certificate | None:
        """Return a certificate for the law or, with no law, for a formula that needs no fit."""
        return None

    def derived(self, meter: Meter) -> Formula | None:
        self.parameters()
        with contextlib.suppress(BudgetExceeded):
            if found := self.certificate(None, meter.limited_to(min(_DERIVING_WORK, meter.work_left / 4))):
                return steps.of_a_certificate(found, self.question, self.sequence_name, self.region, meter)
        return None

    def stages(self, work: float) -> Sequence[int]:
        parameters = self.parameters()
        affordable = [stage for stage in STAGES if stage == STAGES[0] or costs.FIT(stage**2.5) <= work]
        usual = STAGES_WITH_A_PARAMETER if parameters else affordable
        if not self.question.rule.is_deterministic:  # the terms are long and expensive, so fit early
            return [16, 22, *usual[:2]]
        return STAGES_WITH_SEVERAL if len(parameters) > 1 else usual

    def terms(self, count: int, meter: Meter, shared: SharedTerms) -> Iterator[Exact]:
        own = self.question.terms(range(count), meter)
        yield from until_exponential(own, meter) if meter.give_up is GiveUp.WHEN_EXPONENTIAL else own

    def theorem(self, terms: Sequence[Exact]) -> Formula | None:
        return steps.by_a_theorem(self.question, terms, self.sequence_name, self.region)

    def fit(self, terms: Sequence[Exact], stage: int, earlier: Fit[Law] | None, meter: Meter) -> Fit[Law] | None:
        if parameters := self.parameters():
            return fit_polynomials(terms, parameters, 0, meter.spend)
        is_last = stage == STAGES[-1] and meter.give_up is not GiveUp.WHEN_HOPELESS
        skips: tuple[int, ...] = ()
        if earlier or stage <= _THOROUGH_TERMS or is_last:
            skips = (SKIPPED_TERMS, 0) if len(terms) < _FEW_TERMS else (SKIPPED_TERMS,)
        return fit_any(list(map(Fraction, terms)), 0, lambda _: meter.tick(), skips)

    def proof(self, formula: Formula, meter: Meter) -> Formula:
        if isinstance(formula.law, Algebraic) and formula.law.symbol:
            meter = meter.on_the_clock().limited_to(_FOR_AN_EQUATION_IN_P * meter.work_left)
        found = self.certificate(formula.law, meter)
        return steps.with_a_certificate(formula, found) if found else formula

    @property
    def long_run(self) -> LongRunSubject | None:
        """A count has no long run, and nor has a probability with a parameter."""
        return None if self.asked.measure is None or self.asked.parameters else self

    @property
    def widest(self) -> Statement:
        return long_runs.of_any_probability()

    def limit_after(self, decay: Certificate) -> Statement | None:
        return long_runs.limit_after_dying(self.question, decay)

    def estimation(self, steps: int, seed: int, meter: Meter) -> Estimation | None:
        is_small = self.asked.experiment().cells <= MAX_BLOCK_CELLS
        return Estimation(self.asked, steps, seed, meter) if is_small else None
