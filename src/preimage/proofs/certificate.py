"""Certificates that the checker has passed: their files, and the theorem and formula that they establish."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp
from flint import fmpq_poly

from preimage.counting.counts import Question
from preimage.errors import CertificateError, PreimageError, brief
from preimage.proofs import checker
from preimage.proofs.checker.polynomials import Number, coefficients_of
from preimage.proofs.checker.problem import MAX_BLOCK, MAX_TABLE
from preimage.proofs.checker.reading import multivariate
from preimage.proofs.claims import curve_text, problem_fields
from preimage.proofs.formats import ClaimFields, Content, Proof
from preimage.rules.rule import Rule
from preimage.runtime.budget import Meter
from preimage.sequences import curves
from preimage.sequences.algebraic.law import Algebraic
from preimage.sequences.enclosure import Enclosure
from preimage.sequences.exponential import from_flint
from preimage.sequences.formula import Formula
from preimage.sequences.parametric import ParametricRecurrence
from preimage.sequences.recurrence import Recurrence
from preimage.text.exact import exact_text, plain, to_fraction
from preimage.text.files import read_text, source_name, write_file

MAX_CERTIFICATE_BYTES = 8 << 20
CHECKER_STEP = 5  # in units of work
_P = sp.Symbol("p")


@dataclass(frozen=True, repr=False)
class Certificate:
    """A proof that has passed the checker. `kind` is "folded", "invariant", "counter" or "bounds".

    `theorem` states in words what it establishes, and `text` is the JSON that `save` writes. `formula` is the
    same as a `Formula`, or None for a certificate of bounds.
    """

    kind: str
    theorem: str
    formula: Formula | None
    text: str
    _evidence: str = ""
    _bounds: Enclosure | None = None

    def save(self, path: str | os.PathLike[str]) -> None:
        write_file(path, self.text)

    def __repr__(self) -> str:
        return f"<Certificate: {self._evidence}>"


def _expression(value: Number) -> sp.Expr:
    return sp.Add(*(c * _P**power for power, c in enumerate(coefficients_of(value))))


def _law(problem: checker.Problem, claim: checker.Claim) -> Recurrence | ParametricRecurrence:
    """Turn the claim about integer totals into one about counts or probabilities."""
    scale = 1 if problem.is_count else problem.sum
    totals = [scale ** (problem.length + n * problem.lead) for n in range(len(claim.terms))]
    scaled = [[c * scale ** (i * problem.lead) for c in each] for i, each in enumerate(claim.coefficients)]
    zeros = 0 if claim.degree else next(i for i, (c,) in enumerate(scaled) if c)
    if any(_expression(weight).has(_P) for weight in problem.weights.values()):
        coefficients = tuple(_expression(c) / scaled[-1][0] for (c,) in scaled[zeros:])
        polynomials = tuple(_expression(term) / total for term, total in zip(claim.terms, totals, strict=True))
        return ParametricRecurrence(coefficients, claim.start + zeros, polynomials, _P)
    terms = tuple(Fraction(coefficients_of(term)[0], total) for term, total in zip(claim.terms, totals, strict=True))
    numbers = tuple(tuple(coefficients_of(c)[0] for c in each) for each in scaled[zeros:])
    return Recurrence(numbers, claim.start + zeros, terms)


def _algebraic(problem: checker.Problem, claim: checker.Root) -> Algebraic:
    """Turn the equation for the integer totals into one for counts or probabilities, and keep its own factor."""
    scale = 1 if problem.is_count else problem.sum
    rows = {(i, j): in_p for j, row in claim.curve.split(2).items() for i, in_p in row.split(1).items()}
    stated = curves.RING.from_dict({(i, j, e): c for (i, j), in_p in rows.items() for e, c in in_p.terms.items()})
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


def _evidence(proof: Proof) -> str:
    if proof["kind"] == "bounds":
        return f"certificate: monotone means of {len(str(proof['values'][0][0]))} cells"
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


def _subject(problem: checker.Problem) -> str:
    rule = Rule(problem.code, len(problem.cells), problem.lead + 1)
    blocks = f"the block {min(problem.blocks)}"
    if len(problem.blocks) > 1:
        blocks = f"one of the blocks {', '.join(sorted(problem.blocks))}"
    subject = f"the number of words that n steps of rule {rule} map to {blocks}"
    if not problem.is_count:
        chances = ", ".join(str(_expression(weight) / problem.sum) for weight in problem.weights.values())
        subject = f"the probability of {blocks} after n steps of rule {rule}, from independent cells whose states "
        subject += f"have the probabilities {chances}"
    return subject


def _theorem(subject: str, formula: Formula, kind: str) -> str:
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


def checked(content: Content, report: Callable[[int], None] = lambda steps: None) -> Certificate:
    """Run the checker. This is the only place where a `Certificate` is made."""
    problem, claim = checker.check(content, report)
    # Innermost lists go on one line, which keeps an automaton readable.
    text = re.sub(r"\[[^][{}]*\]", lambda row: json.dumps(json.loads(row[0])), json.dumps(content, indent=1)) + "\n"
    kind, evidence, subject = content["proof"]["kind"], _evidence(content["proof"]), _subject(problem)
    if isinstance(claim, checker.Bounds):
        bounds = Enclosure(tuple((Fraction(*low), Fraction(*high)) for low, high in claim.pairs), claim.start)
        theorem = "\n  ".join([f"Let P(n) be {subject}. Then", *bounds.statements("P")])
        return Certificate(kind, theorem, None, text, evidence, bounds)
    law = _algebraic(problem, claim) if isinstance(claim, checker.Root) else _law(problem, claim)
    terms = tuple(plain(Fraction(term)) for term in law.terms) if problem.is_count else law.terms
    formula = Formula("proved", evidence, terms, _law=law, letter="a" if problem.is_count else "P")
    return Certificate(kind, _theorem(subject, formula, kind), formula, text, evidence)


def certify(question: Question, claim: ClaimFields, proof: Proof, meter: Meter) -> Certificate | None:
    """Return the certificate if the checker passes it."""
    version = max(version for version, kinds in checker.KINDS.items() if proof["kind"] in kinds)
    content = Content(
        format=checker.FORMAT, version=version, problem=problem_fields(question), claim=claim, proof=proof
    )
    try:
        return checked(content, lambda steps: meter.spend(CHECKER_STEP * steps))
    except (checker.Disproved, checker.Malformed):
        return None


def fits_the_checker(question: Question) -> bool:
    return len(question.rule.table) <= MAX_TABLE and question.length(0) <= MAX_BLOCK


def _no_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError("a field is repeated")
    return dict(pairs)


def parse_certificate(text: str, name: str) -> Certificate:
    try:
        content = json.loads(text, object_pairs_hook=_no_repeats)
    except (ValueError, RecursionError) as error:
        raise PreimageError(f"{name} is not a whole certificate: its JSON is broken ({error})") from None
    try:
        return checked(content)
    except checker.Malformed as error:
        raise PreimageError(f"{name} is refused: {error}") from None
    except checker.Disproved as error:
        raise CertificateError(f"{name} does not prove its claim: {error}") from None


def verify(source: str | os.PathLike[str] | Certificate) -> Certificate:
    """Check the certificate in a file, and return it. Raise `CertificateError` if its proof is wrong."""
    if isinstance(source, Certificate):
        return parse_certificate(source.text, "the certificate")
    if not isinstance(source, str | os.PathLike):
        raise PreimageError(f"{brief(source)} is neither the path of a certificate nor a Certificate")
    return parse_certificate(read_text(source, MAX_CERTIFICATE_BYTES), source_name(source))
