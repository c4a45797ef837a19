"""The relation that the weights of a folded automaton's states obey, which spares the checker many long polynomials."""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
import random
from collections.abc import Callable, Iterator
from fractions import Fraction

import sympy as sp

from preimage.blocks import DIGITS
from preimage.counting.counts import AnyQuestion
from preimage.counting.deterministic import Question
from preimage.proofs.checker.inside_out import MAX_RELATION, InsideOut, State, read_lefts
from preimage.proofs.checker.kinds.folded import Folded
from preimage.proofs.checker.measures import Matrix, Measure, as_integer
from preimage.proofs.checker.problem import GeneralProblem
from preimage.proofs.checker.verdicts import Malformed
from preimage.proofs.finders.encoding import Fields
from preimage.proofs.finders.general_encoding import general_coefficients, general_problem_fields
from preimage.proofs.finders.submitting import charged_to
from preimage.runtime.budget import Meter
from preimage.sequences.evidence import Fit
from preimage.sequences.linear.fitting import fit_constant
from preimage.sequences.linear.parametric import from_probe, plain_point, probe_point
from preimage.sequences.linear.recurrence import Recurrence
from preimage.text.exact import to_fraction

_SPARE = 3  # terms that confirm a relation; few are enough, since the checker decides


def _measure_at(question: AnyQuestion, point: list[Fraction]) -> Measure:
    """Return the initial measure at these parameter values, which need not make its weights probabilities."""
    values = dict(zip(question.parameters, point, strict=True))
    chain = question.initial.chain.map(lambda weight: to_fraction((sp.S.One * weight).xreplace(values)))
    step = math.lcm(*(move.weight.denominator for move in chain.moves))
    matrices: dict[str, Matrix] = {cell: {} for cell in DIGITS[: chain.states]}
    for source, cell, target, weight in chain.moves:
        matrices[DIGITS[cell]][source, target] = int(weight * step)
    return Measure([1] * chain.hidden, matrices, [1] * chain.hidden, step)


def _mixtures(folded: InsideOut[State], measure: Measure, count: int) -> list[Fraction]:
    """Return one random combination of the entries of each vector, as probabilities."""
    factor = functools.cache(lambda key: random.Random(str(key)).randrange(1, 1 << 20))
    growth = measure.sum**folded.problem.lead
    vectors = enumerate(itertools.islice(folded.vectors(measure), count))
    return [Fraction(sum(factor(key) * as_integer(v) for key, v in each.items()), growth**n) for n, each in vectors]


def relation_of(question: AnyQuestion, folded: InsideOut[State]) -> list[str] | None:
    """Find the relation's order at a plain point, and then read its coefficients from the digits at the probe."""
    symbols = question.parameters

    def fit_at(point: list[Fraction], count: int) -> Fit[Recurrence] | None:
        return fit_constant(_mixtures(folded, _measure_at(question, point), count + _SPARE), spare=_SPARE)

    found = fit_at(plain_point(len(symbols)), 2 * MAX_RELATION)
    if found and symbols:
        found = fit_at(probe_point(len(symbols)), found.used)
    if not found:
        return None
    law = from_probe(found.law, symbols) if symbols else found.law
    return ["0"] * law.start + general_coefficients(question, law)


def _relation(question: Question, proof: Fields, meter: Meter) -> list[str] | None:
    problem = GeneralProblem(general_problem_fields(question), charged_to(meter))
    return relation_of(question, Folded(problem, read_lefts(proof["left"]), proof["automaton"]))


def with_relations(
    proofs: Callable[[Question, Meter], Iterator[Fields]],
) -> Callable[[Question, Meter], Iterator[Fields]]:
    """Adapt a finder of folded automata to version 7, by adding a relation.

    Without parameters the relation is empty.
    """

    def find(question: Question, meter: Meter) -> Iterator[Fields]:
        for proof in proofs(question, meter):
            with contextlib.suppress(Malformed):
                if (relation := _relation(question, proof, meter) if question.parameters else []) is not None:
                    yield {**proof, "relation": relation}

    return find
