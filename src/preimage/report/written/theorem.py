"""The theorem of a certificate, in words."""

from __future__ import annotations

from preimage.proofs.checker.kinds.damage import DamageProblem
from preimage.proofs.checker.kinds.decay import Extinction
from preimage.proofs.checker.kinds.periodic import RingProblem
from preimage.proofs.checker.plane_problem import PlaneProblem
from preimage.proofs.checker.problem import Alphabet, Cells, Preimages, Problem
from preimage.proofs.checker.random_problem import RandomProblem, RandomTable
from preimage.proofs.checker.seed_problem import SeedProblem
from preimage.proofs.checker.solution_problem import SolutionProblem
from preimage.proofs.consequences.laws import moves_of, quotient, rows_of, symbols_of
from preimage.proofs.consequences.tagged import meaning_of
from preimage.report.text import decay_text
from preimage.report.written.clocked import solution_theorem
from preimage.report.written.passages import problem_of
from preimage.report.written.prose import Prose, displayed, inline, latex_of, plain, said, value, values
from preimage.report.written.seed_theorem import plane_theorem, seed_theorem
from preimage.results.formula import Certificate, Formula
from preimage.results.statements import Average, Decay
from preimage.rules.rule import Rule
from preimage.sequences.algebraic.law import Algebraic
from preimage.sequences.enclosure import ALL_PLACES, pair_texts
from preimage.sequences.solution import unused_symbol
from preimage.text.exact import counted, exact_text


def _blocks(problem: Alphabet) -> str:
    if not problem.is_a_set:
        shares = ", ".join(f"{block}: {value(share)}" for block, share in problem.shares.items())
        return f"a block, counted with its share ({shares}),"
    return f"{'one of the blocks' if len(problem.blocks) > 1 else 'the block'} {', '.join(sorted(problem.blocks))}"


def _probabilistic_rule(problem: RandomTable) -> str:
    listed = "; ".join(values(row[1:] if len(row) == 2 else row) for row in rows_of(problem))
    what = "state 1" if len(problem.cells) == 2 else "each state"
    return (
        f"the probabilistic rule whose neighbourhoods of {problem.lead + 1} cells, from 00..0 on, give {what} with the "
        f"probabilities {listed}"
    )


def _initial_measure(problem: Alphabet) -> str:
    moves, measure = moves_of(problem), problem.measure
    if len(measure.start) == 1:
        probabilities = {cell: probability for _, cell, _, probability in moves}
        listed = values(probabilities.get(cell, 0) for cell in problem.cells)
        return f"the Bernoulli measure whose states have the probabilities {listed}"
    law = values(quotient(weight, measure.total_weight(0), problem) for weight in measure.start)
    is_hidden = any(int(cell, 36) != target for _, cell, target, _ in moves)
    listed = "; ".join(
        f"{source} to {target}{f', writing {cell}' if is_hidden else ''}: {value(probability)}"
        for source, cell, target, probability in sorted(moves, key=lambda move: move[:3])
    )
    name = "hidden Markov" if is_hidden else "Markov"
    return f"the {name} measure with the stationary law {law} and, from left to right, the transitions {listed}"


def _placed_rule(problem: DamageProblem | RingProblem) -> Rule:
    return Rule(problem.code, len(problem.cells), offsets=range(problem.offset, problem.offset + problem.lead + 1))


def _damage(problem: DamageProblem) -> str:
    rule = _placed_rule(problem)
    what = (
        "expected number of cells that differ" if problem.at is None else f"probability that cell {problem.at} differs"
    )
    change = "cell 0 is changed" if len(problem.cells) == 2 else "cell 0 is changed to another state, drawn evenly"
    return f"the {what} under rule {rule}, $n$ steps after {change}, from {_initial_measure(problem)}"


def _meaning(problem: Cells) -> list[str]:
    """Say what the sequence of a rule with tags is."""
    event = meaning_of(problem) if isinstance(problem, Preimages) and not isinstance(problem, DamageProblem) else None
    return [f"That is the probability that, after $n$ steps, {event}."] if event else []


def _sequence(problem: Cells) -> str:
    """Return what term n is."""
    if isinstance(problem, DamageProblem):
        return _damage(problem)
    if isinstance(problem, RingProblem):
        ring_rule, steps = _placed_rule(problem), counted(problem.steps, "step")
        if problem.after:
            later = f"after {counted(problem.after, 'step')} of rule {ring_rule}"
            cycle = f"a cycle whose period divides {problem.steps}"
            return f"the number of rings of $n$ cells that, {later}, are on {cycle}"
        return f"the number of rings of $n$ cells that are themselves again after {steps} of rule {ring_rule}"
    if isinstance(problem, RandomTable):
        rule = _probabilistic_rule(problem)
    else:
        assert isinstance(problem, Preimages)
        rule = f"rule {Rule(problem.code, len(problem.cells), problem.lead + 1)}"
        if problem.is_count:
            return f"the number of words that $n$ steps of {rule} map to {_blocks(problem)}"
    return f"the probability of {_blocks(problem)} after $n$ steps of {rule}, from {_initial_measure(problem)}"


def _law(formula: Formula) -> Prose:
    sequence_name = formula.letter
    if isinstance(formula.law, Algebraic):
        x, y = (unused_symbol(letters, formula.law.symbols) for letters in ("xz", "yw"))
        equation = displayed(f"{formula.equation} = 0", f"{latex_of(formula.equation)} = 0")
        series = inline(f"{y} = the sum of {sequence_name}(n) {x}^n", rf"{y} = \sum_n {sequence_name}(n) {x}^n")
        return f"{equation} at {series},"
    if formula.order is None:
        return said(formula.statements[0], end=",")
    left, right, start = formula.recurrence.lhs, formula.recurrence.rhs, formula.recurrence_from
    latex = rf"{latex_of(left)} = {latex_of(right)} \quad \text{{for all }} n \ge {start},"
    return displayed(f"{left} = {right} for all n >= {start},", latex)


def _of_a_formula(formula: Formula) -> list[Prose]:
    terms = (
        inline(f"{formula.letter}({n}) = {exact_text(term)}", f"{formula.letter}({n}) = {latex_of(term)}")
        for n, term in enumerate(formula.terms, formula.offset)
    )
    return [_law(formula), f"{', '.join(terms)}."]


def _decay(claim: Decay) -> Prose:
    assert claim.rate  # a certificate always gives a rate
    event, _, bound = decay_text(claim).partition(" at most ")
    constant, factor = map(latex_of, claim.rate)
    latex = rf"{constant} \left({factor}\right)^n"
    return f"{event} at most {inline(bound, latex)}."


def _for_every_measure(problem: RandomProblem, claim: Average | Decay, checked: object) -> list[str]:
    if isinstance(claim, Average):
        return [
            f"Let $P(n)$ be the probability of {_blocks(problem)} after $n$ steps.",
            "The initial condition may be any that is shift-invariant.",
            f"Then every limit of the mean of $P(0)$ to $P(n)$ is from {' to '.join(pair_texts(claim.pair))}.",
        ]
    if not isinstance(checked, Extinction):
        return [
            "Then it is ergodic. All initial conditions can be run together so that, after $n$ steps,",
            _decay(claim),
        ]
    span = (
        f"for every {value(symbols_of(problem)[0])} from {' to '.join(map(value, checked.span))}, "
        if checked.span
        else ""
    )
    return [f"Then, {span}after $n$ steps from any shift-invariant initial condition,", _decay(claim)]


def theorem_prose(certificate: Certificate) -> Prose:
    problem = problem_of(certificate)
    if isinstance(problem, SeedProblem):
        return seed_theorem(problem, certificate.claim)
    if isinstance(problem, PlaneProblem):
        return plane_theorem(problem, certificate.claim)
    if isinstance(problem, SolutionProblem):
        return solution_theorem(problem, certificate.claim)
    if formula := certificate.formula:
        text = "\n  ".join([f"Let ${formula.letter}(n)$ be {_sequence(problem)}. Then", *_of_a_formula(formula)])
        if certificate.kind in ("folded", "counter", "clocked"):
            measures = " and $p$" if isinstance(problem, Problem) else " and every initial measure"
            text += "\nThe automaton accepts exactly the preimages, "
            text += f"so it gives their probability for every $n${measures}."
        return "\n".join([text, *_meaning(problem)])
    (statement,) = certificate.statements
    if isinstance(problem, RandomProblem) and isinstance(statement.claim, Average | Decay):
        rest = _for_every_measure(problem, statement.claim, certificate.claim)
        return "\n  ".join([f"Take {_probabilistic_rule(problem)}.", *rest])
    text = "\n  ".join([f"Let $P(n)$ be {_sequence(problem)}. Then", said(statement, ALL_PLACES, between="\n  ")])
    return "\n".join([text, *_meaning(problem)])


def theorem_text(certificate: Certificate) -> str:
    return plain(theorem_prose(certificate))
