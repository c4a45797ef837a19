"""A weighted sum of blocks. Its formula and its bounds may follow from the blocks' formulas and bounds."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from sympy import Symbol

from preimage.aliases import Exact
from preimage.analysis.ladder import formula_of
from preimage.analysis.lines.blocks import Deterministic, Probabilistic, about_blocks
from preimage.analysis.lines.line import STAGES, STAGES_WITH_A_PARAMETER, Line
from preimage.counting.counts import AnyQuestion
from preimage.counting.grouped.blocks import PositionMean
from preimage.counting.sums import BlockQuestion, SumQuestion
from preimage.errors import BudgetExceeded, OutOfTime, OutOfWork
from preimage.proofs.consequences import formulas as steps
from preimage.proofs.consequences import long_runs, sums
from preimage.results.formula import Certificate, Formula
from preimage.results.statements import PROVED, Statement
from preimage.runtime.budget import Meter
from preimage.sequences.combination import Combination
from preimage.sequences.evidence import SPARE_TERMS, Fit
from preimage.sequences.laws import Law

# Limits for bounding a sum as one function; `_MOST_WORDS` applies only to probabilistic rules.
_FINEST_SHARE, _MOST_WORDS = 10**6, 512


def _can_be_bounded_at_once(question: BlockQuestion) -> bool:
    """Return whether one linear program should bound the entire sum.

    With very fine weights or too many words, bounding each block separately is more likely to succeed.
    """
    is_coarse = math.lcm(*(share.denominator for share in question.shares)) <= _FINEST_SHARE
    return is_coarse and (question.rule.is_deterministic or question.rule.states ** question.length(1) <= _MOST_WORDS)


class Summed(Line[SumQuestion]):
    """A weighted sum has no certificate, but its parts may."""

    proof_needs_a_fit = False

    def __init__(self, question: SumQuestion, asked: AnyQuestion, sequence_name: str) -> None:
        super().__init__(question, asked, sequence_name)
        self._first = self._subject_of(question.parts[0][1])
        self._gaps = [part.length(0) for _, part in question.parts if part.has_gaps]

    def _subject_of(self, part: BlockQuestion) -> Deterministic | Probabilistic:
        return about_blocks(part, part, self.sequence_name)

    def parameters(self) -> tuple[Symbol, ...]:
        return self._first.parameters()

    def fit(self, terms: Sequence[Exact], stage: int, earlier: Fit[Law] | None, meter: Meter) -> Fit[Law] | None:
        """The ends of a long gap are independent at first, and the terms then follow another law."""
        is_too_early = self._gaps and len(terms) < max(self._gaps) + 2 * SPARE_TERMS
        return None if is_too_early else super().fit(terms, stage, earlier, meter)

    def could_go_further(self, stages: Sequence[int], meter: Meter) -> bool:
        return self._first.could_go_further(stages, meter)

    def derived(self, meter: Meter) -> Formula | None:
        """Prove a formula without a fit, if the rule conserves the sum or the first block's proof needs no fit."""
        self.parameters()
        with contextlib.suppress(BudgetExceeded):
            brief = meter.limited_to(meter.work_left / 4)
            if conserved := steps.by_conservation(self.question, self.sequence_name, self.region, brief):
                return conserved
        if self._gaps or not self._first.derived(meter):
            return None
        with contextlib.suppress(BudgetExceeded):
            terms = tuple(self.question.terms(range(steps.COMPARED), meter))
            return found if (found := self.proof(self.conclusion(terms, None), meter)).status == PROVED else None
        return None

    def proof(self, formula: Formula, meter: Meter) -> Formula:
        """Prove the sum's law from the proved laws of its blocks.

        If the fitted law cannot be compared with the blocks' laws, a new law is fitted to them, a block at a time.
        """
        if formula.status == PROVED or self._gaps or not (parts := self._proved_parts(meter)):
            return formula
        if (compared := sums.by_comparing(formula, parts, self.question, meter)).status == PROVED:
            return compared
        total = None
        with contextlib.suppress(BudgetExceeded):
            total = self._fitted_in_turn(parts, meter)
        total = total or sums.by_adding(replace(formula, region=self.region), parts)
        steps.check_first_terms(total, formula.terms, self.question)
        return total

    def _proved_parts(self, meter: Meter) -> sums.WeightedFormulas:
        """Return each part's weight and proved formula, or an empty list as soon as a part has no proof."""
        parts = []
        for weight, part in self.question.parts:
            found = formula_of(self._subject_of(part), meter.portion(meter.seconds))
            if found.status != PROVED:
                return []
            parts.append((weight, found))
        return parts

    def _fitted_in_turn(self, parts: sums.WeightedFormulas, meter: Meter) -> Formula | None:
        """Add the parts one at a time. Blocks mostly share their radicals, so each partial sum has a small equation."""
        total = self._fitted(parts[:2], meter)
        for part in parts[2:]:
            total = total and self._fitted([(Fraction(1), total), part], meter)
        return total

    def _fitted(self, parts: sums.WeightedFormulas, meter: Meter) -> Formula | None:
        """Return a proved recurrence or equation for a sum of proved laws, whose terms are very cheap."""
        laws = [(weight, each.law) for weight, each in parts if each.law]
        if not sums.terms_that_decide([law for _, law in laws]):
            return None
        total, terms = Combination(tuple(laws)), list[Exact]()
        for stage in STAGES_WITH_A_PARAMETER if self.parameters() else STAGES:
            terms += (self.question.as_a_term(total.value(n)) for n in meter.ticking(range(len(terms), stage)))
            formula = self.conclusion(terms, self.fit(terms, stage, None, meter))
            if (found := sums.by_comparing(formula, parts, self.question, meter)).status == PROVED:
                return found
        return None

    @property
    def widest(self) -> Statement:
        return long_runs.of_any_sum(self.question)

    def bounds(self, meter: Meter, goal: Fraction | None) -> Iterator[Statement]:
        function = self.question.as_one_function
        if function and not function.question:
            return
        if function and function.question and _can_be_bounded_at_once(function.question):
            for bounds in self._subject_of(function.question).bounds(meter, goal and goal / function.span):
                yield long_runs.of_one_function(function, bounds)
            return
        narrowest = long_runs.enclosure_in(self.widest).width
        for bounds in self._by_blocks(meter, goal):
            if long_runs.enclosure_in(bounds).width < narrowest:
                yield bounds

    def _by_blocks(self, meter: Meter, goal: Fraction | None) -> Iterator[Statement]:
        each = [long_runs.of_any_probability()] * len(self.question.parts)
        for index, (_, part) in enumerate(self.question.parts):
            waiting = len(each) - index
            share = meter.limited_to(meter.work_left / waiting).within(meter.remaining / waiting)
            with contextlib.suppress(OutOfWork, OutOfTime):
                for bounds in () if part.has_gaps else self._subject_of(part).bounds(share, goal):
                    each[index] = bounds
                    yield long_runs.of_a_sum(self.question, each)

    def decay(self, meter: Meter) -> Certificate | None:
        return self._first.decay(meter)


class AtEachPosition(Summed):
    """The mean over the positions of a period, each of which is a question about the uniform rule on groups."""

    question: PositionMean

    def proof(self, formula: Formula, meter: Meter) -> Formula:
        found = super().proof(formula, meter)
        if formula.status == PROVED or found.status != PROVED:
            return found
        return replace(found, evidence="the mean over the positions, each proved for the rule on groups of cells")

    def certificate(self, law: Law | None, meter: Meter) -> Certificate | None:
        """A formula needs no single certificate, so only a caller who asks for a certificate pays for this."""
        found = (self._subject_of(question).certificate(law, meter) for question in self.question.as_one_set())
        return next(filter(None, found), None)
