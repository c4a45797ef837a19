"""A whole written proof: the theorem, the rule, the general theorems, the certificate's data and what follows."""

from __future__ import annotations

from preimage.errors import Fault
from preimage.proofs.checker.kinds.damage import DamageProblem
from preimage.proofs.checker.kinds.periodic import RingProblem
from preimage.proofs.checker.kinds.seeds.fate import Fate
from preimage.proofs.checker.kinds.seeds.nested import Nested
from preimage.proofs.checker.kinds.seeds.nested_plane import NestedPlane
from preimage.proofs.checker.kinds.seeds.stretches import Stretches
from preimage.proofs.checker.problem import Alphabet, Cells, Preimages
from preimage.proofs.checker.random_problem import RandomProblem, RandomTable
from preimage.proofs.checker.solution_problem import SolutionProblem
from preimage.report.written import algebra, automata, clocked, counters, invariant_sets, manual, means, seeds
from preimage.report.written.passages import Argument, Passage, Section, lines_in, problem_of
from preimage.report.written.rule_tables import rule_passage
from preimage.report.written.solutions import solution_sections
from preimage.report.written.theorem import theorem_prose
from preimage.results.formula import Certificate

MOST_IN_THE_TEXT = 40  # lines of a table
MOST_IN_THE_APPENDIX = 600  # rows

_OF_A_DETERMINISTIC_RULE = {
    "folded": automata.folded,
    "clocked": clocked.clocked,
    "invariant": invariant_sets.invariant,
    "counter": counters.counter,
    "symmetry": algebra.symmetry,
    "additive": algebra.affine,
}
_OF_A_PROBABILISTIC_RULE = {
    "bounds": means.weighted_bounds,
    "average": means.average,
    "extinction": means.extinction,
    "ergodicity": means.ergodicity,
    "identity": invariant_sets.identity,
}
_CITING = (
    "Theorems with a P in their number are general ones, and have that number in the manual of preimage. The "
    "*checker* is the part of that program which tests their hypotheses in exact arithmetic, with the functions that "
    "are named beside them."
)


def _argument(certificate: Certificate, problem: Cells) -> Argument:
    match certificate.claim:
        case Stretches() as claim:
            return seeds.stretches(claim)
        case Nested() as claim:
            return seeds.nested(claim)
        case NestedPlane() as claim:
            return seeds.plane(claim)
        case Fate() as claim:
            return seeds.fate(claim)
        case _:
            return _argument_about(problem, certificate)


def _argument_about(problem: Cells, certificate: Certificate) -> Argument:
    match problem:
        case SolutionProblem():
            return clocked.solution(certificate, problem)
        case RingProblem():
            return algebra.periodic(certificate, problem)
        case DamageProblem() if certificate.kind == "damage":
            return automata.damage(certificate, problem)
        case RandomProblem() if certificate.kind == "invariant":
            return invariant_sets.weighted_invariant(certificate, problem)
        case RandomTable():
            return _OF_A_PROBABILISTIC_RULE[certificate.kind](certificate, problem)
        case Preimages() if certificate.kind == "bounds":
            return means.bounds(certificate)
        case Preimages():
            return _OF_A_DETERMINISTIC_RULE[certificate.kind](certificate, problem)
        case _:
            raise Fault(f"the kind {certificate.kind} has no written proof")


def _placed(passage: Passage, appendix: list[Passage]) -> Passage:
    """Move a long table to the appendix, and leave a very long table out."""
    count = len(passage.rows) - 1
    if count > MOST_IN_THE_APPENDIX:
        return Passage(passage.title, f"{passage.text} The table has {count:,} rows, which are too many to list here.")
    if sum(map(lines_in, passage.rows[1:])) <= MOST_IN_THE_TEXT:
        return passage
    title = f"Appendix {len(appendix) + 1}"
    appendix.append(Passage(title, f"{passage.title}.", passage.rows))
    return Passage(passage.title, f"{passage.text} The table has {count} rows, and is in {title}.")


def proof_sections(certificate: Certificate) -> list[Section]:
    problem = problem_of(certificate)
    sections, passages = _argument(certificate, problem)
    has_parameters = isinstance(problem, Alphabet) and set(problem.parameters) - {"p"}
    citing = _CITING + (" Their letters are their own, and are not the parameters above." if has_parameters else "")
    appendix: list[Passage] = []
    parts = [
        Section("theorem", [Passage("Theorem", theorem_prose(certificate))]),
        Section("", [_placed(rule_passage(problem), appendix), Passage("General theorems", citing)]),
        *(part for name in sections for part in manual.sections_of(name)),
    ]
    kind = f"`{certificate.kind}` ({certificate.evidence.removeprefix('certificate: ')})"
    opening = Passage("Proof of the first theorem", f"The certificate is of the kind {kind}.")
    parts.append(Section("proof", [opening, *(_placed(each, appendix) for each in passages)]))
    parts += solution_sections(certificate.formula) if certificate.formula else ()
    return [*parts, Section("", appendix)] if appendix else parts
