"""Proofs from a finite automaton that reads from the inside out: for preimages, and for the damage."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp

from preimage.proofs.checker.kinds.damage import DamageProblem
from preimage.proofs.checker.problem import Alphabet, Problem
from preimage.proofs.consequences.laws import quotient, symbols_of
from preimage.report.diagrams import ANY, START, Diagram, Record, diagrams_of
from preimage.report.written.passages import Argument, Passage, part_of, table, unless_long, width_of, word
from preimage.report.written.prose import Prose, value, values
from preimage.results.formula import Certificate
from preimage.sequences.solution import unused_symbol

_MOST_STATES = 40  # of a matrix that is written out
_WIDEST_MATRIX = 75  # characters


def automaton_passage(diagram: Diagram, title: str, claim: Prose) -> Passage:
    accepting = ", ".join(state for state in diagram.states if state in diagram.accepting) or "none"
    text = (
        f"{claim} It reads {diagram.reads}. {word(ANY)} is any cell, and a move that is not listed rejects. "
        f"States from which nothing is accepted are left out. The accepting states are: {accepting}."
    )
    rows = ([source, word(label), target] for (source, target), label in diagram.labels().items())
    return table(title, text, ["from", "reading", "to"], rows)


def relation_passage(problem: Alphabet, listed: Sequence[str], title: str, claim: Prose) -> Passage:
    """The certificate's relation is for integer weights, whose total grows by the same factor at each step."""
    scaled = [c * problem.measure.sum ** (i * problem.lead) for i, c in enumerate(map(problem.scalar, listed))]
    rows = ([f"${i}$", unless_long(quotient(c, scaled[-1], problem))] for i, c in enumerate(scaled))
    return table(title, claim, ["$i$", "$r_i$"], rows)


def conclusion(certificate: Certificate, theorem: str, order: int | None) -> Passage:
    """Return a proof's last passage. `order` bounds the recurrence's order, or is None if the checker bounds it."""
    count = "1 value of $n$" if order == 1 else f"{'that many' if order is None else order} values of $n$ in a row"
    bound = "whose order the checker has bounded" if order is None else f"of order at most ${order}$"
    start = part_of(certificate, "claim")["start"]
    return Passage(
        "The formula",
        f"By Theorem {theorem}, the terms obey a recurrence {bound}. The checker has computed them exactly. They begin "
        f"as stated, and obey the stated recurrence for {count}, from $n = {start}$. By Theorem P1 "
        "they do so for all later $n$.",
    )


def _entries(diagram: Diagram, weights: dict[str, sp.Expr]) -> dict[tuple[str, str], sp.Expr]:
    def weight(letter: str) -> sp.Expr:
        return sp.Mul(*(weights[sign] for sign in letter if sign in weights))

    return {edge: sp.factor(sp.Add(*map(weight, letters))) for edge, letters in diagram.edges.items()}


def _matrix(diagram: Diagram, problem: Problem) -> Iterator[Passage]:
    weights = {
        cell: quotient(weight, 1 if problem.is_count else problem.sum, problem)
        for cell, weight in problem.weights.items()
    }
    more = (problem.length - 1) // problem.lead
    text = (
        f"The cells weigh {values(weights.values())}. The matrix $M$ sums the weights of the letters that lead from "
        f"each state to each, and the row {START} does the same for the cores. A step adds a letter, so term $n$ is "
        f"that row, times $M$ to the power ${f'n + {more}' if more else 'n'}$, summed over the accepting states."
    )
    if not 0 < len(diagram.states) <= _MOST_STATES:
        yield Passage("The transfer matrix", f"{text} It has {len(diagram.states)} rows, and is not printed.")
        return
    entries, sources = _entries(diagram, weights), [START, *diagram.states]
    matrix = [[entries.get((source, target), sp.S.Zero) for target in diagram.states] for source in sources]
    variable = unused_symbol("xz", symbols_of(problem))
    polynomial = sp.factor(sp.Matrix(matrix[1:]).charpoly(variable).as_expr())
    text += f" The characteristic polynomial of $M$ is {unless_long(polynomial)}."
    rows = [[source, *map(value, row)] for source, row in zip(sources, matrix, strict=True)]
    if width_of(rows) <= _WIDEST_MATRIX:
        yield table("The transfer matrix", text, ["", *diagram.states], rows)
    else:
        listed = ([*edge, value(entry)] for edge, entry in entries.items())
        yield table(
            "The transfer matrix", f"{text} Entries that are not listed are 0.", ["from", "to", "entry"], listed
        )


def _by_sums_of_matrices(certificate: Certificate, problem: Alphabet, proof: Record, theorem: str) -> Iterator[Passage]:
    if relation := proof["relation"]:
        claim = r"The checker has computed the first lists $S(i)$, and found $\sum_i r_i S(i) = 0$ with these numbers."
        yield relation_passage(problem, relation, "The relation", claim)
    yield conclusion(certificate, theorem, len(relation) - 1 if relation else None)


def folded(certificate: Certificate, problem: Alphabet) -> Argument:
    proof, (diagram,) = part_of(certificate, "proof"), diagrams_of(certificate)
    claim = "The checker has tested the hypotheses of Theorem P2 for this automaton, so it accepts just the preimages."
    language = automaton_passage(diagram, "Which words are preimages", claim)
    sections = ["words", "residuals", "language", "folded"]
    if not isinstance(problem, Problem):
        return Argument([*sections, "markov"], [language, *_by_sums_of_matrices(certificate, problem, proof, "P20")])
    last = conclusion(certificate, "P3", len(proof["automaton"]["moves"]))
    return Argument(sections, [language, *_matrix(diagram, problem), last])


def damage(certificate: Certificate, problem: DamageProblem) -> Argument:
    claim = "The checker has tested the hypotheses of Theorem P2 for this automaton."
    automata = [
        automaton_passage(diagram, f"Which words have the value {cell}", claim)
        for cell, diagram in zip(problem.cells[1:], diagrams_of(certificate), strict=True)
    ]
    rest = _by_sums_of_matrices(certificate, problem, part_of(certificate, "proof"), "P22")
    return Argument(["words", "residuals", "language", "folded", "markov", "damage"], [*automata, *rest])
