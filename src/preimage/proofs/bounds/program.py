"""The linear program for two functions of a few cells whose means can move one way only.

Words are numbered in base k. Floats only guide: the result is rounded to fractions and tested exactly.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import highspy
import numpy as np

from preimage.automata.pull_kernels import number_rows
from preimage.automata.transducer import refine
from preimage.counting.counts import Question
from preimage.proofs.checker.bounds import MAX_ROUNDS, SETTLING_STEPS
from preimage.rules.block import Array, words
from preimage.rules.rule import Rule, advance
from preimage.runtime.budget import Meter

# Each word's value has this cost in all besides its frequency, so that the values of rare words do not drift.
_RARE_COST = 1e-4
# A vertex of the program has small denominators. Past these, the rounding has failed.
_MAX_DENOMINATOR, _MAX_SCALE = 2000, 10**9
_MAX_ITERATIONS = 200


class Shape(NamedTuple):
    width: int
    period: int
    transient: int


class Graph(NamedTuple):
    """The words that can occur, as edges. Along one, a function gains its value at `images` less that at `ends`."""

    shape: Shape
    windows: Array  # the words of `width` cells; `images` and `ends` are places among them
    sources: Array
    targets: Array
    images: Array
    ends: Array
    words: int  # how many the checker will list

    @property
    def work(self) -> float:
        """The measured cost of the two programs: HiGHS's interior point method is about quadratic."""
        return 40_000 + 700 * len(self.sources) + 0.7 * len(self.sources) ** 2


class Functions(NamedTuple):
    """The values on the windows, in units of 1 / `scale`."""

    graph: Graph
    place: int
    scale: int
    upper: Array
    lower: Array


def _images(rule: Rule, numbers: Array, length: int, steps: int) -> Array:
    cells = advance(rule, words(rule.states, length, numbers), steps)
    return np.asarray(cells @ rule.states ** np.arange(cells.shape[1])[::-1])


def _words_that_can_occur(rule: Rule, length: int, steps: int, most: float, meter: Meter) -> Array | None:
    """Return what the checker's function of that name does, or None once there are more than `most` words."""
    k, lead = rule.states, rule.inputs - 1
    found, current = np.arange(k), 1
    lengths = [max(min(length + SETTLING_STEPS - 1 - to_go, length), 1) for to_go in reversed(range(steps))]
    for wanted, evolve in [*((each, 1) for each in lengths), (length, 0)]:
        for known in range(current, wanted + lead * evolve):
            if len(found) > most * k**lead:
                return None
            meter.spend(400 + len(found) * k)
            longer = (found[:, None] * k + np.arange(k)).ravel()
            found = longer[np.isin(longer % k**known, found)]
        meter.spend(800 + len(found) * (2 + wanted // 4))
        found, current = np.unique(_images(rule, found, wanted + lead * evolve, evolve)), wanted
    return found if len(found) <= most else None


def graph_of(rule: Rule, shape: Shape, most: float, meter: Meter) -> Graph | None:
    """Return the de Bruijn graph of the words that can occur, with the nodes that have equal futures merged."""
    k, length = rule.states, shape.width + shape.period * (rule.inputs - 1)
    if k ** (length + rule.inputs) >= 1 << 62:
        return None
    if (edges := _words_that_can_occur(rule, length, shape.transient, most, meter)) is None:
        return None
    meter.spend(len(edges) * (30 + shape.period * length // 4))
    after = _images(rule, edges, length, shape.period), edges % k**shape.width, edges // k ** (length - shape.width)
    windows, places = np.unique(np.concatenate(after), return_inverse=True)
    images, ends, _ = places.reshape(3, -1)
    nodes, places = np.unique(np.concatenate([edges // k, edges % k ** (length - 1)]), return_inverse=True)
    sources, targets = places.reshape(2, -1)

    successors, labels = np.zeros((len(nodes), k), np.uint32), np.zeros((len(nodes), 2 * k), np.uint32)
    successors[sources, edges % k] = targets
    labels[sources, edges % k], labels[sources, k + edges % k] = images + 1, ends
    classes = refine(successors, number_rows(labels))[0].astype(np.int64)
    merged = np.unique(np.column_stack([classes[sources], classes[targets], images, ends]), axis=0)
    return Graph(shape, windows, merged[:, 0], merged[:, 1], merged[:, 2], merged[:, 3], len(edges))


def _minimise(graph: Graph, least: Array, frequencies: Array, seconds: float) -> Array | None:
    """Return the function with the least mean among those that are at least `least` and gain on no cycle."""
    size, rows, infinity = len(graph.windows), len(graph.sources), highspy.kHighsInf
    count = size + int(max(graph.sources.max(), graph.targets.max())) + 1
    columns = np.column_stack([graph.images, graph.ends, size + graph.sources, size + graph.targets])
    kept = np.repeat(columns[:, ::2] != columns[:, 1::2], 2, axis=1)  # a variable less itself is no entry
    signs = np.tile([1.0, -1.0, 1.0, -1.0], (rows, 1))[kept]
    starts = np.cumsum(kept.sum(axis=1)) - kept.sum(axis=1)

    solver = highspy.Highs()
    options = {"output_flag": False, "solver": "ipm", "ipm_iteration_limit": _MAX_ITERATIONS, "time_limit": seconds}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.addVars(count, np.concatenate([least, np.full(count - size, -infinity)]), np.full(count, infinity))
    solver.changeColsCost(size, np.arange(size), (frequencies + _RARE_COST / size) * size)
    solver.addRows(rows, np.full(rows, -infinity), np.zeros(rows), len(signs), starts, columns[kept], signs)
    solver.run()
    solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return np.array(solver.getSolution().col_value[:size]) if solved else None


def _gains_on_no_cycle(graph: Graph, function: Array) -> bool:
    gains = function[graph.images] - function[graph.ends]
    longest = np.zeros(int(max(graph.sources.max(), graph.targets.max())) + 1, np.int64)
    for _ in range(MAX_ROUNDS // 2):
        before = longest.copy()
        np.maximum.at(longest, graph.targets, before[graph.sources] + gains)
        if (longest == before).all():
            return True
    return False


def _exactly(graph: Graph, least: Array, found: Array | None) -> tuple[Array, int]:
    """Return whole numbers and their scale: the floats rounded if that is valid, or else a constant that is."""
    if found is not None:
        distinct, places = np.unique(found.round(9), return_inverse=True)
        values = [Fraction(value).limit_denominator(_MAX_DENOMINATOR) for value in distinct.tolist()]
        scale = math.lcm(*(value.denominator for value in values))
        if scale <= _MAX_SCALE / (1 + np.abs(distinct).max()):
            function = np.array([int(value * scale) for value in values])[places]
            if (function >= least * scale).all() and _gains_on_no_cycle(graph, function):
                return function, scale
    return np.full(len(least), least.max()), 1


def best_functions(question: Question, graph: Graph, frequencies: Array, meter: Meter) -> Functions:
    """Return the two functions whose means are closest, given how often each window occurs."""
    meter.spend(graph.work)
    k, length = question.rule.states, question.length(0)
    place = (graph.shape.width - length) // 2
    middles = graph.windows // k ** (graph.shape.width - place - length) % k**length
    here = np.isin(middles, [int(str(block), k) for block in question.blocks]).astype(np.int64)
    (upper, upper_scale), (negated, lower_scale) = (
        _exactly(graph, least, _minimise(graph, least, frequencies, max(meter.remaining, 0.01)))
        for least in (here, -here)
    )
    scale = math.lcm(upper_scale, lower_scale)
    return Functions(graph, place, scale, upper * (scale // upper_scale), -negated * (scale // lower_scale))
