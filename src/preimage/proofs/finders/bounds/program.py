"""The linear program for a function whose mean cannot rise. Its solution in floats is rounded, and tested exactly."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from preimage.blocks import Array
from preimage.proofs.checker.kinds.bounds import MAX_ROUNDS
from preimage.proofs.finders.bounds.graph import Graph
from preimage.proofs.finders.bounds.kernels import gains_on_no_cycle
from preimage.proofs.finders.linear_program import Rows, is_optimal, minimised
from preimage.runtime import costs
from preimage.runtime.budget import Meter

# A cost that is shared among all windows, beside their frequencies, so that the values of rare windows do not drift.
_RARE_COST = 1e-4
# A vertex of the program has small denominators. Past these, the rounding has failed.
_MAX_DENOMINATOR, _MAX_SCALE = 20_000, 10**13
_ITERATIONS_A_ROW = 0.25  # the iterations that the simplex method is expected to take for each row


class Solution(NamedTuple):
    """The value of each window, and its `flow`: the dual values of the edges that change that window, added up."""

    values: Array
    flow: Array


def expected_work(graph: Graph) -> float:
    rows = len(graph.sources)
    return costs.PROGRAM_ROW(rows) + costs.PROGRAM_ITERATION(_ITERATIONS_A_ROW * rows**2)


def minimise(graph: Graph, least: Array, frequencies: Array, meter: Meter) -> Solution | None:
    """Return the function with the least mean among functions that are at least `least` and gain on no cycle."""
    size, rows = len(graph.windows), len(graph.sources)
    meter.spend(costs.PROGRAM_ROW(rows))
    count = size + int(max(graph.sources.max(), graph.targets.max())) + 1
    columns = np.column_stack([graph.images, graph.ends, size + graph.sources, size + graph.targets])
    kept = np.repeat(columns[:, ::2] != columns[:, 1::2], 2, axis=1)  # x - x gives no entry
    signs = np.tile([1.0, -1.0, 1.0, -1.0], (rows, 1))[kept]
    starts = np.cumsum(kept.sum(axis=1)) - kept.sum(axis=1)

    prices = np.append((frequencies + _RARE_COST / size) * size, np.zeros(count - size))
    iterations = int(min(meter.work_left / costs.PROGRAM_ITERATION(rows), 10 * rows))
    solver = minimised(prices, least, Rows(starts, columns[kept], signs), iterations, meter)
    meter.spend(costs.PROGRAM_ITERATION(rows) * max(solver.getInfo().simplex_iteration_count, 0))
    if not is_optimal(solver):
        return None
    solution = solver.getSolution()
    flow = np.abs(solution.row_dual) * (graph.images != graph.ends)
    return Solution(
        np.array(solution.col_value[:size]), np.bincount(graph.images, flow, size) + np.bincount(graph.ends, flow, size)
    )


def exactly(graph: Graph, least: Array, found: Array) -> tuple[Array, int] | None:
    """Return the function as integers and their common denominator, if the floats are close to valid fractions."""
    distinct, positions = np.unique(found.round(10), return_inverse=True)
    values = [Fraction(value).limit_denominator(_MAX_DENOMINATOR) for value in distinct.tolist()]
    scale = math.lcm(*(value.denominator for value in values))
    if scale * (1 + max(map(abs, values))) > _MAX_SCALE:
        return None
    function = np.array([int(value * scale) for value in values])[positions]
    gains = function[graph.images] - function[graph.ends]
    is_valid = (function >= least * scale).all() and gains_on_no_cycle(
        graph.sources, graph.targets, gains, MAX_ROUNDS // 2
    )
    return (function, scale) if is_valid else None
