"""Proofs from an automaton with one counter."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from preimage.proofs.checker.kinds.algebraic import read
from preimage.proofs.checker.problem import Preimages
from preimage.proofs.checker.reading import multivariate
from preimage.proofs.consequences.laws import symbols_of
from preimage.report.diagrams import Record, diagrams_of
from preimage.report.written.automata import automaton_passage
from preimage.report.written.passages import Argument, Passage, Row, part_of, table, unless_long
from preimage.report.written.prose import Prose, value
from preimage.results.formula import Certificate
from preimage.sequences.solution import unused_symbol
from preimage.text.exact import counted

_LONGEST_POLYNOMIAL = 60  # terms
_COUNTING = "A letter moves the counter `up` or `down` where it says so, and `down to 0` applies if the counter was 1."
_UNDER_A_CHAIN = (
    "Each cell leads to one state of the Markov chain, and all moves into a state of the automaton agree on that "
    "(`states_know_the_hidden_state`). So a letter has one weight after each state, which hypothesis (5) uses. At the "
    "start that weight comes from the stationary law, with its denominators cleared."
)


def _polynomial(text: str, variables: tuple[sp.Symbol, ...]) -> Prose:
    terms = list(multivariate(text).by_powers(len(variables)))
    if len(terms) > _LONGEST_POLYNOMIAL:
        return f"(a polynomial with {len(terms):,} terms, too long to print)"
    return unless_long(sp.Poly.from_dict(dict(terms) or {(0,) * len(variables): 0}, *variables).as_expr())


def _states(proof: Record) -> Iterator[tuple[str, Record]]:
    for name in ("ground", "raised"):
        yield from ((f"{name[0]}{number}", state) for number, state in enumerate(proof[name]))


def _scale(problem: Preimages) -> Prose:
    if problem.is_count or problem.measure.sum == 1:
        return ""
    what = "cell" if len(problem.measure.start) == 1 else "transition"
    return (
        f" These are for weights with the denominators cleared: each {what} weighs ${problem.measure.sum}$ times its "
        "probability. Dividing by the weight of all words turns the result into the stated one."
    )


def _by_cells(certificate: Certificate, problem: Preimages) -> Argument:
    proof, t = part_of(certificate, "proof"), (sp.Symbol("t"),)
    bases = ", ".join(_polynomial(each, t) for each in proof["bases"])
    series = (
        f"$C(t)$ is {_polynomial(proof['curve'], t)}. A ground state has one numerator. A raised state has one for "
        f"each of the bases {bases}, and sums them times the base to the power $c - 1$. $H$ is that over "
        f"{_polynomial(proof['denominator'], t)}.{_scale(problem)}"
    )
    rows = ([name, ", ".join(_polynomial(each, t) for each in state["series"])] for name, state in _states(proof))
    passages = [
        automaton_passage(diagrams_of(certificate)[0], "The automaton", f"It accepts just the preimages. {_COUNTING}"),
        table("The series", series, ["state", "numerators"], rows),
        Passage(
            "The formula",
            "The checker has tested the hypotheses of Theorem P13 with these. It has computed the terms, which begin "
            "as stated, and obey the stated recurrence for as many $n$ as that theorem needs.",
        ),
    ]
    return Argument(["words", "language", "counter by cells"], passages)


def _series_passages(problem: Preimages, proof: Record) -> Iterator[Passage]:
    parameters = symbols_of(problem)
    p, x, t = (*parameters, sp.Symbol("p"))[0], unused_symbol("xz", parameters), unused_symbol("tu", parameters)
    windows, _ = read(problem, {name: each for name, each in proof.items() if name != "steps"})
    exits = "; ".join(f"to r{each.target}, or at 0 to g{each.landing}" for each in windows.exits)
    first = ", ".join(_polynomial(each, (p,)) for each in proof["terms"])

    def row(name: str, state: Record) -> Row:
        residues = ", ".join(str(r) for r in range(windows.period) if state["accepts"] >> r & 1)
        return [name, residues or "none", ", ".join(map(str, state["series"]))]

    yield table(
        "The series",
        f"The series {value(t)} is the root of {_polynomial(proof['curve'], (p, x, t))} whose terms begin with "
        f"{first}. The denominator is {_polynomial(proof['denominator'], (p, x, t))}. Each state has a numerator for "
        f"each residue, and a raised state then one for each exit, in this order: {exits}.{_scale(problem)}",
        ["state", "accepts", "numerators"],
        (row(*each) for each in _states(proof)),
    )
    numerators = ([str(number), _polynomial(each, (p, x, t))] for number, each in enumerate(proof["numerators"]))
    yield table("The numerators", "They are named above by their numbers.", ["number", "numerator"], numerators)


def counter(certificate: Certificate, problem: Preimages) -> Argument:
    proof = part_of(certificate, "proof")
    if "frame" not in proof:
        return _by_cells(certificate, problem)
    frame = proof["frame"]
    window = (
        f"Take $q = {frame['period']}$ and $\\ell = {frame['letter']}$, with a left margin of ${frame['margin']}$. The "
        f"first window has {counted(frame['length'], 'cell')}, and the blocks stand {counted(frame['place'], 'cell')} "
        "into its image."
    )
    passages = [automaton_passage(diagrams_of(certificate)[0], "The automaton", f"{window} {_COUNTING}")]
    if len(problem.measure.start) > 1:
        passages.append(Passage("The weights", _UNDER_A_CHAIN))
    passages += [
        *_series_passages(problem, proof),
        Passage(
            "The formula", "The checker has tested the hypotheses of Theorem P12 with these and the stated equation."
        ),
    ]
    return Argument(["words", "counter"], passages)
