"""What is known of one question. It is filled in as the work goes on, so Ctrl-C loses nothing."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction

from preimage.analysis.subjects import LongRunSubject, Subject
from preimage.errors import Interrupted, PreimageError
from preimage.proofs.consequences.long_runs import average_with_a_limit, enclosure_in, time_average
from preimage.results.estimate import Estimate
from preimage.results.formula import Certificate, Formula
from preimage.results.longrun import LongRun
from preimage.results.statements import PROVED, UNKNOWN, Limit, Statement, claiming, estimated
from preimage.runtime.progress import doing
from preimage.sequences.cycles import shortest_cycle
from preimage.sequences.enclosure import UNBOUNDED, Enclosure, Pair

# Bounds this close say more than a simulation can.
SETTLED = Fraction(1, 10_000)
# Bounds on the time average are stated only if their width is below this share of the width of the bounds on the terms.
_CLOSER = Fraction(98, 100)


class Answer:
    """The formula and the long run of one subject, as far as they are known.

    `bounds` is None until the long run is looked at. `decay` is a certificate of extinction or of ergodicity, and
    `average` is a certificate of bounds on the time average. `seed` is for the simulation that gives the `estimate`. An
    answer that `needs_a_certificate` gets a full search for a certificate, even where its formula follows from other
    answers.
    """

    def __init__(self, subject: Subject, seed: int = 0) -> None:
        self.subject = subject
        self.seed = seed
        self.needs_a_certificate = False
        self.advice = ""  # what the last search for a proof added to the formula's evidence
        self.sequence_name = subject.sequence_name
        self.formula = Formula(UNKNOWN, "the search had not begun", subject.first_terms, letter=self.sequence_name)
        self.bounds: Statement | None = None
        self.decay: Certificate | None = None
        self.average: Certificate | None = None
        self.estimate: Estimate | None = None

    @property
    def late(self) -> LongRunSubject:
        """The subject's long run."""
        if self.subject.long_run is None:
            raise PreimageError(self.subject.why_no_long_run)
        return self.subject.long_run

    @property
    def has_proved_limit(self) -> bool:
        return self.formula.status == PROVED and bool(self.formula.cycle)

    @property
    def is_settled(self) -> bool:
        """Whether the formula proves a limit, or proves that no limit exists."""
        return self.has_proved_limit or bool(self.formula.recurring)

    @property
    def long_run(self) -> LongRun | None:
        return None if self.bounds is None else self.as_long_run()

    @property
    def enclosure(self) -> Enclosure:
        return enclosure_in(self.bounds or self.late.widest)

    @property
    def _ending(self) -> list[Statement]:
        dying = self.decay and self.late.limit_after(self.decay)
        return [dying] if dying else self.formula.ending

    @property
    def average_bounds(self) -> Pair:
        average = self.average.statements if self.average else ()
        return time_average([self.bounds or self.late.widest, *average, *self._ending])

    @property
    def is_pinned_down(self) -> bool:
        """Whether there is a limit that is known so closely that a simulation has nothing to add."""
        lower, upper = self.average_bounds
        return bool(self.decay) and upper - lower <= SETTLED

    def _statements(self) -> Iterator[Statement]:
        """Yield what is known of the long run, from the strongest on, omitting statements that add nothing."""
        bounds = self.enclosure
        yield from self._ending
        yield from self.decay.statements if self.decay else ()
        if self.average and not any(each.status == PROVED for each in claiming(self._ending, Limit)):
            (average,) = self.average.statements
            lower, upper = time_average([average])
            if upper - lower < _CLOSER * bounds.width:
                yield average_with_a_limit(average, self.decay) if self.decay else average
        if not bounds.says_nothing and not (self._ending and bounds.width == UNBOUNDED):
            yield replace(self.bounds or self.late.widest, claim=Enclosure(shortest_cycle(bounds.pairs), bounds.start))
        if self.estimate and bounds.width > SETTLED:
            yield estimated(self.estimate, self.sequence_name)

    def as_long_run(self) -> LongRun:
        bounds, ending = self.enclosure, self._ending
        cycle = ending[0].claim.cycle if ending and isinstance(ending[0].claim, Limit) else ()
        period = math.lcm(len(cycle) or 1, len(bounds.pairs))
        own = next(iter(self.bounds.certificates), None) if self.bounds else None
        certificate = own if isinstance(own, Certificate) else None
        others = {each.kind: each for each in (self.decay, self.average) if each}
        return LongRun(
            bounds=bounds.pairs * (period // len(bounds.pairs)),
            start=bounds.start,
            certificate=certificate,
            limits=cycle * (period // len(cycle)) if cycle else None,
            status=ending[0].status if ending else UNKNOWN,
            estimate=self.estimate if bounds.width > SETTLED else None,
            recurring=self.formula.recurring,
            statements=tuple(replace(each, sequence_name=self.sequence_name) for each in self._statements()),
            ergodic=True if self.decay else None,
            average=self.average_bounds,
            certificates={"bounds": certificate, **others} if certificate else others,
        )

    def so_far(self) -> str:
        """Return a few words on the best that is known. It solves nothing, so it is quick."""
        formula = self.formula
        if formula.status != UNKNOWN:
            return f"so far a {formula.status} formula"
        if self.estimate:
            return f"so far an estimate of {self.estimate.value:.4f}"
        if formula.terms and isinstance(last := formula.terms[-1], Fraction) and abs(last) < 1000:
            return f"so far {self.sequence_name}({len(formula.terms) - 1}) = {float(last):.6g}"
        return f"so far {len(formula.terms)} terms" if formula.terms else ""

    @contextmanager
    def keeping_terms(self) -> Iterator[None]:
        """Hand the terms to a caller in Python who presses Ctrl-C."""
        try:
            with doing():
                yield
        except KeyboardInterrupt:
            raise Interrupted(list(self.formula.terms)) from None
