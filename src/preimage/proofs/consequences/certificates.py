"""The way from a certificate's text or fields, through the checker, to a `Certificate`."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from preimage.errors import CertificateError, PreimageError, brief
from preimage.proofs import checker
from preimage.proofs.checker.kinds import average, bounds, decay, periodic
from preimage.proofs.checker.kinds.damage import DamageProblem
from preimage.proofs.checker.plane_problem import PlaneProblem
from preimage.proofs.checker.problem import Cells
from preimage.proofs.checker.random_problem import RandomProblem
from preimage.proofs.checker.seed_problem import SeedProblem
from preimage.proofs.checker.solution_problem import SolutionProblem
from preimage.proofs.consequences.growth import growth_of
from preimage.proofs.consequences.laws import law_of, region_of
from preimage.proofs.consequences.proved import proved, proved_formula, weakest
from preimage.results.formula import Certificate, Formula
from preimage.results.statements import UNKNOWN, Average, Decay, Scope, Statement
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.progress import doing
from preimage.sequences.enclosure import Enclosure
from preimage.sequences.linear.recurrence import Recurrence
from preimage.text.exact import plain
from preimage.text.files import read_text, source_name

MAX_CERTIFICATE_BYTES = 8 << 20


def _statement(claim: object, problem: Cells, evidence: str) -> Statement | None:
    """Return what a claim about the long run says."""
    match claim:
        case bounds.Bounds():
            return proved(Enclosure(tuple(claim.pairs), claim.start), "P", evidence, Scope(claim.start))
        case average.Average():
            return proved(Average((claim.lower, claim.upper)), "P", evidence, Scope(every_measure=True))
        case decay.Extinction() if isinstance(problem, RandomProblem):
            ranges = ((sp.Symbol(problem.parameters[0]), *map(sp.Rational, claim.span)),) if claim.span else ()
            return proved(Decay(claim.state, (claim.constant, claim.factor)), "P", evidence, Scope(ranges=ranges))
        case decay.Decay():
            return proved(Decay(None, (claim.constant, claim.factor)), "P", evidence)
        case _:
            return None


def _formula(claim: object, problem: Cells) -> Formula:
    law = law_of(claim, problem)
    terms = tuple(plain(Fraction(term)) for term in law.terms) if problem.is_count else law.terms
    offset = law.offset if isinstance(law, Recurrence) else 0
    sequence_name = "a" if problem.is_count else "P"
    if isinstance(problem, DamageProblem) and problem.at is None:
        sequence_name = "D"
    growth = growth_of(claim.spectrum) if isinstance(claim, periodic.Roots) else None
    return Formula(UNKNOWN, "", terms, offset, law=law, letter=sequence_name, region=region_of(problem), growth=growth)


@doing("checking a certificate")
def checked(content: Mapping[str, Any], report: Callable[[int], None] = lambda steps: None) -> Certificate:
    """Run the checker. Every `Certificate` comes from here."""
    problem, verdict = checker.check(content, report)
    # Innermost lists go on one line, which keeps an automaton readable.
    text = re.sub(r"\[[^][{}]*\]", lambda row: json.dumps(json.loads(row[0])), json.dumps(content, indent=1)) + "\n"
    kind, claim, evidence = content["proof"]["kind"], verdict.claim, f"certificate: {verdict.evidence}"
    status = weakest(())  # a certificate rests on no other claim
    # Another module derives the statements for these.
    if isinstance(problem, SeedProblem | PlaneProblem | SolutionProblem):
        return Certificate(kind, text, status, evidence, claim=claim)
    if statement := _statement(claim, problem, evidence):
        return Certificate(kind, text, status, evidence, claim=claim, _statements=(statement,))
    return Certificate(kind, text, status, evidence, proved_formula(_formula(claim, problem), evidence))


def _no_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError("a field is repeated")
    return dict(pairs)


def parse_certificate(text: str, name: str, budget: Budget | None = None) -> Certificate:
    meter = Meter(budget)
    try:
        content = json.loads(text, object_pairs_hook=_no_repeats)
    except (ValueError, RecursionError) as error:
        raise PreimageError(f"{name} is not a whole certificate: its JSON is broken ({error})") from None
    try:
        return checked(content, lambda steps: meter.tick())
    except checker.Malformed as error:
        raise PreimageError(f"{name} is refused: {error}") from None
    except checker.Disproved as error:
        raise CertificateError(f"{name} does not prove its claim: {error}") from None


def verify(source: str | os.PathLike[str] | Certificate, *, budget: Budget | None = None) -> Certificate:
    """Check a certificate, with no search.

    Parameters
    ----------
    source
        The path of a saved certificate, or a `Certificate`. Text is taken as a path, not as JSON.
    budget
        A `Budget` of time and memory. By default the time is unlimited.

    Returns
    -------
    Certificate
        The certificate, once it has passed. Its `theorem` says what it proves.

    Raises
    ------
    CertificateError
        If the proof is wrong.
    PreimageError
        If the file cannot be read, or is no well-formed certificate.
    """
    if isinstance(source, Certificate):
        return parse_certificate(source.text, "the certificate", budget)
    if not isinstance(source, str | os.PathLike):
        raise PreimageError(f"{brief(source)} is neither the path of a certificate nor a Certificate")
    return parse_certificate(read_text(source, MAX_CERTIFICATE_BYTES), source_name(source), budget)
