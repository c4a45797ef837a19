"""The public call that solves a rule."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from preimage.analysis.ladder import DEFAULT_SECONDS, formula_of
from preimage.analysis.lines import on_a_line
from preimage.blocks import Block, BlocksLike, as_blocks
from preimage.counting.deterministic import Question
from preimage.errors import BudgetExceeded, OutOfMemory, OutOfWork, PreimageError
from preimage.observables.kinds import as_observable
from preimage.observables.sums import summands
from preimage.proofs.checker.clocked_machine import Clocked
from preimage.proofs.checker.kinds import additive, clocked
from preimage.proofs.checker.problem import MAX_BLOCK, MAX_TABLE
from preimage.proofs.checker.verdicts import Disproved, Malformed, Work
from preimage.proofs.finders import search
from preimage.proofs.finders.clocked.search import clocked_automata
from preimage.proofs.finders.encoding import Candidate, Fields, rule_fields
from preimage.proofs.finders.submitting import certify
from preimage.results.formula import Certificate
from preimage.rules.affine import affine_form
from preimage.rules.rule import Rule, RuleLike, as_rule
from preimage.runtime.budget import Budget, GiveUp, Meter
from preimage.runtime.progress import doing
from preimage.solutions.affine import AffineMethod
from preimage.solutions.clocked import ClockedMethod
from preimage.solutions.counter import CounterMethod
from preimage.solutions.method import Method
from preimage.solutions.solution import LONGEST, Solution, length_of

Found: TypeAlias = Iterator[tuple[Certificate, Method]]
_CLOCKED_SHARE = 0.6  # of the work
_FURTHER_GROUPS = 1  # once there is a solution, this many more groups of guesses are tried for a shorter formula


def _problem(rule: Rule, blocks: Sequence[Block]) -> Fields:
    return {**rule_fields(rule), "offset": rule.offsets[0], "solution": list(map(str, blocks))}


def _affine(rule: Rule, blocks: Sequence[Block], meter: Meter) -> Found:
    """A rule that reads only one cell has a plainer solution as a clocked automaton."""
    if (form := affine_form(rule, rule.states)) and (form.multiples != 0).sum() > 1:
        claim = additive.AffineSum(int(form.constant[0]), tuple(form.multiples.ravel().tolist()))
        candidate = Candidate({"constant": claim.constant, "multiples": list(claim.multiples)}, {})
        if certificate := certify(additive.SOLUTION_KIND, _problem(rule, blocks), candidate, meter):
            yield certificate, AffineMethod(rule, blocks, claim)


def _clocked(rule: Rule, blocks: Sequence[Block], meter: Meter) -> Found:
    """Yield ever better clocked solutions: with a shorter formula or, where no formula is short, with fewer states."""

    def badness(method: ClockedMethod) -> tuple[float, int, float]:
        length = length_of(method.closed_forms())
        return min(length, LONGEST + 1), len(method.automaton.states) if length < float("inf") else 1 << 30, length

    best, groups_left = None, _FURTHER_GROUPS
    for group in clocked_automata(rule, blocks, meter):
        guesses = []
        for fields in group:
            with contextlib.suppress(Disproved, Malformed):
                guesses.append((ClockedMethod(Clocked(fields, rule.states, Work()), rule.offsets[0]), fields))
        for method, fields in sorted(guesses, key=lambda each: (badness(each[0]), len(each[0].automaton.states))):
            if best and badness(method) >= badness(best):
                break
            candidate = Candidate({}, {"automaton": fields})
            if certificate := certify(clocked.SOLUTION_KIND, _problem(rule, blocks), candidate, meter):
                yield certificate, (best := method)
        if best and (length_of(best.closed_forms()) <= LONGEST or (groups_left := groups_left - 1) < 0):
            return


def _with_a_counter(rule: Rule, blocks: Sequence[Block], meter: Meter) -> Found:
    """A one-counter automaton only accepts or rejects, so it gives a cell's state only under a two-state rule."""
    if blocks or rule.states == 2:
        question = Question(rule, tuple(blocks) or (Block("1"),))
        meter.give_up = GiveUp.WHEN_HOPELESS
        law = formula_of(on_a_line(question, "a"), meter, prove=False).law
        if law and (certificate := search.COUNTER.certificate(question, law, meter)):
            yield certificate, CounterMethod(rule, certificate)


def solution_of(rule: Rule, blocks: tuple[Block, ...], meter: Meter) -> Solution:
    if len(rule.table) > MAX_TABLE or (blocks and len(blocks[0]) > MAX_BLOCK):
        limits = f"rules of {MAX_TABLE} neighbourhoods, and blocks of {MAX_BLOCK} cells"
        raise PreimageError(f"a solution is limited to {limits}")
    solution = Solution(rule, blocks, "no clocked, affine or one-counter form was found")
    for find, share in ((_affine, 1), (_clocked, _CLOCKED_SHARE), (_with_a_counter, 1)):
        try:
            for certificate, method in find(rule, blocks, meter.limited_to(share * meter.work_left)):
                solution = Solution(rule, blocks, certificate.evidence, certificate, method)
        except BudgetExceeded as stop:
            if not solution.certificate:
                solution = Solution(rule, blocks, f"none was found within the budget, and more {stop.reason} may help")
            if not isinstance(stop, OutOfWork | OutOfMemory):
                break
        if solution.certificate:
            break
    return solution


@doing("solving")
def solve(rule: RuleLike, blocks: BlocksLike | None = None, *, budget: Budget | None = None) -> Solution:
    """Return the state of cell j after n steps, in terms of the initial cells, with a proof for all n.

    Parameters
    ----------
    rule
        A deterministic rule on a line, with any number of states and inputs.
    blocks
        A block, or a set of equally long blocks. The solution is then 1 if one of them starts at cell j, and else 0.
    budget
        A `Budget`. By default the search has the work of 30 seconds.

    Returns
    -------
    Solution
        Its status is "unknown" if the search finds none.

    Examples
    --------
    >>> solve(128).expr
    Product(x[i + j], (i, -n, n))
    >>> solve(184)("1100010", 3)
    0
    """
    rule = as_rule(rule)
    if blocks is not None and (as_observable(blocks, rule.states) or summands(blocks, rule.states)):
        raise PreimageError("a solution for a sum, a long gap or an observable is not supported: give a set of blocks")
    wanted = () if blocks is None else as_blocks(blocks, rule.states)
    return solution_of(rule, wanted, Meter.for_search(budget, DEFAULT_SECONDS))
