"""One predecessor of a pattern, from the SAT solver CaDiCaL.

Each cell has a literal for each state at each step. The clauses forbid the wrong states after each *prime* set of
neighbourhoods: a set that fixes some inputs, never gives that state, and would if any one input were left free.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from preimage.blocks import ANY, Array, Block
from preimage.errors import PreimageError, ensure, require_integer
from preimage.lattices.areas.area import PlaneArea
from preimage.lattices.grids import Grid
from preimage.lattices.lattice import PERIODIC
from preimage.planes.predecessors import MAX_CELLS, PlaneQuestion
from preimage.rules.plane_rule import PlaneRule, cube_of
from preimage.runtime.budget import Meter
from preimage.runtime.progress import doing

SOURCE = "that is the answer of the SAT solver CaDiCaL, and was not checked"
_MAX_SETS = 1 << 24
_CONFLICTS_A_CALL = 2000  # so that the budget is checked often
_BYTES_A_CLAUSE = 160
_TRUE = 1  # the variable that a unit clause makes true


def _prime_sets(rule: PlaneRule, state: int) -> Array:
    """Return a row of inputs for each prime set that never gives the state. An input that is free has the state k."""
    k, never = rule.states, cube_of(rule) != state
    require_integer((k + 1) ** rule.inputs, "for one predecessor, (states + 1)^inputs", 1, _MAX_SETS)
    for axis in range(rule.inputs):
        never = np.concatenate([never, never.all(axis, keepdims=True)], axis)
    is_prime = never.copy()
    for axis in range(rule.inputs):
        np.moveaxis(is_prime, axis, 0)[:k] &= ~np.moveaxis(never, axis, 0)[k]
    return np.argwhere(is_prime)


class _Clauses:
    """`literals[cell, state]` is true if the cell has that state."""

    def __init__(self, rule: PlaneRule, meter: Meter) -> None:
        try:
            from pysat.solvers import Cadical195
        except ImportError:
            raise PreimageError("one predecessor needs python-sat, which has no wheel for Windows on ARM") from None
        self.solver, self._rule, self._meter = Cadical195(bootstrap_with=[[_TRUE]]), rule, meter
        self._primes = [_prime_sets(rule, state) for state in range(rule.states)]
        self._fixed = np.where(np.eye(rule.states, dtype=bool), _TRUE, -_TRUE)
        self._variables, self._clauses = _TRUE, 0

    def literals(self, cells: Array) -> Array:
        """Return the literals of each cell and state. A cell that is `ANY` gets new variables."""
        k, count = self._rule.states, int((cells == ANY).sum())
        variables = self._variables + 1 + np.arange(count * (1 if k == 2 else k)).reshape(count, 1 if k == 2 else k)
        self._variables += variables.size
        found = self._fixed[np.where(cells == ANY, 0, cells)]
        found[cells == ANY] = np.hstack([-variables, variables]) if k == 2 else variables
        if k > 2:
            self._add(variables)
            for pair in itertools.combinations(range(k), 2):
                self._add(-variables[:, pair])
        return found

    def _add(self, clauses: Array) -> None:
        clauses = clauses[(clauses != _TRUE).all(axis=1)]
        self._clauses += len(clauses)
        self._meter.reserve(_BYTES_A_CLAUSE * self._clauses)
        self._meter.tick()
        self.solver.append_formula(clauses.tolist())

    def step(self, before: Array, reads: Array, after: Array) -> None:
        """Add the clauses of one step. `reads` has the inputs of each cell `after`, as indices into `before`.

        An index past the end of `before` stands for a boundary's fixed state.
        """
        inputs = np.concatenate([before, self._fixed])[reads]
        for state, primes in enumerate(self._primes):
            own = np.flatnonzero(after[:, state] != -_TRUE)
            own_inputs, outputs = inputs[own], after[own, state]
            for prime in primes:
                positions = np.flatnonzero(prime < self._rule.states)
                self._add(-np.column_stack([own_inputs[:, positions, prime[positions]], outputs]))

    def solution(self, literals: Array) -> Array | None:
        """Return a state for each cell, or None. The solver tries the state 0 first, so that few cells are alive."""
        import pysolvers

        self.solver.set_phases(literals[:, 0].tolist())
        is_solved = None
        while is_solved is None:
            self._meter.tick()
            self.solver.conf_budget(_CONFLICTS_A_CALL)
            try:
                is_solved = self.solver.solve_limited()
            except pysolvers.error:  # the solver reports Ctrl-C with this error
                raise KeyboardInterrupt from None
        if not is_solved:
            return None
        is_true = np.zeros(self._variables + 1, bool)
        is_true[[each for each in self.solver.get_model() if each > 0]] = True
        return np.asarray((is_true[np.abs(literals).astype(int)] == (literals > 0)).argmax(axis=1), np.uint8)


def _solved(rule: PlaneRule, goal: Array, steps_back: Iterator[tuple[Array, Array]], meter: Meter) -> Array | None:
    """Return a predecessor of the goal, or None.

    Each of `steps_back` has the inputs of each later cell, and the states of the earlier cells, with `ANY` for an
    unknown one.
    """
    clauses = _Clauses(rule, meter)
    with clauses.solver:
        literals = clauses.literals(goal)
        for reads, known in steps_back:
            later, literals = literals, clauses.literals(known)
            clauses.step(literals, reads, later)
        return clauses.solution(literals)


def _after(grid: Grid, cells: Array, steps: int) -> Iterator[Array]:
    return itertools.accumulate(range(steps), lambda before, _: grid.step(before), initial=cells)


def _require_few_cells(cells: int, steps: int) -> None:
    require_integer(cells * max(steps, 1), "the number of cells of a predecessor, times the steps,", 1, MAX_CELLS)


def _require_the_goal(reached: Array, goal: Array) -> None:
    ensure(bool(((reached == goal) | (goal == ANY)).all()), "the solver's predecessor does not lead to the pattern")


@doing("seeking a predecessor")
def one_on_the_plane(question: PlaneQuestion, steps: int, meter: Meter) -> Array | None:
    """Return a predecessor, which is the least rectangle of the cells on which the goal depends, or None."""
    rule, goal, (rows, columns) = question.rule, question.pattern, question.shape(steps)
    corner = np.min(rule.offsets, axis=0)
    _require_few_cells(rows * columns, steps)

    def back(step: int) -> tuple[Array, Array]:
        later, earlier = question.shape(step), question.shape(step + 1)
        positions = np.argwhere(np.ones(later))[:, None] + (rule.offsets - corner)
        return positions @ (earlier[1], 1), np.full(math.prod(earlier), ANY)

    if (found := _solved(rule, goal.ravel(), map(back, range(steps)), meter)) is None:
        return None
    *_, last = _after(Grid.with_shape(rule, (rows, columns), PERIODIC), found, steps)
    last = np.roll(last.reshape(rows, columns), steps * corner, (0, 1))
    _require_the_goal(last[: goal.shape[0], : goal.shape[1]], goal)
    return found.reshape(rows, columns)


@doing("seeking a predecessor")
def one_in(area: PlaneArea, goal: Array, steps: int, meter: Meter) -> Array | None:
    grid, margin = area.lattice, area.margin
    _require_few_cells(grid.length, steps)
    known = np.full(grid.length, ANY)
    known[margin] = 0
    if (found := _solved(grid.rule, goal, itertools.repeat((grid.reads, known), steps), meter)) is None:
        return None
    stages = list(_after(grid, found, steps))
    ensure(not any(stage[margin].any() for stage in stages), "the solver's predecessor leaves its box")
    _require_the_goal(stages[-1], goal)
    return area.configuration(Block(found))
