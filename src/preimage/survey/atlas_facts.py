"""What a page of the atlas shows beyond the survey's record. Each search here is brief."""

from __future__ import annotations

import json
from dataclasses import replace
from fractions import Fraction

import numpy as np

from preimage.algebra.parameters import to_flint
from preimage.analysis.answer import Answer
from preimage.analysis.counts import probability
from preimage.analysis.from_seeds.formulas import formula_from
from preimage.analysis.from_seeds.growth import Growth
from preimage.analysis.ladder import find_formulas
from preimage.analysis.lines import on_a_line
from preimage.analysis.solving import solution_of
from preimage.blocks import Array
from preimage.counting.counts import ask_probability
from preimage.estimates.simulation import Simulation
from preimage.lattices.attractors import Totals, totals_of
from preimage.lattices.spaces import phase_space
from preimage.observables.damage import Damage
from preimage.report.latex import displays
from preimage.report.records import formula_json
from preimage.report.solutions import solution_html
from preimage.results.formula import Formula
from preimage.rules.rule import Rule
from preimage.runtime.budget import GiveUp, Meter, WorkBudget
from preimage.seeds.quantities import Quantity
from preimage.seeds.rows import Seeded
from preimage.survey.job import MAX_BASIC_BLOCKS, Record
from preimage.text.exact import to_fmpq

PLOTTED_TERMS = 31
_SEED_ROWS, _SEED_BUDGET = 60, WorkBudget(0.25)
_ELEMENTARY_SEED_BUDGET = WorkBudget(60)  # rule 110 needs over half of this, and other searches end far sooner
_MOST_FIRST_TERMS = 40  # that are typeset beside a formula
_CURVE_BUDGET, _RESPONSE_BUDGET = WorkBudget(0.02), WorkBudget(0.5)
_DAMAGE_BUDGET, _SOLUTION_BUDGET = WorkBudget(0.3), WorkBudget(4)
_DENSITY_BUDGET = WorkBudget(10)
_MOST_RINGS, _RING_LENGTHS = 1 << 12, 5  # the rings of one length, and the lengths, that a page shows
_RESPONSE_STEPS, _RESPONSE_POINTS = (7, 8), 40  # an odd and an even step show a 2-cycle


def _with_its_certificate(formula: Formula) -> Record:
    record = {**formula_json(formula), "certificate": formula.certificate and json.loads(formula.certificate.text)}
    if len(formula.first_terms) > _MOST_FIRST_TERMS:
        record["short_latex"] = displays(formula.statements[:1])[0]
    return record


def is_elementary(rule: Rule) -> bool:
    return (rule.states, rule.inputs) == (2, 3)


def density(rule: Rule, p: str | None) -> Record:
    """Return the density of a rule whose class is known to have a formula."""
    answer = Answer(on_a_line(ask_probability(rule, "1", p), "c"))
    find_formulas([answer], Meter.for_search(_DENSITY_BUDGET))
    return _with_its_certificate(answer.formula)


def response(rule: Rule) -> Record | None:
    """Return an elementary rule's density as a function of p: its formula, its limits, and its points at two steps."""
    if not is_elementary(rule):
        return None
    answer = Answer(on_a_line(question := ask_probability(rule, "1", "p"), "c"))
    find_formulas([answer], Meter.for_search(_RESPONSE_BUDGET, give_up=GiveUp.WHEN_EXPONENTIAL))
    grid = [Fraction(at, _RESPONSE_POINTS) for at in range(_RESPONSE_POINTS + 1)]
    polynomials = {n: to_flint(probability(rule, "1", n, "p"), *question.parameters) for n in _RESPONSE_STEPS}
    curves = {n: [(float(p), float(exact(to_fmpq(p)))) for p in grid] for n, exact in polynomials.items()}
    formula = answer.formula.status != "unknown" and _with_its_certificate(answer.formula)
    ending = [replace(each, evidence="", certificates=()) for each in answer.formula.ending]  # as for the formula
    return {"formula": formula, "ending": ending, "curves": curves}


def damage(rule: Rule, p: str | None) -> Record | None:
    """Return the formula for a deterministic rule's damage, or else its first terms."""
    if len(rule.table) > MAX_BASIC_BLOCKS:
        return None
    answer = Answer(on_a_line(ask_probability(rule, Damage(), p)))
    find_formulas([answer], Meter.for_search(_DAMAGE_BUDGET, give_up=GiveUp.WHEN_EXPONENTIAL))
    formula = answer.formula
    if formula.status == "proved" and len(formula.terms) < PLOTTED_TERMS:
        formula = replace(formula, terms=tuple(map(formula, range(PLOTTED_TERMS))))
    return _with_its_certificate(formula)


def solution(rule: Rule) -> Record | None:
    """Return the explicit solution that a brief search proves, as HTML, and its certificate."""
    if len(rule.table) > MAX_BASIC_BLOCKS:
        return None
    found = solution_of(rule, (), Meter.for_search(_SOLUTION_BUDGET))
    return {"html": solution_html(found), "certificate": found.certificate.text} if found.certificate else None


def simulated_density(record: Record, p: str | None) -> list[float]:
    """Return the density for every plotted step, if the exact terms stop early."""
    if not 0 < len(record["answers"].get("density", {}).get("terms", ())) < PLOTTED_TERMS:
        return []
    if (question := ask_probability(record["rule"], "1", p)).parameters:
        return []
    simulation = Simulation(question, range(PLOTTED_TERMS), 0, Meter.for_search(_CURVE_BUDGET, threads=1))
    simulation.run()
    return [simulation.at(n)[0] for n in range(PLOTTED_TERMS)]


def small_rings(rule: Rule) -> list[tuple[int, Totals]]:
    """Return the totals for the longest rings that take only a moment."""
    lengths = [length for length in range(1, 13) if rule.states**length <= _MOST_RINGS][-_RING_LENGTHS:]
    return [(length, totals_of(phase_space(rule, length))) for length in lengths]


def from_a_seed(rule: Rule) -> tuple[Array, dict[str, Record]]:
    """Return the picture of what one cell grows to, and the formulas that a brief search proves."""
    start = Seeded.of(rule, "1", "0")
    growth = Growth(start, Meter.for_search(_ELEMENTARY_SEED_BUDGET if is_elementary(rule) else _SEED_BUDGET))
    cells = np.zeros((_SEED_ROWS, start.width(_SEED_ROWS - 1)), np.uint8)
    for line, row, background in zip(cells, start.rows(Meter()), start.backgrounds(), strict=False):
        line[:] = background[0]
        line[(len(line) - len(row)) // 2 :][: len(row)] = row
    quantities = [Quantity(name, rule.states) for name in ("on", "middle", "row") if growth.certificate]
    answers = {}
    for quantity in quantities:
        if (formula := formula_from(growth, quantity)).certificate:
            answers[quantity.name] = {**_with_its_certificate(formula), "title": str(quantity).capitalize()}
    return cells, answers
