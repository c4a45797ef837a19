"""Everything that a survey asks about one rule. It runs on a worker, and returns plain data."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

from preimage.blocks import all_blocks
from preimage.counting.counts import ask_probability
from preimage.counting.deterministic import Question
from preimage.rules.random_rule import as_any_rule
from preimage.rules.rule import Rule
from preimage.runtime.budget import Budget, GiveUp, Meter

if TYPE_CHECKING:
    from preimage.analysis.answer import Answer
    from preimage.results.emulation import Emulation
    from preimage.results.formula import Formula
    from preimage.results.longrun import LongRun

MAX_BASIC_BLOCKS = 32
LONG_RUN = "long run"
CLOSE = Fraction(1, 100)  # bounds this close count as settling a density
# The share of the work for a density's formula: in a first run, and in a retry of a promising rule. The long run takes
# what is left.
_FORMULA_SHARE, _PROMISING_FORMULA_SHARE = 0.6, 0.1

Record: TypeAlias = dict[str, Any]  # JSON, as it is stored and exported


@dataclass(frozen=True)
class Job:
    rule: str
    name: str
    position: int
    p: str | None
    target: str
    budget: Budget
    density_only: bool = False
    promising: bool = False
    settled: tuple[str, ...] = ()  # the questions that an earlier run proved


@dataclass(frozen=True)
class Outcome:
    """`answers` maps each question to its record. `certificates` maps questions, and `LONG_RUN`, to a proof's text."""

    answers: dict[str, Record] = field(default_factory=dict)
    certificates: dict[str, str] = field(default_factory=dict)
    error: str | None = None
    long_run: Record | None = None


def _long_run_record(found: LongRun) -> Record:
    """The certificate of the bounds has a column of its own, and the other certificates go with the answer."""
    from preimage.report.records import long_run_json

    others = {kind: json.loads(each.text) for kind, each in found.certificates.items() if kind != "bounds"}
    return {**long_run_json(found), "certificates": others}


def _outcome(formulas: dict[str, Formula], long_run: LongRun | None, verdict: Emulation | None = None) -> Outcome:
    from preimage.report.records import formula_json

    answers = {name: formula_json(formula) for name, formula in formulas.items()}
    proofs = {name: formula.certificate for name, formula in formulas.items()}
    if verdict:
        answers["emulation"]["verdict"] = {"kind": verdict.kind, "level": verdict.level, "status": verdict.status}
        if verdict.long_run and not proofs["emulation"] and (verdict.kind, verdict.status) == ("none", "proved"):
            answers["emulation"]["long_run"] = _long_run_record(verdict.long_run)
            proofs["emulation"] = verdict.long_run.certificate
    proofs[LONG_RUN] = long_run.certificate if long_run else None
    certificates = {name: proof.text for name, proof in proofs.items() if proof}
    return Outcome(answers, certificates, long_run=_long_run_record(long_run) if long_run else None)


def _density_alone(job: Job, density: Answer) -> Outcome:
    """Find only the density and its long run. A probabilistic rule has no counts and no emulation to add."""
    from preimage.analysis.ladder import find_formulas
    from preimage.analysis.longrun import find_long_run

    meter = Meter.for_search(job.budget, threads=1, give_up=GiveUp.WHEN_EXPONENTIAL if job.density_only else None)
    share = _PROMISING_FORMULA_SHARE if job.promising else _FORMULA_SHARE
    find_formulas([density], meter.portion(meter.seconds * share))
    if not density.has_proved_limit:
        find_long_run(density, meter, CLOSE if job.promising else None)
    return _outcome({"density": density.formula}, density.long_run)


def _answer(job: Job, rule: Rule, density: Answer) -> Outcome:
    from preimage.analysis.answer import Answer
    from preimage.analysis.emulators import as_target, distance_question, verdict_of
    from preimage.analysis.ladder import DEFAULT_SECONDS, find_formulas
    from preimage.analysis.lines import on_a_line
    from preimage.analysis.longrun import complete
    from preimage.proofs.consequences.emulation import of_equal_rules

    answers = {"density": density}
    if distance := distance_question(rule, as_target(job.target, rule)):
        answers["emulation"] = Answer(on_a_line(distance, "d"))
    for answer in answers.values():
        answer.needs_a_certificate = True
    for block in all_blocks(rule.states, rule.inputs) if len(rule.table) <= MAX_BASIC_BLOCKS else ():
        answers[f"block {block}"] = Answer(on_a_line(Question(rule, (block,)), "a"))
    answers = {name: answer for name, answer in answers.items() if name not in job.settled}
    meter = Meter.for_search(job.budget, DEFAULT_SECONDS, threads=1)
    find_formulas(list(answers.values()), meter)
    if "density" in answers:
        complete(density, meter)
    formulas = {name: answer.formula for name, answer in answers.items()}
    verdict = None if distance else of_equal_rules()
    if "emulation" in answers:
        verdict = verdict_of(answers["emulation"], meter.limited_to(meter.work_left / 3), True)
    if verdict:
        formulas["emulation"] = verdict.distance
    return _outcome(formulas, density.long_run, verdict)


def run_job(job: Job) -> Outcome:
    try:
        from preimage.analysis.answer import Answer
        from preimage.analysis.lines import on_a_line

        rule = as_any_rule(job.rule)
        density = Answer(on_a_line(ask_probability(rule, "1", job.p), "c"))
        return (
            _answer(job, rule, density)
            if isinstance(rule, Rule) and not job.density_only
            else _density_alone(job, density)
        )
    except Exception as error:  # one rule must not stop the others
        return Outcome(error=f"{type(error).__name__}: {error}"[:500])
