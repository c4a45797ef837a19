"""Linear programs. Only this module runs the solver HiGHS, whose floats only guide a search."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import highspy
import numpy as np

from preimage.blocks import Array
from preimage.runtime.budget import Meter

_LISTENING_SECONDS = 0.05


class Rows(NamedTuple):
    """A sparse matrix. The entries of row i run from `starts[i]` to the next start."""

    starts: Array
    columns: Array
    entries: Array

    @classmethod
    def of(cls, matrix: Array) -> Rows:
        rows, columns = np.nonzero(matrix)
        return cls(np.searchsorted(rows, np.arange(len(matrix))), columns, matrix[rows, columns])


def minimised(costs: Array, least: Array, rows: Rows, iterations: int, meter: Meter) -> highspy.Highs:
    """Minimise the cost where no row is above 0, and the first unknowns are at least `least`. Return the solver.

    HiGHS ignores Ctrl-C, and a thread's first solve fixes its number of workers. So it gets a thread of its own.
    """
    unknowns = len(costs)
    count = len(rows.starts)
    infinity = highspy.kHighsInf
    solver = highspy.Highs()
    options = {"output_flag": False, "solver": "simplex", "threads": 1, "simplex_iteration_limit": iterations}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.addVars(unknowns, np.append(least, np.full(unknowns - len(least), -infinity)), np.full(unknowns, infinity))
    solver.changeColsCost(unknowns, np.arange(unknowns), costs)
    solver.addRows(count, np.full(count, -infinity), np.zeros(count), len(rows.entries), *rows)
    with ThreadPoolExecutor(1) as thread:
        try:
            running = thread.submit(solver.run)
            while wait([running], _LISTENING_SECONDS).not_done:
                meter.tick()
        except BaseException:
            solver.setOptionValue("time_limit", 0.0)  # HiGHS reads this option while it runs
            raise
    running.result()
    return solver


def is_optimal(solver: highspy.Highs) -> bool:
    return bool(solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)
