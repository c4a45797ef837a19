"""The graph whose closed walks are the rings that are on a short cycle after some steps."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import TypeAlias

import networkx as nx
import numpy as np
from flint import fmpz_mat

from preimage.blocks import Array
from preimage.errors import PreimageError
from preimage.rules.rule import Rule, outputs
from preimage.runtime.budget import Meter
from preimage.sequences.enclosure import Pair
from preimage.sequences.linear.traces import Spectrum

MAX_WINDOWS = 1 << 22
MAX_PART = 600  # nodes, for a characteristic polynomial
_BYTES_A_WINDOW, _BYTES_AN_EDGE = 32, 400  # in NumPy, and in Python
_MOST_ROUNDS, _SETTLED = 20_000, 1e-14  # of the power method

Edges: TypeAlias = list[tuple[int, int]]  # each from a source to a target


def _window(rule: Rule, steps: int, after: int) -> range:
    """Return the offsets of the cells on which a cell depends, before the steps or after them."""
    ends = [time * offset for time in (after, after + steps) for offset in rule.offsets]
    return range(min(ends), max(ends) + 1)


def has_graph(rule: Rule, steps: int, after: int) -> bool:
    window = _window(rule, steps, after)
    width = window.stop - window.start
    return width <= MAX_WINDOWS.bit_length() and rule.states**width <= MAX_WINDOWS


def _on_longer_words(table: Array, tails: int, words: int) -> Array:
    return np.tile(np.repeat(table, tails), words // tails // len(table))


def _states_after(rule: Rule, steps: int, window: range, meter: Meter) -> Array:
    """Return the state of cell 0 after the steps, for each word on the window."""
    k, table = rule.states, np.arange(rule.states, dtype=np.uint8)
    if rule.inputs == 1:  # then any number of steps may have a small window
        return _on_longer_words(outputs(rule**steps), k ** (window[-1] - steps * rule.offsets[0]), k ** len(window))
    for _ in meter.ticking(range(steps)):
        read = np.zeros(len(table) * k ** (rule.inputs - 1), np.int32)
        for to_the_right in reversed(range(rule.inputs)):
            read = read * k + _on_longer_words(table, k**to_the_right, len(read))
        table = outputs(rule)[read]
    return _on_longer_words(table, k ** (window[-1] - steps * rule.offsets[-1]), k ** len(window))


def _edges(rule: Rule, steps: int, after: int, meter: Meter) -> Edges:
    """Return an edge for each window whose cell 0 has the same state before and after the period.

    Edges that lie on no path that is infinite both ways are left out.
    """
    window = _window(rule, steps, after)
    nodes = rule.states ** (len(window) - 1)
    meter.reserve(_BYTES_A_WINDOW * nodes * rule.states)
    earlier, later = (_states_after(rule, time, window, meter) for time in (after, after + steps))
    windows = np.flatnonzero(earlier == later)
    while True:
        meter.tick()
        sources, targets = windows // rule.states, windows % nodes
        if (is_kept := np.isin(sources, targets) & np.isin(targets, sources)).all():
            meter.reserve(_BYTES_AN_EDGE * len(windows))
            return list(zip(sources.tolist(), targets.tolist(), strict=True))
        windows = windows[is_kept]


def _merged(edges: Edges, meter: Meter) -> Edges:
    """Merge the nodes with the same targets and reverse the edges, until no more merge.

    The number of closed walks of each length stays the same.
    """
    sizes = [-1, -1, len(edges)]
    while sizes[-3] != sizes[-1]:
        meter.tick()
        targets: dict[int, list[int]] = defaultdict(list)
        for source, target in edges:
            targets[source].append(target)
        first: dict[tuple[int, ...], int] = {}
        names = {source: first.setdefault(tuple(sorted(own)), source) for source, own in targets.items()}
        edges = [(names[target], source) for own, source in first.items() for target in own]
        sizes.append(len(first))
    return edges


def strong_parts(rule: Rule, steps: int, after: int, meter: Meter) -> Iterator[Array]:
    """Yield the edges of each strongly connected part that has any, with its nodes numbered from 0."""
    if not has_graph(rule, steps, after):
        raise PreimageError(
            f"for periodic rings of any length, the window of {after + steps} steps is limited to 2^22 values"
        )
    graph = nx.MultiDiGraph(_merged(_edges(rule, steps, after, meter), meter))
    for nodes in meter.ticking(nx.strongly_connected_components(graph)):
        if edges := [edge for edge in graph.edges(nodes) if edge[1] in nodes]:
            yield np.unique(edges, return_inverse=True)[1].reshape(-1, 2)


def _is_a_cycle(part: Array) -> bool:
    return len(part) == int(part.max()) + 1


def spectrum_of(parts: list[Array], meter: Meter) -> Spectrum | None:
    """Return the characteristic polynomial of each part without its roots at 0, or None if one is too large."""
    if any(part.max() >= MAX_PART and not _is_a_cycle(part) for part in parts):
        return None
    found: Spectrum = Counter()
    for part in meter.ticking(parts):
        if _is_a_cycle(part):
            found[-1, *[0] * (len(part) - 1), 1] += 1
            continue
        matrix = np.zeros((part.max() + 1,) * 2, np.int64)
        np.add.at(matrix, tuple(part.T), 1)
        polynomial = fmpz_mat(matrix.tolist()).charpoly()
        found[tuple(np.trim_zeros(list(map(int, polynomial.coeffs())), "f"))] += 1
    return found


def _enclosed_radius(part: Array, meter: Meter) -> Pair:
    """For any positive vector x, the spectral radius lies between the least and the greatest (Ax)_i / x_i.

    Floats only find a good x. Adding x in each round keeps a periodic graph from oscillating.
    """
    sources, targets = part.T
    vector = np.ones(part.max() + 1)
    for _ in meter.ticking(range(_MOST_ROUNDS)):
        image = np.bincount(sources, vector[targets])
        if np.ptp(image / vector) < _SETTLED:
            break
        vector = np.maximum((image + vector) / image.max(), np.finfo(float).tiny)
    exact, sums = list(map(Fraction, vector)), [Fraction(0)] * len(vector)
    for source, target in part.tolist():
        sums[source] += exact[target]
    ratios = [total / own for total, own in zip(sums, exact, strict=True)]
    return min(ratios), max(ratios)


def enclosed_growth(parts: list[Array], meter: Meter) -> Pair:
    """Return bounds on the largest eigenvalue of the graph."""
    lower, upper = zip(*(_enclosed_radius(part, meter) for part in parts), strict=True)
    return max(lower), max(upper)
