"""The ladder's last rungs: where a probability has no proved limit, proved bounds, and else an estimate."""

from __future__ import annotations

import contextlib
from fractions import Fraction

from preimage.analysis.answer import SETTLED, Answer
from preimage.analysis.ladder import find_formulas
from preimage.analysis.proving import seek_proof
from preimage.errors import BudgetExceeded
from preimage.keywords import DEFAULT_ERROR
from preimage.proofs.consequences.long_runs import of_a_periodic_formula, unless_refuted
from preimage.results.statements import CONJECTURED
from preimage.runtime.budget import Budget, GiveUp, Meter
from preimage.runtime.costs import WORK_A_SECOND
from preimage.runtime.progress import doing

LONG_RUN_SECONDS = 60
# Shares of the work that is left: for the formula, and then for the estimate. The bounds take the rest.
_FORMULA_SHARE, _ESTIMATE_SHARE = 0.1, 0.05
_PROOF_SHARE = 0.3  # for a second try at the proof of a formula, which would settle the matter
# Further shares: for a proof that the initial condition is forgotten, and then for the limit.
_DECAY_SHARE, _LIMIT_SHARE = 0.25, 0.25
# A first search for extinction or ergodicity gets this share of the budget, and at most these seconds of work.
_GLANCE_SHARE, _GLANCE_SECONDS = 0.05, 0.25
_BRIEF_SHARE = 0.15  # of the whole budget, for a long run that only goes with another answer
_BRIEF_SECONDS = 1.5  # of work, for such a brief long run if no time budget was given
_SETTLED_SECONDS = 0.2  # of work for bounds, if no time budget was given and the limit is known
# Each is a multiple of every short period. An estimate takes the first number of steps for which it can afford a batch
# of runs.
_ESTIMATE_STEPS = (10_080, 5040, 1260, 420, 120, 24)
_MOMENT = 0.01  # seconds of work, for an estimate when the budget has run out
_STAGE_TIME = 0.3  # of the time that is left, so that on a slow machine no stage before the bounds takes it all


def _seek_bounds(answer: Answer, meter: Meter, goal: Fraction | None) -> None:
    """Take the bounds from a proved formula that ends up constant or periodic, or else search for bounds."""
    if settled := of_a_periodic_formula(answer.formula.certificate, answer.formula):
        answer.bounds = settled
        return
    with contextlib.suppress(BudgetExceeded), doing(answer.so_far), doing("seeking bounds"):
        for bounds in answer.late.bounds(meter, goal):
            answer.bounds = bounds


def _estimate(answer: Answer, meter: Meter) -> None:
    plans = list(filter(None, (answer.late.estimation(steps, answer.seed, meter) for steps in _ESTIMATE_STEPS)))
    affordable = [plan for plan in plans if plan.least_work <= meter.work_left] or plans[-1:]
    # Even a budget that has run out leaves an answer.
    last_resort = answer.late.estimation(_ESTIMATE_STEPS[-2], answer.seed, Meter.for_search(None, _MOMENT))
    for plan in filter(None, [*affordable[:1], last_resort]):
        try:
            with contextlib.suppress(BudgetExceeded):
                plan.run(error=DEFAULT_ERROR if meter.give_up is GiveUp.WHEN_HOPELESS else 0)
        finally:
            answer.estimate = plan.so_far() or answer.estimate
        if answer.estimate and answer.estimate.steps >= _ESTIMATE_STEPS[-1]:
            return


def _seek_average(answer: Answer, meter: Meter) -> None:
    lower, upper = answer.average_bounds
    if upper - lower > SETTLED and not answer.has_proved_limit:
        with contextlib.suppress(BudgetExceeded):
            answer.average = answer.late.average(meter, upper - lower)


def find_long_run(answer: Answer, meter: Meter, goal: Fraction | None = None) -> None:
    """Add extinction or ergodicity, bounds and an estimate. The bounds may refute a conjectured formula."""
    work, share = meter.affordable, _ESTIMATE_SHARE / (10 if goal else 1)
    answer.bounds = answer.late.widest

    def stage(share: float) -> Meter:
        return meter.on_the_clock().limited_to(share * work).within(_STAGE_TIME * meter.remaining)

    with contextlib.suppress(BudgetExceeded):
        answer.decay = answer.decay or answer.late.decay(stage(_DECAY_SHARE))
    if answer.decay:
        _seek_average(answer, stage(_LIMIT_SHARE))
    is_open = not answer.is_pinned_down
    if is_open and not answer.formula.cycle:  # simulate first, in case the bounds are cut short
        _estimate(answer, stage(share))
    bounding = work * (1 - share) if answer.estimate else work
    if not is_open and meter.give_up is GiveUp.WHEN_HOPELESS:
        bounding = min(bounding, _SETTLED_SECONDS * WORK_A_SECOND)
    try:
        _seek_bounds(answer, meter.limited_to(bounding), goal)
        if not answer.decay:
            _seek_average(answer, meter.on_the_clock().limited_to(share * work))
    finally:
        answer.formula = unless_refuted(answer.formula, answer.enclosure, answer.average_bounds)
    if is_open and not answer.formula.cycle and not answer.estimate and answer.enclosure.width > SETTLED:
        _estimate(answer, meter.on_the_clock().limited_to(share * work))


def briefly(meter: Meter) -> Meter:
    return meter.limited_to(
        (_BRIEF_SECONDS if meter.give_up is GiveUp.WHEN_HOPELESS else _BRIEF_SHARE * meter.seconds) * WORK_A_SECOND
    )


def _glance_at_decay(answer: Answer, meter: Meter) -> None:
    """Keep a proof of extinction or ergodicity that little work finds, unless more work might give a better rate."""
    glance = meter.on_the_clock().portion(min(_GLANCE_SHARE * meter.seconds, _GLANCE_SECONDS))
    with contextlib.suppress(BudgetExceeded):
        found = answer.late.decay(glance)
        glance.tick()
        answer.decay = found


def _seek_formula(answer: Answer, meter: Meter) -> None:
    seconds = max(_FORMULA_SHARE * meter.seconds, min(meter.seconds / 2, 3))
    timed = meter.within(max(_STAGE_TIME * meter.remaining, seconds))
    find_formulas([answer], timed.portion(seconds))
    if answer.formula.status == CONJECTURED and _PROOF_SHARE * meter.seconds > seconds:
        seek_proof(answer, timed.portion(_PROOF_SHARE * meter.seconds))


def find_limit(answer: Answer, budget: Budget | None, threads: int = 0) -> None:
    """Spend a little on the formula, unless the rule plainly dies out, and the rest on the long run."""
    answer.bounds = answer.late.widest
    meter = Meter.for_search(budget, LONG_RUN_SECONDS, threads)
    _glance_at_decay(answer, meter)
    if not (answer.decay and answer.late.limit_after(answer.decay)):
        _seek_formula(answer, meter)
    if answer.is_settled and meter.give_up is GiveUp.WHEN_HOPELESS:
        meter = meter.limited_to(_SETTLED_SECONDS * WORK_A_SECOND)
    find_long_run(answer, meter)


def complete(answer: Answer, meter: Meter) -> None:
    """Add a brief look at the long run, unless the formula has a proved limit."""
    if answer.subject.long_run and not answer.is_settled:
        find_long_run(answer, briefly(meter))
