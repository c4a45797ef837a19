"""What a certificate that has passed establishes: its law, and its theorem in words."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import sympy as sp
from flint import fmpq_poly

from preimage.algebra import curves
from preimage.algebra.letters import from_flint, from_mpoly
from preimage.algebra.linear import primitive
from preimage.proofs import checker
from preimage.proofs.checker.multivariate import Multi
from preimage.proofs.checker.polynomials import Number, coefficients_of
from preimage.proofs.checker.problem import Alphabet
from preimage.proofs.checker.reading import multivariate
from preimage.proofs.claims import curve_text
from preimage.proofs.formats import PlainProof, WeightedProof
from preimage.proofs.random_fields import from_checker
from preimage.rules.rule import Rule
from preimage.sequences.algebraic.law import Algebraic
from preimage.sequences.formula import Formula, Law
from preimage.sequences.holonomic.products import ProductLaw, t
from preimage.sequences.linear.parametric import ParametricRecurrence
from preimage.sequences.linear.recurrence import Recurrence
from preimage.text.exact import exact_text, to_fraction

_P = sp.Symbol("p")


def _expression(value: Number) -> sp.Expr:
    return sp.Add(*(c * _P**power for power, c in enumerate(coefficients_of(value))))


def law_of(problem: checker.Problem, claim: checker.Claim) -> Recurrence | ParametricRecurrence:
    """Turn the claim about integer totals into one about counts or probabilities."""
    scale = 1 if problem.is_count else problem.sum
    totals = [scale ** (problem.length + n * problem.lead) for n in range(len(claim.terms))]
    scaled = [[c * scale ** (i * problem.lead) for c in each] for i, each in enumerate(claim.coefficients)]
    zeros = 0 if claim.degree else next(i for i, (c,) in enumerate(scaled) if c)
    if any(_expression(weight).has(_P) for weight in problem.weights.values()):
        coefficients = tuple(_expression(c) / scaled[-1][0] for (c,) in scaled[zeros:])
        polynomials = tuple(_expression(term) / total for term, total in zip(claim.terms, totals, strict=True))
        return ParametricRecurrence(coefficients, claim.start + zeros, polynomials, (_P,))
    terms = tuple(Fraction(coefficients_of(term)[0], total) for term, total in zip(claim.terms, totals, strict=True))
    numbers = tuple(tuple(coefficients_of(c)[0] for c in each) for each in scaled[zeros:])
    return Recurrence(numbers, claim.start + zeros, terms)


def algebraic_of(problem: checker.Problem, claim: checker.Root) -> Algebraic:
    """Turn the equation for the integer totals into one for counts or probabilities, and keep its own factor."""
    scale = 1 if problem.is_count else problem.sum
    rows = {(i, j): in_p for j, row in claim.curve.split(2).items() for i, in_p in row.split(1).items()}
    stated = curves.RING.from_dict({(i, j, e): int(c) for (i, j), in_p in rows.items() for e, c in in_p.terms.items()})
    # Two factors that vanish this far would make the derivative vanish further than the checker allows.
    own = next(f for f in curves.factors(stated) if not claim.first_terms_of(multivariate(curve_text(f)), claim.sure))
    top = own.degrees()[0]
    curve = curves.RING.from_dict(
        {(i, j, e): c * scale ** (j * problem.length + (top - i) * problem.lead) for (i, j, e), c in own.terms()}
    ).primitive()[1]
    values = [
        fmpq_poly(coefficients_of(w)) / scale ** (problem.length + n * problem.lead) for n, w in enumerate(claim.terms)
    ]
    symbol = _P if any(_expression(weight).has(_P) for weight in problem.weights.values()) else None
    terms = tuple(from_flint(value, symbol) if symbol else to_fraction(value[0]) for value in values)
    return Algebraic.of(curve, terms, 0, symbol)


def product_law_of(problem: checker.RandomProblem, claim: checker.ProductClaim) -> Law:
    """Where the factor and the defect do not change with n, the claim is a recurrence with constant coefficients."""
    symbols = tuple(map(sp.Symbol, problem.letters))

    def expression(polynomial: Multi) -> sp.Expr:
        return from_mpoly(from_checker(polynomial, len(symbols) + 1), (*symbols, t))

    ratio, defect = expression(claim.ratio), expression(claim.defect)
    operator, factor = (
        tuple(map(expression, claim.operator)),
        sp.cancel(expression(claim.above) / expression(claim.below)),
    )
    if ratio == 1:
        defect, factor = defect.subs(t, 1), sp.cancel(factor.subs(t, 1))
    stated = tuple(term if symbols else to_fraction(term) for term in map(expression, claim.terms))
    law = ProductLaw(operator, ratio, defect, factor if defect else sp.S.Zero, stated, symbols)
    terms = tuple(map(law.value, range(len(operator) + 1)))
    if defect and (law.factor.has(t) or defect.has(t) or not factor.is_polynomial()):
        return replace(law, terms=terms)
    shifted = zip((0, *operator), (*operator, 0), strict=True)
    whole = [sp.expand(a - factor * b) for a, b in shifted] if defect else operator
    start = next(place for place, c in enumerate(whole) if c != 0)
    if symbols:
        return ParametricRecurrence(tuple(whole[start:]), start, terms, symbols)
    return Recurrence(tuple((c,) for c in primitive(whole[start:])), start, tuple(map(Fraction, terms)))


def weighted_evidence_of(proof: WeightedProof) -> str:
    if proof["kind"] == "bounds":
        return f"certificate: monotone means of {proof['width']} cells"
    if not proof["defects"]:
        return "certificate: an identity among a few patterns"
    return f"certificate: invariant set with {len(proof['automaton']['moves'])} states"


def random_subject_of(problem: checker.RandomProblem) -> str:
    symbols = tuple(map(sp.Symbol, problem.letters))
    rows = [*problem.chances.values(), problem.weights]
    *table, weights = ([from_mpoly(from_checker(c, len(symbols)), symbols) for c in row.values()] for row in rows)
    listed = "; ".join(", ".join(map(str, row[len(row) == 2 :])) for row in table)
    what = "state 1" if len(weights) == 2 else "each state"
    return (
        f"the probability of {_blocks(problem)} after n steps of the random rule whose neighbourhoods of "
        f"{problem.lead + 1} cells, from 00..0 on, give {what} with the chances {listed}, from independent cells whose "
        f"states have the probabilities {', '.join(map(str, weights))}"
    )


def _blocks(problem: Alphabet) -> str:
    return f"{'one of the blocks' if len(problem.blocks) > 1 else 'the block'} {', '.join(sorted(problem.blocks))}"


def evidence_of(proof: PlainProof) -> str:
    if proof["kind"] == "bounds":
        rows = proof["values"] if "values" in proof else proof["upper"]["values"] + proof["lower"]["values"]
        return f"certificate: monotone means of {max(len(str(row[0])) for row in rows)} cells"
    if proof["kind"] == "counter":
        return f"certificate: one-counter automaton with {len(proof['ground']) + len(proof['raised'])} states"
    states, accepting = len(proof["automaton"]["moves"]), len(proof["automaton"]["accepting"])
    if proof["kind"] == "folded":
        return f"certificate: folded automaton with {states} states"
    if not accepting:
        name = "conservation law" if proof["conserved"] else "shift identity" if proof["period"] else "no preimages"
        return f"certificate: {name}, from step {proof['transient']}"
    if states == 1:
        return "certificate: every word obeys one recurrence, as in Hedlund's theorem"
    return f"certificate: invariant set with {states} states"


def subject_of(problem: checker.Problem) -> str:
    rule = Rule(problem.code, len(problem.cells), problem.lead + 1)
    blocks = _blocks(problem)
    subject = f"the number of words that n steps of rule {rule} map to {blocks}"
    if not problem.is_count:
        start = ", ".join(str(_expression(weight) / problem.sum) for weight in problem.weights.values())
        subject = f"the probability of {blocks} after n steps of rule {rule}, from independent cells whose states "
        subject += f"have the probabilities {start}"
    return subject


def theorem_of(subject: str, formula: Formula, kind: str) -> str:
    letter, first = formula.letter, map(exact_text, formula.terms)
    if isinstance(formula._law, Algebraic):
        statement = f"{formula.equation} = 0 at y = the sum of {letter}(n) x^n"
    else:
        statement = f"{formula.recurrence.lhs} = {formula.recurrence.rhs} for all n >= {formula.recurrence_from}"
    lines = [
        f"Let {letter}(n) be {subject}. Then",
        f"  {statement},",
        f"  {', '.join(f'{letter}({n}) = {term}' for n, term in enumerate(first))}.",
    ]
    if kind != "invariant":
        lines.append("The automaton accepts exactly the preimages, so it gives their probability for every n and p.")
    return "\n".join(lines)
