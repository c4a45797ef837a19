"""Where a probability goes: the limit of its formula, else proved bounds, else an estimate."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from preimage.analysis.formulas import DEFAULT_SECONDS, find_formula
from preimage.counting.counts import AnyQuestion, Question, ask_probability
from preimage.errors import BudgetExceeded, PreimageError, ensure
from preimage.estimates.simulation import MAX_BLOCK_CELLS, Estimate, Estimation
from preimage.proofs.bounds.search import find_bounds
from preimage.proofs.certificate import Certificate, fits_the_checker
from preimage.proofs.chance.bounds import find_random_bounds
from preimage.rules.block import BlocksLike
from preimage.rules.measure import MeasureLike
from preimage.rules.random_rule import AnyRuleLike
from preimage.runtime.budget import WORK_A_SECOND, Budget, Meter
from preimage.sequences.enclosure import REFUTED, Enclosure, Pair, settled_digits
from preimage.sequences.formula import Formula
from preimage.sequences.recurrence import Recurrence
from preimage.sequences.solution import shortest_cycle
from preimage.text.decimals import approximate, rounded
from preimage.text.display import lines_html, table_html, typeset
from preimage.text.exact import number_text, places_to_resolve

LONG_RUN_SECONDS = 60
# Shares of the work that is left: for the formula, and then for the estimate. The bounds take the rest.
_FORMULA_SHARE, _ESTIMATE_SHARE = 0.1, 0.05
_BRIEF_SHARE = 0.15  # of the whole budget, for a long run that only goes with another answer
# Bounds this close say more than a simulation can.
_SETTLED = Fraction(1, 10_000)
# Each is a multiple of every short period. An estimate takes the first for which it can afford a batch of runs.
_ESTIMATE_STEPS = (10_080, 5040, 1260, 420, 120, 24)
_MOMENT = 0.01
_SPARE_DIGITS = 20  # beyond those that the width of the bounds resolves


@dataclass(frozen=True, repr=False)
class LongRun:
    """What is known of P(n) for large n.

    `bounds[n % period]` is a pair of fractions that encloses P(n) for every n >= `start`. That is proved by
    `certificate`, or else they are 0 and 1, or what a random rule's own chances give. `limits[n % period]` comes from
    a formula and has its `status`; with no formula they are None and "unknown". `estimate` is a simulation at one
    large n, or None where limits or close bounds make it needless.
    """

    bounds: tuple[Pair, ...]
    start: int
    certificate: Certificate | None
    limits: tuple[sp.Expr, ...] | None
    status: str
    estimate: Estimate | None

    @property
    def period(self) -> int:
        return len(self.bounds)

    @property
    def _enclosure(self) -> Enclosure:
        return Enclosure(shortest_cycle(list(self.bounds)), self.start)

    @property
    def _cycle(self) -> tuple[sp.Expr, ...]:
        return shortest_cycle(list(self.limits)) if self.limits else ()

    def __str__(self) -> str:
        parts = [f"limit {', '.join(map(str, self._cycle))} ({self.status})"] if self.limits else []
        if not self._enclosure.says_nothing:
            parts += [f"{statement} (proved)" for statement in self._enclosure.statements("P", 20)]
        return "; ".join([*parts, *[str(self.estimate)] * bool(self.estimate)]) or "unknown"

    def __repr__(self) -> str:
        return f"<LongRun: {self}>"

    def _repr_html_(self) -> str:
        period = len(self._cycle)
        along = (f" along n = {residue} mod {period}" * (period > 1) for residue in range(period))
        limits = (
            typeset(sp.latex(limit)) + (f" ~ {text}" if (text := rounded(limit)) else "") + where
            for limit, where in zip(self._cycle, along, strict=True)
        )
        bounds = () if self._enclosure.says_nothing else self._enclosure.statements("P", 30)
        rows = [(f"limit, {self.status}", lines_html(limits)), ("bounds, proved", lines_html(bounds))]
        return str(table_html((), [*rows, ("estimate, not proved", self.estimate)], "The long run"))


def bounds_json(pairs: tuple[Pair, ...], start: int) -> dict[str, object]:
    return {
        "period": len(pairs),
        "bounds": [list(map(number_text, pair)) for pair in pairs],
        "start": start,
        "settled_digits": list(map(settled_digits, pairs)),
    }


def long_run_json(found: LongRun) -> dict[str, object]:
    """Return the plain data that JSON output and survey files share. Only the estimate holds floats."""
    return {
        **bounds_json(found.bounds, found.start),
        "limits": found.limits and list(map(str, found.limits)),
        "status": found.status,
        "estimate": found.estimate and vars(found.estimate),
    }


def settled_bounds(formula: Formula) -> Enclosure | None:
    """Return the exact terms of a formula that ends up constant or periodic."""
    law = formula._law
    return Enclosure.of_periodic(law, len(formula.cycle)) if isinstance(law, Recurrence) and formula.cycle else None


def proved_bounds(
    question: AnyQuestion, formula: Formula, meter: Meter, goal: Fraction | None = None
) -> tuple[Enclosure, Certificate | None]:
    """A proved formula that ends up constant or periodic is its own bounds. For any other they are sought."""
    if formula.certificate and (settled := settled_bounds(formula)):
        return settled, formula.certificate
    certificate = None
    with contextlib.suppress(BudgetExceeded):
        if isinstance(question, Question):
            certificate = find_bounds(question, meter, goal)
        elif fits_the_checker(question):
            certificate = find_random_bounds(question, meter)
    bounds = (certificate and certificate._bounds) or Enclosure()
    if isinstance(question, Question):
        return bounds, certificate
    ((lower, upper),), (least, most) = bounds.pairs, question.own_bounds
    if least <= lower and upper <= most:
        return bounds, certificate
    return Enclosure(((least, most),), 1), None


def _is_within(limit: sp.Expr, pair: Pair) -> bool:
    """Only a limit that is surely outside is called so."""
    lower, upper = pair
    digits = _SPARE_DIGITS + (places_to_resolve(upper - lower) if lower < upper else 0)
    value, doubt = approximate(limit, digits), 0 if limit.is_Rational else Fraction(1, 10**digits)
    return value is None or lower - doubt <= value <= upper + doubt


def tested(formula: Formula, bounds: Enclosure) -> Formula:
    """Return the formula, or "unknown" if the bounds refute its limit."""
    cycle, pairs = formula.cycle, bounds.pairs
    residues = range(math.lcm(len(cycle), len(pairs)))
    if all(_is_within(cycle[r % len(cycle)], pairs[r % len(pairs)]) for r in residues):
        return formula
    ensure(formula.status != "proved", "a proved limit lies outside proved bounds")
    evidence = f"a formula fits the {len(formula.terms)} terms, but {REFUTED}"
    return Formula("unknown", evidence, formula.terms, letter=formula.letter)


def _estimate(question: AnyQuestion, meter: Meter) -> Estimate | None:
    if len(question.blocks) * question.length(0) > MAX_BLOCK_CELLS:
        return None
    plans = [Estimation(question, steps, 0, meter) for steps in _ESTIMATE_STEPS]
    with contextlib.suppress(BudgetExceeded):
        return next((plan for plan in plans if plan.least_work <= meter.work_left), plans[-1]).estimate()
    with contextlib.suppress(BudgetExceeded):  # even a budget that has run out leaves an answer
        return Estimation(question, _ESTIMATE_STEPS[-2], 0, Meter.for_search(None, _MOMENT)).estimate()
    return None


def find_long_run(
    question: AnyQuestion, formula: Formula, meter: Meter, goal: Fraction | None = None
) -> tuple[Formula, LongRun]:
    """Return the formula, as the bounds leave it, and the long run."""
    # The estimate is cheap, and comes first so that it is there even if the clock ends the bounds.
    work, share = meter.affordable, _ESTIMATE_SHARE / (10 if goal else 1)
    estimate = None if formula.cycle else _estimate(question, meter.on_the_clock().sparing(share * work))
    rest = meter.sparing(work * (1 - share * bool(estimate)))
    bounds, certificate = proved_bounds(question, formula, rest, goal)
    formula = tested(formula, bounds)
    cycle = formula.cycle
    if not cycle and not estimate and bounds.width > _SETTLED:
        estimate = _estimate(question, meter.on_the_clock().sparing(share * work))
    period = math.lcm(len(cycle) or 1, len(bounds.pairs))
    return formula, LongRun(
        bounds.pairs * (period // len(bounds.pairs)),
        bounds.start,
        certificate,
        cycle * (period // len(cycle)) if cycle else None,
        formula.status if cycle else "unknown",
        estimate if bounds.width > _SETTLED else None,
    )


def briefly(meter: Meter) -> Meter:
    return meter.sparing(_BRIEF_SHARE * meter.seconds * WORK_A_SECOND)


def has_long_run(question: AnyQuestion) -> bool:
    return question.measure is not None and not question.letters


def has_proved_limit(formula: Formula) -> bool:
    return formula.status == "proved" and bool(formula.cycle)


def long_run(
    rule: AnyRuleLike, block: BlocksLike = "1", p: MeasureLike = None, budget: Budget | None = None
) -> LongRun:
    """Return where the probability of a block goes, as strongly as can be justified within the budget.

    The default budget is 60 s, of which little is used once a limit is proved. A larger one gives closer bounds.

    >>> found = long_run(152, budget=Budget(seconds=5))
    >>> lower, upper = found.bounds[0]
    >>> round(float(lower), 12), upper - lower < 1e-12, found.status
    (0.185692537428, True, 'unknown')
    """
    question, meter = ask_probability(rule, block, p), Meter.for_search(budget, LONG_RUN_SECONDS)
    if not has_long_run(question):
        raise PreimageError(
            "the long run needs a number for p and for a rate; for a letter, density gives the limit if there is one"
        )
    seconds = max(_FORMULA_SHARE * meter.seconds, min(meter.seconds / 2, 3))
    formula = find_formula(question, "P", meter.portion(seconds), True)
    if has_proved_limit(formula) and (budget is None or budget.seconds is None):
        meter = briefly(meter)
    return find_long_run(question, formula, meter)[1]


def completed(question: AnyQuestion, formula: Formula, meter: Meter) -> tuple[Formula, LongRun | None]:
    """Add a brief look at the long run, unless the formula has a proved limit."""
    if not has_long_run(question) or has_proved_limit(formula):
        return formula, None
    return find_long_run(question, formula, briefly(meter))


def density(
    rule: AnyRuleLike,
    p: MeasureLike = None,
    *,
    block: BlocksLike = "1",
    prove: bool = True,
    budget: Budget | None = None,
) -> Formula:
    """Return the density of state 1, or of any block, after n steps from independent cells.

    `p` is as in `probability`. With a symbol the result is the response curve. Where the formula is
    "unknown", `long_run` still has an answer.

    >>> c = density(44)
    >>> c.expr, c.limit, c.kind, c.rate
    (1/6 + 5/(6*4**n), 1/6, 'exponential', 1/4)
    """
    question, meter = ask_probability(rule, block, p), Meter.for_search(budget, DEFAULT_SECONDS)
    formula = find_formula(question, "c", meter, prove)
    return completed(question, formula, meter)[0] if prove and formula.cycle else formula
