"""P(n) at large n by simulation, with a standard error from independent runs.

Unless its length is asked for, a ring is at least as long as the cells that the block depends on, so each run's mean
is exactly P(n). Under a Markov measure the two ends of a ring do not fit together, so the positions that depend on both
are left out.

The spread between runs allows for correlated cells, but not for an event that no run has met. docs/long-run.md says how
the error allows for such events.
"""

from __future__ import annotations

import bisect
import itertools
import math
import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from preimage.blocks import Array
from preimage.errors import OutOfTime, PreimageError, require_integer
from preimage.estimates.batches import drawn_rings
from preimage.estimates.dynamics import RUNS
from preimage.estimates.experiments import Experiment, Runs, Simulated, compared_steps, period_within
from preimage.estimates.patterns import Rows
from preimage.measures.drawing import float_chain
from preimage.results.estimate import Estimate
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.costs import WORK_A_SECOND
from preimage.runtime.progress import doing

DEFAULT_SECONDS, DEFAULT_STEPS = 5, 1000
MAX_STEPS = 1_000_000
MAX_BLOCK_CELLS = 10_000
_LEAST_WORK = WORK_A_SECOND  # the work that a first batch may take, however small the budget
BYTES_A_CELL = 5 * RUNS
# A difference of this many standard errors arises by chance less than once in a thousand estimates.
_SIGNIFICANT = 3.6
WORK_PER_CALL = 2_000_000  # of a kernel, between two looks at the clock
# Unless this many runs differ from the commonest result, their spread says little.
_VARIED_RUNS = 10
# An event that none of the runs met is expected fewer than 3 times, with 95% confidence. Two standard errors are to
# cover these 3 events.
_UNSEEN_EVENTS = 1.5
_ORDINARY = 4  # a planted run within this many standard deviations of the other runs shows no rare event
NO_FRONT = "the damage has a front in fewer than two runs"
_LEAST_GROWTH, _MOST_GROWTH = 1.1, 4  # of the batches, between two looks at the error
_PLANTED_CELLS = 64  # drawn evenly, in each ring of the batch that shows rare events


def _has_rare_words(question: Simulated) -> bool:
    """Whether some short word is so rare that the runs may all miss it."""
    weights = [*(move.weight for move in float_chain(question.initial).moves), *question.rule.probabilities]
    return any(0 < float(weight) < 1 / (2 * question.rule.states) for weight in weights)


class StoppingRule:
    """Says when the batches so far give a standard error of at most `goal`. A goal of 0 is never reached.

    To keep the checks cheap, each computed error decides after how many batches the error is next computed.
    """

    def __init__(self, goal: float) -> None:
        self._goal = goal
        self._next_look = 1.0 if goal else math.inf

    def is_met(self, batches: int, largest_error: Callable[[], float]) -> bool:
        if batches < self._next_look:
            return False
        if (ratio := largest_error() / self._goal) <= 1:
            return True
        # The error falls as the square root of the runs, but its part for unseen events falls in proportion to them.
        self._next_look = batches * min(max(ratio, _LEAST_GROWTH), _MOST_GROWTH)
        return False


class Term(NamedTuple):
    """Term n of one of a simulation's questions."""

    n: int
    which: int = 0


class _Schedule:
    """For each step that is read, the terms that are `due` then, and the step until which its rings are `kept`."""

    def __init__(self, experiments: Sequence[Experiment], times: Sequence[int]) -> None:
        self.due: dict[int, list[Term]] = defaultdict(list)
        self.kept: dict[int, int] = {}
        for (which, experiment), n in itertools.product(enumerate(experiments), times):
            steps = experiment.steps_read(n)
            self.due[steps[-1]].append(Term(n, which))
            self.kept |= {step: max(self.kept.get(step, 0), steps[-1]) for step in steps}

    @property
    def most_kept(self) -> int:
        """The most earlier rows that are in hand at once."""
        changes = sorted(each for step, last in self.kept.items() if last > step for each in ((step, 1), (last, -1)))
        return max(itertools.accumulate(change for _, change in changes), default=0)


class Simulation:
    """As many batches as the budget's work allows, or as a standard error needs. No batch depends on the machine.

    The `others` are questions of the same kind about the same rule and measure, which are read off the same runs. Each
    batch stores its values as it runs, so a simulation that is stopped still has results.
    """

    def __init__(
        self, question: Simulated, times: Sequence[int], seed: int, meter: Meter, others: Sequence[Simulated] = ()
    ) -> None:
        self._question = question
        self._times = times
        self.last = times[-1]  # the n of the last term
        self._meter = meter
        float_chain(question.initial)  # refuses parameters
        self._seed = require_integer(seed, "the seed")
        self._experiments = [each.experiment() for each in (question, *others)]
        self._schedule = _Schedule(self._experiments, times)
        self._steps = require_integer(max(self._schedule.kept), "steps", 0, MAX_STEPS)
        cells = sum(
            2 + require_integer(each.cells, "the size of the blocks", 1, MAX_BLOCK_CELLS) for each in self._experiments
        )
        looking = costs.CELL(1 + len(times) * cells / 12)
        work = self._experiments[0].work * self._steps + looking
        self._layout = self._experiments[0].layout(self._experiments, times[-1], meter.work_left / work)
        self.least_work = work * self._layout.length + looking * self._experiments[0].overhead(self._layout)
        self.batches = max(int(meter.work_left / self.least_work), 1)
        self._seen: dict[int, dict[Term, Array]] = {}  # by batch, the value in each run
        self._planted: dict[Term, Array] = {}
        self._counted = self.batches  # later batches, which other cores may have begun, are ignored

    def _schedule_of(self, batch: int) -> _Schedule:
        return self._schedule

    def _readable(self, rows: Rows, n: int) -> list[Term]:
        """Return the terms at a step that was not planned, as far as the rows in hand give them."""
        numbered = enumerate(self._experiments) if n <= self._times[-1] else ()
        return [Term(n, which) for which, each in numbered if rows.keys() >= set(each.steps_read(n))]

    def _follow(self, rings: Runs, schedule: _Schedule, seen: dict[Term, Array], stop: threading.Event) -> None:
        stride = int(WORK_PER_CALL / (self._experiments[0].work * self._layout.length)) + 1
        now, rows = 0, dict[int, Array]()
        for step in sorted(schedule.kept):
            try:
                while now < step and not stop.is_set():
                    self._meter.tick()
                    rings.advance(min(stride, step - now))
                    now = min(now + stride, step)
            finally:
                rows[now] = rings.rings()
                terms = schedule.due.get(now, []) if now == step else self._readable(rows, now)
                seen |= {term: self._experiments[term.which].values(rows, term.n, self._layout) for term in terms}
            if stop.is_set():
                return
            rows = {earlier: each for earlier, each in rows.items() if schedule.kept[earlier] > step}

    def _run(self, batch: int, stop: threading.Event) -> None:
        """The batch -1 has a stretch of evenly drawn cells planted in each ring, to show what a rare word can do."""
        if stop.is_set():
            return
        generator = np.random.default_rng([self._seed, batch] if batch >= 0 else [self._seed, 0, 1])
        rings = drawn_rings(self._question.initial, self._layout.length, generator)
        if batch < 0:
            first = self._layout.length - self._layout.positions  # so that every position that depends on them counts
            planted = rings[:, first : first + _PLANTED_CELLS]
            planted[:] = generator.integers(self._question.rule.states, size=planted.shape)
        seen = self._seen.setdefault(batch, {}) if batch >= 0 else self._planted
        self._follow(self._experiments[0].batch(rings, self._layout, generator), self._schedule_of(batch), seen, stop)

    @property
    def _reported(self) -> Sequence[int]:
        """The n of the terms that are asked for."""
        return self._times

    def _largest_error(self, batches: int) -> float:
        terms = itertools.product(self._reported, range(len(self._experiments)))
        found = (self._estimate(Term(n, which), batches) for n, which in terms)
        return max(each.error if each else math.inf for each in found)

    @doing("simulating")
    def run(self, advance: Callable[[], None] = lambda: None, error: float = 0) -> None:
        """Run the batches, and stop early once every term has this standard `error`."""
        meter, rule = self._meter, StoppingRule(error)
        stop = threading.Event()
        meter.require_time(self.least_work, f"simulating {self._steps:,} steps")
        copies = self._experiments[0].copies
        meter.reserve(memory := (copies * BYTES_A_CELL + RUNS * self._schedule.most_kept) * self._layout.length)
        threads = max(count for count in range(1, meter.threads + 1) if meter.allows(count * memory))
        planted = [-1] if _has_rare_words(self._question) else []
        batches = itertools.chain([0], planted, range(1, self.batches))
        with ThreadPoolExecutor(threads) as pool:
            try:
                while some := list(itertools.islice(batches, 64 * threads)):
                    for batch, _ in zip(some, pool.map(lambda batch: self._run(batch, stop), some), strict=True):
                        advance()
                        done = 1 if batch < 0 else batch + 1
                        if batch == 0 and planted:  # the error needs the planted batch, which comes next
                            continue
                        if rule.is_met(done, partial(self._largest_error, done)):
                            self._counted = done
                            return
            finally:
                stop.set()

    def reached_by(self, which: int) -> int | None:
        """Return the last n at which any run was looked at for this question."""
        if any(Term(self._times[-1], which) in seen for seen in self._seen.values()):
            return self._times[-1]
        return max((term.n for seen in self._seen.values() for term in seen if term.which == which), default=None)

    @property
    def reached(self) -> int | None:
        return self.reached_by(0)

    def run_while_there_is_time(self, error: float = 0) -> None:
        """Run the simulation. If time runs out, the runs that were made still count."""
        try:
            self.run(error=error)
        except OutOfTime:
            if not self.reached and self.reached != self._times[-1]:
                raise

    def _runs(self, count: int, *terms: Term) -> Array:
        """Return a row for each term, with its value in each run that has all the terms.

        Only the first `count` batches are used.
        """
        begun = (seen for batch, seen in sorted(self._seen.copy().items()) if batch < count)
        batches = [seen for seen in begun if all(term in seen for term in terms)]
        runs = np.array([np.ravel([seen[term] for seen in batches]) for term in terms])
        return runs[:, ~np.isnan(runs).any(axis=0)]

    def _spread(self, runs: Array, which: int) -> float:
        """The standard error of the runs' mean, and at least the weight of one cell."""
        grain = self._experiments[which].grain(self._layout)
        return max(float(runs.std(ddof=1)) / math.sqrt(len(runs)), grain / len(runs))

    def _unseen_jump(self, term: Term, runs: Array) -> float:
        """Return by how much one event that the runs may have missed could change the value in a run."""
        most = self._experiments[term.which].jump(term.n, self._layout)
        if len(runs) - np.unique(runs, return_counts=True)[1].max() < _VARIED_RUNS:
            return most
        if term not in self._planted:
            return most if _has_rare_words(self._question) else 0
        excess = np.nanmax(np.abs(self._planted[term] - runs.mean()), initial=0) - _ORDINARY * runs.std()
        return float(np.clip(excess, 0, most))

    def estimate(self, n: int, which: int = 0) -> Estimate | None:
        """Return None unless two runs have a value. Only runs in which the damage survives have a front."""
        return self._estimate(Term(n, which), self._counted)

    def _estimate(self, term: Term, batches: int) -> Estimate | None:
        (n, which), (runs,) = term, self._runs(batches, term)
        if len(runs) < 2:
            return None
        unseen = _UNSEEN_EVENTS * self._unseen_jump(term, runs) / len(runs)
        error = math.hypot(self._spread(runs, which), unseen)
        return Estimate(float(runs.mean()), error, n, short_ring=self._experiments[which].too_short(n, self._layout))

    def at(self, n: int) -> tuple[float, float]:
        """Return the value and its error, or NaN for both."""
        found = self.estimate(n)
        return (found.value, found.error) if found else (math.nan, math.nan)


class Estimation(Simulation):
    """A simulation that also tests whether its value has settled.

    The last step is compared with the step before and with a much earlier step. One batch also looks at the steps
    around a power of a prime.
    """

    def __init__(
        self, question: Simulated, steps: int, seed: int, meter: Meter, others: Sequence[Simulated] = ()
    ) -> None:
        steps = require_integer(steps, "steps", 0, MAX_STEPS)
        # Near the transition of a probabilistic rule, drift is slow.
        super().__init__(question, compared_steps(steps, not question.rule.is_deterministic), seed, meter, others)
        states = question.rule.states
        prime = next(divisor for divisor in range(2, states + 1) if states % divisor == 0)
        around = ((power, period_within(power // 4)) for power in (prime**e for e in range(20, 2, -1)))
        self._around = next(([n - gap, n, n + gap] for n, gap in around if n + gap <= steps), [])

    def _schedule_of(self, batch: int) -> _Schedule:
        return _Schedule(self._experiments, sorted({*self._times, *self._around})) if batch == 0 else self._schedule

    @property
    def _reported(self) -> Sequence[int]:
        return [self.last]

    def _change(self, earlier: int, later: int, which: int) -> int:
        """Return 1 or -1 if the runs clearly rose or fell between the two times, or else 0."""
        first, second = self._runs(self._counted, Term(earlier, which), Term(later, which))
        if len(first) < 2 or abs((second - first).mean()) <= _SIGNIFICANT * self._spread(second - first, which):
            return 0
        return int(np.sign((second - first).mean()))

    def so_far(self, which: int = 0) -> Estimate | None:
        """Return the estimate at the last step that any run has reached."""
        if (steps := self.reached_by(which)) is None or not (found := self.estimate(steps, which)):
            return None
        half, before, _ = self._times
        directions = [self._change(*pair, which) for pair in itertools.pairwise(self._around)]
        return replace(
            found,
            drifting=half < before and bool(self._change(half, steps, which)),
            oscillating=bool(self._change(before, steps, which)),
            exceptional_step=self._around[1] if sorted(directions) == [-1, 1] else None,
        )

    def result(self) -> Estimate:
        if found := self.so_far():
            return found
        raise PreimageError(f"{NO_FRONT} at n = {self.reached}")


def affordable_estimation(question: Simulated, steps: int, seed: int, meter: Meter) -> Estimation:
    """Return the estimation for `steps` or else for the last step at which the budget pays for one batch of runs.

    Unless the experiment may stop early, the first batch may exceed the budget's work, and is refused only if it would
    also exceed the time limit.
    """

    def is_too_expensive(last: int) -> bool:
        return Estimation(question, last, seed, meter).least_work > max(meter.work_left, _LEAST_WORK)

    if question.experiment().may_stop_early and is_too_expensive(steps):
        steps = bisect.bisect(range(1, steps), False, key=is_too_expensive)
    return Estimation(question, steps, seed, meter)


def why_fewer_steps(reached: int, steps: int) -> str:
    return f"the time budget does not reach n = {steps}, so the estimate is for n = {reached}"
