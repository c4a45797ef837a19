"""The public calls for a formula on the infinite line, its proof and its long run."""

from __future__ import annotations

import re

from preimage.analysis.answer import Answer
from preimage.analysis.ladder import DEFAULT_SECONDS, conjecture, find_formulas, formula_of
from preimage.analysis.lines import on_a_line
from preimage.analysis.lines.sums import Summed
from preimage.analysis.longrun import complete, find_limit
from preimage.blocks import Block, all_blocks
from preimage.counting.counts import ask, ask_probability
from preimage.counting.shared import SharedTerms
from preimage.errors import BudgetExceeded, CertificateError, PreimageError, brief
from preimage.keywords import blocks_of
from preimage.measures.initial import InitialLike
from preimage.observables.base import Observable
from preimage.observables.kinds import ObservableLike
from preimage.observables.sums import BlockSum
from preimage.results.formula import Certificate, Formula
from preimage.results.longrun import LongRun
from preimage.rules.hybrid import LineRuleLike
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.progress import doing

MAX_BASIC_BLOCKS = 128


def formula(
    rule: LineRuleLike,
    blocks: ObservableLike,
    *,
    p: InitialLike = None,
    prove: bool = True,
    budget: Budget | None = None,
) -> Formula:
    """Return the formula in n for the number of n-step preimages or, given `p`, for their probability.

    Parameters
    ----------
    rule
        A `Rule` or a `RandomRule`, a Wolfram code such as 110, or text such as "async:140 rate=1/3" or
        "110 update=0,1".
    blocks
        A block such as "101", where `*` is any cell; a set of equally long blocks; a block in space and time such as
        "1/0"; a `BlockSum`; or `Damage()`, `Persistence()` or `Overlap()`.
    p
        The initial measure, as in `probability`. Without `p`, the terms are numbers of preimages. A probabilistic rule
        has no preimages and so needs `p`, while `Damage()`, `Persistence()` and `Overlap()` take the uniform Bernoulli
        measure.
    prove
        Whether to search for a certificate too. Without one, a fitted formula stays "conjectured".
    budget
        A `Budget` for the search, of 30 s by default. Where it runs out, the result is what was found so far.

    Returns
    -------
    Formula
        Its `status` is "proved" only if the checker has passed a certificate, or by Hedlund's theorem, or because the
        preimages run out. Otherwise the status is "conjectured" or "unknown", and neither is an error.

    Examples
    --------
    >>> formula(172, "101")
    <a(n) = 2**n*fibonacci(n + 2)/2 for n >= 1; proved (certificate: folded automaton with 11 states)>
    """
    subject = on_a_line(ask(rule, blocks, p), "a" if p is None else "P")
    return formula_of(subject, Meter.for_search(budget, DEFAULT_SECONDS), prove)


def basic_blocks(states: int, length: int) -> list[Block]:
    if states**length > MAX_BASIC_BLOCKS:
        raise PreimageError(f"there are {states}^{length} basic blocks, past the limit of {MAX_BASIC_BLOCKS}")
    return all_blocks(states, length)


@doing()
def prove(
    rule: LineRuleLike, blocks: ObservableLike, *, p: InitialLike = None, budget: Budget | None = None
) -> Certificate:
    """Return a certificate for the formula that `formula` gives.

    Parameters
    ----------
    rule
        A `Rule` or a `RandomRule`, a Wolfram code such as 110, or text such as "async:140 rate=1/3" or
        "110 update=0,1".
    blocks
        A block such as "101", where `*` is any cell; a set of equally long blocks; a block in space and time such as
        "1/0"; a `BlockSum`; or `Damage()`, `Persistence()` or `Overlap()`.
    p
        The initial measure, as in `probability`. Without `p`, the terms are numbers of preimages. A probabilistic rule
        has no preimages and so needs `p`, while `Damage()`, `Persistence()` and `Overlap()` take the uniform Bernoulli
        measure.
    budget
        A `Budget` of 60 s by default, all of which may be used.

    Returns
    -------
    Certificate
        A proof that has passed the checker. Its `formula` is what it proves, and `save` writes it to a file.

    Raises
    ------
    CertificateError
        If every kind of proof was tried in vain.
    BudgetExceeded
        If there was no formula to prove, or no time to try every kind of proof.

    Examples
    --------
    >>> prove(184, "00").formula
    <a(n) = binomial(2*n + 1, n) for n >= 0; proved (certificate: one-counter automaton with ... states)>
    """
    subject = on_a_line(ask(rule, blocks, p), "a" if p is None else "P")
    meter = Meter.for_search(budget, 2 * DEFAULT_SECONDS)
    if (derived := subject.derived(meter)) and derived.certificate:
        return derived.certificate
    conjecture(answer := Answer(subject), meter.seconds / 2, meter, SharedTerms())
    if certificate := subject.certificate(answer.formula.law, meter):
        return certificate
    if answer.formula.law is None:
        raise BudgetExceeded(f"there is no formula to prove: {answer.formula.evidence}")
    if type(subject) is Summed:  # under a schedule, the mean over the positions may have a certificate
        raise CertificateError(
            "a sum of blocks, or a block with a long gap, has no certificate of its own: "
            "ask density whether its formula is proved, or prove its blocks one at a time"
        )
    raise CertificateError(f"no certificate was found within the limits, so the formula stays {answer.formula.status}")


def long_run(
    rule: LineRuleLike,
    *,
    blocks: ObservableLike | None = None,
    p: InitialLike = None,
    budget: Budget | None = None,
) -> LongRun:
    """Return what can be justified about the probability of a block as the number of steps grows.

    Parameters
    ----------
    rule
        A `Rule` or a `RandomRule`, a Wolfram code such as 110, or text such as "async:140 rate=1/3" or
        "110 update=0,1".
    blocks
        A block such as "101", a set of equally long blocks, a `BlockSum`, or an observable such as `Damage()`. By
        default it is the block 1, whose probability is the density.
    p
        The initial measure: the probability of state 1 of two, a list with a probability for each state, or a `Markov`
        measure, with no parameter. By default it is the uniform Bernoulli measure.
    budget
        A `Budget` of 60 s by default, of which little is used once a limit is proved. A larger budget gives closer
        bounds.

    Returns
    -------
    LongRun
        The limits where a formula gives them, and otherwise proved bounds and a simulated estimate.

    Examples
    --------
    >>> found = long_run(152, budget=Budget(seconds=5))
    >>> lower, upper = found.bounds[0]
    >>> round(float(lower), 12), upper - lower < 1e-12, found.status
    (0.185692537428, True, 'unknown')
    """
    answer = Answer(on_a_line(ask_probability(rule, blocks_of(blocks), p), "c"))
    with answer.keeping_terms():
        find_limit(answer, budget)
    return answer.as_long_run()


def density(
    rule: LineRuleLike,
    p: InitialLike = None,
    *,
    blocks: ObservableLike | None = None,
    prove: bool = True,
    budget: Budget | None = None,
) -> Formula:
    """Return the formula in n for the density of state 1, or the probability of any block, after n steps.

    Parameters
    ----------
    rule
        A `Rule` or a `RandomRule`, a Wolfram code such as 110, or text such as "async:140 rate=1/3" or
        "110 update=0,1".
    p
        The initial measure: the probability of state 1 of two, such as "1/3", 0.1 or the parameter "p"; a list with a
        probability for each state; or a `Markov` measure. By default it is the uniform Bernoulli measure.
    blocks
        A block such as "101", a set of equally long blocks, a `BlockSum`, or an observable such as `Damage()`. By
        default it is the block 1, whose probability is the density.
    prove
        Whether to search for a certificate too. Without one, a fitted formula stays "conjectured".
    budget
        A `Budget` for the search, of 30 s by default. Where it runs out, the result is what was found so far.

    Returns
    -------
    Formula
        Check its `status`: "proved", "conjectured" or "unknown". With a parameter in `p` it is the response curve.
        Where the formula is unknown, `long_run` still has an answer.

    Examples
    --------
    >>> c = density(44)
    >>> c.expr, c.limit, c.kind, c.rate
    (1/6 + 5/(6*4**n), 1/6, 'exponential', 1/4)
    """
    if isinstance(p, Block | BlockSum | Observable) or (
        isinstance(p, str) and re.fullmatch(r"[0-9][0-9*?]+|\*[0-9*?]*", p.strip())
    ):
        raise PreimageError(f"the second argument of density is p: write blocks={brief(p)}")
    answer = Answer(on_a_line(ask_probability(rule, blocks_of(blocks), p), "c"))
    meter = Meter.for_search(budget, DEFAULT_SECONDS)
    with answer.keeping_terms():
        find_formulas([answer], meter, prove)
        if prove and answer.formula.cycle:
            complete(answer, meter)
    return answer.formula
