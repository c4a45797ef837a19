"""A sweep as a table: its plan for each method, its columns, and the public call."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace
from itertools import islice, starmap
from typing import NamedTuple

import numpy as np

from preimage.analysis.blocks import Entropy
from preimage.analysis.sweeping.points import Plan, Row
from preimage.analysis.sweeping.ranges import MAX_POINTS, Range
from preimage.analysis.sweeping.sweeps import Point, Sweep
from preimage.counting.counts import collect, depths_to
from preimage.errors import PreimageError, brief, require_integer
from preimage.estimates.simulation import DEFAULT_SECONDS, DEFAULT_STEPS, MAX_STEPS
from preimage.keywords import Rng, error_of, is_simulated, seed_of
from preimage.measures.initial import InitialLike, nearly
from preimage.observables.kinds import ObservableLike
from preimage.results.estimate import Estimate
from preimage.rules.hybrid import LineRuleLike, as_line_rule
from preimage.rules.plane_rule import PlaneRule
from preimage.runtime.budget import Budget
from preimage.runtime.progress import doing
from preimage.sequences.cycles import shortest_cycle
from preimage.text.exact import plain

_ESTIMATE_SECONDS, _LIMIT_SECONDS = 0.5, 2  # for each point, by default


class Table(NamedTuple):
    plan: Plan
    columns: list[str]


def _steps(sweep: Sweep, steps: int | None, default: int) -> int:
    if steps is not None and "n" in sweep.along:
        raise PreimageError("the sweep varies n, so it takes no other number of steps")
    return default if steps is None else steps


def of_estimates(
    sweep: Sweep, steps: int | None, seed: int, order: int | None, budget: Budget, error: float | None = None
) -> Table:
    steps, seed = (
        require_integer(_steps(sweep, steps, DEFAULT_STEPS), "steps", 0, MAX_STEPS),
        require_integer(seed, "the seed"),
    )
    if order is not None:
        plan = Plan(budget, _ESTIMATE_SECONDS, theory=(require_integer(order, "the order", 1), steps))
        return Table(plan, ["estimate", "steps", "order", *([] if "n" in sweep.along else ["drifting", "oscillating"])])
    others = ["error", "short_ring"] if "n" in sweep.along else [each.name for each in fields(Estimate)[1:]]
    seconds = DEFAULT_SECONDS if sweep.along else _ESTIMATE_SECONDS
    return Table(Plan(budget, seconds, steps, seed, error=error_of(error)), ["estimate", *others])


def of_limits(sweep: Sweep, budget: Budget) -> Table:
    if sweep.rule.dimension > 1:
        raise sweep.rule.unsupported()
    if "n" in sweep.along:
        raise PreimageError("the long run has no n to vary")
    columns = ["limit", "status", "ergodic", "average_lower", "average_upper", "estimate", "error", "steps", "drifting"]
    return Table(Plan(budget, _LIMIT_SECONDS, seeks_limit=True, extinction_proof=sweep.extinction(budget)), columns)


def of_exact_values(sweep: Sweep, steps: int | None, default: int, budget: Budget) -> Table:
    return Table(Plan(budget, 0, exact_steps=depths_to(_steps(sweep, steps, default))[-1]), ["value"])


def of_entropies(
    sweep: Sweep,
    entropy: Entropy,
    steps: int | None,
    default: int,
    seed: int | None,
    budget: Budget,
    error: float | None,
) -> Table:
    """With a `seed`, the entropy is simulated."""
    last = require_integer(_steps(sweep, steps, default), "steps", 0, MAX_STEPS)
    plan = Plan(budget, _ESTIMATE_SECONDS, exact_steps=last, entropy=entropy)
    if seed is None:
        return Table(plan, ["entropy"])
    return Table(replace(plan, seed=seed, simulates_entropy=True, error=error_of(error)), ["estimate", "error"])


def cells_of(row: Row) -> dict[str, object]:
    """Return the row's values by column. If the limit depends on the residue of n, its cell is a tuple."""
    cells: dict[str, object] = {"value": row.value, "entropy": row.entropy}
    if found := row.long_run:
        limits = shortest_cycle(found.limits) if found.limits else (None,)
        cells |= {"limit": limits if limits[1:] else limits[0], "status": found.status, "ergodic": found.ergodic}
        cells["average_lower"], cells["average_upper"] = found.average
    if estimate := found.estimate if found else row.estimate:
        cells |= {**vars(estimate), "estimate": estimate.value}
    if row.theory:
        cells |= {**row.theory._asdict(), "estimate": row.theory.value}
    return cells


def _entropy(length: int | None, column: bool, blocks: object) -> Entropy | None:
    if length is None:
        if column:
            raise PreimageError("column is for a sweep of the entropy: give a length as entropy")
        return None
    if not isinstance(blocks, str) or blocks != "1":
        raise PreimageError("the entropy is of all blocks of its length, so its sweep takes no blocks")
    return Entropy.of(length, column)


def _table(plan: Sweep, method: str, steps: int | None, rng: Rng | None, budget: Budget, error: float | None) -> Table:
    if method == "estimate":
        return of_estimates(plan, steps, seed_of(rng), None, budget, error)
    if method not in ("limit", "exact"):
        raise PreimageError(f"the method is estimate, limit or exact, not {brief(method)}")
    if rng is not None or error is not None:
        raise PreimageError(f"the method {method} takes no {'error' if rng is None else 'rng'}")
    if method == "exact":
        return of_exact_values(plan, steps, DEFAULT_STEPS, budget)
    if steps is not None:
        raise PreimageError("the method limit takes no steps")
    return of_limits(plan, budget)


@doing()
def sweep(
    rule: LineRuleLike | PlaneRule,
    blocks: ObservableLike = "1",
    *,
    vary: Mapping[str, Iterable[object]],
    steps: int | None = None,
    p: InitialLike = None,
    method: str = "estimate",
    shape: int | tuple[int, int] | None = None,
    entropy: int | None = None,
    column: bool = False,
    error: float | None = None,
    rng: Rng | None = None,
    budget: Budget | None = None,
) -> list[dict[str, object]]:
    """Compute a block's probability, or its long run, at each combination of some values.

    Points that differ only in n or in a distance are read off one set of runs, and share one budget. Otherwise each
    point has its own budget, and its own random numbers, which follow from `rng` and the point's values.

    Parameters
    ----------
    rule
        A `Rule` or a `RandomRule`, a Wolfram code such as 110, or text such as "async:140 rate=1/3" or
        "110 update=0,1". For the methods "estimate" and "exact", also a two-dimensional rule.
    blocks
        What is measured, as in `probability`. A name in braces is a distance to vary, as in `"1*{r}1"` for r wildcards
        or `"1/{t}1"` for a lag in time.
    vary
        The values for each name, such as `{"p": [0.1, 0.2]}`. A name is p, n, a distance, or a parameter of the rule,
        of the initial measure or of Derrida's curve. At most two parameters vary, beside n and distances.
    steps
        The number of steps, by default 1000. Leave it out if n varies, and with the method "limit".
    p
        The initial measure, as in `probability`. If it is left out, the name p is the density of state 1.
    method
        "estimate" as in `simulate`, "limit" as in `long_run`, or "exact" as in `probability`.
    shape
        The length of a ring to simulate on, or a torus's rows and columns, for the method "estimate" only.
    entropy
        A length of blocks. Their entropy in bits is then measured in place of `blocks`, as in `block_entropy`, by the
        method "estimate" or "exact". Each simulated n has runs and a budget of its own.
    column
        Whether that entropy is of the states of one cell at consecutive steps.
    error
        For the method "estimate" only: the standard error at which the simulation stops, at each point. None is
        1e-4, and 0 uses the whole budget.
    rng
        An integer seed or a NumPy generator, for the method "estimate" only. None is the seed 0.
    budget
        A `Budget` for each point. By default an estimate has 0.5 s, or 5 s for shared runs, and a limit has 2 s.

    Returns
    -------
    list of dict
        A row for each point, which `to_pandas` and `pandas.DataFrame` take. Beside the varied names, its keys include
        `estimate` and `error`; or `limit` and `status`; or the exact `value` or `entropy`.

    Examples
    --------
    >>> sweep(184, "1*{r}1", vary={"n": [2], "r": range(2)}, method="exact")
    [{'n': 2, 'r': 0, 'value': Fraction(5, 32)}, {'n': 2, 'r': 1, 'value': Fraction(11, 32)}]
    """
    if not isinstance(vary, Mapping):
        raise PreimageError(f"vary is a dict such as {{'p': [0.1, 0.2]}}, not {brief(vary)}")
    if shape is not None and method != "estimate":
        raise PreimageError("only the method estimate takes the shape of a ring")
    given = {
        name: list(islice(values, MAX_POINTS + 1)) if isinstance(values, Iterator) else values
        for name, values in vary.items()
    }
    measured = _entropy(entropy, column, blocks)
    if measured and (method == "limit" or shape is not None):
        raise PreimageError("the entropy in the long run, or on a ring, is not supported")
    rule, blocks = (as_line_rule(rule), measured.blocks) if measured else (rule, blocks)
    plan = Sweep(rule, blocks, nearly(p), [Range.listed(*each) for each in given.items()], shape)
    budget = budget or Budget()
    if measured:
        seed = seed_of(rng) if is_simulated(method, rng, error) else None
        table = of_entropies(plan, measured, steps, DEFAULT_STEPS, seed, budget, error)
    else:
        table = _table(plan, method, steps, rng, budget, error)
    floats = {name for name, values in given.items() if any(isinstance(each, float | np.floating) for each in values)}

    def record(point: Point, row: Row) -> dict[str, object]:
        """A value that was given as a float is returned as a float."""
        named, cells = zip(plan.names, point, strict=True), cells_of(row)
        coordinates = {name: float(value) if name in floats else plain(value) for name, value in named}
        return {**coordinates, **{column: cells.get(column) for column in table.columns}}

    with contextlib.closing(plan.rows(table.plan)) as running:
        return collect(starmap(record, running))
