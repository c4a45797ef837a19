"""Certificates that the checker has passed: their files, and the theorem and formula that they establish."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import cast

from preimage.counting.counts import AnyQuestion
from preimage.counting.random_rules import RandomQuestion
from preimage.errors import CertificateError, PreimageError, brief
from preimage.proofs import checker
from preimage.proofs.checker.problem import MAX_BLOCK, MAX_TABLE
from preimage.proofs.claims import problem_fields
from preimage.proofs.formats import (
    ClaimFields,
    Content,
    PlainProof,
    ProblemFields,
    Proof,
    RandomProblemFields,
    WeightedProof,
)
from preimage.proofs.random_fields import random_problem_fields
from preimage.proofs.theorems import (
    algebraic_of,
    evidence_of,
    law_of,
    product_law_of,
    random_subject_of,
    subject_of,
    theorem_of,
    weighted_evidence_of,
)
from preimage.runtime.budget import Meter
from preimage.sequences.enclosure import Enclosure
from preimage.sequences.formula import Formula
from preimage.text.display import lines_html, table_html
from preimage.text.exact import plain
from preimage.text.files import read_text, source_name, write_file

MAX_CERTIFICATE_BYTES = 8 << 20
CHECKER_STEP = 5  # in units of work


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
        return f"<Certificate: {self._evidence.removeprefix('certificate: ')}>"

    def _repr_html_(self) -> str:
        solved = self.formula and self.formula._html
        rows = [("theorem", lines_html(self.theorem.splitlines())), ("solved", solved), ("proved by", self._evidence)]
        return str(table_html((), rows))


def checked(content: Content, report: Callable[[int], None] = lambda steps: None) -> Certificate:
    """Run the checker. This is the only place where a `Certificate` is made."""
    problem, claim = checker.check(content, report)
    # Innermost lists go on one line, which keeps an automaton readable.
    text = re.sub(r"\[[^][{}]*\]", lambda row: json.dumps(json.loads(row[0])), json.dumps(content, indent=1)) + "\n"
    kind = content["proof"]["kind"]
    if isinstance(problem, checker.RandomProblem):
        evidence, subject = weighted_evidence_of(cast(WeightedProof, content["proof"])), random_subject_of(problem)
    else:
        evidence, subject = evidence_of(cast(PlainProof, content["proof"])), subject_of(problem)
    if isinstance(claim, checker.Bounds):
        bounds = Enclosure(tuple((Fraction(*low), Fraction(*high)) for low, high in claim.pairs), claim.start)
        theorem = "\n  ".join([f"Let P(n) be {subject}. Then", *bounds.statements("P")])
        return Certificate(kind, theorem, None, text, evidence, bounds)
    if isinstance(claim, checker.ProductClaim):
        law, is_count = product_law_of(cast(checker.RandomProblem, problem), claim), False
    else:
        problem = cast(checker.Problem, problem)
        law = algebraic_of(problem, claim) if isinstance(claim, checker.Root) else law_of(problem, claim)
        is_count = problem.is_count
    terms = tuple(plain(Fraction(term)) for term in law.terms) if is_count else law.terms
    formula = Formula("proved", evidence, terms, _law=law, letter="a" if is_count else "P")
    return Certificate(kind, theorem_of(subject, formula, kind), formula, text, evidence)


def certify(question: AnyQuestion, claim: ClaimFields, proof: Proof, meter: Meter) -> Certificate | None:
    """Return the certificate if the checker passes it."""
    problem: ProblemFields | RandomProblemFields
    if isinstance(question, RandomQuestion):
        version, problem = checker.RANDOM_VERSION, random_problem_fields(question)
    else:
        version = max(version for version, kinds in checker.KINDS.items() if proof["kind"] in kinds)
        problem = problem_fields(question)
    content = Content(format=checker.FORMAT, version=version, problem=problem, claim=claim, proof=proof)
    try:
        return checked(content, lambda steps: meter.spend(CHECKER_STEP * steps))
    except (checker.Disproved, checker.Malformed):
        return None


def fits_the_checker(question: AnyQuestion) -> bool:
    return question.rule.states**question.rule.inputs <= MAX_TABLE and question.length(0) <= MAX_BLOCK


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
