"""Whether a rule comes to act like another, at once or in the limit."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from preimage.analysis.answer import Answer
from preimage.analysis.formulas import basic_blocks
from preimage.analysis.ladder import DEFAULT_SECONDS, find_formulas
from preimage.analysis.lines import on_a_line
from preimage.analysis.longrun import complete
from preimage.counting.counts import ask_probability
from preimage.counting.deterministic import Question
from preimage.errors import PreimageError
from preimage.measures.bernoulli import Measure
from preimage.proofs.consequences.emulation import of_a_sum, of_equal_rules, verdict
from preimage.results.emulation import Emulation
from preimage.rules.notations.line import gives_states
from preimage.rules.rule import Rule, RuleLike, aligned, as_rule, disagreements
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.progress import doing


class Emulated(NamedTuple):
    target: Rule
    kind: str
    level: int | None
    status: str


def as_target(target: RuleLike, rule: Rule) -> Rule:
    """Read a target. A target that does not give its number of states has as many states as the rule."""
    if isinstance(target, str) and not gives_states(target):
        return Rule(target, rule.states)
    return Rule(target, rule.states) if isinstance(target, int | np.integer) else as_rule(target)


def distance(rule: RuleLike, other: RuleLike) -> Fraction:
    """Return the fraction of neighbourhoods on which two rules differ.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "totalistic:777 states=3".
    other
        The second rule, with the same number of states. A code, or text that gives no number of states, has as many as
        `rule`.

    Returns
    -------
    Fraction
        The distance, from 0 to 1. The rules are compared on the least window that holds both neighbourhoods.

    Examples
    --------
    >>> distance(77, 204), distance(Rule(6, offsets=(-1, 1)), 90)
    (Fraction(1, 4), Fraction(0, 1))
    """
    rule = as_rule(rule)
    ours, theirs, _ = aligned(rule, as_target(other, rule))
    return Fraction(int(np.count_nonzero(ours != theirs)), len(ours))


def verdict_of(answer: Answer, meter: Meter, prove: bool) -> Emulation:
    """Read the verdict from the formula of d_n, with a look at its long run if need be."""
    if prove and 0 not in answer.formula.terms:
        complete(answer, meter)
    return verdict(answer.formula, answer.long_run)


def distance_question(rule: Rule, target: Rule) -> Question | None:
    """Return the question whose answer is d_n, or None if the rules are equal."""
    blocks = disagreements(rule, target)
    return Question(rule, blocks, Measure.of(None, rule.states)) if blocks else None


def emulation(
    rule: RuleLike, target: RuleLike = "identity", *, prove: bool = True, budget: Budget | None = None
) -> Emulation:
    """Decide whether `rule` comes to act as `target` does, exactly or in the limit.

    The distance d_n is the probability that, after n steps of `rule` from the uniform Bernoulli measure, one more step
    differs from a step of `target`. Emulation is exact if some d_n is 0, and asymptotic if d_n only tends to 0.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "totalistic:777 states=3".
    target
        The rule to be emulated, such as "identity", "zero", "shift:1" or a code. Unless the target names its number of
        states, it has as many as `rule`.
    prove
        Whether to search for a certificate too. Without one, a fitted formula stays "conjectured".
    budget
        A `Budget` for the search, of 30 s by default. Where it runs out, the result is what was found so far.

    Returns
    -------
    Emulation
        The verdict with its `status`, and the formula for d_n.

    Examples
    --------
    >>> emulation(36).level, emulation(168, "zero").kind, emulation(168).distance.expr
    (2, 'asymptotic', 3*(3/4)**n/8)
    """
    rule = as_rule(rule)
    question = distance_question(rule, as_target(target, rule))
    meter = Meter.for_search(budget, DEFAULT_SECONDS)
    if question is None:
        return of_equal_rules()
    find_formulas([answer := Answer(on_a_line(question, "d"))], meter, prove)
    return verdict_of(answer, meter, prove)


@doing()
def emulated_rules(rule: RuleLike, *, prove: bool = True, budget: Budget | None = None) -> list[Emulated]:
    """Decide for each of the 256 elementary rules whether `rule` emulates it.

    Parameters
    ----------
    rule
        A rule with two states: a `Rule`, a Wolfram code or text.
    prove
        Whether to search for a certificate too. Without one, a fitted formula stays "conjectured".
    budget
        A `Budget` for all targets together, of 30 s by default.

    Returns
    -------
    list of Emulated
        A named tuple for each target, so that the index is its code. `target` is the `Rule`, and `kind`, `level` and
        `status` are as in `Emulation`.

    Examples
    --------
    >>> [each.target.code for each in emulated_rules(232) if each.kind == "asymptotic"]
    [200, 204, 236]
    """
    rule = as_rule(rule)
    meter = Meter.for_search(budget, DEFAULT_SECONDS)
    if rule.states != 2:
        raise PreimageError(f"elementary rules have 2 states, and this rule has {rule.states}")
    blocks = basic_blocks(2, len(aligned(rule, Rule(0))[2]))
    answers = {block: Answer(on_a_line(ask_probability(rule, block), "P")) for block in blocks}
    find_formulas(list(answers.values()), meter, prove)
    each = meter.work_left / len(blocks)
    verdicts = {block: verdict_of(answer, meter.limited_to(each), prove) for block, answer in answers.items()}
    return [
        Emulated(target, *of_a_sum([verdicts[block] for block in disagreements(rule, target)]))
        for target in map(Rule, range(256))
    ]
