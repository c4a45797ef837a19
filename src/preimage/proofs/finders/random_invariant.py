"""Search for an operator that leaves defects in an invariant set, on which a step rescales the measure."""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
from collections.abc import Iterator

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from preimage.algebra.parameters import to_mpoly
from preimage.counting.random_rules import RandomQuestion
from preimage.proofs.checker import Malformed, patterns
from preimage.proofs.checker.arithmetic.multivariate import Multi
from preimage.proofs.checker.kinds.random_invariant import MAX_ORDER
from preimage.proofs.checker.patterns import ONE, Combination
from preimage.proofs.checker.random_problem import RandomProblem
from preimage.proofs.checker.reading import monomials
from preimage.proofs.consequences.polynomials import from_checker
from preimage.proofs.finders.encoding import Candidate, Fields
from preimage.proofs.finders.general_encoding import monomials_text
from preimage.proofs.finders.guessed_sets import SHAPES, GuessedSet, TooLarge
from preimage.proofs.finders.random_encoding import random_problem_fields
from preimage.proofs.finders.submitting import charged_to
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.sequences.laws import Law
from preimage.sequences.linear.parametric import ParametricRecurrence
from preimage.sequences.linear.recurrence import Recurrence

# The most patterns in a combination, and the most steps that an annihilator may span.
_MAX_PATTERNS, _ANNIHILATED = 60, 5
_SAMPLES = 12  # how many of the shortest defects are tested, and how many of their preimages


class _Search:
    """Polynomials have the question's parameters and then t, which also stands for the shift in an operator."""

    def __init__(self, question: RandomQuestion, meter: Meter) -> None:
        self.meter, self._parameters = meter, question.parameters
        self.problem = RandomProblem(random_problem_fields(question), charged_to(meter))
        self._count = len(self._parameters) + 1
        self.ring = fmpq_mpoly_ctx.get(("v", self._count), "lex")
        self.t, self.one = self.ring.gens()[-1], self.ring.constant(1)
        self._powers = [dict.fromkeys(self.problem.blocks, ONE)]
        self._pulled = functools.cache(functools.partial(patterns.pulled, self.problem))
        listed = {monomials_text(c): c for row in self.problem.chances.values() for c in map(self._flint, row.values())}
        self.probabilities = [probability for probability in listed.values() if probability not in (0, 1)]

    def _flint(self, polynomial: Multi) -> fmpq_mpoly:
        return from_checker(polynomial, self._count)

    def pulled(self, word: str) -> list[str]:
        if len(found := self._pulled(word)) > _MAX_PATTERNS:
            raise TooLarge
        return list(found)

    def operators(self, law: Law | None) -> Iterator[fmpq_mpoly]:
        """Yield the fit's operator, and its quotient by each linear factor.

        With no fit, yield some likely operators.
        """
        if not isinstance(law, Recurrence | ParametricRecurrence) or law.degree:
            with contextlib.suppress(TooLarge):
                yield from self._annihilators()
            yield from (self.one, self.t - 1, *(self.t - probability for probability in self.probabilities))
            return
        fitted: fmpq_mpoly = sum(
            to_mpoly(c, (*self._parameters, None)) * self.t ** (law.start + i) for i, c in enumerate(law.expressions())
        )
        if fitted.degrees()[-1] <= MAX_ORDER:
            linear = [factor for factor, _ in fitted.factor()[1] if factor.degrees()[-1] == 1]
            yield from sorted([fitted, *(fitted / factor for factor in linear)], key=lambda each: each.degrees()[-1])

    def _annihilators(self) -> Iterator[fmpq_mpoly]:
        """Yield the operator that leaves no defects, if a few steps give no new patterns."""
        basis: list[tuple[dict[str, fmpq_mpoly], fmpq_mpoly]] = []
        for steps in range(_ANNIHILATED):
            row = {word: self._flint(c) for word, c in patterns.normal_form(self.problem, self.power(steps)).items()}
            operator = self.t**steps
            for earlier, its_operator in basis:
                if (pivot := next(iter(earlier))) in row:
                    a, b = earlier[pivot], row[pivot]
                    self.meter.spend((len(row) + len(earlier)) * costs.ELIMINATION(len(a) * len(b)))
                    row = {w: c for w in row | earlier if (c := a * row.get(w, 0) - b * earlier.get(w, 0))}
                    operator = a * operator - b * its_operator
            if not row:
                yield math.prod(f**times for f, times in operator.factor()[1] if f.degrees()[-1])
                return
            basis.append((row, operator))

    def by_shift(self, operator: fmpq_mpoly) -> list[fmpq_mpoly]:
        operator = self.one * operator
        parts = [self.ring.constant(0)] * (operator.degrees()[-1] + 1)
        for powers, c in operator.terms():
            parts[powers[-1]] += self.ring.term(c, (*powers[:-1], 0))
        if not parts[-1].is_constant():
            raise TooLarge
        return [part / parts[-1] for part in parts]

    def power(self, steps: int) -> Combination:
        while len(self._powers) <= steps:
            if len(self._powers[-1]) > _MAX_PATTERNS:
                raise TooLarge
            self._powers.append(patterns.one_step_earlier(self.problem, self._powers[-1]))
        return self._powers[steps]

    def defects(self, operator: list[fmpq_mpoly], cell: str) -> Combination:
        factors = [monomials(monomials_text(each), self._count) for each in operator]
        terms = ((pattern, factor * c) for i, factor in enumerate(factors) for pattern, c in self.power(i).items())
        return patterns.normal_form(self.problem, patterns.collected(terms), cell)

    def mean(self, combination: Combination, weights: dict[str, fmpq_mpoly]) -> fmpq_mpoly:
        self.meter.spend(costs.PATTERN_MEAN(sum(map(len, combination))))
        parts = (
            functools.reduce(lambda v, cell: v * weights[cell], word, self._flint(c)) for word, c in combination.items()
        )
        return sum(parts, self.ring.constant(0))

    def families(self) -> Iterator[tuple[fmpq_mpoly, dict[str, fmpq_mpoly]]]:
        """Yield ratios with families: the initial measure, then the families in which all states but one fade."""
        weights = {cell: self._flint(weight) for cell, weight in self.problem.weights.items()}
        yield self.one, weights
        for ratio, last in itertools.product(self.probabilities, weights):
            yield ratio, {cell: weight * self.t + (1 - self.t) * (cell == last) for cell, weight in weights.items()}

    def rescaling(self, words: list[str], ratio: fmpq_mpoly, family: dict[str, fmpq_mpoly]) -> list[fmpq_mpoly] | None:
        """Return the numerator and denominator of the factor by which a step rescales all these words, if any."""
        later = {cell: weight.compose(*self.ring.gens()[:-1], ratio * self.t) for cell, weight in family.items()}
        above = self.one
        below = self.ring.constant(0)
        for word in words:
            after = self.mean(self._pulled(word), family)
            before = self.mean({word: ONE}, later)
            if not below and before:
                common = after.gcd(before) * before.leading_coefficient()
                above, below = after / common, before / common
            if after * below != above * before:
                return None
        below = below or self.one
        return [above, below] if below.is_constant() or (ratio != 1 and not below.degrees()[-1]) else None

    def languages(self, defects: Combination) -> Iterator[Fields]:
        cells = self.problem.cells
        if not defects:
            yield {"moves": [[0] * len(cells)], "accepting": []}
            return
        for guess in itertools.starmap(GuessedSet, SHAPES[:2]):
            with contextlib.suppress(TooLarge):
                guess.close(list(defects), self)
                moves, accepting = guess.minimal(cells)
                yield {"moves": moves, "accepting": accepting}
        yield {"moves": [[0] * len(cells)], "accepting": [0]}


def _proofs(search: _Search, operator: list[fmpq_mpoly], cell: str) -> Iterator[Candidate]:
    defects = search.defects(operator, cell)
    words = sorted(defects, key=len)[:_SAMPLES]
    words += [earlier for word in words for earlier in search.pulled(word)][:_SAMPLES]
    (_, weights), *_ = families = list(search.families())
    for ratio, family in families if defects else families[:1]:
        if rescaling := search.rescaling(words, ratio, family):
            claim = {
                "operator": list(map(monomials_text, operator)),
                "terms": [monomials_text(search.mean(search.power(n), weights)) for n in range(len(operator) - 1)],
                "ratio": monomials_text(ratio),
                "defect": monomials_text(search.mean(defects, family)),
                "above": monomials_text(rescaling[0]),
                "below": monomials_text(rescaling[1]),
            }
            listed = [[word, monomials_text(search.mean({"": c}, weights))] for word, c in defects.items()]
            texts = list(map(monomials_text, family.values()))
            for language in search.languages(defects):
                yield Candidate(claim, {"defects": listed, "automaton": language, "family": texts})


def random_invariant_proofs(question: RandomQuestion, law: Law | None, meter: Meter) -> Iterator[Candidate]:
    """Yield claims with their proofs. A fitted law is a guide, and none is needed for a product."""
    with contextlib.suppress(Malformed):
        search = _Search(question, meter)
        for operator, cell in itertools.product(list(search.operators(law)), search.problem.cells):
            with contextlib.suppress(TooLarge):
                yield from _proofs(search, search.by_shift(operator), cell)
