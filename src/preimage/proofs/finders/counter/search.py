"""From a question to candidate proofs: a frame, a machine that gives the known terms, and its series."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from flint import fmpz_mpoly

from preimage.algebra.curves import ONE, Element, P, X, Y, coefficients_in, reduced
from preimage.algebra.primes import primes
from preimage.algebra.relations import PROBE
from preimage.counting.deterministic import Question
from preimage.proofs.consequences.polynomials import curve_text
from preimage.proofs.finders.counter.machines import CounterMachine, machines
from preimage.proofs.finders.counter.series import Continuations, Solved, solve
from preimage.proofs.finders.counter.walks import walks
from preimage.proofs.finders.counter.weights import can_be_weighted, weighted
from preimage.proofs.finders.counter.windows import Frame, Residuals, frame_of
from preimage.proofs.finders.encoding import (
    Candidate,
    Fields,
    equation_fields,
    integer_curve,
    integer_totals,
    scale_of,
)
from preimage.runtime.budget import Meter
from preimage.sequences.algebraic.law import Algebraic
from preimage.sequences.laws import Law
from preimage.sequences.linear.recurrence import Recurrence

_COMPARED = 40  # terms, modulo a prime, before a machine is solved
_MAX_EXITS = 24  # a correct machine has few exits, and the cost of its series is cubic in their number


def _gives_the_terms(question: Question, law: Algebraic, frame: Frame, system: Continuations, each: int) -> bool:
    prime = next(primes())
    first = frame.length // frame.letter
    accepted = system.modulo(prime, _COMPARED)[0][first:, 0].ravel().tolist()
    for n, (found, total) in enumerate(zip(accepted, integer_totals(question, law.terms[:_COMPARED]), strict=False)):
        window = frame.length + n // frame.period * frame.letter
        if (found * each ** question.length(n) - int(total(PROBE)) * each**window) % prime:
            return False
    return True


def _proof(frame: Frame, machine: CounterMachine, exits: int, solved: Solved) -> Fields:
    positions: dict[str, int] = {}
    texts = {id(each): curve_text(each) for each in {id(each): each for each in solved.numerators}.values()}
    series = (positions.setdefault(texts[id(each)], len(positions)) for each in solved.numerators)
    ground, raised = (
        [
            {
                "accepts": row.accepts,
                "moves": [list(move[: 2 + is_raised]) for move in row.moves],
                "series": list(itertools.islice(series, frame.period + is_raised * exits)),
            }
            for row in rows
        ]
        for is_raised, rows in enumerate(machine)
    )
    return {
        "frame": frame._asdict(),
        "ground": ground,
        "raised": raised,
        "curve": curve_text(solved.curve),
        "terms": [" ".join(map(str, term)) or "0" for term in solved.terms],
        "denominator": curve_text(solved.denominator),
        "numerators": list(positions),
    }


def _horner_steps(question: Question, law: Algebraic, frame: Frame, solved: Solved) -> Iterator[list[str]]:
    """Yield the values that the checker meets as it puts the series into the equation, in lowest terms."""
    total, lead = scale_of(question), question.rule.inputs - 1

    def in_steps(polynomial: fmpz_mpoly) -> fmpz_mpoly:
        return polynomial.compose(total ** (frame.period * lead - frame.letter) * X**frame.period, Y, P)

    curve = in_steps(solved.curve)
    numerator = sum(in_steps(solved.numerators[r]) * X**r * total ** question.length(r) for r in range(frame.period))
    denominator = in_steps(solved.denominator * X ** (frame.length // frame.letter)) * total**frame.length
    *lower, leading = coefficients_in(integer_curve(question, law), "y")
    value = Element(leading, ONE)
    for coefficient in reversed(lower[1:]):
        value = reduced(
            value.numerator * numerator + coefficient * value.denominator * denominator,
            value.denominator * denominator,
            curve,
        )
        yield list(map(curve_text, value))


def algebraic_proofs(question: Question, law: Law | None, meter: Meter, stepped: bool = False) -> Iterator[Candidate]:
    """Yield one-counter proofs of the law, with the steps of Horner's rule if `stepped`.

    The checker needs these steps for an equation in p of a degree above 2, and `stepped` yields nothing for any other.
    """
    if not can_be_weighted(question):
        return
    if isinstance(law, Recurrence) and not law.degree:  # a symmetry may cancel the radicals of a counter's series
        law = Algebraic.of_constant(law)
    if not isinstance(law, Algebraic) or stepped != bool(law.symbol and law.curve.degrees()[1] > 2):
        return
    if question.rule.inputs == 1 or (frame := frame_of(question, meter)) is None:
        return
    candidates = list(walks(question.rule, frame.period, meter))
    for found in machines(Residuals(question, frame, meter), frame, candidates, meter) if candidates else ():
        machine, weights, step = weighted(found, question, frame.letter)
        system = Continuations(machine, frame.period, weights, meter)
        fits = 0 < len(system.exits) <= _MAX_EXITS and _gives_the_terms(question, law, frame, system, step)
        if fits and (solved := solve(system, law.symbol is not None)):
            steps = {"steps": list(_horner_steps(question, law, frame, solved))} if stepped else {}
            yield Candidate(
                equation_fields(question, law), {**_proof(frame, machine, len(system.exits), solved), **steps}
            )
