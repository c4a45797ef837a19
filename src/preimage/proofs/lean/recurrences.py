"""The theorem that a count or a probability has its first terms, and obeys its recurrence."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from flint import fmpz_poly

from preimage.proofs.checker.problem import Problem
from preimage.proofs.checker.recurrence import Claim
from preimage.proofs.checker.verdicts import Work
from preimage.proofs.lean.folded import folded_data
from preimage.proofs.lean.invariant import invariant_data
from preimage.proofs.lean.polynomials import literals, polynomial, readable
from preimage.proofs.lean.tables import Record, structure, word_text
from preimage.proofs.lean.theorems import Theorem, rule_in_words
from preimage.text.exact import number_text

# A function from the weights, the coefficients and the terms, as Lean's lists, to the tactics that check the data.
_Checking: TypeAlias = Callable[[str, str, str], list[str]]


class _Sequence(NamedTuple):
    """The sequence W, in integer weights. `arguments` is for Lean's `preimages` and `probability`."""

    problem: Problem
    start: int
    coefficients: list[fmpz_poly]
    terms: list[fmpz_poly]

    @property
    def blocks(self) -> str:
        return f"[{', '.join(map(word_text, sorted(self.problem.blocks)))}]"

    @property
    def arguments(self) -> str:
        return f"{number_text(self.problem.code)} {self.problem.lead} {self.problem.length} {self.blocks}"

    @property
    def event(self) -> str:
        return f"`n` steps of {rule_in_words(self.problem)}, map to {' or '.join(sorted(self.problem.blocks))}"


def _recurrence(sequence_name: str, coefficients: list[fmpz_poly], divisor: int = 1) -> str:
    def term(c: fmpz_poly, later: int) -> str:
        value, factor = f"{sequence_name} (n + {later})" if later else f"{sequence_name} n", readable(c, divisor)
        if factor == "1":
            return value
        return f"({factor}) * {value}" if "-" in factor or "+" in factor else f"{factor} * {value}"

    *lower, leading = coefficients
    right = " + ".join(term(-c, later) for later, c in reversed(list(enumerate(lower))) if c)
    return f"{term(leading, len(lower))} = {right or 0}"


def _of_a_count(sequence: _Sequence, data: str, checked: _Checking) -> Theorem:
    k = len(sequence.problem.cells)
    coefficients, terms = (f"[{', '.join(map(readable, each))}]" for each in (sequence.coefficients, sequence.terms))
    meaning = (
        f"`a n` is the number of words that {sequence.event}.\n"
        f"The theorem gives its first terms, and its recurrence for all n from {sequence.start} on."
    )
    statement = f"""(a : Nat → Int) (definition : a = preimages (k := {k}) {sequence.arguments}) :
    (List.range {len(sequence.terms)}).map a = {terms}
    ∧ ∀ n, {sequence.start} ≤ n → {_recurrence("a", sequence.coefficients)}"""
    proof = [
        *checked(f"(List.replicate {k} 1)", f"(List.map .constant {coefficients})", f"(List.map .constant {terms})"),
        "obtain ⟨first, later⟩ := definition ▸ Preimage.as_counts (follows 0)",
        "refine ⟨first, fun n h => ?_⟩",
        "have holds := later n h",
        "simp only [Preimage.combined, Nat.add_assoc, Nat.reduceAdd] at holds",
        "omega",
    ]
    return Theorem(meaning, data, statement, proof)


def _of_a_probability(sequence: _Sequence, data: str, checked: _Checking) -> Theorem:
    problem, total = sequence.problem, sequence.problem.sum
    weights = list(map(polynomial, problem.weights.values()))
    measure = f"[{', '.join(readable(each, total) for each in weights)}]"
    terms = (readable(each, total ** (problem.length + n * problem.lead)) for n, each in enumerate(sequence.terms))
    coefficients = [c * total ** (i * problem.lead) for i, c in enumerate(sequence.coefficients)]
    meaning = (
        f"`P n` is the probability of the words that {sequence.event}.\n"
        f"Their cells are independent, and have the states 0, 1, ... with the probabilities {measure}.\n"
        f"The theorem gives its first terms, and its recurrence for all n from {sequence.start} on"
        f"{' and every rational p' if problem.parameters else ''}."
    )
    definition = f"definition : P = probability (k := {len(weights)}) {measure} {sequence.arguments}"
    statement = f"""{"(p : Rat) " if problem.parameters else ""}(P : Nat → Rat) ({definition}) :
    (List.range {len(sequence.terms)}).map P = [{", ".join(terms)}]
    ∧ ∀ n, {sequence.start} ≤ n → {_recurrence("P", coefficients, int(coefficients[-1][0]))}"""
    proof = [
        *checked(literals(weights), literals(sequence.coefficients), literals(sequence.terms)),
        f"obtain ⟨first, later⟩ := Preimage.as_probabilities (follows {'p' if problem.parameters else 0}) "
        f"{measure} {total} (by decide) (by spell_out)",
        "rw [← definition] at first later",
        "refine ⟨by revert first; spell_out, fun n h => ?_⟩",
        "have holds := later n h",
        "clear first later follows checked definition",
        "revert holds; spell_out",
    ]
    return Theorem(meaning, data, statement, proof)


def recurrence_theorem(content: dict[str, Record], name: str) -> Theorem:
    problem = Problem(content["problem"], Work())
    claim, is_folded = Claim(problem, content["claim"]), content["proof"]["kind"] == "folded"
    coefficients = [polynomial(constant) for constant, *_ in claim.coefficients]
    sequence = _Sequence(problem, claim.start, coefficients, list(map(polynomial, claim.terms)))
    kind, fields = ("Folded", folded_data) if is_folded else ("Invariant", invariant_data)
    data = structure(f"{name}.automaton", f"{kind} {len(problem.cells)}", fields(problem, claim, content["proof"]))

    def checked(weights: str, recurrence: str, terms: str) -> list[str]:
        claimed = f"{weights} {claim.start} {recurrence} {terms}"
        return [
            f"have checked : {name}.automaton.Proves {sequence.arguments} {claimed} := by decide +kernel",
            f"have follows := Preimage.{kind}.sound (h := checked)",
        ]

    return (_of_a_count if problem.is_count else _of_a_probability)(sequence, data, checked)
