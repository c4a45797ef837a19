"""All that is usually asked about the damage under one rule."""

from __future__ import annotations

import contextlib

from preimage.aliases import Exact
from preimage.analysis.answer import Answer
from preimage.analysis.ladder import DEFAULT_SECONDS, find_formulas
from preimage.analysis.lines import on_a_line
from preimage.counting.counts import ask_probability
from preimage.counting.damage import DamageQuestion
from preimage.counting.observed import Observed
from preimage.errors import OutOfMemory, OutOfWork, require_integer
from preimage.estimates.simulation import MAX_STEPS, Estimation
from preimage.observables.damage import FRONTS, Damage
from preimage.results.estimate import Estimate
from preimage.runtime.budget import Budget, Meter

_FORMULA_SHARE, _CURVE_SHARE, _SIMULATION_SHARE = 0.8, 0.05, 0.1  # of the budget


class Summary:
    """What is known about the damage so far.

    `curve` is the Derrida curve after one step, in the parameter `density`.
    """

    def __init__(self, question: DamageQuestion, steps: int, seed: int, budget: Budget) -> None:
        self.question, self.size = question, Answer(on_a_line(question))
        taken = set(map(str, question.parameters))
        self.density = next(name for name in ("d", *(f"d{i}" for i in range(len(taken)))) if name not in taken)
        self.curve: Exact | None = None
        self._meter = Meter.for_search(budget, DEFAULT_SECONDS)
        self._simulation: Estimation | None = None
        if not question.parameters:
            fronts = [ask_probability(question.rule, Damage(front=each), question.measure) for each in FRONTS]
            meter = self._meter.on_the_clock().portion(_SIMULATION_SHARE * self._meter.seconds)
            self._simulation = Estimation(question, require_integer(steps, "steps", 1, MAX_STEPS), seed, meter, fronts)

    def find(self) -> None:
        meter, question = self._meter, self.question
        curve = ask_probability(question.rule, Damage(density=self.density), question.measure)
        with contextlib.suppress(OutOfWork, OutOfMemory):
            if isinstance(curve, Observed) and not curve.only_simulated:
                self.curve = next(curve.terms(range(1, 2), meter.portion(_CURVE_SHARE * meter.seconds)))
        if self._simulation:
            self._simulation.run_while_there_is_time()
        find_formulas([self.size], meter.portion(_FORMULA_SHARE * meter.seconds))

    @property
    def estimates(self) -> dict[str, Estimate | None]:
        """The size, and the speed of each front.

        There are no estimates with a parameter, or before any run has ended.
        """
        if not (runs := self._simulation):
            return {}
        return {name: runs.so_far(which) for which, name in enumerate(["size", *FRONTS]) if runs.reached_by(which)}
