"""Steps to proved statements about a probability for large n. docs/proofs.md gives the reason for each."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

import sympy as sp

from preimage.blocks import ANY
from preimage.counting.counts import AnyQuestion
from preimage.counting.damage import DamageQuestion
from preimage.counting.observed import Observed
from preimage.counting.random_rules import RandomQuestion
from preimage.counting.sums import OneFunction, SumQuestion
from preimage.errors import ensure
from preimage.observables.spacetime import SpaceTime
from preimage.proofs.consequences.proved import proved
from preimage.results.formula import Certificate, Formula
from preimage.results.statements import PROVED, UNKNOWN, Average, Decay, Limit, Scope, Statement
from preimage.sequences.enclosure import REFUTED, UNBOUNDED, Enclosure, Pair
from preimage.sequences.linear.recurrence import Recurrence
from preimage.text.decimals import approximate
from preimage.text.exact import places_to_resolve, to_fraction

_SPARE_DIGITS = 20  # beyond the digits that the width of the bounds resolves


def _bounds(enclosure: Enclosure, evidence: str, *certificates: Certificate) -> Statement:
    return proved(enclosure, "P", evidence, Scope(enclosure.start), *certificates)


def enclosure_in(bounds: Statement) -> Enclosure:
    assert isinstance(bounds.claim, Enclosure)
    return bounds.claim


def of_any_probability() -> Statement:
    return _bounds(Enclosure(), "it is a probability")


def of_any_observable(question: Observed) -> Statement:
    if isinstance(question, DamageQuestion) and question.is_a_size:
        return _bounds(Enclosure(((Fraction(0), UNBOUNDED),)), "it counts cells; no upper bound is known")
    if isinstance(question.observable, SpaceTime) and not question.observable.is_a_set:
        weights = [weight for weight, _ in question.observable.parts]
        pair = sum((w for w in weights if w < 0), Fraction(0)), sum((w for w in weights if w > 0), Fraction(0))
        return _bounds(Enclosure((pair,)), "each block has a probability")
    return of_any_probability()


def by_the_table(question: RandomQuestion) -> Statement:
    """Bound P(n) for n >= 1: a cell takes a state with a probability between the table's least and greatest for it."""
    pair = question.own_bounds
    return _bounds(
        Enclosure((pair,), 0 if pair == (0, 1) else 1), "the least and the greatest probability of each cell"
    )


def of_a_sum(question: SumQuestion, parts: Sequence[Statement]) -> Statement:
    each = list(map(enclosure_in, parts))

    def pair(residue: int) -> Pair:
        ends = [
            sorted(weight * end for end in own.pairs[residue % len(own.pairs)])
            for (weight, _), own in zip(question.parts, each, strict=True)
        ]
        return sum((low for low, _ in ends), Fraction(0)), sum((high for _, high in ends), Fraction(0))

    period = math.lcm(*(len(own.pairs) for own in each))
    total = Enclosure(tuple(map(pair, range(period))), max(own.start for own in each))
    return _bounds(total, "a sum of bounds on each block")


def of_one_function(function: OneFunction, bounds: Statement) -> Statement:
    """Return bounds on a sum, from bounds on a function f from 0 to 1. The sum is `least` + `span` f."""
    least, span, _ = function
    pairs, start = enclosure_in(bounds)
    if (least, span) == (0, 1):
        return bounds
    scaled = Enclosure(tuple((least + span * lower, least + span * upper) for lower, upper in pairs), start)
    return replace(bounds, claim=scaled, evidence=f"{bounds.evidence}, for the sum rescaled to lie from 0 to 1")


def of_any_sum(question: SumQuestion) -> Statement:
    if function := question.as_one_function:
        pair = function.least, function.least + function.span
        return _bounds(Enclosure((pair,)), "the least and the greatest value of the sum on any word")
    return of_a_sum(question, [of_any_probability()] * len(question.parts))


def of_a_periodic_formula(certificate: Certificate | None, formula: Formula | None) -> Statement | None:
    """Return the terms themselves, if the formula of this certificate ends up constant or periodic."""
    if certificate and formula and isinstance(formula.law, Recurrence) and formula.cycle:
        terms = Enclosure.of_periodic(formula.law, len(formula.cycle))
        return _bounds(terms, certificate.evidence, certificate) if terms else None
    return None


def limit_after_dying(question: AnyQuestion, decay: Certificate) -> Statement | None:
    """Return the limit where all states but one die out: the total weight of the blocks that hold only that state."""
    claim = decay.statements[0].claim
    if not isinstance(claim, Decay) or claim.state is None:
        return None
    fitting = (weight for weight, blocks in question.weighted for block in blocks if set(block) <= {claim.state, ANY})
    return proved(Limit((sp.Rational(sum(fitting)),)), "P", decay.evidence, Scope(), decay)


def average_with_a_limit(average: Statement, decay: Certificate) -> Statement:
    """An ergodic rule has one limit for all initial conditions, which is therefore the limit of every time average."""
    assert isinstance(average.claim, Average)
    return replace(
        average, claim=Average(average.claim.pair, True), scope=Scope(), certificates=(*average.certificates, decay)
    )


def time_average(statements: Iterable[Statement]) -> Pair:
    """Return the closest proved bounds on the time average, for the question's own initial measure."""
    known = []
    for statement in statements:
        match statement.claim if statement.status == PROVED else None:
            case Enclosure(pairs):
                known.append(tuple(sum(ends, Fraction(0)) / len(pairs) for ends in zip(*pairs, strict=True)))
            case Average(pair):
                known.append(pair)
            case Limit(cycle) if (mean := sp.Add(*cycle) / len(cycle)).is_Rational:
                known.append((to_fraction(mean),) * 2)
    return max(lower for lower, _ in known), min(upper for _, upper in known)


def _is_within(limit: sp.Expr, pair: Pair) -> bool:
    """Return False only if the limit is certainly outside the bounds."""
    lower, upper = pair
    digits = _SPARE_DIGITS + (places_to_resolve(upper - lower) if lower < upper < UNBOUNDED else 0)
    value = approximate(limit, digits)
    doubt = 0 if limit.is_Rational else Fraction(1, 10**digits)
    return value is None or lower - doubt <= value <= upper + doubt


def unless_refuted(formula: Formula, bounds: Enclosure, average: Pair) -> Formula:
    """Return the formula, or "unknown" if the bounds, or the bounds on the time average, refute its limit."""
    cycle, pairs = formula.cycle, bounds.pairs
    residues = range(math.lcm(len(cycle), len(pairs)))
    fits_on_average = not cycle or _is_within(sp.Add(*cycle) / len(cycle), average)
    if fits_on_average and all(_is_within(cycle[r % len(cycle)], pairs[r % len(pairs)]) for r in residues):
        return formula
    ensure(formula.status != PROVED, "a proved limit lies outside proved bounds")
    evidence = f"a formula fits the {len(formula.terms)} terms, but {REFUTED}"
    return Formula(UNKNOWN, evidence, formula.terms, letter=formula.letter)
