"""The law that a checked claim gives its sequence, and the values that its parameters may take."""

from __future__ import annotations

import functools
import itertools
from dataclasses import replace
from fractions import Fraction

import sympy as sp
from flint import fmpq_poly

from preimage.algebra import curves
from preimage.algebra.linear import primitive
from preimage.algebra.parameters import Ratio, from_flint, from_mpoly, from_ratio
from preimage.algebra.regions import Region
from preimage.errors import Fault
from preimage.proofs.checker.arithmetic.multivariate import Multi
from preimage.proofs.checker.arithmetic.polynomials import Number, coefficients_of
from preimage.proofs.checker.curves import Root
from preimage.proofs.checker.kinds.additive import Affine
from preimage.proofs.checker.kinds.damage import DamageProblem, Spread
from preimage.proofs.checker.kinds.periodic import RingProblem, Roots
from preimage.proofs.checker.kinds.random_invariant import ProductClaim
from preimage.proofs.checker.measures import Scalar, as_integer
from preimage.proofs.checker.problem import Alphabet, Cells, Problem
from preimage.proofs.checker.random_problem import RandomProblem, RandomTable
from preimage.proofs.checker.reading import multivariate
from preimage.proofs.checker.recurrence import Claim
from preimage.proofs.consequences.polynomials import curve_text, from_checker
from preimage.sequences.algebraic.law import Algebraic
from preimage.sequences.digital.additive import Additive, Counts, Tally
from preimage.sequences.digital.regular import Regular
from preimage.sequences.holonomic.products import ProductLaw, t
from preimage.sequences.laws import Law
from preimage.sequences.linear.parametric import ParametricRecurrence
from preimage.sequences.linear.recurrence import Recurrence
from preimage.sequences.linear.traces import power_sums
from preimage.text.exact import to_fraction

_P = sp.Symbol("p")


def in_p(value: Number) -> sp.Expr:
    return sp.Add(*(c * _P**power for power, c in enumerate(coefficients_of(value))))


@functools.singledispatch
def law_of(claim: object, problem: Cells) -> Law:
    raise Fault("a claim that the checker passed has no law")


def symbols_of(problem: Alphabet) -> tuple[sp.Symbol, ...]:
    return tuple(map(sp.Symbol, problem.parameters))


def quotient(numerator: Scalar, denominator: Scalar, problem: Alphabet) -> sp.Expr:
    """Return one of the checker's numbers over another, in the problem's parameters."""
    symbols = symbols_of(problem)
    return from_ratio(
        Ratio(*(from_checker(Multi.of(each), len(symbols)) for each in (numerator, denominator))), symbols
    )


@law_of.register
def _recurrence(claim: Claim, problem: Alphabet) -> Recurrence | ParametricRecurrence:
    """Turn the claim about the integer totals W(n) into a recurrence for counts or probabilities."""
    scale = 1 if problem.is_count else problem.measure.sum
    lengths = (problem.length + n * problem.lead for n in range(len(claim.terms)))
    totals = [1 if problem.is_count else problem.ways * problem.measure.total_weight(length) for length in lengths]
    scaled = [[c * scale ** (i * problem.lead) for c in each] for i, each in enumerate(claim.coefficients)]
    zeros = 0 if claim.degree else next(i for i, (c,) in enumerate(scaled) if c)
    pairs = zip(claim.terms, totals, strict=True)
    if problem.parameters:
        coefficients = tuple(quotient(c, scaled[-1][0], problem) for (c,) in scaled[zeros:])
        quotients = tuple(quotient(term, total, problem) for term, total in pairs)
        return ParametricRecurrence(coefficients, claim.start + zeros, quotients, symbols_of(problem))
    terms = tuple(Fraction(Multi.of(term).constant, as_integer(total)) for term, total in pairs)
    numbers = tuple(tuple(map(as_integer, each)) for each in scaled[zeros:])
    return Recurrence(numbers, claim.start + zeros, terms)


@law_of.register
def _equation(claim: Root, problem: Alphabet) -> Algebraic:
    """Turn the equation for the integer totals W(n) into an equation for counts or probabilities.

    Only the irreducible factor that vanishes at the sequence's generating function is kept.
    """
    scale = 1 if problem.is_count else problem.measure.sum
    first = 1 if problem.is_count else as_integer(problem.measure.total_weight(problem.length))
    stated = curves.RING.from_dict({(i, j, e): int(c) for (e, i, j), c in claim.curve.by_powers(3)})
    # Only one factor vanishes to this order: two would make the derivative in y vanish further than the checker allows.
    own = next(f for f in curves.factors(stated) if not claim.first_terms_of(multivariate(curve_text(f)), claim.sure))
    degree_in_x = own.degrees()[0]
    curve = curves.RING.from_dict(
        {(i, j, e): c * first**j * scale ** ((degree_in_x - i) * problem.lead) for (i, j, e), c in own.terms()}
    ).primitive()[1]
    values = [fmpq_poly(coefficients_of(w)) / (first * scale ** (n * problem.lead)) for n, w in enumerate(claim.terms)]
    symbol = next(iter(symbols_of(problem)), None)
    terms = tuple(from_flint(value, symbol) if symbol else to_fraction(value[0]) for value in values)
    return Algebraic.of(curve, terms, 0, symbol)


@law_of.register
def _product(claim: ProductClaim, problem: RandomProblem) -> Law:
    """Where the factor and the defect do not change with n, the claim is a recurrence with constant coefficients."""
    symbols = symbols_of(problem)

    def expression(polynomial: Multi) -> sp.Expr:
        return from_mpoly(from_checker(polynomial, len(symbols) + 1), (*symbols, t))

    ratio = expression(claim.ratio)
    defect = expression(claim.defect)
    operator = tuple(map(expression, claim.operator))
    factor = sp.cancel(expression(claim.above) / expression(claim.below))
    if ratio == 1:
        defect = defect.subs(t, 1)
        factor = sp.cancel(factor.subs(t, 1))
    stated = tuple(term if symbols else to_fraction(term) for term in map(expression, claim.terms))
    law = ProductLaw(operator, ratio, defect, factor if defect else sp.S.Zero, stated, symbols)
    terms = tuple(map(law.value, range(len(operator) + 1)))
    if defect and (law.factor.has(t) or defect.has(t) or not factor.is_polynomial()):
        return replace(law, terms=terms)
    shifted = zip((0, *operator), (*operator, 0), strict=True)
    homogeneous = [sp.expand(a - factor * b) for a, b in shifted] if defect else operator
    start = next(position for position, c in enumerate(homogeneous) if c != 0)
    if symbols:
        return ParametricRecurrence(tuple(homogeneous[start:]), start, terms, symbols)
    return Recurrence(tuple((c,) for c in primitive(homogeneous[start:])), start, tuple(map(Fraction, terms)))


@law_of.register
def _characters(claim: Affine, problem: Problem) -> Additive:
    probabilities = tuple(in_p(weight) / problem.sum for weight in problem.weights.values())
    uniform = Fraction(len(problem.blocks), len(probabilities) ** problem.length)
    tallies = tuple(Tally(*each) for each in claim.tallies)
    symbols = (_P,) if any(probability.has(_P) for probability in probabilities) else ()
    return Additive(
        claim.multiples,
        claim.constant,
        claim.forms,
        claim.parts,
        tallies,
        problem.length,
        uniform,
        probabilities,
        symbols,
    )


@law_of.register
def _nonzero_multiples(claim: Spread, problem: DamageProblem) -> Regular:
    return Counts(claim.parts, tuple(len(form) - form.count(0) for form in claim.forms)).law(0)


@law_of.register
def _traces(claim: Roots, problem: RingProblem) -> Recurrence:
    return power_sums(claim.spectrum)


def rows_of(problem: RandomTable) -> list[list[sp.Expr]]:
    """Return the transition probabilities of each neighbourhood."""
    return [[quotient(each, 1, problem) for each in row.values()] for row in problem.chances.values()]


def moves_of(problem: Alphabet) -> list[tuple[int, str, int, sp.Expr]]:
    """Return the initial measure's moves, each a source, a cell, a target and a probability."""
    measure = problem.measure
    return [
        (source, cell, target, quotient(weight, measure.sum, problem))
        for cell, matrix in measure.matrices.items()
        for (source, target), weight in matrix.items()
    ]


def region_of(problem: Cells) -> Region:
    if not isinstance(problem, Alphabet):
        return Region()
    rows = rows_of(problem) if isinstance(problem, RandomTable) else []
    return Region.of(itertools.chain((probability for *_, probability in moves_of(problem)), *rows))
