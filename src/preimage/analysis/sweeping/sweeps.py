"""One question at many values of p, of other parameters, of n, or of a distance in its blocks."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from typing import TypeAlias

from preimage.algebra.parameters import to_mpoly
from preimage.analysis.counts import ask_anywhere
from preimage.analysis.lines.line import region_of
from preimage.analysis.sweeping.points import Asked, Curve, Plan, Row
from preimage.analysis.sweeping.ranges import MAX_POINTS, Range, filled, integer_value, names_in
from preimage.counting.counts import ask_probability
from preimage.counting.observed import Observed
from preimage.counting.random_rules import RandomQuestion
from preimage.errors import BudgetExceeded, PreimageError, require_integer
from preimage.measures.initial import InitialLike, MarkovMeasure, initial_measure
from preimage.observables.kinds import ObservableLike
from preimage.proofs.finders.long_run.decay import decay_certificate
from preimage.results.formula import Certificate
from preimage.rules.hybrid import LineRuleLike, as_line_rule
from preimage.rules.plane_rule import PlaneRule, in_any_dimension
from preimage.runtime.budget import Budget, Meter, WorkBudget, cores
from preimage.runtime.jobs import run_jobs
from preimage.runtime.progress import counting_off
from preimage.text.exact import to_fmpq

_FARTHEST = 1_000_000  # n or distance
_EXTINCTION_SECONDS = 10  # of work, at most, for one certificate that covers a range

Point: TypeAlias = tuple[Fraction, ...]  # a value from each range
Groups: TypeAlias = Sequence[Sequence[int]]  # for each curve, the positions of its points


class Sweep:
    """A question, and the ranges of values over which it is swept.

    Each value of the `parameters` needs its own runs. The names in `along`, which are n and the names in braces, share
    one set of runs. With no initial measure given, the name p is the density of state 1, unless the rule has a
    parameter p.
    """

    def __init__(
        self,
        rule: LineRuleLike | PlaneRule,
        blocks: ObservableLike,
        p: InitialLike,
        ranges: Sequence[str | Range],
        shape: object = None,
    ) -> None:
        rule = in_any_dimension(rule, as_line_rule)
        self.rule, self._blocks, self._shape = rule, blocks, shape
        listed = [ranges] if isinstance(ranges, str) else ranges
        self.ranges = [each if isinstance(each, Range) else Range.of(each) for each in listed]
        self.names = [each.name for each in self.ranges]
        own = {parameter.name for parameter in rule.parameters}
        braced = names_in(blocks)
        if p is None and "p" in set(self.names) - own - braced:
            p = ["p" if state == 1 else f"(1-p)/{rule.states - 1}" for state in range(rule.states)]
        self._initial = initial_measure(p, rule.states)
        self._general = ask_anywhere(rule, filled(blocks, dict.fromkeys(braced, Fraction(1))), self._initial, False)
        self.parameters = own | {symbol.name for symbol in self._general.parameters}
        self.along = [name for name in self.names if name not in self.parameters]
        self._check_names(braced)
        if math.prod(len(each.values) for each in self.ranges) > MAX_POINTS:
            raise PreimageError(f"a sweep is limited to {MAX_POINTS:,} points")
        self.points = list(itertools.product(*(each.values for each in self.ranges)))
        self.question_at(self.points[0])
        self._check_probabilities()

    def _check_names(self, braced: set[str]) -> None:
        if not 1 <= len(set(self.names)) == len(self.names) <= 2 + len(self.along):
            raise PreimageError("a sweep varies one parameter or two different ones, and n and distances once each")
        if both := sorted(braced & {*self.parameters, "n"}):
            raise PreimageError(f"{both[0]} is taken: give the distance in braces another name")
        if unknown := sorted(set(self.along) - braced - {"n"}):
            known = f"they have {', '.join(sorted(self.parameters))}" if self.parameters else "they have none"
            raise PreimageError(f"{unknown[0]} is no parameter of the rule or of the initial measure: {known}")
        if left := sorted((self.parameters | braced) - set(self.names)):
            raise PreimageError(f"the parameter {left[0]} needs a value: put a number in its place, or vary it too")
        for name, values in self.ranges:
            for value in values if name in self.along else ():
                require_integer(integer_value(name, value), name, 0 if name == "n" else -_FARTHEST, _FARTHEST)

    def _check_probabilities(self) -> None:
        """Refuse a bad point before any work. Building each question with SymPy would take a millisecond."""
        is_a_chain = isinstance(self._initial, MarkovMeasure)
        for probability in region_of(self._general).probabilities:
            named = {symbol.name: symbol for symbol in probability.free_symbols}
            polynomial = to_mpoly(probability, [named.get(name) for name in self.names])
            for values in self.points:
                value = polynomial(*map(to_fmpq, values))
                # A chain with a zero may have several stationary laws.
                if not 0 <= value <= 1 or (value == 0 and is_a_chain):
                    self.question_at(values)

    def question_at(self, values: Point) -> Asked:
        named = dict(zip(self.names, values, strict=True))
        try:
            rule = self.rule.with_values(named)
            blocks = filled(self._blocks, named)
            if isinstance(self._general, Observed) and self._general.observable.probabilities:
                blocks = self._general.observable.with_values(named)
            return ask_anywhere(rule, blocks, self._initial.with_values(named), False).with_shape(self._shape)
        except PreimageError as error:
            raise PreimageError(
                f"at {', '.join(f'{name} = {value}' for name, value in named.items())}: {error}"
            ) from None

    def extinction(self, budget: Budget) -> Certificate | None:
        """Return one certificate that the rule dies out all along the range of its parameter, if there is one."""
        if len(self.rule.parameters) != 1:
            return None
        if isinstance(self._general, Observed):
            return None
        values = sorted(self.ranges[self.names.index(self.rule.parameters[0].name)].values)
        question = ask_probability(as_line_rule(self.rule))
        assert isinstance(question, RandomQuestion)
        seconds = min(_EXTINCTION_SECONDS, (budget.seconds or math.inf) * len(self.points))
        return decay_certificate(
            question, Meter.for_search(WorkBudget(seconds, budget.memory)), (values[0], values[-1])
        )

    def _groups(self) -> list[list[int]]:
        """Group the indices of the points, so that the points of a group differ only in the names in `along`."""
        found = defaultdict(list)
        for position, point in enumerate(self.points):
            found[tuple(v for name, v in zip(self.names, point, strict=True) if name not in self.along)].append(
                position
            )
        return list(found.values())

    def _curve(self, group: Sequence[int], plan: Plan) -> Curve:
        step = self.names.index("n") if "n" in self.along else None
        questions: dict[Point, Asked] = {}
        numbers: dict[Point, int] = {}
        points = []
        for point in (self.points[position] for position in group):
            if (others := point if step is None else point[:step] + point[step + 1 :]) not in questions:
                numbers[others], questions[others] = len(questions), self.question_at(point)
            points.append((numbers[others], None if step is None else int(point[step])))
        named = sorted(zip(self.names, self.points[group[0]], strict=True))
        own = (f"{name}={value}" for name, value in named if plan.seeks_long_run or name not in self.along)
        return Curve(list(questions.values()), points, " ".join(own))

    def _in_turn(self, plan: Plan, groups: Groups, advance: Callable[[], None]) -> Iterator[tuple[int, Row]]:
        """Yield each row with its position as soon as it is finished.

        Each curve has its own budget, so a curve that exceeds it does not stop the others. The error is raised at the
        end.
        """
        stop = None
        for group in groups:
            try:
                rows = plan.along(self._curve(group, plan), on_all_cores=True)
                yield from ((group[number], row) for number, row in rows)
            except BudgetExceeded as error:
                if not self.along:
                    raise
                stop = stop or error.with_traceback(None)  # the frames would keep the curve's memory
            advance()
        if stop:
            raise stop

    def _side_by_side(
        self, plan: Plan, groups: Groups, advance: Callable[[], None], executor: Executor
    ) -> Iterator[tuple[int, Row]]:
        waiting = ((group, self._curve(group, plan)) for group in groups)
        for (group, _), future in run_jobs(partial(_all_rows, plan), lambda: next(waiting, None), executor):
            yield from ((group[number], row) for number, row in future.result())
            advance()

    def _in_order(self, plan: Plan, groups: Groups, executor: Executor | None) -> Iterator[tuple[Point, Row]]:
        """Yield the rows in the order of the points. If the work stops, yield all finished rows before the error."""
        finished, given = dict[int, Row](), 0
        with counting_off("points" if len(groups) == len(self.points) else "curves", len(groups)) as advance:
            if executor:
                running = self._side_by_side(plan, groups, advance, executor)
            else:
                running = self._in_turn(plan, groups, advance)
            try:
                for position, row in running:
                    finished[position] = row
                    while given in finished:
                        given += 1
                        yield self.points[given - 1], finished.pop(given - 1)
            except (KeyboardInterrupt, BudgetExceeded):
                yield from ((self.points[position], row) for position, row in sorted(finished.items()))
                raise

    def rows(self, plan: Plan, in_processes: bool = False) -> Generator[tuple[Point, Row], None, None]:
        """Follow the plan at every point, on all cores. Processes are quicker, but need a `__main__` guard.

        A worker hands over only whole curves. So curves whose rows finish one by one are computed in this thread, in
        turn.
        """
        groups = [[position] for position in range(len(self.points))] if plan.seeks_long_run else self._groups()
        is_gradual = len(groups) < len(self.points) and plan.simulated_steps is None
        workers = 1 if is_gradual else min(cores(), len(groups))
        if in_processes and workers > 1:
            from preimage.runtime.pool import LocalPool

            with LocalPool(workers) as processes:
                yield from self._in_order(plan, groups, processes)
            return
        threads = None
        if workers > 1:
            if not self.along and plan.exact_steps is None:
                # This refuses bad settings and compiles, before the threads start.
                list(plan.along(self._curve(groups[0], plan)))
            threads = ThreadPoolExecutor(workers)
        try:
            yield from self._in_order(plan, groups, threads)
        finally:
            if threads:
                threads.shutdown(cancel_futures=True)


def _all_rows(plan: Plan, job: tuple[Sequence[int], Curve]) -> list[tuple[int, Row]]:
    return list(plan.along(job[1]))
